"""The checked, frozen form of a regression's data."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.frames import as_frame, is_bare, no_such_column
from fracreg.inputs.index_state import (
    pack_index,
    pack_label,
    unpack_index,
    unpack_label,
)
from fracreg.inputs.messages import listing, show
from fracreg.inputs.missing import require_finite
from fracreg.inputs.numbers import read_numbers
from fracreg.inputs.recipe import Recipe
from fracreg.inputs.spacing import rows_of
from fracreg.inputs.timeline import Timeline, find_time, require_dates

_CODECS: dict[str, tuple[Any, Any]] = {
    "index": (pack_index, unpack_index),
    "dates": (pack_index, unpack_index),
    "time_column": (pack_label, unpack_label),
    "recipe": (Recipe.to_state, Recipe.from_state),
}


def added_column(name: str, start: int, rows: Floats) -> Floats:
    """Compute a constant, trend or break column at row numbers counted from 0."""
    if name in ("trend", "trend_squared"):
        return (rows + 1) ** (1 if name == "trend" else 2)
    if name == "trend_break":
        return np.maximum(rows - start + 1, 0)
    return (
        (rows >= start).astype(float) if name == "level_shift" else np.ones(len(rows))
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Design:
    """A regression's data: finite, of full rank and in time order.

    `positions` are the rows' places in the user's table, and `doubts` the reasons
    to distrust every p-value. `added` maps each column that an option added to the
    row where it starts. `day_first` says how the dates were read, if they were text.
    """

    endog: Floats
    exog: Floats
    endog_name: str
    exog_names: tuple[str, ...]
    deterministic: tuple[bool, ...]
    exogenous: bool
    index: pd.Index
    dates: pd.Index | None
    labelled: bool
    time: str
    span: tuple[str, str]
    formula: str | None
    terms: dict[str, tuple[int, ...]]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    positions: Ints
    added: dict[str, int] = field(default_factory=dict)
    time_column: Hashable = None
    day_first: bool | None = None
    recipe: Recipe | None = None

    def label_at(self, row: int) -> Any:
        """Give a row's date or label, in a form that `level_shift=` accepts."""
        label = (self.index if self.dates is None else self.dates)[row]
        return label.item() if isinstance(label, np.number) else label

    def new_exog(
        self, data: Any, *, transform: bool = True
    ) -> tuple[Floats, pd.Index | None]:
        """Build the regressors for new rows, in the order given, with their labels.

        A missing value stays NaN. The labels are None for bare arrays. Without
        `transform`, the data are the regressors already.
        """
        data = self._as_rows(data) if transform else np.asarray(data)
        frame, bare = as_frame(data), is_bare(data)
        if bare and transform and self.formula is not None:
            raise DataError(
                "The model has a formula, so give the new rows as a table with named "
                "columns; or pass transform=False with a column for each of "
                f"{listing(self.exog_names)}."
            )
        own = [name for name in self.exog_names if name not in self.added]
        if bare and np.ndim(data) == 1 and len(own) > 1:
            frame = frame.T
        index = None if bare else frame.index
        if bare and frame.shape[1] == len(self.exog_names):
            return np.column_stack(self._by_name(frame, self.exog_names, True)), index
        line = self._date(frame)
        if self.recipe is None or bare:
            columns = self._by_name(frame, own, bare or isinstance(data, pd.Series))
        else:
            order = line.rows if line.dates is None else line.dates.argsort()
            back = np.argsort(order)
            columns = [c[back] for c in self.recipe.apply(frame, line.take(order))]
        if line.dates is None or self.dates is None or not self._moves():
            rows = len(self.endog) + line.rows.astype(float)
        else:
            rows = rows_of(line.dates, self.dates)
        built = dict(zip(own, columns, strict=True))
        built |= {name: added_column(name, at, rows) for name, at in self.added.items()}
        return np.column_stack([built[name] for name in self.exog_names]), index

    def _as_rows(self, data: Any) -> Any:
        """Make a table of dates alone, of one row, or of a list of rows."""
        if isinstance(data, pd.Index):
            return pd.DataFrame(index=data)
        if isinstance(data, dict) and data and all(map(np.isscalar, data.values())):
            return pd.DataFrame([data])
        if isinstance(data, list) and data and isinstance(data[0], dict):
            return pd.DataFrame(data)
        if isinstance(data, pd.Series) and set(data.index) & set(self.exog_names):
            return data.to_frame().T.infer_objects()
        return data

    def _moves(self) -> bool:
        return bool(self.added.keys() - {"Intercept", "const"})

    def _date(self, frame: pd.DataFrame) -> Timeline:
        """Date new rows; bad dates matter only if a trend or break needs them."""
        undated = Timeline(rows=np.arange(len(frame)), index=frame.index)
        if self.dates is None or not len(frame):
            return undated
        known = self.time_column in (*frame.columns, *frame.index.names)
        try:
            time = self.time_column if known else None
            line, cells = find_time(frame, time, [], self.day_first)
            require_dates(line, cells)
        except DataError:
            if self._moves():
                raise
            return undated
        return line

    def _by_name(self, frame: pd.DataFrame, names: Any, unnamed: bool) -> list[Floats]:
        """Pick the columns by name, or by position where either side has no names."""
        places = {str(label): at for at, label in enumerate(frame.columns)}
        absent = [name for name in names if name not in places]
        if names and (absent or unnamed):
            if self.labelled and not unnamed:
                raise no_such_column(frame, absent[0])
            if frame.shape[1] != len(names):
                raise DataError(
                    f"The new data have {frame.shape[1]} column(s), but need "
                    f"{len(names)}: {listing(names)}."
                )
            places = {name: at for at, name in enumerate(names)}
        columns = [read_numbers(frame.iloc[:, places[n]], n, []) for n in names]
        for name, column in zip(names, columns, strict=True):
            require_finite(column, name, frame.index)
        return columns

    def to_state(self) -> dict[str, Any]:
        """Reduce to builtins and numeric arrays."""
        return _recode({f.name: getattr(self, f.name) for f in fields(self)}, 0)

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Design":
        """Undo `to_state`, without running the formula."""
        return cls(**_recode(state, 1))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the plain state, since a formula's functions may not pickle."""
        return Design.from_state, (self.to_state(),)

    def __repr__(self) -> str:
        """Name the variables and the span, leaving out the data."""
        right = " + ".join(self.exog_names)
        return f"<Design {self.endog_name} ~ {right}, {show(self.span)}>"


def _recode(state: dict[str, Any], way: int) -> dict[str, Any]:
    return {
        key: _CODECS[key][way](each) if key in _CODECS and each is not None else each
        for key, each in state.items()
    }
