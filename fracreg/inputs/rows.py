"""What every checked sample knows of its rows: their dates, holes and successors."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Ints, State
from fracreg.exceptions import DataError
from fracreg.inputs.index_state import (
    pack_index,
    pack_label,
    unpack_index,
    unpack_label,
)
from fracreg.inputs.limits import MAX_ROWS
from fracreg.inputs.messages import show
from fracreg.inputs.options import check_count
from fracreg.inputs.time.clock import Clock, clock_of
from fracreg.inputs.time.dates import in_zone

NO_CALENDAR = "No calendar gives back the sample's dates, so the steps are numbered."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Rows:
    """Rows in time order. Where there are holes, ``ticks`` are their places in time."""

    index: pd.Index
    dates: pd.Index | None
    notes: tuple[str, ...]
    time_columns: tuple[Hashable, ...] = ()
    ticks: Ints | None = None
    warnings: tuple[str, ...] = ()
    labelled: bool = True

    @property
    def labels(self) -> pd.Index:
        """The dates, or else the index."""
        return self.index if self.dates is None else self.dates

    @property
    def places(self) -> Ints:
        """Each row's place in time, from zero."""
        return np.arange(len(self.index)) if self.ticks is None else self.ticks

    @property
    def length(self) -> int:
        """The periods from the first row to the last, holes included."""
        return int(self.places[-1]) + 1

    @property
    def observed(self) -> Bools | None:
        """Which of those periods have a row; None if all do."""
        return (
            None if self.ticks is None else np.isin(np.arange(self.length), self.ticks)
        )

    @cached_property
    def clock(self) -> Clock | None:
        """The calendar of the dates, if there are any."""
        return clock_of(self.dates)

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasonal periods in rows that the dates give, shortest first."""
        return self.clock.periods if self.clock else ()

    @property
    def seasons(self) -> tuple[float, ...] | None:
        """The same, or None for undated rows."""
        return None if self.dates is None else self.periods

    @property
    def unit(self) -> str:
        """What one row is called, such as "month"."""
        return self.clock.word if self.clock else "row"

    @property
    def closed_up(self) -> tuple[str, ...]:
        """What a method that needs unbroken rows says of the holes."""
        text = (
            f"The published methods need unbroken rows, so they close up the "
            f"{self.length - len(self.index)} missing {self.unit}(s)."
        )
        return () if self.ticks is None else (text,)

    def to_state(self) -> State:
        """Reduce to builtins and numeric arrays, under the names of the fields."""
        return {each.name: getattr(self, each.name) for each in fields(self)} | {
            "index": pack_index(self.index),
            "dates": None if self.dates is None else pack_index(self.dates),
            "time_columns": pack_label(self.time_columns),
        }

    @classmethod
    def _unpacked(cls, state: State) -> State:
        known = {
            each.name: state[each.name] for each in fields(cls) if each.name in state
        }
        known |= {
            key: state[key] and unpack_index(state[key]) for key in ("index", "dates")
        }
        return known | {"time_columns": unpack_label(state["time_columns"])}

    def label_at(self, row: int) -> Hashable:
        """Give a row's date or label, in a form that `level_shift=` accepts."""
        label = self.labels[row]
        return label.item() if isinstance(label, np.number) else label

    def horizon(self, steps: int) -> tuple[pd.Index, pd.Index, tuple[str, ...]]:
        """Labels of the sample and of the rows that follow it, and a note on them."""
        steps, index = check_count("steps", steps, 0, MAX_ROWS), self.index
        if self.clock and (dates := self.clock.following(steps)) is not None:
            name = self.time_columns[0] if len(self.time_columns) == 1 else None
            return self.labels, dates.rename(name), ()
        counts = index.dtype.kind in "iu" and (np.diff(index.to_numpy(float)) > 0).all()
        if counts and self.dates is None:
            return index, Clock(index).following(steps), ()
        after = pd.RangeIndex(self.length, self.length + steps)
        return pd.Index(self.places), after, (NO_CALENDAR,) * (self.dates is not None)

    def future_index(self, steps: int) -> pd.Index:
        """The dates, or else the row numbers, of the rows that follow the sample."""
        return self.horizon(steps)[1]

    def following_on(self, dates: pd.Index, what: str) -> pd.Index:
        """These sorted dates, if they are those that come next, holidays aside."""
        expected = self.future_index(len(dates))
        if self.clock is None or in_zone(dates, self.labels).equals(expected):
            return expected
        late = (
            self.clock.rows_of(dates, self.places) - self.length - np.arange(len(dates))
        )
        alike = type(dates) is type(self.dates)
        if not alike and not late.any():
            return expected
        if alike and late[0] > -1 and dates.is_unique:
            dates = in_zone(dates, self.labels).rename(expected.name)
            skipped = Clock(self.labels.append(dates)).skipped()[-len(dates) :]
            # A market closes for a day now and then, but not for most days.
            few = late[-1] <= 3 + len(dates) / 5 or self.clock.unit == "local"
            if not self.clock.is_regular or (few and not skipped.any()):
                return dates
        wrong = int(np.argmax(late != 0))
        raise DataError(
            f"Step {wrong + 1} after the sample falls on {show(expected[wrong])}, but "
            f"that row of {what} is dated {show(dates[wrong])}. Give the rows that "
            "follow the sample, or leave their dates out."
        )
