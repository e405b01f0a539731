"""Which rows of a table are used, in which order and under which dates."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.clock import in_years
from fracreg.inputs.date_numbers import as_date
from fracreg.inputs.dates import Cells, is_dated
from fracreg.inputs.messages import caution, show


@dataclass(frozen=True, kw_only=True, eq=False)
class Timeline:
    """Rows of a table: their positions, labels and dates.

    The dates were read from the columns `cells`, each under one of `layouts`.
    `suspect` names a column that follows time but does not date the rows.
    """

    rows: Ints
    index: pd.Index
    dates: pd.Index | None = None
    cells: tuple[Cells, ...] = ()
    layouts: tuple[str, ...] = ()
    suspect: Hashable = None

    @property
    def labels(self) -> pd.Index:
        """The dates, or else the index."""
        return self.index if self.dates is None else self.dates

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the columns or index levels that hold the dates."""
        return tuple(each.name for each in self.cells)

    @property
    def source(self) -> str:
        """Where the dates come from, in words."""
        if all(isinstance(each, pd.Index) for each in self.cells):
            return "index" if self.cells else "row order"
        return (
            f"column{'s' * bool(self.cells[1:])} {', '.join(map(repr, self.columns))}"
        )

    @property
    def rises(self) -> bool:
        """Whether the oldest row comes first."""
        return bool(self.labels.dropna().is_monotonic_increasing)

    @property
    def in_order(self) -> bool:
        """Whether the rows run forwards or backwards."""
        return self.rises or self.labels.dropna().is_monotonic_decreasing

    @property
    def repeats(self) -> bool:
        """Whether the dates come in groups, as opposed to a stray repeat."""
        known = self.labels.dropna()
        return not known.is_unique and 2 * known.nunique() <= len(known) + 2

    def take(self, keep: slice | Bools | Ints) -> "Timeline":
        """Keep some of the rows."""
        dates = None if self.dates is None else self.dates[keep]
        return replace(self, rows=self.rows[keep], index=self.index[keep], dates=dates)

    def repeated(self) -> str:
        """Name the first date that occurs twice, and the cures."""
        dates = self.labels.dropna().sort_values()
        return (
            f"The date {show(dates[dates.duplicated()][0])} occurs more than once in "
            f"the {self.source}. If another column holds the month or the time of day, "
            "list both in time=[...]. Else pivot a panel to one column for each "
            "series, or drop rows that are copies."
        )

    def require_dates(self) -> None:
        """Refuse a row whose date is missing or unreadable."""
        if self.dates is not None and self.dates.hasnans:
            row = self.rows[self.dates.isna().argmax()]
            held = " ".join(show(each.array[row]) for each in self.cells)
            raise DataError(
                f"The {self.source} holds {held!r:.60} in data row {row + 1}, which is "
                "not a date written like the rest. Correct or drop the row "
                "(pd.read_csv has skiprows=, nrows= and skipfooter=)."
            )

    def arrange(self, gaps: Sequence[Bools], notes: list[str]) -> "Timeline":
        """Sort the rows in time, without those where all the variables have `gaps`."""
        line = self
        if len(gaps) > (line.dates is None) and (blank := np.all(gaps, axis=0)).any():
            notes.append(
                f"{blank.sum()} row(s) where every variable is missing were left out."
            )
            line = line.take(~blank)
        line.require_dates()
        if line.dates is None:
            return line
        if not line.dates.is_monotonic_increasing:
            notes.append(f"The rows were sorted by time ({line.source}).")
            line = line.take(line.dates.argsort())
        if not (dates := line.labels).is_unique:
            raise DataError(line.repeated())
        whole = dates.dtype.kind == "f" and not (dates.to_numpy() % 1).any()
        return replace(line, dates=dates.astype(np.int64)) if whole else line

    def _rows_at(self, label: object, labels: pd.Index) -> Ints | None:
        """The first row at or after a date, or those with a label; None if unread."""
        try:
            if not labels.is_monotonic_increasing:
                pass
            elif is_dated(labels):
                return np.flatnonzero(labels >= as_date(label, labels, self.layouts))[
                    :1
                ]
            elif labels.dtype.kind in "fiu":
                if self.cells and in_years(labels.to_numpy()) and "." not in str(label):
                    day = as_date(label, pd.DatetimeIndex([]), ())
                    # A week allows for rounding, and for months of unequal length.
                    label = day.year + (day.day_of_year - 1) / 365.25 - 0.012
                return np.flatnonzero(labels >= float(label))[:1]  # type: ignore[arg-type]
            return np.atleast_1d(np.arange(len(labels))[labels.get_loc(label)])
        except DataError:
            raise
        except (
            LookupError,
            TypeError,
            ValueError,
            OverflowError,
            pd.errors.InvalidIndexError,
        ):
            return None

    def locate(self, label: object, option: str, notes: list[str]) -> int:
        """Find the row at which a break starts."""
        rows, said = self._rows_at(label, self.labels), f"{option}={label!r:.60}"
        span = (
            f"The sample runs from {show(self.labels[0])} to {show(self.labels[-1])}."
        )
        column = self.suspect
        if (rows is None or not rows.any()) and isinstance(label, int | np.integer):
            numbered = self.cells and self.cells[0].dtype.kind in "fiu"
            if numbered and self.source != "index" and label in self.index:
                rows, column = self._rows_at(label, self.index), self.columns[0]
        if rows is None:
            raise DataError(
                f"{said} is not a date or row label of these data. {span} "
                "If the dates are in columns, name them with time=."
            )
        if len(rows) > 1:
            raise DataError(f"{said} labels several rows. Make labels unique.")
        if not rows.any():
            raise DataError(
                f"{said} must lie inside the sample, after its first row. {span}"
            )
        if column is not None:
            caution(
                notes,
                f"{said} was taken as a row label, not as a date of column {column!r}. "
                "Give a date inside the sample, and name the dates with time=.",
            )
        return int(rows[0])
