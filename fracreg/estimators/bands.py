"""Periodograms averaged in bins, fine near frequency zero and wide above it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fracreg._typing import Floats, Ints
from fracreg.kernels.spectrum import dft, frequencies, log_gain, squared

_WHOLE_BAND_UP_TO = 2000


@dataclass(frozen=True, eq=False)
class Band:
    """The frequencies on which models of the spectrum are compared.

    A long series would expose any ARMA model as wrong, and pass the misfit on to
    d. So past 2,000 rows the band narrows, and the ARMA part is a function of
    ``stretched``, the frequency rescaled so that the band ends at pi.
    """

    nobs: int
    starts: Ints
    counts: Floats
    frequency: Floats
    stretched: Floats
    log_gain: Floats

    @property
    def size(self) -> int:
        """The number of Fourier frequencies."""
        return int(self.counts.sum())

    def binned(self, values: Floats) -> Floats:
        """Values at the Fourier frequencies, summed: (..., size) -> (..., bins)."""
        sums: Floats = np.add.reduceat(values, self.starts, axis=-1)
        return sums

    def sums(self, x: Floats, gains: Floats | None = None) -> Floats:
        """Squared Fourier terms over n, times any ``gains``, summed by bin."""
        power = squared(dft(x, self.size))
        return self.binned(power if gains is None else power * gains) / self.nobs


@lru_cache(maxsize=16)
def band_for(nobs: int) -> Band:
    """The band for a series of this length."""
    size = min((nobs - 1) // 2, int((nobs * _WHOLE_BAND_UP_TO) ** 0.5 / 2))
    edges = [0]
    while edges[-1] < size:
        edges.append(min(edges[-1] + max(1, min(edges[-1] // 6, size // 32)), size))
    starts, counts = np.array(edges[:-1]), np.diff(edges).astype(float)
    each = frequencies(nobs, size)
    frequency = np.add.reduceat(each, starts) / counts
    stretch = 1.0 if nobs <= _WHOLE_BAND_UP_TO else nobs / (2 * size + 1)
    gains = np.add.reduceat(log_gain(each), starts) / counts
    return Band(nobs, starts, counts, frequency, frequency * stretch, gains)
