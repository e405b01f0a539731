"""The forecasts of a regression's results, from the averaged model."""

from functools import cached_property
from typing import Any

from fracreg._typing import Floats
from fracreg.dynamics.averaged import AveragedForecaster, draws_of
from fracreg.dynamics.responses import Draws
from fracreg.inputs.future import read_future
from fracreg.models.forecasts import Forecasts
from fracreg.models.regression.inherited import InheritedResults
from fracreg.report.results.forecast import Forecast

_WILD_END = (
    "One of the last rows is far from what the others predict. The forecast gives "
    "equal weight to an outlier and to a shock that lasts."
)


class ForecastResults(Forecasts, InheritedResults):
    """The part of a regression's result that looks ahead."""

    @cached_property
    def _forecaster(self) -> AveragedForecaster:
        regression = self.model._averaged
        slopes = self._estimates.params[regression.stochastic]
        return AveragedForecaster.of(regression, slopes)

    @cached_property
    def _draws(self) -> Draws:
        return draws_of(self.model._averaged.errors)

    def _line(self) -> tuple[Floats, Floats, float]:
        fit = self._estimates
        return fit.params, fit.covariance, fit.dof

    def _dynamics_notes(self) -> tuple[str, ...]:
        return ("Averaged over the order d and the short-run dynamics.",)

    def get_forecast(self, steps: int = 1, exog: Any = None) -> Forecast:
        """Forecasts with their intervals, from the averaged model.

        The intervals allow for the shocks to come, at their size at the end of the
        sample, and for the uncertainty of d, the short run and the coefficients. They
        take ``exog`` as known, and do not allow for outliers to come.

        Parameters
        ----------
        steps : int
            How many rows.
        exog : DataFrame or array_like, optional
            The future values of the stochastic regressors, a row a step. Trends,
            breaks and seasons go on by themselves.

        Returns
        -------
        Forecast
            With ``predicted_mean``, ``se_mean``, ``conf_int``, ``summary_frame``
            and ``plot``.

        Notes
        -----
        Under one model of the errors u, with covariance V in the sample and C
        between the sample and the future, the forecast is b'x + C' inverse(V) u. The
        slopes of stochastic regressors are those of the table; each model estimates
        the other coefficients anew. The answer is the mixture over equally likely
        models, so an interval may be lopsided.

        References
        ----------
        Koop, G., Ley, E., Osiewalski, J. and Steel, M. F. J. (1997). Bayesian analysis
        of long memory and persistence using ARFIMA models. Journal of Econometrics
        76, 149-169.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.gls("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> res.get_forecast(2, {"Brent": [60, 65]}).summary_frame().shape
        (2, 4)
        """
        future, forecaster = (
            read_future(self.model.design, steps, exog),
            self._forecaster,
        )
        notes = [_WILD_END] if forecaster.ends_wildly else []
        return self._dated(forecaster.ahead(future.exog.T), future, *notes)
