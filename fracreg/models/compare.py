"""Several fits side by side, as journals print them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fracreg.report import Column, MemoryEstimate, comparison_table
from fracreg.report.render.table import Table
from fracreg.report.results.comparison import column_of


def compare(
    results: object,
    *,
    names: Sequence[str] | None = None,
    keep: Sequence[str] | None = None,
    drop: Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
) -> Table:
    """Put fits side by side, with the memory of their errors and the verdict.

    Parameters
    ----------
    results : sequence or dict of results
        Fits or estimates of d, one a column; a dict names them. One alone will do.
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
    Stars follow each fit's own p-values. The d is that of the fit's summary.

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
    if isinstance(results, Mapping):
        names, results = [*results] if names is None else names, results.values()
    fits = _checked_results(results)
    names = _column_names(names, len(fits))
    columns = [*map(column_of, fits)]
    terms = list(dict.fromkeys(term for column in columns for term in column.terms))
    shown = _chosen_terms(terms, keep, drop)
    labels = _checked_labels(labels, terms, shown, columns)
    return comparison_table(dict(zip(names, columns, strict=True)), shown, labels)


def _checked_results(results: Any) -> list[Any]:
    several = isinstance(results, Iterable) and not isinstance(results, str)
    results = list(results) if several else [results]
    if not results:
        raise ValueError("There is nothing to compare: give at least one fit.")
    for position, result in enumerate(results):
        if isinstance(result, MemoryEstimate) or hasattr(result, "_comparison_column"):
            continue
        other = "statsmodels' summary_col can mix them with other results"
        cure = f"give a list of fits of fracreg's models; {other}"
        raise TypeError(
            f"results[{position}] is of type {type(result).__name__}, not a fracreg "
            f"result: {'call its fit() first' if hasattr(result, 'fit') else cure}."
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
    columns: list[Column],
) -> dict[str, str]:
    if labels is None:
        return {}
    if not isinstance(labels, Mapping):
        raise TypeError("labels must map names to text, as in {'Intercept': 'Const.'}.")
    labels = {str(name): str(label) for name, label in labels.items()}
    dependent = [column.dependent for column in columns]
    _require_known(labels, list(dict.fromkeys(terms + dependent)), "labels")
    _require_distinct((labels.get(term, term) for term in shown), "labels")
    return labels
