"""Fractionally cointegrated systems with known parameters."""

from dataclasses import dataclass

import numpy as np

from fracreg.dynamics.fcvar.model import Specification, moving_average, propagate

# The relation is x1 - x2. Both adjust, and a third series stands apart.
ALPHA = np.array([-0.4, 0.2, 0.0])
BETA = np.array([1.0, -1.0, 0.0])
GAMMA = np.array([[0.3, 0.1, 0.0], [-0.1, 0.3, 0.1], [0.1, 0.0, -0.2]])
CORRELATION = 0.3


@dataclass(frozen=True, kw_only=True)
class Design:
    """A system of rank 0 or 1 with d = b and 0 or 1 lags, and the model fitted to it.

    ``errors`` is "normal", or "changing": t(5), with a standard deviation that
    triples for the last third of the sample. ``speed`` multiplies alpha.
    ``drift`` is added to each series in each row, in standard deviations of an error.
    """

    width: int
    rank: int
    lags: int
    b: float
    nobs: int = 300
    deterministic: str = "level"
    equal_orders: bool = True
    initial: int = 0
    errors: str = "normal"
    speed: float = 1.0
    drift: float = 0.0

    @property
    def spec(self):
        """The true model."""
        return Specification(
            rank=self.rank,
            lags=self.lags,
            deterministic=self.deterministic,
            equal_orders=self.equal_orders,
            initial=self.initial,
        )

    @property
    def sigma_u(self):
        """The covariance of normal errors."""
        return CORRELATION + (1 - CORRELATION) * np.eye(self.width)

    def psi(self, count):
        """The true moving-average matrices."""
        p = self.width
        impact = self.rank * self.speed * np.outer(ALPHA[:p], BETA[:p])
        gamma = self.lags * GAMMA[:p, :p]
        polynomial = np.zeros((3, p, p + 1))
        polynomial[..., :p] = np.eye(p), -np.eye(p) - impact - gamma, gamma
        return moving_average(polynomial, np.array(self.b), np.array(self.b), count)

    def draw(self, count, rng):
        """Samples (count, width, nobs) that start from zero."""
        errors = rng.standard_normal((count, self.width, self.nobs))
        if self.errors == "changing":
            errors /= np.sqrt(rng.chisquare(5, (count, 1, self.nobs)) / 3)
            errors[..., 2 * self.nobs // 3 :] *= 3
        x = propagate(self.psi(self.nobs), np.linalg.cholesky(self.sigma_u) @ errors)
        return x + self.drift * np.arange(self.nobs)
