"""The spacing of dates: gaps, the row of a date, and steps past the sample."""

from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.dates import holds_dates, read_dates, read_numbered
from fracreg.inputs.messages import caution, show

_LONGEST_HOLIDAY = 11  # days from one trading day to the next


def _is_dated(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def _stamps(dates: Any) -> Any:
    """Local time as datetime64."""
    if isinstance(dates, pd.PeriodIndex):
        if dates.freqstr[0] in "AYQM":  # by way of months, which reach before 1678
            return dates.asfreq("M", how="start").asi8.astype("M8[M]").astype("M8[s]")
        dates = dates.to_timestamp()
    return (dates if dates.tz is None else dates.tz_localize(None)).values


def _ticks(dates: pd.Index, unit: str) -> Floats:
    """Dates on a numeric scale."""
    if unit == "number":
        return dates.to_numpy(dtype=float)
    if unit == "instant":
        stamps = _stamps(
            dates.tz_convert(None) if getattr(dates, "tz", None) else dates
        )
        return (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    days = _stamps(dates).astype("M8[D]")
    if unit == "weekday":
        return np.busday_count(np.datetime64(0, "D"), days).astype(float)
    return (days.astype("M8[M]") if unit == "month" else days).astype(float)


def _unit(dates: pd.Index) -> str:
    """Find the scale on which sorted dates are most nearly evenly spaced."""
    if not _is_dated(dates):
        return "number"
    days = _ticks(dates, "day")
    steps = np.diff(days)
    if steps.min() <= 0:
        return "instant"
    if steps.min() > 20 and np.diff(_ticks(dates, "month")).min() > 0:
        return "month"
    weekend = (days + 3) % 7 > 4
    return "weekday" if steps.min() == 1 and not weekend.any() else "day"


def report_gaps(dates: pd.Index, notes: list[str]) -> None:
    """Warn of periods that are missing from regularly spaced dates."""
    if len(dates) < 3:
        return
    raw = dates.asi8 if _is_dated(dates) else dates.to_numpy()
    steps = raw[1:] - raw[:-1]
    if steps.max() < 1.4 * steps.min():
        return
    unit = _unit(dates)
    ticks = _ticks(dates, unit)
    steps = np.diff(ticks)
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    if usual <= 0:
        return
    lost = np.maximum(np.round(steps / usual) - 1, 0)
    if unit == "weekday" or (
        unit == "day" and usual == 1 and np.mean((ticks + 3) % 7 > 4) < 0.25
    ):
        lost[np.diff(_ticks(dates, "day")) <= _LONGEST_HOLIDAY] = 0
    elif unit == "instant" and len(np.unique(_ticks(dates, "day") % 7)) < 7:
        lost[steps > 4 * 3600] = 0  # markets close overnight
    if lost.any():
        row = int(np.flatnonzero(lost)[0])
        what = "month(s)" if (unit, usual) == ("month", 1) else "period(s)"
        caution(
            notes,
            f"The dates skip {lost.sum():.0f} {what}, first between "
            f"{show(dates[row])} and {show(dates[row + 1])}. The rows are treated as "
            "evenly spaced.",
        )


def _in_zone(new: Any, dates: pd.Index) -> Any:
    zone = getattr(dates, "tz", None)
    if isinstance(new, pd.PeriodIndex):
        return new
    if new.tz is None or zone is None:
        return new.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    return new.tz_convert(zone)


def rows_of(new: pd.Index, dates: pd.Index) -> Floats:
    """Row numbers of new dates, continued at the usual step outside the sample."""
    if _is_dated(new) != _is_dated(dates):
        raise DataError(
            f"The new rows are dated like {show(new[0])}, but the sample like "
            f"{show(dates[0])}. Give dates of the same kind."
        )
    unit = _unit(dates)
    known = _ticks(dates, unit)
    wanted = _ticks(_in_zone(new, dates) if _is_dated(new) else new, unit)
    beyond = wanted - np.clip(wanted, known[0], known[-1])
    inside = np.interp(wanted, known, np.arange(len(known)))
    return np.round(inside + beyond / np.median(np.diff(known)), 6)


def _as_date(label: Any, dates: pd.Index) -> Any:
    """Convert a label to the type of the dates."""
    if isinstance(label, int | np.integer):
        coded = read_numbered(np.array([float(label)]), serial=False)
        label = coded[0] if _is_dated(coded) else f"{label:04d}-01-01"
    if isinstance(label, float):
        raise TypeError("a fraction is not a date")
    if isinstance(label, str) and holds_dates(pd.Index([label])):
        label = read_dates(pd.Index([label]), repr(label))[0]
    if isinstance(dates, pd.PeriodIndex):
        if isinstance(label, pd.Period):
            return label.asfreq(dates.freq, how="start")
        return pd.Period(label, freq=dates.freq)
    if isinstance(label, pd.Period):
        label = label.start_time
    return _in_zone(pd.Timestamp(label), dates)


def locate(label: Any, labels: pd.Index, option: str) -> int:
    """Find the first row at or after a date, or the row that has a label."""
    span = f"The sample runs from {show(labels[0])} to {show(labels[-1])}."
    ordered = labels.is_monotonic_increasing
    try:
        if ordered and _is_dated(labels):
            rows = np.flatnonzero(labels >= _as_date(label, labels))[:1]
        elif ordered and labels.dtype.kind in "fiu":
            rows = np.flatnonzero(labels >= float(label))[:1]
        else:
            rows = np.atleast_1d(np.arange(len(labels))[labels.get_loc(label)])
    except DataError:
        raise
    except (
        KeyError,
        TypeError,
        ValueError,
        OverflowError,
        pd.errors.InvalidIndexError,
    ):
        raise DataError(
            f"{option}={label!r} is not a date or row label of these data. {span} "
            "If the dates are in a column, name it with time=."
        ) from None
    if len(rows) > 1:
        raise DataError(f"{option}={label!r} labels several rows. Make labels unique.")
    if not len(rows) or rows[0] == 0:
        raise DataError(
            f"{option}={label!r} must lie inside the sample, after its first row. "
            f"{span}"
        )
    return int(rows[0])
