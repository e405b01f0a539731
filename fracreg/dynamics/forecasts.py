"""One distribution of future paths, for every family: its sums, levels and draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.kernels.batches import batches

# Where no formula gives a quantile, this many paths do, from a fixed seed.
_PATHS = 4096
# The work of a path grows with the square of its length.
MAX_SIMULATED_STEPS = 2000


def next_generators(forward: Floats, backward: Floats) -> tuple[Floats, Floats]:
    """The generators of `Paths` once the first step is known, by Schur's algorithm."""
    forward, backward = forward[..., :-1], backward[..., 1:]
    first = backward[..., :1]
    rho = first / np.where(first == 0, 1, forward[..., :1])
    rest = np.sqrt(1 - rho**2)
    return (forward - rho * backward) / rest, (backward - rho * forward) / rest


def mixture_quantile(
    centres: Floats, scales: Floats, dof: float, chance: float
) -> Floats:
    """A quantile of each column's mixture of equally likely Student distributions."""
    if chance > 0.5:  # a small tail keeps its digits
        return -mixture_quantile(-centres, scales, dof, 1 - chance)
    dof = min(dof, 1e15)
    own = centres + scales * special.stdtrit(dof, chance)
    if len(own) == 1:
        return np.asarray(own[0])
    height = 1 / (np.sqrt(dof) * special.beta(0.5, dof / 2) * scales)
    # Newton's steps, and halves of the bracket where they would leave it.
    lower, upper, point = own.min(axis=0), own.max(axis=0), own.mean(axis=0)
    for _ in range(60):
        z = (point - centres) / scales
        gap = special.stdtr(dof, z).mean(axis=0) - chance
        settled = np.abs(gap) <= 1e-9 * chance
        if settled.all():
            break
        lower = np.where(gap < 0, point, lower)
        upper = np.where(gap > 0, point, upper)
        density = height * np.exp(-(dof + 1) / 2 * np.log1p(z**2 / dof))
        with np.errstate(all="ignore"):
            trial = point - gap / density.mean(axis=0)
        inside = (lower < trial) & (trial < upper)
        point = np.where(settled, point, np.where(inside, trial, (lower + upper) / 2))
    return np.asarray(point)


