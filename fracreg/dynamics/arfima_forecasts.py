"""Forecasts of a regression with ARFIMA errors, exact for the sample at hand."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg, signal

from fracreg._typing import Floats
from fracreg.dynamics.arfima_covariance import Covariance
from fracreg.dynamics.arfima_fit import ArfimaFit
from fracreg.dynamics.arfima_process import Process

# Which estimates count as uncertain: none, the regression's, or d and ARMA's too.
Uncertainty = Literal["none", "coefficients", "all"]

# The step of a numerical slope, as a share of the way to the edge of the range.
_STEP = 1e-2


@dataclass(frozen=True, kw_only=True, eq=False)
class ArfimaForecast:
    """Forecasts of the levels, and the parts of their errors' covariance.

    With known parameters the covariance is F F' - B B', where F and B are the lower
    triangular Toeplitz matrices with first columns ``forward`` and ``backward``.
    ``gradient`` holds the slopes of ``mean`` in the ``regressors`` coefficients, d
    and the ARMA coefficients, one a row; ``param_cov`` is their covariance.
    """

    mean: Floats
    forward: Floats
    backward: Floats
    gradient: Floats
    param_cov: Floats
    regressors: int

    def se(self, uncertainty: Uncertainty = "all") -> Floats:
        """Standard errors, in memory that grows only with the number of steps."""
        gradient, weighted = self._estimation(uncertainty)
        known = np.cumsum(self.forward**2 - self.backward**2)
        return np.asarray(
            np.sqrt(known + np.maximum((gradient * weighted).sum(axis=0), 0))
        )

    def cov(self, uncertainty: Uncertainty = "all") -> Floats:
        """The covariance between steps."""
        gradient, weighted = self._estimation(uncertainty)
        zeros = np.zeros(len(self.mean))
        forward = linalg.toeplitz(self.forward, zeros)
        backward = linalg.toeplitz(self.backward, zeros)
        return np.asarray(
            forward @ forward.T - backward @ backward.T + gradient.T @ weighted
        )

    def _estimation(self, uncertainty: Uncertainty) -> tuple[Floats, Floats]:
        count = {"none": 0, "coefficients": self.regressors, "all": None}[uncertainty]
        gradient = self.gradient[:count]
        return gradient, self.param_cov[:count, :count] @ gradient


def forecast(fit: ArfimaFit, future: Floats) -> ArfimaForecast:
    """Forecast y from the regressors' next values, (k, steps).

    Notes
    -----
    With C the covariances of past and future errors, the forecast is
    b'x + C' inverse(V) u, and its covariance is sigma2 (V_h - C' inverse(V) C). The
    latter is a Schur complement of a Toeplitz matrix, so two vectors generate it
    and C is never formed. After differencing, both are summed up to the levels.
    The estimates' own error enters by the delta method.
    """
    k, steps = future.shape
    if k != len(fit.x) or steps < 1:
        raise ValueError(
            f"The future regressors have shape {future.shape}; give {len(fit.x)} "
            "row(s) and a column for each step."
        )
    process, difference = fit.process, fit.difference
    errors = fit.y - fit.coefficients @ fit.x
    carried = _carry([errors, *fit.x], process, difference, steps)
    generators = _generators(process.differenced(difference), fit.nobs, steps)
    forward, backward = np.sqrt(fit.sigma2) * (
        generators.cumsum(axis=-1) if difference else generators
    )
    return ArfimaForecast(
        mean=fit.coefficients @ future + carried[0],
        forward=forward,
        backward=backward,
        gradient=np.vstack(
            [future - carried[1:], _slopes(errors, process, difference, steps)]
        ),
        param_cov=fit.cov[:-1, :-1],
        regressors=k,
    )


def _carry(
    series: list[Floats], process: Process, difference: int, steps: int
) -> Floats:
    """The best linear prediction of each series' next values, were it the process."""
    nobs = len(series[0]) - difference
    stationary = process.differenced(difference)
    covariance = Covariance(stationary, nobs)
    autocovariances = stationary.autocovariances(nobs + steps)[1:]
    paths = np.empty((len(series), steps))
    for path, values in zip(paths, series, strict=True):
        weights = covariance.solve(np.diff(values, difference))
        path[:] = signal.convolve(autocovariances, weights, "valid")
        if difference:
            path[:] = values[-1] + np.cumsum(path)
    return paths


def _slopes(errors: Floats, process: Process, difference: int, steps: int) -> Floats:
    """Derivatives of the errors' forecasts with respect to ``process.params``."""
    point, p = process.point, process.order[0]
    nudges = _STEP * np.append(difference + 0.5 - process.d, 1 - np.abs(point[1:]))

    def path(moved: Floats) -> Floats:
        return _carry([errors], Process.from_point(moved, p), difference, steps)

    changes = np.vstack([path(point + n) - path(point - n) for n in np.diag(nudges)])
    slopes = np.linalg.solve(process.jacobian().T, changes / (2 * nudges[:, None]))
    return slopes.astype(np.float64)


def _generators(process: Process, nobs: int, steps: int) -> Floats:
    """Covariances of the future with two standardised errors of prediction.

    One is of the first future value from the sample; the other of the first value
    of the sample from the ``nobs`` after it.
    """
    predictor = Covariance(process, nobs + 1).solve(np.eye(1, nobs + 1)[0])
    predictor /= np.sqrt(predictor[0])
    autocovariances = process.autocovariances(nobs + steps)
    pair = predictor[::-1], predictor
    return np.array([signal.convolve(autocovariances, side, "valid") for side in pair])
