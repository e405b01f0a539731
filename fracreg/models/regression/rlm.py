"""Robust regression with Tukey's biweight, under long memory."""

from collections.abc import Collection, Hashable

import numpy as np
from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.exceptions import DataError
from fracreg.kernels.linear import (
    biweight,
    biweight_errors,
    least_squares_weights,
    mad,
)
from fracreg.models.regression.estimates import Estimates
from fracreg.models.regression.model import FracModel, with_spec
from fracreg.models.storage.registry import register


@register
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
        errors = self._averaged.fit(biweight_errors(residuals))
        found = self._sandwich(params, least_squares_weights(design.exog.T), errors)
        return self._table("Tukey's biweight", found)


@with_spec
def rlm(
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
) -> FracRLM:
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
    return FracRLM.from_formula(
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
