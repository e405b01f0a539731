"""Generalised least squares under long memory."""

from collections.abc import Collection, Hashable

from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.models.base import FracModel, with_spec
from fracreg.models.estimates import Estimates, inverted_estimates
from fracreg.models.registry import register


@register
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
        return inverted_estimates(self.design, self._joint)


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
