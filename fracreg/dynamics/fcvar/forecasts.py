"""Forecasts of the fractionally cointegrated VAR."""

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.dynamics.fcvar.model import apply_polynomial, filtered
from fracreg.dynamics.forecasts import Paths


def forecast(fit: Fit, x: Floats, regressors: Floats) -> list[Paths]:
    """The paths of each series after the rows x, given Z in each step: (m, steps).

    Notes
    -----
    Holding the series at their last values would take errors e. Future errors are
    expected to be zero, so the forecast is that flat path less Psi(L) e. The h-step
    covariance is the sum of Psi_i Omega Psi_i' over i < h: as in statsmodels' VECM,
    it takes the estimates as known.
    """
    steps = regressors.shape[-1]
    flat = np.pad(x, ((0, 0), (0, steps)), mode="edge")
    terms = filtered(flat, np.array(fit.d), np.array(fit.b), fit.line, fit.spec.lags)
    errors = (
        apply_polynomial(fit.polynomial, terms[..., -steps:]) - fit.constant[:, None]
    )
    if len(regressors):
        errors -= fit.loadings @ regressors
    psi, root = fit.psi(steps), np.linalg.cholesky(fit.sigma_u)
    # An FFT would spread the rounding error of an explosive path's end over its start.
    caused = np.array([list(map(np.convolve, row, errors)) for row in psi]).sum(axis=1)
    means = flat[:, -steps:] - caused[:, :steps]
    return [
        Paths.from_responses(m, root.T @ row) for m, row in zip(means, psi, strict=True)
    ]
