"""A formula and a table, as a design."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy

from fracreg._typing import Floats, Frame
from fracreg.exceptions import DataError
from fracreg.inputs.assemble import assemble
from fracreg.inputs.design import Design
from fracreg.inputs.deterministic import is_deterministic
from fracreg.inputs.formula.coding import code_terms, levels_of
from fracreg.inputs.formula.factors import Factor, Value, gather, mend
from fracreg.inputs.formula.recipe import Recipe, in_time_order
from fracreg.inputs.formula.syntax import parse
from fracreg.inputs.limits import MIN_ROWS, check_length, check_size, check_width
from fracreg.inputs.messages import needs_quotes
from fracreg.inputs.spec import Spec
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.frames import as_frame, subset_rows
from fracreg.inputs.values.wild import report_wild


def design_from_formula(
    formula: str, data: Frame, *, eval_env: patsy.EvalEnvironment, **options: Any
) -> Design:
    """Sort and mend a table, then apply a patsy formula to it."""
    return read_formula(formula, data, eval_env, Spec(**options), holes=False)[0]


def read_formula(
    formula: str,
    data: Frame,
    env: patsy.EvalEnvironment,
    spec: Spec,
    *,
    holes: bool,
    least: int = MIN_ROWS,
) -> tuple[Design, Timeline]:
    """Give the design and all rows in time order; with `holes`, some may be missing."""
    notes: list[str] = []
    frame = as_frame(data)
    try:
        left, terms = parse(formula, notes)
        right = list({factor.code: None for term in terms for factor in term.factors})
        codes = list(dict.fromkeys([left, *right]))
        check_width(len(frame), len(terms))
        columns, scope = gather(codes, frame, env.namespace)
    except DataError as error:
        raise DataError(f"{error}{_quoted(frame, f'{formula} {error}')}") from None
    blocks = _adopt(scope, columns, frame.index)
    factors = {code: Factor(code, scope) for code in codes}
    check_size(len(frame), len(columns))
    chosen = subset_rows(frame.index, spec.subset)
    check_length(len(chosen), least)
    if spec.subset is not None:
        frame = frame.take(chosen)
        columns = {name: each.take(chosen) for name, each in columns.items()}
    floats = {n for n, c in columns.items() if c.dtype.kind == "f"}

    columns = mend(columns, codes, notes)
    numeric = [name for name, c in columns.items() if c.dtype == float]
    if holes:
        columns |= {n: columns[n].mask(np.isinf(columns[n])) for n in numeric}
    gaps = [np.asarray(each.isna()) for each in columns.values()]
    whole = find_time(frame, spec.time, notes).arrange(gaps, notes, spec.missing)
    check_length(len(whole.rows), least)
    ordered = ((name, columns[name].to_numpy()[whole.rows]) for name in numeric)
    report_wild(ordered, whole.labels, notes)
    columns |= {name: block.take(chosen, axis=0) for name, block in blocks.items()}
    missing = "keep" if holes and spec.missing != "drop" else spec.missing
    values, training, line = _evaluate(factors, columns, whole, missing, notes)

    reads = {code: set(each.own(columns)) for code, each in factors.items()}
    hidden = [c for c in codes if values[c].is_numeric and reads[c] <= blocks.keys()]
    report_wild(((c, values[c].data[:, 0]) for c in hidden), line.labels, notes)
    levels = {
        code: levels_of(code, values[code], whole=floats.isdisjoint(reads[code]))
        for code in right
        if not values[code].is_numeric
    }
    products, names = code_terms(terms, {c: values[c] for c in right}, levels)
    check_width(len(line.rows), sum(map(len, names.values())))
    used = {name for code in codes for name in re.findall(r"\w+", code)}
    lagged = {n for code in codes if factors[code].names.lagged for n in reads[code]}
    seen = whole.take(slice(np.flatnonzero(whole.rows == line.rows[-1])[0] + 1))
    history = _on_calendar({n: columns[n] for n in lagged & {*numeric}}, seen)
    recipe = Recipe(
        products=products,
        levels=levels,
        training=training,
        scope={name: each for name, each in scope.items() if name in used},
        history={name: each.to_numpy() for name, each in history.items()},
    )
    # Rounding hides that a function of decimal years is smooth; its inputs show it.
    inputs = {n for code in right for n in reads[code] if n != code and n in numeric}
    known, ticks = {n: columns[n].to_numpy()[line.rows] for n in inputs}, line.holes([])
    fixed = {
        n
        for n, x in known.items()
        if np.isfinite(x).all() and is_deterministic(x, ticks)
    }
    fixed |= set(map(str, line.columns))
    timed = {
        c for c in right if reads[c] and reads[c] <= fixed and not factors[c].reaches
    }
    design = assemble(
        endog=_left_side(left, values[left]),
        endog_name=left,
        columns=recipe.columns(values, len(line.rows)),
        terms=names,
        line=replace(line, rows=chosen[line.rows]),
        spec=spec,
        notes=notes,
        formula=formula,
        recipe=recipe,
        least=least,
        functions_of_time=[
            name
            for term in terms
            for name in names[term.name()]
            if all(factor.code in (*timed, *levels) for factor in term.factors)
        ],
        lags=[c for c in right if factors[c].names.lagged and reads[c] == reads[left]],
    )
    return design, replace(whole, rows=chosen[whole.rows])


def _quoted(frame: pd.DataFrame, text: str) -> str:
    """Show how to write the first column in `text` that a formula cannot hold bare."""
    text = text.partition("The names are")[0]
    names = [n for n in frame.columns if isinstance(n, str) and needs_quotes(n)]
    found = [n for n in names if re.search(rf"(?<!\w){re.escape(n)}(?!\w)", text)]
    return f" Write that name as Q({max(found, key=len)!r})." if any(found) else ""


def _adopt(
    scope: dict[str, object], columns: dict[str, pd.Series], index: pd.Index
) -> dict[str, pd.Series | pd.DataFrame]:
    """Move the caller's series to `columns`, to be sorted too; return their tables."""
    blocks = {}
    for name, item in list(scope.items()):
        if isinstance(item, pd.Series | pd.DataFrame):
            shared = item.index.is_unique and index.isin(item.index).any()
            if shared or item.index.equals(index):
                blocks[name] = item.reindex(index)
                del scope[name]
        elif isinstance(item, np.ndarray | list | range):
            with suppress(TypeError, ValueError):  # a lone number, or a ragged list
                if len(item) == len(index):
                    blocks[name] = np.asarray(item)
                    del scope[name]
    for name in [name for name, item in blocks.items() if item.ndim == 1]:
        columns[name] = pd.Series(blocks.pop(name), index=index)
    return blocks


