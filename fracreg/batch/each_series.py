"""One regression in each of many series, with false discoveries under control."""

from collections.abc import Hashable, Iterable
from dataclasses import asdict, replace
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
from fracreg.inputs.spec import Spec
from fracreg.inputs.units import Reader, read_units
from fracreg.models.model import split_options
from fracreg.models.panel.units import Row, calibrated_row, units_table


def _rows(reader: Reader, estimator: str, frames: list[pd.DataFrame]) -> list[Row]:
    rows = []
    for frame in frames:
        try:
            with recorded_warnings() as said:
                row = calibrated_row(reader(frame), estimator)
            rows.append(row._replace(note=" ".join([*said, row.note]).strip()))
        except (ValueError, ArithmeticError) as error:
            rows.append(Row({}, note=str(error)))
    return rows


def fit_each(
    formula: str,
    data: Frame,
    *,
    by: Hashable | list[Hashable] = None,
    columns: Iterable[Hashable] | None = None,
    estimator: str = "gls",
    fdr: float = 0.05,
    n_jobs: int | None = 1,
    checkpoint: CheckpointPath = None,
    progress: bool | None = None,
    **spec: Any,
) -> pd.DataFrame:
    """Fit one regression to each of many series, and adjust the p-values.

    Each row holds what a single fit of that series gives, on its own span.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names. It is evaluated in each
        series, so a lag never reaches into another.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    by : str or list of str, optional
        In a long table, the columns or index levels that name the series. By
        default it is the first level of a (unit, time) index.
    columns : list, optional
        In a wide table, the series for which the left side stands in turn. If the
        left side names no column, they are by default all but dates and regressors.
    estimator : {"gls", "ols", "rlm", "nbls"}
        The source of the coefficients.
    fdr : float
        The false discovery rate at which ``table.fracreg.summary()`` counts. The
        q-values serve any rate.
    n_jobs, checkpoint, progress
        As in `screen`. The table does not depend on the workers.
    **spec
        The keywords of `gls`, such as ``trend`` and ``time``. Here ``missing`` is
        ``"keep"`` by default.

    Returns
    -------
    DataFrame
        A row a series. Each term has a column, and three more with ``_se``,
        ``_pvalue`` and ``_qvalue`` after its name. Then come the errors' ``d``, the
        ``verdict``, the ``half_life`` in rows, ``nobs`` and a ``note`` with the fit's
        warnings. A series that cannot be fitted has NaN, and the reason in ``note``.
        ``table.fracreg.summary()`` exports it, and ``.plot_units()`` draws it.

    References
    ----------
    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate.
    Journal of the Royal Statistical Society B 57, 289-300.

    Examples
    --------
    >>> import fracreg
    >>> table = fracreg.fit_each("np.log(p) ~ 1", fracreg.datasets.crude(), trend="ct")
    >>> table["nobs"].to_dict()
    {'WTI': 393, 'Brent': 393}
    """
    check_choice("estimator", estimator, ("gls", "ols", "rlm", "nbls"))
    if check_number("fdr", fdr, 0, 1) in (0, 1):
        raise ValueError(f"fdr must lie between 0 and 1 (0.05 is 5%), not {fdr}.")
    names = patsy.EvalEnvironment.capture(spec.pop("eval_env", 0), reference=1)
    options = Spec(**{"missing": "keep"} | split_options("fit_each", spec, Spec)[0])
    units = read_units(formula, data, names, options, by=by, columns=columns)
    reader, keys = units.reader, np.arange(len(units.names))[:, None]
    stated = {k: v for k, v in asdict(reader.spec).items() if v is not None}
    settings = {"model": (formula, reader.scope, estimator), **stated}
    if checkpoint is not None:
        settings["data"] = (units.names, *units.contents())

    def task(places: Ints) -> Task:
        frames = [units.table(at) for at in places]
        return partial(_rows, replace(reader), estimator, frames)

    with running(
        "fit_each",
        settings,
        None,
        n_jobs=n_jobs,
        checkpoint=checkpoint,
        progress=progress,
    ) as runner:
        runs = split(len(keys), 64, least=8)
        found = in_order(runner.map("fit_each", keys, runs, task, unit="series"))
    table = units_table([Row(*row) for row in found], units.names, float(fdr))
    failed, notes = table["nobs"].to_numpy() == 0, table["note"].to_numpy()
    warn_of_rows(failed, "series could not be fitted", notes, DataWarning)
    warned = ~failed & (notes != "")
    warn_of_rows(warned, "series have a warning", notes, ValidityWarning)
    return table
