"""Dates that are typed or spelled out, as a pandas index."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.values.cells import (
    MONTHS,
    QUARTER,
    WEEK,
    Cells,
    is_dated,
    sample_of,
)

# Layouts of the date once its separators are dashes.
_LAYOUTS = (
    *("%Y-%m-%d", "%Y-%m", "%m-%Y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d", "%b-%Y", "%Y-%b"),
    *("%d-%m-%y", "%m-%d-%y", "%y-%m-%d", "%d-%b-%y", "%b-%d-%y", "%b-%y", "%y-%b"),
)
_YEAR_AND_WORD = re.compile(r"^(?=.*[^\W\deE]).*(?<!\d)(?:19|20)\d\d(?!\d|[.,]\d)")


def local_times(dates: pd.Index) -> np.ndarray:
    """Local time as datetime64."""
    if isinstance(dates, pd.PeriodIndex):
        if dates.freqstr[0] in "AYQM":  # by way of months, which reach before 1678
            return dates.asfreq("M", how="start").asi8.astype("M8[M]").astype("M8[s]")
        dates = dates.to_timestamp()
    return (dates if dates.tz is None else dates.tz_localize(None)).values


def in_zone(new: pd.Index | pd.Timestamp, dates: pd.Index) -> pd.Index | pd.Timestamp:
    """Put one or more dates in the time zone of a sample."""
    zone = getattr(dates, "tz", None)
    if not isinstance(new, pd.DatetimeIndex | pd.Timestamp):
        return new
    if new.tz is None or zone is None:
        return new.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    return new.tz_convert(zone)


def names_years(values: Cells, *, named: bool) -> bool:
    """Tell text that seems meant as dates, by its name or by a year beside letters."""
    if values.dtype.kind not in "OU":
        return False
    cells = {str(cell) for cell in sample_of(values)}
    hits = sum(bool(_YEAR_AND_WORD.search(cell)) for cell in cells)
    return named or 2 * hits > max(len(cells), 12)


def read_dates(values: Cells, name: str, layout: str = "") -> tuple[pd.Index, str]:
    """Read a column of dates and name their layout; other cells become NaT.

    The start of `layout` settles text that can be read day-first or month-first.
    """
    if values.dtype.kind == "M":
        arrow = not isinstance(values.dtype, np.dtype | pd.DatetimeTZDtype)
        return pd.DatetimeIndex(values.astype(object) if arrow else values), ""
    if is_dated(values):
        return pd.PeriodIndex(values), ""
    if isinstance(first := sample_of(values)[0], pd.Period):
        same = [getattr(cell, "freq", None) == first.freq for cell in values]
        return pd.PeriodIndex(values.astype(object).where(same), freq=first.freq), ""
    text = pd.Series(values.array).astype(str).fillna("").str.strip()
    sample = [cell.lower() for cell in sample_of(text)]

    def mostly(pattern: str) -> bool:
        hits = sum(bool(re.fullmatch(pattern, cell)) for cell in sample)
        return 2 * hits > sum(cell not in ("", "nan", "none") for cell in sample)

    if mostly(QUARTER):
        parts = text.str.lower().str.extract(f"^(?:{QUARTER})$").astype(float)
        year, quarter = parts[0].fillna(parts[3]), parts[1].fillna(parts[2])
        return from_months(year, quarter, 3), ""
    if mostly(WEEK):
        return from_weeks(
            *text.str.lower().str.extract(f"^{WEEK}$").to_numpy(float).T
        ), ""
    if mostly(spans := r"(\d{4})[-/](?:\d\d)?(\d\d)"):
        first, last = text.str.extract(f"^{spans}$").to_numpy(float).T
        fiscal = (first + 1) % 100 == last
        if layout == "fiscal" or (fiscal.mean() > 0.9 and len(first) > 1):
            return pd.Index(np.where(fiscal, first, np.nan)), "fiscal"
    if mostly(r"\d{4}-\d\d(-\d\d([ t]\d\d:.*)?)?"):
        return _read_iso(text, zoned=mostly(r".*:\d\d.*(z|[+-]\d\d:?\d\d)")), ""
    readings = _read_spelled(text)
    alike = {key: each for key, each in readings.items() if key[:2] == layout[:2]}
    dates, layout = choose(alike or readings, name)
    return dates, layout[:2]


def from_months(years: ArrayLike, parts: ArrayLike, length: int) -> pd.Index:
    """Date the months of years, or their quarters where `length` is 3."""
    years, parts = np.asarray(years, dtype=float), np.asarray(parts, dtype=float)
    fits = np.isin(parts * length, range(length, 13, length)) & (years % 1 == 0)
    months = np.where(fits, (years - 1970) * 12 + (parts - 1) * length, 0)
    dates = pd.DatetimeIndex(months.astype("int64").astype("M8[M]").astype("M8[s]"))
    return dates.where(fits).to_period("Q") if length == 3 else dates.where(fits)


def from_weeks(years: ArrayLike, weeks: Floats) -> pd.Index:
    """Date weeks by their first day: ISO's Monday, or Sunday if a 53rd shows that."""
    january = from_months(years, np.ones(len(weeks)), 1) + pd.Timedelta(days=3)
    for shift in (0, 1):
        days = 7 * (weeks - 1) - (january.day_of_week + shift) % 7
        dates = january + pd.to_timedelta(days, "D")
        fits = (dates + pd.Timedelta(days=3)).year == january.year
        if fits[weeks == 53].all():
            break
    return dates.where(fits)


