"""One regression through time: its estimates and verdict in each window."""

from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy

from fracreg._typing import Floats, Frame, Ints, Seed
from fracreg.batch.format_1 import RollingMigration
from fracreg.batch.quiet import recorded_warnings, warn_of_rows
from fracreg.batch.runner import (
    CheckpointPath,
    in_order,
    root_seed,
    running,
    split,
    with_options,
)
from fracreg.exceptions import DataError, DataWarning, ValidityWarning
from fracreg.inputs import (
    MAX_ROWS,
    MIN_ROWS,
    SPARE_ROWS,
    check_alpha,
    check_choice,
    check_count,
    check_reps,
)
from fracreg.inputs.messages import suggest
from fracreg.inputs.spec import Spec
from fracreg.inputs.stretches import read_with_holes, window_design
from fracreg.models.panel.units import _half_life
from fracreg.models.regression.gls import FracGLS
from fracreg.models.regression.model import FracModel
from fracreg.models.regression.nbls import FracNBLS
from fracreg.models.regression.ols import FracOLS, FracRLM
from fracreg.models.wording import unique
from fracreg.report.plots.rolling import ROLLING_COLUMNS

_ESTIMATORS: dict[str, type[FracModel]] = {
    "ols": FracOLS,
    "gls": FracGLS,
    "rlm": FracRLM,
    "nbls": FracNBLS,
}


@dataclass(frozen=True, kw_only=True)
class _Windows:
    """A stretch of the data, y first, and what to do in each of its windows."""

    values: Floats
    labels: pd.Index
    names: tuple[str, ...]
    fixed: tuple[bool, ...]
    trends: tuple[str, ...]
    options: dict[str, Any]
    window: int
    estimator: str
    alpha: float

    def task(self, starts: Ints) -> partial[list[list[object]]]:
        rows = slice(starts[0], starts[-1] + self.window)
        part = replace(self, values=self.values[:, rows], labels=self.labels[rows])
        return partial(part.analyse, starts - starts[0])

    def _row(self, start: int) -> list[object]:
        notes: list[str] = []
        rows = slice(start, start + self.window)
        data = self.values[:, rows], self.labels[rows], self.names, self.fixed
        try:
            design = window_design(*data, self.trends, self.options, notes)
            model = _ESTIMATORS[self.estimator]
            with recorded_warnings():  # the coefficients' p-values are not reported
                fit = (own := model._from_design(design)).fit()
                ends = fit.conf_int(self.alpha).reindex(self.names[1:]).to_numpy()
            with recorded_warnings() as warnings:
                tests = fit.fractional_tests(
                    tests=["combined", "robust_lr"], alpha=self.alpha
                )
        except (ValueError, ArithmeticError) as error:
            return [np.nan] * (len(self.names) + 1) + [None, str(error), False]
        numbers = [fit.params.get(name, np.nan) for name in self.names[1:]]
        numbers += [tests.memory.d, tests["combined"].pvalue]
        note = " ".join(unique([*notes, *warnings]))
        life = _half_life(own._averaged.evidence)
        bands = np.r_[ends.ravel(), tests.memory.conf_int(self.alpha), life].tolist()
        return [*map(float, numbers), tests.verdict, note, bool(warnings), *bands]

    def analyse(self, starts: Ints) -> list[list[object]]:
        """A row a window: the first columns, whether it is in doubt, and the bands."""
        return [self._row(start) for start in starts.tolist()]


def _table(
    rows: list[list[object]], names: tuple[str, ...], ends: pd.Index
) -> pd.DataFrame:
    terms = [f"Q({name!r})" if name in ROLLING_COLUMNS else name for name in names]
    columns = [*terms, *ROLLING_COLUMNS, ""]
    added = [f"{name}_{end}" for name in (*terms, "d") for end in ("lower", "upper")]
    columns += [name + "_" * (name in terms) for name in (*added, "half_life")]
    rows = [row + [np.nan] * (len(columns) - len(row)) for row in rows]
    warned = (table := pd.DataFrame(rows, ends, columns)).pop("").to_numpy(bool)
    untested, notes = table["pvalue"].isna().to_numpy(), table["note"].array
    warn_of_rows(untested, "windows could not be tested", notes, DataWarning)
    warn_of_rows(warned, "windows are in doubt", notes, ValidityWarning)
    return table