@dataclass(frozen=True, eq=False)
class Paths:
    """Equally likely Student distributions of the next values; normal by default.

    Attributes
    ----------
    centres : ndarray
        The expected path under each member, (members, steps).
    forward, backward : ndarray
        (members, shocks, steps). Each kind of shock adds F F' - B B' to the covariance
        of the steps, where F and B are lower triangular Toeplitz matrices with these
        first columns. After an endless past, F holds the responses and B is zero.
    gradient : ndarray
        What each independent error of the estimates adds to the path,
        (members, errors, steps).
    shocks : ndarray, optional
        Standardised shocks to draw from, in place of normal ones.
    """

    centres: Floats
    forward: Floats
    backward: Floats
    gradient: Floats
    dof: float = np.inf
    shocks: Floats | None = None

    @classmethod
    def from_responses(cls, mean: Floats, responses: Floats) -> "Paths":
        """One normal distribution; ``responses`` has a row for each unit shock."""
        zeros = np.zeros((1, *responses.shape))
        return cls(mean[None], responses[None], zeros, zeros[:, :0])

    @classmethod
    def mixed(cls, parts: Sequence["Paths"]) -> "Paths":
        """The members of all parts."""
        most = max(part.gradient.shape[1] for part in parts)
        rows = [
            (p.centres, p.forward, p.backward, _padded(p.gradient, most)) for p in parts
        ]
        centres, forward, backward, gradient = map(np.vstack, zip(*rows, strict=True))
        return cls(centres, forward, backward, gradient, parts[0].dof, parts[0].shocks)

    def filtered(self, apply: Callable[[Floats], Floats]) -> "Paths":
        """The paths after a causal linear filter of the last axis, from zeros."""
        parts = ("centres", "forward", "backward", "gradient")
        centres, forward, backward, gradient = (apply(vars(self)[p]) for p in parts)
        return Paths(centres, forward, backward, gradient, self.dof, self.shocks)

    def cumulative(self) -> "Paths":
        """The sums from the first step to each."""
        return self.filtered(lambda rows: rows.cumsum(axis=-1))

    @cached_property
    def scales(self) -> Floats:
        """The scale of each member at each step."""
        shocks = (self.forward**2 - self.backward**2).sum(axis=1).cumsum(axis=-1)
        return np.asarray(np.sqrt(shocks + (self.gradient**2).sum(axis=1)))

    @property
    def mean(self) -> Floats:
        """The mean at each step."""
        return np.asarray(self.centres.mean(axis=0))

    @property
    def deviation(self) -> Floats:
        """The standard deviation, within and between the members."""
        within = np.mean(self.scales**2, axis=0) / (1 - 2 / self.dof)
        return np.asarray(np.sqrt(within + self.centres.var(axis=0)))

    def quantile(self, chance: float) -> Floats:
        """The value under which each step falls with this chance."""
        if self.shocks is None:
            return mixture_quantile(self.centres, self.scales, self.dof, chance)
        # Steps too far off to be simulated keep the shape of the last that is.
        mean, deviation, near = self.mean, self.deviation, self.draws.shape[-1]
        z = (_between(self.draws, chance) - mean[:near]) / deviation[:near]
        return np.asarray(mean + deviation * np.pad(z, (0, len(mean) - near), "edge"))

    @cached_property
    def draws(self) -> Floats:
        """The paths from which quantiles without a formula are read."""
        near = self.filtered(lambda rows: rows[..., :MAX_SIMULATED_STEPS])
        return near.simulate(_PATHS, np.random.default_rng(0))

    def simulate(self, count: int, rng: np.random.Generator) -> Floats:
        """Paths, one a row. Equal seeds give a system's series the same shocks."""
        members, kinds, steps = self.forward.shape
        each = -(-count // members)
        paths = np.empty((members, each, steps))
        for some in batches(members, kinds * steps**2 // 20 + 1):
            shape = (some.stop - some.start, each, kinds * steps)
            pool = self.shocks
            e = rng.standard_normal(shape) if pool is None else rng.choice(pool, shape)
            paths[some] = e @ _factor(self.forward[some], self.backward[some])
        errors = rng.standard_normal((members, each, self.gradient.shape[1]))
        paths += errors @ self.gradient
        if np.isfinite(self.dof):
            paths *= np.sqrt(self.dof / rng.chisquare(self.dof, (members, each, 1)))
        paths += self.centres[:, None]
        return paths.reshape(-1, steps)[rng.permutation(members * each)[:count]]


def _padded(gradient: Floats, rows: int) -> Floats:
    members, own, steps = gradient.shape
    return np.hstack([gradient, np.zeros((members, rows - own, steps))])


def _factor(forward: Floats, backward: Floats) -> Floats:
    """The effect of each kind of shock, at each step, on every step."""
    members, kinds, steps = forward.shape
    effects = np.zeros((members, kinds, steps, steps))
    for step in range(steps):
        effects[:, :, step, step:] = forward
        forward, backward = next_generators(forward, backward)
    return effects.reshape(members, -1, steps)


def _between(draws: Floats, chance: float) -> Floats:
    return np.asarray(np.quantile(draws, chance, axis=0))


@dataclass(frozen=True, eq=False)
class Exponential:
    """The paths of exp(rate z) - offset, or their sums, for the ``logs`` z.

    Under a Student distribution the mean of an exponential is infinite, so its
    moments are those of normal members with the same variances.
    """

    logs: Paths
    rate: float = 1.0
    offset: float = 0.0
    summed: bool = False

    def cumulative(self) -> "Exponential":
        """The sums from the first step to each."""
        return replace(self, summed=True)

    def _levels(self, logs: Floats) -> Floats:
        with np.errstate(over="ignore"):
            levels = np.exp(self.rate * logs) - self.offset
        return np.asarray(levels.cumsum(axis=-1) if self.summed else levels)

    @property
    def _variances(self) -> Floats:
        return np.asarray(self.logs.scales**2 / (1 - 2 / self.logs.dof))

    @cached_property
    def _draws(self) -> Floats:
        return self._levels(self.logs.draws)

    @property
    def mean(self) -> Floats:
        """The mean at each step, which lies above the exponential of the logs' mean."""
        logs = self.logs
        if logs.shocks is not None:
            return np.asarray(self._draws.mean(axis=0))
        means = self._levels(logs.centres + self.rate * self._variances / 2)
        return np.asarray(means.mean(axis=0))

    @property
    def deviation(self) -> Floats:
        """The standard deviation at each step."""
        if self.summed or self.logs.shocks is not None:
            return np.asarray(self._draws.std(axis=0))
        variances = self.rate**2 * self._variances
        with np.errstate(over="ignore", invalid="ignore"):
            means = np.exp(self.rate * self.logs.centres + variances / 2)
            within = np.mean(means**2 * np.expm1(variances), axis=0)
            return np.asarray(np.sqrt(within + means.var(axis=0)))

    def quantile(self, chance: float) -> Floats:
        """The value under which each step falls with this chance."""
        if self.summed:
            return _between(self._draws, chance)
        return self._levels(self.logs.quantile(chance))

    def simulate(self, count: int, rng: np.random.Generator) -> Floats:
        """Paths, one a row."""
        return self._levels(self.logs.simulate(count, rng))


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values with their standard errors, which have ``dof`` degrees of freedom."""

    mean: Floats
    deviation: Floats
    dof: float = np.inf

    def quantile(self, chance: float) -> Floats:
        """An end of each value's interval."""
        return mixture_quantile(self.mean[None], self.deviation[None], self.dof, chance)
