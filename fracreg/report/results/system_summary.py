"""The summary of a fractionally cointegrated VAR."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from fracreg._typing import Floats
from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import fixed, number, probability
from fracreg.report.render.table import plain_block
from fracreg.report.results.system_words import SystemFigures

# The kind of a parameter, and its place in the table of that kind.
Key = tuple[str, tuple[int, ...]]
Cells = dict[Key, tuple[str, str]]

_LAG_COLUMNS = {"d": "d", "llf": "log-lik", "aic": "AIC", "bic": "BIC"}
_RANK_COLUMNS = {"d": "d", "llf": "log-lik", "statistic": "LR"}


def system_blocks(
    fit: SystemFigures, keys: Sequence[Key], params: Floats, bse: Floats
) -> list[Block]:
    """The tables of the choices, and those of the estimates, which have a key each."""
    cells = {
        k: (number(b), number(s)) for k, b, s in zip(keys, params, bse, strict=True)
    }
    blocks = [
        _choice(fit.lag_table, _LAG_COLUMNS, {"whiteness": "white noise p"}),
        _choice(
            fit.rank_table,
            _RANK_COLUMNS,
            {"pvalue": "p-value", "published": "published"},
        ),
        _orders(fit, cells),
        _relations(fit, cells),
        _adjustment(fit),
        _equations(fit, cells),
    ]
    return [block for block in blocks if block is not None and block.rows]


def _choice(
    table: pd.DataFrame | None, figures: dict[str, str], pvalues: dict[str, str]
) -> Block | None:
    def column(values: pd.Series, show: Callable[[float], str]) -> list[str]:
        return ["" if math.isnan(value) else show(value) for value in values]

    if table is None:
        return None
    columns = [
        [f"{row}{' (chosen)' * chosen}" for row, chosen in table["chosen"].items()],
        *(column(table[name], fixed) for name in figures),
        *(column(table[name], probability) for name in pvalues),
    ]
    header = [str(table.index.name).capitalize(), *figures.values(), *pvalues.values()]
    return plain_block(header, zip(*columns, strict=True))


def _orders(fit: SystemFigures, cells: Cells) -> Block:
    shown = {"d = b": fit.d} if fit.equal_orders else {"d": fit.d, "b": fit.b}
    rows = [
        [name, *cells.get((name[0], ()), (number(value), "held"))]
        for name, value in shown.items()
    ]
    return plain_block(["Order", "coef", "std err"], rows)


def _relations(fit: SystemFigures, cells: Cells) -> Block:
    groups = [
        Group(
            (
                [
                    name,
                    number(fit.beta[row, at]),
                    number(error) if (error := fit.beta_bse[row, at]) else "",
                    *cells["alpha", (row, at)],
                ]
                for row, name in enumerate(fit.names)
            ),
            heading=f"ec{at + 1}",
        )
        for at in range(fit.rank)
    ]
    return Block(["Relation", "beta", "std err", "alpha", "std err"], groups)


def _adjustment(fit: SystemFigures) -> Block:
    rows = [
        [name, fixed(statistic), probability(pvalue)]
        for name, (statistic, pvalue) in zip(fit.names, fit.adjustment, strict=False)
    ]
    return plain_block(["Null: does not adjust", "LR", "p-value"], rows)


def _equations(fit: SystemFigures, cells: Cells) -> Block:
    """The deterministic and short-run terms, with an equation a column."""
    terms: dict[str, list[tuple[str, str]]] = {}
    for (kind, at), cell in cells.items():
        if kind == "gamma":
            terms.setdefault(f"L{at[0] + 1}.{fit.names[at[2]]}", []).append(cell)
        elif kind == "loadings":
            terms.setdefault(fit.regressors[at[1]], []).append(cell)
        elif kind in ("level", "drift", "constant"):
            terms.setdefault(kind, []).append(cell)
    rows = []
    for term, found in terms.items():
        rows.append([term, *(value for value, _ in found)])
        rows.append(["", *(f"({error})" for _, error in found)])
    return Block(["Equation of", *fit.names], [Group(rows)], centre=True)
