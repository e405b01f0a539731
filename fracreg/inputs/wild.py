"""Values that are no measurements: codes for missing, totals, another unit."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Floats
from fracreg.inputs.messages import caution, listing, show

_NINES = [float(f"{'9' * a}.{'9' * b}") for a in range(1, 11) for b in range(5)]
_UNIT = 8  # a factor of ten, less the series' own movement
_NEAR = 8  # rows that show how a series moves about a point


def _codes(x: Floats) -> Bools:
    """Nines, or an extreme that recurs, further out than the series ever steps."""
    size = np.abs(x)
    nines = np.isin(size.round(4), _NINES) & (x != 9)
    ends = [x == end for end in (x.min(), x.max())]
    recur = [each for each in ends if (np.diff(each, prepend=False) & each).sum() > 1]
    found = np.zeros(len(x), dtype=bool)
    for rows, steps in ((nines, 1), *((each, 3) for each in recur)):
        kept = np.flatnonzero(~(rows | nines))
        if rows.any() and len(np.unique(rest := x[kept])) > _NEAR:
            far = np.abs(x - np.interp(range(len(x)), kept, rest))
            far = far > steps * np.abs(np.diff(rest)).max()
            found |= rows & (far | (nines & (x < -9) & (rest.min() >= 0)))
    return found


def _total(x: Floats) -> Bools:
    """The largest value, if it is the sum of all the others."""
    size = np.abs(x)
    return (size == size.max()) & (np.abs(2 * x - x.sum()) < 1e-3 * size)


def _jumps(x: Floats) -> Bools:
    """Rows cut off by tenfold jumps from a level that otherwise moves by little."""
    steps, size = np.abs(np.diff(x)), np.abs(x)
    low, high = np.minimum(size[1:], size[:-1]), np.maximum(size[1:], size[:-1])
    cuts = np.zeros(len(x), dtype=bool)
    if np.mean(steps < 0.1 * low) > 0.5:
        for t in np.flatnonzero(high > _UNIT * low)[:1000]:
            sides = (steps[:t][-_NEAR:], size[t]), (steps[t + 1 :][:_NEAR], size[t + 1])
            cuts[t + 1] = any(
                len(near) == _NEAR
                and 2 * (near > 0).sum() > _NEAR
                and 10 * near.max() < min(steps[t], 2 * level)
                for near, level in sides
            )
    return np.logical_xor.accumulate(cuts)


def _sizes(x: Floats) -> Bools:
    """Stretches whose largest values dwarf those of all the others."""
    tops = np.sort(np.maximum.reduceat(np.abs(x), range(0, len(x), _NEAR)))
    tops = tops[max(len(tops) // 4, (tops == 0).sum() * 2) :]
    ratios = tops[1:] / tops[:-1]
    ratios[-1:] /= 4  # heavy tails often give one such stretch, and seldom two
    return np.abs(x) > tops[:-1][ratios > 15].min(initial=np.inf) * 4


def report_wild(
    columns: Iterable[tuple[Hashable, Floats]], labels: pd.Index, notes: list[str]
) -> None:
    """Warn once of the wild values in columns that stand in time order."""
    found = []
    for name, column in columns:
        x = column[known := np.isfinite(column)]
        steps = np.abs(x[1:] - x[:-1])
        some = np.sort(steps[:: 1 + len(x) // 500])
        # Nothing is wild where no step stands out; that spares most series the rest.
        if len(x) < 3 * _NEAR or steps.max() <= 20 * some[len(some) // 4]:
            continue
        for rule, cause in _RULES:
            if (rows := rule(x)).any():
                rows = ~rows if rule is not _codes and rows.mean() > 0.5 else rows
                found.append((name, x[rows], labels[known][rows], x[~rows], cause))
                break
    for name, values, where, rest, cause in found[:1]:
        others = listing(each[0] for each in found[1:])
        caution(
            notes,
            f"{name!r} holds {values[0]:.7g} at {show(where[0])} ({len(where)} such "
            f"row(s), the last at {show(where[-1])}); the rest lie from {rest.min():.4g}"
            f" to {rest.max():.4g}. This was used as data, but looks like {cause}. "
            f"Correct or drop the rows, or use pd.read_csv with na_values="
            f"[{values[0]:.10g}] for a code and nrows= for rows under the data."
            + f" Look at {others} too."
            * bool(others),
        )


_RULES = (
    (_codes, "a code for a missing value"),
    (_total, "a total of the other rows"),
    (_jumps, "another unit, another series or a code"),
    (_sizes, "another unit, another series or a code"),
)
