"""The LM test of Christensen, Kruse and Sibbertsen (2013), as published."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import judge, quadratic_form
from fracreg.estimators.beran import beran
from fracreg.estimators.exact_whittle import exact_whittle, two_step_whittle
from fracreg.estimators.gph import gph
from fracreg.estimators.local_whittle import fully_extended_whittle, local_whittle
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.findings import Finding
from fracreg.kernels.linear import combine, factor, least_squares
from fracreg.kernels.spectrum import dot

PUBLISHED_EXPONENT = 0.75
# The estimators of d that the paper simulates, those of its Assumption 4, and ML.
PLUG_INS: dict[str, Callable[[Floats, int], Floats]] = {
    "2elw": two_step_whittle,
    "felw": fully_extended_whittle,
    "gph": lambda x, m: gph(x, m)[0],
    "lw": local_whittle,
    "elw": exact_whittle,
    "ml": lambda x, _: beran(x, robust=False),
}


@dataclass(frozen=True)
class ScoreLaw:
    """The LM test, as a law for the Wald statistic W of the differenced regression.

    With ``dof`` residual degrees of freedom, LM = nobs W / (W + dof).
    """

    nobs: int
    dof: float

    def pvalue(self, wald: Floats, restrictions: int) -> Floats:
        """The chi-squared p-value of the LM statistic."""
        statistic = self.nobs * wald / (wald + self.dof)
        pvalue: Floats = special.chdtrc(restrictions, statistic)
        return pvalue

    def ppf(self, share: float) -> float:
        """The t-ratio at which the signed root of LM is at this normal quantile."""
        z = special.ndtri(share)
        # The statistic never reaches the number of rows.
        room = self.nobs - z * z
        return float(z * (np.sqrt(self.dof / room) if room > 0 else np.inf))

    def intervals(self, params: Floats, covariance: Floats, alpha: float) -> Floats:
        """For each coefficient, the values that the test lets stand."""
        reach = self.ppf(alpha / 2) * np.sqrt(np.diag(covariance))
        return np.column_stack([params + reach, params - reach])


@dataclass(frozen=True)
class PublishedFit:
    """Least squares on fractionally differenced data; leading axes are samples.

    ``correlations`` are those of the errors' shocks with each corrected regressor's.
    """

    coefficients: Floats
    inverse_moments: Floats
    residuals: Floats
    d: Floats
    regressor_orders: Floats
    correlations: Floats

    @property
    def covariance(self) -> Floats:
        """The least-squares covariance of the differenced regression, of one sample."""
        dof = len(self.residuals) - len(self.coefficients)
        covariance: Floats = self.inverse_moments * dot(self.residuals, self.residuals)
        return covariance / dof

    def statistic(self, R: Floats, r: Floats) -> tuple[Floats, Floats]:
        """T (S0 - S1) / S0, and the gap R b - r."""
        gap = self.coefficients @ R.T - r
        extra = quadratic_form(gap, R @ self.inverse_moments @ R.T)
        total = extra + dot(self.residuals, self.residuals)
        return self.residuals.shape[-1] * extra / total, gap

    def test(self, R: Floats, r: Floats, alternative: str) -> Finding:
        """Test R b = r on one sample."""
        statistic, gap = self.statistic(R, r)
        return judge(float(statistic), gap, alternative, d=float(self.d))


def fit_published(
    y: Floats,
    x: Floats,
    endogenous: Floats,
    m: int,
    *,
    plug_in: str = "2elw",
    d: float | None = None,
    regressor_order: float | None = None,
) -> PublishedFit:
    """Fit y (..., n) on x (..., p, n), correcting for the ``endogenous`` rows of x.

    ``d`` and ``regressor_order`` replace the estimates by known values.
    """
    estimate = PLUG_INS[plug_in]
    u = least_squares(y, x)[1]
    order = estimate(u, m) if d is None else np.full(y.shape[:-1], d)
    target = fracdiff(y, order if d is None else d)
    orders = np.full(endogenous.shape[:-1], regressor_order, dtype=np.float64)
    correlations = np.zeros_like(orders)
    if endogenous.shape[-2]:
        if regressor_order is None:
            orders = estimate(endogenous - endogenous.mean(axis=-1, keepdims=True), m)
        e, v = fracdiff(u, order), fracdiff(endogenous, orders)
        target = target - combine(least_squares(e, v)[0], v)
        sizes = np.sqrt(dot(v, v)) * np.sqrt(dot(e, e))[..., None]
        correlations = dot(v, e[..., None, :]) / sizes
    q, inverse = factor(fracdiff(x, order[..., None] if d is None else d))
    scores = q @ target[..., None]
    return PublishedFit(
        coefficients=(inverse @ scores)[..., 0],
        inverse_moments=inverse @ np.swapaxes(inverse, -1, -2),
        residuals=target - combine(scores[..., 0], q),
        d=order,
        regressor_orders=orders,
        correlations=correlations,
    )
