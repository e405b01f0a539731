"""Bare series and tables of series, as arrays with time on the last axis."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.clock import report_gaps, seasonal_periods
from fracreg.inputs.dates import holds_dates
from fracreg.inputs.degeneracy import LARGEST, check_spread, is_flat
from fracreg.inputs.frames import as_frame, is_bare, is_polars, shape_of
from fracreg.inputs.limits import MAX_ROWS, MIN_ROWS, check_length, check_size
from fracreg.inputs.messages import caution, listing, show, warn
from fracreg.inputs.missing import complete_rows, require_finite
from fracreg.inputs.numbers import read_numbers
from fracreg.inputs.time_columns import find_time
from fracreg.inputs.timeline import Timeline
from fracreg.inputs.wild import report_wild


@dataclass(frozen=True, kw_only=True, eq=False)
class Columns:
    """Finite series in time order: `values` has one row for each name.

    `source` is the user's container, `positions` the rows taken from it, and
    `places` the columns, where it is a table.
    """

    values: Floats
    names: tuple[Hashable, ...]
    index: pd.Index
    dates: pd.Index | None
    notes: tuple[str, ...]
    is_table: bool
    source: Any
    positions: Ints
    places: tuple[int, ...] = (0,)

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasonal periods in rows that the dates give, shortest first."""
        return seasonal_periods(self.dates)

    def relabel(self, values: Floats) -> Any:
        """Put values shaped like `self.values` in the user's kind of container."""
        values, source = np.reshape(values, self.values.shape), self.source
        given = shape_of(source)[0]
        if len(self.index) < given and not isinstance(source, pd.Series | pd.DataFrame):
            warn(
                f"Missing values were left out, so the result has {len(self.index)} of "
                f"the {given} rows. Pass a pandas object to see which."
            )
        if is_bare(source):
            return values.T if self.is_table else values[0]
        if isinstance(source, pd.Series):
            return pd.Series(values[0], index=self.index, name=source.name)
        if not self.is_table:
            return type(source)(source.name, values[0])
        if is_polars(source):
            new = zip(map(str, self.names), values, strict=True)
            return source[self.positions].with_columns(**dict(new))
        frame = as_frame(source)
        result = pd.DataFrame(values.T, index=self.index)
        for at in sorted(set(range(frame.shape[1])) - set(self.places)):
            result.insert(at, -1 - at, frame.iloc[self.positions, at].array)
        result.columns = frame.columns
        if isinstance(source, Mapping):
            return {name: column.to_numpy() for name, column in result.items()}
        return result


@dataclass(frozen=True, kw_only=True, eq=False)
class Panel:
    """Series of different spans in time order, with NaN where one is missing.

    `problems` says why a column that is all NaN in `values` could not be read.
    """

    values: Floats
    names: tuple[Hashable, ...]
    index: pd.Index
    dates: pd.Index | None
    notes: tuple[str, ...]
    problems: dict[Hashable, str]


def _read_clean(x: Any, minimum: int) -> Columns | None:
    """Take the short way for one float series that needs no mending."""
    labelled = isinstance(x, pd.Series)
    if not (labelled or type(x) is np.ndarray) or x.ndim != 1:
        return None
    raw = x.values if labelled else x
    if type(raw) is not np.ndarray or raw.dtype.kind != "f":
        return None
    if not max(minimum, 1) <= len(raw) <= MAX_ROWS:
        return None
    values = raw.astype(float)
    low, high = float(values.min()), float(values.max())
    if not 1 / LARGEST < max(-low, high) < LARGEST or is_flat(low, high):
        return None
    index, dates = x.index if labelled else pd.RangeIndex(len(raw)), None
    notes: list[str] = []
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if not (index.is_monotonic_increasing and index.is_unique):
            return None
        report_gaps(dates := index, notes)
    elif not isinstance(index, pd.RangeIndex) or index.name or 0 not in index:
        return None
    report_wild([(_series_name(x), values)], index, notes)
    return Columns(
        values=values[None],
        names=(_series_name(x),),
        index=index,
        dates=dates,
        notes=tuple(notes),
        is_table=False,
        source=x,
        positions=np.arange(len(raw)),
    )


def _series_name(x: Any) -> Hashable:
    name = getattr(x, "name", None)
    return "x" if name is None or name == "" else name


