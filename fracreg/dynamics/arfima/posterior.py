"""Draws of an ARFIMA fit's dynamics, for intervals of whatever depends on them."""

from dataclasses import replace

import numpy as np
from scipy import special, stats

from fracreg._typing import Floats
from fracreg.dynamics.arfima.fit import ArfimaFit, search_for
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.search import EDGE, Maximum, Search
from fracreg.dynamics.arfima.seasonal import Dynamics
from fracreg.dynamics.arfima.whittle import Bands
from fracreg.dynamics.responses import DRAWS, Draws


def draw_dynamics(fit: ArfimaFit, draws: int = DRAWS) -> Draws:
    """Processes that the data allow, from around every maximum that was found.

    Notes
    -----
    The draws approximate the posterior under flat priors on the coefficients, on d
    and on the partial autocorrelations. Each maximum of the restricted likelihood is
    given a normal distribution with Whittle's information, cut to the range of the
    parameters, and the weight of Laplace's approximation. So where the orders or the
    difference were chosen, the draws carry the uncertainty of that choice; where they
    were given, they respect them. They are spread evenly, not at random.
    """
    specification, bands = fit.specification, Bands.of(fit.nobs)
    least = 0.5 if specification.difference == 1 else specification.min_d
    most = 0.5 if specification.difference == 0 else 1.5
    free = slice(int(specification.d is not None), None)
    pool: list[tuple[Floats, int]] = []
    weights = []
    for maximum in restricted_maxima(fit):
        centre = maximum.process.point
        # Whittle's information misses a root nearer to one than the lowest frequency.
        room = 1 - 2 * np.pi / fit.nobs
        seen = np.append(centre[0], np.clip(centre[1:], -room, room))
        process = Process.from_point(seen, maximum.process.order[0])
        information = bands.information(process)[free, free]
        # A flat prior on a range of two has a variance of one third.
        root = np.linalg.cholesky(information + 3 * np.eye(len(information)))
        points = np.tile(centre, (draws, 1))
        points[:, free] += _normal_points(draws, len(root)) @ np.linalg.inv(root)
        points = points[np.argsort(points[:, 0], kind="stable")]
        inside = (np.abs(points[:, 1:]) < 1 - EDGE / 2).all(axis=-1)
        if specification.d is None:
            inside &= (least <= points[:, 0]) & (points[:, 0] < most)
        points = points[inside] if inside.any() else centre[None]
        pool += [(point, maximum.process.order[0]) for point in points]
        volume = np.log(np.sqrt(2 * np.pi) / (2 * np.diag(root))).sum()
        weights.append(np.full(len(points), maximum.llf + volume))
    log_weights = np.concatenate(weights)
    total = np.cumsum(np.exp(log_weights - log_weights.max()))
    picks = np.searchsorted(total, total[-1] * (np.arange(draws) + 0.5) / draws)
    members = [Dynamics(Process.from_point(*pool[pick])) for pick in picks]
    return Draws(members, Dynamics(fit.process))


def _normal_points(count: int, width: int) -> Floats:
    """Halton's points, moved to the standard normal law."""
    if not width:
        return np.empty((count, 0))
    cube = stats.qmc.Halton(width, scramble=False).random(count + 1)[1:]
    return np.asarray(special.ndtri(cube))


def restricted_maxima(fit: ArfimaFit) -> list[Maximum]:
    """Where the fit's maxima move when the coefficients are integrated out.

    A fitted mean or trend takes up slow swings of the errors, so the likelihood that
    is maximised over it leans to a low d. The restricted likelihood does not.
    """
    specification = fit.specification
    processes = [fit.process, *(other.process for other in fit.others)]

    def restricted(difference: int) -> Search:
        search = search_for(fit.y, fit.x, specification, difference)
        likelihood = search.likelihood if difference else search.likelihood.of_changes()
        return replace(search, likelihood=likelihood.restricted(fit.x))

    def optimised(search: Search, starts: list[Process]) -> list[Maximum]:
        return search.maxima([search.at(start.point, start.order) for start in starts])

    def at_seam(maximum: Maximum) -> bool:
        return abs(maximum.process.d - 0.5) < 2 * EDGE

    if specification.difference is not None or specification.d is not None:
        return optimised(restricted(fit.difference), processes)
    # A search that ends at d = 1/2 goes on from the other side.
    levels, changes = restricted(0), restricted(1)
    below = optimised(levels, [process for process in processes if process.d < 0.5])
    starts = [process for process in processes if process.d >= 0.5]
    above = optimised(changes, starts + [m.process for m in below if at_seam(m)])
    below = levels.ranked(
        below + optimised(levels, [m.process for m in above if at_seam(m)])
    )
    best = max(below + above, key=levels.score)
    return [m for m in below + above if m is best or not at_seam(m)]
