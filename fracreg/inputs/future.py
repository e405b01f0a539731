"""The regressors on the rows that follow the sample."""

import contextlib
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.design import Design, added_column
from fracreg.inputs.formula.continuation import continued
from fracreg.inputs.formula.factors import gather
from fracreg.inputs.formula.recipe import Product, Recipe
from fracreg.inputs.messages import listing, show
from fracreg.inputs.options import check_count
from fracreg.inputs.time.clock import Clock
from fracreg.inputs.time.dates import in_zone
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.cells import is_dated
from fracreg.inputs.values.frames import as_frame, is_bare

MAX_STEPS = 100_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Future:
    """The regressors, a row a step, with the steps' dates or row numbers.

    `before` labels the sample in the same way.
    """

    exog: Floats
    index: pd.Index
    before: pd.Index
    notes: tuple[str, ...]


def read_future(design: Design, steps: int, exog: Any = None) -> Future:
    """Take what ``exog`` gives, and carry on the functions of time that it lacks."""
    steps = check_count("steps", steps, 1, MAX_STEPS)
    index, nobs = design.future_index(steps), len(design.endog)
    own = [name for name in design.exog_names if name not in design.added]
    past = dict(zip(design.exog_names, design.exog.T, strict=True))
    fixed = [n for n in own if design.deterministic[design.exog_names.index(n)]]
    columns: dict[str, Floats] = {}
    if exog is not None:
        frame, index = _in_order(design, _table(design, exog, own, fixed, steps), index)
        columns = _computed(design, frame, index, own)
    carried = {
        name: values
        for name in fixed
        if name not in columns
        and (values := continued(past[name], design.dates, index)) is not None
    }
    columns |= carried
    if columns.keys() != set(own):
        columns = _from_dates(design, index, own) | columns
    if lacking := [name for name in own if name not in columns]:
        raise DataError(
            f"The forecast needs the next {steps} value(s) of {listing(lacking)}. Give "
            "exog= a table with a row a step and the columns that the model was "
            "fitted from; or leave the regressor out of the model."
        )
    for name, values in columns.items():
        if not (known := np.isfinite(values)).all():
            raise DataError(
                f"The regressor {name!r} is missing at {show(index[known.argmin()])}. "
                "Give exog a value for every step, and make a lag a column of its own."
            )
    rows = np.arange(nobs, nobs + steps, dtype=float)
    columns |= {name: added_column(name, at, rows) for name, at in design.added.items()}
    moving = {name for name in carried if np.ptp(past[name])}
    terms = [
        term
        for term, places in design.terms.items()
        if moving & {design.exog_names[place] for place in places}
    ]
    note = f"The sample's pattern was carried on for {listing(terms)}."
    return Future(
        exog=np.column_stack([columns[name] for name in design.exog_names]),
        index=index,
        before=_sample_labels(design),
        notes=(note,) if terms else (),
    )


def _sample_labels(design: Design) -> pd.Index:
    if design.dates is not None:
        return design.dates
    index = design.index
    counts = index.dtype.kind in "iu" and index.is_monotonic_increasing
    return index if counts and index.is_unique else pd.RangeIndex(len(index))


def _table(
    design: Design, exog: Any, own: list[str], fixed: list[str], steps: int
) -> pd.DataFrame:
    """The user's rows, with names for columns that came without."""
    nameless = is_bare(exog) or (isinstance(exog, pd.Series) and exog.name is None)
    frame = as_frame(design.as_rows(exog))
    if nameless and np.ndim(exog) == 1 and steps == 1:
        frame = frame.T.reset_index(drop=True)
    if len(frame) != steps:
        raise DataError(
            f"exog has {len(frame)} row(s) for {steps} step(s). Give one for each."
        )
    if not nameless and (design.labelled or design.recipe is not None):
        return frame
    stochastic = [name for name in own if name not in fixed]
    if design.recipe is not None:
        codes = {code for product in design.recipe.products for code, _ in product}
        plain = all(name in codes and name.isidentifier() for name in stochastic)
        if plain and len(stochastic) == frame.shape[1] == 1:
            return frame.set_axis(stochastic, axis=1)
        raise DataError(
            "The model has a formula, so give exog as a table with named columns."
        )
    for names in own, stochastic, list(design.exog_names):
        if len(names) == frame.shape[1]:
            return frame.set_axis(names, axis=1)
    raise DataError(
        f"exog has {frame.shape[1]} column(s), but needs {len(own)}: {listing(own)}."
    )


