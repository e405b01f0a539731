"""The checked, frozen form of a system of series, and hypotheses about its rows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats, State
from fracreg.exceptions import DataError
from fracreg.inputs.deterministic import is_deterministic
from fracreg.inputs.future import Future
from fracreg.inputs.index_state import pack_label, unpack_label
from fracreg.inputs.messages import caution, listing, show, suggest
from fracreg.inputs.new_rows import longer, require_known
from fracreg.inputs.options import MISSING, check_choice
from fracreg.inputs.rows import Rows
from fracreg.inputs.series import read_series
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.values.degeneracy import first_dependent
from fracreg.inputs.values.frames import as_frame, is_bare, no_such_column
from fracreg.inputs.values.numbers import read_numbers

MAX_SERIES = 12


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class System(Rows):
    """Finite series in time order: `values` has a row for each name, as `exog` has."""

    values: Floats
    names: tuple[Hashable, ...]
    exog: Floats | None = None
    exog_names: tuple[str, ...] = ()

    @property
    def regressors(self) -> Floats:
        """The rows of `exog`, or none."""
        return self.values[:0] if self.exog is None else self.exog

    @property
    def endog_name(self) -> str:
        """The names of all series."""
        return ", ".join(self.titles)

    def _new_rows(
        self, data: Data, names: tuple[Hashable, ...], what: str
    ) -> tuple[Floats, pd.Index, pd.Index]:
        """These columns of the rows that follow, their own index, and their labels."""
        frame, labels = as_frame(data), None
        if self.dates is not None and not is_bare(data):
            named = list(self.time_columns) * (set(self.time_columns) <= set(frame))
            if (dates := find_time(frame, named or None, []).dates) is not None:
                frame = frame.take(dates.argsort())
                labels = self.following_on(dates.sort_values(), what)
        if is_bare(data) and frame.shape[1] == len(names):
            frame = frame.set_axis(names, axis=1)
        columns = {str(name): column for name, column in frame.items()}
        if absent := [name for name in names if str(name) not in columns]:
            raise no_such_column(frame, absent[0])
        values = np.array([read_numbers(columns[str(n)], n, []) for n in names])
        for name, row in zip(names, values, strict=True):
            require_known(row, name, frame.index)
        labels = self.future_index(len(frame)) if labels is None else labels
        return values, frame.index, labels

    def future(self, steps: int, exog: Data) -> Future:
        """The next rows, with the regressors' values in them."""
        (before, index, notes), values = self.horizon(steps), np.zeros((0, steps))
        if self.exog_names and exog is not None:
            values, _, index = self._new_rows(exog, self.exog_names, "exog")
        if values.shape != (len(self.exog_names), steps) or (
            exog is not None and not self.exog_names
        ):
            raise DataError(
                f"The forecast takes exog= with {steps} row(s) of "
                f"{listing(self.exog_names) or 'no column, as the model has none'}."
            )
        return Future(exog=values.T, index=index, before=before, notes=notes)

    def extended(self, data: Data) -> "System":
        """The system with these rows after its own."""
        names = *self.names, *self.exog_names
        new, own, labels = self._new_rows(data, names, "the new rows")
        both = np.hstack([np.vstack([self.values, self.regressors]), new])
        values, exog = np.split(both, [len(self.names)])
        return replace(self, **longer(self, own, labels), values=values, exog=exog)  # type: ignore[arg-type]

    @property
    def titles(self) -> list[str]:
        """The names as text."""
        return [str(name) for name in self.names]

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last date, in words."""
        return show(self.labels[0]), show(self.labels[-1])

    def row_of(self, name: object, option: str) -> int:
        """The place of a series."""
        if str(name) not in self.titles:
            weights = dict(zip(self.titles, (1, -1), strict=False))
            raise DataError(
                f"{option} names {name!r}, which is not one of the series. "
                f"{suggest(name, self.names)} Give weights as {option}={weights}."
            )
        return self.titles.index(str(name))

    def read_span(self, given: object, option: str) -> tuple[Floats, list[int]]:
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

    def to_state(self) -> State:
        """Reduce to builtins and numeric arrays."""
        return super().to_state() | {"names": pack_label(self.names)}

    @classmethod
    def from_state(cls, state: State) -> "System":
        """Undo `to_state`."""
        return cls(**cls._unpacked(state) | {"names": unpack_label(state["names"])})


def _weights(given: object, option: str) -> Floats:
    try:
        return np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            f"{option} must be names of series, or a matrix of numbers with a row for "
            f"each series; not {given!r:.60}."
        ) from None


def _with_exog(frame: Data, exog: Data) -> tuple[Data, list[Hashable]]:
    """One table of the series and the regressors, and the names of the latter."""
    if exog is None:
        return frame, []
    table, named = as_frame(frame), [exog] if isinstance(exog, str) else exog
    if is_bare(frame):
        table = table.set_axis([f"y{at + 1}" for at in range(table.shape[1])], axis=1)
    if isinstance(named, list) and all(isinstance(name, str) for name in named):
        if absent := [name for name in named if name not in table]:
            raise no_such_column(table, absent[0])
        return table, list(named)
    if len(more := as_frame(exog)) != len(table):
        raise DataError(
            f"exog has {len(more)} rows, not the {len(table)} of the series."
        )
    if is_bare(exog):
        more = more.set_axis([f"x{at + 1}" for at in range(more.shape[1])], axis=1)
    aligned = isinstance(exog, pd.Series | pd.DataFrame) and table.index.is_unique
    more = more.reindex(table.index) if aligned else more.set_axis(table.index)
    return pd.concat([table, more], axis=1), list(more.columns)


def system_from_table(
    frame: Data, *, time: object, missing: str, exog: Data = None
) -> System:
    """Read a table whose columns are the series; a bare array's are y1, y2, ..."""
    if isinstance(frame, str):
        raise TypeError(
            "fcvar takes a table of series, not a formula or a path: pass the columns, "
            "as in fcvar(data[['y', 'x']])."
        )
    if check_choice("missing", missing, MISSING) == "keep":
        raise ValueError(
            'fcvar needs unbroken rows: use a stretch without holes, or missing="drop" '
            'to close them up. gls takes missing="keep".'
        )
    frame, others = _with_exog(frame, exog)
    data = read_series(frame, time=time, missing=missing)
    own = np.array([name not in others for name in data.names])
    names, values = tuple(compress(data.names, own)), data.values[own]
    if found := first_dependent([np.ones(len(data.index)), *data.values[~own]]):
        name = list(compress(data.names, ~own))[found[0] - 1]
        raise DataError(f"{name!r} of exog is constant, or a sum of others. Drop it.")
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
    if fixed := list(compress(names, map(is_deterministic, values))):
        caution(
            notes,
            f"{listing(fixed)} looks like a dummy or a function of time. Every column "
            "is modelled as a random series: name this one in exog=.",
        )
    return System(
        values=values,
        exog=data.values[~own],
        exog_names=tuple(map(str, compress(data.names, ~own))),
        names=names,
        index=data.index.copy(),
        dates=data.dates,
        time_columns=data.time_columns,
        notes=tuple(notes),
    )
