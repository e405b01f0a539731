"""Forecasts, the regression line's band, and how shocks fade, for any result."""

from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.dynamics.forecasts import Estimate, Paths
from fracreg.dynamics.responses import Draws
from fracreg.inputs import Design, check_alpha, check_count
from fracreg.inputs.future import Future
from fracreg.report.results.forecast import Forecast, Prediction
from fracreg.report.results.half_life import HalfLife

MAX_LAGS = 20_000


class Forecasts:
    """The methods of a result that look ahead. A subclass supplies the model."""

    model: Any

    @property
    def _draws(self) -> Draws:
        """Equally likely dynamics of the errors."""
        raise NotImplementedError

    def _line(self) -> tuple[Floats, Floats, float]:
        """The coefficients, their covariance and its degrees of freedom."""
        raise NotImplementedError

    def _dynamics_notes(self) -> tuple[str, ...]:
        """Which model of the errors is behind forecasts and responses."""
        raise NotImplementedError

    def forecast(self, steps: int = 1, exog: Any = None) -> Any:
        """Forecast the rows that follow the sample, carrying the errors' memory on.

        Parameters
        ----------
        steps : int
            How many rows.
        exog : DataFrame or array_like, optional
            The future values of the stochastic regressors, a row a step. Trends,
            breaks and seasons go on by themselves.

        Returns
        -------
        Series or ndarray
            On the dates that follow the sample.

        See Also
        --------
        get_forecast : The same, with intervals and a fan chart.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("WTI ~ Brent", oil[:-3]).fit()
        >>> res.forecast(3, oil[-3:]).index.equals(oil.index[-3:])
        True
        """
        return self.get_forecast(steps, exog).predicted_mean

    def get_forecast(self, steps: int = 1, exog: Any = None) -> Forecast:
        """Forecasts with their intervals."""
        raise NotImplementedError

    def _dated(self, distribution: Paths, future: Future, *notes: str) -> Forecast:
        design: Design = self.model.design
        if not all(design.deterministic):
            notes += ("The regressors' future values are taken as known.",)
        return Forecast(
            distribution=distribution,
            name=design.endog_name,
            past=pd.Series(design.endog, future.before, name=design.endog_name),
            row_labels=future.index,
            labelled=design.labelled,
            notes=(*self._dynamics_notes(), *future.notes, *notes),
        )

    def get_prediction(self, exog: Any = None, transform: bool = True) -> Prediction:
        """The regression line with its band; it does not forecast the errors.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The rows, as ``predict`` takes them; by default the sample.
        transform : bool
            If False, ``exog`` already has one column for each coefficient.

        Returns
        -------
        Prediction
            With ``predicted_mean``, ``se_mean``, ``conf_int`` and ``summary_frame``.

        Notes
        -----
        At a row x the line is b'x, and its variance is x' cov(b) x. An interval for
        a new observation depends on its date, and comes from `get_forecast`.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("WTI ~ Brent", oil).fit()
        >>> res.get_prediction({"Brent": [60, 80]}).conf_int().shape
        (2, 2)
        """
        design: Design = self.model.design
        if exog is None:
            rows, index = design.exog, design.index if design.labelled else None
        else:
            rows, index = design.new_exog(exog, transform=transform)
        coefficients, covariance, dof = self._line()
        variances = np.maximum(((rows @ covariance) * rows).sum(axis=-1), 0)
        return Prediction(
            distribution=Estimate(rows @ coefficients, np.sqrt(variances), dof),
            name=design.endog_name,
            row_labels=pd.RangeIndex(len(rows)) if index is None else index,
            labelled=index is not None,
            notes=("The band is for the line, not for new observations.",),
        )

    def impulse_responses(self, steps: int = 1, *, alpha: float = 0.05) -> pd.DataFrame:
        """What is left of a unit shock to the errors after 0, 1, ..., ``steps`` rows.

        Parameters
        ----------
        steps : int
            The last lag.
        alpha : float
            One minus the coverage of the band at each lag.

        Returns
        -------
        DataFrame
            The columns ``response``, ``lower`` and ``upper``, with a row a lag.

        Notes
        -----
        The responses are the coefficients of theta(L) / (phi(L) (1 - L)^d). In the
        long run they fall like lag^(d - 1).

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("WTI ~ Brent", oil).fit()
        >>> res.impulse_responses(24).loc[0].tolist()
        [1.0, 1.0, 1.0]
        """
        steps, alpha = check_count("steps", steps, 0, MAX_LAGS), check_alpha(alpha)
        return pd.DataFrame(
            self._draws.responses(steps, alpha).T,
            pd.RangeIndex(steps + 1, name="lag"),
            ["response", "lower", "upper"],
        )

    def half_life(self) -> HalfLife:
        """The rows until a shock to the errors stays under half its size.

        Returns
        -------
        HalfLife
            With ``estimate`` and ``conf_int``. The upper end is infinite where the
            data allow that a shock never fades so far.

        Notes
        -----
        It is the first lag from which `impulse_responses` stay under 1/2 in absolute
        value. Under long memory the second half takes far longer than the first.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> life = fracreg.gls("WTI ~ Brent", oil).fit().half_life()
        >>> bool(life.conf_int()[0] <= life.estimate)
        True
        """
        return HalfLife(
            estimate=self._draws.half_life,
            _interval=self._draws.half_life_interval,
            name=self.model.design.endog_name,
            notes=self._dynamics_notes(),
        )
