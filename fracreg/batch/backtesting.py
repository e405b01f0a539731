"""Forecasts of several models from the same origins, and their losses."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, product
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats, Ints
from fracreg.batch.quiet import recorded_warnings, warn_of_rows
from fracreg.batch.runner import CheckpointPath, in_order, running, split
from fracreg.exceptions import DataError, DataWarning
from fracreg.functions.compare_forecasts import compare_forecasts, losses
from fracreg.inputs import MAX_ROWS, check_alpha, check_choice, check_count
from fracreg.inputs.formula.factors import names_in
from fracreg.inputs.messages import suggest
from fracreg.inputs.new_rows import left_side, logarithm_of
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.values.frames import as_frame
from fracreg.inputs.values.numbers import read_numbers
from fracreg.report.plots.rolling import plot_losses
from fracreg.report.render.formats import fixed, number, percent, probability
from fracreg.report.render.table import Summarised, Table, plain_block

Fitted = Any  # results of any library, or the next values
Model = Callable[[pd.DataFrame], Fitted]
_GIVEN = "Later values of the regressors were taken as known."
_COLUMNS = ["model", "origin", "step", "date", "actual", "forecast", "lower", "upper"]


def _sample(fit: Fitted) -> Any:
    """The design or system of one of our results; None for any other."""
    return getattr(fit, "_sample", None)


def _last_row(fit: Fitted) -> dict[str, float]:
    """The last value of each of the fit's variables, y first."""
    data: Any = getattr(getattr(fit, "model", None), "data", None)
    if hasattr(own := _sample(fit), "titles"):
        return dict(zip(own.titles, own.values[:, -1], strict=True))
    if not hasattr(data := own or data, "endog"):
        return {}
    y = own.endog_name if own else data.ynames
    x = own.exog_names if own else getattr(data.orig_exog, "columns", ())
    rest = () if data.exog is None else zip(x, data.exog[-1], strict=False)
    return {str(y): np.ravel(data.endog)[-1]} | dict(rest)


def _target(name: str | None, fit: Fitted, frame: pd.DataFrame) -> tuple[str, Floats]:
    """The column named, or else the left side of this fit; and its values."""
    if name is None and getattr(own := _sample(fit), "recipe", None):
        return own.endog_name, left_side(own, frame)
    likely = frame if frame.shape[1] == 1 else _last_row(fit)
    if (name := name or next(iter(likely), None)) not in frame:
        raise DataError(f"Name y's column with target=. {suggest(name, frame)}")
    return str(name), read_numbers(frame[name], name, [])