@with_options
def rolling(
    formula: str,
    data: Frame,
    *,
    window: int,
    step: int = 1,
    estimator: str = "ols",
    reps: int = 999,
    alpha: float = 0.05,
    n_jobs: int | None = 1,
    rng: Seed = 0,
    checkpoint: CheckpointPath = None,
    progress: bool | None = None,
    **spec: Any,
) -> pd.DataFrame:
    """Fit and test one regression in a window that moves through time.

    The formula is evaluated once, on all rows; a trend restarts in each window.
    The windows overlap, so their p-values are not separate pieces of evidence, and
    they are not adjusted for their number.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    window : int
        The rows in each window.
    step : int
        The rows from one window to the next.
    estimator : {"ols", "gls", "rlm", "nbls"}
        The source of the coefficients. The other columns do not depend on it.
    reps : int
        Accepted for earlier programs. Neither it nor ``rng`` moves a result, since
        the tests simulate nothing.
    alpha : float
        The level of the verdict, and one minus the coverage of the bands.
    {options}
    **spec
        The keywords of `ols`, such as ``trend``, ``time``, ``kind`` and ``missing``.

    Returns
    -------
    DataFrame
        A row for each window, under its last date: the coefficients, the averaged
        ``d`` of the errors, the ``pvalue`` of the combined test of d = 1, the
        ``verdict`` and a ``note``; then the ``_lower`` and ``_upper`` ends for each
        coefficient and d, and the ``half_life`` in rows, which rows from an earlier
        release's checkpoint lack. A window that cannot be tested has NaN, and the
        reason in ``note``. ``table.fracreg.plot_rolling()`` draws it.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> from fracreg.batch import rolling
    >>> oil = fracreg.datasets.crude()
    >>> table = rolling("np.log(WTI) ~ np.log(Brent)", oil, window=240, step=120)
    >>> list(table.columns[:6])
    ['Intercept', 'np.log(Brent)', 'd', 'pvalue', 'verdict', 'note']
    """
    window = check_count("window", window, MIN_ROWS, MAX_ROWS)
    step = check_count("step", step, 1, MAX_ROWS)
    check_choice("estimator", estimator, tuple(_ESTIMATORS))
    check_reps(reps)
    check_alpha(alpha)
    # Nothing is drawn, but checkpoints know a run by its seed in this form.
    seed = root_seed(rng)
    seed = int(rng or 0) if isinstance(rng, int | np.integer | None) else seed
    names = patsy.EvalEnvironment.capture(spec.pop("eval_env", 0), reference=1)
    options = [field.name for field in fields(Spec)]
    if unknown := [name for name in spec if name not in options]:
        raise TypeError(
            f"rolling() got an unexpected keyword argument {unknown[0]!r}. "
            f"{suggest(unknown[0], options)}"
        )
    design, values, line = read_with_holes(formula, data, names, **spec)
    labels = line.labels
    least = 2 * len(design.exog_names) + SPARE_ROWS
    if not least <= window <= len(labels):
        raise DataError(
            f"window={window} does not suit these data: the model needs {least} "
            f"rows or more, and there are {len(labels)}."
        )
    stated = design.stated | (
        {"missing": "keep"} if spec.get("missing") == "keep" else {}
    )
    work = _Windows(
        values=values,
        labels=labels,
        names=(design.endog_name, *design.exog_names),
        fixed=design.deterministic,
        trends=tuple(n for n in design.added if n in ("trend", "trend_squared")),
        options={"exogenous": design.exogenous, **stated},
        window=window,
        estimator=estimator,
        alpha=alpha,
    )
    starts = np.arange(0, len(labels) - window + 1, step)
    keys = starts[:, None]
    settings = {
        "data": (values, labels),
        "model": (work.names, work.fixed, work.trends, design.exogenous, estimator),
        "windows": (window, step),
        "reps": reps,
        "alpha": alpha,
        "rng": seed,
        **stated,
    }
    with running(
        "rolling",
        settings,
        RollingMigration(settings, keys, line.index),
        n_jobs=n_jobs,
        checkpoint=checkpoint,
        progress=progress,
    ) as runner:
        runs, task = split(len(keys), 16), lambda chunk: work.task(starts[chunk])
        rows = in_order(runner.map("rolling", keys, runs, task, unit="window"))
    return _table(rows, design.exog_names, labels[starts + window - 1])
