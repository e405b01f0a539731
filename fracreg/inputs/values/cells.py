"""Tell a column of dates from one of numbers or categories."""

import datetime as dt
import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Cells: TypeAlias = pd.Series | pd.Index
MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTH = rf"(?:{MONTHS})[a-z]*"
_CLOCK = r"(?:[ t,]+\d{1,2}:\d\d.*)?"
QUARTER = r"(\d{4})[-: ]?q([1-4])|q([1-4])[-/ ]?(\d{4})"
WEEK = r"(\d{4})-w(\d\d?)"
_DATE = re.compile(
    rf"(?:\d{{1,4}}([-/.]) ?\d\d?\1 ?\d{{1,4}}\.?|\d{{4}}(?:[-/]|[-: ]?m)\d\d?"
    rf"|(?:\d\d?|\d{{4}})[-/]\d{{4}}|{QUARTER}|{WEEK}|\d{{4}}年\d\d?月(?:\d\d?日)?"
    rf"|(?:[a-z]+, )?(?:\d{{1,4}}(?:st|nd|rd|th)?[-/. ]*)?{_MONTH}[-/., ]*\d[-\w, ]*?"
    rf"|\d{{1,4}}[-/. ]*{_MONTH}){_CLOCK}"
)
_DATE_TYPES = (dt.date, np.datetime64, pd.Period)


def sample_of(values: pd.Series | pd.Index) -> list[Any]:
    """Some cells that are not missing, from all over the column."""
    cells = values.array[:: max(1, len(values) // 24)]
    return list(cells[~pd.isna(cells)]) or list(values.dropna().array[:24])


def is_dated(values: Cells) -> bool:
    """Tell typed dates and periods."""
    return values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype)


def holds_dates(values: Cells) -> bool:
    """Tell whether most of a column is typed or spelled as dates."""
    if is_dated(values) or values.dtype.kind in "fiubcm":
        return is_dated(values)
    cells = [cell for cell in sample_of(values) if str(cell).strip()]
    dated = sum(
        isinstance(cell, _DATE_TYPES)
        or (isinstance(cell, str) and bool(_DATE.fullmatch(cell.strip().lower())))
        for cell in cells
    )
    return 2 * dated > len(cells)
