"""The choice of an ARFIMA model's orders, and between levels and differences."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracreg.dynamics.arfima.process import Order, Process
from fracreg.dynamics.arfima.search import EDGE, FINE, REACH, ROUGH, Maximum, Search

# Maxima this near in log-likelihood lie in one 95% likelihood-ratio interval for d.
CLOSE = 1.92


@dataclass(frozen=True, kw_only=True, eq=False)
class Selection:
    """The best maximum, the search that found it, and what it beat.

    ``table`` holds the best maximum of each order. ``others`` holds the other maxima
    found, of any order or difference, with likelihoods on the scale of the best.
    ``past_edge`` says that d would rise past the stationary range if it could.
    """

    search: Search
    best: Maximum
    table: tuple[Maximum, ...]
    others: tuple[Maximum, ...]
    past_edge: bool
    reason: str


def select(search: Search, orders: Sequence[Order], reason: str) -> Selection:
    """The best model by BIC, at one difference."""
    starts = _starts(search, orders)
    return _complete(search, starts, search.maxima(starts), reason)


def select_difference(
    levels: Search, changes: Search, orders: Sequence[Order]
) -> Selection:
    """The best model by BIC, in levels or in differences.

    The two likelihoods are of different data. But a stationary model also gives the
    changes a likelihood, and that one runs smoothly through d = 1/2. The best model
    of each side is judged by it.
    """
    level_starts, change_starts = _starts(levels, orders), _starts(changes, orders)
    level_maxima = levels.maxima(level_starts)
    bridge = _bridge(levels)
    below = bridge.optimise(_moved(level_maxima[0], bridge), ROUGH)
    if _at_top(bridge, below):
        change_starts.append(_moved(below, changes))
    change_maxima = changes.maxima(change_starts)
    above = change_maxima[0]
    lead = 2 * (changes.score(above) - bridge.score(below))
    if _overdifferenced(changes, above) or lead <= 0:
        reason = "The levels are fitted: " + (
            "the best model of the differences only undoes the differencing."
            if _overdifferenced(changes, above)
            else f"the best model with d under 0.5 wins by {-lead:.1f} in BIC."
        )
        chosen = _complete(levels, level_starts, level_maxima, reason)
        offset = level_maxima[0].llf - below.llf
        across = [
            Maximum(maximum.process, maximum.llf + offset)
            for maximum in change_maxima
            if not _overdifferenced(changes, maximum)
        ]
    else:
        reason = "The differences are fitted: " + (
            "a stationary model pushes d to 0.5, the most that it allows."
            if _at_top(bridge, below)
            else f"the best model with d over 0.5 wins by {lead:.1f} in BIC."
        )
        chosen = _complete(changes, change_starts, change_maxima, reason)
        near = level_maxima[1:] if lead < 2 * REACH else []
        found = bridge.maxima([below, *(_moved(maximum, bridge) for maximum in near)])
        across = [maximum for maximum in found if not _at_top(bridge, maximum)]
    return replace(chosen, others=(*chosen.others, *across))


def _starts(search: Search, orders: Sequence[Order]) -> list[Maximum]:
    return [start for order in orders for start in search.starts(order)]


def _complete(
    search: Search, starts: list[Maximum], found: list[Maximum], reason: str
) -> Selection:
    """Give every order a maximum, and settle the best and its close rivals."""
    orders = sorted({start.process.order for start in starts})
    for order in orders:
        if not _of_order(found, order):
            found = [*found, search.optimise(_of_order(starts, order)[0], ROUGH)]
        # More terms cannot fit worse: if they seem to, a maximum has been missed.
        nested = max(
            (m for m in found if np.less_equal(m.process.order, order).all()),
            key=lambda maximum: maximum.llf,
        )
        if nested.process.order != order:
            found = [*found, search.optimise(_padded(nested, order), ROUGH)]
    found = search.ranked(found)
    close = [
        m
        for m in _of_order(found, found[0].process.order)
        if m.llf > found[0].llf - CLOSE
    ]
    rest = [maximum for maximum in found if maximum not in close]
    found = search.ranked(
        [*(search.optimise(maximum, FINE) for maximum in close), *rest]
    )
    return Selection(
        search=search,
        best=found[0],
        table=tuple(_of_order(found, order)[0] for order in orders),
        others=tuple(found[1:]),
        past_edge=_past_edge(search, found[0]),
        reason=reason,
    )


def _past_edge(search: Search, best: Maximum) -> bool:
    """Whether d is where it is because the likelihood vanishes at the stationary edge.

    The likelihood of the changes does not vanish, and would then rise to the edge.
    It frees the mean, though. So for a model without one, ask also whether the fall,
    log(room) / 2, bends the likelihood more than the data do, by n pi^2 / 6.
    """
    if search.min_d == search.max_d:
        return False
    likelihood, bridge = search.likelihood, _bridge(search)
    room = search.max_d - best.process.d
    no_mean = len(bridge.likelihood.rows) > len(likelihood.rows)
    if no_mean and likelihood.nobs * (np.pi * room) ** 2 < 3:
        return True
    return _at_top(search, best) or _at_top(
        bridge, bridge.optimise(_moved(best, bridge), ROUGH)
    )


def _of_order(maxima: list[Maximum], order: Order) -> list[Maximum]:
    """The maxima of one order, the highest first."""
    own = (maximum for maximum in maxima if maximum.process.order == order)
    return sorted(own, key=lambda maximum: -maximum.llf)


def _padded(maximum: Maximum, order: Order) -> Maximum:
    """The same process, written with more terms."""
    process = maximum.process
    p, q = np.subtract(order, process.order)
    ar, ma = np.pad(process.ar_partials, (0, p)), np.pad(process.ma_partials, (0, q))
    return Maximum(Process(process.d, ar, ma), maximum.llf)


def _bridge(search: Search) -> Search:
    return replace(search, likelihood=search.likelihood.of_changes())


def _moved(maximum: Maximum, search: Search) -> Maximum:
    return search.at(maximum.process.point, maximum.process.order)


def _at_top(search: Search, maximum: Maximum) -> bool:
    return maximum.process.d > search.max_d - EDGE


def _overdifferenced(changes: Search, maximum: Maximum) -> bool:
    """Whether d is down at 1/2, or an MA root of one cancels the difference."""
    process = maximum.process
    nearest = np.abs(np.roots(process.theta) - 1).min(initial=1.0)
    cancels = nearest < max(2 * EDGE, 1 / changes.likelihood.nobs)
    return bool(cancels or process.d < changes.min_d + EDGE)
