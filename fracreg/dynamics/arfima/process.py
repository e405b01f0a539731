"""The ARFIMA(p, d, q) process: its parameters, autocovariances and responses."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import linalg, signal

from fracreg._typing import Floats
from fracreg.kernels.autoregression import polynomial
from fracreg.kernels.filters import difference_weights
from fracreg.kernels.simulation import stationary_variance

Order = tuple[int, int]

# The trapezoid rule in log x, for integrands that fall like exp(-x). At this
# spacing its error is under rounding, wherever the autoregressive roots lie.
_SPACING = 0.25
_NODES = 45.0 * np.exp(-_SPACING * np.arange(200.0))


@dataclass(frozen=True, eq=False)
class Process:
    """phi(L) (1 - L)^d u = theta(L) e, with innovations e of unit variance.

    Each polynomial is held as partial autocorrelations. Any values in (-1, 1) put
    its roots outside the unit circle, and equal values make the two cancel.
    """

    d: float
    ar_partials: Floats = field(default_factory=lambda: np.empty(0))
    ma_partials: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def from_coefficients(cls, d: float, ar: Floats, ma: Floats) -> "Process":
        """The process with phi = 1 - ar[0] L - ... and theta = 1 + ma[0] L + ..."""
        return cls(d, _partials(np.asarray(ar), "AR"), _partials(-np.asarray(ma), "MA"))

    @classmethod
    def from_point(cls, point: Floats, p: int) -> "Process":
        """The inverse of ``point``, for p autoregressive terms."""
        return cls(float(point[0]), point[1 : 1 + p].copy(), point[1 + p :].copy())

    @property
    def point(self) -> Floats:
        """The order d and the partial autocorrelations, AR before MA."""
        return np.concatenate([[self.d], self.ar_partials, self.ma_partials])

    @property
    def order(self) -> Order:
        """(p, q)."""
        return len(self.ar_partials), len(self.ma_partials)

    @cached_property
    def phi(self) -> Floats:
        """The autoregressive polynomial, by lag from zero."""
        return polynomial(self.ar_partials)

    @cached_property
    def theta(self) -> Floats:
        """The moving-average polynomial, by lag from zero."""
        return polynomial(self.ma_partials)

    @property
    def ar(self) -> Floats:
        """Autoregressive coefficients, signed as in statsmodels."""
        return -self.phi[1:]

    @property
    def ma(self) -> Floats:
        """Moving-average coefficients, signed as in statsmodels."""
        return self.theta[1:].copy()

    @property
    def params(self) -> Floats:
        """d, ``ar`` and ``ma``."""
        return np.concatenate([[self.d], self.ar, self.ma])

    def jacobian(self) -> Floats:
        """Derivatives of ``params`` (rows) with respect to ``point`` (columns)."""
        ar = -polynomial_slopes(self.ar_partials)[:, 1:].T
        ma = polynomial_slopes(self.ma_partials)[:, 1:].T
        return np.asarray(linalg.block_diag(1.0, ar, ma))

    def differenced(self, times: int) -> "Process":
        """The process of the differences; of the sums if ``times`` is negative."""
        return replace(self, d=self.d - times)

    def responses(self, steps: int) -> Floats:
        """The effect of a unit innovation after 0, 1, ..., ``steps`` rows."""
        return arma_filter(self.theta, self.phi, difference_weights(-self.d, steps + 1))

    def autocovariances(self, count: int) -> Floats:
        """Autocovariances at lags 0 to ``count`` - 1, for -1 <= d < 1/2.

        Those of fractional noise pass through theta both ways, through 1 / phi
        backwards from a distant lag, and through 1 / phi forwards from lag zero.
        Both recursions start from exact values, so a root near one costs nothing.
        """
        p, q = self.order
        far = max(count, p + 2 * q + 32)
        noise = noise_autocovariances(self.d, far + q)
        mirrored = np.concatenate([noise[q:0:-1], noise])
        moving = np.convolve(
            mirrored, np.convolve(self.theta, self.theta[::-1]), "valid"
        )
        if not p:
            return moving[:count]
        cross = _recur(self.phi, moving[::-1], self._distant_cross_covariances(far))[
            ::-1
        ]
        lags = np.arange(p + 1)
        yule_walker = np.zeros((p + 1, p + 1))
        np.add.at(yule_walker, (lags[:, None], abs(lags[:, None] - lags)), self.phi)
        first = np.linalg.solve(yule_walker, cross[: p + 1]).astype(np.float64)
        later = _recur(self.phi, cross[p + 1 :], first[:0:-1])
        return np.concatenate([first, later])[:count]

    def _distant_cross_covariances(self, far: int) -> Floats:
        """Covariances of phi(L) u with u at the p lags from ``far`` on.

        At lag h that is sin(pi d) / pi times the integral over 0 < t < 1 of
        t^(h + d - 1) (1 - t)^(-2d) theta(t) theta(1 / t) / phi(t).
        """
        p, q = self.order
        x = _NODES / (far - q + self.d)
        powers = np.exp(-np.outer(np.arange(max(p, q) + 1), x))
        gain = (self.theta @ powers[: q + 1]) * (self.theta[::-1] @ powers[: q + 1])
        terms = x * np.exp(-_NODES) * (-np.expm1(-x)) ** (-2 * self.d)
        terms *= gain / (self.phi @ powers[: p + 1])
        # Past the last node the terms are a geometric series.
        terms[-1] /= -np.expm1(-_SPACING * (1 - 2 * self.d))
        return np.asarray(
            powers[:p] @ terms * _SPACING * np.sin(np.pi * self.d) / np.pi
        )


def noise_autocovariances(d: float, count: int) -> Floats:
    """Autocovariances of ARFIMA(0, d, 0) at lags 0 to ``count`` - 1."""
    lag = np.arange(1.0, count)
    return np.cumprod(
        np.concatenate([[stationary_variance(d)], (lag - 1 + d) / (lag - d)])
    )


def polynomial_slopes(partials: Floats) -> Floats:
    """Derivatives of ``polynomial``: (..., p) -> (..., p, p + 1), one partial a row."""
    # The polynomial is linear in each partial, so a unit step is exact.
    here = partials[..., None, :]
    return polynomial(here + np.eye(partials.shape[-1])) - polynomial(here)


def arma_filter(numerator: Floats, denominator: Floats, x: Floats) -> Floats:
    """numerator(L) / denominator(L) x, from zeros before the sample."""
    if len(denominator) == 1:
        if len(numerator) == 1:
            return x
        denominator = np.array([1.0, 0.0])  # or SciPy loops over the rows in Python
    # The offset keeps a fading response out of the slow subnormal numbers.
    return np.asarray(signal.lfilter(numerator, denominator, x + 1e-100))


def _recur(phi: Floats, x: Floats, before: Floats) -> Floats:
    """Solve phi(L) z = x, given the values of z before it, the latest first."""
    state = -np.correlate(phi[1:], before, "full")[len(before) - 1 :]
    return np.asarray(signal.lfilter([1.0], phi, x + 1e-100, zi=state)[0])


def _partials(coefficients: Floats, name: str) -> Floats:
    """Partial autocorrelations of 1 - coefficients[0] L - ..., by stepping down."""
    values = coefficients.astype(np.float64)
    for last in reversed(range(len(values))):
        partial, rest = values[last], values[:last]
        if not abs(partial) < 1:
            raise ValueError(
                f"The {name} polynomial has a root on or inside the unit circle. "
                "Give coefficients of a stationary, invertible process."
            )
        values[:last] = (rest + partial * rest[::-1]) / (1 - partial**2)
    return values
