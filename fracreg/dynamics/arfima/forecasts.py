"""Forecasts of a regression with ARFIMA errors, exact for the sample at hand."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg

from fracreg._typing import Floats
from fracreg.dynamics.arfima.fit import ArfimaFit
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.forecasts import Predictor, summed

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
    The forecast is b'x plus the `Predictor` of the errors. After differencing, it
    and its covariance are summed up to the levels. The estimates' own error enters
    by the delta method.
    """
    k, steps = future.shape
    if k != len(fit.x) or steps < 1:
        raise ValueError(
            f"The future regressors have shape {future.shape}; give {len(fit.x)} "
            "row(s) and a column for each step."
        )
    predictor = _predictor(fit, fit.process, steps)
    errors = fit.y - fit.coefficients @ fit.x
    carried = _carry(np.vstack([errors, fit.x]), predictor, fit.difference)
    generators = summed(predictor.generators(), fit.difference)
    forward, backward = np.sqrt(fit.sigma2) * generators
    return ArfimaForecast(
        mean=fit.coefficients @ future + carried[0],
        forward=forward,
        backward=backward,
        gradient=np.vstack([future - carried[1:], _slopes(fit, errors, steps)]),
        param_cov=fit.cov[:-1, :-1],
        regressors=k,
    )


def _predictor(fit: ArfimaFit, process: Process, steps: int) -> Predictor:
    return Predictor(process.differenced(fit.difference), fit.nobs, steps)


def _carry(series: Floats, predictor: Predictor, difference: int) -> Floats:
    """The next levels of each row, were it the errors."""
    return summed(predictor.ahead(np.diff(series, difference)), difference, series)


def _slopes(fit: ArfimaFit, errors: Floats, steps: int) -> Floats:
    """Derivatives of the errors' forecasts with respect to ``process.params``."""
    process, difference = fit.process, fit.difference
    point, p = process.point, process.order[0]
    nudges = _STEP * np.append(difference + 0.5 - process.d, 1 - np.abs(point[1:]))

    def path(moved: Floats) -> Floats:
        predictor = _predictor(fit, Process.from_point(moved, p), steps)
        return _carry(errors[None], predictor, difference)

    changes = np.vstack([path(point + n) - path(point - n) for n in np.diag(nudges)])
    slopes = np.linalg.solve(process.jacobian().T, changes / (2 * nudges[:, None]))
    return slopes.astype(np.float64)
