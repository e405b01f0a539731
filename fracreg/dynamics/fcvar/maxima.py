"""List the maxima that a search found, and say which was taken and why."""

from dataclasses import dataclass, replace

import numpy as np

from fracreg.dynamics.fcvar.model import HIGHEST_ORDER, LOWEST_ORDER, Specification
from fracreg.dynamics.fcvar.search import SAME_MAXIMUM, Optima, rival_margin


@dataclass(frozen=True, kw_only=True)
class Maximum:
    """A point at which one or more searches ended.

    Attributes
    ----------
    starts : int
        How many searches ended here.
    on_bound : tuple of str
        The estimated orders, "d" or "b", that lie on an end of their range.
    taken : bool
        Whether this is the estimate.
    """

    d: float
    b: float
    llf: float
    starts: int
    converged: bool
    on_bound: tuple[str, ...]
    taken: bool


def list_maxima(
    optima: Optima, taken: int, spec: Specification, width: int
) -> tuple[Maximum, ...]:
    """The distinct ends of the first sample's searches, highest first."""
    d, b, _ = spec.unpack(optima.points[0], width)
    llf = optima.llf[0]
    found: list[Maximum] = []
    for at in sorted(range(len(llf)), key=lambda i: (i != taken, -llf[i])):
        for place, known in enumerate(found):
            gaps = known.d - d[at], known.b - b[at], known.llf - llf[at]
            if np.abs(gaps).max() < SAME_MAXIMUM:
                found[place] = replace(known, starts=known.starts + 1)
                break
        else:
            orders = {"d": float(d[at]), "b": float(b[at])}
            inside = {k: LOWEST_ORDER < v < HIGHEST_ORDER for k, v in orders.items()}
            new = Maximum(
                d=orders["d"],
                b=orders["b"],
                llf=float(llf[at]),
                starts=1,
                converged=bool(optima.converged[0, at]),
                on_bound=tuple(name for name in spec.free_orders if not inside[name]),
                taken=at == taken,
            )
            found.append(new)
    return tuple(sorted(found, key=lambda maximum: -maximum.llf))


def choice_note(maxima: tuple[Maximum, ...], spec: Specification, width: int) -> str:
    """Which of several maxima was taken, and why; empty if there is only one."""
    if len(maxima) == 1:
        return ""
    highest, taken = maxima[0], next(m for m in maxima if m.taken)
    opening = f"The search ended at {len(maxima)} different points."
    if highest.taken:
        return f"{opening} The highest was taken, at {_place(taken, spec)}."
    if not highest.converged:
        reason = "the search did not converge there"
    elif highest.b <= LOWEST_ORDER:
        reason = "it lies on the lower bound, where the lags fit any smooth path"
    else:
        reason = (
            "spare lags repeat a maximum at smaller orders, and its lead is under the "
            f"{rival_margin(spec, width):.1f} that a lag gains by chance"
        )
    start = f"{highest.d:.2f}"
    if not spec.equal_orders:
        start = f"({start}, {highest.b:.2f})"
    return (
        f"{opening} The one at {_place(taken, spec)} was taken. That at "
        f"{_place(highest, spec)} is higher by {highest.llf - taken.llf:.2f}, but "
        f"{reason}. start={start} begins the search there."
    )


def search_warnings(
    maxima: tuple[Maximum, ...], spec: Specification
) -> tuple[str, ...]:
    """What the end of the search leaves in doubt: no convergence, or a bound."""
    highest, taken = maxima[0], next(m for m in maxima if m.taken)
    cures = ["fewer lags"] * (spec.lags > 0)
    cures += ["equal_orders=True"] * (not spec.equal_orders)
    cure = f"Try {' or '.join(cures)}." if cures else "Check the series' memory."
    warnings = []
    if not taken.converged:
        if spec.level_terms and spec.initial:
            cure = "Initial rows leave the level ill-determined: try initial=0."
        warnings.append(
            f"The search did not converge: it stopped at {_place(taken, spec)} with "
            f"the likelihood still rising. {cure}"
        )
    if taken.on_bound:
        warnings.append(
            f"The estimate, {_place(taken, spec)}, lies on a bound of the range "
            f"{LOWEST_ORDER:g} to {HIGHEST_ORDER:g}, where standard errors and tests "
            f"do not hold. {cure}"
        )
    elif highest.on_bound:
        warnings.append(
            f"The likelihood is higher on a bound, at {_place(highest, spec)}, than at "
            f"the estimate, so the data say little about the orders. {cure}"
        )
    return tuple(warnings)


def _place(maximum: Maximum, spec: Specification) -> str:
    if spec.equal_orders:
        return f"d = b = {maximum.d:.3f}"
    return f"d = {maximum.d:.3f}, b = {maximum.b:.3f}"
