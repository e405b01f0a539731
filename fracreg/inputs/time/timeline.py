"""Which rows of a table are used, in which order and under which dates."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.messages import caution, show
from fracreg.inputs.time.clock import Clock
from fracreg.inputs.time.date_numbers import rows_at
from fracreg.inputs.values.cells import Cells, is_dated
from fracreg.inputs.values.missing import Name, complete_rows, require_finite

# Dates that span more periods than this for each row are no calendar with holes.
_SPARSEST = 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Timeline:
    """Rows of a table: their positions, labels and dates.

    The dates were read from the columns `cells`, each under one of `layouts`.
    `suspect` names a column that follows time but does not date the rows, and `ticks`
    are the rows' places in time, once those are known to have holes.
    """

    rows: Ints
    index: pd.Index
    dates: pd.Index | None = None
    cells: tuple[Cells, ...] = ()
    layouts: tuple[str, ...] = ()
    suspect: Hashable = None
    ticks: Ints | None = None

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
    def span(self) -> str:
        """The first and the last label, in words."""
        return f"{show(self.labels[0])} to {show(self.labels[-1])}"

    def runs(self, *, or_falls: bool = False) -> bool:
        """Tell whether the oldest row comes first, or else the newest."""
        known = self.labels.dropna()
        return known.is_monotonic_increasing or (
            or_falls and known.is_monotonic_decreasing
        )

    @property
    def repeats(self) -> bool:
        """Whether the dates come in groups, as opposed to a stray repeat."""
        known = self.labels.dropna()
        return not known.is_unique and 2 * known.nunique() <= len(known) + 2

    def take(self, keep: slice | Bools | Ints) -> "Timeline":
        """Keep some of the rows."""
        dates = None if self.dates is None else self.dates[keep]
        rows, ticks = self.rows[keep], None if self.ticks is None else self.ticks[keep]
        return replace(
            self, rows=rows, index=self.index[keep], dates=dates, ticks=ticks
        )

    def on_calendar(self, notes: list[str]) -> "Timeline":
        """Give each of the sorted rows its place in time."""
        ticks, dates = np.arange(len(self.rows)), self.dates
        if dates is not None and len(dates) > 2:
            steps = np.diff(dates.asi8 if is_dated(dates) else dates.to_numpy(float))
            if (
                steps.max() >= 1.4 * steps.min()
                and (lost := (clock := Clock(dates)).skipped()).any()
            ):
                if clock.is_regular and lost.sum() < _SPARSEST * len(dates):
                    ticks[1:] += lost.cumsum().astype(int)
                else:
                    caution(
                        notes,
                        f"The dates keep no calendar: the longest step ends at "
                        f"{show(dates[lost.argmax() + 1])}. The rows are taken as "
                        "evenly spaced; correct the dates, or resample them.",
                    )
        return replace(self, ticks=ticks)

    def holes(self, notes: list[str], *, closed: bool = False) -> Ints | None:
        """The places from zero if there are holes, which may be ``closed``."""
        if self.ticks is None or not (lost := np.diff(self.ticks) - 1).any():
            return None
        row = int(np.flatnonzero(lost)[0])
        text = (
            f"The sample skips {lost.sum()} period(s), first between "
            f"{show(self.labels[row])} and {show(self.labels[row + 1])}."
        )
        if closed:
            caution(
                notes, f"{text} This method needs unbroken rows, and closes them up."
            )
            return None
        notes.append(f"{text} They keep their place in time.")
        return np.asarray(self.ticks - self.ticks[0])

    def repeated(self) -> str:
        """Name the first date that occurs twice, and the cures."""
        dates = self.labels.dropna().sort_values()
        return (
            f"The date {show(dates[dates.duplicated()][0])} occurs more than once in "
            f"the {self.source}. If another column holds the month or the time of day, "
            "list both in time=[...]. For a panel use fracreg.panel or "
            "fracreg.fit_each; or drop rows that are copies."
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

    def arrange(
        self, gaps: Sequence[Bools], notes: list[str], missing: str | None = None
    ) -> "Timeline":
        """Sort the rows in time, without those where all the variables have `gaps`."""
        line, blank = self, np.all(gaps, axis=0) & (len(gaps) > (self.dates is None))
        if missing == "keep":  # only a row without a date has no place in time
            blank = blank & (self.dates is not None and self.dates.isna())
        if blank.any():
            notes.append(
                f"{blank.sum()} row(s) where every variable is missing were left out."
            )
            line = line.take(~blank)
        line.require_dates()
        if line.dates is None:
            return line.on_calendar(notes)
        if not line.dates.is_monotonic_increasing:
            notes.append(f"The rows were sorted by time ({line.source}).")
            line = line.take(line.dates.argsort())
        if not (dates := line.labels).is_unique:
            raise DataError(line.repeated())
        whole = dates.dtype.kind == "f" and not (dates.to_numpy() % 1).any()
        return (
            replace(line, dates=dates.astype(np.int64)) if whole else line
        ).on_calendar(notes)

    def complete(
        self,
        columns: Iterable[tuple[Hashable, Floats]],
        missing: str | None,
        notes: list[str],
    ) -> "Timeline":
        """Keep the rows where all columns are known, refusing infinite values."""
        gaps: dict[Hashable, Bools] = {}
        for name, column in columns:
            require_finite(ordered := column[self.rows], name, self.labels)
            gaps[name] = np.isnan(ordered) | gaps.get(name, False)
        return self.kept(gaps, missing, notes)

    def kept(
        self, gaps: Mapping[Name, Bools], missing: str | None, notes: list[str]
    ) -> "Timeline":
        """The rows without ``gaps``; undated ones close up unless told to stay."""
        line = self.take(complete_rows(gaps, self.labels, missing, notes))
        return line if missing == "keep" else line.on_calendar(notes)

    def locate(self, label: object, option: str, notes: list[str]) -> int:
        """Find the first row at or after a date, or the row that has a label."""
        rows, said = (
            rows_at(label, self.labels, self.layouts),
            f"{option}={label!r:.60}",
        )
        numbered = self.source[0] == "c" and self.cells[0].dtype.kind in "fiu"
        guessed = self.suspect is not None
        if (
            numbered
            and not any(rows)
            and isinstance(label, int)
            and label in self.index
        ):
            rows, guessed = rows_at(label, self.index, ()), True
        if len(rows) != 1 or not rows[0]:
            raise DataError(
                f"{said} must be a date or row label inside the sample, {self.span}, "
                "and pick one row after the first. Name columns of dates with time=."
            )
        if guessed:
            caution(
                notes,
                f"{said} was taken as a row label, not as a date of column "
                f"{[*self.columns, self.suspect][0]!r}. Give a date inside the sample, "
                "and name the dates with time=.",
            )
        return int(rows[0])
