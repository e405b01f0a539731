"""The lagged columns of an ARDL: which they are, how many, and their multipliers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations, product

import numpy as np
from scipy import signal

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging.assumptions import DYNAMIC_ORDERS
from fracreg.kernels.filters import fracdiff, shift


@dataclass(frozen=True, eq=False)
class Lags:
    """The last lag of y, then of each ``stochastic`` regressor, from ``first`` on.

    The levels are the regressors in rows, and last y.
    """

    counts: Sequence[int]
    stochastic: Bools
    first: int = 0

    @cached_property
    def terms(self) -> Ints:
        """Each column's row in the levels, and its lag: (2, columns)."""
        terms = [(int(i), 0) for i in np.flatnonzero(~self.stochastic)]
        terms += [(-1, lag + 1) for lag in range(self.counts[0])]
        for i, last in zip(*np.nonzero(self.stochastic), self.counts[1:], strict=True):
            terms += [(i, lag) for lag in range(self.first, last + 1)]
        return np.array(terms).T

    def columns(self, levels: Floats) -> Floats:
        """The columns in rows, with zeros before the first date."""
        return np.stack([shift(levels[..., i, :], j) for i, j in self.terms.T], axis=-2)

    def weights(self, row: int) -> Floats:
        """What turns the coefficients into the polynomial of this row, from lag 0."""
        rows, lags = self.terms[..., None]
        return ((rows == row) & (lags == np.arange(max(self.counts) + 1))).astype(float)

    @property
    def own(self) -> Floats:
        """Each column's weights on y's lags, from the first."""
        return self.weights(-1)[:, 1 : self.counts[0] + 1]

    def long_run(self, b: Floats) -> Floats:
        """Each regressor's beta(1) / phi(1), then -phi(1), for each row of b."""
        sums = b @ (self.terms[0] == np.c_[-1 : len(self.stochastic)]).T
        return np.hstack([sums[:, 1:] / (1 - sums[:, :1]), sums[:, :1] - 1])

    def multipliers(self, b: Floats, row: int, steps: int, sums: bool) -> Floats:
        """The weights of beta(L) / phi(L), or their ``sums``, for each row of b."""
        push = np.ones(steps + 1) if sums else signal.unit_impulse(steps + 1)
        pairs = zip(b @ self.weights(row), -b @ self.own, strict=True)
        return np.array([signal.lfilter(x, np.append(1, y), push) for x, y in pairs])

    def best(self, y: Floats, x: Floats, d: float | None) -> "Lags":
        """The counts up to these with the least BIC, changing two at a time.

        The errors' order is chosen with them, or lags of y would imitate memory.
        """
        # Triangular factors keep the digits that cross-products lose.
        orders = np.linspace(*DYNAMIC_ORDERS, 9) if d is None else [d]
        rows = np.vstack([x, y])
        roots = np.array([np.linalg.qr(fracdiff(rows, o).T, "r") for o in orders])
        sources, lags = self.terms

        @cache
        def bic(counts: tuple[int, ...]) -> float:
            last = np.zeros(len(self.stochastic) + 1)
            last[[-1, *np.flatnonzero(self.stochastic)]] = counts
            kept = np.append(lags <= last[sources], True)
            least = np.abs(np.linalg.qr(roots[..., kept], "r"))[:, -1, -1].min()
            return float(2 * len(y) * np.log(least) + kept.sum() * np.log(len(y)))

        ranges = [range(i == 0, last + 1) for i, last in enumerate(self.counts)]
        best, before = (1, *[0] * len(ranges[1:])), None
        while best != before:
            before = best
            for pair in combinations(range(len(best)), 2):
                tried = [ranges[i] if i in pair else [n] for i, n in enumerate(best)]
                best = min(best, *product(*tried), key=bic)
        return replace(self, counts=best)
