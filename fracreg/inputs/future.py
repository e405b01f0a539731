"""The regressors on the rows that follow the sample."""

import contextlib
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats
from fracreg.exceptions import DataError
from fracreg.inputs.design import Design, added_column
from fracreg.inputs.formula.continuation import continued
from fracreg.inputs.formula.factors import gather, names_in
from fracreg.inputs.formula.recipe import Product, Recipe
from fracreg.inputs.messages import listing, show, warn
from fracreg.inputs.options import check_count
from fracreg.inputs.time.timeline import Timeline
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


def sorted_rows(design: Design, frame: pd.DataFrame) -> tuple[pd.DataFrame, Timeline]:
    """New rows in time order, with their dates if they and the sample have any."""
    line = design.date_rows(frame)
    if line.dates is not None and not line.dates.is_monotonic_increasing:
        return sorted_rows(design, frame.take(line.dates.argsort()))
    return frame, line


def read_future(
    design: Design, steps: int, exog: Data = None, *, seen: Timeline | None = None
) -> Future:
    """Take what ``exog`` gives, and carry on the functions of time that it lacks.

    Sums of y's own lags are left at zero for the forecast to fill, unless y has been
    ``seen`` on these rows, which are then in time order.
    """
    steps = check_count("steps", steps, 1, MAX_STEPS)
    before, index, notes = design.horizon(steps)
    own = [name for name in design.exog_names if name not in design.added]
    past = dict(zip(design.exog_names, design.exog.T, strict=True))
    fixed = [n for n in own if design.deterministic[design.exog_names.index(n)]]
    columns = {n: np.ones(steps) for n in own if n == "Intercept" and design.recipe}
    frame, line = pd.DataFrame(index=range(steps)), seen
    if exog is not None:
        frame = _table(design, exog, own, fixed, steps)
        frame, line = (frame, seen) if seen else sorted_rows(design, frame)
    if line and line.dates is not None and (notes or not line.dates.equals(index)):
        index = design.following_on(line.dates, "the new rows" if seen else "exog")
        if type(index) is type(design.dates):
            before, notes = design.labels, ()
    if columns.keys() != set(own):
        given = _computed(design, frame, own, line)
        if not given and not seen:
            _require_use(design, frame)
        columns |= given
    if set(own) - columns.keys() - design.own_lags.keys() and not notes:
        columns = _from_dates(design, index, own) | columns
    carried = {
        name: values
        for name in fixed
        if name not in columns
        and (values := continued(past[name], design, index)) is not None
    }
    columns |= carried
    if not seen:
        linear = [name for name, lags in design.own_lags.items() if lags is not None]
        columns |= dict.fromkeys(linear, np.zeros(steps))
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
                "Give a value for every step, of every column that it is computed from."
            )
    rows = design.length + np.arange(steps, dtype=float)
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
        before=before,
        notes=(*notes, *[note] * bool(terms)),
    )


def _require_use(design: Design, frame: pd.DataFrame) -> None:
    if unused := [name for name in frame.columns if name not in design.time_columns]:
        warn(
            f"No regressor is computed from {listing(unused)} of exog. Check the names."
        )


def _table(
    design: Design, exog: Data, own: list[str], fixed: list[str], steps: int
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


def _computed(
    design: Design, frame: pd.DataFrame, own: list[str], line: Timeline | None
) -> dict[str, Floats]:
    """The regressors that the table, and the sample before it, have the inputs of."""
    if design.recipe is None:
        names = [name for name in own if name in map(str, frame.columns)]
        return dict(zip(names, design.by_name(frame, names, False), strict=True))
    line = line or Timeline(rows=np.arange(len(frame)), index=frame.index)
    columns: dict[str, Floats] = {}
    for product in design.recipe.products:
        width = _width(product, own)
        names, own = own[:width], own[width:]
        read = [names_in(code) for code, _ in product]
        lagged = {name for each in read if each.lagged for name in each.variables}
        absent = lagged & design.recipe.history.keys() - set(frame.columns)
        rows = frame.assign(**dict.fromkeys(absent, np.nan)) if absent else frame
        if product and _has_inputs(design.recipe, product, rows):
            term = replace(design.recipe, products=[product])
            values, moved = term.apply(rows, line, follows=True)
            if absent and np.isnan(values).any():
                continue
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
            return _computed(design, frame, own, design.date_rows(frame))
    return {}
