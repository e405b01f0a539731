"""Series with known memory."""

import numpy as np
from scipy import fft, special

from fracreg._typing import Floats


def stationary_noise(
    shape: tuple[int, ...], d: float, rng: np.random.Generator
) -> Floats:
    """Exact Gaussian ARFIMA(0, d, 0) with unit innovations, for -1 < d < 1/2.

    The covariance matrix is embedded in a circulant one (Davies and Harte 1987).
    """
    nobs = shape[-1]
    half = fft.next_fast_len(nobs, real=True)
    lag = np.arange(1.0, half + 1)
    correlations = np.concatenate([[1.0], np.cumprod((lag - 1 + d) / (lag - d))])
    eigenvalues = fft.dct(correlations, type=1) * stationary_variance(d)
    white = fft.rfft(rng.standard_normal((*shape[:-1], 2 * half)))
    coloured = fft.irfft(white * np.sqrt(np.maximum(eigenvalues, 0)), 2 * half)
    return np.ascontiguousarray(coloured[..., :nobs])


def stationary_variance(d: float) -> float:
    """Variance of ARFIMA(0, d, 0) with unit innovations."""
    return float(special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2)


def replace_with_outliers(
    x: Floats, share: float, scale: float, rng: np.random.Generator
) -> Floats:
    """Swap each value, with probability ``share``, for ``scale`` times a t(2) draw."""
    swapped = rng.random(x.shape) < share
    contaminated = x.copy()
    contaminated[swapped] = scale * rng.standard_t(2, int(swapped.sum()))
    return contaminated


def random_walks(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Independent Gaussian random walks without drift."""
    return np.cumsum(rng.standard_normal(shape), axis=-1)


def random_signs(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Fair signs, from a stream that does not depend on how rows are batched."""
    return np.copysign(1.0, rng.random(shape) - 0.5)
