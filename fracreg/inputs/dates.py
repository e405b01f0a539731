"""Dates in any spelling, as a pandas index."""

import datetime as dt
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from fracreg.exceptions import DataError

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CLOCK = r"(?:[ t,]+\d{1,2}:\d\d.*)?"
_QUARTER = r"(\d{4})[-: ]?q([1-4])|q([1-4])[-/ ]?(\d{4})"
_DATE = re.compile(
    rf"(?:\d{{1,4}}([-/.]) ?\d\d?\1 ?\d{{1,4}}\.?|\d{{4}}(?:[-/]|[-: ]?m)\d\d?"
    rf"|\d\d?[-/]\d{{4}}|{_QUARTER}|\d{{4}}年\d\d?月(?:\d\d?日)?"
    rf"|(?:[a-z]+, )?(?:\d{{1,4}}(?:st|nd|rd|th)?[-/. ]*)?{_MONTH}[-/., ]*\d[-\w, ]*?"
    rf"|\d{{1,4}}[-/. ]*{_MONTH}){_CLOCK}"
)
# Layouts of the date once its separators are dashes; the first group that fits wins.
_LAYOUTS = (
    ("%Y-%m-%d", "%Y-%m", "%m-%Y", "%d-%m-%Y", "%m-%d-%Y"),
    ("%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d", "%b-%Y", "%Y-%b"),
    ("%d-%m-%y", "%m-%d-%y", "%y-%m-%d", "%d-%b-%y", "%b-%d-%y", "%b-%y", "%y-%b"),
)
_YEAR_AND_WORD = re.compile(r"^(?=.*[^\W\deE]).*(?<!\d)(?:19|20)\d\d(?!\d|[.,]\d)")
_DATE_TYPES = (dt.date, np.datetime64, pd.Period)


