"""One regression through time: its estimates and verdict in each window."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import patsy

from fracreg._typing import Floats, Ints, Seed
from fracreg.batch.quiet import recorded_warnings, warn_of_rows
from fracreg.batch.runner import root_seed, running, split, with_options
from fracreg.exceptions import DataError, DataWarning, ValidityWarning
from fracreg.fractional.linear import orthonormal
from fracreg.inputs import (
    MAX_ROWS,
    MIN_ROWS,
    SPARE_ROWS,
    Design,
    check_choice,
    check_count,
    check_simulation,
    design_from_formula,
)
from fracreg.inputs.assemble import Spec, assemble
from fracreg.inputs.design import added_column
from fracreg.inputs.frames import as_frame, subset_rows
from fracreg.inputs.messages import listing, show
from fracreg.inputs.timeline import Timeline, arrange
from fracreg.regression.models import FracModel
from fracreg.regression.wording import unique
from fracreg.report import plot_rolling
from fracreg.report.plots import ROLLING_COLUMNS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ESTIMATORS = ("ols", "gls", "rlm", "nbls")


@pd.api.extensions.register_dataframe_accessor("fracreg")
class Accessor:
    """``frame.fracreg``, which serves a slice or a reloaded copy of a result too."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def plot_rolling(self) -> "Figure":
        """Draw the result of `rolling`: the coefficients, d, p-value and verdict."""
        return plot_rolling(self._frame)


def _read(formula: str, data: Any, **spec: Any) -> tuple[Design, Floats, pd.Index]:
    """The design, its series in rows with NaN where it has holes, and their dates."""
    try:
        design = design_from_formula(formula, data, **spec)
    except DataError:
        return _read_around_holes(formula, as_frame(data), spec)
    labels = design.index if design.dates is None else design.dates
    return design, np.vstack([design.endog, design.exog.T]), labels


def _read_around_holes(
    formula: str, frame: pd.DataFrame, spec: dict[str, Any]
) -> tuple[Design, Floats, pd.Index]:
    """Read past missing and infinite values; any other fault is raised again."""
    used = [
        at
        for at, name in enumerate(frame.columns)
        if re.search(rf"(?<!\w){re.escape(str(name))}(?!\w)", formula)
    ]
    frame = frame.copy(deep=False)
    for at in used:
        if (column := frame.iloc[:, at]).dtype.kind == "f":
            frame.isetitem(at, column.mask(column.isin([np.inf, -np.inf])))
    spec["missing"] = "drop"
    with recorded_warnings():
        design = design_from_formula(formula, frame, **spec)
    chosen = subset_rows(frame.index, spec.get("subset"))
    part, unused = frame.take(chosen), ~np.isin(chosen, design.positions)
    gaps = [part.iloc[:, at].isna().to_numpy() & unused for at in used]
    line = arrange(part, spec.get("time"), gaps, [])
    places = pd.Index(chosen[line.rows]).get_indexer(design.positions)
    values = np.full((1 + len(design.exog_names), len(line.rows)), np.nan)
    values[:, places] = np.vstack([design.endog, design.exog.T])
    inside = slice(places.min(), places.max() + 1)
    return design, values[:, inside], line.labels[inside]


@dataclass(frozen=True, kw_only=True)
class _Windows:
    """A stretch of the data, y first, and what to do in each of its windows."""

    values: Floats
    labels: pd.Index
    names: tuple[str, ...]
    fixed: tuple[bool, ...]
    trends: tuple[str, ...]
    exogenous: bool
    window: int
    estimator: str
    tests: dict[str, Any]

    def task(self, starts: Ints) -> Any:
        rows = slice(starts[0], starts[-1] + self.window)
        part = replace(self, values=self.values[:, rows], labels=self.labels[rows])
        return partial(part.analyse, starts - starts[0])

    def _design(self, start: int, notes: list[str]) -> Design:
        rows = slice(start, start + self.window)
        values, labels = self.values[:, rows], self.labels[rows]
        if (holes := np.isnan(values[0])).any():
            raise DataError(
                f"A value is missing or infinite at {show(labels[holes.argmax()])}. "
                'Fill it in, or pass missing="drop" to close up.'
            )
        columns = dict(zip(self.names[1:], values[1:], strict=True))
        clock = np.arange(self.window, dtype=float)
        columns |= {name: added_column(name, 0, clock) for name in self.trends}
        # A break or a dummy may lie outside the window.
        known: list[str] = []
        idle: list[str] = []
        for name in (n for n, f in zip(self.names[1:], self.fixed, strict=True) if f):
            basis = orthonormal(np.array([columns[n] for n in (*known, name)]))
            (known if len(basis) > len(known) else idle).append(name)
        if idle:
            notes.append(f"Left out, as it adds nothing here: {listing(idle)}.")
        kept = [name for name in columns if name not in idle]
        return assemble(
            endog=values[0],
            endog_name=self.names[0],
            columns=[columns[name] for name in kept],
            terms={name: (name,) for name in kept},
            line=Timeline(rows=np.arange(self.window), index=labels),
            spec=Spec(deterministic=known, exogenous=self.exogenous),
            notes=[],
        )

    def _row(self, start: int) -> list[Any]:
        notes: list[str] = []
        try:
            model = FracModel.by_estimator[self.estimator.upper()]
            with recorded_warnings():  # the coefficients' p-values are not reported
                fit = model._from_design(self._design(start, notes)).fit()
            with recorded_warnings() as doubts:
                tests = fit.fractional_tests(
                    tests=["combined", "robust_lr"], **self.tests
                )
        except (ValueError, ArithmeticError) as error:
            return [np.nan] * (len(self.names) + 1) + [None, str(error), False]
        numbers = [fit.params.get(name, np.nan) for name in self.names[1:]]
        numbers += [tests.memory.d, tests["combined"].pvalue]
        note = " ".join(unique([*notes, *doubts]))
        return [*map(float, numbers), tests.verdict, note, bool(doubts)]

    def analyse(self, starts: Ints) -> list[list[Any]]:
        """A row for each window, which ends with whether it is in doubt."""
        return [self._row(start) for start in starts.tolist()]


