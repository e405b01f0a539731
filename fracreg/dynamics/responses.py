"""How a shock to the errors fades: impulse responses and the half-life."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from fracreg._typing import Floats

DRAWS = 1000


class Member(Protocol):
    """One account of how a shock fades."""

    @property
    def d(self) -> float:
        """The order of integration."""

    def responses(self, steps: int) -> Floats:
        """The effect of a unit innovation after 0, 1, ..., ``steps`` rows."""

    def half_life(self) -> float:
        """The first lag from which the response stays under 1/2."""


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally likely dynamics. An estimate is that of ``best``, or else the median."""

    members: Sequence[Member]
    best: Member | None = None

    def responses(self, steps: int, alpha: float) -> Floats:
        """The estimate and the ends of its band at lags 0 to ``steps``: (3, lags)."""
        paths = np.array([member.responses(steps) for member in self.members])
        estimate = self.best.responses(steps) if self.best else _median(paths)
        return np.array([estimate, *_interval(paths, estimate, alpha)])

    @cached_property
    def _lives(self) -> Floats:
        return np.array([member.half_life() for member in self.members])

    @cached_property
    def half_life(self) -> float:
        """The rows until a shock stays under half; infinite if never."""
        return self.best.half_life() if self.best else float(_median(self._lives))

    def half_life_interval(self, alpha: float) -> Floats:
        """The ends of the interval for `half_life`."""
        return _interval(self._lives, np.array(self.half_life), alpha)

    @cached_property
    def orders(self) -> Floats:
        """The d of each member."""
        return np.array([member.d for member in self.members])

    def d_interval(self, alpha: float) -> Floats:
        """An interval for d that, unlike a standard error, allows for other maxima."""
        estimate = self.best.d if self.best else _median(self.orders)
        return _interval(self.orders, np.array(estimate), alpha)


def _median(draws: Floats) -> Floats:
    """One of the draws, so that a count of rows stays whole."""
    return np.asarray(np.sort(draws, axis=0)[len(draws) // 2])


def _interval(draws: Floats, estimate: Floats, alpha: float) -> Floats:
    """Equal tails of the draws, stretched where need be to hold the estimate."""
    ordered = np.sort(draws, axis=0)
    tail = int(alpha / 2 * len(ordered))
    return np.array(
        [np.minimum(ordered[tail], estimate), np.maximum(ordered[-1 - tail], estimate)]
    )
