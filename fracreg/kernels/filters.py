"""Causal filters that take every value before the sample as zero."""

import numpy as np
from scipy import fft

from fracreg._typing import Floats


def floor_power(nobs: int, exponent: float) -> int:
    """Floor of ``nobs ** exponent``, safe from rounding at exact powers."""
    return int(nobs**exponent + 1e-9)


def difference_weights(d: float | Floats, nobs: int) -> Floats:
    """First coefficients of (1 - L)^d: (...) -> (..., nobs)."""
    orders = np.asarray(d, dtype=np.float64)[..., None]
    lag = np.arange(1.0, nobs)
    weights = np.ones((*orders.shape[:-1], nobs))
    np.cumprod((lag - 1 - orders) / lag, axis=-1, out=weights[..., 1:])
    return weights


def padded_length(nobs: int) -> int:
    """A fast FFT length at which a convolution does not wrap around."""
    return int(fft.next_fast_len(2 * nobs - 1, real=True))


def convolve(x: Floats, weights: Floats) -> Floats:
    """Sum of ``weights[k] * x[t - k]`` at each date of the sample."""
    nobs = x.shape[-1]
    size = padded_length(nobs)
    product = fft.rfft(x, size) * fft.rfft(weights, size)
    return np.ascontiguousarray(fft.irfft(product, size)[..., :nobs])


def whole_difference(x: Floats, times: int) -> Floats:
    """Difference ``times`` times, keeping the first value; sum if it is negative."""
    for _ in range(times):
        steps = x.copy()
        steps[..., 1:] -= x[..., :-1]
        x = steps
    for _ in range(-times):
        x = np.cumsum(x, axis=-1)
    return x


def fracdiff(x: Floats, d: float | Floats) -> Floats:
    """(1 - L)^d x; an array of orders broadcasts against the leading axes."""
    if np.ndim(d) == 0:
        # Whole differences and sums are exact, and keep rounding from spreading.
        whole = round(float(d))
        x, d = whole_difference(x, whole), d - whole
        if d == 0:
            return x if whole else x.copy()
    return convolve(x, difference_weights(d, x.shape[-1]))


def shift(x: Floats, lag: int) -> Floats:
    """The series ``lag`` dates earlier (later if negative), padded with zeros."""
    shifted = np.zeros_like(x)
    nobs = x.shape[-1]
    if lag >= 0:
        shifted[..., lag:] = x[..., : max(nobs - lag, 0)]
    else:
        shifted[..., :lag] = x[..., -lag:]
    return shifted


def harmonic_weights(nobs: int) -> Floats:
    """Coefficients 0, 1, 1/2, ... of -log(1 - L), the filter's slope in d."""
    return np.concatenate([[0.0], 1 / np.arange(1.0, nobs)])
