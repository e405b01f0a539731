"""The LM test of Christensen, Kruse and Sibbertsen (2013), as published."""

from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import judge, quadratic_form
from fracreg.estimators.whitening import PLUG_INS
from fracreg.kernels.autoregression import fit_autoregression
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.findings import Finding
from fracreg.kernels.linear import combine, factor, least_squares
from fracreg.kernels.spectrum import dot

PUBLISHED_EXPONENT = 0.75


@dataclass(frozen=True)
class PublishedFit:
    """Least squares on fractionally differenced data; leading axes are samples."""

    coefficients: Floats
    inverse_moments: Floats
    residuals: Floats
    d: Floats
    regressor_orders: Floats

    def statistic(self, R: Floats, r: Floats) -> tuple[Floats, Floats]:
        """T (S0 - S1) / S0, and the gap R b - r."""
        gap = self.coefficients @ R.T - r
        extra = quadratic_form(gap, R @ self.inverse_moments @ R.T)
        total = extra + dot(self.residuals, self.residuals)
        return self.residuals.shape[-1] * extra / total, gap

    def test(self, R: Floats, r: Floats, alternative: str) -> Finding:
        """Test R b = r on one sample."""
        statistic, gap = self.statistic(R, r)
        doubts = []
        if len(self.regressor_orders) and self.regressor_orders.min() - self.d <= 0.5:
            doubts.append(
                "The published test needs regressors whose order exceeds that of the "
                "errors by over 0.5; here the orders are "
                f"{self.regressor_orders.min():.2f} and {float(self.d):.2f}. Use "
                "method='calibrated'."
            )
        note = (
            "The published test assumes that the differenced errors are white noise "
            "of constant variance."
        )
        if len(fit_autoregression(self.residuals - self.residuals.mean())):
            doubts.append(
                "The differenced errors are autocorrelated, which the published test "
                "rules out. Use method='calibrated'."
            )
        return judge(
            float(statistic),
            gap,
            alternative,
            d=float(self.d),
            notes=(note,),
            doubts=tuple(doubts),
        )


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
    orders = np.full(
        endogenous.shape[:-1], np.nan if regressor_order is None else regressor_order
    )
    if endogenous.shape[-2]:
        if regressor_order is None:
            orders = estimate(endogenous, m)
        v = fracdiff(endogenous, orders)
        target = target - combine(least_squares(fracdiff(u, order), v)[0], v)
    q, inverse = factor(fracdiff(x, order[..., None] if d is None else d))
    scores = q @ target[..., None]
    return PublishedFit(
        coefficients=(inverse @ scores)[..., 0],
        inverse_moments=inverse @ np.swapaxes(inverse, -1, -2),
        residuals=target - combine(scores[..., 0], q),
        d=order,
        regressor_orders=orders,
    )
