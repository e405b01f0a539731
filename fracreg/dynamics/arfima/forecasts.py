"""Forecasts of a regression with ARFIMA errors, exact for the sample at hand."""

from dataclasses import dataclass, replace

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.arfima.fit import ArfimaFit
from fracreg.dynamics.arfima.predictor import Predictor
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.seasonal import Dynamics
from fracreg.dynamics.forecasts import Paths

# The step of a numerical slope, as a share of the way to the edge of the range.
_STEP = 1e-2


@dataclass(frozen=True, eq=False)
class ArfimaForecaster:
    """The forecasts of one fit, from the end of its sample or of later rows.

    Notes
    -----
    The forecast is b'x plus the `Predictor` of the errors. The estimates' own error
    enters by the delta method, so the predictor's members are the fitted process, and
    the same moved up and down in each parameter. ``weights`` turns the forecast's
    changes with b and with those moves into the effects of independent errors.
    """

    fit: ArfimaFit
    predictor: Predictor
    weights: Floats

    @classmethod
    def of(cls, fit: ArfimaFit) -> "ArfimaForecaster":
        """The forecaster at the end of the fit's sample."""
        process, k = fit.process, len(fit.x)
        point, p = process.point, process.order[0]
        room = np.append(fit.difference + 0.5 - process.d, 1 - np.abs(point[1:]))
        nudges = np.diag(_STEP * room)
        points = np.vstack([point, point + nudges, point - nudges])
        members = [Dynamics(Process.from_point(each, p)) for each in points]
        weights = _root(fit.cov[:-1, :-1])
        weights[:, k:] = weights[:, k:] @ np.linalg.inv(
            2 * nudges @ process.jacobian().T
        )
        series = np.vstack([fit.y - fit.coefficients @ fit.x, fit.x])
        return cls(fit, Predictor(members, fit.difference, series), weights)

    def after(self, y: Floats, x: Floats) -> "ArfimaForecaster":
        """The forecaster that has also seen these rows, with the same estimates."""
        new = np.vstack([y - self.fit.coefficients @ x, x])
        return replace(self, predictor=self.predictor.after(new))

    def ahead(self, future: Floats, *, known_params: bool = False) -> Paths:
        """The distribution of y at the regressors' next values, (k, steps)."""
        carried, forward, backward = self.predictor.ahead(future.shape[-1])
        up, down = np.split(carried[1:, 0], 2)
        gradient = self.weights @ np.vstack([future - carried[0, 1:], up - down])
        sigma = np.sqrt(self.fit.sigma2)
        return Paths(
            self.fit.coefficients @ future + carried[:1, 0],
            sigma * forward[:1],
            sigma * backward[:1],
            gradient[None, : 0 if known_params else None],
        )


def _root(covariance: Floats) -> Floats:
    """A matrix R for which R'R is this covariance, which may be singular."""
    sizes = np.sqrt(np.diag(covariance))
    sizes[sizes == 0] = 1
    values, vectors = np.linalg.eigh(covariance / sizes / sizes[:, None])
    return np.asarray(np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * sizes)