def _evaluate(
    factors: dict[str, Factor],
    columns: dict[str, pd.Series],
    line: Timeline,
    missing: str,
    notes: list[str],
) -> tuple[dict[str, Value], dict[str, pd.Index], Timeline]:
    """Compute the factors and keep the rows where all of them are known."""
    data = in_time_order(columns, line)
    learning = {n for each in factors.values() if each.passes for n in each.own(data)}
    series = {name: each for name, each in data.items() if each.ndim == 1}
    if learning:  # one missing value would spoil all that center() learns
        gaps = {name: np.asarray(each.isna()) for name, each in series.items()}
        line = line.kept(gaps, missing, notes)
        data = in_time_order(columns, line)
    training = {n: pd.Index(data[n].array, copy=True) for n in series if n in learning}
    values = {}
    for code, factor in factors.items():
        factor.learn(data)
        values[code] = factor.evaluate(data, line)
    kept = line.kept({code: v.gaps for code, v in values.items()}, missing, notes)
    lagged = [
        c for c, each in factors.items() if each.names.lagged and values[c].is_numeric
    ]
    if lagged and (ticks := line.holes([])) is not None:
        # A lag follows the dates, so the rows after a hole may lack theirs.
        grid = _on_calendar({name: columns[name] for name in series}, line)
        every = Timeline(
            rows=np.arange(ticks[-1] + 1), index=pd.RangeIndex(ticks[-1] + 1)
        )
        for code in lagged:
            values[code] = replace(
                values[code], data=factors[code].evaluate(grid, every).data[ticks]
            )
        at = np.isin(line.rows, kept.rows)
        kept = kept.kept(
            {code: values[code].gaps[at] for code in lagged}, "keep", notes
        )
    keep = np.isin(line.rows, kept.rows)
    return {c: replace(v, data=v.data[keep]) for c, v in values.items()}, training, kept


def _on_calendar(columns: dict[str, pd.Series], line: Timeline) -> dict[str, pd.Series]:
    """The columns with a row for every period, missing where the line has a hole."""
    at = line.rows * 0 if line.ticks is None else line.ticks - line.ticks[0]
    data = in_time_order(columns, line)
    return {n: each.set_axis(at).reindex(range(at[-1] + 1)) for n, each in data.items()}


def _left_side(code: str, value: Value) -> Floats:
    if value.is_numeric and value.data.shape[1] == 1:
        return value.data[:, 0]
    if not value.is_numeric and value.data.dtype.kind == "b":
        return value.data.to_numpy(dtype=float)
    raise DataError(
        f"The left side, {code!r}, holds text, categories or several columns. It "
        "must be one column of numbers."
    )
