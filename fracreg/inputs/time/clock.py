"""The spacing of sorted dates: gaps, seasons, and the rows beyond the sample."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.messages import caution, show, warn
from fracreg.inputs.time.dates import in_zone, local_times
from fracreg.inputs.values.cells import is_dated

_DAY, _WEEK, _YEAR = 86_400, 604_800, 31_557_600  # in seconds
_NIGHT = 4 * 3600  # the shortest closing of a market, in seconds
_LONGEST_HOLIDAY = 11 * _DAY  # from one trading day to the next
_ROWS_A_YEAR = np.array([0.1, 0.2, 1, 2, 4, 12, 24, 52.18, 260, 365.25])


def in_years(numbers: Floats) -> bool:
    """Tell sorted numbers that lie where years do; the last may be a total."""
    return len(numbers) > 1 and numbers[0] >= 1000 and 1700 <= numbers[-2] <= 2300


def _open_times(seconds: Floats) -> Floats | None:
    """Seconds into the week that have rows, if nights or weekends have none."""
    steps, weeks = np.diff(seconds), seconds // _WEEK
    usual, span = np.median(steps), seconds[-1] - seconds[0]
    if usual > _WEEK / 2 or steps.max() < max(1.5 * usual, _NIGHT):
        return None
    last = np.unique(weeks)[-8:]  # opening hours change over the years
    recent = seconds[weeks >= last[0]] % _WEEK
    times, days = np.unique(recent % _DAY, return_counts=True)
    if days.max() < 2 or (days.mean() < 2 and np.mean(steps == usual) < 0.5):
        return None
    if span >= 2 * _WEEK:
        slots, seen = np.unique(recent, return_counts=True)
        usual_times = np.isin(slots % _DAY, times[2 * days > days.max()])
        slots = slots[usual_times & (seen > (len(last) > 4))]
    elif len(times) * usual < 0.95 * _DAY or steps.max() > _DAY:
        days = np.unique(recent // _DAY) if recent.max() >= 5 * _DAY else np.arange(5)
        slots = np.add.outer(days * _DAY, times).ravel()
    else:
        return None
    closes = len(slots) * usual < 0.95 * _WEEK
    return slots if closes and np.isin(recent, slots).mean() > 0.5 else None


class Clock:
    """Two or more distinct, rising dates, on a scale that spaces them evenly.

    The scale counts plain numbers, months or seconds; or, where a market closes,
    the `slots` of the week in which it is open. `ticks` are the dates on that scale.
    """

    def __init__(self, dates: pd.Index) -> None:
        self.dates, self.unit, self.slots = dates, "number", None
        if is_dated(dates):
            first = local_times(dates[:1]).astype("M8[D]")
            self.monday = np.busday_offset(first, 0, "backward", weekmask="Mon")
            self.unit = "day"
            least = np.diff(self._count(dates)).min()
            if least > 20 * _DAY and np.diff(local_times(dates).astype("M8[M]")).all():
                self.unit = "month"
            else:
                self.unit = "day" if least > 0 else "local"
                self.slots = _open_times(self._count(dates))
            if self.unit == "local" and self.slots is None:
                self.unit = "instant"
        self.ticks = self._count(dates)
        self.steps = np.diff(self.ticks)
        self.step = float(np.quantile(self.steps, 0.5, method="lower"))
        if self.rows_a_year > 1:  # decimal years are rounded
            self.step = self.steps.sum() / np.round(self.steps * self.rows_a_year).sum()

    def _count(self, dates: pd.Index) -> Floats:
        if self.unit == "number":
            return np.asarray(dates, dtype=float)
        utc = self.unit == "instant" and getattr(dates, "tz", None)
        times = local_times(dates.tz_convert(None) if utc else dates)
        if self.unit == "month":
            return times.astype("M8[M]").astype(float)
        times = times.astype("M8[D]") if self.unit == "day" else times
        seconds = (times - self.monday) / np.timedelta64(1, "s")
        if self.slots is None:
            return seconds
        weeks, into = np.divmod(seconds, _WEEK)
        slots = np.r_[self.slots[-1] - _WEEK, self.slots, self.slots[0] + _WEEK]
        return weeks * len(self.slots) + np.interp(into, slots, range(len(slots))) - 1

    @property
    def rows_a_year(self) -> float:
        """The frequency of numbers that step like whole or decimal years, or 0."""
        if self.unit != "number" or not in_years(self.ticks):
            return 0
        rows = _ROWS_A_YEAR[np.abs(np.log(_ROWS_A_YEAR * self.step)).argmin()]
        # Two decimals and months of unequal length move a step by this much.
        close = np.abs(self.steps - 1 / rows) <= min(0.011, 0.4 / rows)
        return float(rows) if close.mean() > 0.85 else 0

    @property
    def is_regular(self) -> bool:
        """Whether most steps are the usual one."""
        return bool(np.mean(np.abs(self.steps - self.step) <= 0.15 * self.step) > 0.6)

    def skipped(self) -> Floats:
        """Count the rows missing after each row, holidays and nights aside."""
        lost = np.maximum(np.round(self.steps / self.step) - 1, 0)
        if self.unit not in ("number", "month") and self.step <= _DAY:
            seconds = (local_times(self.dates) - self.monday) / np.timedelta64(1, "s")
            if self.slots is not None or np.mean(seconds % _WEEK >= 5 * _DAY) < 0.25:
                pauses = np.diff(seconds)
                lost[(pauses > _NIGHT) & (pauses < _LONGEST_HOLIDAY + _DAY / 2)] = 0
        return lost

    @property
    def periods(self) -> tuple[float, ...]:
        """The rows in a day, a week and a year, of those that hold two or more."""
        if self.unit == "number":
            found = [7 * (self.rows_a_year > 365), self.rows_a_year]
        elif not self.is_regular:
            found = []
        elif self.unit == "month":
            found = [12 / self.step]
        else:
            step = self.steps.sum() / (len(self.steps) + self.skipped().sum())
            if self.slots is None:
                step = self.step if abs(step / self.step - 1) < 0.01 else step
                found = [_DAY / step, _WEEK / step, _YEAR / step]
            else:
                daily, weekly = len(np.unique(self.slots % _DAY)), len(self.slots)
                found = [daily, weekly, weekly * _YEAR / _WEEK / step]
        return tuple(round(float(rows), 2) for rows in found if rows >= 2)

    def rows_of(self, new: pd.Index) -> Floats:
        """Row numbers of new dates, continued at the usual step outside the sample."""
        if is_dated(new) != is_dated(self.dates):
            raise DataError(
                f"The new rows are dated like {show(new[0])}, but the sample like "
                f"{show(self.dates[0])}. Give dates of the same kind."
            )
        wanted = self._count(in_zone(new, self.dates))
        beyond = (wanted - np.clip(wanted, self.ticks[0], self.ticks[-1])) / self.step
        rows = np.interp(wanted, self.ticks, np.arange(len(self.ticks))) + beyond
        if (
            self.slots is not None
            and (closed := (wanted % 1 > 0) & (beyond != 0)).any()
        ):
            warn(
                f"The sample has no rows at the time of the week of "
                f"{show(new[closed.argmax()])}, so its trend does not count such rows. "
                "Check the dates and their time zone."
            )
        near = np.abs(rows - rows.round()) < (0.2 if self.rows_a_year > 1 else 1e-6)
        return np.where(near, rows.round(), rows)

    def following(self, steps: int) -> pd.Index:
        """The dates of the rows that come next."""
        dates, ticks = self.dates, self.ticks[-1] + self.step * np.arange(1, steps + 1)
        if self.unit == "number":
            return pd.Index(ticks.round(10)).astype(dates.dtype)
        last = local_times(dates[-1:])
        hour = (last - last.astype("M8[D]")) * (self.unit in ("day", "month"))
        if self.unit == "month":
            times = self._days_in(ticks.astype(np.int64))
        else:
            if self.slots is not None:
                weeks, slot = np.divmod(ticks.astype(np.int64), len(self.slots))
                ticks = weeks * _WEEK + self.slots[slot]
            tick = np.ones(1, last.dtype.str.replace("M", "m"))
            counts = (ticks * (np.timedelta64(1, "s") / tick)).round().astype(np.int64)
            times = self.monday + counts * tick
        new = pd.DatetimeIndex(times + hour)
        if isinstance(dates, pd.PeriodIndex):
            return new.to_period(dates.freq)
        new = new.tz_localize("UTC") if self.unit == "instant" else new
        return in_zone(new, dates).as_unit(dates.unit)

    def _days_in(self, months: Ints) -> np.ndarray:
        """Keep to the sample's day of the month, and to weekdays if it does."""
        days = local_times(self.dates).astype("M8[D]")
        into = (days - days.astype("M8[M]")).astype(int)
        day = 30 if into.min() > 23 and into.max() == 30 else into.min()
        first, after = ((months + k).astype("M8[M]").astype("M8[D]") for k in (0, 1))
        new = np.minimum(first + day, after - 1)
        weekdays = np.is_busday(days).all()
        return np.busday_offset(new, 0, "modifiedfollowing") if weekdays else new


