"""The checked, frozen form of a regression's data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Data, Floats, Ints, State
from fracreg.exceptions import DataError
from fracreg.inputs.formula.recipe import Recipe
from fracreg.inputs.messages import listing, show, warn
from fracreg.inputs.rows import Rows
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.time.date_numbers import as_numbers
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.frames import as_frame, is_bare, no_such_column
from fracreg.inputs.values.missing import require_finite
from fracreg.inputs.values.numbers import read_numbers


def added_column(name: str, start: int, rows: Floats) -> Floats:
    """Compute a constant, trend or break column at row numbers counted from 0."""
    if name in ("trend", "trend_squared"):
        return (rows + 1) ** (1 if name == "trend" else 2)
    if name.startswith("trend_break"):
        return np.maximum(rows - start + 1, 0)
    return ((rows >= start) | (not name.startswith("level_shift"))).astype(float)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Design(Rows):
    """A regression's data: finite, of full rank and in time order.

    `positions` are the rows' places in the user's table, and `warnings` the reasons
    to distrust every p-value. `added` maps each column that an option added to the
    row where it starts. The dates were read from `time_columns` under `layouts`;
    without dates, a column named there follows time but could not date the rows.
    `stated` holds those of `kind`, `max_root` and `gap` that the user gave.
    `own_lags` are the columns made of y's past, with their weights on its lags if they
    are linear in them; `near_lags` are those that its past nearly explains.
    """

    endog: Floats
    exog: Floats
    endog_name: str
    exog_names: tuple[str, ...]
    deterministic: tuple[bool, ...]
    exogenous: bool
    time: str
    span: tuple[str, str]
    formula: str | None
    terms: dict[str, tuple[int, ...]]
    positions: Ints
    added: dict[str, int] = field(default_factory=dict)
    layouts: tuple[str, ...] = ()
    recipe: Recipe | None = None
    stated: State = field(default_factory=dict)
    own_lags: dict[str, Floats | None] = field(default_factory=dict)
    near_lags: tuple[str, ...] = ()

    @property
    def stochastic(self) -> Bools:
        """Which columns are random."""
        return ~np.array(self.deterministic)

    @cached_property
    def centring(self) -> tuple[Floats, Floats]:
        """What to subtract from each column, and what turns those coefficients to ours.

        Beside a constant, a regressor far from zero would cost variances their digits.
        """
        means, constant = self.exog.mean(axis=0), np.ptp(self.exog, axis=0) == 0
        means *= ~constant & constant.any()
        level = np.divide(1, self.exog[0], out=np.zeros(len(means)), where=constant)
        return means, np.eye(len(means)) - np.outer(level, means)

    @property
    def centred(self) -> Floats:
        """The regressors in rows, less what `centring` subtracts."""
        return np.asarray((self.exog - self.centring[0]).T)

    def new_exog(
        self, data: Data, *, transform: bool = True
    ) -> tuple[Floats, pd.Index | None]:
        """Build the regressors for new rows, in the order given, with their labels.

        A missing value stays NaN. The labels are None for bare arrays. Without
        `transform`, the data are the regressors already.
        """
        data = self.as_rows(data) if transform else np.asarray(data)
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
            return np.column_stack(self.by_name(frame, self.exog_names, True)), index
        line = self.date_rows(frame)
        order = line.rows if line.dates is None else line.dates.argsort()
        moved: list[str] = []
        if self.recipe is None or bare:
            columns = self.by_name(frame, own, bare or isinstance(data, pd.Series))
        else:
            columns, moved = self.recipe.apply(frame, line.take(order))
            columns = [column[np.argsort(order)] for column in columns]
        if line.dates is None or self.clock is None or not self._moves():
            rows = self.length + line.rows.astype(float)
        else:
            rows = self.clock.rows_of(line.dates, self.places)
        built = dict(zip(own, columns, strict=True))
        built |= {name: added_column(name, at, rows) for name, at in self.added.items()}
        exog = np.column_stack([built[name] for name in self.exog_names])
        if moved and not np.array_equal(exog[order], self.exog):
            warn(
                f"{moved[0]!r:.100} depends on other rows, and was computed from the "
                "new rows alone. center(x) and standardize(x) keep the sample's mean "
                "and scale; compute any other such term as a column."
            )
        return exog, index

    def as_rows(self, data: Data) -> Data:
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

    def date_rows(self, frame: pd.DataFrame) -> Timeline:
        """Date new rows; bad dates matter only if a trend or break needs them."""
        undated = Timeline(rows=np.arange(len(frame)), index=frame.index)
        names, held = list(self.time_columns), (*frame.columns, *frame.index.names)
        known = names and all(name in held for name in names)
        if self.dates is None or not len(frame):
            if known and self._moves() and names[0] in frame.columns:
                warn(
                    f"Column {names[0]!r} does not date the sample, so the trend goes "
                    "on from its end. To follow dates, fit with time=."
                )
            return undated
        if None in names:  # an index without a name may be mere row numbers
            known = frame.index.nlevels == 1 and frame.index.dtype.kind in "fiuOU"
            known = known and names == [None] and as_numbers(frame.index).min() >= 1000
        try:
            line = find_time(frame, names if known else None, [], self.layouts)
            line.require_dates()
        except DataError:
            if self._moves():
                raise
            return undated
        return line

    def by_name(
        self, frame: pd.DataFrame, names: Sequence[str], unnamed: bool
    ) -> list[Floats]:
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

    def to_state(self) -> State:
        """Reduce to builtins and numeric arrays."""
        return super().to_state() | {"recipe": self.recipe and self.recipe.to_state()}

    @classmethod
    def from_state(cls, state: State) -> "Design":
        """Undo `to_state`, without running the formula."""
        recipe = state["recipe"] and Recipe.from_state(state["recipe"])
        fields: State = cls._unpacked(state) | {"recipe": recipe}
        return cls(**fields)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the plain state, since a formula's functions may not pickle."""
        return Design.from_state, (self.to_state(),)

    def __repr__(self) -> str:
        """Name the variables and the span, leaving out the data."""
        right = " + ".join(self.exog_names)
        return f"<Design {self.endog_name} ~ {right}, {show(self.span)}>"
