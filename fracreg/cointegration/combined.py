"""Our test of "no cointegration", which allows for short-run dynamics.

Its main part is the log ratio of the evidence for d = 1 to that for d < 1, each
averaged over ARMA models of the residuals' steps. That part is nearly free of
the short run, so the bootstrap has little to repair and need not imitate the
alternative. A small weight on the ADF statistic adds what the level of the
residuals says.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.cointegration.bootstrap import fit_sieve
from fracreg.cointegration.dittmann import dickey_fuller
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.estimators.bands import band_for
from fracreg.estimators.evidence import PLAIN_FAMILY, Evidence, Family, weigh
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.estimators.seasons import Season, find_season, without_outliers
from fracreg.estimators.whitening import estimated_order, fit_whitening
from fracreg.kernels.filters import floor_power
from fracreg.kernels.outliers import local_scale

FAMILY = Family(
    ar_weights=(1, 2, 2, 2), ma_weights=(1, 3, 6), ma_step=0.085, ma_limit=0.85
)
ORDERS = np.array([0, -0.13, -0.28, -0.46, -0.7, -1])
_FINE_ORDERS = np.linspace(0, -1.1, 23, dtype=np.float64)
_ADF_WEIGHT = 0.1
# The bootstrap's lags at these numbers of rows. A longer VAR could imitate
# cointegration, and would then hide it; but in a short sample the statistic leans
# more on the short run.
_ROWS, _BOOTSTRAP_LAGS = (100, 250), (4.0, 2.8)
# So short a VAR imitates a negative moving average only in part. Its draws are lowered
# by up to this much for each regressor, as the signs of one rise over these ranges.
_ALLOWANCE, _DYNAMICS, _DIPS = 0.65, (-2.0, 1.0), (0.8, 2.0)
# Without those signs the VAR copies chance dips, and its draws lie this much too low.
_CREDIT = 0.2


def log_odds(logs: Floats) -> Floats:
    """The first of `ORDERS` against the others, from their log evidence."""
    odds: Floats = logs[..., 0] - np.logaddexp.reduce(logs[..., 1:], axis=-1)
    return odds


@dataclass(frozen=True)
class Combined:
    """The statistic, with the seasonal filter and row weights of one data set."""

    season: Season
    weights: Floats

    def steps(self, u: Floats) -> Floats:
        """The steps of u, filtered and weighed."""
        steps = np.diff(u)
        steps -= steps.mean(axis=-1, keepdims=True)
        return self.season.filter(steps) * self.weights

    def evidence(
        self, u: Floats, family: Family = FAMILY, orders: Floats = ORDERS
    ) -> Evidence:
        """Weigh the orders of the steps of u."""
        band = band_for(u.shape[-1] - 1)
        return weigh(band.sums(self.steps(u)), band, orders, family)

    @staticmethod
    def given(logs: Floats, u: Floats) -> Floats:
        """The statistic, from the log evidence of `ORDERS`."""
        return log_odds(logs) + _ADF_WEIGHT * dickey_fuller(u)

    def __call__(self, u: Floats) -> Floats:
        """The statistic of each row; small values speak for cointegration."""
        return self.given(self.evidence(u).by_order(), u)


def _taper(n: int) -> Floats:
    # Without it the two end values would fill the dip at frequency zero.
    window: Floats = signal.windows.tukey(n + 2, 0.1)[1:-1]
    return window


@dataclass(frozen=True)
class Prepared:
    """Residuals without outliers or a fixed seasonal pattern, and their statistic."""

    residuals: Floats
    statistic: Combined
    outliers: int
    seasonal: bool

    @cached_property
    def simple_evidence(self) -> Evidence:
        """The evidence under a prior that favours simple ARMA models."""
        return self.statistic.evidence(self.residuals, PLAIN_FAMILY)

    @cached_property
    def dip(self) -> float:
        """How far the steps' log spectrum at zero lies under its mean, given d = 1."""
        band = self.simple_evidence.band
        models = self.simple_evidence.sample(np.where(ORDERS == 0, 0, -np.inf), 32)
        spectra = models.log_spectrum(band.frequency)
        means = np.log(np.exp(spectra) @ band.counts / band.size)
        return float(np.median(means - spectra[:, 0]))

    @cached_property
    def dynamics(self) -> float:
        """The log odds of short-run dynamics against fractional white noise."""
        fine = self.statistic.evidence(self.residuals, orders=_FINE_ORDERS)
        return float(fine.by_order().max() - fine.without_short_run().max())

    def allowance(self, regressors: int) -> float:
        """What the bootstrap's draws are lowered by; it may be negative."""
        signs = np.interp(self.dynamics, _DYNAMICS, (0, 1))
        signs *= np.interp(self.dip, _DIPS, (0, 1))
        return float(_ALLOWANCE * max(regressors, 1) * signs - _CREDIT * (1 - signs))


def season_of(u: Floats) -> Season:
    """The seasonal part of residuals that may be of any order from 0 to 1.

    It is sought at their own order: the steps of cointegrated residuals dip at
    frequency zero, which a false season would explain away. But a negative season
    lowers that order and so hides part of itself; the steps then give its size.
    """
    order = estimated_order(floor_power(len(u), MEMORY_EXPONENT))
    season = fit_whitening(u, lambda x: float(np.clip(order(x), 0, 1))).season
    if season.partials[:1].sum() < 0:
        other = find_season(np.diff(u))
        if (
            other.period == season.period
            and other.partials[:1].sum() < season.partials[0]
        ):
            return other
    return season


def prepare(u: Floats, season: Season) -> Prepared:
    """Clean the residuals; ``season`` is what `season_of` finds in them."""
    cleaned, outliers = without_outliers(u, season)
    seasonal, season = season.period > 1, Season(season.period, season.partials)
    if outliers:
        found = season_of(cleaned)
        cleaned, season = (
            cleaned - found.pattern(cleaned),
            Season(found.period, found.partials),
        )
    steps = np.diff(cleaned)
    scale = local_scale(season.filter(steps - steps.mean()))
    statistic = Combined(season, _taper(len(steps)) / scale)
    return Prepared(cleaned, statistic, outliers, seasonal or season.period > 1)


def combined_null(
    prepared: Prepared, stochastic: Floats, basis: Floats, *, bootstrap: bool
) -> Null:
    """The null distribution, from the bootstrap or from white-noise steps."""
    count, nobs = stochastic.shape
    if not bootstrap:
        plain = Combined(Season(), _taper(nobs - 1))
        return Null(white_noise_sampler(nobs, count), basis, count + 1, plain)
    series = np.vstack([prepared.residuals, stochastic])
    lags = float(np.interp(nobs, _ROWS, _BOOTSTRAP_LAGS))
    sieve = fit_sieve(series, prepared.statistic.season, lags=lags)
    allowance = prepared.allowance(count)
    return Null(sieve.draw, basis, count + 1, prepared.statistic, allowance)