def _read_table(
    frame: pd.DataFrame,
    line: Timeline,
    notes: list[str],
    problems: dict[Hashable, str] | None = None,
) -> tuple[Floats, list[int], tuple[Hashable, ...]]:
    """Read every column but the dates; faults go to `problems` if it is given."""
    check_size(*frame.shape)
    labels, dtypes = frame.columns.tolist(), frame.dtypes.tolist()
    places = [
        at
        for at, dtype in enumerate(dtypes)
        if labels[at] not in line.columns
        and (dtype.kind in "fiub" or not holds_dates(frame.iloc[:, at]))
        # A separator at the end of each line leaves such a column.
        and not (
            str(labels[at]).startswith("Unnamed: ") and frame.iloc[:, at].isna().all()
        )
    ]
    if not places:
        raise DataError("The data hold no series of numbers. Give at least one.")
    names = tuple(labels[at] for at in places)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise DataError(f"More than one column is named {twice!r}. Rename or drop one.")
    kinds = {dtypes[at] for at in places}
    if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in kinds):
        block = frame if len(places) == len(labels) else frame.iloc[:, places]
        return np.array(block.to_numpy(dtype=float).T, order="C"), places, names
    values = np.full((len(places), len(frame)), np.nan)
    for row, at in enumerate(places):
        try:
            values[row] = read_numbers(frame.iloc[:, at], labels[at], notes)
        except DataError as error:
            if problems is None:
                raise
            problems[labels[at]] = str(error)
    return values, places, names


def read_series(
    x: Any,
    *,
    minimum: int = MIN_ROWS,
    allow_constant: bool = False,
    separate: bool = False,
    time: object = None,
    missing: str | None = None,
) -> Columns:
    """Read one series, or a table with a series in each column.

    `separate` series are studied one by one, so a cut to their common span is a loss.
    """
    if time is None and (clean := _read_clean(x, minimum)):
        return clean
    check_size(*shape_of(x))
    frame = as_frame(x)
    check_length(len(frame), max(minimum, 1))
    if is_bare(x):
        is_table = frame.shape[1] > 1 or np.ndim(x) == 2
    else:
        is_table = isinstance(x, Mapping) or len(x.shape) == 2 or frame.shape[1] > 1
    if not is_table:
        frame = frame.set_axis([_series_name(x)], axis=1)
    notes: list[str] = []
    dated = time is not None or (frame.shape[1] > 1 and not is_bare(x))
    line = found = find_time(frame if dated else frame.iloc[:, :0], time, notes)
    values, places, names = _read_table(frame, line, notes)

    finite = np.isfinite(values).all()
    line = line.arrange([] if finite else list(np.isnan(values)), notes)
    if not finite:
        ordered = dict(zip(names, values[:, line.rows], strict=True))
        for name, column in ordered.items():
            require_finite(column, name, line.labels)
        holes = {name: np.isnan(column) for name, column in ordered.items()}
        line = line.take(complete_rows(holes, line.labels, missing, notes))
        cut = [n for n, hole in holes.items() if (~hole).sum() > len(line.rows)]
        if separate and cut:
            caution(
                notes,
                f"{listing(cut)} were cut to the span that all columns share, "
                f"{show(line.labels[0])} to {show(line.labels[-1])}. Pass each column "
                "alone to use its own span.",
            )
    check_length(len(line.rows), max(minimum, 1))
    if line is not found:
        values = values.take(line.rows, axis=1)
    lows, highs = values.min(axis=1).tolist(), values.max(axis=1).tolist()
    for name, low, high in zip(names, lows, highs, strict=True):
        check_spread(low, high, name, allow_constant=allow_constant)
    report_wild(zip(names, values, strict=True), line.labels, notes)
    report_gaps(line.dates, notes)
    return Columns(
        values=values,
        names=names,
        index=line.index,
        dates=line.dates,
        notes=tuple(notes),
        is_table=is_table,
        source=x,
        positions=line.rows,
        places=tuple(places),
    )


def read_panel(frame: Any, *, time: object = None) -> Panel:
    """Read many series, setting aside those that are not finite numbers."""
    check_size(*shape_of(frame))
    table = as_frame(frame)
    notes: list[str] = []
    problems: dict[Hashable, str] = {}
    line = find_time(
        table.iloc[:, :0] if time is None and is_bare(frame) else table, time, notes
    )
    values, _, names = _read_table(table, line, notes, problems)
    if line.dates is not None and line.dates.hasnans:
        line = line.take(line.dates.notna() | ~np.isnan(values).all(axis=0))
    line = line.arrange([], notes)
    values = values.take(line.rows, axis=1)
    for row in np.flatnonzero(np.isinf(values).any(axis=1)):
        try:
            require_finite(values[row], names[row], line.labels)
        except DataError as error:
            problems[names[row]], values[row] = str(error), np.nan
    report_wild(zip(names, values, strict=True), line.labels, notes)
    report_gaps(line.dates, notes)
    return Panel(
        values=values,
        names=names,
        index=line.index,
        dates=line.dates,
        notes=tuple(notes),
        problems=problems,
    )
