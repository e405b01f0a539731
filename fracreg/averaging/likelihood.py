"""Weigh the orders d and the short-run family on the cosine terms of one series.

With squared terms I_j, a spectrum s^2 f_j and N terms, the likelihood with s
integrated out is Whittle's: -N/2 log(sum I_j / f_j) - 1/2 sum log f_j. Orders, MA
polynomials and seasonal filters lie on grids. Given those, the AR coefficients are
a linear regression, and are integrated out by Laplace's rule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, special

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import bins, cosine_frequencies
from fracreg.averaging.family import (
    Members,
    Seasons,
    ar_weights,
    moving_averages,
    squared_gain,
)
from fracreg.kernels.batches import batches

LogPrior = Callable[[Floats], Floats]
# The first grid of orders, which `refine` halves. It holds 0, 1/2 and 1 exactly.
_FIRST_STEP = 0.25
_PRIMES = np.array([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43])


def _lattice(size: int, width: int) -> Floats:
    """Points that fill the unit cube evenly, without randomness: (size, width)."""
    return (np.outer(np.arange(1, size + 1), np.sqrt(_PRIMES[:width])) + 0.5) % 1


def pick(chances: Floats, size: int) -> Ints:
    """Indices that occur in proportion to the chances, without randomness."""
    total = np.cumsum(chances)
    return np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])


class Likelihood:
    """The likelihood of squared cosine terms ``power``.

    ``counts`` is the share of each term that the regressors have left, and
    ``trust`` the power to which the likelihood of a long sample is raised.
    """

    def __init__(
        self, power: Floats, counts: Floats, seasons: Seasons, max_root: float
    ) -> None:
        self.power, self.counts = power, counts
        self.seasons, self.max_root = seasons, max_root
        self.nobs, self.size = len(power), float(counts.sum())
        self.trust = min(1.0, (assumptions.TRUSTED_ROWS / self.nobs) ** 0.5)
        starts, each = bins(self.nobs)[0], cosine_frequencies(self.nobs)
        self._binned = np.empty((len(seasons), len(starts)))
        self._jacobian = np.empty(len(seasons))
        for rows in batches(len(seasons), self.nobs):
            gains = seasons[rows].squared_gain(each)
            self._binned[rows] = np.add.reduceat(power / gains, starts, axis=-1)
            self._jacobian[rows] = -np.log(gains) @ counts / 2
        self._counts = np.add.reduceat(counts, starts)
        self._fill(np.diff(starts, append=self.nobs) - self._counts)

    def _fill(self, lost: Floats) -> None:
        """Account for the terms that the regressors have used up.

        Those near frequency zero, where an AR spectrum is 1 / ar(1)^2, stay out.
        The others, at the seasons, take the mean power of the bins around them.
        """
        low = 2 * int(np.argmax(lost < 0.5)) + 4
        self._lost, lost[:low] = float(lost[:low].sum()) - 0.5, 0
        around = ndimage.correlate1d(
            np.vstack([self._binned, self._counts]), np.ones(7)
        )
        self._binned += lost * around[:-1] / np.maximum(around[-1], 1)
        self._counts += lost

    def of(self, log_spectra: Floats) -> tuple[Floats, Floats]:
        """The log likelihood of each spectrum, and the variance of its shocks."""
        variance = np.exp(-log_spectra) @ self.power / self.size
        return -(self.size * np.log(variance) + log_spectra @ self.counts) / 2, variance

    def first_look(self, d: float | None = None) -> "Weights":
        """Weights on coarse grids, or at one known order."""
        low, high = assumptions.ORDERS
        orders = np.arange(low, high + _FIRST_STEP / 2, _FIRST_STEP)
        every = np.arange(len(self.seasons))
        return self._weigh(orders if d is None else np.array([d]), every, coarse=True)

    def on_full_grids(self, first: "Weights") -> "Weights":
        """Weights on every MA polynomial, for the seasonal filters that are likely."""
        return self._weigh(first.orders, first.likely_seasons())

    def refine(
        self, found: "Weights", log_prior: LogPrior = np.zeros_like
    ) -> "Weights":
        """Halve the step between orders near the peak, to about the error of d."""
        step = _FIRST_STEP
        while len(found.orders) > 1 and step > 1.5 / np.sqrt(self.trust * self.size):
            step /= 2
            logs = found.by_order + log_prior(found.orders)
            near = found.orders[logs > logs.max() - 10]
            new = np.setdiff1d([near - step, near + step], found.orders)
            new = new[(new > found.orders[0]) & (new < found.orders[-1])]
            if len(new):
                found = found.join(self._weigh(new, found.seasons))
        return found

    def _weigh(
        self, orders: Floats, seasons: Ints, *, coarse: bool = False
    ) -> "Weights":
        ma, ma_prior = moving_averages(self.max_root, coarse=coarse)
        ar_prior, (_, frequency, log_gain) = ar_weights(self.nobs), bins(self.nobs)
        lags, shapes = np.arange(len(ar_prior)), squared_gain(ma, frequency)
        filtered = (
            np.exp(2 * np.outer(orders, log_gain))[:, None] * self._binned[seasons]
        )
        cosines = np.cos(np.outer(lags, frequency))[:, :, None] / shapes.T
        moments = filtered.reshape(-1, len(frequency)) @ cosines
        moments = moments.reshape(len(lags), len(orders), len(seasons), len(ma))
        moments[0] *= 1 + 1e-12
        logs = self._autoregressions(moments)
        logs += (self._counts @ log_gain) * orders[:, None, None]
        logs += self._jacobian[seasons, None] - np.log(shapes) @ self._counts / 2
        logs *= self.trust * self.size / self._counts.sum()
        laplace = assumptions.AR_DENSITY * np.sqrt(2 * np.pi / (self.trust * self.size))
        logs += np.log(ar_prior * laplace**lags)[:, None, None, None]
        logs += np.log(np.outer(self.seasons.weight[seasons], ma_prior))
        return Weights(self, orders, seasons, ma, moments, logs)

    def _autoregressions(self, moments: Floats) -> Floats:
        """The log likelihood of the best AR polynomial of each length.

        Schur's recursion gives the partial autocorrelations k and the variance
        v_p = v_(p-1) (1 - k^2). A root stays under max_root = 1 / x if ar(x) >= 0
        and ar(1) >= (1 - max_root)^2. Both bounds are linear in the coefficients,
        so one that is passed by c adds c^2 / spread to the variance. Over all
        frequencies log |ar| sums to zero, so only the terms missing at each end count.
        """
        logs, variance = np.empty_like(moments), moments[0]
        size = self._counts.sum()
        logs[0] = -size / 2 * np.log(variance)
        upper, lower = moments[1:], moments[:-1]
        x, least = 1 / self.max_root, (1 - self.max_root) ** 2
        at_x = reversed_at_x = at_one = at_minus_one = np.ones(())
        spread_x = spread_one = cross = np.zeros(())
        for p in range(1, len(moments)):
            a, b, inverse = x * reversed_at_x, at_one, 1 / variance
            spread_x, cross = spread_x + a * a * inverse, cross + a * b * inverse
            spread_one = spread_one + b * b * inverse
            k = upper[0] * inverse
            upper, lower = upper[1:] - k * lower[1:], lower[:-1] - k * upper[:-1]
            at_x, reversed_at_x, at_one = at_x - k * a, a - k * at_x, b - k * b
            at_minus_one = at_minus_one * (1 - (-1) ** p * k)
            variance = np.maximum(variance * (1 - k * k), 1e-13 * moments[0])
            pull = np.minimum(at_x, 0) / spread_x
            shortfall = np.minimum(at_one - least, 0)
            loss = np.maximum(pull * at_x, shortfall * shortfall / spread_one)
            logs[p] = -size / 2 * np.log(variance + loss)
            logs[p] -= self._lost * np.log(np.maximum(at_one - pull * cross, least))
            logs[p] -= np.log(np.maximum(at_minus_one, least)) / 2
        return logs


@dataclass(frozen=True)
class Weights:
    """Log weights with axes (AR length, order, seasonal filter, MA polynomial).

    ``seasons`` are rows of the likelihood's filters, and ``moments`` has the
    autocovariances that each AR polynomial is fitted to.
    """

    likelihood: Likelihood
    orders: Floats
    seasons: Ints
    ma: Floats
    moments: Floats
    logs: Floats

    @cached_property
    def _scaled(self) -> tuple[Floats, Floats]:
        top = self.logs.max(axis=0).max(axis=(1, 2))
        return np.exp(np.maximum(self.logs - top[:, None, None], -50)), top

    @cached_property
    def by_order(self) -> Floats:
        """The log of the summed weights at each order."""
        scaled, top = self._scaled
        logs: Floats = np.log(scaled.sum(axis=0).sum(axis=(1, 2))) + top
        return logs

    @property
    def widths(self) -> Floats:
        """The share of the flat prior on d that each order stands for."""
        if len(self.orders) == 1:
            return np.ones(1)
        widths: Floats = np.gradient(self.orders) / np.ptp(self.orders)
        return widths

    def likely_seasons(self) -> Ints:
        """The seasonal filters that carry weight, or are the best at some order."""
        shares = self._scaled[0].sum(axis=0).sum(axis=-1)
        shares /= shares.sum(axis=-1, keepdims=True)
        overall = special.softmax(self.by_order) @ shares
        kept = overall > 1e-3 * overall.max()
        kept[shares.argmax(axis=-1)] = True
        return np.flatnonzero(kept)

    def join(self, other: "Weights") -> "Weights":
        """The weights on the orders of both."""
        orders = np.concatenate([self.orders, other.orders])
        at = orders.argsort()
        moments = np.concatenate([self.moments, other.moments], axis=1)[:, at]
        logs = np.concatenate([self.logs, other.logs], axis=1)[:, at]
        return Weights(
            self.likelihood, orders[at], self.seasons, self.ma, moments, logs
        )

    def members(self, size: int, short_memory: float = 0.0) -> Members:
        """Equally likely members; ``short_memory`` is a prior chance of d = 0."""
        prior = (1 - short_memory) * self.widths + short_memory * (self.orders == 0)
        chances = special.softmax(self.by_order + np.log(prior))
        return self.members_at(pick(chances, size))

    def members_at(self, order: Ints) -> Members:
        """A likely member at each of these positions in ``orders``."""
        points = _lattice(len(order), len(self.logs))
        cells = np.empty(len(order), dtype=np.intp)
        for at in np.unique(order):
            total, rows = np.cumsum(self._scaled[0][:, at]), order == at
            cells[rows] = np.searchsorted(total, points[rows, 0] * total[-1])
        length, season, ma = np.unravel_index(cells, self.logs[:, 0].shape)
        moments = self.moments[:, order, season, ma].T
        noise = special.ndtri(points[:, 1:])
        ar = self._autoregression(moments / moments[:, :1], length, noise)
        seasons = self.likelihood.seasons[self.seasons[season]]
        return Members(self.orders[order], ar, self.ma[ma], seasons)

    def _autoregression(self, acf: Floats, length: Ints, noise: Floats) -> Floats:
        """Yule-Walker polynomials, moved by their sampling error and held in bounds."""
        likelihood, lag = self.likelihood, np.arange(noise.shape[-1])
        used, unit = lag < length[:, None], np.eye(len(lag))
        gram = acf[:, np.abs(lag[:, None] - lag)] + 1e-11 * unit
        gram = np.where(used[:, None] & used[:, :, None], gram, unit)
        root = np.linalg.inv(np.linalg.cholesky(gram)) * used[:, None]
        scores = (root @ acf[:, 1:, None])[..., 0]
        variance = np.maximum(1 - (scores**2).sum(axis=-1, keepdims=True), 1e-13)
        moved = scores + noise * np.sqrt(
            variance / (likelihood.trust * likelihood.size)
        )
        top = likelihood.max_root
        slopes = root @ np.array([1 / top, 1.0]) ** (lag[:, None] + 1)
        excess = (moved[:, None] @ slopes)[:, 0] - [1, 1 - (1 - top) ** 2]
        moved -= _shortest_move(slopes, excess)
        ar = np.column_stack([np.ones(len(acf)), -(moved[:, None] @ root)[:, 0]])
        explosive = ~_is_stable(ar)
        ar[explosive, 1:] = -(scores[:, None] @ root)[explosive, 0]
        return ar


def _shortest_move(slopes: Floats, excess: Floats) -> Floats:
    """The shortest m for which m @ slopes is at least the excess over both bounds."""
    gram = np.swapaxes(slopes, 1, 2) @ slopes
    gram += (1e-9 * gram + 1e-100) * np.eye(2)
    single = np.maximum(excess, 0) / np.diagonal(gram, axis1=1, axis2=2)
    single *= np.eye(2)[(single * excess).argmax(axis=-1)]
    both = np.linalg.solve(gram, excess[..., None])[..., 0]
    multipliers = np.where((both > 0).all(axis=-1, keepdims=True), both, single)
    move: Floats = (slopes @ multipliers[..., None])[..., 0]
    return move


def _is_stable(ar: Floats) -> Bools:
    """Whether every partial autocorrelation of each polynomial is under one."""
    stable = np.ones(len(ar), dtype=bool)
    while ar.shape[-1] > 1:
        stable &= np.abs(ar[:, -1]) < 1
        k = np.where(stable, ar[:, -1], 0)[:, None]
        ar = ((ar - k * ar[:, ::-1]) / (1 - k * k))[:, :-1]
    return stable
