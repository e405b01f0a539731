"""Least squares and Tukey's biweight, with inference that allows for long memory."""

from functools import cached_property
from typing import Any

import numpy as np

from fracreg._typing import Floats, Frame
from fracreg.exceptions import DataError
from fracreg.kernels.holes import on_grid
from fracreg.kernels.linear import (
    biweight,
    biweight_errors,
    least_squares,
    least_squares_weights,
    mad,
)
from fracreg.models.estimates import Estimates
from fracreg.models.regression.model import FracModel, with_spec
from fracreg.models.storage.registry import register


@register
@with_spec
class FracOLS(FracModel):
    """Least squares, with standard errors that allow for long memory.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like, optional
        The regressors, in columns. No constant is added unless asked for.
    {options}

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> res = fracreg.FracOLS(oil["WTI"], oil[["Brent"]], trend="c").fit()
    >>> round(float(res.params["Brent"]), 2)
    0.88
    """

    estimator = "OLS"

    @cached_property
    def _fitted(self) -> tuple[Floats, Floats]:
        """The coefficients on the centred regressors, and the residuals."""
        return least_squares(self.design.endog, self.design.centred)

    def _params(self) -> Floats:
        return self.design.centring[1] @ self._fitted[0]

    def _estimate(self) -> Estimates:
        weights = least_squares_weights(self.design.centred)
        return self._table("least squares", self._sandwich(self._fitted[0], weights))


@with_spec
def ols(formula: str, data: Frame, **options: Any) -> FracOLS:
    """Least squares, with standard errors that allow for long memory.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {options}

    Returns
    -------
    FracOLS

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude(), trend="ct").fit()
    >>> list(res.params.index)
    ['Intercept', 'Brent', 'trend']
    """
    return FracOLS.from_formula(formula, data, eval_env=1, **options)


@register
@with_spec
class FracRLM(FracModel):
    """M-estimation with Tukey's biweight, which outliers in y hardly move.

    Parameters
    ----------
    endog, exog : array_like
        As for `FracOLS`.
    {options}

    Examples
    --------
    >>> import fracreg
    >>> frame = fracreg.simulate.cointegrated(300, 0.2, outliers=0.05, rng=1)
    >>> res = fracreg.FracRLM(frame["y"], frame[["x"]], trend="c").fit()
    >>> bool(abs(res.params["x"] - 1) < 0.1)
    True
    """

    estimator = "RLM"

    @cached_property
    def _fitted(self) -> tuple[Floats, Floats]:
        params, residuals = biweight(self.design.endog, self.design.centred)
        if mad(residuals) <= 1e-9 * np.abs(residuals).max():
            raise DataError(
                f"The regressors fit {self.design.endog_name!r} exactly in half of the "
                "rows or more, so the biweight has no scale. Use ols or gls."
            )
        return params, residuals

    def _params(self) -> Floats:
        return self.design.centring[1] @ self._fitted[0]

    def _estimate(self) -> Estimates:
        design, (params, residuals) = self.design, self._fitted
        errors = self._averaged.fit(
            on_grid(biweight_errors(residuals), design.observed)
        )
        found = self._sandwich(params, least_squares_weights(design.centred), errors)
        return self._table("Tukey's biweight", found)


@with_spec
def rlm(formula: str, data: Frame, **options: Any) -> FracRLM:
    """M-estimation with Tukey's biweight, which outliers in y hardly move.

    Parameters
    ----------
    formula, data
        As for `ols`.
    {options}

    Returns
    -------
    FracRLM

    Examples
    --------
    >>> import fracreg
    >>> frame = fracreg.simulate.cointegrated(300, 0.2, outliers=0.05, rng=1)
    >>> bool(abs(fracreg.rlm("y ~ x", frame).fit().params["x"] - 1) < 0.1)
    True
    """
    return FracRLM.from_formula(formula, data, eval_env=1, **options)
