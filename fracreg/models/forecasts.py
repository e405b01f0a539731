"""What every result says of other rows: forecasts, its line, and how shocks fade."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats, Labelled, State
from fracreg.dynamics.forecasts import Estimate, Exponential, Paths
from fracreg.dynamics.responses import Draws
from fracreg.inputs import check_alpha, check_choice, check_count
from fracreg.inputs.future import Future, read_future
from fracreg.inputs.new_rows import extended, logarithm_of
from fracreg.models.estimates import Estimates
from fracreg.models.storage.files import Saveable, recomputing
from fracreg.report.results.forecast import Forecast, Prediction
from fracreg.report.results.half_life import HalfLife

MAX_LAGS, _FLAG = 20_000, (False, True)


class Forecaster(Protocol):
    """A fitted model at some row. It sees the regressors in rows, centred."""

    def after(self, y: Floats, x: Floats) -> Forecaster:
        """The same estimates, once these rows are seen too."""

    def ahead(self, future: Floats) -> Paths:
        """The distribution of the next rows."""


class Forecasts(Saveable):
    """The methods that look past the sample. A family supplies a forecaster and draws.

    ``_sample`` holds the rows of the fit, and ``_seen`` those with any appended.
    """

    nobs: float
    _estimates: Estimates
    _appended: Any = None

    @property
    def _sample(self) -> Any:
        return self.model.design

    @property
    def _seen(self) -> Any:
        return self._appended or self._sample

    @property
    def _draws(self) -> Draws:
        """Equally likely dynamics of the errors."""
        raise NotImplementedError

    def _first_forecaster(self) -> Forecaster:
        """The forecaster at the end of the sample."""
        raise NotImplementedError

    def _dynamics_notes(self) -> tuple[str, ...]:
        """Which model of the errors is behind forecasts and responses."""
        return self._estimates.warnings

    def _forecast_notes(self) -> tuple[str, ...]:
        return self._dynamics_notes()

    def _centred(self, exog: Floats) -> Floats:
        return np.asarray((exog - self._sample.centring[0]).T)

    def _advanced(self, forecaster: Forecaster, start: int) -> Forecaster:
        """The forecaster once it has seen the rows from ``start`` on."""
        y, exog = self._seen.endog[start:], self._seen.exog[start:]
        return forecaster.after(y, self._centred(exog))

    @cached_property
    def _forecaster(self) -> Forecaster:
        first, start = self._first_forecaster(), len(self._sample.index)
        return self._advanced(first, start) if self._appended else first

    def _ahead(
        self, steps: int, exog: Data
    ) -> tuple[dict[Hashable, Paths], Future, Floats]:
        """The paths of each series, their rows, and the series so far."""
        seen, future = self._seen, read_future(self._seen, steps, exog)
        if (seen.stochastic & ~np.isin(seen.exog_names, list(seen.own_lags))).any():
            taken = "The regressors' future values are taken as known."
            future = replace(future, notes=(*future.notes, taken))
        paths = self._forecaster.ahead(self._centred(future.exog))
        return {seen.endog_name: paths}, future, seen.endog[None]

    @recomputing
    def get_forecast(
        self,
        steps: int = 1,
        exog: Data = None,
        *,
        cumulative: bool = False,
        original_scale: bool = False,
        known_params: bool = False,
    ) -> Forecast:
        """Forecasts of the rows that follow, with intervals, a fan chart and paths.

        Parameters
        ----------
        steps : int
            How many rows.
        exog : DataFrame or array_like, optional
            The future values of the stochastic regressors, a row a step. Trends,
            breaks, seasons, lags and terms of the dates go on by themselves.
        cumulative : bool
            Forecast the sum from the first step to each.
        original_scale : bool
            Where the left side is a logarithm, such as ``np.log(y)``, forecast y.
        known_params : bool
            Take the coefficients as known, as statsmodels and R do. By default their
            error widens the intervals, but for an FCVAR.

        Returns
        -------
        Forecast
            With ``predicted_mean``, ``se_mean``, ``conf_int``, ``summary_frame``,
            ``simulate`` and ``plot``. That of a system is indexed by series.

        Notes
        -----
        Under one model of the errors u, with covariance V in the sample and C between
        the sample and the future, the forecast is b'x + C' inverse(V) u. A regression
        mixes equally likely models, so its intervals may be lopsided.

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
        check_choice("cumulative", cumulative, _FLAG)
        check_choice("original_scale", original_scale, _FLAG)
        inner = logarithm_of(self._sample) if original_scale else None
        paths, future, past = self._ahead(steps, exog)
        if check_choice("known_params", known_params, _FLAG):
            paths = {
                n: replace(p, gradient=p.gradient[:, :0]) for n, p in paths.items()
            }
        series: dict[Hashable, Paths | Exponential] = dict(paths)
        if inner:
            name, rate, offset = inner
            series = {name: Exponential(paths[self._sample.endog_name], rate, offset)}
            past = np.exp(rate * past) - offset
        notes = [*self._forecast_notes(), *future.notes]
        if cumulative:
            series, past = {n: s.cumulative() for n, s in series.items()}, past[:, :0]
            notes.append("Each row is the sum up to it.")
        return Forecast(
            series=series,
            past=pd.DataFrame(past.T, future.before[: past.shape[-1]]),
            row_labels=future.index,
            labelled=self._sample.labelled,
            notes=tuple(notes),
        )

    @recomputing
    def forecast(self, steps: int = 1, exog: Data = None) -> Labelled:
        """The means of `get_forecast`, on the dates that follow the sample.

        Parameters
        ----------
        steps, exog
            As there.

        Returns
        -------
        Series, DataFrame or ndarray

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("WTI ~ Brent", oil[:-3]).fit()
        >>> res.forecast(3, oil[-3:]).index.equals(oil.index[-3:])
        True
        """
        return self.get_forecast(steps, exog).predicted_mean

    def _extended(self, new_rows: Data) -> Any:
        return extended(self._seen, new_rows)

    def _refitted(self, sample: Any) -> Any:
        return self.model._from_design(sample, *self.model.settings).fit()

    def append(self, new_rows: Data, *, refit: bool = False) -> Any:
        """Results that have also seen the rows that follow; these stay as they are.

        Parameters
        ----------
        new_rows : DataFrame
            The next rows, with the columns that the model was fitted from, y among
            them. For a model of arrays, a table of y and then the regressors.
        refit : bool
            Estimate again on all rows. By default the estimates, the tests and
            ``resid`` stay those of the fit; forecasts and `spread` go on from the end
            of the new rows.

        Returns
        -------
        results

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("WTI ~ 1", oil[:-12]).fit().append(oil[-12:])
        >>> str(res.forecast().index[0].date())
        '2020-02-15'
        """
        seen = self._extended(new_rows)
        if check_choice("refit", refit, _FLAG):
            return self._refitted(seen)
        later = object.__new__(type(self))
        vars(later).update(vars(self), _appended=seen)
        later._carry_on(self)
        return later._wrapped()

    def _carry_on(self, earlier: Forecasts) -> None:
        self._forecaster = self._advanced(earlier._forecaster, len(earlier._seen.index))

    @property
    def _appended_notes(self) -> tuple[str, ...]:
        count = len(self._seen.index) - len(self._sample.index)
        note = f"{count} later row(s) were appended; the estimates do not use them."
        return (note,) * bool(count)

    def _to_state(self) -> State:
        return {
            "design": self._sample.to_state(),
            "appended": self._appended and self._appended.to_state(),
        }

    def _line(
        self, exog: Data, transform: bool, **dates: object
    ) -> tuple[Floats, pd.Index | None]:
        """The regressors of these rows, with zeros for the other parameters."""
        flag = isinstance(transform, bool | np.bool_)
        if dates or isinstance(exog, int | str) or not flag:
            raise TypeError(
                "predict gives the fitted line at the regressors in exog=, and takes "
                "no start or end. For the rows after the sample, use forecast(steps) "
                "or get_forecast(steps)."
            )
        design = self._seen
        rows, index = self._sample.exog, self._sample.index if design.labelled else None
        if exog is not None:
            rows, index = design.new_exog(exog, transform=transform)
        others = len(self._estimates.params) - rows.shape[1]
        return np.pad(rows, ((0, 0), (0, others))), index

    def predict(
        self, exog: Data = None, transform: bool = True, **dates: object
    ) -> Labelled:
        """The regression line at new rows; `forecast` adds the errors' memory.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The new rows; by default the sample. Trend and break columns follow the
            rows' dates or, without dates, go on from the end of the sample.
        transform : bool
            If False, ``exog`` already has one column for each coefficient.
        **dates
            ``start`` and ``end`` are refused, with the call to use.

        Returns
        -------
        Series or ndarray

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("WTI ~ Brent", oil[:-12], trend="ct").fit()
        >>> len(res.predict(oil[-12:]))
        12
        """
        rows, index = self._line(exog, transform, **dates)
        values = rows @ self._estimates.params
        return values if index is None else pd.Series(values, index)

    def plot_predict(self, *args: object, **options: object) -> None:
        """Not offered: ``get_forecast(steps).plot()`` draws a fan chart."""
        raise AttributeError(
            "plot_predict is not offered. Use get_forecast(steps).plot() instead."
        )

    def get_prediction(
        self, exog: Data = None, transform: bool = True, **dates: object
    ) -> Prediction:
        """The regression line with its band, x' cov(b) x, without the errors.

        Parameters
        ----------
        exog, transform, **dates
            As in `predict`.

        Returns
        -------
        Prediction
            With ``predicted_mean``, ``se_mean``, ``conf_int`` and ``summary_frame``.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.gls("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> res.get_prediction({"Brent": [60, 80]}).conf_int().shape
        (2, 2)
        """
        (rows, index), fit = self._line(exog, transform, **dates), self._estimates
        notes = ["The band is for the line, not for new observations."]
        if (np.isnan(np.diag(fit.covariance)) & rows.any(axis=0)).any():
            notes.append(
                "It takes the intercept as known, though differences say nothing of it."
            )
        bse = np.linalg.norm(rows @ fit.student.factor, axis=-1)
        line = Estimate(rows @ fit.params, bse, fit.dof)
        return Prediction(
            series={self._sample.endog_name: line},
            row_labels=pd.RangeIndex(len(rows)) if index is None else index,
            labelled=index is not None,
            notes=tuple(notes),
        )

    def _gaps(self, sample: Any) -> pd.Series | pd.DataFrame:
        line = sample.exog @ self._estimates.params[: len(sample.exog_names)]
        return pd.Series(sample.endog - line, sample.index, name="spread")

    def spread(self, new_rows: Data = None, *, standardize: bool = False) -> Labelled:
        """The gap from the fitted relation, centred on the sample of the fit.

        Parameters
        ----------
        new_rows : DataFrame, optional
            Rows that follow the sample, as for `append`; the gap is then theirs.
        standardize : bool
            Divide by the gap's standard deviation in the sample, for a z-score.

        Returns
        -------
        Series, DataFrame or ndarray
            A system has a column for each relation.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("WTI ~ Brent", oil[:-12]).fit()
        >>> len(res.spread(oil[-12:], standardize=True))
        12
        """
        own, gaps = self._gaps(self._sample), self._gaps(self._seen)
        if new_rows is not None:
            gaps = self._gaps(self._extended(new_rows)).iloc[len(gaps) :]
        unit = own.std() if check_choice("standardize", standardize, _FLAG) else 1
        gaps = (gaps - own.mean()) / unit
        return gaps if self._sample.labelled else gaps.to_numpy()

    @recomputing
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
            The columns ``response``, ``lower`` and ``upper``, with a row a lag. They
            are the coefficients of theta(L) / (phi(L) (1 - L)^d).

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.gls("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> res.impulse_responses(24).loc[0].tolist()
        [1.0, 1.0, 1.0]
        """
        steps, alpha = check_count("steps", steps, 0, MAX_LAGS), check_alpha(alpha)
        return pd.DataFrame(
            self._draws.responses(steps, alpha).T,
            pd.RangeIndex(steps + 1, name="lag"),
            ["response", "lower", "upper"],
        )

    @recomputing
    def half_life(self) -> HalfLife:
        """The first lag from which `impulse_responses` stay under half a shock's size.

        Returns
        -------
        HalfLife
            With ``estimate`` and ``conf_int``. The upper end is infinite where the
            data allow that a shock never fades so far. Under long memory the second
            half takes far longer than the first.

        Examples
        --------
        >>> import fracreg
        >>> life = fracreg.gls("WTI ~ 1", fracreg.datasets.crude()).fit().half_life()
        >>> bool(life.conf_int()[0] <= life.estimate)
        True
        """
        return HalfLife(
            estimate=self._draws.half_life,
            _interval=self._draws.half_life_interval,
            name=self._sample.endog_name,
            notes=self._dynamics_notes(),
            unit=self._sample.unit,
            longest=self._sample.length,
        )
