"""Values that are no measurements: codes for missing, totals, another unit."""

from collections.abc import Hashable, Iterable
from itertools import islice

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Floats
from fracreg.inputs.messages import caution, listing, show

_CODES = [float(f"{'9' * a}.{'9' * b}") for a in range(1, 11) for b in range(5)][1:]
_NEAR = 8  # rows that show how a series moves about a point


def _codes(x: Floats) -> Bools:
    """Nines, or an extreme that recurs, further out than the series ever steps."""
    nines = np.isin(np.abs(x).round(4), _CODES) | (x == -9)
    ends = (x == x.min(), x == x.max())
    recur = [(rows, 3) for rows in ends if 1 < rows.sum() < len(x) / 3]
    for rows, steps in ((nines, 1), *recur):
        kept = np.flatnonzero(~(rows | nines))
        if rows.any() and len(np.unique(rest := x[kept])) > _NEAR:
            away = np.abs(x - np.interp(np.arange(len(x)), kept, rest))
            far = away > steps * np.abs(np.diff(rest)).max()
            if (found := rows & (far | (nines & (x < -99) & (rest.min() > 0)))).any():
                return found
    return np.zeros(len(x), dtype=bool)


def _total(x: Floats) -> Bools:
    """The largest value, if it is the sum of all the others."""
    return np.abs(2 * x - x.sum()) < 1e-3 * np.abs(x) * (abs(x) == abs(x).max())


def _jumps(x: Floats) -> Bools:
    """Rows that tenfold jumps cut off from a level which moves by under a tenth."""
    steps, size, cuts = np.abs(np.diff(x)), np.abs(x), np.zeros(len(x), dtype=bool)
    low, high = np.minimum(size[1:], size[:-1]), np.maximum(size[1:], size[:-1])
    is_level = np.mean(steps < low / 10) > 0.5
    for t in np.flatnonzero(is_level & (high > 8 * low))[:999]:
        for near, at in ((steps[:t][-_NEAR:], t), (steps[t + 1 :][:_NEAR], t + 1)):
            calm = np.count_nonzero(near) > 3 and near.max() < size[at] / 10
            cuts[t + 1] |= calm and near.max() < steps[t] / 10
    rows = np.logical_xor.accumulate(cuts)
    rows ^= rows.mean() > 0.5
    return rows & (x[~rows].min() * x[~rows].max() > 0)


def _sizes(x: Floats) -> Bools:
    """Stretches whose largest values dwarf those of all the others."""
    tops = np.sort(np.maximum.reduceat(np.abs(x), range(0, len(x), _NEAR)))
    tops = tops[tops > 0][len(tops) // 4 :]
    ratios = tops[1:] / tops[:-1]
    ratios[-1:] /= 3  # heavy tails often give one such stretch, and seldom two
    return np.abs(x) > 4 * tops[:-1][ratios > 15].min(initial=np.inf)


_OTHER = "another unit, another series or a code"
_RULES = {
    _codes: "a code for missing",
    _total: "a total",
    _jumps: _OTHER,
    _sizes: _OTHER,
}


def report_wild(
    columns: Iterable[tuple[Hashable, Floats]], labels: pd.Index, notes: list[str]
) -> None:
    """Warn once of the wild values in columns that stand in time order."""
    found = {}
    for name, column in columns:
        # Many zeros belong to the series, as in rainfall or a product with a dummy.
        zeros = column == 0
        used = np.isfinite(column) & ~(zeros & (zeros.sum() >= len(column) / 10))
        steps = np.abs(np.diff(x := column[used]))
        some = np.sort(steps[:: 1 + len(x) // 500])
        if len(x) < 3 * _NEAR or steps.max() <= 20 * some[len(some) // 4]:
            continue  # no step stands out
        hits = ((rule(x), cause) for rule, cause in _RULES.items())
        for rows, cause in islice((hit for hit in hits if hit[0].any()), 1):
            value, rest, at = x[rows][0], x[~rows], np.flatnonzero(used)[rows]
            found[name] = (
                f"{name!r} holds {value:.7g} at {show(labels[at[0]])} ({len(at)} such "
                f"row(s), the last at {show(labels[at[-1]])}); the rest run from "
                f"{rest.min():.4g} to {rest.max():.4g}. This was used as data, but "
                f"looks like {cause}. Correct or drop the rows. pd.read_csv has "
                f"na_values=[{value:.10g}] for a code, nrows= for rows under the data."
            )
    if found:
        first, *others = found
        caution(notes, found[first] + f" Look at {listing(others)} too." * bool(others))
