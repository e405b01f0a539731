"""The lagged columns of an ARDL: which they are, how many, and their multipliers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations, product

import numpy as np
from scipy import signal

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging.dynamic import ORDERS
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

    def long_run(self, b: Floats) -> tuple[Floats, Floats]:
        """Each regressor's beta(1) / phi(1), then -phi(1); and their slopes in b."""
        own, sums = self.terms[0] == -1, self.terms[0] == np.c_[: len(self.stochastic)]
        values = sums @ b / (speed := 1 - own @ b)
        slopes = (sums + np.outer(values, own)) / speed
        return np.append(values, -speed), np.vstack([slopes, own])

    def multipliers(self, b: Floats, row: int, steps: int) -> tuple[Floats, Floats]:
        """The weights of beta(L) / phi(L), and their slopes in the coefficients b."""
        own, its, phi = self.weights(-1), self.weights(row), np.r_[1, -b @ self.own]
        pulse = signal.unit_impulse(steps + 1)
        values = signal.lfilter(b @ its, phi, pulse)
        slopes = [signal.lfilter(each, phi, pulse) for each in its]
        echoes = [signal.lfilter(each, phi, values) for each in own]
        return values, np.add(slopes, echoes).T

    def best(self, y: Floats, x: Floats, d: float | None) -> "Lags":
        """The counts up to these with the least BIC, changing two at a time.

        The errors' order is chosen with them, or lags of y would imitate memory.
        """
        # Triangular factors keep the digits that cross-products lose.
        orders, rows = np.linspace(*ORDERS, 9) if d is None else [d], np.vstack([x, y])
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
