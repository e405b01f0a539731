"""A first filter that leaves a series close to white noise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.estimators.exact_whittle import remove_level, two_step_whittle
from fracreg.estimators.local_whittle import fully_extended_whittle
from fracreg.estimators.seasons import Season, find_season
from fracreg.kernels.autoregression import (
    fit_autoregression,
    innovations,
    polynomial,
    response,
)
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.spectrum import log_gain, squared

ORDER_RANGE = (-0.5, 2.0)
PLUG_INS = {"2elw": two_step_whittle, "felw": fully_extended_whittle}
OrderRule = Callable[[Floats], float]


def estimated_order(m: int, method: str = "2elw") -> OrderRule:
    """The rule that estimates d on m frequencies and keeps it in a usable range."""
    estimator = PLUG_INS[method]
    return lambda u: float(np.clip(estimator(u, min(m, len(u) // 2)), *ORDER_RANGE))


@dataclass(frozen=True)
class Whitening:
    """A fractional difference, then a seasonal and an ordinary autoregression."""

    d: float
    season: Season
    partials: Floats

    def apply(self, x: Floats) -> Floats:
        """Filter each row."""
        return innovations(self.season.filter(fracdiff(x, self.d)), self.partials)

    def undo(self, e: Floats) -> Floats:
        """Turn white rows into the process that this whitens, started from zero."""
        lags = polynomial(self.season.partials, period=self.season.period)
        lags = np.convolve(lags, polynomial(self.partials))
        return fracdiff(signal.lfilter([1.0], lags, e), -self.d)

    def log_spectrum(self, frequency: Floats) -> Floats:
        """Log spectrum of the process that this whitens, without its seasonal part."""
        short_run = np.log(squared(response(self.partials, frequency)))
        return -2 * self.d * log_gain(frequency) - short_run


def fit_whitening(u: Floats, order: OrderRule) -> Whitening:
    """Fit the filter to one series; ``order`` estimates d from a series."""

    def differenced(x: Floats, d: float) -> Floats:
        return fracdiff(remove_level(x, np.asarray(d)), d)

    d = order(u)
    w = differenced(u, d)
    season = find_season(w)
    if season.period > 1:
        d = order(
            season.filter(u - season.pattern(u))[
                min(len(season.partials) * season.period, len(u) // 4) :
            ]
        )
        season = find_season(differenced(u, d))
        w = season.filter(differenced(u - season.pattern(u), d))
    return Whitening(d, season, fit_autoregression(w - w.mean()))