def _read_iso(text: pd.Series, *, zoned: bool) -> pd.DatetimeIndex:
    stamps = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    dates = pd.DatetimeIndex(stamps).rename(None)
    if zoned:
        zones = (pd.Timestamp(cell).tz for cell in text[dates.notna()])
        dates = dates.tz_convert(next(zones, None))
        local = _read_iso(
            text.str.replace(r" ?([zZ]|[+-]\d\d:?\d\d)$", "", regex=True), zoned=False
        )
        # Where the offset changes, each row keeps its own day and hour, unless the
        # rows run through the night on which it does.
        through = np.abs(np.diff(dates))[
            np.diff(local - dates.tz_localize(None)) != np.timedelta64(0)
        ]
        return (
            local if len(through) and through.min() > pd.Timedelta(hours=8) else dates
        )
    if dates.hasnans:
        try:  # older pandas parses only the years 1678 to 2262
            return pd.DatetimeIndex(text.to_numpy(dtype=str).astype("M8[s]"))
        except ValueError:
            pass
    return dates.tz_localize(None)


def _read_spelled(text: pd.Series) -> dict[str, pd.DatetimeIndex]:
    text = text.astype(object).str.lower()
    clock = None
    if any(re.search(r"\d:\d\d", cell) for cell in sample_of(text)):
        parts = text.str.extract(r"^(.*?)(?:[ t,]+(\d{1,2}:\d\d.*))?$")
        text, clock = parts[0].fillna(""), parts[1].fillna("0:00")
    codes, distinct = pd.factorize(text)
    days = pd.Index(["-".join(re.findall(rf"\d+|{MONTHS}", each)) for each in distinct])
    readings, sample = {"": pd.DatetimeIndex([pd.NaT] * len(text))}, sample_of(days)
    for layout in _LAYOUTS:
        if pd.to_datetime(sample, format=layout, errors="coerce").notna().any():
            readings[layout] = pd.to_datetime(days, format=layout, errors="coerce")[
                codes
            ]
    if clock is not None:
        codes, distinct = pd.factorize(clock)
        times = pd.to_datetime(
            "2000-01-01 " + distinct, format="mixed", errors="coerce", utc=True
        )
        since = (times - pd.Timestamp("2000-01-01", tz="UTC"))[codes]
        readings = {layout: each + since for layout, each in readings.items()}
    return _fullest(readings)


def _fullest(readings: dict[str, pd.Index]) -> dict[str, pd.Index]:
    """Keep the readings that fit the most cells."""
    most = max(each.notna().sum() for each in readings.values())
    return {key: each for key, each in readings.items() if each.notna().sum() == most}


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


def choose(found: dict[str, pd.Index], name: str) -> tuple[pd.Index, str]:
    """Decide between day-first and month-first by order, then by spacing."""
    layouts = list(_fullest(found))
    readings = [_set_century(found[k]) if "%y" in k else found[k] for k in layouts]
    if all(each.equals(readings[0]) for each in readings):
        return readings[0], layouts[0] if len(layouts) == 1 else ""
    ticks = [
        local_times(each.dropna()).astype("M8[s]").astype(float) for each in readings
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
    return readings[fit[0]], layouts[fit[0]]