@dataclass(frozen=True)
class _Origins:
    """The table in time order, its ``ticks`` in time, and the series to forecast."""

    frame: pd.DataFrame
    ticks: Ints
    name: str
    y: Floats
    steps: int
    window: int
    cumulative: bool
    alpha: float

    def rows(self, model: Model, origins: range) -> list[list[Any]]:
        """One row: for each count of rows seen, the figures of each step and a note."""
        fit, fitted, rows = None, 0, []
        for seen in origins:
            later = self.ticks[seen : seen + self.steps] - self.ticks[seen - 1]
            steps = int(np.sum(later == np.arange(1, len(later) + 1)))
            found = np.full((steps, 3), np.nan)
            with recorded_warnings() as notes:
                try:
                    if (fit := self._carried(fit, seen)) is None:
                        past = self.frame.iloc[:seen].tail(self.window).copy()
                        fit, fitted = self._checked(model(past), seen), seen
                    if steps:
                        found[:] = self._ahead(fit, fitted, seen, steps)
                except Exception as error:  # noqa: BLE001 (the user's own function)
                    fit, notes[:] = None, [f"{type(error).__name__}: {error}"]
            notes += [_GIVEN] * bool(self._regressors(fit))
            rows.append([found.tolist(), " ".join(dict.fromkeys(notes))])
        return [rows]

    def _logarithm(self, fit: Fitted) -> tuple[str, float, float] | None:
        """How to undo the left side, if it is the logarithm of the target."""
        with suppress(ValueError):
            if (found := logarithm_of(_sample(fit)))[0] == self.name:
                return found
        return None

    def _checked(self, fit: Fitted, seen: int) -> Fitted:
        """The fit, unless it is of other values than the table holds."""
        if last := _last_row(fit):
            y = last.get(self.name, next(iter(last.values())))
            y = np.exp(log[1] * y) - log[2] if (log := self._logarithm(fit)) else y
            row = {**self.frame.iloc[seen - 1], self.name: self.y[seen - 1]}
            for name, value in (last | {self.name: y}).items():
                if not np.isclose(value, row.get(name, value), atol=0):
                    raise DataError(
                        f"The fit does not end with the table's value of {name!r}. Fit "
                        "complete columns as they are, and name y with target=."
                    )
        return fit

    def _regressors(self, fit: Fitted) -> list[str]:
        """Those whose later values come from the table."""
        if (own := _sample(fit)) is None:
            return [name for name in list(_last_row(fit))[1:] if name in self.frame]
        known = {"Intercept", *getattr(own, "added", ()), *getattr(own, "own_lags", ())}
        return [name for name in own.exog_names if name not in known]

    def _carried(self, fit: Fitted, seen: int) -> Fitted:
        """The results for one more row; None if they cannot take it."""
        with suppress(DataError):
            if (own := _sample(fit)) and own.labelled:
                return fit.append(self.frame.iloc[seen - 1 : seen])
        lasts = hasattr(fit, "apply") or not hasattr(fit, "forecast")
        return fit if lasts and _last_row(fit) else None

    def _ahead(self, fit: Fitted, fitted: int, seen: int, steps: int) -> Floats:
        """The mean and the ends of its interval, a row a step."""
        later, names = self.frame.iloc[seen : seen + steps], self._regressors(fit)
        y = [self.name] if self.name in later else names_in(self.name).variables
        later = later.drop(columns=[*y], errors="ignore")
        if hasattr(fit, "_sample"):
            ahead = partial(fit.get_forecast, cumulative=self.cumulative)
            exog = later if names else None
            found = ahead(steps, exog, original_scale=bool(self._logarithm(fit)))
            found = found[self.name] if len(found.series) > 1 else found
            return np.c_[found.predicted_mean, found.conf_int(self.alpha)]
        if hasattr(fit, "apply") and _last_row(fit):
            # By row numbers, since statsmodels cannot forecast from trading days.
            rows = slice(fitted - len(fit.model.data.endog), seen)
            x = self.frame[names].iloc[rows].reset_index(drop=True) if names else None
            fit = fit.apply(pd.Series(self.y[rows], name=self.name), x)
        given = {"exog": later[names]} if names else {}
        if hasattr(fit, "get_forecast") and not self.cumulative:
            found = fit.get_forecast(steps, **given)
            return np.c_[found.predicted_mean, found.conf_int(alpha=self.alpha)]
        mean = fit.forecast(steps, **given) if hasattr(fit, "forecast") else fit
        if hasattr(mean, "predict"):  # a regression, whose formula may hold lags
            table = pd.concat([self.frame.iloc[:seen], later], ignore_index=True)
            mean = pd.Series(fit.predict(table)).reindex(table.index[seen:])
        if np.isfinite(mean := np.ravel(mean)[:steps]).sum() < steps:
            raise DataError(f"The model gave no finite forecast of all {steps} steps.")
        return np.c_[mean.cumsum() if self.cumulative else mean, [[np.nan] * 2] * steps]


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Summarised):
    """Made by `backtest`; ``forecasts`` has a row for each model, origin and step."""

    forecasts: pd.DataFrame
    name: str
    alpha: float

    def _at(self, step: int) -> tuple[pd.Series, pd.DataFrame, pd.Series]:
        """Outcomes, forecasts and coverage on the dates that working models share."""
        rows = self.forecasts.dropna(subset=["actual", "forecast"])
        if (rows := rows[rows["step"] == step].set_index("date")).empty:
            raise DataError(f"Step {step} has no forecast. See forecasts['note'].")
        wide = rows.pivot(columns="model", values="forecast")[rows["model"].unique()]
        dates = rows.index.unique().intersection(wide.dropna().index, sort=False)
        rows = rows.loc[dates].eval("inside = lower <= actual <= upper")
        coverage = rows.dropna(subset="lower").groupby("model")["inside"].mean()
        return rows["actual"][~rows.index.duplicated()], wide.loc[dates], coverage

    def summary(self, loss: str = "squared") -> Table:
        """Each model's mean loss, coverage, and `compare_forecasts` with the first."""
        rows, notes = [], list[str]()
        for step in self.forecasts["step"].unique().tolist():
            y, wide, coverage = self._at(step)
            test = partial(compare_forecasts, y, wide.iloc[:, 0], loss=loss, steps=step)
            for model, mean in losses(y, wide, loss).mean().items():
                try:
                    p = np.nan if model == wide.columns[0] else test(wide[model]).pvalue
                except DataError as error:
                    p, notes = np.nan, notes or [f"{model}, step {step}: {error}"]
                rows.append([model, step, len(y), mean, coverage.get(model, np.nan), p])
        for model, own in self.forecasts.query("note != ''").groupby("model"):
            counts = own.drop_duplicates("origin")["note"].value_counts().head(3)
            notes += [f"{model}, {n} origin(s): {note}" for note, n in counts.items()]
        names = ["model", "step", "nobs", "loss", "coverage", "pvalue"]
        header = [*names[:3], f"{loss} loss", "coverage", "p-value"]
        cells = [[*r[:3], number(r[3]), fixed(r[4]), probability(r[5])] for r in rows]
        return Table(
            title=f"Backtest of {self.name}",
            blocks=[plain_block(header, cells)],
            findings=[
                f"Coverage is of {percent(1 - self.alpha)} intervals. The p-values are "
                "of equal accuracy with the first model."
            ],
            notes=notes,
            frame=pd.DataFrame(rows, columns=names).set_index(names[:2]),
        )

    def plot(self, loss: str = "squared", *, step: int | None = None) -> Any:
        """A figure of each model's running loss at one step, less the first's."""
        step = self.forecasts["step"].min() if step is None else step
        totals = losses(*self._at(step)[:2], loss).cumsum()
        return plot_losses(totals, f"Running {loss} loss at step {step}")


