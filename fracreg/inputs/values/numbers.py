"""Columns of any dtype as float64, numbers held as text included."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.messages import caution, show
from fracreg.inputs.values.cells import holds_dates

MISSING = frozenset(
    {"", ".", "..", "...", ":", "-", "--", "\u2013", "\u2014", "n/a", "n.a.", "na"}
    | {"nan", "nd", "null", "none", "#n/a", "#na", "<na>", "nat"}
)
_UNIT = re.compile(r"[$€£¥₹%]")
_GROUP_SPACE = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
# For each decimal mark, the numbers that may be written with it.
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:e[+-]?\d+)?|[+-]?inf(?:inity)?"
    )
    for mark, group in (".,", ",.")
}


def dates_as_numbers(name: Hashable) -> DataError:
    """Explain that dates are not a variable."""
    return DataError(
        f"{name!r} holds dates, not numbers. For a linear trend leave it out and "
        'use trend="ct"; to mark it as the time column use time=.'
    )


def is_category(column: pd.Series) -> bool:
    """Tell text that names categories from text that is meant as numbers."""
    if column.dtype.kind in "fiubcmM":
        return False
    sample = column.iloc[:: max(1, len(column) // 1000)].dropna()
    cells = {str(cell).strip().lower() for cell in sample.tolist()} - MISSING
    if isinstance(column.dtype, pd.CategoricalDtype) and len(cells) <= 60:
        return True
    digits = r"\d" if len(cells) > 12 else r"^\W*\d"
    return 2 * sum(bool(re.search(digits, cell)) for cell in cells) < len(cells)


def read_numbers(column: pd.Series, name: Hashable, notes: list[str]) -> Floats:
    """Copy a column as float64, with NaN where a value is missing."""
    kind = column.dtype.kind
    if kind in "fiub":
        if isinstance(column.dtype, np.dtype):
            return np.array(column.to_numpy(), dtype=float)
        return np.array(column.astype("Float64").to_numpy(float, na_value=np.nan))
    if kind in "cm":
        what = "complex numbers" if kind == "c" else "durations"
        raise DataError(f"Column {name!r} holds {what}. Convert it to real numbers.")
    if holds_dates(column):
        raise dates_as_numbers(name)
    cells = np.array(column.astype(object), dtype=object)
    cells[pd.isna(cells)] = np.nan
    is_text = np.array([isinstance(cell, str) for cell in cells], dtype=bool)
    if is_text.any():
        cells[is_text], how = _read_text(cells[is_text], column.index[is_text], name)
        caution(notes, f"Column {name!r} holds text; it was read as numbers{how}.")
    try:
        return cells.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(
            f"Column {name!r} holds objects that are not numbers ({error}). "
            "Give one real number in each row."
        ) from None


def _tidy(cell: str) -> str:
    cell = _GROUP_SPACE.sub("", _UNIT.sub("", cell)).strip().removeprefix("'")
    cell = re.sub(r"^[-\u2212\u2013]\s*", "-", cell)
    return f"-{cell[1:-1].strip()}" if cell[:1] + cell[-1:] == "()" else cell


def _read_text(
    cells: pd.Series, labels: pd.Index, name: Hashable
) -> tuple[Floats, str]:
    """Read text under the one decimal mark that fits all of it."""
    lowered = [cell.strip().lower() for cell in cells]
    rows = [row for row, cell in enumerate(lowered) if cell not in MISSING]
    text = [lowered[row] for row in rows]
    values = np.full(len(cells), np.nan)
    joined = "".join(text)
    if not re.search(r"[^\d.e+-]", joined):
        try:
            values[rows] = [float(cell) for cell in text]
        except ValueError:
            pass
        else:
            return values, ""

    def refuse(at: int, cause: str) -> DataError:
        cell, label = str(cells[rows[at]]), show(labels[rows[at]])
        return DataError(f"Column {name!r} holds {cell!r:.60} at row {label}, {cause}")

    tidy = [_tidy(cell) for cell in text]
    fits = {
        mark: np.array([bool(spelling.fullmatch(cell)) for cell in tidy])
        for mark, spelling in _SPELLINGS.items()
    }
    marks = [mark for mark in fits if fits[mark].all()]
    if not marks:
        raise refuse(
            int(max(fits.values(), key=np.sum).argmin()),
            "which is not a number written like the rest. Correct it, or use "
            "pd.read_csv with skiprows= (a title row), skipfooter=, na_values= (a "
            "mark for missing) or decimal= and thousands=.",
        )
    if len(marks) == 2 and "," in joined:
        raise refuse(
            next(at for at, cell in enumerate(text) if "," in cell),
            "where the comma may mark decimals or thousands. Use pd.read_csv with "
            "decimal=',' or thousands=','.",
        )
    units = set(_UNIT.findall(joined))
    if len(units) > 1 or 0 < joined.count("%") < len(text):
        signs = [_UNIT.findall(cell) for cell in text]
        raise refuse(
            next((at for at, sign in enumerate(signs) if sign != signs[0]), 0),
            "in another unit than the first row. Convert the column to one unit.",
        )
    group = "," if marks[0] == "." else "."
    values[rows] = [float(cell.replace(group, "").replace(",", ".")) for cell in tidy]
    how = " with a decimal comma" if marks[0] == "," else ""
    return values, how + (" in percent (4.2% is 4.2)" if "%" in units else "")
