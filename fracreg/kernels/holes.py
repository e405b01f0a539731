"""Missing values as unknowns of a Gaussian likelihood.

Let Q be the inverse covariance of a whole series, and H its block at the holes.
Integrating the holes out puts each at its conditional mean, where Q u is zero, and
adds log det H to the log determinant of the covariance (Gomez, Maravall and Pena
1999, Journal of Econometrics 88, 341-363).
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg

from fracreg._typing import Bools, Floats, Ints
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve
from fracreg.kernels.spectrum import dot

# H is factored whole up to this many holes. Past that, each run of _RUN holes is tied
# to the run before it alone.
WHOLE, _RUN = 400, 64
_TOLERANCE, _MOST_STEPS = 1e-13, 500


def on_grid(values: Floats, observed: Bools | None) -> Floats:
    """Spread the rows seen over all periods; straight lines hold the holes' places."""
    if observed is None:
        return values
    rows, at = np.arange(len(observed)), np.flatnonzero(observed)
    lines = [np.interp(rows, at, each) for each in values.reshape(-1, len(at))]
    return np.reshape(lines, (*values.shape[:-1], len(rows)))


def seen_rows(values: Floats, observed: Bools | None) -> Floats:
    """Undo `on_grid`."""
    return values if observed is None else values[..., observed]


def among(values: Floats, observed: Bools | None, holes: float = 0.0) -> Floats:
    """Spread the rows seen over all periods, with this value in the holes."""
    if observed is None:
        return values
    spread = np.full((*values.shape[:-1], len(observed)), holes)
    spread[..., observed] = values
    return spread


class Holes:
    """The rows ``at`` of a series; ``block`` gives H, or a likeness, at some of them.

    Many holes are factored in overlapping windows, in memory linear in their number.
    The determinant is then Vecchia's approximation.
    """

    def __init__(self, at: Ints, block: Callable[[Ints], Floats]) -> None:
        self.at, self.log_determinant, self._roots = at, 0.0, []
        run = len(at) if len(at) <= WHOLE else _RUN
        for start in range(0, len(at), run):
            window = slice(max(start - run, 0), start + run)
            entries = block(at[window])
            entries.flat[:: len(entries) + 1] *= 1 + 1e-12
            lower = linalg.cholesky(entries, lower=True, check_finite=False)
            own = slice(start - window.start, None)
            self.log_determinant += 2 * float(np.log(lower.diagonal()[own]).sum())
            self._roots.append((window, linalg.lapack.dtrtri(lower, 1)[0][own].copy()))

    def solve(self, pulls: Floats) -> Floats:
        """The inverse of that likeness times each row: (k, holes) -> (k, holes)."""
        found = np.zeros_like(pulls)
        for window, root in self._roots:
            found[:, window] += pulls[:, window] @ root.T @ root
        return found

    def fill(self, rows: Floats, precision: Callable[[Floats], Floats]) -> Floats:
        """Rows (k, n) with each hole at its conditional mean; ``precision`` applies Q.

        Conjugate gradients correct for windows, and for what the likeness misses.
        """
        filled, spread = rows.copy(), np.zeros_like(rows)
        left = -precision(rows)[:, self.at]
        direction = self.solve(left)
        size = first = dot(left, direction)[:, None]
        for _ in range(_MOST_STEPS if len(self._roots) > 1 else 0):
            spread[:, self.at] = direction
            moved = precision(spread)[:, self.at]
            step = size / np.maximum(dot(direction, moved)[:, None], 1e-300)
            filled[:, self.at] += step * direction
            left -= step * moved
            guess, last = self.solve(left), np.maximum(size, 1e-300)
            size = dot(left, guess)[:, None]
            direction = guess + size / last * direction
            if (size <= _TOLERANCE * first).all():
                return filled
        filled[:, self.at] += direction
        return filled

    def taken(self, precision: Floats) -> Floats:
        """The share of each cosine term that the holes take, given 1 / spectrum."""
        sums = np.zeros(2 * len(precision))
        for window, root in self._roots:
            at, covariance = self.at[window], (root.T @ root).ravel()
            # A product of two cosines is a sum of cosines of i - j and of i + j + 1.
            for lag in abs(at[:, None] - at), at[:, None] + at + 1:
                found = np.bincount(lag.ravel() - lag.min(), covariance)
                sums[lag.min() :][: len(found)] += found
        shares = precision * fft.rfft(sums).real[:-1] / len(precision)
        shares[0] /= 2
        return np.asarray(np.clip(shares, 0, 1 - 1e-6))


def lagged_products(weights: Floats, at: Ints) -> Floats:
    """The sum over r >= 0 of weights[i - r] weights[j - r], for each two of ``at``."""
    nobs, total = len(weights), np.zeros((len(at), len(at)))
    shifted = sliding_window_view(np.append(weights[::-1], np.zeros(nobs)), nobs)
    for lags in batches(int(at.max()) + 1, min(len(at), 200)):
        part = shifted[nobs - 1 - at, lags]
        total += part @ part.T
    return total


def toeplitz_block(weights: Floats) -> Callable[[Ints], Floats]:
    """H under a causal whitening filter, as it is away from the end of the sample."""
    lags = convolve(weights[::-1], weights)[::-1]
    return lambda at: lags[abs(at[:, None] - at)]


def project_holes(
    white: Floats, weights: Floats, observed: Bools, scale: Floats
) -> tuple[Floats, Holes]:
    """Rows whitened by ``weights`` and ``scale``, less what holes could explain."""
    block, at = toeplitz_block(weights), np.flatnonzero(~observed)
    holes = Holes(at, lambda i: block(i) / np.outer(scale[i], scale[i]))
    values = np.zeros_like(white)
    values[:, at] = holes.solve(convolve((white / scale)[:, ::-1], weights)[:, -1 - at])
    return white - convolve(values, weights) / scale, holes
