"""A formula and a table, as a design."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy
from patsy.parse_formula import parse_formula

from fracreg.exceptions import DataError
from fracreg.inputs.assemble import Spec, assemble
from fracreg.inputs.coding import code_terms, levels_of
from fracreg.inputs.design import Design
from fracreg.inputs.factors import Factor, Value, gather, mend, names_in
from fracreg.inputs.frames import as_frame, subset_rows
from fracreg.inputs.limits import MIN_ROWS, check_length, check_size, check_width
from fracreg.inputs.messages import caution
from fracreg.inputs.missing import complete_rows
from fracreg.inputs.recipe import Recipe, in_time_order
from fracreg.inputs.timeline import Timeline, arrange

_TOO_MANY_TO_EXPAND = 2000


def design_from_formula(
    formula: str, data: Any, *, eval_env: patsy.EvalEnvironment, **options: Any
) -> Design:
    """Sort and mend a table, then apply a patsy formula to it."""
    spec = Spec(**options)
    notes: list[str] = []
    left, terms = _parse(formula, notes)
    right = list({factor.code: None for term in terms for factor in term.factors})
    codes = list(dict.fromkeys([left, *right]))
    frame = as_frame(data)
    check_width(len(frame), len(terms))
    columns, scope = gather(codes, frame, eval_env.namespace)
    check_size(len(frame), len(columns))
    blocks = _adopt(scope, columns, frame.index)
    chosen = subset_rows(frame.index, spec.subset)
    check_length(len(chosen), MIN_ROWS)
    if spec.subset is not None:
        frame = frame.take(chosen)
        columns = {name: column.take(chosen) for name, column in columns.items()}
    floats = {name for name, column in columns.items() if column.dtype.kind == "f"}

    columns = mend(columns, codes, notes)
    line = arrange(
        frame, spec.time, [np.asarray(c.isna()) for c in columns.values()], notes
    )
    check_length(len(line.rows), MIN_ROWS)
    columns |= {name: block.take(chosen, axis=0) for name, block in blocks.items()}
    factors = [Factor(code, scope) for code in codes]
    values, training, line = _evaluate(factors, columns, line, spec.missing, notes)

    levels = {
        code: levels_of(
            code, values[code], whole=floats.isdisjoint(names_in(code).variables)
        )
        for code in right
        if not values[code].is_numeric
    }
    products, names, dummies = code_terms(terms, {c: values[c] for c in right}, levels)
    check_width(len(line.rows), sum(map(len, names.values())))
    used = {n for c in right for n in names_in(c).variables + names_in(c).functions}
    recipe = Recipe(
        products=products,
        levels=levels,
        training=training,
        scope={name: each for name, each in scope.items() if name in used},
    )
    explained = set(names_in(left).variables) & columns.keys()
    return assemble(
        endog=_left_side(left, values[left]),
        endog_name=left,
        columns=recipe.columns(values, len(line.rows)),
        terms=names,
        line=replace(line, rows=chosen[line.rows]),
        spec=spec,
        notes=notes,
        formula=formula,
        recipe=recipe,
        dummies=dummies,
        lags=[
            code
            for code in right
            if names_in(code).lagged
            and explained == set(names_in(code).variables) & columns.keys()
        ],
    )


def _parse(formula: str, notes: list[str]) -> tuple[str, list[Any]]:
    """Split a formula into its left side and the terms on its right."""
    if not isinstance(formula, str):
        raise TypeError(
            f"formula must be text such as 'y ~ x', not a {type(formula).__name__}."
        )
    try:
        tree = parse_formula(formula)
        if (count := _most_terms(tree)) > _TOO_MANY_TO_EXPAND:
            check_width(0, min(count, 10**9), "The formula")
        model = patsy.ModelDesc.from_formula(tree)
    except DataError:
        raise
    except Exception as error:  # noqa: BLE001 (patsy passes on tokenizer errors)
        cause = getattr(error, "message", error)
        raise DataError(
            f"The formula {formula!r} cannot be read: {cause}. "
            "Write it like 'y ~ x + z', with Q('name') for a name that has signs."
        ) from None
    if [len(term.factors) for term in model.lhs_termlist] != [1]:
        raise DataError(
            f"The formula {formula!r} needs one variable left of ~, as in 'y ~ x'. "
            "Put arithmetic inside I(), as in 'I(y - z) ~ x'."
        )
    for code, power in _lost_powers(tree):
        caution(
            notes,
            f"In a formula, a power of {code} means {code} itself, so it was dropped. "
            f"Write I({code}**{power}) to include it.",
        )
    return model.lhs_termlist[0].factors[0].code, model.rhs_termlist


def _most_terms(node: Any) -> int:
    """Bound the number of terms, which products and powers multiply."""
    counts = [_most_terms(arg) for arg in node.args] or [1]
    if node.type in ("*", ":"):
        return math.prod(counts) + sum(counts) * (node.type == "*")
    if node.type == "**" and node.args[1].type == "NUMBER":
        power = min(int(float(node.args[1].token.extra)), 20)
        return sum(math.comb(counts[0], k + 1) for k in range(power))
    return sum(counts)


def _lost_powers(node: Any) -> Iterator[tuple[str, str]]:
    texts = [arg.token.extra if not arg.args else None for arg in node.args]
    if len(texts) == 2 and texts[0] is not None:
        if node.type == "**":
            yield texts[0], str(texts[1])
        elif node.type in ("*", ":") and texts[0] == texts[1]:
            yield texts[0], "2"
    for arg in node.args:
        yield from _lost_powers(arg)


def _adopt(
    scope: dict[str, Any], columns: dict[str, pd.Series], index: pd.Index
) -> dict[str, Any]:
    """Treat the caller's own series as data, so that they are sorted with the rest.

    Series move from `scope` to `columns`; tables and matrices are returned.
    """
    blocks = {}
    for name in list(scope):
        item = scope[name]
        if isinstance(item, pd.Series | pd.DataFrame):
            if not item.index.equals(index):
                if not (item.index.is_unique and index.isin(item.index).any()):
                    continue
                item = item.reindex(index)
        elif (
            isinstance(item, np.ndarray | list | range)
            and np.shape(item)[:1] == index.shape
        ):
            item = np.asarray(item)
        else:
            continue
        del scope[name]
        if item.ndim == 1:
            columns[name] = pd.Series(getattr(item, "array", item), index=index)
        else:
            blocks[name] = item
    return blocks


def _evaluate(
    factors: list[Factor],
    columns: dict[str, Any],
    line: Timeline,
    missing: str,
    notes: list[str],
) -> tuple[dict[str, Value], dict[str, pd.Index], Timeline]:
    """Compute the factors and keep the rows where all of them are known."""
    data = in_time_order(columns, line)
    learning = {n for factor in factors if factor.passes for n in factor.own(data)}
    series = {name: each for name, each in data.items() if each.ndim == 1}
    if learning:  # one missing value would spoil all that center() learns
        gaps = {name: np.asarray(each.isna()) for name, each in series.items()}
        line = line.take(complete_rows(gaps, line.labels, missing, notes))
        data = in_time_order(columns, line)
    training = {n: pd.Index(data[n].array, copy=True) for n in series if n in learning}
    values = {}
    for factor in factors:
        factor.learn(data)
        values[factor.code] = factor.evaluate(data, line.index, line.labels)
    gaps = {code: value.gaps for code, value in values.items()}
    keep = complete_rows(gaps, line.labels, missing, notes)
    values = {
        code: replace(each, data=each.data[keep]) for code, each in values.items()
    }
    return values, training, line.take(keep)


def _left_side(code: str, value: Value) -> Any:
    if value.is_numeric and value.data.shape[1] == 1:
        return value.data[:, 0]
    if not value.is_numeric and value.data.dtype.kind == "b":
        return value.data.to_numpy(dtype=float)
    raise DataError(
        f"The left side, {code!r}, holds text, categories or several columns. It "
        "must be one column of numbers."
    )