def _table(rows: list[list[Any]], names: tuple[str, ...], ends: pd.Index) -> Any:
    terms = [f"Q({name!r})" if name in ROLLING_COLUMNS else name for name in names]
    table = pd.DataFrame([row[:-1] for row in rows], ends, [*terms, *ROLLING_COLUMNS])
    untested, notes = table["pvalue"].isna().to_numpy(), table["note"].array
    doubted = np.array([row[-1] for row in rows])
    warn_of_rows(untested, "windows could not be tested", notes, DataWarning)
    warn_of_rows(doubted, "windows are in doubt", notes, ValidityWarning)
    return table


@with_options
def rolling(
    formula: str,
    data: Any,
    *,
    window: int,
    step: int = 1,
    estimator: str = "ols",
    reps: int = 999,
    alpha: float = 0.05,
    n_jobs: int | None = 1,
    rng: Seed = 0,
    checkpoint: Any = None,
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
    reps, alpha
        As in ``fractional_tests``.
    {options}
    **spec
        The keywords of `ols`, such as ``trend``, ``time`` and ``missing``.

    Returns
    -------
    DataFrame
        A row for each window, under its last date: the coefficients, the ``d`` of
        the errors, the ``pvalue`` of the combined test of d = 1, the ``verdict``
        and a ``note``. A window that cannot be tested has NaN, and the reason in
        ``note``. ``table.fracreg.plot_rolling()`` draws it.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> from fracreg.batch import rolling
    >>> oil = fracreg.datasets.crude()
    >>> table = rolling("np.log(WTI) ~ np.log(Brent)", oil, window=240, step=120)
    >>> list(table.columns)
    ['Intercept', 'np.log(Brent)', 'd', 'pvalue', 'verdict', 'note']
    """
    window = check_count("window", window, MIN_ROWS, MAX_ROWS)
    step = check_count("step", step, 1, MAX_ROWS)
    check_choice("estimator", estimator, _ESTIMATORS)
    check_simulation(reps, alpha)
    # With the user's own seed, a row can be checked by fitting its window alone.
    seed = root_seed(rng)
    seed = int(rng or 0) if isinstance(rng, int | np.integer | None) else seed
    names = patsy.EvalEnvironment.capture(spec.pop("eval_env", 0), reference=1)
    design, values, labels = _read(formula, data, eval_env=names, **spec)
    least = 2 * len(design.exog_names) + SPARE_ROWS
    if not least <= window <= len(labels):
        raise DataError(
            f"window={window} does not suit these data: the model needs {least} "
            f"rows or more, and there are {len(labels)}."
        )
    work = _Windows(
        values=values,
        labels=labels,
        names=(design.endog_name, *design.exog_names),
        fixed=design.deterministic,
        trends=tuple(n for n in design.added if n in ("trend", "trend_squared")),
        exogenous=design.exogenous,
        window=window,
        estimator=estimator,
        tests={"reps": reps, "alpha": alpha, "rng": seed},
    )
    starts = np.arange(0, len(labels) - window + 1, step)
    with running(
        "rolling",
        {
            "data": (values, labels),
            "model": (work.names, work.fixed, work.trends, work.exogenous, estimator),
            "windows": (window, step),
            **work.tests,
        },
        n_jobs=n_jobs,
        checkpoint=checkpoint,
        progress=progress,
    ) as runner:
        chunks = [starts[run] for run in split(len(starts), 16)]
        done = runner.map("rolling", chunks, work.task, unit="window")
        rows = list(chain.from_iterable(done))
    return _table(rows, design.exog_names, labels[starts + window - 1])
