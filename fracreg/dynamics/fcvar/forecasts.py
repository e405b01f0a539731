"""Forecasts of the fractionally cointegrated VAR."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.dynamics.fcvar.model import apply_polynomial, filtered


@dataclass(frozen=True, kw_only=True, eq=False)
class SystemForecast:
    """The expected paths, (p, steps), and their errors' covariance, (p, p, steps).

    The covariance is that of future shocks. As in statsmodels' VECM, it takes the
    estimates as known.
    """

    mean: Floats
    covariance: Floats

    @property
    def se(self) -> Floats:
        """The standard errors, (p, steps)."""
        return np.sqrt(np.diagonal(self.covariance).T)

    def interval(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The lower and upper ends of the normal intervals."""
        reach = -special.ndtri(alpha / 2) * self.se
        return self.mean - reach, self.mean + reach


def forecast(fit: Fit, steps: int) -> SystemForecast:
    """Forecast the rows that follow the sample.

    Notes
    -----
    Holding the series at their last values would take errors e. Future errors are
    expected to be zero, so the forecast is that flat path less Psi(L) e. The h-step
    covariance is the sum of Psi_i Omega Psi_i' over i < h.
    """
    if steps < 1:
        raise ValueError(f"steps must be 1 or more, not {steps}.")
    flat = np.pad(fit.x, ((0, 0), (0, steps)), mode="edge")
    terms = filtered(flat, np.array(fit.d), np.array(fit.b), fit.level, fit.spec.lags)
    errors = (
        apply_polynomial(fit.polynomial, terms[..., -steps:]) - fit.constant[:, None]
    )
    psi = fit.psi(steps)
    # An FFT would spread the rounding error of an explosive path's end over its start.
    caused = np.array([list(map(np.convolve, row, errors)) for row in psi]).sum(axis=1)
    added = np.einsum("ijh,jk,lkh->ilh", psi, fit.sigma_u, psi)
    return SystemForecast(
        mean=flat[:, -steps:] - caused[:, :steps], covariance=np.cumsum(added, axis=-1)
    )
