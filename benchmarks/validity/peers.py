"""The same questions put to statsmodels, to arch and to the published forms."""

import warnings
from functools import lru_cache

import numpy as np
import statsmodels.api as sm
from arch.unitroot.cointegration import FullyModifiedOLS, phillips_ouliaris
from scipy import stats
from statsmodels.tsa.stattools import coint

import fracreg
from benchmarks.validity.trials import hypothesis
from fracreg.coefficients.lm import PUBLISHED_EXPONENT, fit_published
from fracreg.cointegration.beran import beran_statistic
from fracreg.cointegration.dittmann import phillips_perron
from fracreg.kernels.filters import floor_power
from fracreg.kernels.linear import least_squares

HAC, FM_OLS, PUBLISHED_LM = "statsmodels HAC", "arch FM-OLS", "published LM"


@lru_cache
def _published_point(test: str, nobs: int, regressors: int) -> float:
    return fracreg.critical_values(test, nobs, regressors=regressors, reps=999)["5%"]


def _wald(b, covariance, R, r) -> bool:
    gap = R @ b - r
    return (
        stats.chi2.sf(gap @ np.linalg.solve(R @ covariance @ R.T, gap), len(r)) <= 0.05
    )


def no_cointegration(y, x) -> dict:
    """Who rejects d = 1, each with its default settings."""
    u = least_squares(y, np.vstack([np.ones(len(y)), x]))[1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {
            "statsmodels coint": coint(y, x.T)[1] <= 0.05,
            "arch Phillips-Ouliaris": phillips_ouliaris(y, x.T).pvalue <= 0.05,
            "published PP": phillips_perron(u)
            <= _published_point("pp", len(y), len(x)),
        }


def short_memory(y, x) -> dict:
    """Whether the published ML test rejects d = 0."""
    statistic = beran_statistic(y, np.vstack([np.ones(len(y)), x]), robust=False)[0]
    return {
        "published Beran ML": statistic >= _published_point("beran_ml", len(y), len(x))
    }


def restriction(y, x, *, term: str, jointly: bool = False) -> dict:
    """Who rejects the restriction on ``term``."""
    columns, R, r = hypothesis(term, x, jointly=jointly)
    lags = int(4 * (len(y) / 100) ** (2 / 9))
    hac = sm.OLS(y, columns.T).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    published = fit_published(y, columns, x, floor_power(len(y), PUBLISHED_EXPONENT))
    rejections = {
        HAC: _wald(hac.params, hac.cov_params(), R, r),
        PUBLISHED_LM: stats.chi2.sf(published.statistic(R, r)[0], len(r)) <= 0.05,
    }
    if term == "slope":
        fit = FullyModifiedOLS(y, x.T).fit()
        # arch puts the constant last.
        rejections[FM_OLS] = _wald(
            np.asarray(fit.params), np.asarray(fit.cov), np.roll(R, -1, axis=1), r
        )
    return rejections
