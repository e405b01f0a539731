"""A series and its regressors, as a design."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.assemble import assemble
from fracreg.inputs.design import Design
from fracreg.inputs.limits import MIN_ROWS, check_length, check_size, check_width
from fracreg.inputs.spec import Spec
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.values.degeneracy import constant_column
from fracreg.inputs.values.frames import as_frame, is_bare, shape_of, subset_rows
from fracreg.inputs.values.numbers import read_numbers
from fracreg.inputs.values.wild import report_wild


def design_from_arrays(endog: object, exog: object, **options: Any) -> Design:
    """Align, sort and mend a series and its regressors; `exog` may be None."""
    spec = Spec(**options)
    notes: list[str] = []
    left, right, origin = _pair(endog, exog, notes)
    chosen = subset_rows(right.index, spec.subset)
    check_length(len(chosen), MIN_ROWS)
    if spec.subset is not None:
        left, right = left.take(chosen), right.take(chosen)
    # Bare arrays have no labels by which sorted rows could be told apart.
    named = spec.time is not None or not is_bare(exog)
    line = find_time(right if named else right.iloc[:, :0], spec.time, notes)
    if spec.time is not None:
        right = right.drop(columns=list(line.columns), errors="ignore")

    endog_name = "y" if _is_unnamed(endog) else str(left.columns[0])
    names = [str(name) for name in right.columns]
    names = [f"x{j + 1}" for j in range(len(names))] if _is_unnamed(exog) else names
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise DataError(f"Two regressors are named {twice!r}. Rename one.")
    series = [read_numbers(left.iloc[:, 0], endog_name, notes)]
    series += [read_numbers(right.iloc[:, j], n, notes) for j, n in enumerate(names)]
    names = array_names(series[1:]) if _is_unnamed(exog) else names

    # A column of ones does not make a blank row a real one.
    varying = [series[0], *(c for c in series[1:] if not (c == c[0]).all())]
    line = line.arrange([np.isnan(c) for c in varying], notes, spec.missing)
    pairs = list(zip([endog_name, *names], series, strict=True))
    line = line.complete(pairs, spec.missing, notes)
    kept = [column[line.rows] for column in series]
    report_wild(zip([endog_name, *names], kept, strict=True), line.labels, notes)
    return assemble(
        endog=kept[0],
        endog_name=endog_name,
        columns=kept[1:],
        terms={name: (name,) for name in names},
        line=replace(line, rows=origin[chosen[line.rows]]),
        spec=spec,
        notes=notes,
        labelled=not (is_bare(endog) and is_bare(exog)),
    )


def array_names(columns: list[Floats]) -> list[str]:
    """The names that statsmodels gives to the columns of an array."""
    names, at = [f"x{j + 1}" for j in range(len(columns))], constant_column(columns)
    return names if at is None else [*names[:at], "const", *names[at:-1]]


def _is_unnamed(data: object) -> bool:
    return is_bare(data) or getattr(data, "name", "named") in (None, "")


def _pair(
    endog: object, exog: object, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame, Ints]:
    """Give both sides one index; also return each row's position in `endog`."""
    rows, width = shape_of(endog)
    check_size(rows)
    if width != 1:
        raise DataError(f"endog has {width} columns; give one series.")
    if exog is not None:
        check_width(*shape_of(exog))
    left = as_frame(endog)
    right = left.iloc[:, :0] if exog is None else as_frame(exog)
    indexed = [isinstance(each, pd.Series | pd.DataFrame) for each in (endog, exog)]
    if all(indexed) and not left.index.equals(right.index):
        index = _shared_index(left.index, right.index)
        notes.append("endog and exog were aligned on their index labels.")
        return left.reindex(index), right.reindex(index), left.index.get_indexer(index)
    if len(left) != len(right):
        raise DataError(
            f"endog has {len(left)} rows and exog has {len(right)}. Give the same "
            "rows, or pandas objects that can be aligned on their labels."
        )
    index = left.index if indexed[0] else right.index
    return left.set_axis(index), right.set_axis(index), np.arange(len(index))


def _shared_index(left: pd.Index, right: pd.Index) -> pd.Index:
    if left.is_unique and right.is_unique and left.nlevels == right.nlevels:
        shared = int(left.isin(right).sum())
        if shared == len(right):
            return left
        if shared == len(left):
            return right
        dated = isinstance(left, pd.DatetimeIndex | pd.PeriodIndex)
        rising = left.is_monotonic_increasing and right.is_monotonic_increasing
        if shared and (dated or rising):
            return left.union(right)
    raise DataError(
        "endog and exog have different indexes that cannot be aligned: labels "
        "repeat, or are not shared. Give both the same index."
    )
