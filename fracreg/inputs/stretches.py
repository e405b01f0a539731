"""A regression's data with their holes, and the design of one window of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import patsy

from fracreg._typing import Floats, Frame
from fracreg.exceptions import DataError
from fracreg.inputs.assemble import assemble
from fracreg.inputs.design import Design, added_column
from fracreg.inputs.limits import MIN_ROWS, check_length
from fracreg.inputs.messages import listing, show
from fracreg.inputs.spec import Spec
from fracreg.inputs.tables import read_formula
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.cells import is_dated
from fracreg.inputs.values.degeneracy import first_dependent


def read_with_holes(
    formula: str, data: Frame, env: patsy.EvalEnvironment, **options: Any
) -> tuple[Design, Floats, Timeline]:
    """The design, its series in rows with NaN where it has holes, and their dates."""
    design, line = read_formula(formula, data, env, spec := Spec(**options), holes=True)
    used = np.isin(line.rows, design.positions)
    inside = np.logical_or.accumulate(used) & np.logical_or.accumulate(used[::-1])[::-1]
    rows = used if spec.missing == "drop" else inside
    values = np.full((1 + len(design.exog_names), rows.sum()), np.nan)
    values[:, used[rows]] = np.vstack([design.endog, design.exog.T])
    return design, values, line if rows.all() else line.take(rows)


def window_design(
    values: Floats,
    labels: pd.Index,
    names: Sequence[str],
    fixed: Sequence[bool],
    trends: Sequence[str],
    options: Mapping[str, Any],
    notes: list[str],
) -> Design:
    """Design one window, y first; `trends` restart, and `fixed` terms may be idle."""
    if (holes := np.isnan(values[0])).any() and options.get("missing") != "keep":
        raise DataError(
            f"A value is missing or infinite at {show(labels[holes.argmax()])}. "
            'Pass missing="keep" to fit across it.'
        )
    dated = is_dated(labels) or (
        labels.dtype.kind == "f" and labels.is_monotonic_increasing
    )
    line = Timeline(
        rows=np.arange(len(labels)), index=labels, dates=labels if dated else None
    )
    line, values = line.on_calendar([]).take(~holes), values[:, ~holes]
    check_length(len(line.rows), MIN_ROWS)
    columns, rows = (
        dict(zip(names[1:], values[1:], strict=True)),
        np.array(line.ticks, float),
    )
    columns |= {name: added_column(name, 0, rows - rows[0]) for name in trends}
    known, idle = [n for n, each in zip(names[1:], fixed, strict=True) if each], []
    while known and (found := first_dependent([columns[name] for name in known])):
        idle.append(known.pop(found[0]))  # a break or a dummy outside the window
    if idle:
        notes.append(f"Left out, as it adds nothing here: {listing(idle)}.")
    kept = [name for name in columns if name not in idle]
    return assemble(
        endog=values[0],
        endog_name=names[0],
        columns=[columns[name] for name in kept],
        terms={name: (name,) for name in kept},
        line=line,
        spec=Spec(deterministic=known, **options),
        notes=[],
    )
