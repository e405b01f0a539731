"""Local Whittle estimates of d: plain, tapered and fully extended."""

import cmath
from functools import lru_cache

import numpy as np
from scipy import fft

from fracreg._typing import Floats
from fracreg.kernels.spectrum import (
    dft,
    frequencies,
    log_gain,
    periodogram,
    squared,
)

BOUNDS = (-1.0, 2.2)
FELW_BOUNDS = (-0.5, 1.5)


def whittle_objective(power: Floats, log_frequency: Floats, d: Floats) -> Floats:
    """The local Whittle objective, with the scale concentrated out."""
    centred = log_frequency - log_frequency.mean()
    value: Floats = np.log(
        np.mean(power * np.exp(2 * d[..., None] * centred), axis=-1) + 1e-250
    )
    return value


def whittle_minimum(
    power: Floats, log_frequency: Floats, low: float, high: float
) -> Floats:
    """Minimiser of the local Whittle objective, which is convex."""
    centred = 2 * (log_frequency - log_frequency.sum() / len(log_frequency))
    square = centred * centred
    moments = np.array([centred, square, square * centred]).T
    power = power + 1e-250
    d = np.log(power) @ (centred / -square.sum())
    # Each step solves a cubic, whose terms are cumulants of the log frequency.
    # No step is longer than a reach that shrinks, so that steps cannot cycle.
    last, reach = np.minimum(np.maximum(d, low), high), 1.0
    while True:
        weights = power * np.exp(last[..., None] * centred)
        raw = weights @ moments / weights.sum(axis=-1, keepdims=True)
        slope, second = raw[..., 0], raw[..., 1]
        curvature = second - slope * slope
        third = raw[..., 2] - slope * (2 * curvature + second)
        root = np.sqrt(np.abs(curvature * curvature - 2 * slope * third))
        step = slope / np.maximum(
            (curvature + root) / 2, np.abs(slope) / reach + 1e-300
        )
        d = np.minimum(np.maximum(last - step, low), high)
        # The error is of the order of the cube of the last step.
        if reach < 1e-8 or not (np.abs(d - last) > min(2e-3, reach / 2)).any():
            return d
        last, reach = d, 0.8 * reach


@lru_cache(maxsize=64)
def whittle_error(m: int) -> float:
    """Standard error of a local Whittle estimate, in its small-sample form."""
    return float(0.5 / np.sqrt(m * np.log(np.arange(1.0, m + 1)).var()))


def fitting_bias(basis: Floats, m: int) -> float:
    """About how far a regression on orthonormal rows pulls an estimate of d down."""
    lost = 2 * squared(dft(basis, m)).sum() / basis.shape[-1]
    return float(min(lost / m, 0.25))


def local_whittle(x: Floats, m: int) -> Floats:
    """Robinson's (1995) estimate; consistent for d up to 1."""
    log_frequency = np.log(frequencies(x.shape[-1], m))
    return whittle_minimum(periodogram(x, m), log_frequency, *BOUNDS)


@lru_cache(maxsize=8)
def _tapered_frequencies(n: int, m: int) -> tuple[Floats, float]:
    """Logs of the frequencies that the taper centres on, and the standard error."""
    frequency = frequencies(n, m) + np.pi / n
    return np.log(frequency), float(np.sqrt(1.5 / (4 * m * log_gain(frequency).var())))


def tapered_power(steps: Floats, m: int) -> tuple[Floats, Floats]:
    """Hurvich and Chen's periodogram of differences, and its log frequencies."""
    n = steps.shape[-1]
    terms = (fft.rfft if m < n // 2 else fft.fft)(steps)
    # The complex taper is a difference of neighbouring Fourier terms.
    tapered = terms[..., 1 : m + 1] - cmath.exp(-1j * np.pi / n) * terms[..., 2 : m + 2]
    return squared(tapered), _tapered_frequencies(n, m)[0]


def tapered_whittle(
    x: Floats, m: int, *, power: Floats | None = None
) -> tuple[Floats, float]:
    """Hurvich and Chen's (2000) estimate from differences, and its standard error."""
    if power is None:
        power = tapered_power(x[..., 1:] - x[..., :-1], m)[0]
    logs, error = _tapered_frequencies(x.shape[-1] - 1, m)
    return 1 + whittle_minimum(
        power[..., :m], logs, BOUNDS[0] - 1, BOUNDS[1] - 1
    ), error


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