def backtest(
    models: Mapping[str, Model],
    data: Data,
    *,
    start: Hashable,
    steps: int | Sequence[int] = 1,
    window: int | None = None,
    refit_every: int = 20,
    target: str | None = None,
    cumulative: bool = False,
    alpha: float = 0.05,
    time: object = None,
    n_jobs: int | None = 1,
    checkpoint: CheckpointPath = None,
    progress: bool | None = None,
) -> Backtest:
    """Forecast with several models from every row, each time from the past alone.

    Parameters
    ----------
    models : dict
        Names, and functions from a DataFrame to fitted results, ours or statsmodels'.
        A function may also return the next values themselves.
    data : DataFrame
        The whole table. Regressors other than y's lags are read from it as known.
    start : date, label or int
        The first row to forecast. A whole number that is no label counts rows, and
        a negative one counts from the end.
    steps : int or list of int
        Every horizon up to this one, or those listed.
    window : int, optional
        The rows of each fit; by default all so far.
    refit_every : int
        The origins from one fit to the next. In between, rows are appended to the
        results; a model that cannot take them is fitted each time.
    target : str, optional
        The column to forecast; by default the first model's left side. A fracreg
        model of its logarithm is taken back to this scale.
    cumulative : bool
        Forecast the sums up to each step.
    alpha : float
        One minus the coverage of the intervals.
    time, n_jobs, checkpoint, progress
        As in `rolling`.

    Returns
    -------
    Backtest
        With ``forecasts``, ``summary(loss)`` and ``plot(loss, step=)``.

    Examples
    --------
    >>> import fracreg
    >>> models = {"gls": lambda past: fracreg.gls("WTI ~ 1", past).fit()}
    >>> models["last"] = lambda past: past["WTI"].iloc[-1]
    >>> fracreg.backtest(models, fracreg.datasets.crude(), start=-20).forecasts.shape
    (40, 9)
    """
    fits = list(models.values()) if isinstance(models, Mapping) else []
    if not fits or not all(map(callable, fits)):
        raise TypeError("models must map names to functions from a table to a fit.")
    listed = np.ravel(steps).tolist() or [0]
    most = max(check_count("steps", step, 1, MAX_ROWS) for step in listed)
    line = find_time(frame := as_frame(data), time, []).arrange([], [])
    frame, n, ticks = frame.take(line.rows), len(line.rows), np.asarray(line.ticks)
    dates = list(line.labels if line.labels.is_unique else range(n))
    if isinstance(start, Integral) and start not in {*line.labels}:
        first = check_count("start", start, 1 - n, n - 1) % n
    else:
        first = line.locate(start, "start", [])
    if not 0 < first <= n - most:
        raise DataError(
            f"start leaves {first} rows to fit, {n - first} for {most} steps."
        )
    blocks = range(first, n, check_count("refit_every", refit_every, 1, MAX_ROWS))
    window = n if window is None else check_count("window", window, 1, first)
    summed = check_choice("cumulative", cumulative, (False, True))
    with recorded_warnings():
        try:
            fit = target or fits[0](frame.iloc[:first].copy())
        except Exception:  # noqa: BLE001 (a note tells, unless the last fit fails too)
            fit = fits[0](frame.iloc[:-1].copy())
    name, y = _target(target, fit, frame)
    work = _Origins(frame, ticks, name, y, most, window, summed, check_alpha(alpha))
    keys = np.array(list(product(range(len(fits)), blocks)))
    tasks = [partial(work.rows, fits[m], range(at, n)[:refit_every]) for m, at in keys]
    settings = vars(work) | {"models": models, "origins": blocks}
    how: Any = {"n_jobs": n_jobs, "checkpoint": checkpoint, "progress": progress}
    with running("backtest", settings, None, **how) as runner:
        runs, task = split(len(keys), 1), lambda chunk: tasks[chunk[0]]
        found = chain(*in_order(runner.map("backtest", keys, runs, task, unit="fit")))
    rows = []
    for model, seen in product(models, range(first, n)):
        figures, note = next(found)
        for h, (at, each) in enumerate(enumerate(figures, seen), 1):
            actual = y[seen if summed else at : at + 1].sum()
            if h in listed or not np.ndim(steps):
                rows.append((model, dates[seen - 1], h, dates[at], actual, *each, note))
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "note"])
    failed = table["forecast"].isna().to_numpy()
    warn_of_rows(failed, "forecasts failed", table["note"].array, DataWarning)
    return Backtest(table, "sums of " * summed + name, alpha)
