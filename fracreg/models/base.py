"""The models: statsmodels classes that hold a checked design."""

from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
import patsy
from statsmodels.regression.linear_model import RegressionModel

from fracreg._docstrings import sharing
from fracreg._typing import Floats
from fracreg.coefficients.calibrated import CalibratedFit
from fracreg.exceptions import DataError
from fracreg.inputs import Design, design_from_arrays, design_from_formula
from fracreg.kernels.linear import (
    biweight,
    biweight_errors,
    factor,
    mad,
    spans_constant,
)
from fracreg.models.coefficient_tests import calibrated_fit
from fracreg.models.estimates import Estimates, inverted_estimates, linear_estimates
from fracreg.models.inherited import SHORT_MEMORY, Withdrawn
from fracreg.models.results import FracRegressionResults, FracResultsWrapper
from fracreg.models.wording import raise_doubts

Model = TypeVar("Model", bound="FracModel")

SPEC = """trend : {"c", "ct", "ctt"}, optional
        Add a constant (if there is none), then ``trend`` (1, 2, ...), then
        ``trend_squared``. By default nothing is added.
    level_shift, trend_break : date or label, optional
        Add a column of that name that starts at this row.
    deterministic : list of str, optional
        The columns that are not random. By default they are detected.
    exogenous : bool
        Declare the stochastic regressors strictly exogenous. That gains power,
        and gives wrong p-values if it is not true.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "drop"}
        What a missing value inside the sample gets.
    subset : array_like, optional
        The rows to use, as in statsmodels."""
with_spec = sharing("{spec}", SPEC)


