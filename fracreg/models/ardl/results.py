"""The results of an autoregressive distributed lag model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats, Labelled, Seed, State
from fracreg.coefficients.student import Student
from fracreg.dynamics.ardl.lags import Lags
from fracreg.dynamics.lagged import LaggedForecaster, lagged_draws
from fracreg.dynamics.responses import Draws
from fracreg.inputs import FORMS, check_alpha, check_choice, check_count
from fracreg.models.ardl.bounds import MOST_REGRESSORS, bounds_test
from fracreg.models.ardl.regression import levels_of
from fracreg.models.estimates import Estimates
from fracreg.models.results import Results
from fracreg.models.statsmodels_tools import NotLeastSquares
from fracreg.models.storage.files import recomputing
from fracreg.models.storage.records import pack
from fracreg.models.wording import labelled
from fracreg.report import Column, HypothesisTest, coefficient_block
from fracreg.report.plots.system import plot_multipliers
from fracreg.report.render.content import Block
from fracreg.report.render.formats import probability

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_DRAWS, _SHOWN = 4000, ["coef", "std err", "lower", "upper"]


class FracARDLResults(NotLeastSquares, Results):
    """A fitted ARDL; `ardl` has an example.

    Attributes
    ----------
    params, bse, tvalues, pvalues : Series or ndarray
        The short-run coefficients, named as in statsmodels: ``y.L1``, ``x.L0``.
    lags : tuple of int
        The last lag of y, then of each stochastic regressor.
    long_run : DataFrame
        Each regressor's beta(1) / phi(1), with the delta method's standard error. The
        95% interval rests on that if d was given; else it is the posterior's.
    adjustment, adjustment_bse : float
        The coefficient of the gap, -phi(1): at -0.2, y closes a fifth of it in a row.
    d : float
        The order of the errors: the posterior median, unless it was given.
    fittedvalues, resid : Series or ndarray
        What the lags and regressors give, and the rest. `spread` is the long-run gap.
    """

    _title = "Autoregressive Distributed Lag Regression"

    def __init__(
        self, model: Any, lags: Sequence[int], saved: Estimates | None
    ) -> None:
        self.model, self.lags, design = model, tuple(lags), model.design
        self._lags = Lags(self.lags, design.stochastic)
        self._regression = model._regression(self._lags)
        self._estimates = fit = saved or self._regression.estimates()
        rows = self._regression.lagged
        self.param_names, self.nobs = list(rows.exog_names), len(rows.endog)
        self._name_parameters()
        self._random = {
            n: i for i, n in enumerate(design.exog_names) if design.stochastic[i]
        }
        self._relation = table = self._long_run(0.05)
        self.d, self.long_run = fit.order, table[:-1][_SHOWN]
        self.adjustment, self.adjustment_bse = table.iloc[-1, :2].tolist()
        self.fittedvalues: Labelled = self.predict()
        self.resid: Labelled = rows.endog - self.fittedvalues

    def _derived(self, of: Callable[[Floats], Floats], alpha: float) -> pd.DataFrame:
        """The table of a function of the coefficients, as `long_run` describes it."""
        b, root, dof = (fit := self._estimates).params, fit.student.factor.T, fit.dof
        slopes = (of(b + 1e-4 * root) - of(b - 1e-4 * root)) / 2e-4
        found = Student(of(b[None])[0], slopes.T @ slopes, dof)
        bse, p, ends = (
            np.linalg.norm(slopes, axis=0),
            found.pvalues,
            found.intervals(alpha).T,
        )
        if self.model.orders.d is None:
            rng = np.random.default_rng(0)
            moves = rng.standard_normal((_DRAWS, len(b))) @ root
            draws = of(b + moves * np.sqrt(dof / rng.chisquare(dof, (_DRAWS, 1))))
            p = 1 - np.abs(np.sign(draws).mean(axis=0))
            ends = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
        figures = found.params, bse, found.params / bse, p, *ends
        return pd.DataFrame(figures, ["coef", "std err", "t", "p", "lower", "upper"]).T

    def _long_run(self, alpha: float) -> pd.DataFrame:
        table = self._derived(self._lags.long_run, alpha)
        table.iloc[-1, 3] = np.nan  # whether y adjusts is the bounds test's question
        return table.set_axis([*self._sample.exog_names, "adjustment"])

    def multipliers(
        self, steps: int = 20, *, cumulative: bool = False, alpha: float = 0.05
    ) -> pd.DataFrame:
        """The effect on y of one unit more of a regressor, 0 to ``steps`` rows later.

        The unit lasts for one row, or if ``cumulative`` for ever. The table is indexed
        by regressor and lag, with the columns of `long_run` at the level ``alpha``.
        """
        steps, tables = check_count("steps", steps, 0, 2000), {}
        sums = check_choice("cumulative", cumulative, (False, True))
        for name, row in self._random.items():
            of = partial(self._lags.multipliers, row=row, steps=steps, sums=sums)
            with np.errstate(all="ignore"):  # a draw may explode, an effect vanish
                tables[name] = self._derived(of, check_alpha(alpha))[_SHOWN]
        return pd.concat(tables, names=["regressor", "lag"])

    def plot_multipliers(self, steps: int = 20, *, cumulative: bool = True) -> "Figure":
        """Draw `multipliers` with their 95% bands, a panel for each regressor."""
        table, sample = self.multipliers(steps, cumulative=cumulative), self._sample
        return plot_multipliers(table, sample.endog_name, sample.unit, cumulative)

    @recomputing
    def bounds_test(
        self,
        *,
        case: int = 3,
        method: str = "calibrated",
        reps: int = 999,
        rng: Seed = 0,
    ) -> HypothesisTest:
        """Test for a relation in levels, by least squares with the fit's lags.

        Parameters
        ----------
        case : {1, 2, 3, 4, 5}
            No constant; a constant that is tested with the levels, or left free; a
            trend that is tested, or left free. These replace the model's own.
        method : {"calibrated", "published"}
            Pesaran, Shin and Smith's bounds hold for series of order 0 or 1. The
            calibrated test also needs the regressors' levels to matter more than they
            do for an unrelated series with y's own memory.
        reps, rng : int
            How many such series, and their seed or generator.

        Returns
        -------
        HypothesisTest
            Its ``forms`` hold F and t, as ``"published"`` and ``"published t"``.
        """
        test = check_count("case", case, 1, 5), check_choice("method", method, FORMS)
        return bounds_test(self._regression, *test, reps, rng)

    @recomputing
    def granger_test(self, name: str) -> HypothesisTest:
        """Test that the past of the regressor ``name`` does not help to predict y.

        The regression has no present values, and the fit's longest lag for every
        series. One more lag goes untested, so the series may be integrated (Toda and
        Yamamoto 1995, Journal of Econometrics 66, 225-250). d is treated as in the fit.
        """
        row, last = (
            self._random[check_choice("name", name, self._random)],
            max(self.lags),
        )
        lags = Lags([last + 1] * len(self.lags), self._lags.stochastic, first=1)
        fit, y = self.model._regression(lags), self._sample.endog_name
        return labelled(
            fit.coefficients().test(lags.weights(row).T[1:-1], np.zeros(last)),
            "Granger test, with one lag to spare",
            f"the past of {name} does not help to predict {y}",
            "it does",
            settings=fit.facts,
            notes=self._sample.warnings,
        )

    def _line(self, exog: Data, transform: bool, **dates: object) -> tuple[Floats, Any]:
        if exog is not None or dates:
            raise TypeError("An ARDL's rows depend on those before: use forecast().")
        rows = self._regression.lagged
        return rows.exog, rows.index if rows.labelled else None

    def _gaps(self, sample: Any) -> pd.Series:
        line = sample.exog @ self._relation.coef.to_numpy()[:-1]
        return pd.Series(sample.endog - line, sample.index, name="spread")

    def _lines(self) -> tuple[dict[str, Floats], Floats]:
        gaps = self._gaps(self._sample).to_numpy()
        return {"long-run relation": self._sample.endog - gaps}, gaps

    def _centred(self, exog: Floats) -> Floats:
        levels = np.hstack([levels_of(self._seen), np.pad(exog.T, ((0, 1), (0, 0)))])
        return self._regression.centred(levels)[:, -len(exog) :]

    def _advanced(self, forecaster: Any, start: int) -> LaggedForecaster:
        x = self._regression.centred(levels := levels_of(self._seen))
        return replace(forecaster, y=levels[-1, -x.shape[-1] :], x=x)

    def _first_forecaster(self) -> LaggedForecaster:
        first = LaggedForecaster.of(self._regression.fit, self._lags.own)
        return self._advanced(first, 0)

    @property
    def _draws(self) -> Draws:
        return lagged_draws(self._regression.fit, self._lags.own)

    def _facts(self, alpha: float) -> dict[str, str]:
        lags = "given" if self.model.orders.lags else f"by BIC, to {self.model._most}"
        span = " to ".join(self._regression.lagged.span)
        return {"Sample": span, "Model": f"ARDL{self.lags}", "Lags": lags}

    def _blocks(
        self, coefficients: Block, alpha: float
    ) -> tuple[list[Block], list[str]]:
        table = self._long_run(alpha)
        first = coefficient_block(table.index, table.to_numpy(), alpha, "t", "long run")
        if len(self._random) > MOST_REGRESSORS:
            return [first[0], coefficients], []
        steps = np.diff(levels_of(self._sample))
        case = 5 if (np.ptp(steps, axis=-1) < 1e-9 * np.abs(steps[:, 0])).any() else 3
        p = self.bounds_test(case=case).pvalue
        shown = "shown" if p <= alpha else "not shown, and the long run supposes one"
        test = f"calibrated bounds test, case {case}: p-value {probability(p)}"
        return [first[0], coefficients], [f"A relation in levels is {shown} ({test})."]

    def _comparison_column(self) -> Column:
        table, fit = self._relation, self._regression.fit
        return self._column(
            params=table.coef,
            bse=table["std err"],
            pvalues=table.p,
            terms=list(table.index),
            estimator=f"ARDL{self.lags}",
            d_bse=fit.accounts.order.std if fit.d is None else np.nan,
            notes=[*self.notes, "An ARDL shows its long-run multipliers."],
        )

    def _to_state(self) -> State:
        own = {"orders": pack(self.model.orders), "estimates": pack(self._estimates)}
        return super()._to_state() | own | {"lags": self.lags}
