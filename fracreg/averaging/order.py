"""The distribution of d: its estimate, interval and both tests are read off it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging import assumptions


def _smooth(x: Floats, y: Floats, at: Floats) -> Floats:
    """Akima's interpolation, which a wild value far from the peak does not disturb.

    SciPy's takes ten times as long on so few points, and a fit calls it often.
    """
    steps = np.diff(x)
    m = np.diff(y) / steps
    first, last = m[0] - m[1], m[-1] - m[-2]
    m = np.concatenate(
        [m[0] + first * np.array([2, 1]), m, m[-1] + last * np.array([1, 2])]
    )
    bends = np.abs(np.diff(m)) + 1e-12
    slopes = (bends[2:] * m[1:-2] + bends[:-2] * m[2:-1]) / (bends[2:] + bends[:-2])
    i = np.clip(np.searchsorted(x, at) - 1, 0, len(steps) - 1)
    t, chord = (at - x[i]) / steps[i], m[i + 2]
    bulge = (1 - t) * ((slopes[i] - chord) * (1 - t) + (chord - slopes[i + 1]) * t)
    return np.asarray(y[i] + t * steps[i] * (chord + bulge))


@dataclass(frozen=True, eq=False)
class OrderDistribution:
    """A density of d whose log is ``logs`` at ``orders``, and smooth between them.

    Beside it, d is exactly zero with the chance ``at_zero``.
    """

    orders: Floats
    logs: Floats
    at_zero: float = 0.0

    @classmethod
    def mixed(
        cls, parts: Sequence["OrderDistribution"], shares: Floats
    ) -> "OrderDistribution":
        """The mixture of these densities."""
        if shares.max() == 1:
            return parts[int(shares.argmax())]
        orders = np.unique(np.concatenate([part.orders for part in parts]))
        logs = [
            _smooth(part.orders, part.logs, orders)
            + np.log(share)
            - np.logaddexp.reduce(part.log_weights[1])
            for part, share in zip(parts, shares, strict=True)
            if share
        ]
        return cls(orders, np.logaddexp.reduce(logs))

    @cached_property
    def _edges(self) -> Floats:
        count = len(self.orders)
        if count == 1:
            return self.orders + np.array([-1e-12, 1e-12])
        places = np.linspace(0, count - 1, (count - 1) * assumptions.POINTS_BETWEEN + 1)
        return np.interp(places, np.arange(count), self.orders)

    @cached_property
    def log_weights(self) -> tuple[Floats, Floats]:
        """The middles of narrow cells, and the log of the integral over each."""
        if len(self.orders) == 1:
            return self.orders, self.logs
        middles, widths = (self._edges[1:] + self._edges[:-1]) / 2, np.diff(self._edges)
        return middles, _smooth(self.orders, self.logs, middles) + np.log(widths)

    @cached_property
    def _cells(self) -> tuple[Floats, Floats]:
        """The edges of the cells, and the chance of each."""
        logs = self.log_weights[1]
        chances = np.exp(np.maximum(logs - logs.max(), -600))
        edges, chances = self._edges, chances / chances.sum() * (1 - self.at_zero)
        if self.at_zero:
            at = int(np.searchsorted(edges, 0))
            return np.insert(edges, at, 0), np.insert(chances, at, self.at_zero)
        return edges, chances

    def below(self, d: float) -> float:
        """The weight under d: the p-value of that order against larger ones."""
        edges, chances = self._cells
        return min(float(np.interp(d, edges, np.append(0, np.cumsum(chances)))), 1.0)

    def above(self, d: float) -> float:
        """The weight over d: the p-value of that order against smaller ones."""
        edges, chances = self._cells
        tails = np.append(np.cumsum(chances[::-1])[::-1], 0)
        return min(float(np.interp(d, edges, tails)), 1.0)

    def above_another(self, other: "OrderDistribution") -> float:
        """The chance that d is over another order, the two being independent."""
        (edges, chances), (ends, shares) = self._cells, other._cells
        middles = (edges[1:] + edges[:-1]) / 2
        return float(chances @ np.interp(middles, ends, np.append(0, shares.cumsum())))

    def quantile(self, share: float) -> float:
        """The order that has this share of the weight under it."""
        edges, chances = self._cells
        return float(np.interp(share, np.append(0, np.cumsum(chances)), edges))

    def interval(self, alpha: float) -> tuple[float, float]:
        """The orders that a two-sided test at this level does not reject."""
        return self.quantile(alpha / 2), self.quantile(1 - alpha / 2)

    @property
    def median(self) -> float:
        """The estimate of d."""
        return self.quantile(0.5)

    @property
    def std(self) -> float:
        """The standard deviation of d."""
        edges, chances = self._cells
        middles = (edges[1:] + edges[:-1]) / 2
        return float(np.sqrt(chances @ (middles - chances @ middles) ** 2))