class FracModel(RegressionModel):
    """What the estimators share. ``design`` holds the checked data, in time order."""

    estimator: ClassVar[str]
    by_estimator: ClassVar[dict[str, type["FracModel"]]] = {}

    get_distribution = Withdrawn(SHORT_MEMORY, "fracreg.simulate")
    loglike, score, hessian, information = (
        Withdrawn(SHORT_MEMORY, "fit().lm_test()") for _ in range(4)
    )

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.by_estimator.setdefault(cls.estimator, cls)

    def __init__(self, endog: Any, exog: Any = None, **spec: Any) -> None:
        self._adopt(design_from_arrays(endog, exog, **spec))

    def _adopt(self, design: Design) -> None:
        self.design = design
        endog: Any = design.endog
        exog: Any = design.exog
        if design.labelled:
            endog = pd.Series(endog, design.index, name=design.endog_name, copy=False)
            exog = pd.DataFrame(exog, design.index, list(design.exog_names), copy=False)
        super().__init__(endog, exog, hasconst=spans_constant(design.exog.T))
        self.data.xnames, self.data.ynames = list(design.exog_names), design.endog_name
        self.rank = len(design.exog_names)
        if design.formula is not None:
            self.formula = design.formula

    @classmethod
    def _from_design(cls: type[Model], design: Design) -> Model:
        model = cls.__new__(cls)
        model._adopt(design)
        return model

    @classmethod
    def from_formula(
        cls: type[Model],
        formula: str,
        data: Any,
        subset: Any = None,
        *,
        eval_env: Any = 0,
        **spec: Any,
    ) -> Model:
        """Create the model from a patsy formula, which may use the caller's names.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(y) ~ x"``.
        data : DataFrame
            Or a Polars frame, or a dict of arrays.
        subset : array_like, optional
            The rows to use.
        eval_env : int or patsy.EvalEnvironment
            How many frames above the caller to look for names.
        **spec
            The keywords of the class.

        Returns
        -------
        model

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> fracreg.FracOLS.from_formula("WTI ~ Brent", oil).exog_names
        ['Intercept', 'Brent']
        """
        names = patsy.EvalEnvironment.capture(eval_env, reference=1)
        return cls._from_design(
            design_from_formula(formula, data, eval_env=names, subset=subset, **spec)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_design, (self.design,)

    def whiten(self, x: Floats) -> Floats:
        """Leave the data as they are: residuals and sums of squares refer to levels."""
        return x

    @cached_property
    def _calibrated(self) -> CalibratedFit:
        return calibrated_fit(self.design)

    def _estimate(self) -> Estimates:
        raise NotImplementedError

    def _results(self, estimates: Estimates) -> FracResultsWrapper:
        return FracResultsWrapper(FracRegressionResults(self, estimates))

    def _finish(self, estimates: Estimates) -> FracResultsWrapper:
        raise_doubts([*self.design.doubts, *estimates.doubts])
        return self._results(estimates)

    @staticmethod
    def _refuse(options: dict[str, Any]) -> None:
        if options.keys() & {"cov_type", "cov_kwds"}:
            raise ValueError(
                "cov_type is not offered: the HC and HAC covariances assume "
                "short-memory errors. The standard errors already allow for long "
                "memory, short-run dynamics and changing variance, so call fit() "
                "without it."
            )
        if options:
            raise TypeError(f"fit() got an unexpected option {next(iter(options))!r}.")

    def fit(self, **options: Any) -> FracResultsWrapper:
        """Estimate the coefficients, with inference that allows for long memory.

        Parameters
        ----------
        **options
            None is accepted; ``cov_type`` is refused with the reason.

        Returns
        -------
        FracRegressionResults

        Examples
        --------
        >>> import fracreg
        >>> fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit().nobs
        393.0
        """
        self._refuse(options)
        return self._finish(self._estimate())


def least_squares_weights(design: Design) -> Floats:
    """The matrix that turns y into its least-squares coefficients."""
    basis, inverse = factor(design.exog.T)
    return inverse @ basis


@with_spec
class FracOLS(FracModel):
    """Least squares, with standard errors that allow for long memory.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like, optional
        The regressors, in columns. No constant is added unless asked for.
    {spec}

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> res = fracreg.FracOLS(oil["WTI"], oil[["Brent"]], trend="c").fit()
    >>> round(float(res.params["Brent"]), 2)
    0.88
    """

    estimator = "OLS"

    def _estimate(self) -> Estimates:
        design, weights = self.design, least_squares_weights(self.design)
        return linear_estimates(
            design, "least squares", weights @ design.endog, weights, design.endog
        )


@with_spec
class FracGLS(FracModel):
    """Least squares after fractional differencing at the estimated d.

    Where a regressor may be endogenous, the slopes are estimated jointly with d.
    The table's p-values and intervals are those of ``lm_test``.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like, optional
        The regressors, in columns. No constant is added unless asked for.
    {spec}

    Examples
    --------
    >>> import fracreg
    >>> y = fracreg.simulate.arfima(500, 0.3, rng=1)
    >>> fracreg.FracGLS(y, trend="ct").fit().model.exog_names
    ['const', 'trend']
    """

    estimator = "GLS"

    def _estimate(self) -> Estimates:
        return inverted_estimates(self.design, self._calibrated)


@with_spec
class FracRLM(FracModel):
    """M-estimation with Tukey's biweight, which outliers in y hardly move.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like, optional
        The regressors, in columns. No constant is added unless asked for.
    {spec}

    Examples
    --------
    >>> import fracreg
    >>> frame = fracreg.simulate.cointegrated(300, 0.2, outliers=0.05, rng=1)
    >>> res = fracreg.FracRLM(frame["y"], frame[["x"]], trend="c").fit()
    >>> bool(abs(res.params["x"] - 1) < 0.1)
    True
    """

    estimator = "RLM"

    def _estimate(self) -> Estimates:
        design = self.design
        params, residuals = biweight(design.endog, design.exog.T)
        if mad(residuals) <= 1e-9 * np.abs(residuals).max():
            raise DataError(
                f"The regressors fit {design.endog_name!r} exactly in half of the "
                "rows or more, so the biweight has no scale. Use ols or gls."
            )
        weights = least_squares_weights(design)
        return linear_estimates(
            design, "Tukey's biweight", params, weights, biweight_errors(residuals)
        )
