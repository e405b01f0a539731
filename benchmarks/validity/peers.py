"""The same questions put to statsmodels, to arch, to IVX and to the published forms."""

from functools import lru_cache, partial

import numpy as np
import statsmodels.api as sm
from arch.unitroot.cointegration import FullyModifiedOLS, phillips_ouliaris
from scipy import signal, stats
from statsmodels.tsa.stattools import coint

import fracreg
from benchmarks.validity.designs import Process
from benchmarks.validity.mechanisms import Mechanism
from benchmarks.validity.trials import rejects, slope_tests
from fracreg.coefficients.lm import PUBLISHED_EXPONENT, fit_published
from fracreg.cointegration.beran import beran_statistic
from fracreg.cointegration.dittmann import phillips_perron
from fracreg.kernels.filters import floor_power
from fracreg.kernels.linear import least_squares

# Pesaran, Shin and Smith (2001), table CI(iii): one regressor, at 5%.
UPPER_BOUND = 5.73


@lru_cache
def _published_point(test: str, nobs: int, regressors: int) -> float:
    return fracreg.critical_values(test, nobs, regressors=regressors, reps=999)["5%"]


def _coint(y, x) -> bool:
    return coint(y, x.T)[1] <= 0.05


def _phillips_ouliaris(y, x) -> bool:
    return rejects(phillips_ouliaris(y, x.T))


def _published_pp(y, x) -> bool:
    u = least_squares(y, np.vstack([np.ones(len(y)), x]))[1]
    return phillips_perron(u) <= _published_point("pp", len(y), len(x))


def _published_beran(y, x) -> bool:
    statistic = beran_statistic(y, np.vstack([np.ones(len(y)), x]), robust=False)[0]
    return statistic >= _published_point("beran_ml", len(y), len(x))


def _wald(b, covariance, R, r) -> bool:
    gap = R @ b - r
    statistic = gap @ np.linalg.solve(R @ covariance @ R.T, gap)
    return stats.chi2.sf(statistic, len(r)) <= 0.05


def plain(y, fixed, x):
    fit = sm.OLS(y, np.vstack([fixed, x]).T).fit()
    return partial(_wald, fit.params, fit.cov_params())


def _hac(y, fixed, x):
    lags = {"maxlags": int(4 * (len(y) / 100) ** (2 / 9))}
    fit = sm.OLS(y, np.vstack([fixed, x]).T).fit(cov_type="HAC", cov_kwds=lags)
    return partial(_wald, fit.params, fit.cov_params())


def _published_lm(y, fixed, x):
    m = floor_power(len(y), PUBLISHED_EXPONENT)
    fit = fit_published(y, np.vstack([fixed, x]), x, m)
    return lambda R, r: stats.chi2.sf(fit.statistic(R, r)[0], len(r)) <= 0.05


def _fm_ols(y, fixed, x):
    fit = FullyModifiedOLS(y, x.T).fit()
    # arch puts the constant last.
    covariance = np.roll(np.asarray(fit.cov), 1, axis=(0, 1))
    return partial(_wald, np.roll(np.asarray(fit.params), 1), covariance)


def ivx(y: np.ndarray, x: np.ndarray) -> tuple[float, float]:
    """The slope of Kostakis, Magdalinos and Stamatogiannis (2015), and its variance.

    ``x[t]`` is the predictor of ``y[t]``, so the shock in ``x[t + 1]`` is dated t.
    """
    n = len(y)
    z = signal.lfilter([1], [1, n**-0.95 - 1], np.diff(x, prepend=x[0]))
    moment = z @ (x - x.mean())
    errors = y - np.polyval(np.polyfit(x, y, 1), x)
    shocks = x[1:] - x[:-1] * (x[1:] @ x[:-1]) / (x[:-1] @ x[:-1])
    lags = np.arange(int(n ** (1 / 3)) + 1)
    bartlett = 1 - lags / len(lags)
    own, cross = (
        np.array([shocks[h:] @ earlier[: n - 1 - h] for h in lags]) / n
        for earlier in (shocks, errors)
    )
    variance = errors @ errors / n
    unshared = variance - (bartlett @ cross) ** 2 / (2 * bartlett @ own - own[0])
    middle = z @ z * variance - n * z.mean() ** 2 * unshared
    return z @ (y - y.mean()) / moment, middle / moment**2


def ivx_trial(mechanism: Mechanism, rng: np.random.Generator) -> dict:
    y, x = mechanism.draw(rng)
    slope, variance = ivx(y, x[0])
    return slope_tests(mechanism, partial(_wald, [0, slope], np.diag([0, variance])))


def _error_correction(y: np.ndarray, x: np.ndarray, most: int = 4):
    """The ARDL in error-correcting form whose common lag has the least AIC."""
    dy, dx = np.diff(y), np.diff(x)
    columns = [np.ones(len(dy)), y[:-1], x[:-1], dx]
    fits = []
    for lag in range(1, most + 2):
        fits.append(sm.OLS(dy[most:], np.transpose(columns)[most:]).fit())
        columns += [np.roll(dy, lag), np.roll(dx, lag)]
    return min(fits, key=lambda fit: fit.aic)


def ardl_trial(mechanism: Mechanism, rng: np.random.Generator) -> dict:
    """The bounds test and the long-run slope of an ARDL, and statsmodels' coint."""
    y, x = mechanism.draw(rng)
    fit = _error_correction(y, x[0])
    levels = np.eye(len(fit.params))[1:3]
    found = {"bounds": fit.f_test(levels).fvalue > UPPER_BOUND, "coint": _coint(y, x)}
    if mechanism.slope is None:
        return found
    slope = -fit.params[2] / fit.params[1]
    gradient = np.array([slope, 1]) @ levels / fit.params[1]
    variance = gradient @ fit.cov_params() @ gradient
    wald = partial(_wald, [0, slope], np.diag([0, variance]))
    return found | slope_tests(mechanism, wald)


def order_trial(method, process: Process, rng: np.random.Generator) -> dict:
    return {"rejected": method(*process.draw(rng))}


_ON_TRENDS = {"statsmodels HAC": _hac, "published LM": _published_lm}
PEERS = {
    "combined": {
        "statsmodels coint": _coint,
        "arch Phillips-Ouliaris": _phillips_ouliaris,
        "published PP": _published_pp,
    },
    "robust_lr": {"published Beran ML": _published_beran},
    "slopes": _ON_TRENDS | {"arch FM-OLS": _fm_ols},
    "trends": _ON_TRENDS,
}
