"""All seven estimators of d, with their standard errors and limits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.fractional.batches import batches
from fracreg.fractional.beran import GRID, beran, beran_error
from fracreg.fractional.exact_whittle import (
    exact_whittle,
    remove_level,
    two_step_whittle,
)
from fracreg.fractional.filters import fracdiff
from fracreg.fractional.linear import biweight
from fracreg.fractional.local_whittle import (
    BOUNDS,
    FELW_BOUNDS,
    fully_extended_whittle,
    gph,
    local_whittle,
    whittle_error,
)
from fracreg.fractional.spectrum import dft, squared

METHODS = ("gph", "lw", "elw", "2elw", "felw", "ml", "m")
MEMORY_EXPONENT = 0.65
_WHITTLE: dict[str, Callable[[Floats, int], Floats]] = {
    "lw": local_whittle,
    "elw": exact_whittle,
    "2elw": two_step_whittle,
    "felw": fully_extended_whittle,
}
_SEARCHED = {"felw": FELW_BOUNDS, "ml": (GRID[0], GRID[-1]), "m": (GRID[0], GRID[-1])}
_CONSISTENT_UP_TO_ONE = ("gph", "lw", "elw")


@dataclass(frozen=True)
class Estimates:
    """One estimate a series, and each caveat with the series that it concerns."""

    d: Floats
    bse: Floats
    caveats: dict[str, Bools]


def _whittle_errors(x: Floats, d: Floats, m: int) -> Floats:
    """The usual standard error, widened for short-run bias and changing variance.

    If the spectrum of the differenced series still slopes on a band two and a half
    times as wide, short-run dynamics reach into the estimate too. That slope, less
    its own noise, stands in for the bias.
    """
    nobs = x.shape[-1]
    e = fracdiff(remove_level(x, d), d)
    e /= np.abs(e).max(axis=-1, keepdims=True)
    wide = min(int(2.5 * m), nobs // 2)
    power, logs = squared(dft(e, wide)), np.log(np.arange(1.0, wide + 1))
    logs -= logs.sum() / wide
    slope = power @ logs / power.sum(axis=-1) * wide / (2 * (logs @ logs))
    variance = whittle_error(m) ** 2
    bias = np.maximum(slope**2 - (variance - 0.25 / (logs @ logs)), 0)
    length = nobs // 6
    blocks = (e[:, -6 * length :] ** 2).reshape(len(e), 6, length).sum(axis=-1)
    unevenness = 6 * (blocks**2).sum(axis=-1) / blocks.sum(axis=-1) ** 2
    errors: Floats = np.sqrt(
        variance * np.maximum(unevenness - 2 / length, 1) + 2 * bias
    )
    return errors


def _estimate(
    x: Floats, method: str, m: int, *, centre: bool
) -> tuple[Floats, Floats | float]:
    if method == "gph":
        return gph(x, m)
    if method in _WHITTLE:
        d = _WHITTLE[method](x, m)
        return d, _whittle_errors(x, d, m)
    robust = method == "m"
    if centre:
        x = x - x.mean(axis=-1, keepdims=True)
        x = biweight(x, np.ones((1, x.shape[-1])))[1] if robust else x
    return beran(x, robust=robust), beran_error(x.shape[-1], robust=robust)


def estimate_memory(
    x: Floats, method: str, m: int, *, centre: bool = True
) -> Estimates:
    """Estimate d in each row. Without ``centre``, ML and M take the mean as zero."""
    d, bse = np.empty(len(x)), np.empty(len(x))
    for batch in batches(*x.shape):
        d[batch], bse[batch] = _estimate(x[batch], method, m, centre=centre)
    caveats = {}
    if method != "gph":
        low, high = _SEARCHED.get(method, BOUNDS)
        text = (
            f"The estimate lies on a bound of the search, [{low:g}, {high:g}]: d may "
            "lie beyond it."
        )
        caveats[text] = (d < low + 1e-4) | (d > high - 1e-4)
    if method in _CONSISTENT_UP_TO_ONE:
        text = (
            f"Method {method!r} is pulled towards 1 when d is larger, and its standard "
            "error holds only for d under 3/4. Method '2elw' has neither limit."
        )
        caveats[text] = d > 0.75
    if method in ("ml", "m"):
        text = (
            "This estimator assumes white-noise innovations; short-run dynamics bias "
            "it."
        )
        caveats[text] = np.ones(len(x), dtype=bool)
    return Estimates(
        d, bse, {text: rows for text, rows in caveats.items() if rows.any()}
    )
