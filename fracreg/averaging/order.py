"""The distribution of d: its estimate, interval and both tests are read off it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import interpolate

from fracreg._typing import Floats

_POINTS_BETWEEN = 32


@dataclass(frozen=True, eq=False)
class OrderDistribution:
    """A density of d whose log is ``logs`` at ``orders``, and smooth between them."""

    orders: Floats
    logs: Floats

    @cached_property
    def _cells(self) -> tuple[Floats, Floats]:
        """The edges of narrow cells, and the chance of each cell."""
        count = len(self.orders)
        if count == 1:
            return self.orders + np.array([-1e-12, 1e-12]), np.ones(1)
        places = np.linspace(0, count - 1, (count - 1) * _POINTS_BETWEEN + 1)
        edges = np.interp(places, np.arange(count), self.orders)
        spline = interpolate.Akima1DInterpolator(
            self.orders, self.logs - self.logs.max()
        )
        logs = spline((edges[1:] + edges[:-1]) / 2)
        chances = np.exp(np.maximum(logs - logs.max(), -600)) * np.diff(edges)
        return edges, chances / chances.sum()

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


def tilted(order: OrderDistribution, tilt: float) -> OrderDistribution:
    """The distribution under a prior whose log has this slope above d = 1/2."""
    logs = order.logs + tilt * np.maximum(order.orders - 0.5, 0)
    return OrderDistribution(order.orders, logs - logs.max())
