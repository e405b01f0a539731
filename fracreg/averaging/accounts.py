"""Three accounts of how shocks fade, weighed on one table of long-run filters.

A filter is (1 - L)^d, or 1 - root L with one slow root. Its marginal likelihood is
computed on a grid and is smooth between the points, which gives every integral.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.order import OrderDistribution
from fracreg.kernels.filters import difference_weights

# The chances, means and covariances of normal distributions.
Mixture = tuple[Floats, Floats, Floats]
_KNOTS, _PRIOR = np.array(list(assumptions.ORDERS.items())).T


@dataclass(frozen=True, eq=False)
class Filters:
    """Long-run filters (1 - root L)(1 - L)^d, of which each has one of the factors."""

    d: Floats
    root: Floats

    @classmethod
    def of(cls, orders: Floats, log_rates: Floats) -> "Filters":
        """Filters of these orders, then those with the roots 1 - exp(log_rates)."""
        return cls(
            np.append(orders, 0 * log_rates),
            np.append(0 * orders, -np.expm1(log_rates)),
        )

    @classmethod
    def first(
        cls, nobs: int, max_root: float, d: float | None = None, *, slow: bool = True
    ) -> "Filters":
        """The coarse grid, which holds d = 0 and d = 1; or one known order."""
        if d is not None:
            return cls(np.array([d]), np.zeros(1))
        (low, *_, high), step = assumptions.ORDERS, assumptions.ORDER_STEP
        slowest = assumptions.SLOWEST / nobs
        fastest = np.clip(1 - max_root, 2 * slowest, 1 - assumptions.LEAST_SLOW_ROOT)
        first, last = np.log([slowest, fastest])
        rates = np.linspace(first, last, assumptions.SLOW_ROOTS * slow)
        return cls.of(np.arange(low, high + step / 2, step), rates)

    def __len__(self) -> int:
        return len(self.d)

    def __getitem__(self, rows: Ints | slice) -> "Filters":
        return Filters(self.d[rows], self.root[rows])

    def __add__(self, other: "Filters") -> "Filters":
        return Filters(np.append(self.d, other.d), np.append(self.root, other.root))

    @property
    def slow(self) -> Bools:
        """Which filters have a slow root."""
        return self.root > 0

    @property
    def place(self) -> Floats:
        """Where each lies on its own curve: d, or log(1 - root)."""
        return self.d + np.log1p(-self.root)

    def log_gains(self, frequency: Floats, log_gain: Floats) -> Floats:
        """Log gains, given that of one difference: (filters, frequencies)."""
        root = self.root[:, None]
        squared = (1 - root) ** 2 + 4 * root * np.sin(frequency / 2) ** 2
        logs: Floats = np.outer(self.d, log_gain) + np.log(squared) / 2
        return logs

    def weights(self, nobs: int) -> Floats:
        """The first coefficients of each filter."""
        weights = difference_weights(self.d, nobs)
        weights[:, 1] -= self.root
        return weights


@dataclass(frozen=True, eq=False)
class Accounts:
    """The posterior over long-run filters, whose log marginal likelihoods are ``logs``.

    It is cut into narrow ``cells``: of d, of slow roots, and last exactly d = 0 and 1.
    """

    filters: Filters
    logs: Floats

    @cached_property
    def _curves(self) -> list[Ints]:
        """The fractional filters and the slow ones, each sorted by place."""
        ranked = self.filters.place.argsort()
        slow = self.filters.slow[ranked]
        return [ranked[~slow], ranked[slow]]

    @cached_property
    def order(self) -> OrderDistribution:
        """The posterior of d, without slow roots and the weights of whole orders."""
        rows = self._curves[0]
        d = self.filters.d[rows]
        return OrderDistribution(
            d, self.logs[rows] + np.interp(d, _KNOTS, np.log(_PRIOR))
        )

    @cached_property
    def _cells(self) -> tuple[Filters, Floats]:
        if len(self.filters) == 1:
            return self.filters[np.zeros(3, np.intp)], np.repeat(self.logs, 3)
        (orders, logs), rates = self.order.log_weights, np.zeros(0)
        if len(rows := self._curves[1]):
            roots = OrderDistribution(self.filters.place[rows], self.logs[rows])
            rates, slow = roots.log_weights
            prior = assumptions.SLOW_WEIGHT / np.ptp(np.exp(roots.orders))
            logs = np.append(logs, slow + rates + np.log(prior))
        whole = np.array([0.0, 1.0])
        atoms = np.interp(whole, self.order.orders, self.order.logs)
        return (
            Filters.of(orders, rates) + Filters(whole, 0 * whole),
            np.append(logs, atoms + np.log(assumptions.WHOLE_ORDER_WEIGHT)),
        )

    @property
    def cells(self) -> Filters:
        """The filter in the middle of each cell."""
        return self._cells[0]

    @property
    def log_weights(self) -> Floats:
        """The log of each cell's prior weight times its marginal likelihood."""
        return self._cells[1]

    def log_weights_given(self, short_memory: float = 0.0) -> Floats:
        """The same if d = 0 has this prior chance, and d = 1 none of its own.

        Coefficients and forecasts use these: they ask no question of a whole order.
        """
        logs = self.log_weights.copy()
        rest = (
            np.diff(_KNOTS) @ (_PRIOR[1:] + _PRIOR[:-1]) / 2 + assumptions.SLOW_WEIGHT
        )
        odds = short_memory / (1 - short_memory) * rest
        with np.errstate(divide="ignore"):
            logs[-2:] += np.log([odds / assumptions.WHOLE_ORDER_WEIGHT, 0])
        return logs

    @cached_property
    def account(self) -> Ints:
        """Of each cell: 0 for a unit root, 1 for fractional, 2 for classical."""
        return np.asarray(2 - (self.cells.d > 0) - (self.cells.d >= 1))

    def log_weight(self, cells: Bools) -> float:
        """The log of the summed weights of these cells."""
        return float(np.logaddexp.reduce(self.log_weights[cells]))

    @cached_property
    def log_masses(self) -> Floats:
        """The log weight of each account."""
        return np.array([self.log_weight(self.account == i) for i in range(3)])

    @property
    def log_fading(self) -> float:
        """The log weight of the two accounts under which shocks fade."""
        return float(np.logaddexp(*self.log_masses[1:]))

    def between(self, others: Filters) -> tuple[Ints, Ints, Floats]:
        """The two filters around each of these, and the share that the second gets."""
        places = np.zeros(len(others))
        for offset, rows, own in zip(
            (0, len(self._curves[0])),
            self._curves,
            (~others.slow, others.slow),
            strict=True,
        ):
            if own.any():
                nodes = offset + np.arange(len(rows))
                places[own] = np.interp(
                    others.place[own], self.filters.place[rows], nodes
                )
        ranked = np.concatenate(self._curves)
        below, above = np.floor(places).astype(np.intp), np.ceil(places).astype(np.intp)
        return ranked[below], ranked[above], places - below

    def mixture(
        self, log_weights: Floats, params: Floats, covariances: Floats
    ) -> Mixture:
        """Each filter's coefficients, interpolated to the cells that have weight."""
        chances = special.softmax(log_weights)
        kept = np.flatnonzero(chances > 1e-12)
        below, above, share = self.between(self.cells[kept])

        def between(values: Floats) -> Floats:
            return np.asarray(
                (values[below].T * (1 - share) + values[above].T * share).T
            )

        errors = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
        outer = errors[:, None] * errors[..., None]
        covariances = between(covariances / outer) * np.exp(between(np.log(outer)))
        return chances[kept], between(params), covariances

    def finer(self) -> Filters:
        """The filters that halve the steps which are too long, near each peak."""
        found = []
        longest = (assumptions.LONGEST_STEP, np.inf)
        for rows, limit in zip(self._curves, longest, strict=True):
            places, logs = self.filters.place[rows], self.logs[rows]
            if len(rows) < 3:
                found.append(places[:0])
                continue
            steps = np.diff(places)
            bend = -2 * np.diff(np.diff(logs) / steps) / (steps[1:] + steps[:-1])
            bend = np.maximum(np.append(bend[0], bend), np.append(bend, bend[-1]))
            near = np.maximum(logs[1:], logs[:-1]) > logs.max() - assumptions.DEPTH
            long = (bend * steps**2 > assumptions.STEP_IN_DEVIATIONS**2) | (
                steps > limit
            )
            found.append((places[:-1] + steps / 2)[near & long & (steps > 1e-3)])
        return Filters.of(*found)
