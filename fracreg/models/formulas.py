"""The models from formulas."""

from typing import Any

from fracreg.models.base import FracGLS, FracOLS, FracRLM, with_spec
from fracreg.models.nbls import FracNBLS


@with_spec
def ols(formula: str, data: Any, **spec: Any) -> FracOLS:
    """Least squares, with standard errors that allow for long memory.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {spec}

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
    return FracOLS.from_formula(formula, data, eval_env=1, **spec)


@with_spec
def gls(formula: str, data: Any, **spec: Any) -> FracGLS:
    """Least squares after fractional differencing; joint with d if need be.

    This is the estimator to report when a regressor may be endogenous.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {spec}

    Returns
    -------
    FracGLS

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.gls("np.log(WTI) ~ np.log(Brent)", fracreg.datasets.crude()).fit()
    >>> lower, upper = res.conf_int().loc["np.log(Brent)"]
    >>> bool(0.5 < lower < upper < 1.5)
    True
    """
    return FracGLS.from_formula(formula, data, eval_env=1, **spec)


@with_spec
def rlm(formula: str, data: Any, **spec: Any) -> FracRLM:
    """M-estimation with Tukey's biweight, which outliers in y hardly move.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {spec}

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
    return FracRLM.from_formula(formula, data, eval_env=1, **spec)


@with_spec
def nbls(formula: str, data: Any, **spec: Any) -> FracNBLS:
    """Narrow-band least squares: the regression on the lowest frequencies alone.

    It suits regressors that are not I(1), such as volatilities. ``fit`` takes
    ``bandwidth`` and ``fully_modified``.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {spec}

    Returns
    -------
    FracNBLS

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.nbls("WTI ~ Brent", fracreg.datasets.crude()).fit(bandwidth=12)
    >>> round(float(res.params["Brent"]), 1)
    0.9
    """
    return FracNBLS.from_formula(formula, data, eval_env=1, **spec)
