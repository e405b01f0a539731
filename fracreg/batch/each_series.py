"""One regression in each of many series, with false discoveries under control."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy

from fracreg._typing import Frame, Ints
from fracreg.batch.quiet import recorded_warnings, warn_of_rows
from fracreg.batch.runner import CheckpointPath, Task, in_order, running, split
from fracreg.exceptions import DataWarning, ValidityWarning
from fracreg.inputs import check_choice, check_number
from fracreg.inputs.units import Keys, Reader, read_units
from fracreg.models.panel.units import Row, calibrated_row, read_spec, units_table


def _rows(reader: Reader, estimator: str, frames: list[pd.DataFrame]) -> list[Row]:
    rows = []
    for frame in frames:
        try:
            with recorded_warnings() as said:
                row = calibrated_row(reader.design(frame), estimator)
            rows.append(row._replace(note=" ".join([*said, row.note]).strip()))
        except (ValueError, ArithmeticError) as error:
            rows.append(Row({}, note=str(error)))
    return rows


def fit_each(
    formula: str,
    data: Frame,
    *,
    by: Keys = None,
    columns: Iterable[Hashable] | None = None,
    estimator: str = "gls",
    fdr: float = 0.05,
    n_jobs: int | None = 1,
    checkpoint: CheckpointPath = None,
    progress: bool | None = None,
    **spec: Any,
) -> pd.DataFrame:
    """Fit one regression to each of many series, on its own span and with its holes.

    Parameters
    ----------
    formula, data, **spec
        As for `gls`, but that ``missing`` is ``"keep"`` by default.
    by : str or list of str, optional
        In a long table, what names the series; by default the index's first level.
    columns : list, optional
        In a wide table, the series for which the left side stands in turn. If that
        names no column, they are by default all but the dates and regressors.
    estimator : {"gls", "ols", "rlm", "nbls"}
        The source of the coefficients.
    fdr : float
        The false discovery rate at which ``table.fracreg.summary()`` counts.
    n_jobs, checkpoint, progress
        As in `screen`.

    Returns
    -------
    DataFrame
        A row a series: each term, with its ``_se``, ``_pvalue`` and ``_qvalue``
        (Benjamini and Hochberg, 1995); ``d``, ``verdict``, ``half_life`` in rows,
        ``nobs``, and a ``note`` with warnings or the reason why the row is NaN.

    Examples
    --------
    >>> import fracreg
    >>> fracreg.fit_each("p ~ 1", fracreg.datasets.crude())["nobs"].to_dict()
    {'WTI': 393, 'Brent': 393}
    """
    check_choice("estimator", estimator, ("gls", "ols", "rlm", "nbls"))
    fdr = check_number("fdr", fdr, 0, 1)
    names = patsy.EvalEnvironment.capture(spec.pop("eval_env", 0), reference=1)
    units = read_units(formula, data, names, read_spec("fit_each", spec), by, columns)
    keys, model = np.arange(len(units.names))[:, None], (*units.reader[:2], estimator)
    settings = {"data": (units.names, units.source), "model": model, "by": by, **spec}

    def task(places: Ints) -> Task:
        return partial(_rows, units.reader, estimator, [*map(units.table, places)])

    how: Any = {"n_jobs": n_jobs, "checkpoint": checkpoint, "progress": progress}
    with running("fit_each", settings, None, **how) as runner:
        runs = split(len(keys), 64, least=8)
        found = in_order(runner.map("fit_each", keys, runs, task, unit="series"))
    table = units_table([Row(*row) for row in found], units.names, fdr)
    failed, notes = table["nobs"].to_numpy() == 0, table["note"].to_numpy()
    warn_of_rows(failed, "series could not be fitted", notes, DataWarning)
    warn_of_rows(~failed & (notes != ""), "series warn", notes, ValidityWarning)
    return table
