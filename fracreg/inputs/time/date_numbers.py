"""Dates written as numbers, such as 200001 or Unix times, or in several columns."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.errors import InvalidIndexError

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.time import dates as text
from fracreg.inputs.time.clock import clock_of, in_years
from fracreg.inputs.time.dates import from_months
from fracreg.inputs.values.cells import MONTHS, Cells, holds_dates, is_dated
from fracreg.inputs.values.numbers import read_numbers

PLAIN = "number"
# The factor that makes a whole number of each, and the base that splits off its end.
_MONTHLY = {"YYYYMM": (1, 100), "YYYYQ": (1, 10), "MMYYYY": (1, 10_000)}
_MONTHLY |= {"YYYY.MM": (100, 100), "YYYY.Q": (10, 10)}
# The layouts of numbers with so many digits; the first group that fits wins.
_BY_DIGITS = {
    range(4, 5): ("YYYY.MM YYYY.Q",),
    range(5, 6): ("YYYYQ", "serial"),
    range(6, 7): ("YYYYMM", "MMYYYY", "YYYYWW"),
    range(7, 9): ("%Y%m%d", "%d%m%Y %m%d%Y"),
    range(9, 11): ("%Y%m%d%H", "s"),
    range(12, 14): ("%Y%m%d%H%M", "ms"),
    range(14, 17): ("%Y%m%d%H%M%S", "us"),
    range(18, 20): ("ns",),
}
_PARTS = {"month": (1, 12), "quarter": (1, 4), "day": (1, 31), "hour": (0, 23)}
_PARTS |= {"week": (1, 53)}
_SECONDS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}


def as_numbers(values: Cells) -> pd.Series:
    """Finite numbers, as int64 if they were integers; other cells become NaN."""
    column = pd.Series(values.array)
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    elif column.dtype.kind not in "fiu":
        column = pd.to_numeric(column.astype(object), errors="coerce")
    if column.dtype.kind in "iu" and not column.hasnans:
        return column.astype(np.int64)
    column = pd.Series(read_numbers(column, values.name, []))
    return column.where(np.isfinite(column))


def _read(numbers: pd.Series, layout: str) -> pd.DatetimeIndex:
    """Read numbers under one layout; one that does not fit becomes NaT."""
    if layout in _MONTHLY:
        (factor, base), length = _MONTHLY[layout], 3 if "Q" in layout else 1
        scaled = numbers.to_numpy(float) * factor
        year, part = np.divmod(scaled.round(), base)[:: 1 if layout[0] == "Y" else -1]
        fits = (np.abs(scaled - scaled.round()) < 0.02) & (year >= 1000) & (year < 3000)
        return from_months(np.where(fits, year, np.nan), part, length)
    if layout == "YYYYWW":
        numbers = numbers.where(numbers.between(170_000, 230_000))
        return text.from_weeks(*np.divmod(numbers.to_numpy(float), 100))
    if layout[0] == "%":
        cells = [f"{number:0{len(layout) + 2}.15g}" for number in numbers]
        dates = pd.to_datetime(cells, format=layout, errors="coerce")
        return dates.where(abs(dates.year - 2000) <= 1000)
    if layout == "serial":  # a spreadsheet's count of days
        numbers = numbers.where(numbers.between(10_000, 80_000)) - 25_569
        return pd.DatetimeIndex(pd.to_datetime(numbers, unit="D")).round("s")
    in_range = numbers.abs() < 4.3e9 * (pd.Timedelta("1s") / pd.Timedelta(1, layout))
    return pd.DatetimeIndex(pd.to_datetime(numbers.where(in_range), unit=layout))


def _fits(dates: pd.Index, layout: str, whole: bool, named: bool) -> bool:
    """Tell whether chance could hardly make numbers read this well as dates."""
    if (whole and named) or not (clock := clock_of(dates)):
        return whole and (named or layout == "%Y%m%d")
    if layout.endswith("s"):  # any ten digits are a Unix time
        steps = np.diff(clock.dates.to_numpy()) / np.timedelta64(1, "s")
        usual = (steps >= 60) | (np.mean(steps == steps.min()) > 0.9)
        fits = (steps % 86_400 == 0) | (86_400 / steps % 1 == 0)
        return bool(np.mean(usual & fits) > 0.6)
    if layout == "serial":  # unlike a counter, days follow months or skip weekends
        return clock.is_regular and (clock.unit == "month" or clock.slots is not None)
    return (whole and layout.startswith(("YYYYMM", "%Y"))) or clock.is_regular


def read_numbered(
    values: Cells, source: str, layout: str, named: bool
) -> tuple[pd.Index, str]:
    """Read numbers as dates and name their layout; other numbers stay as they are.

    `layout` fixes the reading, and `named` says that the numbers are meant as dates.
    """
    numbers = as_numbers(values)
    if any(layout in group.split() for each in _BY_DIGITS.values() for group in each):
        return _read(numbers, layout), layout
    known = numbers.dropna()
    sample = known.iloc[:: max(1, len(known) // 50)]
    digits = 0 if layout == PLAIN else len(f"{sample.abs().quantile(0.9):.0f}")
    for group in next((v for k, v in _BY_DIGITS.items() if digits in k), ()):
        likely = [k for k in group.split() if _read(sample, k).notna().mean() > 0.5]
        read = {each: _read(numbers, each) for each in likely}
        whole = {each: read[each].notna().sum() == len(known) for each in read}
        if read := {k: v for k, v in read.items() if _fits(v, k, whole[k], named)}:
            return text.choose(read, source)
    return pd.Index(numbers.to_numpy()), PLAIN


def _read_cell(cell: str) -> float:
    if time := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d+\.?\d*))? ?([ap]m)?", cell):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        return hour * 3600 + int(time[2]) * 60 + float(time[3] or 0)
    if cell[:3] in (months := MONTHS.split("|")):
        return months.index(cell[:3]) + 1
    return float(hit[1]) if (hit := re.fullmatch(r"[mq]?(\d+)", cell)) else np.nan


def read_part(values: Cells) -> tuple[Floats, str]:
    """Read months, days or times of day, and say which of them the values look like."""
    name, numbers = str(values.name).lower(), as_numbers(values).to_numpy(float)
    if values.dtype.kind in "OU":
        codes, cells = pd.factorize(values)
        read = [_read_cell(str(cell).strip().lower()) for cell in cells]
        numbers = np.array([*read, np.nan])[codes]
    low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    latest = str(values.array[np.nanargmax(numbers)]) if high > 0 else ""
    if ":" in latest:  # durations print so too
        return numbers, "second"
    if "time" in name and 24 < high < 240_000:  # 930 or 93000 for half past nine
        hours, rest = np.divmod(numbers * (100 if high <= 2400 else 1), 10_000)
        return hours * 3600 + rest // 100 * 60 + rest % 100, "second"
    for kind, (first, last) in _PARTS.items():
        within = name == kind and first <= low <= high <= last
        if within or (low, high) == (first, last):
            return numbers, kind
    return numbers, "some months" if 1 <= low < high <= 12 else ""


def add_part(
    dates: pd.Index, last: str, part: Cells, kind: str
) -> tuple[pd.Index, str]:
    """Refine dates by a column, of this `kind` or of the one that follows `last`."""
    numbers, seen = read_part(part)
    if not is_dated(dates):
        kind = kind or (seen if seen in ("quarter", "week") else "month")
        if kind == "week":
            return text.from_weeks(dates, numbers), kind
        return from_months(dates, numbers, 3 if kind == "quarter" else 1), kind
    following = {"month": "day", "YYYYMM": "day", "hour": "minute", "minute": "second"}
    kind = kind or (seen if seen in ("day", "second") else following.get(last, "hour"))
    start = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    new = start + pd.to_timedelta((numbers - (kind == "day")) * _SECONDS[kind], "s")
    return new.where((kind != "day") | (new.month == start.month)), kind


def _as_date(label: object, dates: pd.Index, layout: str) -> pd.Timestamp | pd.Period:
    """Convert a year, text, or a number like the sample's to the dates' type."""
    if isinstance(label, int | np.integer) and label < 3000:
        label = f"{label:04d}-01-01"
    elif isinstance(label, int | float | np.number):
        ways = (read_numbered(pd.Index([label]), "", k, True)[0] for k in (layout, ""))
        label = next((way[0] for way in ways if is_dated(way) and not way.hasnans), "")
    if isinstance(label, str) and holds_dates(pd.Index([label])):
        label = text.read_dates(pd.Index([label]), repr(label))[0][0]
    if not isinstance(dates, pd.PeriodIndex):
        return text.in_zone(pd.Timestamp(getattr(label, "start_time", label)), dates)
    if isinstance(label, pd.Period):
        return label.asfreq(dates.freq, "start")
    return pd.Period(label, dates.freq)


def rows_at(label: Any, labels: pd.Index, layouts: tuple[str, ...]) -> Ints:
    """The first row at or after a date, or the rows that have a label."""
    timed = is_dated(labels) or labels.dtype.kind in "fiu"
    try:
        if not (timed and labels.is_monotonic_increasing):
            return np.atleast_1d(np.arange(len(labels))[labels.get_loc(label)])
        if is_dated(labels):
            date = _as_date(label, labels, layouts[0] if layouts else "")
            return np.flatnonzero(labels >= date)[:1]
        if layouts and in_years(labels.to_numpy()) and "." not in str(label):
            day = _as_date(label, labels, "")
            # Four days allow for rounding, and for months of unequal length.
            label = day.year + (day.day_of_year - 5.4) / 365.25
        return np.flatnonzero(labels >= float(label))[:1]
    except DataError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError, InvalidIndexError):
        return np.zeros(0, dtype=np.intp)
