"""Detect seasonal dependence, which near frequency zero mimics long memory."""

from dataclasses import dataclass, field

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.kernels.autoregression import burg, innovations, response, select_order
from fracreg.kernels.linear import mad
from fracreg.kernels.outliers import THRESHOLD, flag_outliers, interpolate, local_scale
from fracreg.kernels.spectrum import autocovariances, dot, squared

_LONGEST_PERIOD = 366
_ROWS_EXAMINED = 20_000
# What a period must gain in twice the log likelihood. Quarters and months are
# expected; any other period must stand out from a search over all of them.
_THRESHOLDS = {4: 5.0, 12: 5.0, 5: 10.0, 7: 10.0, 24: 10.0, 52: 10.0}
_OTHER_THRESHOLD = 16.0
_PENALTY = 3.5
_RIVAL_ROOTS = (-0.8, -0.55, 0.4, 0.55, 0.7, 0.8, 0.9, 0.96)
_RIVAL_MARGIN = 5.0
_TRIAL_AVERAGES = (-0.8, -0.7, -0.6, -0.5, -0.4, -0.3, 0.3, 0.45, 0.6, 0.75)
_TRIAL_COEFFICIENTS = np.linspace(-0.6, 0.9, 16)
# Moves of a seasonal coefficient, in about its standard errors.
_MOVES = np.array([0, 2.6, 5.2, 8.5, -3.2])
_OTHER_MOVE = 3.2


@dataclass(frozen=True)
class Season:
    """A fixed pattern, or dependence at multiples of the period, or both."""

    period: int = 1
    partials: Floats = field(default_factory=lambda: np.zeros(0))
    fixed: bool = False

    def filter(self, x: Floats) -> Floats:
        """Remove the autoregressive part."""
        return innovations(x, self.partials, period=self.period)

    def pattern(self, x: Floats) -> Floats:
        """The fixed pattern in a series of any order; it sums to zero over a cycle."""
        if not self.fixed:
            return np.zeros_like(x)
        steps = _means(np.diff(x), self.period)
        cycle = np.roll(np.cumsum(steps - steps.mean()), 1)
        return np.resize(cycle - cycle.mean(), len(x))

    def rival_gains(self, frequency: Floats, nobs: int, *, sign: int = 1) -> Floats:
        """Squared gains of filters that may be right instead, over this one's.

        A weak season is often missed, and a strong one misjudged. The rows are this
        filter, the same with its first coefficient moved (at lag 4 if it has none),
        and one that adds the other of the lags 4 and 12. Most moves have this ``sign``.
        """
        found = len(self.partials) > 0
        period, partials = (self.period, self.partials) if found else (4, np.zeros(1))
        error = sign * (nobs / 250) ** 0.2 / np.sqrt(nobs)
        moves = _MOVES * error / np.sqrt(1 - min(partials[0] ** 2, 0.8))
        rivals = np.tile(partials, (len(moves), 1))
        rivals[:, 0] = np.tanh(np.arctanh(partials[0]) + moves)
        gains = squared(response(rivals, frequency * period))
        other = response(
            np.tanh([_OTHER_MOVE * error]), frequency * (12 if period == 4 else 4)
        )
        return np.vstack([gains / gains[0], squared(other)])


def _means(x: Floats, period: int) -> Floats:
    phase = np.arange(len(x)) % period
    means: Floats = np.bincount(phase, x) / np.bincount(phase)
    return means


def _standardised(x: Floats) -> Floats:
    scaled = x / local_scale(x)
    return np.clip(scaled - scaled.mean(), -5, 5)


def _threshold(period: int, nobs: int) -> float:
    # In a long series, weak dependence is significant and yet harmless.
    return _THRESHOLDS.get(period, _OTHER_THRESHOLD) + 0.002 * nobs


