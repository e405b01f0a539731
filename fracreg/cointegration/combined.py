"""Our test of "no cointegration", which allows for short-run dynamics.

Its main part is the log ratio of the evidence for d = 1 to that for d < 1, each
averaged over ARMA models of the residuals' steps. That part is nearly free of
the short run, so the bootstrap has little to repair and need not imitate the
alternative. A small weight on the ADF statistic adds what the level of the
residuals says.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.cointegration.sieve import fit_sieve
from fracreg.cointegration.statistics import dickey_fuller
from fracreg.fractional.bands import band_for
from fracreg.fractional.evidence import Evidence, Family, weigh
from fracreg.fractional.outliers import local_scale
from fracreg.fractional.seasons import Season, find_season, without_outliers

_FAMILY = Family(
    ar_weights=(1, 1, 1, 0.5), ma_weights=(1, 6, 6), ma_step=0.085, ma_limit=0.85
)
_ORDERS = np.array([0, -0.13, -0.28, -0.46, -0.7, -1])
_ADF_WEIGHT = 0.15
# A rejection is doubted if, under d = 1, the steps' log spectrum dips this far at
# frequency zero, unless a prior that favours simple models is clearly against d = 1.
_PLAIN_FAMILY = Family(ar_weights=(1, 0.3, 0.15, 0.08), ma_weights=(1, 0.5, 0.5))
_DIP, _CLEAR_ODDS = -1.0, -3.1
# A longer VAR could imitate cointegration, and would then hide it.
_BOOTSTRAP_LAGS = 3


def _log_odds(evidence: Evidence) -> Floats:
    logs = evidence.by_order()
    odds: Floats = logs[..., 0] - np.logaddexp.reduce(logs[..., 1:], axis=-1)
    return odds


@dataclass(frozen=True)
class Combined:
    """The statistic, with the seasonal filter and row weights of one data set."""

    season: Season
    weights: Floats

    def evidence(self, u: Floats, family: Family = _FAMILY) -> Evidence:
        """Weigh the orders of the steps of u, the first being zero."""
        steps = np.diff(u)
        steps = (
            self.season.filter(steps - steps.mean(axis=-1, keepdims=True))
            * self.weights
        )
        band = band_for(steps.shape[-1])
        return weigh(band.sums(steps), band, _ORDERS, family)

    def __call__(self, u: Floats) -> Floats:
        """The statistic of each row; small values speak for cointegration."""
        return _log_odds(self.evidence(u)) + _ADF_WEIGHT * dickey_fuller(u)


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

    def doubts(self, *, single: bool = False) -> tuple[str, ...]:
        """Why a rejection by the combined test, or a ``single`` one, may be false."""
        evidence = self.statistic.evidence(self.residuals, _PLAIN_FAMILY)
        only_unit_root = np.where(_ORDERS == 0, 0, -np.inf)
        models = evidence.sample(only_unit_root, 32)
        spectra = models.log_spectrum(evidence.band.frequency)
        dip = np.median(
            spectra[:, 0]
            - np.log(np.exp(spectra) @ evidence.band.counts / evidence.band.size)
        )
        if dip > _DIP or _log_odds(evidence) < (0 if single else _CLEAR_ODDS):
            return ()
        return (
            "A unit root with a negative moving average, as from measurement error "
            "or bid-ask bounce, fits these data too, and makes the tests of d = 1 "
            "reject too often.",
        )


def prepare(u: Floats, season: Season) -> Prepared:
    """Clean the residuals; ``season`` is that of their steps."""
    cleaned, outliers = without_outliers(u, season)
    if not np.ptp(cleaned) > 1e-6 * np.ptp(u):
        cleaned, outliers = u, 0
    season = Season(season.period, season.partials)
    if outliers:
        found = find_season(np.diff(cleaned))
        cleaned, season = (
            cleaned - found.pattern(cleaned),
            Season(found.period, found.partials),
        )
    steps = np.diff(cleaned)
    scale = local_scale(season.filter(steps - steps.mean()))
    return Prepared(cleaned, Combined(season, _taper(len(steps)) / scale), outliers)


def combined_null(
    prepared: Prepared, stochastic: Floats, basis: Floats, *, bootstrap: bool
) -> Null:
    """The null distribution, from the bootstrap or from white-noise steps."""
    count, nobs = stochastic.shape
    if not bootstrap:
        plain = Combined(Season(), _taper(nobs - 1))
        return Null(white_noise_sampler(nobs, count), basis, count + 1, plain)
    series = np.vstack([prepared.residuals, stochastic])
    sieve = fit_sieve(series, prepared.statistic.season, lags=_BOOTSTRAP_LAGS)
    return Null(sieve.draw, basis, count + 1, prepared.statistic)
