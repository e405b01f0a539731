"""How a shock to the errors fades: impulse responses and the half-life."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.dynamics.arfima.process import Process

DRAWS = 1000
# Responses are followed row by row up to here, and by their power law beyond.
_LONGEST = 2**17


@dataclass(frozen=True)
class Season:
    """The filter (1 + ma L^period) / (1 - ar L^period), started from zeros."""

    period: int = 1
    ar: float = 0.0
    ma: float = 0.0

    @property
    def inverse(self) -> "Season":
        """The filter that undoes this one."""
        return Season(self.period, -self.ma, -self.ar)

    def __call__(self, x: Floats) -> Floats:
        """Filter the rows of x."""
        if not (x.size and (self.ar or self.ma)):
            return x
        rows, nobs = x.shape[:-1], x.shape[-1]
        padded = np.pad(x, [(0, 0)] * len(rows) + [(0, -nobs % self.period)])
        folded = padded.reshape(*rows, -1, self.period)
        filtered = signal.lfilter([1, self.ma], [1, -self.ar], folded, axis=-2)
        return np.asarray(filtered.reshape(padded.shape)[..., :nobs])


@dataclass(frozen=True, eq=False)
class Dynamics:
    """An ARFIMA process, passed through a seasonal filter."""

    process: Process
    season: Season = Season()

    def responses(self, steps: int) -> Floats:
        """The effect of a unit innovation after 0, 1, ..., ``steps`` rows."""
        return self.season(self.process.responses(steps))

    def half_life(self) -> float:
        """The first lag from which the response stays under 1/2 in absolute value.

        Once the short run has died out, the response at lag h is proportional to
        h^(d - 1). So it never stays under half if d > 1, nor if d = 1 and it settles
        at a half or more.
        """
        process, season, d = self.process, self.season, self.process.d
        if d > 1:
            return np.inf
        slowest = np.abs(np.roots(process.phi)).max(initial=0.5)
        span = max(1 / (1 - slowest), season.period / (1 - abs(season.ar)))
        horizon = min(int(20 * span), 8 * _LONGEST) + 100 + len(process.theta)
        while True:
            size = np.abs(self.responses(horizon))
            if size[-1] < 0.5:
                return float(np.flatnonzero(size >= 0.5)[-1] + 1)
            if d == 1:
                return np.inf
            with np.errstate(over="ignore"):
                crossing = horizon * (2 * size[-1]) ** (1 / (1 - d))
            far = crossing > _LONGEST
            if horizon >= _LONGEST or (far and horizon >= _LONGEST // 32):
                return float(np.ceil(crossing))
            horizon = int(_LONGEST // 32 if far else 1.5 * crossing)


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally likely dynamics. An estimate is that of ``best``, or else the median."""

    members: Sequence[Dynamics]
    best: Dynamics | None = None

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
        return np.array([member.process.d for member in self.members])

    def d_interval(self, alpha: float) -> Floats:
        """An interval for d that, unlike a standard error, allows for other maxima."""
        estimate = self.best.process.d if self.best else _median(self.orders)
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