def _sample(values: Any) -> list[Any]:
    cells = values.array[:: max(1, len(values) // 24)]
    return list(cells[~pd.isna(cells)]) or list(values.dropna().array[:24])


def holds_dates(values: pd.Series | pd.Index) -> bool:
    """Tell whether most of a column is typed or spelled as dates."""
    if values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype):
        return True
    if values.dtype.kind in "fiubcm":
        return False
    cells = [cell for cell in _sample(values) if str(cell).strip()]
    dated = sum(
        isinstance(cell, _DATE_TYPES)
        or (isinstance(cell, str) and bool(_DATE.fullmatch(cell.strip().lower())))
        for cell in cells
    )
    return 2 * dated > len(cells)


def hints_at_dates(values: pd.Series | pd.Index, *, named: bool) -> bool:
    """Tell text that seems meant as dates, by its name or by a year beside letters."""
    if values.dtype.kind != "O":
        return False
    cells = {str(cell) for cell in _sample(values)}
    hits = sum(bool(_YEAR_AND_WORD.search(cell)) for cell in cells)
    return named or 2 * hits > max(len(cells), 12)


def is_day_first(cells: Any, dates: pd.Index) -> bool | None:
    """Tell whether text such as 01/02/2000 was read with the day or month first."""
    if cells.dtype.kind != "O" or not isinstance(dates, pd.DatetimeIndex):
        return None
    for row in np.flatnonzero(dates.notna() & (dates.day != dates.month))[:1]:
        if first := re.match(r"\s*(\d\d?)[-/.] ?\d", str(cells.array[row])):
            return {dates[row].day: True, dates[row].month: False}.get(int(first[1]))
    return None


def read_dates(
    values: pd.Series | pd.Index, name: Hashable, day_first: bool | None = None
) -> pd.Index:
    """Read a column of dates; a cell that is not a date becomes NaT.

    `day_first` settles text that can be read both ways.
    """
    if isinstance(values.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(values)
    if values.dtype.kind == "M":
        arrow = not isinstance(values.dtype, np.dtype | pd.DatetimeTZDtype)
        return pd.DatetimeIndex(values.astype(object) if arrow else values)
    text = pd.Series(values.array).astype(str).fillna("").str.strip()
    sample = [cell.lower() for cell in _sample(text)]

    def mostly(pattern: str) -> bool:
        hits = sum(bool(re.fullmatch(pattern, cell)) for cell in sample)
        return 2 * hits > sum(cell not in ("", "nan", "none") for cell in sample)

    if mostly(_QUARTER):
        parts = text.str.lower().str.extract(f"^(?:{_QUARTER})$").astype(float)
        year, quarter = parts[0].fillna(parts[3]), parts[1].fillna(parts[2])
        return _from_months(year * 12 + 3 * quarter - 3).to_period("Q")
    if mostly(r"\d{4}-\d\d(-\d\d([ t]\d\d:.*)?)?"):
        return _read_iso(text, zoned=mostly(r".*:\d\d.*(z|[+-]\d\d:?\d\d)"))
    readings = _read_spelled(text)
    if day_first is not None:
        readings = [
            r for r in readings if is_day_first(text, r) == day_first
        ] or readings
    return _choose(readings, name)


def _from_months(months: Any) -> pd.DatetimeIndex:
    since = np.asarray(months, dtype=float) - 1970 * 12
    stamps = np.nan_to_num(since).astype("int64").astype("M8[M]").astype("M8[s]")
    return pd.DatetimeIndex(
        np.where(np.isnan(since), np.datetime64("NaT", "s"), stamps)
    )


def _read_iso(text: pd.Series, *, zoned: bool) -> pd.DatetimeIndex:
    stamps = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    dates = pd.DatetimeIndex(stamps).rename(None)
    if zoned:
        # The first offset keeps midnight on its own day, and the instants exact.
        zone = (
            pd.Timestamp(text[dates.notna()].iloc[0]).tz
            if dates.notna().any()
            else None
        )
        return dates.tz_convert(zone)
    if dates.hasnans:
        try:  # older pandas parses only the years 1678 to 2262
            return pd.DatetimeIndex(text.to_numpy(dtype=str).astype("M8[s]"))
        except ValueError:
            pass
    return dates.tz_localize(None)


def _read_spelled(text: pd.Series) -> list[pd.DatetimeIndex]:
    text = text.astype(object).str.lower()
    clock = None
    if any(re.search(r"\d:\d\d", cell) for cell in _sample(text)):
        parts = text.str.extract(r"^(.*?)(?:[ t,]+(\d{1,2}:\d\d.*))?$")
        text, clock = parts[0].fillna(""), parts[1].fillna("0:00")
    codes, distinct = pd.factorize(text)
    words = r"\d+|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    days = pd.Index(["-".join(re.findall(words, cell)) for cell in distinct])
    readings = [each[codes] for each in _best_readings(days)]
    if clock is not None:
        codes, distinct = pd.factorize(clock)
        times = pd.to_datetime(
            "2000-01-01 " + distinct, format="mixed", errors="coerce", utc=True
        )
        since = (times - pd.Timestamp("2000-01-01", tz="UTC"))[codes]
        readings = [each + since for each in readings]
    return readings


def _best_readings(days: pd.Index) -> list[pd.DatetimeIndex]:
    """Readings under the layouts that fit the most cells."""
    best = [pd.DatetimeIndex([pd.NaT] * len(days))]
    sample = _sample(days)
    for layout in (each for group in _LAYOUTS for each in group):
        if not pd.to_datetime(sample, format=layout, errors="coerce").notna().any():
            continue
        dates = pd.to_datetime(days, format=layout, errors="coerce")
        gain = dates.notna().sum() - best[0].notna().sum()
        if gain >= 0:
            dates = _set_century(dates) if "%y" in layout else dates
            best = [dates] if gain else [*best, dates]
    return best


def _set_century(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Place two-digit years so that they form one stretch, ending by 2050."""
    years = np.unique(dates.dropna().year)
    gaps = np.diff(years, append=years[0] + 100)
    if gaps.max() == 1:
        raise DataError(
            "The dates have two-digit years that cover a century or more, so their "
            "order is unknown. Write the years with four digits."
        )
    last = years[gaps.argmax()]
    century = pd.DateOffset(years=100)
    dates = dates.where(~(dates.year > last), dates - century)
    return dates - century if last > 2050 else dates


def _choose(readings: list[pd.DatetimeIndex], name: Hashable) -> pd.DatetimeIndex:
    """Decide between day-first and month-first by order, then by spacing."""
    if all(each.equals(readings[0]) for each in readings):
        return readings[0]
    ticks = [
        each.dropna().to_numpy().astype("M8[s]").astype(float) for each in readings
    ]
    orders = [np.argsort(each, kind="stable") for each in ticks]
    fit = list(range(len(readings)))
    if not all(np.array_equal(order, orders[0]) for order in orders):
        steps = [np.diff(each) for each in ticks]
        fit = [i for i in fit if (steps[i] >= 0).all() or (steps[i] <= 0).all()]
        if not all(np.array_equal(orders[i], orders[fit[0]]) for i in fit):
            fit = []
    if len(fit) > 1 and len(ticks[0]) > 2:
        gaps = {i: np.diff(np.sort(ticks[i])) for i in fit}
        uneven = {i: gap.std() / max(gap.mean(), 1) for i, gap in gaps.items()}
        fit = [i for i in fit if uneven[i] <= min(uneven.values()) + 0.05]
    if not fit or not all(readings[i].equals(readings[fit[0]]) for i in fit):
        raise DataError(
            f"The dates in {name} can be read day-first or month-first, and their "
            "order does not tell which. Convert them with pd.to_datetime(..., "
            "format=...), or use pd.read_csv with parse_dates= and dayfirst=."
        )
    return readings[fit[0]]


def read_numbered(numbers: Any, *, serial: bool) -> pd.Index:
    """Read 20200131 and 202001 as dates; other numbers stay as they are.

    With `serial`, five-digit numbers are a spreadsheet's count of days.
    """
    index = pd.Index(numbers)
    known = numbers[np.isfinite(numbers)]
    if not len(known) or (known % 1).any():
        return index
    low, high = known.min(), known.max()
    if low >= 100001 and high <= 299912 and np.isin(known % 100, range(1, 13)).all():
        return _from_months(numbers // 100 * 12 + numbers % 100 - 1)
    if low >= 10000101 and high <= 29991231:
        text = [f"{number:.0f}" for number in numbers]
        dates = pd.to_datetime(text, format="%Y%m%d", errors="coerce")
        if dates.notna().sum() == len(known):
            return dates
    if serial and low >= 10000 and high < 80000:
        return pd.to_datetime(numbers, unit="D", origin="1899-12-30")
    return index
