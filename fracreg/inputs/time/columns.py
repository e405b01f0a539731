"""Find the index levels and columns that hold time, by their values."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fracreg.exceptions import DataError
from fracreg.inputs.messages import caution, listing
from fracreg.inputs.time.clock import clock_of, in_years, keeps_time
from fracreg.inputs.time.date_numbers import add_part, read_numbered, read_part
from fracreg.inputs.time.dates import names_years, read_dates
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values import frames
from fracreg.inputs.values.cells import Cells, holds_dates, is_dated
from fracreg.inputs.values.numbers import is_category

# Under these names numbers are time even if they are not evenly spaced.
_YEAR, _DATE = "years?|yr|jahr", "(observation_)?dates?|datum"
_PART = "[mq]|.*(year|yr|season|half|quarter|qtr|month|week|day|hour|minute).*"
_CURE = "Convert it with pd.to_datetime(..., format=...)"
# Halves, seasons, months, hours, weeks or days may stand in an unknown spelling.
_CYCLES = {2, 4, 12, 24, 52, 53, 365, 366}
_COUNT = "t|time|periods?|wave"


def _named(name: Hashable, pattern: str = f"{_YEAR}|{_DATE}") -> bool:
    return bool(re.fullmatch(pattern, str(name).strip("\ufeff ").lower()))


def _join(line: Timeline, part: Cells, layout: str = "") -> Timeline:
    """Date the rows by a first column, or refine their dates by a further one."""
    line = replace(line, cells=(*line.cells, part))
    if line.dates is not None:
        dates, layout = add_part(line.dates, line.layouts[-1], part, layout)
    elif holds_dates(part):
        dates, layout = read_dates(part, line.source, layout)
    elif is_category(pd.Series(part.array)):
        held = listing(part.dropna().array[:2])
        raise DataError(f"The {line.source} holds {held}, which are no dates. {_CURE}.")
    else:
        named = _named(part.name, f"{_DATE}|month|.*timestamp|datetime")
        dates, layout = read_numbered(part, line.source, layout, named)
    return replace(line, dates=dates, layouts=(*line.layouts, layout))


def find_time(
    frame: pd.DataFrame, time: object, notes: list[str], layouts: Sequence[str] = ()
) -> Timeline:
    """Date the rows as they stand; `layouts` are those in which the sample was read."""
    line = Timeline(rows=np.arange(len(frame)), index=frame.index)
    if time is not None:
        for at, name in enumerate(time if isinstance(time, list) else [time]):
            line = _join(line, _find(frame, name), *layouts[at : at + 1])
        if not layouts and _scattered(line):
            said = f"The {line.source} is sorted as numbers, not as dates."
            caution(notes, f"{said} {_CURE}.")
        return line
    sources = _sources(frame)
    spelled = [each for each in sources if holds_dates(each)]
    if spelled := [each for each in spelled if isinstance(each, pd.Index)] or spelled:
        _check_slid(frame, spelled[0], notes)
        lines = [_join(line, each, *layouts[:1]) for each in spelled]
        return _one_of([_refined(each, sources, notes) for each in lines])
    numeric = [each for each in sources if not is_category(pd.Series(each.array))]
    lines = [_refined(_join(line, each), sources, notes) for each in numeric]
    timed = [each for each in lines if _is_time(each)]
    if usable := [each for each in timed if not each.repeats]:
        named = [each for each in usable if each.cells[1:] or _named(each.columns[0])]
        return min(named, key=lambda t: len(t.cells)) if named else _one_of(usable)
    for each in timed:
        _check_groups(each, sources, notes)
    others = [each for each in lines if each not in timed]
    for each in sorted(others, key=lambda t: not _named(t.columns[0], _COUNT)):
        _check_counted(each, sources, notes)
    for each in lines if frame.index.inferred_type == "mixed-integer" else ():
        if each.source == "index":  # row numbers, and then a label such as Total
            each.require_dates()
    unread = [v for v in sources if names_years(v, named=_named(v.name, _DATE))]
    counts = [each for each in lines if each not in timed and _may_count(each)]
    for cells in unread + [each.cells[0] for each in counts if not each.runs()]:
        caution(
            notes,
            f"The {replace(line, cells=(cells,)).source} may hold time but cannot be "
            f"read as dates, so the rows are taken in the order given. {_CURE}, or "
            "name a count of periods with time=.",
        )
    suspects = timed + [each for each in counts if each.labels.min() > 1000]
    return replace(line, suspect=suspects[0].columns[0]) if suspects else line


def _find(frame: pd.DataFrame, name: object) -> Cells:
    if not isinstance(name, Hashable):
        raise TypeError("time must name one or more columns, not give their values.")
    if isinstance(column := frames.find_column(frame, name), pd.Series):
        return column
    if name not in frame.index.names:
        raise frames.no_such_column(frame, name)
    return frames.levels_of_index(frame.index)[frame.index.names.index(name)]


def _sources(frame: pd.DataFrame) -> list[Cells]:
    """List the index levels and columns, but for fractions that cannot be time."""
    kinds = np.array([dtype.kind for dtype in frame.dtypes], dtype=str)
    may, floats = ~np.isin(kinds, ["b", "c"]), kinds == "f"
    top = frame.iloc[:: max(1, len(frame) // 8), floats].astype(float).to_numpy()
    years_or_unix = (abs(top - 1650) <= 650) | (top >= 1e8)
    may[floats] = ~((top > np.floor(top)) & ~years_or_unix).any(axis=0)
    places = [at for at, name in enumerate(frame.columns) if may[at] or _named(name)]
    rows = frames.is_row_numbers(frame.index)
    found = [] if rows else frames.levels_of_index(frame.index)
    found += [frame.iloc[:, at] for at in places]
    return [v for v in found if all(isinstance(c, Hashable) for c in v.array[:9])]


def _refined(line: Timeline, sources: list[Cells], notes: list[str]) -> Timeline:
    """Join the month, day and time of day to dates that repeat without them."""
    years = not is_dated(line.labels)
    if (years and not in_years(np.sort(line.labels.dropna()))) or not line.repeats:
        return line
    real = np.asarray(line.labels <= 2300 if years else line.labels.notna())  # no total
    found = {read_part(v[real])[1]: v for v in sources[::-1] if v is not line.cells[0]}
    if "day" in found:  # under a year of days has only some of the months
        found = {"month": found.get("quarter", found.get("some months"))} | found
    kinds = [next((k for k in ("month", "week") if k in found), "quarter")] * years
    kinds += ["day"] * (years or "MM" in line.layouts[0])
    for kind in (*kinds, "second" if "second" in found else "hour"):
        if (part := found.get(kind)) is None or not line.repeats:
            break
        new = _join(line, part, kind)
        # Four firms numbered from 1 look like quarters; only the name tells.
        vouched = part.dtype.kind not in "fiu" or _named(part.name, "[mq].*")
        if kind in ("month", "quarter") and not vouched:
            if not new.runs(or_falls=True):
                break
            if kind == "quarter" and not new.repeats:
                said = f"The {new.source} were read as year and quarter. Confirm that"
                caution(notes, f"{said} with time={[*new.columns]}, or pivot a panel.")
        line = new
    return line


def _is_time(line: Timeline) -> bool:
    """Judge numbers by their values; their name can only vouch for them."""
    dates, name = line.labels, line.columns[0]
    if 2 * dates.isna().sum() >= len(dates):
        return False
    # A stretch of row numbers looks like years, and may be reversed on purpose.
    rows = name is None and dates.dtype.kind == "i" and not line.runs()
    if _named(name):
        return _named(name, _YEAR) or not _scattered(line)
    return not rows and keeps_time(dates)


def _scattered(line: Timeline) -> bool:
    """Tell numbers out of order and far apart, as the digits of unread dates are."""
    if is_dated(line.labels) or line.runs(or_falls=True):
        return False
    clock = clock_of(line.labels)
    return not clock or clock.skipped().sum() > len(line.rows)


def _may_count(line: Timeline) -> bool:
    """Tell numbers that are not known for time, yet are named or spaced like it."""
    name, dates = line.columns[0], line.labels.dropna()
    if _named(name) or name is None:
        return keeps_time(dates) if name is None else len(dates) > 0
    clock = clock_of(dates) if dates.is_unique else None
    return bool(clock and np.mean(clock.steps == clock.steps.min()) > 0.75)


def _one_of(found: list[Timeline]) -> Timeline:
    """Pick among several date columns, if they agree on the order of the rows."""
    if len(found) > 1:
        found = [each for each in found if each.labels.dropna().is_unique] or found
        orders = [line.labels.argsort() for line in found]
        if not all(np.array_equal(order, orders[0]) for order in orders):
            raise DataError(
                f"Several columns hold dates ({listing(v.columns[0] for v in found)}), "
                "and they order the rows differently. Choose one with time=."
            )
    return found[0]


def _units(dates: pd.Index, sources: list[Cells]) -> list[Cells]:
    """The columns for each of whose values a date occurs once, and most dates do."""
    return [
        each
        for each in sources
        if each.nunique() * dates.nunique() < 3 * len(dates)
        and pd.MultiIndex.from_arrays([dates, each]).is_unique
    ]


def _check_counted(line: Timeline, sources: list[Cells], notes: list[str]) -> None:
    """Refuse a panel whose periods are numbered 1, 2, ... in each unit."""
    dates, named = line.labels, _named(line.columns[0], _COUNT)
    if is_dated(dates) or dates.nunique() < 5 or dates.value_counts().median() < 2:
        return
    counts = np.mean(np.abs(np.diff(dates.to_numpy(float))) <= 1) > 0.75
    units = _units(dates, sources * bool(named or counts))
    inner = units[0] if units and line.runs() else dates
    cycle = inner.nunique() in {*_CYCLES, 5, 7, 31}
    if any(_named(each.name, _PART) for each in units):
        return
    if (units and (named or not cycle)) or (
        named and counts and not (cycle or line.runs())
    ):
        raise DataError(line.repeated())
    if units and not _named(line.columns[0], _PART):
        caution(notes, f"{line.repeated()} The rows are taken in the order given.")


def _check_groups(line: Timeline, sources: list[Cells], notes: list[str]) -> None:
    """Refuse a panel: dates that repeat, once for each value of another column."""
    dates = line.labels
    units = {each.nunique() for each in _units(dates, sources * keeps_time(dates))}
    parts = line.runs(or_falls=True) and units & _CYCLES
    if (units and not parts) or (is_dated(dates) and _named(line.columns[0], _DATE)):
        raise DataError(line.repeated())
    if units or not line.runs():
        caution(notes, f"{line.repeated()} The rows are taken in the order given.")


def _check_slid(frame: pd.DataFrame, cells: Cells, notes: list[str]) -> None:
    """Speak of a file whose dates slid into the index, and each column to the left."""
    if cells.name is not None or cells.dtype.kind not in "OU" or not frame.shape[1]:
        return
    first = frame.iloc[:, 0]
    if _named(first.name, _DATE) and not holds_dates(first):
        message = (
            f"The dates are in the index and column {first.name!r} holds none: the "
            "file's rows have more fields than its header. Use pd.read_csv(..., "
            "index_col=False), and quote numbers that hold a comma."
        )
        ordered = first.is_monotonic_increasing or first.is_monotonic_decreasing
        if not (ordered and first.is_unique) or frame.iloc[:, -1].isna().all():
            raise DataError(message)
        if not is_dated(read_numbered(first, "", "", True)[0]):
            caution(notes, message)
