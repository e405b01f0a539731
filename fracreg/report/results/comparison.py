"""Several fits side by side, as journals print them."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fracreg.exceptions import DataError
from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import (
    MISSING,
    attributed,
    fixed,
    number,
    probability,
)
from fracreg.report.render.table import Table

_STAR_LEVELS = (0.1, 0.05, 0.01)
_FIGURES = ("coef", "std err", "pvalue")
_LEGEND = (
    "Standard errors in parentheses. Stars mark p-values of at most 0.1 (*), "
    "0.05 (**) and 0.01 (***). The p-value of d = 1 is that of fracreg's combined "
    "test of a unit root in the errors (no cointegration); the verdict is reached "
    "at the 5% level."
)


@dataclass(frozen=True, kw_only=True)
class _Fit:
    """What one column of the comparison shows."""

    terms: dict[str, tuple[float, float, float]]
    about: dict[str, Any]
    notes: list[str]


def compare(
    results: Any,
    *,
    names: Sequence[str] | None = None,
    keep: Sequence[str] | None = None,
    drop: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
) -> Table:
    """Put fits side by side, with the memory of their errors and the verdict.

    Parameters
    ----------
    results : sequence of FracRegressionResults
        The fits, one a column. One fit alone is accepted too.
    names : sequence of str, optional
        A distinct heading for each column; by default (1), (2) and so on.
    keep : sequence of str, optional
        The coefficients to show, in this order; by default all.
    drop : sequence of str, optional
        Coefficients to leave out.
    labels : mapping, optional
        The text to print for a coefficient or a dependent variable. `keep` and
        `drop` go by the original names.

    Returns
    -------
    Table
        It has ``as_text``, ``as_latex``, ``as_html``, ``as_markdown`` and
        ``as_csv``. Its ``summary_frame()`` holds the unrounded figures, with a
        column a fit and rows indexed by term and statistic.

    Notes
    -----
    Stars follow each fit's own p-values. Those of ``gls`` come from the LM test, so
    they need not match the ratio of a coefficient to its standard error.

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> fits = [fracreg.ols("WTI ~ Brent", oil).fit()]
    >>> fits.append(fracreg.gls("WTI ~ Brent", oil).fit())
    >>> table = fracreg.compare(fits, names=["Levels", "Filtered"], drop=["Intercept"])
    >>> list(table.summary_frame().columns)
    ['Levels', 'Filtered']
    >>> "Intercept" in table.as_text()
    False
    """
    results = _checked_results(results)
    names = _column_names(names, len(results))
    terms = list(dict.fromkeys(str(t) for r in results for t in r.model.exog_names))
    shown = _chosen_terms(terms, keep, drop)
    labels = _checked_labels(labels, terms, shown, results)
    fits = [_read(result, labels) for result in results]

    about = pd.DataFrame([fit.about for fit in fits], dtype=object)
    model = [
        ["Dep. Variable", *about["dependent"]],
        ["Estimator", *about["estimator"]],
    ]
    body = [row for term in shown for row in _rows(term, labels.get(term, term), fits)]
    foot = [
        ["Observations", *about["nobs"]],
        ["Memory d", *map(fixed, about["d"])],
        ["", *(f"({fixed(bse)})" for bse in about["d std err"])],
        ["p-value, d = 1", *map(probability, about["combined pvalue"])],
        ["Verdict", *(fit.about["verdict"] or MISSING for fit in fits)],
    ]
    groups = [Group(rows) for rows in (model, body, foot) if rows]
    notes = attributed(zip(names, (fit.notes for fit in fits), strict=True))
    return Table(
        blocks=[Block(["", *names], groups, centre=True)],
        notes=[_LEGEND, *notes],
        frame=_frame(fits, names, {term: labels.get(term, term) for term in shown}),
    )


def _is_fit(candidate: object) -> bool:
    return hasattr(candidate, "fractional_tests") and hasattr(candidate, "params")


def _checked_results(results: Any) -> list[Any]:
    several = isinstance(results, Iterable) and not isinstance(results, str)
    results = list(results) if several else [results]
    if not results:
        raise ValueError("There is nothing to compare: give at least one fit.")
    for position, result in enumerate(results):
        if not _is_fit(result):
            cure = (
                "call its fit() first"
                if hasattr(result, "fit")
                else "give a list of fits from fracreg.ols, gls, rlm or nbls; "
                "statsmodels' summary_col can mix them with other results"
            )
            raise TypeError(
                f"results[{position}] is of type {type(result).__name__}, not a "
                f"fracreg result: {cure}."
            )
    return results


def _texts(values: Iterable[object]) -> list[str]:
    return [values] if isinstance(values, str) else [str(value) for value in values]


def _require_distinct(values: Iterable[str], argument: str) -> None:
    repeated = [value for value, count in Counter(values).items() if count > 1]
    if repeated:
        raise ValueError(
            f"With these {argument}, {repeated[0]!r} would appear more than once: "
            "make them distinct."
        )


def _require_known(values: Iterable[str], known: list[str], argument: str) -> None:
    unknown = [value for value in values if value not in known]
    if unknown:
        raise ValueError(
            f"{argument} names {unknown[0]!r}, which is in none of the fits. "
            f"Choose from {', '.join(map(repr, known))}."
        )


def _column_names(names: Sequence[str] | None, count: int) -> list[str]:
    if names is None:
        return [f"({i})" for i in range(1, count + 1)]
    names = _texts(names)
    if len(names) != count:
        raise ValueError(
            f"There are {len(names)} names for {count} fit(s): give one for each."
        )
    _require_distinct(names, "names")
    return names


def _chosen_terms(
    terms: list[str], keep: Sequence[str] | None, drop: Sequence[str] | None
) -> list[str]:
    kept = terms if keep is None else _texts(keep)
    dropped = [] if drop is None else _texts(drop)
    _require_known(kept, terms, "keep")
    _require_known(dropped, terms, "drop")
    return [term for term in dict.fromkeys(kept) if term not in dropped]


def _checked_labels(
    labels: Mapping[str, str] | None,
    terms: list[str],
    shown: list[str],
    results: list[Any],
) -> dict[str, str]:
    if labels is None:
        return {}
    if not isinstance(labels, Mapping):
        raise TypeError("labels must map names to text, as in {'Intercept': 'Const.'}.")
    labels = {str(name): str(label) for name, label in labels.items()}
    dependent = [str(result.model.endog_names) for result in results]
    _require_known(labels, list(dict.fromkeys(terms + dependent)), "labels")
    _require_distinct((labels.get(term, term) for term in shown), "labels")
    return labels


def _read(result: Any, labels: Mapping[str, str]) -> _Fit:
    memory = result.memory()
    notes = [*result.notes, *memory.notes]
    try:
        tests = result.fractional_tests(tests=["combined", "robust_lr"])
    except DataError as error:  # a sample can be long enough to fit but not to test
        pvalue, verdict = math.nan, None
        notes.append(f"No verdict. {error}")
    else:
        pvalue, verdict = tests["combined"].pvalue, tests.verdict
        notes += tests.notes
    columns = (result.params, result.bse, result.pvalues)
    figures = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    dependent = str(result.model.endog_names)
    return _Fit(
        terms=dict(zip(_texts(result.model.exog_names), figures, strict=True)),
        about={
            "dependent": labels.get(dependent, dependent),
            "estimator": result.model.estimator,
            "nobs": int(result.nobs),
            "d": float(memory.d),
            "d std err": float(memory.bse),
            "combined pvalue": float(pvalue),
            "verdict": verdict,
        },
        notes=notes,
    )


def _rows(term: str, label: str, fits: list[_Fit]) -> tuple[list[str], list[str]]:
    """The starred estimates of one coefficient, and their standard errors."""
    estimates, errors = [label], [""]
    for fit in fits:
        estimate = error = ""
        if term in fit.terms:
            coef, bse, pvalue = fit.terms[term]
            estimate = number(coef) + "*" * sum(pvalue <= at for at in _STAR_LEVELS)
            error = f"({number(bse)})"
        estimates.append(estimate)
        errors.append(error)
    return estimates, errors


def _frame(fits: list[_Fit], names: list[str], shown: dict[str, str]) -> pd.DataFrame:
    index = [(label, figure) for label in shown.values() for figure in _FIGURES]
    index += [("fit", key) for key in fits[0].about]
    absent = (math.nan,) * len(_FIGURES)
    columns = {
        name: [value for term in shown for value in fit.terms.get(term, absent)]
        + list(fit.about.values())
        for name, fit in zip(names, fits, strict=True)
    }
    rows = pd.MultiIndex.from_tuples(index, names=["term", "statistic"])
    return pd.DataFrame(columns, index=rows, dtype=object)
