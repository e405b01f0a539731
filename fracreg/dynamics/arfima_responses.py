"""How a shock to ARFIMA errors fades: impulse responses and the half-life."""

from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats, Seed
from fracreg.dynamics.arfima_fit import ArfimaFit
from fracreg.dynamics.arfima_process import Process
from fracreg.dynamics.arfima_search import EDGE, Maximum
from fracreg.dynamics.arfima_whittle import Bands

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


def draw_processes(fit: ArfimaFit, draws: int, rng: Seed) -> list[Process]:
    """Processes that the data allow, from around every maximum that was found.

    Notes
    -----
    The draws approximate the posterior under flat priors on d and on the partial
    autocorrelations. Each maximum is given a normal distribution with Whittle's
    information, cut to the range of the parameters, and the weight of Laplace's
    approximation. So where the orders or the difference were chosen, the draws
    carry the doubt about that choice; where they were given, they respect them.
    """
    generator = np.random.default_rng(rng)
    specification, bands = fit.specification, Bands.of(fit.nobs)
    least = 0.5 if specification.difference == 1 else specification.min_d
    most = 0.5 if specification.difference == 0 else 1.5
    pool: list[tuple[Floats, int]] = []
    weights = []
    for maximum in (Maximum(fit.process, fit.llf), *fit.others):
        process = maximum.process
        centre = process.point
        free = slice(int(specification.d is not None), None)
        # A flat prior on a range of two has a variance of one third.
        information = bands.information(process)[free, free] + 3 * np.eye(
            len(centre[free])
        )
        root = np.linalg.cholesky(information)
        points = np.tile(centre, (draws, 1))
        points[:, free] += generator.standard_normal(
            (draws, len(root))
        ) @ np.linalg.inv(root)
        inside = (np.abs(points[:, 1:]) < 1 - EDGE / 2).all(axis=-1)
        if specification.d is None:
            inside &= (least <= points[:, 0]) & (points[:, 0] < most)
        points = points[inside] if inside.any() else centre[None]
        pool += [(point, process.order[0]) for point in points]
        volume = np.log(np.sqrt(2 * np.pi) / (2 * np.diag(root))).sum()
        weights.append(np.full(len(points), maximum.llf - fit.llf + volume))
    log_weights = np.concatenate(weights)
    total = np.cumsum(np.exp(log_weights - log_weights.max()))
    picks = np.searchsorted(total, total[-1] * (np.arange(draws) + 0.5) / draws)
    return [Process.from_point(*pool[pick]) for pick in picks]


def _interval(draws: Floats, estimate: Floats, alpha: float) -> tuple[Floats, Floats]:
    """Equal tails of the draws, stretched where need be to hold the estimate."""
    ordered = np.sort(draws, axis=0)
    tail = int(alpha / 2 * len(ordered))
    return np.minimum(ordered[tail], estimate), np.maximum(ordered[-1 - tail], estimate)
