"""The results of a regression: its summary, its forecasts and what is saved of it."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import compress

import pandas as pd
from statsmodels.regression.linear_model import RegressionResultsWrapper

from fracreg._typing import Floats, Labelled, State
from fracreg.averaging.order import OrderDistribution
from fracreg.cointegration.verdict import Verdict
from fracreg.dynamics.averaged import AveragedForecaster, draws_of
from fracreg.dynamics.lagged import LaggedForecaster, lagged_draws
from fracreg.dynamics.responses import Draws
from fracreg.exceptions import DataError
from fracreg.models.estimates import Estimates
from fracreg.models.forecasts import Forecaster
from fracreg.models.regression.breaks import BreakResults
from fracreg.models.regression.error_correction import ErrorCorrectionResults
from fracreg.models.regression.fractional_tests import CointegrationResults
from fracreg.models.regression.lm_test import LMResults
from fracreg.models.regression.regressors import may_be_endogenous, own_lags
from fracreg.models.storage.files import File, load, recomputed, reduce
from fracreg.models.storage.records import pack, unpack
from fracreg.report import Column, MemoryEstimate
from fracreg.report.render.formats import fixed, interval, percent
from fracreg.report.results.fractional_tests import likely_accounts

_WILD_END = (
    "One of the last rows is far from what the others predict. The forecast gives "
    "equal weight to an outlier and to a shock that lasts."
)


class FracRegressionResults(
    CointegrationResults, LMResults, BreakResults, ErrorCorrectionResults
):
    """A fitted regression, with inference that allows for long memory.

    This is a statsmodels ``RegressionResults``. ``t_test``, ``f_test`` and
    ``wald_test`` are Wald tests on our ``cov_params()``. Residuals, sums of squares
    and R-squared describe the fit in levels. Whatever would assume short-memory
    errors, such as ``aic`` or ``HC0_se``, raises an AttributeError that names what
    to use.

    Attributes
    ----------
    params, bse, tvalues, pvalues : Series or ndarray
        The columns of the table. For ``gls`` they agree with ``lm_test``.
    kind : {"trend", "long-run", "stationary", "dynamic"}
        The kind of regression, which picks the verdict's words and what ``gls`` does.
    resid, fittedvalues : Series or ndarray
        In time order, with the labels of the data.

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
    >>> res.conf_int().shape
    (2, 2)
    """

    @cached_property
    def kind(self) -> str:
        """The kind of regression; ``kind=`` can set it."""
        return self._estimates.kind or self.model._averaged.kind

    @property
    def differencing(self) -> pd.DataFrame:
        """The orders and correlations behind ``gls(...).fit(method="published")``.

        The rows are ``"errors"`` and each corrected regressor. The columns are ``d``,
        and the ``correlation`` of its differences with those of the errors.
        """
        design, found = self.model.design, self._estimates.differencing
        if found is None:
            raise AttributeError(
                "differencing belongs to gls(...).fit(method='published'). For this "
                "fit, use memory()."
            )
        names = ["errors", *compress(design.exog_names, may_be_endogenous(design))]
        return pd.DataFrame(found.copy(), names, ["d", "correlation"])

    @cached_property
    def _shown(self) -> tuple[MemoryEstimate, Verdict | None]:
        """What the summary says of the errors; a loaded result has it from its file."""
        return self._averaged_memory, self._verdict

    @property
    def _title(self) -> str:  # type: ignore[override]
        return f"{self.model.estimator} Regression Results under Long Memory"

    def _facts(self, alpha: float) -> dict[str, str]:
        design, fit, (memory, verdict) = self.model.design, self._estimates, self._shown
        facts = {
            "Model": type(self.model).__name__,
            "Method": fit.method,
            "Time": design.time,
            "Deterministic": ", ".join(
                compress(design.exog_names, design.deterministic)
            )
            or "none",
        }
        if design.stochastic.any():
            facts["Declared exogenous"] = "yes" if design.exogenous else "no"
        facts["R-squared"] = f"{self.rsquared:.3f}"
        facts["Memory d (std err)"] = f"{fixed(memory.d)} ({fixed(memory.bse)})"
        if memory.distributions:
            facts[f"{percent(1 - alpha)} interval for d"] = interval(
                memory.conf_int(alpha)
            )
        else:  # saved by fracreg 0.1.0
            facts["Frequencies for d"] = str(memory.bandwidth)
        if abs(fit.order - memory.d) >= 0.0005 or fit.differencing is not None:
            facts["Order used in the fit"] = f"{fit.order:.3f}"
        if verdict and verdict.probabilities:
            facts["Errors"] = likely_accounts(
                verdict, self.kind, design.unit, design.length
            )
        return facts

    def _summary_notes(self) -> list[str]:
        negative = (
            "R-squared is that of the levels, which this estimator does not maximise, "
            "so it can be negative."
        )
        return [
            *self.notes,
            *self._shown[0].notes,
            *[negative] * bool(self.rsquared < -0.0005),
        ]

    def _comparison_column(self) -> Column:
        memory, verdict = self._shown
        notes = [*self.notes, *memory.notes]
        pvalue, word = (verdict.pvalue, verdict.word) if verdict else (math.nan, None)
        if not (verdict and recomputed(self, "")):
            try:
                tests = self.fractional_tests(tests=["combined", "robust_lr"])
            except DataError as error:  # long enough to fit, but not to test
                pvalue, word, notes = math.nan, None, [*notes, f"No verdict. {error}"]
            else:
                pvalue, word, notes = (
                    tests["combined"].pvalue,
                    tests.verdict,
                    [*notes, *tests.notes],
                )
        return self._column(
            d=memory.d,
            d_bse=memory.bse,
            unit_root_pvalue=pvalue,
            verdict=word,
            notes=notes,
        )

    def _lines(self) -> tuple[dict[str, Floats], Floats]:
        design, errors = self.model.design, self._errors()
        lines = {f"fitted by {self.model.estimator}": design.exog @ self.params}
        lines.setdefault("fitted by OLS", design.endog - errors)
        return lines, errors

    def _first_forecaster(self) -> Forecaster:
        regression = self.model._averaged
        if regression.kind != "dynamic":
            return AveragedForecaster.of(regression, self.params[regression.stochastic])
        fit = (
            regression.lagged
            if self.model.estimator == "GLS"
            else regression.sharing(d=0.0).lagged
        )
        return LaggedForecaster.of(fit, own_lags(self.model.design, regression))

    @cached_property
    def _draws(self) -> Draws:
        regression = self.model._averaged
        if regression.kind == "dynamic":
            return lagged_draws(
                regression.lagged, own_lags(self.model.design, regression)
            )
        return draws_of(regression.evidence)

    def _dynamics_notes(self) -> tuple[str, ...]:
        return ()

    def _forecast_notes(self) -> tuple[str, ...]:
        return (_WILD_END,) * getattr(self._forecaster, "ends_wildly", False)

    def _refitted(self, sample: object) -> FracResultsWrapper:
        return self.model._from_design(sample).fit(**self._fitted)

    def _to_state(self) -> State:
        memory, verdict = self._shown
        return super()._to_state() | {
            "estimates": pack(self._estimates),
            "memory": pack(memory),
            "verdict": pack(verdict),
            "fitted": self._fitted,
            # A result of 0.1.0 has no verdict, so no words are kept for one.
            "kind": self.kind if verdict else None,
        }

    @classmethod
    def restored(cls, model: object, state: State) -> FracRegressionResults:
        """The results with these saved figures."""
        estimates, memory = unpack(Estimates, state["estimates"]), state["memory"]
        results = cls(model, lambda: estimates, None, state.get("fitted", {}))
        orders = tuple(
            unpack(OrderDistribution, each) for each in memory.get("distributions", ())
        )
        verdict = state.get("verdict") and unpack(Verdict, state["verdict"])
        shown = unpack(MemoryEstimate, memory, distributions=orders), verdict
        results.__dict__.update(_estimates=estimates, _shown=shown)
        if kind := state.get("kind"):
            results.kind = kind
        return results

    def _wrapped(self) -> FracResultsWrapper:
        return FracResultsWrapper(self)


class FracResultsWrapper(RegressionResultsWrapper):
    """Puts the labels of the data on a `FracRegressionResults`."""

    _results: FracRegressionResults
    load = staticmethod(load)

    def cov_params(self, *args: object, **options: object) -> Labelled:
        """The covariance of the coefficients, which allows for long memory."""
        covariance = self._results.cov_params(*args, **options)
        return (
            covariance
            if args or options
            else self.model.data.wrap_output(covariance, "cov")
        )

    def conf_int(self, alpha: float = 0.05, cols: None = None) -> Labelled:
        """Confidence intervals, labelled by the parameters."""
        return self.model.data.wrap_output(
            self._results.conf_int(alpha, cols), "columns"
        )

    def save(self, fname: File, remove_data: bool = False) -> None:
        """Write the data and the estimates to a file that later releases can open."""
        self._results.save(fname, remove_data)

    def __reduce__(self) -> tuple[object, ...]:
        return reduce(self._results)

    def __repr__(self) -> str:
        return repr(self._results)