def _long_period(e: Floats) -> int:
    """The lag above four whose autocorrelation stands out, or 1."""
    nobs = len(e)
    moments = autocovariances(_standardised(e), min(nobs // 4, _LONGEST_PERIOD))
    lags = np.arange(len(moments))
    ratios = (moments / moments[0]) ** 2 * nobs**2 / (nobs - lags)
    passed = [
        int(s) for s in lags[5:][ratios[5:] > 5] if ratios[s] > _threshold(s, nobs)
    ]
    best = max(passed, key=lambda s: ratios[s] - _threshold(s, nobs), default=1)
    divisors = (s for s in passed if best % s == 0 and ratios[s] > ratios[best] / 2)
    return next(divisors, 1)


def _criterion(x: Floats, longest: int) -> Floats:
    """The least AIC of an autoregression."""
    nobs = x.shape[-1]
    gains = np.cumsum(nobs * np.log1p(-(burg(x, longest) ** 2)) + 2, axis=-1)
    return nobs * np.log(dot(x, x)) + np.minimum(gains.min(axis=-1), 0)


def _moving_averages(count: int) -> Floats:
    """The first partial autocorrelations of each trial moving average."""
    lag, theta = np.arange(1, count + 1), np.array(_TRIAL_AVERAGES)[:, None]
    partials: Floats = (
        -((-theta) ** lag) * (1 - theta**2) / (1 - theta ** (2 * lag + 2))
    )
    return partials


def _trial(x: Floats, period: int) -> tuple[float, Floats]:
    """What a seasonal lag gains over ordinary lags, and x filtered by it.

    At short periods the ordinary lags can imitate the seasonal one, and a moving
    average can pose as it, so the two kinds are fitted together.
    """
    later, order = x[period:], min(period - 1, 6)
    filtered = later - _TRIAL_COEFFICIENTS[:, None] * x[:-period]
    filtered = np.vstack(
        [filtered, later - np.resize(_means(later, period), len(later))]
    )
    lags = ([1, *[0] * (period - 1), each] for each in (-0.7, -0.45, 0.55))
    averaged = [signal.lfilter([1], each, x)[period:] for each in lags]
    filtered = np.vstack([*averaged, filtered])
    values = _criterion(filtered, order)
    values[-1] += _PENALTY * (period - 2)
    rival = _criterion(later, order) - _threshold(period, len(x))
    if values.min() < rival:
        averaged = [signal.lfilter([1], [1, -root], later) for root in _RIVAL_ROOTS]
        rival = min(
            rival,
            _criterion(later, 6) + 2 * _RIVAL_MARGIN,
            _criterion(np.array(averaged), 3).min() - _RIVAL_MARGIN,
        )
    return float(rival - values.min()), filtered[values.argmin()]


def _fit(e: Floats, period: int, *, fixed: bool) -> tuple[float, Season]:
    nobs = len(e)
    if fixed:
        e = e - np.resize(_means(e, period), nobs)
    fitted = burg(e, min(3, nobs // (3 * period)) or 1, period=period)
    partials = select_order(fitted, nobs, 3.0)
    longest = max(min(nobs // (2 * period), 8), len(fitted))
    candidates = np.pad(partials, (0, longest - len(partials)))[None]
    sizes = np.array([len(partials) + fixed * (period - 1)])
    if not fixed:
        candidates = np.vstack([candidates, _moving_averages(longest)])
        sizes = np.append(sizes, np.ones(len(_TRIAL_AVERAGES)))
    errors = innovations(np.tile(e, (len(candidates), 1)), candidates, period=period)
    # The first cycles are predicted from less, which the filter's scaling hides.
    start_up = period * np.log1p(-(candidates**2)) @ np.arange(1, longest + 1)
    values = nobs * np.log(dot(errors, errors) + 1e-300) - start_up + _PENALTY * sizes
    best = candidates[values.argmin()]
    return values.min(), Season(
        period, best[: len(np.trim_zeros(best * (np.abs(best) > 0.02), "b"))], fixed
    )


def find_season(x: Floats) -> Season:
    """The seasonal part of one series that has been differenced to order zero."""
    x = x[:_ROWS_EXAMINED] - x[:_ROWS_EXAMINED].mean()
    e = innovations(x, burg(x, 4))
    if not mad(e) > 0:
        return Season()
    even = x / local_scale(e)
    trials = {s: _trial(even, s) for s in sorted({4, _long_period(e)} - {1})}
    period = max(trials, key=lambda s: trials[s][0])
    if trials[period][0] <= 0:
        return Season()
    short_run = burg(trials[period][1], 3)
    season = Season()
    for _ in range(2):
        e = _standardised(innovations(x, short_run))
        fits = [_fit(e, period, fixed=fixed) for fixed in (False, True)]
        season = min(fits, key=lambda fit: fit[0])[1]
        short_run = burg(season.filter(x - season.pattern(x)), 3)
    return season if season.fixed or len(season.partials) else Season()


def without_outliers(
    u: Floats, season: Season, *, threshold: float = THRESHOLD
) -> tuple[Floats, int]:
    """The series less its fixed pattern and additive outliers, and their number.

    A series that holds nothing else is returned as it is.
    """
    rest = u - season.pattern(u)
    flagged = flag_outliers(rest, changing_scale=True, threshold=threshold)
    cleaned = interpolate(rest, flagged)
    if not np.ptp(cleaned) > 1e-6 * np.ptp(u):
        return u, 0
    return cleaned, int(flagged.sum())
