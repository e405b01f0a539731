"""Forecasts and responses of a regression on y's own past."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.dynamic import DynamicFit
from fracreg.averaging.errors import affordable
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.seasonal import Dynamics
from fracreg.dynamics.averaged import invertible
from fracreg.dynamics.forecasts import Paths
from fracreg.dynamics.responses import DRAWS, Draws
from fracreg.kernels.filters import convolve, difference_weights, fracdiff
from fracreg.kernels.linear import matrix_root


def posterior_draws(fit: DynamicFit, size: int = DRAWS) -> tuple[Floats, Floats]:
    """Draws of d and of the coefficients, from a fixed stream of antithetic pairs."""
    orders, means, roots, _ = _members(fit, assumptions.DYNAMIC_DRAWS)
    shape = size // 2 // len(orders), *means.shape
    noise = np.random.default_rng(0).standard_normal(shape)
    moves = np.einsum("mij,rmj->rmi", roots, np.concatenate([noise, -noise]))
    return np.tile(orders, len(moves)), (means + moves).reshape(-1, means.shape[-1])


def _members(fit: DynamicFit, size: int) -> tuple[Floats, ...]:
    """Equally likely orders, with coefficients, a root of their covariance, sigma."""
    shares = (np.arange(size) + 0.5) / size
    orders = [*map(fit.accounts.order.quantile, shares)] if fit.d is None else [fit.d]
    fits = [fit.at(d)[1:] for d in orders]
    parts = [(b, matrix_root(v), np.sqrt(e @ e / fit.dof)) for b, v, e in fits]
    return np.array(orders), *map(np.array, zip(*parts, strict=True))


def lagged_draws(fit: DynamicFit, own: Floats) -> Draws:
    """How a shock fades in y; row i of ``own`` has column i's weights on y's lags."""
    orders, params = posterior_draws(fit)
    ars = (-invertible(np.append(1, -b @ own)) for b in params)
    found = map(Process.from_coefficients, orders.tolist(), ars, params[:, :0])
    return Draws(list(map(Dynamics, found)))


@dataclass(frozen=True, eq=False)
class LaggedForecaster:
    """Forecasts by recursion; row i of ``own`` has column i's weights on y's lags.

    Each member has an order d and its own coefficients, whose error enters by the
    delta method.
    """

    y: Floats
    x: Floats
    own: Floats
    members: tuple[Floats, ...]
    dof: float

    @classmethod
    def of(cls, fit: DynamicFit, own: Floats) -> "LaggedForecaster":
        """The forecaster at the end of the sample."""
        members = _members(fit, affordable(assumptions.DYNAMIC_DRAWS, len(fit.y)))
        return cls(fit.y, fit.x, own, members, fit.dof)

    def _whole(self, x: Floats) -> Floats:
        """With the constant, if the fit has had to add one."""
        return np.vstack([x, np.ones((len(self.x) - len(x), x.shape[-1]))])

    def after(self, y: Floats, x: Floats) -> "LaggedForecaster":
        """The forecaster that has also seen these rows."""
        x = np.hstack([self.x, self._whole(x)])
        return replace(self, y=np.append(self.y, y), x=x)

    def _with_lags(self, future: Floats, path: Floats) -> Floats:
        """The regressors if y takes this path; they go on from their last values."""
        rows, y = future.copy(), np.append(self.y[-2 - self.own.shape[-1] :], path)
        for i in np.flatnonzero(self.own.any(axis=-1)):
            sums = signal.lfilter(np.append(0, self.own[i]), 1, y)[-1 - len(path) :]
            rows[i] = self.x[i, -1] + sums[1:] - sums[0]
        return rows

    def ahead(self, future: Floats) -> Paths:
        """The distribution of y at the regressors' values; its lags are not read."""
        future, steps, parts = self._whole(future), future.shape[-1], []
        held = self._with_lags(future, np.full(steps, self.y[-1]))
        past = np.vstack([self.x, self.y])
        for d, b, root, sigma in zip(*self.members, strict=True):
            phi = np.append(1, -b @ self.own)
            responses = difference_weights(-d, len(self.y) + steps)
            shocks = np.pad(fracdiff(past, d), ((0, 0), (0, steps)))
            carried = convolve(shocks, responses)[:, -steps:]
            gap = b @ (held - carried[:-1]) + carried[-1] - self.y[-1]
            mean = self.y[-1] + signal.lfilter([1], phi, gap)
            news = root.T @ (self._with_lags(future, mean) - carried[:-1])
            echo = signal.lfilter([1], phi, sigma * responses[:steps])[None, None]
            slopes = signal.lfilter([1], phi, news)[None]
            parts.append(Paths(mean[None], echo, 0 * echo, slopes, self.dof))
        return Paths.mixed(parts)
