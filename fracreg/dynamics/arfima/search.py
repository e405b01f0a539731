"""The maxima of the exact ARFIMA likelihood at given orders, and its curvature."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import optimize

from fracreg._typing import Bools, Floats
from fracreg.dynamics.arfima.likelihood import Likelihood, Profile
from fracreg.dynamics.arfima.process import Order, Process
from fracreg.dynamics.arfima.whittle import Bands, same_point, whittle_maxima

# The search stays this far inside the stationary and invertible range.
EDGE = 1e-4
# A search ends when a step gains less log-likelihood than this.
ROUGH, FINE = 1e-3, 1e-7
# Log-likelihood by which a point may trail the best and still be worth searching from.
REACH = 6.0
# Steps of the numerical derivatives, in standard errors.
_SLOPE_STEP, _CURVATURE_STEP = 2e-4, 5e-3


@dataclass(frozen=True, eq=False)
class Maximum:
    """A process, with d that of the levels, and its log-likelihood."""

    process: Process
    llf: float


@dataclass(frozen=True, eq=False)
class Search:
    """A likelihood and the range of d, for the levels, on which to maximise it.

    Searches run in coordinates in which the likelihood is nearly quadratic. It falls
    like a logarithm as d nears the stationary edge, and as an autoregressive root
    nears one, so those are stretched. Then Whittle's information sets the units.
    """

    likelihood: Likelihood
    min_d: float
    max_d: float

    @cached_property
    def bands(self) -> Bands:
        """The pooled frequencies of Whittle's likelihood."""
        return Bands.of(self.likelihood.rows.shape[-1])

    @cached_property
    def _power(self) -> Floats:
        return self.bands.power(self.likelihood.rows[-1])

    def box(self, order: Order) -> tuple[Floats, Floats]:
        """The smallest and largest ``Process.point``."""
        partials = np.full(sum(order), 1 - EDGE)
        return np.append(self.min_d, -partials), np.append(self.max_d, partials)

    def on_bound(self, process: Process) -> Bools:
        """Which entries of ``process.point`` lie on the edge of the range."""
        lower, upper = self.box(process.order)
        return np.minimum(process.point - lower, upper - process.point) < EDGE / 10

    def score(self, maximum: Maximum) -> float:
        """Minus half of BIC, but for the terms that all orders share."""
        penalty = np.log(self.likelihood.nobs) / 2
        return float(maximum.llf - penalty * sum(maximum.process.order))

    def ranked(self, maxima: Iterable[Maximum]) -> list[Maximum]:
        """The distinct maxima, the best by BIC first."""
        kept: list[Maximum] = []
        for maximum in sorted(maxima, key=self.score, reverse=True):
            order, point = maximum.process.order, maximum.process.point
            peers = (other.process for other in kept if other.process.order == order)
            if not any(same_point(point, peer.point) for peer in peers):
                kept.append(maximum)
        return kept

    def starts(self, order: Order) -> list[Maximum]:
        """The maxima of Whittle's likelihood with their exact one, the best first."""
        lower, upper = self.box(order)
        shift = np.eye(len(lower))[0] * self.likelihood.difference
        points = whittle_maxima(
            self.bands, self._power, order, lower - shift, upper - shift
        )
        # Whittle's likelihood does not fall at the edges, as the exact one does.
        room = 1 - 1 / self.likelihood.nobs
        points = np.clip(points, -room, room)
        points[:, 0] = np.minimum(points[:, 0], room - 0.5)
        return self.ranked(self.at(point + shift, order) for point in points)

    def at(self, point: Floats, order: Order) -> Maximum:
        """The nearest point within the range; drawn in if it has no likelihood."""
        point = np.clip(point, *self.box(order))
        while True:
            process = Process.from_point(point, order[0])
            llf = self.likelihood.llf(process)
            if llf > -np.inf or np.abs(point[1:]).sum() < EDGE:
                return Maximum(process, llf)
            point[1:] *= 0.99

    def maxima(self, starts: list[Maximum], tolerance: float = ROUGH) -> list[Maximum]:
        """The distinct ends of searches from the starts within reach, the best first.

        Where the best search gained much, the starts are a poor guide: the reach grows.
        """
        found: list[Maximum] = []
        gain = 0.0
        for start in self.ranked(starts):
            if found and self.score(start) + REACH + gain < self.score(found[0]):
                break
            end = self.optimise(start, tolerance)
            if not found or self.score(end) > self.score(found[0]):
                gain = end.llf - start.llf
            found = self.ranked([*found, end])
        return found

    def optimise(self, start: Maximum, tolerance: float) -> Maximum:
        """The nearest maximum, by sequential quadratic programming."""
        order = start.process.order
        lower, upper = self.box(order)
        free = lower < upper
        if not free.any():
            return start
        origin, axes = (
            self._stretch(start.process.point, order),
            self._axes(start.process, free),
        )
        least, most = self._stretch(lower, order), self._stretch(upper, order)
        seen = {np.zeros(free.sum()).tobytes(): start}

        def loss(step: Floats) -> float:
            if step.tobytes() not in seen:
                place = np.clip(origin + axes @ step, least - EDGE / 2, most + EDGE / 2)
                process = self._process(place, order)
                seen[step.tobytes()] = Maximum(process, self.likelihood.llf(process))
            return min(start.llf - seen[step.tobytes()].llf, 1e3)

        def slope(step: Floats) -> Floats:
            nudges = _SLOPE_STEP * np.eye(len(step))
            return (
                np.array([loss(step + nudge) for nudge in nudges]) - loss(step)
            ) / _SLOPE_STEP

        walls = np.vstack([axes[free], -axes[free]])
        room = np.concatenate([(origin - least)[free], (most - origin)[free]])
        end = optimize.minimize(
            loss,
            np.zeros(free.sum()),
            jac=slope,
            method="SLSQP",
            constraints={
                "type": "ineq",
                "fun": lambda step: room + walls @ step,
                "jac": lambda _: walls,
            },
            options={"ftol": tolerance, "maxiter": 100},
        ).x
        place = origin + axes @ end
        process = self._process(np.clip(place, least, most), order)
        inside = ((least <= place) & (place <= most)).all() and end.tobytes() in seen
        llf = seen[end.tobytes()].llf if inside else self.likelihood.llf(process)
        return Maximum(process, llf) if llf > start.llf else start

    def covariance(
        self, process: Process, profile: Profile, free: Bools
    ) -> tuple[Floats, bool]:
        """Of the coefficients, ``process.params`` and the variance, at a maximum.

        It is the inverse of the observed information, put together from the
        curvature of the profile likelihood and the slopes of what was profiled out.
        Only the ``free`` entries of the point vary. Where the curvature is not that of
        a maximum, Whittle's information stands in, and the flag returned is false.
        """
        order = process.order
        origin = self._stretch(process.point, order)
        axes = self._axes(process, free).T

        def values(step: Floats) -> Floats:
            near = self._process(origin + _CURVATURE_STEP * step, order)
            found = self.likelihood.profile(near)
            return np.concatenate(
                [found.coefficients, near.params, [found.sigma2, found.llf]]
            )

        k, size = len(profile.coefficients), len(profile.coefficients) + len(free) + 1
        slopes, bends = np.zeros((len(axes), size)), np.eye(len(axes))
        for i, axis in enumerate(axes):
            up, down = values(axis), values(-axis)
            slopes[i] = (up - down)[:-1] / (2 * _CURVATURE_STEP)
            bends[i, i] = 2 * profile.llf - up[-1] - down[-1]
        for i, j in combinations(range(len(axes)), 2):
            both = (
                2 * profile.llf
                - values(axes[i] + axes[j])[-1]
                - values(-axes[i] - axes[j])[-1]
            )
            bends[i, j] = bends[j, i] = (both - bends[i, i] - bends[j, j]) / 2
        information = bends / _CURVATURE_STEP**2
        peaked = bool((np.linalg.eigvalsh(information) > 0).all())
        weighted = np.linalg.solve(information, slopes) if peaked else slopes
        with np.errstate(over="ignore"):  # the last entry has the data's fourth power
            cov = slopes.T @ weighted
            cov[-1, -1] += 2 * np.square(profile.sigma2) / self.likelihood.nobs
        cov[:k, :k] += profile.sigma2 * profile.inverse_moments
        return cov, peaked

    @property
    def _pole(self) -> float:
        """Where the likelihood vanishes: that of the changes lasts one order longer."""
        return self.likelihood.difference + (self.likelihood.constant is not None) + 0.5

    def _stretch(self, point: Floats, order: Order) -> Floats:
        place, ar = point.copy(), slice(1, 1 + order[0])
        place[0] = -np.log(self._pole - point[0])
        place[ar] = np.arctanh(point[ar])
        return place

    def _process(self, place: Floats, order: Order) -> Process:
        point, ar = place.copy(), slice(1, 1 + order[0])
        point[0] = self._pole - np.exp(-place[0])
        if self.min_d == self.max_d:
            point[0] = self.min_d
        point[ar] = np.tanh(place[ar])
        return Process.from_point(point, order[0])

    def _axes(self, process: Process, free: Bools) -> Floats:
        """Columns that move the free stretched entries by about a standard error."""
        units = np.concatenate(
            [
                [self._pole - process.d],
                1 - process.ar_partials**2,
                np.ones(process.order[1]),
            ]
        )
        information = self.bands.information(process) * np.outer(units, units)
        # The identity keeps a step along a ridge, where roots cancel, within bounds.
        information = (information + np.eye(len(units)))[np.ix_(free, free)]
        return (
            np.eye(len(units))[:, free]
            @ np.linalg.inv(np.linalg.cholesky(information)).T
        )
