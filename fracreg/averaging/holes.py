"""Holes under a spectrum: their conditional means, and what they take of each term."""

import numpy as np
from scipy import fft

from fracreg._typing import Bools, Floats
from fracreg.averaging.cosines import dct, idct
from fracreg.kernels.batches import batches
from fracreg.kernels.holes import Holes


class SpectralHoles:
    """The rows not ``observed`` of a series with this spectrum; None if it is whole.

    A conditional mean has no noise, so the squared cosine terms of a filled series
    fall short of the spectrum. Each counts for the share ``seen`` that is left of it.
    """

    def __init__(self, observed: Bools | None, log_spectrum: Floats) -> None:
        self._holes, self.seen = None, np.ones(len(log_spectrum))
        if observed is not None:
            self._precision = np.exp(-log_spectrum)
            lags = fft.irfft(np.append(self._precision, 0))
            self._holes = Holes(
                np.flatnonzero(~observed),
                lambda i: lags[abs(i[:, None] - i)] + lags[i[:, None] + i + 1],
            )
            self.seen -= self._holes.taken(self._precision)

    def fill(self, rows: Floats) -> Floats:
        """Rows (k, n), with each hole at its conditional mean."""
        if self._holes is None:
            return rows
        return np.vstack(
            [
                self._holes.fill(rows[some], lambda z: idct(dct(z) * self._precision))
                for some in batches(*rows.shape)
            ]
        )