def _in_order(
    design: Design, frame: pd.DataFrame, index: pd.Index
) -> tuple[pd.DataFrame, pd.Index]:
    """Sort dated rows, which must be those that come next, holidays aside."""
    if design.dates is None or (dates := design.date_rows(frame).dates) is None:
        return frame, index
    order = dates.argsort()
    frame, dates = frame.take(order), dates[order]
    clock = Clock(design.dates)
    rows = clock.rows_of(dates) - len(design.endog)
    if (rows == np.arange(len(rows))).all():
        return frame, index
    if rows[0] > -1 and dates.is_unique:
        if is_dated(dates) and type(dates) is type(design.dates):
            dates = in_zone(dates, design.dates)
        if type(dates) is type(design.dates):
            skipped = Clock(design.dates.append(dates)).skipped()[-len(dates) :]
            if not (clock.is_regular and skipped.any()):
                return frame, dates.rename(index.name)
    wrong = int(np.argmax(rows != np.arange(len(rows))))
    raise DataError(
        f"Step {wrong + 1} of the forecast falls on {show(index[wrong])}, but that row "
        f"of exog is dated {show(dates[wrong])}. Give the rows that follow the sample, "
        "or leave their dates out."
    )


def _computed(
    design: Design, frame: pd.DataFrame, index: pd.Index, own: list[str]
) -> dict[str, Floats]:
    """The regressors that the table has all the inputs of."""
    if design.recipe is None:
        names = [name for name in own if name in map(str, frame.columns)]
        return dict(zip(names, design.by_name(frame, names, False), strict=True))
    line = Timeline(rows=np.arange(len(frame)), index=frame.index)
    if (
        design.dates is not None
        and (dated := design.date_rows(frame)).dates is not None
    ):
        line = dated
    columns: dict[str, Floats] = {}
    for product in design.recipe.products:
        width = _width(product, own)
        names, own = own[:width], own[width:]
        if _has_inputs(design.recipe, product, frame):
            values, moved = replace(design.recipe, products=[product]).apply(
                frame, line
            )
            if not moved:
                columns |= dict(zip(names, values, strict=True))
            elif not design.deterministic[design.exog_names.index(names[0])]:
                raise DataError(
                    f"{moved[0]!r:.100} depends on other rows, so exog alone does not "
                    "give it. Compute it as a column, and fit again."
                )
    return columns


def _has_inputs(recipe: Recipe, product: Product, frame: pd.DataFrame) -> bool:
    try:
        columns = gather([code for code, _ in product], frame, recipe.scope)[0]
    except DataError:
        return False
    return bool(columns)


def _width(product: Product, names: list[str]) -> int:
    """The columns of a product; patsy numbers those of a term such as a spline."""
    width = 1
    for code, contrast in product:
        if contrast is None:
            width *= next(
                i for i in count(1) if not any(f"{code}[{i}]" in n for n in names)
            )
        else:
            width *= contrast.shape[1]
    return width


def _from_dates(design: Design, index: pd.Index, own: list[str]) -> dict[str, Floats]:
    """The terms of a formula that are computed from the dates alone."""
    if design.recipe is not None and design.dates is not None:
        with contextlib.suppress(DataError):
            frame = pd.DataFrame({index.name: index})
            return _computed(design, frame, index, own)
    return {}
