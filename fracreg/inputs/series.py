"""Bare series and tables of series, as arrays with time on the last axis."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.limits import MAX_ROWS, MIN_ROWS, check_length, check_size
from fracreg.inputs.messages import caution, listing, recorded_warnings, warn
from fracreg.inputs.rows import Rows
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.cells import holds_dates, is_dated
from fracreg.inputs.values.degeneracy import LARGEST, check_spread, is_flat
from fracreg.inputs.values.frames import (
    as_frame,
    is_bare,
    is_polars,
    is_row_numbers,
    shape_of,
)
from fracreg.inputs.values.missing import require_finite
from fracreg.inputs.values.numbers import read_numbers
from fracreg.inputs.values.wild import report_wild


@dataclass(frozen=True, kw_only=True, eq=False)
class Columns(Rows):
    """Series in time order: `values` has one row for each name.

    `source` is the user's container, `positions` the rows taken from it, and
    `columns` the columns. Only a panel has NaN; `problems` says why a column is lost.
    """

    values: Floats
    names: tuple[Hashable, ...]
    is_table: bool
    source: Any
    positions: Ints
    columns: tuple[int, ...] = (0,)
    problems: dict[Hashable, str] = field(default_factory=dict)

    def time_as_numbers(self) -> dict[int, tuple[Floats, Hashable]]:
        """By place, the values and name of each column that is not among the series."""
        frame = as_frame(self.source).take(self.positions)
        return {
            at: (pd.to_numeric(cells, errors="coerce").astype(float).to_numpy(), name)
            for at, (name, cells) in enumerate(frame.items())
            if at not in self.columns and not is_dated(cells)
        }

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
        for at in sorted(set(range(frame.shape[1])) - set(self.columns)):
            result.insert(at, -1 - at, frame.iloc[self.positions, at].array)
        result.columns = frame.columns
        if isinstance(source, Mapping):
            return {name: column.to_numpy() for name, column in result.items()}
        return result


Panel = Columns


def _name(x: object) -> Hashable:
    name = getattr(x, "name", None)
    return "x" if name is None or name == "" else name


def _read_clean(x: Any, minimum: int, holes: bool) -> Columns | None:
    """Take the short way for one float series that needs no mending."""
    raw = x.values if (labelled := isinstance(x, pd.Series)) else x
    if type(raw) is not np.ndarray or raw.dtype.kind != "f" or raw.ndim != 1:
        return None
    if not max(minimum, 1) <= len(raw) <= MAX_ROWS:
        return None
    values, index = raw.astype(float), x.index if labelled else pd.RangeIndex(len(raw))
    low, high = float(values.min()), float(values.max())
    if dated := isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        ready = index.is_monotonic_increasing and index.is_unique
    else:
        ready = is_row_numbers(index)
    if not ready or not 1 / LARGEST < max(-low, high) < LARGEST or is_flat(low, high):
        return None
    line = Timeline(
        rows=np.arange(len(raw)), index=index, dates=index if dated else None
    )
    notes: list[str] = []
    return _columns(
        x, values[None], {_name(x): 0}, line.on_calendar(notes), notes, holes
    )


def _columns(
    x: object,
    values: Floats,
    places: dict[Hashable, int],
    line: Timeline,
    notes: list[str],
    holes: bool = False,
) -> Columns:
    report_wild(zip(places, values, strict=True), line.labels, notes)
    return Columns(
        ticks=line.holes(notes, closed=not holes),
        values=values,
        names=tuple(places),
        index=line.index,
        dates=line.dates,
        notes=tuple(notes),
        is_table=len(places) > 1 or _is_table(x),
        source=x,
        positions=line.rows,
        columns=tuple(places.values()),
        time_columns=line.columns,
    )


def _is_table(x: Any) -> bool:
    names = getattr(getattr(x, "dtype", None), "names", None) or ()
    return isinstance(x, Mapping) or len(names) > 1 or len(np.shape(x)) == 2


def _read(
    x: object,
    time: object,
    minimum: int,
    notes: list[str],
    problems: dict[Hashable, str] | None = None,
) -> tuple[Floats, dict[Hashable, int], Timeline]:
    """Date the rows and read the other columns; faults go to `problems` if given."""
    check_size(*shape_of(x))
    frame = as_frame(x)
    if frame.shape[1] == 1 and not _is_table(x):
        frame = frame.set_axis([_name(x)], axis=1)
    check_length(len(frame), minimum)
    named = time is not None or (frame.shape[1] > 1 and not is_bare(x))
    line = find_time(frame if named else frame.iloc[:, :0], time, notes)
    dtypes, dates = frame.dtypes.tolist(), line.columns
    places: dict[Hashable, int] = {}
    for at, name in enumerate(frame.columns):
        dated = dtypes[at].kind not in "fiub" and holds_dates(frame.iloc[:, at])
        # A separator at the end of each line leaves such a column.
        blank = str(name).startswith("Unnamed: ") and frame.iloc[:, at].isna().all()
        if not (dated or blank or name in dates) and places.setdefault(name, at) != at:
            raise DataError(f"More than one column is named {name!r}. Rename one.")
    if not places:
        raise DataError("The data hold no series of numbers. Give at least one.")
    kinds = {dtypes[at] for at in places.values()}
    if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in kinds):
        block = frame.iloc[:, [*places.values()]] if dtypes[len(places) :] else frame
        return np.array(block.to_numpy(dtype=float).T, order="C"), places, line
    values = np.full((len(places), len(frame)), np.nan)
    for row, (name, at) in enumerate(places.items()):
        try:
            values[row] = read_numbers(frame.iloc[:, at], name, notes)
        except DataError as error:
            if problems is None:
                raise
            problems[name] = str(error)
    return values, places, line


def read_series(
    x: object,
    *,
    minimum: int = MIN_ROWS,
    allow_constant: bool = False,
    separate: bool = False,
    time: object = None,
    missing: str | None = None,
    holes: bool = False,
) -> Columns:
    """Read one series, or a table of them; if `separate`, a common span is a loss.

    Unless the caller can take `holes`, they are closed up with a warning.
    """
    if time is None and (clean := _read_clean(x, minimum, holes)):
        return clean
    notes: list[str] = []
    values, places, found = _read(x, time, max(minimum, 1), notes)
    finite = np.isfinite(values).all()
    line = found.arrange([] if finite else list(np.isnan(values)), notes, missing)
    if not finite:
        line = line.complete(zip(places, values, strict=True), missing, notes)
        longer = np.isfinite(values).sum(axis=1) > len(line.rows)
        if separate and longer.any():
            caution(
                notes,
                f"{listing(compress(places, longer))} lost rows outside the common "
                f"span, {line.span}. Pass each column alone to use its own span.",
            )
    check_length(len(line.rows), max(minimum, 1))
    values = values if line.index is found.index else values.take(line.rows, axis=1)
    lows, highs = values.min(axis=1).tolist(), values.max(axis=1).tolist()
    for name, low, high in zip(places, lows, highs, strict=True):
        check_spread(low, high, name, allow_constant=allow_constant)
    return _columns(x, values, places, line, notes, holes)


def read_apart(x: object, **options: Any) -> tuple[list[Hashable], list[Columns]]:
    """The names of a table's series, and those series in groups of one span."""
    groups: dict[bytes, dict[Hashable, int]] = {}
    check_size(*shape_of(x))
    if _is_table(x):
        with recorded_warnings():
            values, places, _ = _read(x, options["time"], MIN_ROWS, [])
        for (name, at), gaps in zip(places.items(), np.isnan(values), strict=True):
            groups.setdefault(gaps.tobytes(), {})[name] = at
    if len(groups) < 2:
        return [*(whole := read_series(x, **options)).names], [whole]
    frame, found = as_frame(x), []
    rest = sorted({*range(frame.shape[1])} - {*places.values()})
    for own in groups.values():
        try:
            found.append(read_series(frame.iloc[:, [*rest, *own.values()]], **options))
        except DataError as error:
            raise DataError(f"In {listing(own)}: {error}") from None
    return [*places], found


def read_panel(frame: object, *, time: object = None, holes: bool = False) -> Panel:
    """Read many series of any spans, setting aside those that are not finite."""
    notes: list[str] = []
    problems: dict[Hashable, str] = {}
    values, places, line = _read(frame, time, 0, notes, problems)
    if line.dates is not None and line.dates.hasnans:
        line = line.take(line.dates.notna() | ~np.isnan(values).all(axis=0))
    line = line.arrange([], notes)
    values = values.take(line.rows, axis=1)
    for name, row in zip(places, values, strict=True):
        try:
            require_finite(row, name, line.labels)
        except DataError as error:
            problems[name], row[:] = str(error), np.nan
    return replace(
        _columns(frame, values, places, line, notes, holes), problems=problems
    )
