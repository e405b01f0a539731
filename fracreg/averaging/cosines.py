"""The cosine transform, whose terms are nearly independent at any order below 3/2."""

from functools import lru_cache

import numpy as np
from scipy import fft

from fracreg._typing import Floats, Ints
from fracreg.averaging import assumptions
from fracreg.kernels.spectrum import log_gain


def dct(x: Floats) -> Floats:
    """Coefficients on the orthonormal cosines cos(pi j (t - 1/2) / n)."""
    terms: Floats = fft.dct(x, norm="ortho")
    return terms


def idct(terms: Floats) -> Floats:
    """The series that has these cosine terms."""
    x: Floats = fft.idct(terms, norm="ortho")
    return x


def cosine_frequencies(nobs: int) -> Floats:
    """Each term's pi j / n. The mean, j = 0, varies as a term at j = 1/2 would."""
    return np.maximum(np.arange(nobs), 0.5) * (np.pi / nobs)


@lru_cache(maxsize=16)
def bins(nobs: int) -> tuple[Ints, Floats, Floats]:
    """The first term, mean frequency and mean log gain of each bin of terms.

    The lowest terms stand alone, and bins then widen with the frequency.
    """
    ratio, edges = max(int(nobs**0.5 / 3), assumptions.BINS_A_FREQUENCY), [0]
    while edges[-1] < nobs:
        edges.append(min(edges[-1] + max(1, min(edges[-1], nobs // 6) // ratio), nobs))
    starts, each = np.array(edges[:-1]), cosine_frequencies(nobs)
    means = np.add.reduceat([each, log_gain(each)], starts, axis=-1) / np.diff(edges)
    return starts, means[0], means[1]
