"""How a shock to ARFIMA errors fades: impulse responses and the half-life."""

from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats, Seed
from fracreg.dynamics.arfima_fit import ArfimaFit
from fracreg.dynamics.arfima_posterior import draw_processes
from fracreg.dynamics.arfima_process import Process

DRAWS = 1000
# Responses are followed row by row up to here, and by their power law beyond.
_LONGEST = 2**17


@dataclass(frozen=True, kw_only=True, eq=False)
class Responses:
    """The errors' response to a unit innovation at lags 0, 1, ..., with its band."""

    estimate: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, kw_only=True)
class HalfLife:
    """Rows until a shock stays under half, with its interval; infinite if never."""

    estimate: float
    lower: float
    upper: float


def impulse_responses(
    fit: ArfimaFit,
    steps: int,
    *,
    alpha: float = 0.05,
    draws: int = DRAWS,
    rng: Seed = 0,
) -> Responses:
    """Responses at lags 0 to ``steps``, with a band from `draw_processes`."""
    paths = np.array(
        [process.responses(steps) for process in draw_processes(fit, draws, rng)]
    )
    estimate = fit.process.responses(steps)
    lower, upper = _interval(paths, estimate, alpha)
    return Responses(estimate=estimate, lower=lower, upper=upper)


def half_life(
    fit: ArfimaFit, *, alpha: float = 0.05, draws: int = DRAWS, rng: Seed = 0
) -> HalfLife:
    """The half-life of a shock, with an interval from `draw_processes`."""
    lives = np.array(
        [rows_to_half(process) for process in draw_processes(fit, draws, rng)]
    )
    estimate = rows_to_half(fit.process)
    lower, upper = _interval(lives, np.array(estimate), alpha)
    return HalfLife(estimate=estimate, lower=float(lower), upper=float(upper))


def d_interval(
    fit: ArfimaFit, *, alpha: float = 0.05, draws: int = DRAWS, rng: Seed = 0
) -> tuple[float, float]:
    """An interval for d that, unlike its standard error, allows for other maxima."""
    orders = np.array([process.d for process in draw_processes(fit, draws, rng)])
    lower, upper = _interval(orders, np.array(fit.process.d), alpha)
    return float(lower), float(upper)


def rows_to_half(process: Process) -> float:
    """The first lag from which the response stays under 1/2 in absolute value.

    Once the ARMA part has died out, the response at lag h is proportional to
    h^(d - 1). So it never stays under half if d > 1, nor if d = 1 and it settles
    at a half or more.
    """
    d = process.d
    if d > 1:
        return np.inf
    slowest = np.abs(np.roots(process.phi)).max(initial=0.5)
    horizon = min(int(20 / (1 - slowest)), 8 * _LONGEST) + 100 + len(process.theta)
    while True:
        size = np.abs(process.responses(horizon))
        if size[-1] < 0.5:
            return float(np.flatnonzero(size >= 0.5)[-1] + 1)
        if d == 1:
            return np.inf
        with np.errstate(over="ignore"):
            crossing = horizon * (2 * size[-1]) ** (1 / (1 - d))
        if horizon >= _LONGEST or (crossing > _LONGEST and horizon >= _LONGEST // 32):
            return float(np.ceil(crossing))
        horizon = int(1.5 * crossing if crossing <= _LONGEST else _LONGEST // 32)


def _interval(draws: Floats, estimate: Floats, alpha: float) -> tuple[Floats, Floats]:
    """Equal tails of the draws, stretched where need be to hold the estimate."""
    ordered = np.sort(draws, axis=0)
    tail = int(alpha / 2 * len(ordered))
    return np.minimum(ordered[tail], estimate), np.maximum(ordered[-1 - tail], estimate)
