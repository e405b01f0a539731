"""The results of a regression with ARFIMA errors."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import ALTERNATIVES, judge
from fracreg.dynamics.arfima import lm as arfima_lm
from fracreg.dynamics.arfima.diagnostics import missed_seasons
from fracreg.dynamics.arfima.fit import ArfimaFit
from fracreg.dynamics.arfima.forecasts import ArfimaForecaster
from fracreg.dynamics.arfima.posterior import draw_dynamics
from fracreg.dynamics.arfima.process import Order, Process
from fracreg.dynamics.responses import Draws
from fracreg.exceptions import DataError
from fracreg.inputs import (
    check_alpha,
    check_choice,
    describe_restriction,
    read_restriction,
)
from fracreg.inputs.future import read_future
from fracreg.models.arfima.keys import pack_fit
from fracreg.models.forecasts import Forecasts
from fracreg.models.statsmodels_tools import NotLeastSquares
from fracreg.models.storage.files import Saveable
from fracreg.models.storage.registry import State
from fracreg.models.wording import RELATIONS, labelled, raise_warnings, unique
from fracreg.report import Column, HypothesisTest, Table, regression_summary
from fracreg.report.results.forecast import Forecast

_BORROWED = (
    "Under the null the errors would have to imitate a drift, with d near 1.5. So the "
    "filter is that of the fit."
)


def error_names(order: Order) -> list[str]:
    """The names of the parameters that follow the regression's."""
    ar, ma = (
        [f"{kind}.L{lag + 1}" for lag in range(count)]
        for kind, count in zip(("ar", "ma"), order, strict=True)
    )
    return ["d", *ar, *ma, "sigma2"]


def _described(process: Process) -> str:
    return "ARFIMA({}, d, {})".format(*process.order)


