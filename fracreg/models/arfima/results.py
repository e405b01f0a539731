"""The results of a regression with ARFIMA errors."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, special

from fracreg._typing import Floats, Labelled, State
from fracreg.coefficients.restrictions import ALTERNATIVES, judge
from fracreg.coefficients.student import Student
from fracreg.dynamics.arfima import lm as arfima_lm
from fracreg.dynamics.arfima.diagnostics import missed_seasons
from fracreg.dynamics.arfima.fit import ArfimaFit
from fracreg.dynamics.arfima.forecasts import ArfimaForecaster
from fracreg.dynamics.arfima.posterior import draw_dynamics
from fracreg.dynamics.arfima.process import Order, Process
from fracreg.dynamics.responses import Draws
from fracreg.exceptions import DataError
from fracreg.inputs import check_choice, read_restriction
from fracreg.models.estimates import Estimates
from fracreg.models.results import Hypothesis, Results
from fracreg.models.statsmodels_tools import NotLeastSquares
from fracreg.models.storage.files import recomputed, recomputing
from fracreg.models.storage.records import pack
from fracreg.models.wording import in_words, labelled, raise_warnings, static_warnings
from fracreg.report import Column, HypothesisTest

_EXOGENOUS = "The regressors are taken as strictly exogenous; gls does not need that."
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


class FracARFIMAResults(NotLeastSquares, Results):
    """A regression with ARFIMA errors at the maximum of its exact likelihood.

    Attributes
    ----------
    params, bse, tvalues, pvalues : Series or ndarray
        The regression's coefficients, then ``d``, ``ar.L1`` ..., ``ma.L1`` ... and
        ``sigma2``. What is fixed, on a bound or lost to differencing has no
        standard error. The interval, statistic and p-value of d follow the restricted
        likelihood around every maximum, so they allow for the choice of the orders
        and of the difference; its standard error does not.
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

    _title = "Regression with ARFIMA Errors"

    def __init__(self, model: Any, fit: ArfimaFit, *, centred: bool) -> None:
        self.model, self._fit, self._is_centred = model, fit, centred
        # What turns the fit's coefficients into those of the user's regressors.
        self._turn = model.design.centring[1] if centred else np.eye(len(fit.x))
        self.d, self.order = fit.process.d, fit.process.order
        self.difference, self.nobs = fit.difference, fit.nobs
        self.llf, self.aic, self.bic = fit.llf, fit.aic, fit.bic
        self.param_names = [*model.exog_names, *error_names(self.order)]
        self._name_parameters()

    def _by_row(self, values: Floats) -> Labelled:
        design = self.model.design
        if not design.labelled:
            return values
        return pd.Series(values, design.index[self.difference :])

    @cached_property
    def _estimates(self) -> Estimates:  # type: ignore[override]
        fit, design = self._fit, self.model.design
        turn = linalg.block_diag(self._turn, np.eye(len(fit.params) - len(fit.x)))
        found = Student(
            fit.params, np.nan_to_num(fit.cov, posinf=0), np.inf
        ).transformed(turn)
        regular = np.outer(fit.regular, fit.regular) & np.isfinite(fit.cov)
        return Estimates.of(
            Student(
                found.params,
                np.where(regular, found.covariance, np.nan),
                np.inf,
                found.root,
            ),
            method="exact likelihood",
            order=self.d,
            notes=(*fit.notes, *missed_seasons(fit.resid, design.periods)),
            warnings=(*static_warnings(design), *fit.warnings),
        )

    @property
    def pvalues(self) -> Labelled:
        """Against zero, from the normal law; that of d agrees with `conf_int`."""
        given, chances = self._fit.specification, self._estimates.pvalues.copy()
        chances[len(self._turn)] = np.nan
        if given.d is None and given.min_d < 0:
            beyond = np.mean(self._draws.orders * np.sign(self.d) <= 0)
            chances[len(self._turn)] = min(2 * beyond, 1)
        return self._by_parameter(chances)

    @property
    def tvalues(self) -> Labelled:
        """Estimates over standard errors; for d, its p-value's normal score."""
        scores, at = np.array(self.params / self.bse), len(self._turn)
        if pvalue := np.asarray(self.pvalues)[at]:
            scores[at] = -np.sign(self.d) * special.ndtri(pvalue / 2)
        return self._by_parameter(scores)

    def conf_int(self, alpha: float = 0.05, cols: None = None) -> Labelled:  # noqa: D102 (inherited)
        ends = np.array(super().conf_int(alpha, cols))
        if self._fit.specification.d is None:
            ends[len(self._turn)] = self._draws.d_interval(alpha)
        return self._by_parameter(ends)

    @property
    def resid(self) -> Labelled:
        """The errors of predicting each row from those before it."""
        return self._by_row(self._fit.resid.copy())

    @property
    def fittedvalues(self) -> Labelled:
        """The prediction of each row from those before it."""
        return self._by_row(self.model.endog[self.difference :] - self._fit.resid)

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

    def _centred(self, exog: Floats) -> Floats:
        return super()._centred(exog) if self._is_centred else exog.T

    def _first_forecaster(self) -> ArfimaForecaster:
        return ArfimaForecaster.of(self._fit)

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

    @recomputing
    def lm_test(
        self,
        R: Hypothesis,
        r: ArrayLike | None = None,
        *,
        alternative: str = "two-sided",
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
        test = arfima_lm.lm_test(self._fit, R @ self._turn, r)
        raise_warnings([*design.warnings, *test.warnings])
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
            *in_words(R, r, design.exog_names, alternative),
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog) - test.difference),
                "Filter": _described(test.process),
            },
            notes=[
                *design.warnings,
                *design.notes,
                *[_EXOGENOUS] * bool(design.stochastic.any()),
            ],
        )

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

    def _facts(self, alpha: float) -> dict[str, str]:
        given = self._fit.specification
        return {
            "Model": _described(self._fit.process),
            "Orders": "given" if given.order else f"by BIC, to {given.orders[-1]}",
            "Fitted to": "differences" if self.difference else "levels",
            "Time": self.model.design.time,
            "Method": "exact likelihood",
            "Log Likelihood": f"{self.llf:.3f}",
            "AIC": f"{self.aic:.3f}",
            "BIC": f"{self.bic:.3f}",
        }

    def _summary_notes(self) -> list[str]:
        given = self._fit.specification
        return [
            *self.notes,
            *self._trend_advice(),
            *[_EXOGENOUS] * bool(self.model.design.stochastic.any()),
            *[self._fit.reason] * (given.difference is None),
            *recomputed(self, "the interval and p-value of d were") * (given.d is None),
        ]

    def _comparison_column(self) -> Column:
        at = len(self._turn)
        shown = [i for i in range(len(self.param_names) - 1) if i != at]
        changes = ["The likelihood is that of the differences."] * self.difference
        return self._column(
            shown,
            estimator=_described(self._fit.process),
            d_bse=float(np.asarray(self.bse)[at]),
            statistics={"Log Likelihood": self.llf, "BIC": self.bic},
            notes=[*self.notes, *self._trend_advice(), *changes],
        )

    def _to_state(self) -> State:
        return super()._to_state() | {
            "fit": pack(self._fit, "y", "x"),
            "centred": self._is_centred,
        }
