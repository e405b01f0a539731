"""Least squares, with standard errors that allow for long memory."""

from collections.abc import Collection, Hashable

from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.kernels.linear import least_squares_weights
from fracreg.models.regression.estimates import Estimates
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
        weights = least_squares_weights(self.design.exog.T)
        found = self._sandwich(weights @ self.design.endog, weights)
        return self._table("least squares", found)


@with_spec
def ols(
    formula: str,
    data: Frame,
    *,
    trend: str | None = None,
    level_shift: Hashable = None,
    trend_break: Hashable = None,
    deterministic: Collection[str] | None = None,
    exogenous: bool = False,
    kind: str | None = None,
    max_root: float | None = None,
    gap: float | None = None,
    time: Hashable | list[Hashable] = None,
    missing: str = "raise",
    subset: ArrayLike | None = None,
) -> FracOLS:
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
    return FracOLS.from_formula(
        formula,
        data,
        eval_env=1,
        trend=trend,
        level_shift=level_shift,
        trend_break=trend_break,
        deterministic=deterministic,
        exogenous=exogenous,
        kind=kind,
        max_root=max_root,
        gap=gap,
        time=time,
        missing=missing,
        subset=subset,
    )
