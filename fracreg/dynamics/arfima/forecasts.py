"""Forecasts of a regression with ARFIMA errors, exact for the sample at hand."""

from dataclasses import dataclass, replace

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.arfima.fit import ArfimaFit, filled
from fracreg.dynamics.arfima.predictor import Predictor
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.seasonal import Dynamics
from fracreg.dynamics.forecasts import Paths
from fracreg.kernels.linear import matrix_root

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
        weights = matrix_root(fit.cov[:-1, :-1]).T
        weights[:, k:] = weights[:, k:] @ np.linalg.inv(
            2 * nudges @ process.jacobian().T
        )
        series = filled(
            np.vstack([fit.y - fit.coefficients @ fit.x, fit.x]),
            process,
            fit.difference,
        )
        return cls(fit, Predictor(members, fit.difference, series), weights)

    def after(self, y: Floats, x: Floats) -> "ArfimaForecaster":
        """The forecaster that has also seen these rows, with the same estimates."""
        new = np.vstack([y - self.fit.coefficients @ x, x])
        return replace(self, predictor=self.predictor.after(new))

    def ahead(self, future: Floats) -> Paths:
        """The distribution of y at the regressors' next values, (k, steps)."""
        carried, forward, backward = self.predictor.ahead(future.shape[-1])
        up, down = np.split(carried[1:, 0], 2)
        gradient = self.weights @ np.vstack([future - carried[0, 1:], up - down])
        sigma = np.sqrt(self.fit.sigma2)
        return Paths(
            self.fit.coefficients @ future + carried[:1, 0],
            sigma * forward[:1],
            sigma * backward[:1],
            gradient[None],
        )
