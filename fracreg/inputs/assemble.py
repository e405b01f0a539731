"""The last steps that formulas and arrays share: added columns and checks."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from pandas.api.types import is_list_like

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.design import Design, added_column
from fracreg.inputs.deterministic import is_deterministic
from fracreg.inputs.formula.recipe import Recipe
from fracreg.inputs.limits import (
    MIN_ROWS,
    SPARE_ROWS,
    check_length,
    check_width,
    short_sample,
)
from fracreg.inputs.messages import show, suggest
from fracreg.inputs.own_past import own_past
from fracreg.inputs.spec import Spec
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.degeneracy import (
    check_regression,
    constant_column,
    spans_constant,
)


def _has_constant(columns: Sequence[Floats]) -> bool:
    """Dummies may add up to a constant; random series that do so are collinear."""
    return constant_column(columns) is not None or (
        spans_constant(columns)
        and spans_constant([column for column in columns if is_deterministic(column)])
    )


def _several(given: Any, line: Timeline) -> list[object]:
    """No date, one or several; a tuple is one label where the index has levels."""
    if not is_list_like(given) or (type(given) is tuple and line.labels.nlevels > 1):
        return [] if given is None else [given]
    check_width(0, len(given))
    return list(given)


def _added(
    spec: Spec,
    columns: Sequence[Floats],
    line: Timeline,
    constant: str,
    notes: list[str],
) -> dict[str, int]:
    powers = (spec.trend or "").count("t")
    added = dict.fromkeys(["trend", "trend_squared"][:powers], 0)
    if "c" in (spec.trend or "") and not _has_constant(columns):
        added = {constant: 0, **added}
    for option in ("level_shift", "trend_break"):
        labels = _several(getattr(spec, option), line)
        starts = sorted(line.locate(label, option, notes) for label in labels)
        for start in starts:
            name = f"{option}[{show(line.labels[start])}]" if starts[1:] else option
            if name in added:
                raise DataError(
                    f"Two dates of {option}= pick the row {show(line.labels[start])}. "
                    "Leave one out."
                )
            added[name] = (
                start if line.ticks is None else int(line.ticks[start] - line.ticks[0])
            )
    return added


def _declared(names: Iterable[Hashable], terms: dict[str, tuple[str, ...]]) -> set[str]:
    """Columns that the user declares deterministic, by their name or their term's."""
    known = {name: (name,) for each in terms.values() for name in each} | terms
    declared: set[str] = set()
    for name in [names] if isinstance(names, str) else names:
        if str(name) not in known:
            raise DataError(
                f"deterministic names {name!r}, which is not a regressor. "
                f"{suggest(name, known)}"
            )
        declared.update(known[str(name)])
    return declared


def assemble(
    *,
    endog: Floats,
    endog_name: str,
    columns: Sequence[Floats],
    terms: dict[str, tuple[str, ...]],
    line: Timeline,
    spec: Spec,
    notes: list[str],
    labelled: bool = True,
    formula: str | None = None,
    recipe: Recipe | None = None,
    functions_of_time: Collection[str] = (),
    lags: Sequence[str] = (),
    least: int = MIN_ROWS,
) -> Design:
    """Finish a design from complete rows; `terms` names the columns in order.

    `lags` are the columns that the formula makes of y's own past.
    """
    nobs, names = len(endog), [name for each in terms.values() for name in each]
    check_length(nobs, max(least, 2 * len(columns) + SPARE_ROWS))
    constant = "const" if formula is None else "Intercept"
    added = _added(spec, columns, line, constant, notes)
    for name, count in Counter([*names, *added]).items():
        if count > 1:
            raise DataError(f"Two regressors would be named {name!r}. Rename one.")
    if not (width := len(names) + len(added)):
        raise DataError('The model has no regressor. Add one, or use trend="c".')
    check_width(nobs, width)
    check_length(nobs, 2 * width + SPARE_ROWS)

    ticks = line.holes(notes)
    rows = np.arange(nobs, dtype=float) if ticks is None else ticks.astype(float)
    built = dict(zip(names, columns, strict=True))
    built |= {name: added_column(name, start, rows) for name, start in added.items()}
    terms = terms | {name: (name,) for name in added}
    if constant in added:
        terms = {constant: (constant,)} | terms
    names = [name for each in terms.values() for name in each]
    columns = [built[name] for name in names]
    check_regression(endog, endog_name, columns, names)

    if spec.deterministic is None:
        fixed = {*added, *functions_of_time}
        fixed |= {
            n for n in names if n not in fixed and is_deterministic(built[n], ticks)
        }
    else:
        fixed = _declared(spec.deterministic, terms) | added.keys()
        if (at := constant_column(columns)) is not None:
            fixed.add(names[at])
    if fixed >= set(names) and (idle := spec.stated().keys() - {"max_root"}):
        raise ValueError(
            f"{max(idle)} concerns stochastic regressors, and every column here is "
            "deterministic. Leave it out, or say which are in deterministic=."
        )
    random = [name for name in names if name not in fixed]
    sums, near = (
        own_past(endog, np.array([built[n] for n in random]), ticks)
        if random
        else ({}, [])
    )
    own = dict.fromkeys(set(lags) & set(random)) | {
        random[i]: w for i, w in sums.items()
    }
    return Design(
        endog=np.array(endog),
        exog=np.column_stack(columns),
        endog_name=endog_name,
        exog_names=tuple(names),
        deterministic=tuple(name in fixed for name in names),
        exogenous=bool(spec.exogenous),
        stated=spec.stated(),
        index=line.index.copy(),
        dates=line.dates,
        labelled=labelled,
        time=line.source,
        span=(show(line.labels[0]), show(line.labels[-1])),
        formula=formula,
        terms={term: tuple(map(names.index, each)) for term, each in terms.items()},
        notes=tuple(notes),
        warnings=short_sample(nobs),
        ticks=ticks,
        own_lags={name: own[name] for name in names if name in own},
        near_lags=tuple(random[i] for i in near if random[i] not in own),
        positions=line.rows,
        added=added,
        time_columns=line.columns if line.suspect is None else (line.suspect,),
        layouts=line.layouts,
        recipe=recipe,
    )
