"""An ARFIMA process under a seasonal filter, with its responses and half-life."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.dynamics.arfima.process import Process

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

    @property
    def d(self) -> float:
        """The order of integration."""
        return self.process.d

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
