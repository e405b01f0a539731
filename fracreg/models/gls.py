"""Generalised least squares under long memory."""

from collections.abc import Collection, Hashable

from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.models.base import FracModel, with_spec
from fracreg.models.caveats import free_constant_notes
from fracreg.models.estimates import Estimates
from fracreg.models.registry import register


@register
@with_spec
class FracGLS(FracModel):
    """The estimator that suits the kind of regression, under long memory.

    A trend or a long-run relation gets generalised least squares, averaged over d and
    the short-run dynamics, with controls for endogenous regressors. A stationary or
    predictive regression gets least squares, or IVX if a regressor is persistent.
    The table, ``t_test``, ``f_test`` and the calibrated ``lm_test`` agree.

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
        regression, method = self._averaged, "averaged GLS"
        if regression.kind == "stationary" and not regression.exogenous:
            method = "IVX" if regression.persistent else "least squares"
        notes = free_constant_notes(regression, "d and the coefficients")
        return self._table(method, self._calibrated, notes)


@with_spec
def gls(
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
) -> FracGLS:
    """Generalised least squares, averaged over d and the short-run dynamics.

    This is the estimator to report when a regressor may be endogenous. A stationary
    or predictive regression is not filtered: it gets least squares, or IVX.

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
    return FracGLS.from_formula(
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
