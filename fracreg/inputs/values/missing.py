"""Missing and infinite values: trim the ends, refuse or close up the holes."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Floats
from fracreg.exceptions import DataError
from fracreg.inputs.messages import caution, show

Name = TypeVar("Name", bound=Hashable)


def complete_rows(
    gaps: Mapping[Name, Bools], labels: pd.Index, missing: str | None, notes: list[str]
) -> slice | Bools:
    """Pick the rows to keep.

    `missing` is None where the caller has no such option.
    """
    gaps = {name: gap for name, gap in gaps.items() if gap.any()}
    if not gaps:
        return slice(None)
    lost = np.logical_or.reduce(list(gaps.values()))
    if lost.all():
        worst = max(gaps, key=lambda name: gaps[name].sum())
        raise DataError(
            f"No row is complete: {worst!r} is missing in {gaps[worst].sum()} of "
            f"{len(lost)} rows. Give series that overlap in time."
        )
    start, stop = int(lost.argmin()), len(lost) - int(lost[::-1].argmin())
    if stop - start < len(lost):
        notes.append(
            f"Missing values were trimmed: {start} row(s) at the start and "
            f"{len(lost) - stop} at the end."
        )
    holes = start + np.flatnonzero(lost[start:stop])
    if not len(holes):
        return slice(start, stop)
    if missing == "keep":
        return ~lost
    name = next(name for name, gap in gaps.items() if gap[holes[0]])
    where = (
        f"{len(holes)} row(s) inside the sample have a missing value, first "
        f"{name!r} at {show(labels[holes[0]])}."
    )
    if missing != "drop":
        cure = 'pass missing="keep" to keep' if missing else "call dropna() to close up"
        raise DataError(f"{where} Use a stretch without gaps, or {cure} those rows.")
    caution(
        notes,
        f'{where} They were dropped; missing="keep" keeps even undated rows in time.',
    )
    return ~lost


def refuse_rows(bad: Bools, name: Hashable, labels: pd.Index, what: str) -> None:
    """Refuse values that are infinite or undefined."""
    if bad.any():
        raise DataError(
            f"{name!r} is {what} in {bad.sum()} row(s), first at "
            f"{show(labels[bad.argmax()])}. Look for a division by zero, or a log or "
            "root of a value that is not positive, such as a code for missing "
            "(na_values=); correct or leave out those rows."
        )


def require_finite(values: Floats, name: Hashable, labels: pd.Index) -> None:
    """Refuse an infinite value in a column, or in a block of columns."""
    bad = np.isinf(values)
    refuse_rows(bad if bad.ndim == 1 else np.any(bad, axis=1), name, labels, "infinite")
