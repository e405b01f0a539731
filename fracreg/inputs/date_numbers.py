"""Dates written as numbers, such as 200001 or Unix times, or in several columns."""

import re

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.inputs import dates as text
from fracreg.inputs.clock import clock_of
from fracreg.inputs.dates import Cells, from_months, is_dated

PLAIN = "number"
# The factor that makes a whole number of each, and the base that splits off its end.
_MONTHLY = {
    "YYYYMM": (1, 100),
    "YYYYQ": (1, 10),
    "YYYY.MM": (100, 100),
    "YYYY.Q": (10, 10),
    "MMYYYY": (1, 10_000),
}
_SHORT, _YEAR_LAST = "%y%m%d %d%m%y %m%d%y", "%d%m%Y %m%d%Y"
# The layouts of numbers with so many digits; the first group that fits wins.
_BY_DIGITS = {
    4: ("YYYY.MM YYYY.Q",),
    5: ("YYYYQ", _SHORT, "serial"),
    6: ("YYYYMM", "MMYYYY", _SHORT),
    7: (_YEAR_LAST,),
    8: ("%Y%m%d", _YEAR_LAST),
    **dict.fromkeys((9, 10), ("%Y%m%d%H", "s")),
    **dict.fromkeys((12, 13), ("%Y%m%d%H%M", "ms")),
    **dict.fromkeys((14, 15, 16), ("%Y%m%d%H%M%S", "us")),
    **dict.fromkeys((18, 19), ("ns",)),
}
_PARTS = {"month": (1, 12), "quarter": (1, 4), "day": (1, 31), "hour": (0, 23)}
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
    column = pd.Series(column.to_numpy(na_value=np.nan, dtype=complex).real)
    return column.where(np.isfinite(column))


def _read(numbers: pd.Series, layout: str) -> pd.DatetimeIndex:
    """Read numbers under one layout; one that does not fit becomes NaT."""
    if layout in _MONTHLY:
        (factor, base), length = _MONTHLY[layout], 3 if "Q" in layout else 1
        scaled = numbers.to_numpy(float) * factor
        year, part = np.divmod(scaled.round(), base)[:: 1 if layout[0] == "Y" else -1]
        fits = (np.abs(scaled - scaled.round()) < 0.02) & (year >= 1000) & (year < 3000)
        return from_months(np.where(fits, year, np.nan), part, length)
    if layout[0] == "%":
        width = len(layout) + 2 * ("Y" in layout)
        cells = [f"{number:0{width}.15g}" for number in numbers]
        dates = pd.to_datetime(cells, format=layout, errors="coerce")
        return dates.where(("Y" not in layout) | (abs(dates.year - 2000) <= 1000))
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
        return bool(np.mean((steps % 86_400 == 0) | (86_400 % steps == 0)) > 0.6)
    if layout == "serial":  # unlike a counter, days follow months or skip weekends
        return clock.is_regular and (clock.unit == "month" or clock.slots is not None)
    strict = layout.startswith(("YYYYMM", "%Y"))
    return (whole and strict) or (clock.is_regular and (whole or "%y" not in layout))


def read_numbered(
    numbers: pd.Series, source: str, layout: str, named: bool
) -> tuple[pd.Index, str]:
    """Read numbers as dates and name their layout; other numbers stay as they are.

    `layout` fixes the reading, and `named` says that the numbers are meant as dates.
    """
    if any(layout in group.split() for each in _BY_DIGITS.values() for group in each):
        return text.choose({layout: _read(numbers, layout)}, source)
    known = numbers.dropna()
    sample = known.iloc[:: max(1, len(known) // 50)]
    digits = 0 if layout == PLAIN else len(f"{sample.abs().quantile(0.9):.0f}")
    for group in _BY_DIGITS.get(digits, ()):
        likely = [k for k in group.split() if _read(sample, k).notna().mean() > 0.5]
        readings = {
            each: dates
            for each, dates in ((each, _read(numbers, each)) for each in likely)
            if _fits(dates, each, dates.notna().sum() == len(known), named)
        }
        if readings:
            return text.choose(readings, source)
    return pd.Index(numbers.to_numpy()), PLAIN


def keeps_time(dates: pd.Index) -> bool:
    """Tell dates or years, each held as often as the last, from a measurement."""
    clock = clock_of(dates)
    if clock is None or not (is_dated(dates) or clock.rows_a_year):
        return False
    counts = dates.value_counts().sort_index().to_numpy()
    slack = 0.15 * counts[1:] * np.mean(dates[1:] == dates[:-1]).round()
    onward = np.diff(clock.dates.get_indexer(dates)).clip(-2, 2)
    even = np.mean(np.abs(np.diff(counts)) <= slack)
    return bool(max(even, np.mean(onward == 1), np.mean(onward == -1)) > 0.85)


def _read_cell(cell: str) -> float:
    if time := re.fullmatch(r"(\d\d?):(\d\d):?([\d.]*) ?([ap]m)?", cell):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        return hour * 3600 + int(time[2]) * 60 + float(time[3] or 0)
    if cell[:3] in (months := text.MONTHS.split("|")):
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
    if values.dtype.kind == "m" or (
        high > 0 and ":" in str(values.array[np.nanargmax(numbers)])
    ):
        return numbers, "second"
    if "time" in name and 24 < high < 240_000:  # 930 or 93000 for half past nine
        hours, rest = np.divmod(numbers * (100 if high <= 2400 else 1), 10_000)
        return hours * 3600 + rest // 100 * 60 + rest % 100, "second"
    for kind, (first, last) in _PARTS.items():
        if (low, high) == (first, last) or (
            name == kind and first <= low <= high <= last
        ):
            return numbers, kind
    return numbers, "some months" if 1 <= low < high <= 12 else ""


def add_part(
    dates: pd.Index, last: str, part: Cells, kind: str
) -> tuple[pd.Index, str]:
    """Refine dates by a column, of this `kind` or of the one that follows `last`."""
    numbers, seen = read_part(part)
    if not is_dated(dates):
        kind = kind or ("quarter" if seen == "quarter" else "month")
        return from_months(dates, numbers, 3 if kind == "quarter" else 1), kind
    following = {"month": "day", "YYYYMM": "day", "hour": "minute", "minute": "second"}
    kind = kind or (seen if seen in ("day", "second") else following.get(last, "hour"))
    start = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    new = start + pd.to_timedelta((numbers - (kind == "day")) * _SECONDS[kind], "s")
    return new.where((kind != "day") | (new.month == start.month)), kind


def as_date(label: object, dates: pd.Index, layouts: tuple[str, ...]) -> pd.Timestamp:
    """Convert a year, a date in text or one written like the sample's, to their type."""
    if isinstance(label, int | np.integer) and label < 3000:
        label = f"{label:04d}-01-01"
    elif isinstance(label, int | float | np.number):
        ways = [
            read_numbered(pd.Series([label]), "", k, True) for k in (*layouts[:1], "")
        ]
        label = [
            found[0]
            for found, _ in ways
            if is_dated(found.dropna()) and not found.hasnans
        ][0]
    if isinstance(label, str) and text.holds_dates(pd.Index([label])):
        label = text.read_dates(pd.Index([label]), repr(label))[0][0]
    if isinstance(dates, pd.PeriodIndex):
        period = isinstance(label, pd.Period)
        return (
            label.asfreq(dates.freq, "start")
            if period
            else pd.Period(label, dates.freq)
        )
    return text.in_zone(pd.Timestamp(getattr(label, "start_time", label)), dates)
