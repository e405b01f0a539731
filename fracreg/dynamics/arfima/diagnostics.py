"""What an ARFIMA fit has to admit: bounds, rival maxima and roots on the circle."""

from collections.abc import Iterable

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.arfima.likelihood import LARGEST_VARIANCE, Profile
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.search import EDGE, Maximum
from fracreg.dynamics.arfima.selection import CLOSE, Selection

Sentences = tuple[str, ...]

# White noise passes this t ratio at one lag in a thousand.
_SEASONAL_T = 3.29

LOST_LEVEL = (
    "Differences say nothing of the intercept. It is set so that the first error is "
    "zero, and has no standard error. A drift is the coefficient of a trend."
)
FLAT = (
    "The likelihood has no clear peak here, so the standard errors are rough. The "
    "AR and MA terms may cancel, or be too many: give a lower order."
)


def bound_on_d(selection: Selection) -> Sentences:
    """The warning that is due when an estimated d is stopped by an end of its range."""
    search, process = selection.search, selection.best.process
    differenced = search.likelihood.difference
    if selection.past_edge:
        cure = (
            "Add a trend if there is none; else take logarithms or differences first."
            if differenced
            else "Add an intercept if there is none; else try difference=1."
        )
        return (
            f"d = {process.d:.3f} is held down by its bound of {differenced + 0.5}, "
            f"and its standard error is too small. {cure}",
        )
    if search.min_d == search.max_d or not search.on_bound(process)[0]:
        return ()
    if differenced:
        cure = "The errors look stationary: use difference=0."
    elif process.phi.sum() < process.theta.sum():
        cure = "An AR root may be standing in for memory: try another order"
    else:
        cure = "The series may have been differenced once too often: fit its sums"
    if not differenced:
        cure += ", or min_d=-1." if search.min_d > -1 else "."
    return (
        f"d sits on its bound of {search.min_d:g}, and has no standard error. {cure}",
    )


def close_rivals(best: Maximum, others: Iterable[Maximum]) -> tuple[Maximum, ...]:
    """Maxima of the same orders that a 5% likelihood-ratio test would not reject."""
    own = (other for other in others if other.process.order == best.process.order)
    close = (other for other in own if other.llf > best.llf - CLOSE)
    return tuple(sorted(close, key=lambda other: -other.llf))


def rivalry(selection: Selection, se: float) -> tuple[Sentences, Sentences]:
    """Notes on close maxima, and a warning if d's 95% interval leaves one out."""
    best = selection.best
    rivals = close_rivals(best, selection.others)
    if not rivals:
        return (), ()
    rival = max(rivals, key=lambda other: abs(other.process.d - best.process.d))
    process, gap = rival.process, best.llf - rival.llf
    values = [f"d = {process.d:.2f}"]
    for name, coefficients in ("ar", process.ar), ("ma", process.ma):
        values += [f"{name}.L{lag} = {c:.3f}" for lag, c in enumerate(coefficients, 1)]
    found = (
        f"Another maximum is close: at {', '.join(values)} the log-likelihood is "
        f"{abs(gap):.2f} {'lower' if gap >= 0 else 'higher'}."
    )
    if abs(process.d - best.process.d) <= np.sqrt(2 * CLOSE) * se:
        return (found,), ()
    return (), (
        f"{found} The data do not tell the two apart, so d is less certain than its "
        "standard error says. Compare the fit at a lower order.",
    )


def unit_roots(process: Process, nobs: int) -> Sentences:
    """Warnings for polynomials with a root that is, in effect, on the unit circle."""
    warnings = []
    if (np.abs(process.ar_partials) > 1 - 1.1 * EDGE).any():
        warnings.append(
            "An AR root is on the unit circle, where standard errors do not hold. Put "
            "the trend or the cycle that it stands for among the regressors, or use "
            "difference=1."
        )
    # The likelihood is level at an MA unit root, so a search stops just short of one.
    if (np.abs(process.ma_partials) > 1 - max(1.1 * EDGE, 0.1 / nobs)).any():
        warnings.append(
            "An MA root is on the unit circle, where standard errors do not hold. "
            "Give an order with fewer MA terms."
        )
    return tuple(warnings)


def rounding(profile: Profile) -> Sentences:
    """The warning that is due when the search may have stopped for want of digits."""
    if profile.variance_ratio < LARGEST_VARIANCE / 10:
        return ()
    return (
        "The errors follow their own past almost exactly, so rounding limits the fit. "
        "Put their trend or cycle among the regressors, or take differences first.",
    )


def cycles(process: Process) -> Sentences:
    """Notes on the AR cycles that keep over half their height for a whole period."""
    roots = np.roots(process.phi)
    roots = roots[roots.imag > 0]
    periods = 2 * np.pi / np.angle(roots)
    return tuple(
        f"The AR terms describe a cycle of {period:.1f} rows. If that is a season, "
        "put it among the regressors."
        for period in periods[np.abs(roots) ** periods > 0.5]
    )


def missed_seasons(resid: Floats, periods: Iterable[float]) -> Sentences:
    """Notes on the periods at which the errors of prediction are still correlated."""
    resid, notes = resid - resid.mean(), []
    for lag in (round(period) for period in periods if 3 * period <= len(resid)):
        products = resid[lag:] * resid[:-lag]
        # This t ratio bears a changing variance.
        if abs(products.sum()) > _SEASONAL_T * np.sqrt(products @ products):
            notes.append(
                f"The residuals are correlated {lag} rows apart. Put the season among "
                "the regressors, as in C(month); or forecast from gls, which allows "
                "for seasons."
            )
    return tuple(notes)
