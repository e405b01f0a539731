"""Periodograms and autocovariances."""

import numpy as np
from scipy import fft

from fracreg._typing import Complexes, Floats


def frequencies(nobs: int, m: int) -> Floats:
    """The first m Fourier frequencies, without zero."""
    return np.arange(1.0, m + 1) * (2 * np.pi / nobs)


def log_gain(frequency: Floats) -> Floats:
    """Log of the gain of one difference, 2 sin(frequency / 2)."""
    return np.log(2 * np.sin(frequency / 2))


def squared(z: Complexes) -> Floats:
    """Squared modulus."""
    return z.real**2 + z.imag**2


def dft(x: Floats, m: int) -> Complexes:
    """Fourier terms 1 to m: (..., n) -> (..., m)."""
    terms: Complexes = fft.rfft(x, axis=-1)[..., 1 : m + 1]
    return terms.copy()


def periodogram(x: Floats, m: int) -> Floats:
    """Ordinates at the first m Fourier frequencies: (..., n) -> (..., m)."""
    return squared(dft(x, m)) / (2 * np.pi * x.shape[-1])


def dot(a: Floats, b: Floats) -> Floats:
    """Inner products along time."""
    return (a[..., None, :] @ b[..., :, None])[..., 0, 0]


def autocovariances(x: Floats, lags: int) -> Floats:
    """Moments about zero at lags 0 to ``lags``, each divided by the length."""
    nobs = x.shape[-1]
    if lags <= 12:
        sums = [dot(x[..., k:], x[..., : nobs - k]) for k in range(lags + 1)]
        return np.stack(sums, axis=-1) / nobs
    size = fft.next_fast_len(nobs + lags, real=True)
    moments: Floats = fft.irfft(squared(fft.rfft(x, size)), size)[..., : lags + 1]
    return moments / nobs
