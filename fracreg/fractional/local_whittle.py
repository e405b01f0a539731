"""Estimators of d that read the periodogram near frequency zero."""

import numpy as np
from scipy import fft

from fracreg._typing import Floats
from fracreg.fractional.search import newton
from fracreg.fractional.spectrum import (
    dot,
    frequencies,
    log_gain,
    periodogram,
    squared,
)

BOUNDS = (-1.0, 2.2)
FELW_BOUNDS = (-0.5, 1.5)


def log_periodogram_fit(
    power: Floats, frequency: Floats
) -> tuple[Floats, Floats, float]:
    """Slope, residual sum of squares and regressor's spread in the GPH regression."""
    regressor = -2 * log_gain(frequency)
    regressor -= regressor.mean()
    spread = float(regressor @ regressor)
    logs = np.log(np.maximum(power, np.finfo(float).tiny))
    logs -= logs.mean(axis=-1, keepdims=True)
    slope = logs @ regressor / spread
    return slope, dot(logs, logs) - spread * slope**2, spread


def gph(x: Floats, m: int) -> tuple[Floats, float]:
    """Geweke and Porter-Hudak's estimate and its asymptotic standard error."""
    slope, _, spread = log_periodogram_fit(
        periodogram(x, m), frequencies(x.shape[-1], m)
    )
    return slope, np.pi / np.sqrt(6 * spread)


def whittle_objective(power: Floats, log_frequency: Floats, d: Floats) -> Floats:
    """The local Whittle objective, with the scale concentrated out."""
    centred = log_frequency - log_frequency.mean()
    value: Floats = np.log(np.mean(power * np.exp(2 * d[..., None] * centred), axis=-1))
    return value


def whittle_minimum(
    power: Floats, log_frequency: Floats, low: float, high: float
) -> Floats:
    """Minimiser of the local Whittle objective, which is convex."""
    centred = 2 * (log_frequency - log_frequency.mean())
    moments = np.array([np.ones_like(centred), centred, centred**2]).T

    def derivatives(d: Floats) -> tuple[Floats, Floats]:
        sums = (power * np.exp(d[..., None] * centred)) @ moments
        mean = sums[..., 1] / sums[..., 0]
        return mean, sums[..., 2] / sums[..., 0] - mean**2

    guess = np.log(power + np.finfo(float).tiny) @ centred / -(centred @ centred)
    start = np.minimum(np.maximum(guess, low), high)
    return newton(derivatives, start, np.asarray(low), np.asarray(high))


def whittle_error(m: int) -> float:
    """Standard error of a local Whittle estimate, in its small-sample form."""
    logs = np.log(np.arange(1.0, m + 1))
    return float(0.5 / np.sqrt(logs @ logs - logs.sum() ** 2 / m))


def local_whittle(x: Floats, m: int) -> Floats:
    """Robinson's (1995) estimate; consistent for d up to 1."""
    log_frequency = np.log(frequencies(x.shape[-1], m))
    return whittle_minimum(periodogram(x, m), log_frequency, *BOUNDS)


def tapered_whittle(x: Floats, m: int) -> tuple[Floats, float]:
    """Hurvich and Chen's (2000) estimate from differences, and its standard error."""
    n = x.shape[-1] - 1
    terms = fft.rfft(x[..., 1:] - x[..., :-1])
    if m + 2 > terms.shape[-1]:
        terms = fft.fft(x[..., 1:] - x[..., :-1])
    # The complex taper is a difference of neighbouring Fourier terms.
    tapered = terms[..., 1 : m + 1] - np.exp(-1j * np.pi / n) * terms[..., 2 : m + 2]
    frequency = frequencies(n, m) + np.pi / n
    low, high = BOUNDS
    d = 1 + whittle_minimum(squared(tapered), np.log(frequency), low - 1, high - 1)
    gains = log_gain(frequency)
    return d, float(np.sqrt(1.5 / (4 * (gains @ gains - gains.sum() ** 2 / m))))


def fully_extended_whittle(x: Floats, m: int) -> Floats:
    """Abadir, Distaso and Giraitis's (2007) estimate, for d from -1/2 to 3/2."""
    m = min(m, (x.shape[-1] - 1) // 2)
    frequency = frequencies(x.shape[-1] - 1, m)
    logs = np.log(frequency)
    levels = periodogram(x[..., 1:], m)
    steps = periodogram(np.diff(x), m) * np.exp(-2 * log_gain(frequency))
    below = whittle_minimum(levels, logs, FELW_BOUNDS[0], 0.5)
    above = whittle_minimum(steps, logs, 0.5, FELW_BOUNDS[1])
    first = whittle_objective(levels, logs, below) <= whittle_objective(
        steps, logs, above
    )
    return np.where(first, below, above)
