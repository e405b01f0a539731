"""The calendar of sorted dates: their holes and seasons, and the dates that follow."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas import offsets

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.messages import show, warn
from fracreg.inputs.time.dates import in_zone, local_times
from fracreg.inputs.values.cells import is_dated

_DAY, _WEEK, _YEAR = 86_400, 604_800, 31_557_600  # in seconds
_NIGHT = 4 * 3600  # the shortest closing of a market, in seconds
_LONGEST_HOLIDAY = 11 * _DAY  # from one trading day to the next
_ROWS_A_YEAR = np.array([0.1, 0.2, 1, 2, 4, 12, 24, 52.18, 260, 365.25])
_WORDS = {
    1: "year",
    4: "quarter",
    12: "month",
    52.18: "week",
    365.25: "day",
    8766: "hour",
}
_MONTHLY = offsets.MonthEnd, offsets.BMonthEnd, offsets.BMonthBegin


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
    closes = len(slots) * min(usual, _DAY) < 0.95 * _WEEK
    return slots if closes and np.isin(recent, slots).mean() > 0.5 else None


class Clock:
    """Two or more distinct, rising dates, on a scale that spaces them evenly.

    The scale counts plain numbers, months, half months or seconds; or, where a market
    closes, the `slots` of the week in which it is open. `ticks` are the dates on it.
    """

    def __init__(self, dates: pd.Index) -> None:
        self.dates, self.unit = dates, "number"
        self.slots: Floats | None = None
        if is_dated(dates):
            self._choose_scale()
        self.ticks = self._count(dates)
        self.steps = np.diff(self.ticks)
        self.step = float(np.quantile(self.steps, 0.5, method="lower"))
        if (
            np.mean(self.steps == self.steps.min()) > 0.3
            and not self.step % self.steps.min()
        ):
            self.step = float(self.steps.min())
        if self.rows_a_year > 1:  # decimal years are rounded
            self.step = self.steps.sum() / np.round(self.steps * self.rows_a_year).sum()

    def _choose_scale(self) -> None:
        first = local_times(self.dates[:1]).astype("M8[D]")
        self.monday = np.busday_offset(first, 0, "backward", weekmask="Mon")
        apart = {}
        for self.unit in ("instant", "day"):
            apart[self.unit] = np.diff(self._count(self.dates))
        days, exact = apart["day"], apart["instant"]
        # Steps of 36 hours fall on distinct days, but count none.
        timed = exact.min() % _DAY > 3600 and not (exact % exact.min()).any()
        if days.min() > 10 * _DAY and (days % days.min()).any():
            self.middle = (
                np.mean(self.dates.day) if self.dates.dtype.kind == "M" else 15
            )
            for self.unit in ("month", "half month"):
                if np.diff(self._count(self.dates)).all():
                    return
        self.unit = "day" if days.min() > 0 and not timed else "local"
        if not (timed and days.min() > 0):
            self.slots = _open_times(self._count(self.dates))
        if self.unit == "local" and self.slots is None:
            self.unit = "instant"

    def _count(self, dates: pd.Index) -> Floats:
        if self.unit == "number":
            return np.asarray(dates, dtype=float)
        utc = self.unit == "instant" and getattr(dates, "tz", None)
        times = local_times(dates.tz_convert(None) if utc else dates)
        if "month" in self.unit:
            months = times.astype("M8[M]")
            late = (times - months) / np.timedelta64(1, "D") + 1 > self.middle
            return months.astype(float) + late * (self.unit != "month") / 2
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
        whole = np.maximum(np.round(self.steps * rows), 1)
        close = np.abs(self.steps - whole / rows) <= min(0.011, 0.4 / rows)
        return float(rows) if close.mean() > 0.85 and np.mean(whole == 1) > 0.6 else 0

    @property
    def is_regular(self) -> bool:
        """Whether many steps are the usual one, and nearly all a multiple of it."""
        sizes = self.steps / self.step
        usual, whole = np.abs([sizes - 1, sizes - sizes.round()]) <= 0.2
        return bool(usual.mean() > 0.6 or (usual.mean() > 0.3 and whole.mean() > 0.98))

    def skipped(self) -> Floats:
        """Count the rows missing after each row, holidays and nights aside."""
        lost = np.maximum(np.round(self.steps / self.step) - 1, 0)
        if self.unit in ("day", "local", "instant") and self.step <= _DAY:
            seconds = (local_times(self.dates) - self.monday) / np.timedelta64(1, "s")
            if self.slots is not None or np.mean(seconds % _WEEK >= 5 * _DAY) < 0.1:
                pauses = np.diff(seconds)
                lost[(pauses > _NIGHT) & (pauses < _LONGEST_HOLIDAY + _DAY / 2)] = 0
        return lost * (self.dates.dtype.kind != "M" or self.dates.freq is None)

    @property
    def _yearly(self) -> list[float]:
        """The rows in a day, a week and a year; the last alone for longer steps."""
        if self.unit == "number":
            return [7 * (self.rows_a_year > 365), self.rows_a_year]
        if not self.is_regular:
            return [0]
        if "month" in self.unit:
            return [12 / self.step]
        step = self.steps.sum() / (len(self.steps) + self.skipped().sum())
        if self.slots is None:
            step = self.step if abs(step / self.step - 1) < 0.01 else step
            return [_DAY / step, _WEEK / step, _YEAR / step]
        daily, weekly = len(np.unique(self.slots % _DAY)), len(self.slots)
        return [daily / self.step, weekly / self.step, weekly * _YEAR / _WEEK / step]

    @property
    def periods(self) -> tuple[float, ...]:
        """The rows in a day, a week and a year, of those that hold two or more."""
        return tuple(round(float(rows), 2) for rows in self._yearly if rows >= 2)

    @property
    def word(self) -> str:
        """What one row is called."""
        if self.slots is not None and (self.unit, self.step) == ("day", 1):
            return "trading day"
        return _WORDS.get(round(self._yearly[-1], 2), "row")

    def rows_of(self, new: pd.Index, places: Ints) -> Floats:
        """The places in time of new dates, given those of the sample's own."""
        if is_dated(new) != is_dated(self.dates):
            raise DataError(
                f"The new rows are dated like {show(new[0])}, but the sample like "
                f"{show(self.dates[0])}. Give dates of the same kind."
            )
        wanted = self._count(in_zone(new, self.dates))
        beyond = (wanted - np.clip(wanted, self.ticks[0], self.ticks[-1])) / self.step
        rows = np.interp(wanted, self.ticks, places) + beyond
        closed = (wanted % 1 > 0) & (beyond != 0) & (self.slots is not None)
        if closed.any():
            warn(
                f"The sample has no rows at the time of the week of "
                f"{show(new[closed.argmax()])}, so its trend does not count such rows. "
                "Check the dates and their time zone."
            )
        near = np.abs(rows - rows.round()) < (0.2 if self.rows_a_year > 1 else 1e-6)
        return np.where(near, rows.round(), rows)

    def following(self, steps: int) -> pd.Index | None:
        """The dates that come next; None if no rule gives back the sample's own."""
        dates, ticks = self.dates, self.ticks[-1] + self.step * np.arange(1, steps + 1)
        if self.unit == "number":
            return pd.Index(
                ticks.round(10).astype(np.result_type(dates.to_numpy(), int))
            )
        if isinstance(dates, pd.PeriodIndex) and self.slots is None:
            each = np.diff(dates.asi8).min() // dates.freq.n
            return pd.period_range(dates[-1], periods=each * steps + 1)[each::each]
        fine = getattr(dates, "unit", "") == "ns" and (dates.asi8 % 1000).any()
        times = pd.DatetimeIndex(local_times(dates[-500:])).as_unit(
            "ns" if fine else "us"
        )
        hour = (times[-1] - times[-1].normalize()) * int(
            self.unit not in ("local", "instant")
        )
        if dates.dtype.kind == "M" and dates.freq is not None:
            last = dates[-1].as_unit(times.unit)
            new = pd.date_range(
                last, periods=steps + 1, freq=dates.freq, unit=times.unit
            )[1:]
        elif self.slots is not None:
            weeks, slot = np.divmod(ticks.astype(np.int64), len(self.slots))
            seconds = pd.to_timedelta(weeks * _WEEK + self.slots[slot], "s")
            new = pd.Timestamp(self.monday[0]) + seconds + hour
        else:
            for own, rule in self._rules(times):
                if own.isin(
                    pd.date_range(own[0], own[-1], freq=rule, unit=own.unit)
                ).all():
                    new = (
                        pd.date_range(
                            own[-1], periods=steps + 1, freq=rule, unit=own.unit
                        )[1:]
                        + hour
                    )
                    break
            else:
                return None
        if isinstance(dates, pd.PeriodIndex):
            return new.to_period(dates.freq)
        with suppress(pd.errors.OutOfBoundsDatetime):
            new = new.as_unit(dates.unit)
        return in_zone(new, dates)

    def _rules(
        self, times: pd.DatetimeIndex
    ) -> Iterator[tuple[pd.DatetimeIndex, object]]:
        """The offsets that take this clock's step, each with the dates to try it on."""
        days, n = times.normalize(), int(self.step)
        if self.unit == "month":
            weekday, week = days[-1].day_of_week, min((days.day.min() - 1) // 7, 3)
            yield days, pd.DateOffset(months=n, day=days.day.max())
            yield from ((days, kind(n)) for kind in _MONTHLY)
            yield days, offsets.WeekOfMonth(n, week=week, weekday=weekday)
            yield days, offsets.LastWeekOfMonth(n, weekday=weekday)
        elif self.unit == "half month":
            yield (
                days,
                offsets.SemiMonthBegin(day_of_month=np.clip(days.day.max(), 2, 27)),
            )
            yield days, offsets.SemiMonthEnd(day_of_month=min(days.day.min(), 27))
        elif self.is_regular:
            step = pd.Timedelta(seconds=self.step).round(times.unit)
            if self.unit == "instant" and self.dates.tz:
                yield self.dates[-500:].as_unit(times.unit), step
            yield days if self.unit == "day" else times, step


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
