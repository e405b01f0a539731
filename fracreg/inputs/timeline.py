"""Where time comes from, and which rows are used in which order."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.dates import (
    hints_at_dates,
    holds_dates,
    is_day_first,
    read_dates,
    read_numbered,
)
from fracreg.inputs.frames import find_column, levels_of_index, no_such_column
from fracreg.inputs.messages import caution, listing, show
from fracreg.inputs.numbers import is_category, read_numbers

_YEAR_NAMES = {"year", "years", "yr", "jahr"}
_DAY_NAMES = {"date", "dates", "datum", "observation_date"}
_DATE_NAMES = _DAY_NAMES | {"month", "yyyymm"}


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """Rows of a table: their positions, labels and dates."""

    rows: Ints
    index: pd.Index
    dates: pd.Index | None = None
    source: str = "row order"
    column: Hashable = None
    day_first: bool | None = None

    @property
    def labels(self) -> pd.Index:
        """The dates, or else the index."""
        return self.index if self.dates is None else self.dates

    def take(self, keep: Any) -> "Timeline":
        """Keep some of the rows."""
        dates = None if self.dates is None else self.dates[keep]
        return replace(self, rows=self.rows[keep], index=self.index[keep], dates=dates)


def _plain(name: Hashable) -> str:
    return str(name).strip("\ufeff ").lower()


def _as_time(values: Any, source: str, day_first: bool | None = None) -> pd.Index:
    if holds_dates(values):
        return read_dates(values, source, day_first)
    if values.dtype.kind == "m":
        return pd.TimedeltaIndex(values).total_seconds()
    column = pd.Series(values.array)
    if is_category(column):
        raise DataError(
            f"The {source} holds {listing(column.dropna()[:2])}, which cannot be read "
            "as dates. Convert it with pd.to_datetime(..., format=...)."
        )
    numbers = pd.to_numeric(column, errors="coerce")
    floats = read_numbers(numbers, source, [])
    floats[np.isinf(floats)] = np.nan
    dates = read_numbered(floats, serial=_plain(values.name) in _DATE_NAMES)
    whole = dates.dtype.kind == "f" and numbers.dtype.kind in "iu" and not dates.hasnans
    return pd.Index(numbers.to_numpy(dtype=np.int64)) if whole else dates


def _numbered_time(values: Any, source: str, notes: list[str]) -> pd.Index | None:
    """Read numbers as time where their name says so and none repeats."""
    if is_category(pd.Series(values.array)):
        return None
    dates = _as_time(values, source)
    known = dates.dropna()
    if isinstance(dates, pd.DatetimeIndex):
        return dates
    if _plain(values.name) == "month" or 2 * len(known) <= len(dates):
        return None
    if 2 * known.nunique() > len(known) + 2 or known.is_unique:
        return dates
    if not known.is_monotonic_increasing:
        caution(
            notes,
            f"The {source} repeats and does not rise, yet the rows are taken in the "
            "order given. Sort them, or give full dates with time=.",
        )
    return None


def _sources(frame: pd.DataFrame) -> list[tuple[Any, str, Hashable]]:
    """List the index levels, and the columns that might hold time."""
    found: list[tuple[Any, str, Hashable]] = [
        (level, "index", None) for level in levels_of_index(frame.index)
    ]
    for at, (name, dtype) in enumerate(zip(frame.columns, frame.dtypes, strict=True)):
        if dtype.kind not in "fiub" or _plain(name) in _YEAR_NAMES | _DATE_NAMES:
            found.append((frame.iloc[:, at], f"column {name!r}", name))
    return found


def find_time(
    frame: pd.DataFrame, time: Hashable, notes: list[str], day_first: bool | None = None
) -> tuple[Timeline, Any]:
    """Date the rows as they stand; also return the cells that the dates came from."""
    undated = Timeline(rows=np.arange(len(frame)), index=frame.index)

    def dated(
        dates: pd.Index, cells: Any, source: str, name: Hashable
    ) -> tuple[Timeline, Any]:
        line = replace(undated, dates=dates, source=source, column=name)
        return replace(line, day_first=is_day_first(cells, dates)), cells

    if time is not None:
        if not isinstance(time, Hashable):
            raise TypeError("time must be the name of a column, not its values.")
        if (values := find_column(frame, time)) is not None:
            source, name = f"column {time!r}", values.name
        elif time in frame.index.names:
            values, source, name = frame.index.get_level_values(time), "index", None
        else:
            raise no_such_column(frame, time)
        return dated(_as_time(values, source, day_first), values, source, name)
    sources = _sources(frame)
    spelled = [each for each in sources if holds_dates(each[0])]
    spelled = [each for each in spelled if each[1] == "index"] or spelled
    if spelled:
        _refuse_shifted(frame, spelled[0][0])
        found = [dated(read_dates(v, s, day_first), v, s, n) for v, s, n in spelled]
        return found[0] if len(found) == 1 else _one_of(found)
    for values, source, name in sources:
        if _plain(values.name) in _YEAR_NAMES | _DATE_NAMES:
            dates = _numbered_time(values, source, notes)
            if dates is not None:
                return dated(dates, values, source, name)
    for values, source, _ in sources:
        if hints_at_dates(values, named=_plain(values.name) in _DAY_NAMES):
            caution(
                notes,
                f"The {source} cannot be read as dates, so the rows are taken in the "
                "order given. Convert it with pd.to_datetime(..., format=...).",
            )
    return undated, None


def _refuse_shifted(frame: pd.DataFrame, cells: Any) -> None:
    """Refuse a file whose dates slid into the index, and each column one place left."""
    if cells.name is not None or cells.dtype.kind != "O" or not frame.shape[1]:
        return
    first = frame.iloc[:, 0]
    ordered = first.is_monotonic_increasing or first.is_monotonic_decreasing
    if _plain(first.name) not in _DAY_NAMES or holds_dates(first):
        return
    if not (ordered and first.is_unique) or frame.iloc[:, -1].isna().all():
        raise DataError(
            f"The dates are in the index and column {first.name!r} holds none: the "
            "file's rows have more fields than its header. Use pd.read_csv(..., "
            "index_col=False), and quote numbers that hold a comma."
        )


def _one_of(found: list[tuple[Timeline, Any]]) -> tuple[Timeline, Any]:
    """Pick among several date columns, if they agree on the order of the rows."""
    usable = [each for each in found if each[0].labels.is_unique] or found
    orders = [line.labels.argsort() for line, _ in usable]
    if not all(np.array_equal(order, orders[0]) for order in orders):
        raise DataError(
            f"Several columns hold dates ({listing(v.name for _, v in found)}), and "
            "they order the rows differently. Choose one with time=."
        )
    return usable[0]


def arrange(
    frame: pd.DataFrame,
    time: Hashable,
    gaps: Sequence[Bools],
    notes: list[str],
    *,
    found: tuple[Timeline, Any] | None = None,
) -> Timeline:
    """Sort the rows in time, without those where every variable is missing.

    `gaps` marks the missing values of each variable, and `found` is the result of
    `find_time` if the caller has it already.
    """
    line, cells = found or find_time(frame, time, notes)
    if len(gaps) > (line.dates is None):
        blank = np.logical_and.reduce(gaps)
        if blank.any():
            notes.append(
                f"{blank.sum()} row(s) where every variable is missing were left out."
            )
            line = line.take(~blank)
    return sort_rows(line, cells, notes)


def require_dates(line: Timeline, cells: Any) -> None:
    """Refuse a row whose date is missing or unreadable."""
    if line.dates is not None and line.dates.hasnans:
        row = line.rows[line.dates.isna().argmax()]
        raise DataError(
            f"The {line.source} holds {str(cells.array[row])!r:.60} in data row "
            f"{row + 1}, which is not a date written like the rest. Correct or drop "
            "the row (pd.read_csv has skiprows= and skipfooter=)."
        )


def sort_rows(line: Timeline, cells: Any, notes: list[str]) -> Timeline:
    """Put dated rows in order, refusing missing and repeated dates."""
    require_dates(line, cells)
    dates = line.dates
    if dates is None:
        return line
    if not dates.is_monotonic_increasing:
        notes.append(f"The rows were sorted by time ({line.source}).")
        line = line.take(dates.argsort())
        dates = line.labels
    if not (dates.is_monotonic_increasing and dates.is_unique):
        raise DataError(
            f"The date {show(dates[dates.duplicated()][0])} occurs more than once in "
            f"the {line.source}. Give one row for each date: drop repeats, or pivot a "
            "panel to one column for each series."
        )
    if dates.dtype.kind == "f" and not (dates.to_numpy() % 1).any():
        line = replace(line, dates=dates.astype(np.int64))
    return line