def rows_after(
    index: pd.Index, dates: pd.Index | None, columns: Sequence[Hashable], steps: int
) -> pd.Index:
    """The next dates, named for the column that held them, or the next row numbers."""
    if dates is not None:
        name = columns[0] if len(columns) == 1 else None
        return Clock(dates).following(steps).rename(name)
    if index.dtype.kind in "iu" and (np.diff(index.to_numpy(float)) > 0).all():
        return Clock(index).following(steps)
    return pd.RangeIndex(len(index), len(index) + steps)


def clock_of(dates: pd.Index | None) -> Clock | None:
    """The clock of dates in any order, if there are enough of them to judge."""
    known = [] if dates is None else dates.dropna().unique().sort_values()
    return Clock(known) if len(known) > 3 else None


def keeps_time(dates: pd.Index) -> bool:
    """Tell dates or years, each held as often as the last, from a measurement."""
    if not (clock := clock_of(dates)) or not (is_dated(dates) or clock.rows_a_year):
        return False
    at = clock.dates.get_indexer(dates.dropna())
    counts, moves = np.bincount(at), np.diff(at)
    if 1 < len(at) - len(counts) < len(counts) / 2 and not is_dated(dates):
        return not clock.skipped().any()  # a rounded measurement errs both ways
    even = np.abs(np.diff(counts)) <= 0.15 * counts[1:] * (np.mean(moves == 0) > 0.5)
    return bool(max(even.mean(), np.mean(moves == 1), np.mean(moves == -1)) > 0.85)


def seasonal_periods(dates: pd.Index | None) -> tuple[float, ...]:
    """The seasonal periods in rows that the dates give, shortest first."""
    return clock.periods if (clock := clock_of(dates)) else ()


def report_gaps(dates: pd.Index | None, notes: list[str]) -> None:
    """Warn of periods that are missing from regularly spaced dates."""
    if dates is None or len(dates) < 3:
        return
    steps = np.diff(dates.asi8 if is_dated(dates) else dates.to_numpy())
    if steps.max() < 1.4 * steps.min():
        return
    if (clock := Clock(dates)).step > 0 and (lost := clock.skipped()).any():
        row = int(np.flatnonzero(lost)[0])
        what = "month(s)" if (clock.unit, clock.step) == ("month", 1) else "period(s)"
        caution(
            notes,
            f"The dates skip {lost.sum():.0f} {what}, first between "
            f"{show(dates[row])} and {show(dates[row + 1])}. The rows are treated as "
            "evenly spaced.",
        )
