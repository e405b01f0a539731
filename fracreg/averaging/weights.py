"""The posterior weight of each member of the family, and draws from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Accounts, Filters
from fracreg.averaging.family import Members, Seasons

_PRIMES = np.array([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43])


def _lattice(size: int, width: int) -> Floats:
    """Points that fill the unit cube evenly, without randomness: (size, width)."""
    return (np.outer(np.arange(1, size + 1), np.sqrt(_PRIMES[:width])) + 0.5) % 1


def pick(chances: Floats, size: int) -> Ints:
    """Indices that occur in proportion to the chances, without randomness."""
    total = np.cumsum(chances)
    return np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])


@dataclass(frozen=True)
class Weights:
    """Log weights by AR length, long-run filter, seasonal filter and MA polynomial.

    ``moments`` has the autocovariances that each AR polynomial is fitted to, and
    ``size`` is the number of terms that they count as.
    """

    filters: Filters
    seasons: Seasons
    ma: Floats
    moments: Floats
    logs: Floats
    size: float
    max_root: float

    def __add__(self, other: "Weights") -> "Weights":
        return replace(
            self,
            filters=self.filters + other.filters,
            moments=np.concatenate([self.moments, other.moments], axis=1),
            logs=np.concatenate([self.logs, other.logs], axis=1),
        )

    @cached_property
    def _given_filter(self) -> tuple[Floats, Floats]:
        """The probabilities within each long-run filter, and the log of their sum."""
        top = self.logs.max(axis=0).max(axis=(1, 2))
        scaled = np.exp(np.maximum(self.logs - top[:, None, None], -50))
        sums = scaled.sum(axis=0).sum(axis=(1, 2))
        scaled /= sums[:, None, None]
        return scaled, np.log(sums) + top

    @property
    def by_filter(self) -> Floats:
        """The log marginal likelihood of each long-run filter."""
        return self._given_filter[1]

    @cached_property
    def accounts(self) -> Accounts:
        """The posterior over the long-run filters."""
        return Accounts(self.filters, self.by_filter)

    def likely_seasons(self) -> Ints:
        """The seasonal filters that carry weight, or are the best at some order."""
        shares = self._given_filter[0].sum(axis=0).sum(axis=-1)
        overall = special.softmax(self.by_filter) @ shares
        kept = overall > assumptions.SEASONAL_KEPT * overall.max()
        kept[shares.argmax(axis=-1)] = True
        return np.flatnonzero(kept)

    def mean_season(self) -> Seasons:
        """The posterior mean of the seasonal filter at the likeliest period."""
        shares = self._given_filter[0].sum(axis=0).sum(axis=-1)
        shares, seasons = special.softmax(self.by_filter) @ shares, self.seasons
        period = np.bincount(seasons.period, shares * (seasons.period > 1)).argmax()
        shares *= seasons.period == period
        ar, ma = shares @ seasons.ar[:, None], shares @ seasons.ma[:, None]
        return Seasons(np.array([max(period, 1)]), ar, ma, np.ones(1))

    def mean_dynamics(self) -> tuple[Floats, Floats]:
        """The posterior mean of the AR and of the MA polynomial, for each filter."""
        chances = self._given_filter[0]
        by_ma = chances.sum(axis=0)
        acf = np.einsum("lfsm,fsm->fl", self.moments, by_ma / self.moments[0])
        longer = chances.sum(axis=(2, 3))[:0:-1].cumsum(axis=0)[::-1].T
        return self._autoregression(acf, longer, 0 * longer), by_ma.sum(
            axis=1
        ) @ self.ma

    def members(self, size: int, log_weights: Floats | None = None) -> Members:
        """Equally likely members, under these weights of the accounts' cells.

        By default no order has a weight of its own.
        """
        accounts = self.accounts
        logs = accounts.log_weights_given() if log_weights is None else log_weights
        cells = accounts.cells[pick(special.softmax(logs), size)]
        below, above, share = accounts.between(cells)
        nearest, points = (
            np.where(share < 0.5, below, above),
            _lattice(size, len(self.logs)),
        )
        chosen = np.empty(size, dtype=np.intp)
        for at in np.unique(nearest):
            total, rows = np.cumsum(self._given_filter[0][:, at]), nearest == at
            chosen[rows] = np.searchsorted(total, points[rows, 0] * total[-1])
        length, season, ma = np.unravel_index(chosen, self.logs[:, 0].shape)
        moments = self.moments[:, nearest, season, ma].T
        used = (np.arange(len(self.logs) - 1) < length[:, None]).astype(float)
        noise = special.ndtri(points[:, 1:])
        ar = self._autoregression(moments / moments[:, :1], used, noise)
        return Members.of(cells, ar, self.ma[ma], self.seasons[season])

    def _autoregression(self, acf: Floats, used: Floats, noise: Floats) -> Floats:
        """Yule-Walker polynomials, moved by their sampling error and held in bounds.

        ``used`` is the chance that each lag is in the polynomial.
        """
        lag, top = np.arange(noise.shape[-1]), self.max_root
        gram = acf[:, np.abs(lag[:, None] - lag)] + 1e-11 * np.eye(len(lag))
        root = np.linalg.inv(np.linalg.cholesky(gram)) * np.sqrt(used)[..., None]
        scores = (root @ acf[:, 1:, None])[..., 0]
        variance = np.maximum(1 - (scores**2).sum(axis=-1, keepdims=True), 1e-13)
        moved = scores + noise * np.sqrt(variance / self.size)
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