class FracARFIMAResults(Saveable, Forecasts, NotLeastSquares):
    """A regression with ARFIMA errors at the maximum of its exact likelihood.

    Attributes
    ----------
    params, bse, tvalues, pvalues : Series or ndarray
        The regression's coefficients, then ``d``, ``ar.L1`` ..., ``ma.L1`` ... and
        ``sigma2``. What is fixed, on a bound or lost to differencing has no
        standard error.
    d : float
        The order of the errors in levels, whatever the difference.
    order : (int, int)
        The AR and MA orders.
    difference : int
        1 if the likelihood is that of the differences, else 0.
    llf, aic, bic : float
        Comparable only between fits with the same ``difference``.
    nobs : int
        The rows in the likelihood: one fewer after differencing.
    order_table : DataFrame
        The best fit of each pair of orders that was tried.
    resid, fittedvalues : Series or ndarray
        Each row's error of prediction from the rows before it, and that prediction,
        as in statsmodels' ``ARIMA``.
    notes : tuple of str
        Caveats, among them the text of every warning.

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> res = fracreg.arfima("WTI ~ Brent", oil, order=(1, 0)).fit()
    >>> res.order, res.conf_int().shape
    ((1, 0), (5, 2))
    """

    def __init__(self, model: Any, fit: ArfimaFit) -> None:
        self.model, self._fit = model, fit
        self.d, self.order = fit.process.d, fit.process.order
        self.difference, self.nobs = fit.difference, fit.nobs
        self.llf, self.aic, self.bic = fit.llf, fit.aic, fit.bic
        self.param_names = [*model.exog_names, *error_names(self.order)]

    def _by_parameter(self, values: Floats) -> Any:
        if not self.model.design.labelled:
            return values
        kind = pd.Series if values.ndim == 1 else pd.DataFrame
        return kind(values, self.param_names)

    def _by_row(self, values: Floats) -> Any:
        design = self.model.design
        if not design.labelled:
            return values
        return pd.Series(values, design.index[self.difference :])

    @property
    def params(self) -> Any:
        """The estimates."""
        return self._by_parameter(self._fit.params)

    @property
    def bse(self) -> Any:
        """Standard errors, from the curvature of the likelihood."""
        return self._by_parameter(self._fit.bse)

    @property
    def tvalues(self) -> Any:
        """The estimates over their standard errors."""
        return self.params / self.bse

    @property
    def pvalues(self) -> Any:
        """Against zero, from the normal law; that of d agrees with `conf_int`."""
        fit, chances = self._fit, self._normal_pvalues()
        chances[len(fit.x)] = np.nan
        if fit.specification.d is None and fit.specification.min_d < 0:
            beyond = np.mean(self._draws.orders * np.sign(self.d) <= 0)
            chances[len(fit.x)] = min(2 * beyond, 1)
        return self._by_parameter(chances)

    def _normal_pvalues(self) -> Floats:
        return np.asarray(2 * special.ndtr(-np.abs(self._fit.params / self._fit.bse)))

    def conf_int(self, alpha: float = 0.05) -> Any:
        """Confidence intervals: normal ones, but for that of d.

        The interval for d follows the restricted likelihood around every maximum
        found. So it allows for the choice of the orders and of the difference, which
        the standard error of d does not.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper ends, a row a parameter.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.arfima("WTI ~ 1", oil, order=(0, 0)).fit()
        >>> lower, upper = res.conf_int().loc["d"]
        >>> bool(lower < res.d < upper)
        True
        """
        fit, reach = self._fit, -special.ndtri(check_alpha(alpha) / 2)
        ends = fit.params[:, None] + np.outer(fit.bse, [-reach, reach])
        if fit.specification.d is None:
            ends[len(fit.x)] = self._draws.d_interval(alpha)
        return self._by_parameter(ends)

    def cov_params(self) -> Any:
        """The covariance of `params`; NaN where there is no standard error."""
        regular = self._fit.regular
        cov = np.where(np.outer(regular, regular), self._fit.cov, np.nan)
        if not self.model.design.labelled:
            return cov
        return pd.DataFrame(cov, self.param_names, self.param_names)

    @property
    def resid(self) -> Any:
        """The errors of predicting each row from those before it."""
        return self._by_row(self._fit.resid.copy())

    @property
    def fittedvalues(self) -> Any:
        """The prediction of each row from those before it."""
        return self._by_row(self._fit.y[self.difference :] - self._fit.resid)

    @property
    def order_table(self) -> pd.DataFrame:
        """A row for each (p, q) tried: ``d``, ``llf``, ``aic`` and ``bic``."""
        table = self._fit.table
        return pd.DataFrame(
            [[row.process.d, row.llf, row.aic, row.bic] for row in table],
            pd.MultiIndex.from_tuples(
                [r.process.order for r in table], names=list("pq")
            ),
            ["d", "llf", "aic", "bic"],
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats, among them the text of every warning."""
        design, fit = self.model.design, self._fit
        seasons = missed_seasons(fit.resid, design.periods)
        return unique(
            [*design.warnings, *fit.warnings, *design.notes, *fit.notes, *seasons]
        )

    def predict(self, exog: Any = None, transform: bool = True) -> Any:
        """The regression line at new rows; `forecast` adds the errors' memory.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The new rows; by default the sample.
        transform : bool
            If False, ``exog`` already has one column for each coefficient.

        Returns
        -------
        Series or ndarray

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.arfima("WTI ~ Brent", oil, order=(1, 0)).fit()
        >>> len(res.predict({"Brent": [60, 80]}))
        2
        """
        return self.get_prediction(exog, transform).predicted_mean

    def get_forecast(
        self, steps: int = 1, exog: Any = None, *, known_params: bool = False
    ) -> Forecast:
        """Forecasts with their intervals.

        Parameters
        ----------
        steps : int
            How many rows.
        exog : DataFrame or array_like, optional
            The future values of the stochastic regressors, a row a step.
        known_params : bool
            Take the estimates as known, as statsmodels and R do. By default their
            error widens the intervals, by the delta method.

        Returns
        -------
        Forecast
            With ``predicted_mean``, ``se_mean``, ``conf_int``, ``summary_frame``
            and ``plot``.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.arfima("WTI ~ 1", oil, order=(0, 0)).fit()
        >>> narrow = res.get_forecast(12, known_params=True).se_mean
        >>> bool((narrow < res.get_forecast(12).se_mean).all())
        True
        """
        check_choice("known_params", known_params, (False, True))
        future = read_future(self.model.design, steps, exog)
        ahead = self._forecaster.ahead(future.exog.T, known_params=known_params)
        return self._dated(ahead, future)

    @cached_property
    def _forecaster(self) -> ArfimaForecaster:
        return ArfimaForecaster.of(self._fit)

    def _line(self) -> tuple[Floats, Floats, float]:
        fit, size = self._fit, len(self._fit.x)
        return fit.coefficients, fit.cov[:size, :size], np.inf

    @cached_property
    def _draws(self) -> Draws:
        return draw_dynamics(self._fit)

    def _dynamics_notes(self) -> tuple[str, ...]:
        fit = self._fit
        model = f"The errors are {_described(fit.process)}, with d = {self.d:.3f}."
        return (
            model,
            *fit.warnings,
            *missed_seasons(fit.resid, self.model.design.periods),
        )

    def lm_test(
        self, R: Any, r: Any = None, *, alternative: str = "two-sided"
    ) -> HypothesisTest:
        """Test restrictions on the regression's coefficients.

        This is the test of Christensen, Kruse and Sibbertsen with a short-run filter.
        The filter is estimated under the null, so the test keeps its size for a trend
        or a break, where the table's z test rejects too often.

        Parameters
        ----------
        R : array_like or str
            The matrix of R b = r, with a column for each regressor; or text such as
            ``"trend = 0"``.
        r : array_like, optional
            The right side for a matrix; zero by default.
        alternative : {"two-sided", "larger", "smaller"}
            The side on which R b differs from r; one-sided for one restriction only.

        Returns
        -------
        HypothesisTest
            With ``df``, the number of restrictions, and the filter's ``d``.

        Notes
        -----
        With S0 and S1 the sums of squares of the filtered regression, with and
        without the restrictions, LM = n (S0 - S1) / S0 is referred to chi-squared.
        The paper starts its filter from zeros; here it is the exact one of the
        likelihood. Whatever the fit chose is chosen anew under the null. If the
        errors there have to imitate a drift, with d near 3/2, the fit's filter is used.

        References
        ----------
        Christensen, B. J., Kruse, R. and Sibbertsen, P. (2013). A unified framework
        for testing in the linear regression model under unknown order of fractional
        integration.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.arfima("WTI ~ 1", oil, trend="ct", order=(0, 0)).fit()
        >>> res.lm_test("trend = 0").pvalue > 0.05
        True
        """
        design = self.model.design
        check_choice("alternative", alternative, ALTERNATIVES)
        try:
            R, r = read_restriction(R, r, design.exog_names)
        except DataError as error:
            raise DataError(
                f"{error} For d and the ARMA terms, see conf_int() and order_table."
            ) from None
        if alternative != "two-sided" and len(r) > 1:
            raise ValueError(f"A one-sided test takes one restriction, not {len(r)}.")
        test = arfima_lm.lm_test(self._fit, R, r)
        raise_warnings([*design.warnings, *test.warnings])
        sides = describe_restriction(R, r, design.exog_names)
        return labelled(
            judge(
                test.statistic,
                test.gap,
                alternative,
                d=test.process.d,
                warnings=test.warnings,
                notes=(_BORROWED,) if test.borrowed else (),
            ),
            "LM test of restrictions with an ARFIMA filter",
            " and ".join(f"{left} = {right}" for left, right in sides),
            " or ".join(
                f"{left} {RELATIONS[alternative]} {right}" for left, right in sides
            ),
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog) - test.difference),
                "Filter": _described(test.process),
            },
            notes=[*design.warnings, *design.notes, *self._exogeneity()],
        )

    def _exogeneity(self) -> list[str]:
        if all(self.model.design.deterministic):
            return []
        return [
            "The regressors are taken as strictly exogenous; gls does not need that."
        ]

    def _trend_advice(self) -> list[str]:
        design = self.model.design
        # A season changes often; a trend or a break moves slowly.
        slow = np.diff(design.exog, axis=0).var(axis=0) < 0.05 * design.exog.var(axis=0)
        at = np.flatnonzero(slow & np.array(design.deterministic))
        if self._fit.specification.d is not None or not len(at):
            return []
        return [
            "The z test of a trend or a break rejects too often. Use "
            f'lm_test("{design.exog_names[at[0]]} = 0").'
        ]

    def summary(self, alpha: float = 0.05) -> Table:
        """The table of estimates, with what was chosen and the caveats.

        Parameters
        ----------
        alpha : float
            One minus the coverage of the intervals.

        Returns
        -------
        Table
            It prints as text, and has ``as_text``, ``as_latex``, ``as_html``,
            ``as_markdown`` and ``as_csv``.

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.arfima("WTI ~ 1", oil, order=(0, 0)).fit()
        >>> "The differences are fitted" in res.summary().as_text()
        True
        """
        design, fit = self.model.design, self._fit
        given = fit.specification
        facts = {
            "Dep. Variable": design.endog_name,
            "Model": _described(fit.process),
            "Orders": "given" if given.order else f"by BIC, to {given.orders[-1]}",
            "Fitted to": "differences" if self.difference else "levels",
            "Time": design.time,
            "Sample": " to ".join(design.span),
            "Method": "exact likelihood",
            "No. Observations": str(self.nobs),
            "Log Likelihood": f"{self.llf:.3f}",
            "AIC": f"{self.aic:.3f}",
            "BIC": f"{self.bic:.3f}",
        }
        notes = [*self.notes, *self._trend_advice(), *self._exogeneity()]
        if given.difference is None:
            notes.append(fit.reason)
        if given.d is None:
            notes.append(
                "The interval and p-value of d allow for every maximum found and for "
                "the fitted coefficients. Its standard error does not."
            )
        return regression_summary(
            title="Regression with ARFIMA Errors",
            facts=list(facts.items()),
            names=self.param_names,
            params=self.params,
            bse=self.bse,
            tvalues=self.tvalues,
            pvalues=self.pvalues,
            conf_int=self.conf_int(alpha),
            alpha=alpha,
            notes=notes,
            statistic="z",
        )

    def _comparison_column(self) -> Column:
        fit, at = self._fit, len(self._fit.x)
        shown = [i for i in range(len(fit.params) - 1) if i != at]
        notes = [*self.notes, *self._trend_advice()]
        if self.difference:
            notes.append("The likelihood is that of the differences.")
        return Column(
            estimator=_described(fit.process),
            dependent=self.model.endog_names,
            nobs=self.nobs,
            terms=[self.param_names[i] for i in shown],
            params=fit.params[shown],
            bse=fit.bse[shown],
            pvalues=self._normal_pvalues()[shown],
            d=self.d,
            d_bse=float(fit.bse[at]),
            statistics={"Log Likelihood": self.llf, "BIC": self.bic},
            notes=notes,
        )

    def _to_state(self) -> State:
        return {"design": self.model.design.to_state(), "fit": pack_fit(self._fit)}
