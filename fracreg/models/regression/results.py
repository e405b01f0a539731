"""The results of a regression, put together from the files of their methods."""

from typing import Any

from statsmodels.regression.linear_model import RegressionResultsWrapper

from fracreg.models.regression.break_test import BreakResults
from fracreg.models.regression.error_correction import ErrorCorrectionResults
from fracreg.models.regression.forecasts import ForecastResults
from fracreg.models.regression.lm_test import LMResults
from fracreg.models.regression.plot_diagnostics import PlotResults
from fracreg.models.regression.predict import PredictResults
from fracreg.models.regression.saved_keys import pack_estimates, pack_memory
from fracreg.models.regression.summary import SummaryResults
from fracreg.models.storage.files import File, Saveable, reduce
from fracreg.models.storage.registry import State


class FracRegressionResults(
    Saveable,
    SummaryResults,
    LMResults,
    BreakResults,
    ErrorCorrectionResults,
    ForecastResults,
    PredictResults,
    PlotResults,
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
    kind : {"trend", "long-run", "stationary"}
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

    def _to_state(self) -> State:
        return {
            "design": self.model.design.to_state(),
            "estimates": pack_estimates(self._estimates),
            "memory": pack_memory(self._shown_memory),
            # A result of 0.1.0 has no verdict, so no words are kept for one.
            "kind": self.kind if self._shown_memory.distributions else None,
        }

    def save(self, fname: File, remove_data: bool = False) -> None:  # noqa: D102 (inherited)
        FracResultsWrapper(self).save(fname, remove_data)

    def __reduce__(self) -> tuple[object, ...]:
        return reduce(self, wrapped=False)


class FracResultsWrapper(Saveable, RegressionResultsWrapper):
    """Puts the labels of the data on a `FracRegressionResults`."""

    _results: FracRegressionResults

    def cov_params(self, *args: Any, **options: Any) -> Any:
        """The covariance of the coefficients, which allows for long memory."""
        covariance = self._results.cov_params(*args, **options)
        return (
            covariance
            if args or options
            else self._results.model.data.wrap_output(covariance, "cov")
        )

    def conf_int(self, alpha: float = 0.05, cols: Any = None) -> Any:
        """Confidence intervals, labelled by the parameters."""
        return self._results.model.data.wrap_output(
            self._results.conf_int(alpha, cols), "columns"
        )

    def _to_state(self) -> State:
        return self._results._to_state()
