"""The table of several fits side by side."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import (
    MISSING,
    attributed,
    fixed,
    number,
    probability,
)
from fracreg.report.render.table import Table
from fracreg.report.results.memory_estimate import MemoryEstimate

_STAR_LEVELS = (0.1, 0.05, 0.01)
_FIGURES = ("coef", "std err", "pvalue")
_LEGEND = (
    "Standard errors in parentheses. Stars mark p-values of at most 0.1 (*), "
    "0.05 (**) and 0.01 (***). The p-value of d = 1 is that of fracreg's combined "
    "test of a unit root in the errors; the verdict is reached "
    "at the 5% level."
)


@dataclass(frozen=True, kw_only=True)
class Column:
    """What one fit shows in a comparison.

    ``params``, ``bse`` and ``pvalues`` follow ``terms``. ``statistics`` are further
    rows at the foot, such as a log-likelihood, under the text to print.
    """

    estimator: str
    dependent: str
    nobs: int
    terms: Sequence[str]
    params: ArrayLike
    bse: ArrayLike
    pvalues: ArrayLike
    d: float
    d_bse: float
    unit_root_pvalue: float = math.nan
    verdict: str | None = None
    statistics: Mapping[str, float] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def figures(self, term: str) -> list[float]:
        """A term's coefficient, standard error and p-value; NaN if it is absent."""
        if term not in self.terms:
            return [math.nan] * len(_FIGURES)
        at = list(self.terms).index(term)
        return [
            float(np.asarray(each)[at])
            for each in (self.params, self.bse, self.pvalues)
        ]


def column_of(fit: Any) -> Column:
    """The column of a fit, or of an estimate of d; a table's has a row a series."""
    if not isinstance(fit, MemoryEstimate):
        return fit._comparison_column()
    rows, one = fit.summary_frame(), np.ndim(fit.d) == 0
    longest = ["The count of observations is that of the longest series."]
    return Column(
        estimator=fit.method,
        dependent=fit.name,
        nobs=int(np.max(fit.nobs)),
        terms=[] if one else [*map(str, rows.index)],
        params=rows["d"],
        bse=rows["bse"],
        pvalues=rows["d"] * math.nan,
        d=fit.d if one else math.nan,
        d_bse=fit.bse if one else math.nan,
        notes=[*fit.notes, *longest * np.ndim(fit.nobs)],
    )


def comparison_table(
    columns: Mapping[str, Column], terms: Sequence[str], labels: Mapping[str, str]
) -> Table:
    """The columns under their headings, with these terms and the labels to print."""
    fits = list(columns.values())
    shown = {term: labels.get(term, term) for term in terms}
    further = list(dict.fromkeys(key for fit in fits for key in fit.statistics))
    about = [
        {
            "dependent": labels.get(fit.dependent, fit.dependent),
            "estimator": fit.estimator,
            "nobs": fit.nobs,
            "d": float(fit.d),
            "d std err": float(fit.d_bse),
            "combined pvalue": float(fit.unit_root_pvalue),
            "verdict": fit.verdict,
        }
        | {key: fit.statistics.get(key, math.nan) for key in further}
        for fit in fits
    ]
    model = [
        ["Dep. Variable", *(str(each["dependent"]) for each in about)],
        ["Estimator", *(fit.estimator for fit in fits)],
    ]
    body = [row for term, label in shown.items() for row in _rows(term, label, fits)]
    foot = [
        ["Observations", *(str(fit.nobs) for fit in fits)],
        ["Memory d", *(fixed(fit.d) for fit in fits)],
        ["", *(f"({fixed(fit.d_bse)})" for fit in fits)],
        ["p-value, d = 1", *(probability(fit.unit_root_pvalue) for fit in fits)],
        ["Verdict", *(fit.verdict or MISSING for fit in fits)],
    ]
    foot += [
        [key, *(fixed(fit.statistics.get(key, math.nan)) for fit in fits)]
        for key in further
    ]
    groups = [Group(rows) for rows in (model, body, foot) if rows]
    notes = attributed((name, fit.notes) for name, fit in columns.items())
    return Table(
        blocks=[Block(["", *columns], groups, centre=True)],
        notes=[_LEGEND, *notes],
        frame=_frame(columns, shown, about),
    )


def _rows(term: str, label: str, fits: list[Column]) -> tuple[list[str], list[str]]:
    """The starred estimates of one coefficient, and their standard errors."""
    estimates, errors = [label], [""]
    for fit in fits:
        estimate = error = ""
        if term in fit.terms:
            coef, bse, pvalue = fit.figures(term)
            estimate = number(coef) + "*" * sum(pvalue <= at for at in _STAR_LEVELS)
            error = f"({number(bse)})"
        estimates.append(estimate)
        errors.append(error)
    return estimates, errors


def _frame(
    columns: Mapping[str, Column],
    shown: Mapping[str, str],
    about: Sequence[Mapping[str, object]],
) -> pd.DataFrame:
    index = [(label, figure) for label in shown.values() for figure in _FIGURES]
    index += [("fit", key) for key in about[0]]
    cells = {
        name: [
            *(value for term in shown for value in fit.figures(term)),
            *foot.values(),
        ]
        for (name, fit), foot in zip(columns.items(), about, strict=True)
    }
    rows = pd.MultiIndex.from_tuples(index, names=["term", "statistic"])
    return pd.DataFrame(cells, index=rows, dtype=object)
