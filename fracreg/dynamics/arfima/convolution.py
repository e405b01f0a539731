"""One causal filter for many series, at a cost that stays near linear in length."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from fracreg._typing import Complexes, Floats
from fracreg.kernels.filters import padded_length

# From this length on, one long transform no longer fits the processor's cache.
_LONG = 2**15
# The number of columns into which a long series is folded is the square of this.
_SIDE = 60


def causal_filter(weights: Floats) -> Callable[[Floats], Floats]:
    """A function that convolves series (..., n) with n weights, from zeros.

    A long series is folded into a matrix, and transformed down the columns and then
    along the rows (Bailey's four steps). That leaves the frequencies out of order,
    which a convolution does not mind.
    """
    nobs = len(weights)
    if nobs < _LONG:
        size = padded_length(nobs)
        transfer = fft.rfft(weights, size)
        return lambda z: fft.irfft(fft.rfft(z, size) * transfer, size)[..., :nobs]

    width = _SIDE**2
    filled = -(-nobs // width)
    height = fft.next_fast_len(2 * filled, real=True)
    angles = np.outer(np.arange(height // 2 + 1), np.arange(_SIDE))
    angles = angles * (-2j * np.pi / (height * width))
    twiddles = np.exp(_SIDE * angles)[:, :, None] * np.exp(angles)[:, None, :]
    twiddles = twiddles.reshape(-1, width)
    back = twiddles.conj()

    def transform(z: Floats) -> Complexes:
        padded = np.zeros((*z.shape[:-1], height * width))
        padded[..., :nobs] = z
        terms = fft.rfft(padded.reshape(*z.shape[:-1], height, width), axis=-2)
        terms *= twiddles
        return np.asarray(fft.fft(terms, overwrite_x=True))

    transfer = transform(weights)

    def apply(z: Floats) -> Floats:
        terms = transform(z)
        terms *= transfer
        terms = fft.ifft(terms, overwrite_x=True)
        terms *= back
        folded = fft.irfft(terms, height, axis=-2)
        return np.asarray(folded.reshape(*z.shape[:-1], height * width)[..., :nobs])

    return apply
