"""Rows that follow a sample: a design that has seen them, and their forecasts."""

import ast
from dataclasses import replace

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats
from fracreg.exceptions import DataError
from fracreg.inputs.design import Design
from fracreg.inputs.future import read_future, sorted_rows
from fracreg.inputs.messages import show
from fracreg.inputs.rows import Rows
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.cells import is_dated
from fracreg.inputs.values.frames import as_frame, is_bare
from fracreg.inputs.values.missing import require_finite
from fracreg.inputs.values.numbers import read_numbers

# The rate and offset in exp(rate z) - offset, which undoes each function.
_LOGARITHMS = {"log": (1.0, 0.0), "log1p": (1.0, 1.0), "log2": (np.log(2), 0.0)}
_LOGARITHMS |= {"log10": (np.log(10), 0.0)}


def logarithm_of(sample: Rows) -> tuple[str, float, float]:
    """What the left side is the logarithm of, and the rate and offset that undo it."""
    if isinstance(sample, Design) and sample.recipe is not None:
        call = ast.parse(sample.endog_name.strip(), mode="eval").body
        if isinstance(call, ast.Call) and len(call.args) == 1:
            name = ast.unparse(call.func)
            name = getattr(sample.recipe.scope.get(name), "__name__", name)
            if (name := name.rpartition(".")[2]) in _LOGARITHMS:
                return ast.unparse(call.args[0]), *_LOGARITHMS[name]
    raise ValueError(
        "original_scale needs a formula whose left side is a logarithm, such as "
        "np.log(y) ~ x. For another scale, transform the paths of simulate()."
    )


def require_known(values: Floats, name: object, labels: pd.Index) -> None:
    """Refuse new rows with a missing value."""
    if not (known := np.isfinite(values)).all():
        raise DataError(
            f"{name!r} is missing in the new row at {show(labels[known.argmin()])}. "
            'Append complete rows, or fit all rows again with missing="keep".'
        )


def longer(sample: Rows, own: pd.Index, labels: pd.Index) -> dict[str, object]:
    """The fields of `Rows` after rows with their ``own`` index and these labels."""
    dated = sample.dates is not None
    if dated and type(labels) is not type(sample.dates):
        raise DataError("No calendar gives the new rows' dates. Give them too.")
    places = np.append(sample.places, sample.length + np.arange(len(labels)))
    same = type(own) is type(sample.index) and not own.isin(sample.index).any()
    index = labels if sample.index.equals(sample.labels) else own if same else None
    return {
        "index": pd.RangeIndex(len(places))
        if index is None
        else sample.index.append(index),
        "dates": sample.labels.append(labels) if dated else None,
        "ticks": None if sample.ticks is None else places,
    }


def left_side(design: Design, frame: pd.DataFrame) -> Floats:
    """The values of y in rows that follow the sample."""
    name = design.endog_name
    if name in frame.columns or design.recipe is None:
        return read_numbers(frame.get(name, frame.iloc[:, 0]), name, [])
    line = Timeline(rows=np.arange(len(frame)), index=frame.index)
    left = replace(design.recipe, products=[[(name, None)]])
    values, moved = left.apply(frame, line, follows=True)
    if moved:
        raise DataError(f"{name!r} depends on other rows. Fit it as a column instead.")
    return values[0]


def extended(design: Design, data: Data) -> Design:
    """The design with these rows after its own, whose dates they must follow."""
    frame, recipe = as_frame(design.as_rows(data)), design.recipe
    if not frame.size:
        raise DataError("There are no new rows. Give at least one.")
    if isinstance(data, pd.Series) and data.name is None and frame.shape[1] == 1:
        frame = frame.set_axis([design.endog_name], axis=1)
    frame, line = sorted_rows(design, frame)
    y, exog = left_side(design, frame), frame
    if recipe is None:
        named = design.endog_name in frame.columns
        rest = frame.drop(columns=design.endog_name) if named else frame.iloc[:, 1:]
        exog = rest if not is_bare(data) else rest.to_numpy() if rest.shape[1] else None
    require_known(y, design.endog_name, line.labels)
    future = read_future(design, len(frame), exog, seen=line)
    if recipe is not None:
        new = {n: read_numbers(frame[n], n, []) for n in recipe.history if n in frame}
        history = {n: np.append(recipe.history[n], new[n]) for n in new}
        recipe = replace(recipe, history=history)
    positions = design.positions.max() + 1 + np.arange(len(y))
    return replace(
        design,
        **longer(design, frame.index, future.index),  # type: ignore[arg-type]
        endog=np.append(design.endog, y),
        exog=np.vstack([design.exog, future.exog]),
        span=(design.span[0], show(future.index[-1])),
        positions=np.append(design.positions, positions),
        recipe=recipe,
    )


def matched(**series: Data) -> pd.DataFrame:
    """The complete rows of some series: by label if all have labels, else in order."""
    named = all(isinstance(x, pd.Series) and x.index.is_unique for x in series.values())
    columns, rows = {}, len(as_frame(next(iter(series.values()))))
    for name, x in series.items():
        if not named and as_frame(x).shape != (rows, 1):
            raise DataError(f"{name} must be one series of {rows} rows.")
        values = read_numbers((frame := as_frame(x)).iloc[:, 0], name, [])
        require_finite(values, name, frame.index)
        columns[name] = pd.Series(values, frame.index if named else None)
    table = pd.DataFrame(columns).dropna()
    return table.sort_index() if is_dated(table.index) else table
