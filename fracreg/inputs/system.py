"""The checked, frozen form of a system of series, and hypotheses about its rows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.deterministic import is_deterministic
from fracreg.inputs.messages import caution, listing, show, suggest
from fracreg.inputs.options import check_choice
from fracreg.inputs.series import read_series
from fracreg.inputs.time.clock import rows_after
from fracreg.inputs.time.index_state import (
    pack_index,
    pack_label,
    unpack_index,
    unpack_label,
)
from fracreg.inputs.values.frames import is_bare

MAX_SERIES = 12


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class System:
    """Finite series in time order: `values` has one row for each name."""

    values: Floats
    names: tuple[Hashable, ...]
    index: pd.Index
    dates: pd.Index | None
    time_columns: tuple[Hashable, ...]
    notes: tuple[str, ...]

    @property
    def titles(self) -> list[str]:
        """The names as text."""
        return [str(name) for name in self.names]

    @property
    def time(self) -> pd.Index:
        """The dates, or else the index."""
        return self.index if self.dates is None else self.dates

    @property
    def span(self) -> str:
        """The first and the last date, in words."""
        return f"{show(self.time[0])} to {show(self.time[-1])}"

    def future_index(self, steps: int) -> pd.Index:
        """The dates, or else the row numbers, of the rows that follow the sample."""
        return rows_after(self.index, self.dates, self.time_columns, steps)

    def row_of(self, name: Any, option: str) -> int:
        """The place of a series."""
        if str(name) not in self.titles:
            weights = dict(zip(self.titles, (1, -1), strict=False))
            raise DataError(
                f"{option} names {name!r}, which is not one of the series. "
                f"{suggest(name, self.names)} Give weights as {option}={weights}."
            )
        return self.titles.index(str(name))

    def read_span(self, given: Any, option: str) -> tuple[Floats, list[int]]:
        """The matrix whose columns span alpha or beta, and the rows named as zero.

        ``given`` is one or more names of series, a vector or a matrix. Labelled
        weights go by their labels, and a series that they leave out gets zero.
        """
        width = len(self.names)
        if isinstance(given, Mapping | pd.Series | pd.DataFrame):
            table = isinstance(given, pd.DataFrame)
            frame = pd.DataFrame(given if table else pd.Series(given))
            rows = [self.row_of(name, option) for name in frame.index]
            span = np.zeros((width, frame.shape[1]))
            np.add.at(span, rows, _weights(frame, option))
            return span, []
        if isinstance(given, set | frozenset):
            given = list(given)
        elif isinstance(given, tuple) and given in self.names:
            given = [given]
        several = isinstance(given, list | tuple | range | np.ndarray | pd.Index)
        parts = list(given) if several and np.iterable(given) else [given]
        known = all(str(part) in self.titles for part in parts)
        # Columns may be named 0, 1, ..., but no hypothesis can name them all.
        if any(isinstance(part, str) for part in parts) or (
            len(parts) < width and (known or all(map(np.isscalar, parts)))
        ):
            rows = sorted({self.row_of(name, option) for name in parts})
            return np.delete(np.eye(width), rows, axis=1), rows
        span = _weights(given, option)
        return span[:, None] if span.ndim == 1 else span, []

    def to_state(self) -> dict[str, Any]:
        """Reduce to builtins and numeric arrays."""
        return {
            "values": self.values,
            "names": pack_label(self.names),
            "index": pack_index(self.index),
            "dates": None if self.dates is None else pack_index(self.dates),
            "time_columns": pack_label(self.time_columns),
            "notes": self.notes,
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "System":
        """Undo `to_state`."""
        return cls(
            values=state["values"],
            names=unpack_label(state["names"]),
            index=unpack_index(state["index"]),
            dates=state["dates"] and unpack_index(state["dates"]),
            time_columns=unpack_label(state["time_columns"]),
            notes=state["notes"],
        )


def _weights(given: Any, option: str) -> Floats:
    try:
        return np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            f"{option} must be names of series, or a matrix of numbers with a row for "
            f"each series; not {given!r:.60}."
        ) from None


def system_from_table(frame: Any, *, time: object, missing: str) -> System:
    """Read a table whose columns are the series; a bare array's are y1, y2, ..."""
    if isinstance(frame, str):
        raise TypeError(
            "fcvar takes a table of series, not a formula or a path: pass the columns, "
            "as in fcvar(data[['y', 'x']])."
        )
    check_choice("missing", missing, ("raise", "drop"))
    data = read_series(frame, time=time, missing=missing)
    names = data.names
    if not 2 <= len(names) <= MAX_SERIES:
        raise DataError(
            f"fcvar takes from 2 to {MAX_SERIES} series, and was given {len(names)}: "
            f"{listing(names)}. Pass a table with one series in each column; for a "
            "single series there is arfima."
        )
    if is_bare(frame):
        names = tuple(f"y{at + 1}" for at in range(len(names)))
    if len(set(map(str, names))) < len(names):
        raise DataError(f"Two of the names {listing(names)} print alike. Rename one.")
    notes = list(data.notes)
    if fixed := list(compress(names, map(is_deterministic, data.values))):
        caution(
            notes,
            f"{listing(fixed)} looks like a dummy or a function of time. Every column "
            "is modelled as a random series, and there are no exogenous terms: leave "
            "it out, after taking its effect out of the other series.",
        )
    return System(
        values=data.values,
        names=names,
        index=data.index.copy(),
        dates=data.dates,
        time_columns=data.time_columns,
        notes=tuple(notes),
    )
