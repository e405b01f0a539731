"""The covariance matrix of a stationary ARFIMA sample, inverted in O(n log n)."""

import numpy as np

from fracreg._typing import Floats, Ints
from fracreg.dynamics.arfima.convolution import causal_filter
from fracreg.dynamics.arfima.process import Process, arma_filter, noise_autocovariances
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import difference_weights, shift, whole_difference
from fracreg.kernels.holes import WHOLE, Holes, lagged_products, toeplitz_block
from fracreg.kernels.simulation import stationary_variance
from fracreg.kernels.spectrum import dot


class Covariance:
    """The Toeplitz covariance V of ``nobs`` values of a process with d < 1/2.

    Raises ``LinAlgError`` where V is singular to working precision.

    Notes
    -----
    Fractional noise has the exact prediction errors (Hosking 1981)

        e_t = w_t sum_j pi_j u_{t-j} / w_{t-j},    w_t = prod_{s<=t} s / (s - d),

    where pi holds the weights of (1 - L)^d and t counts from zero: one convolution.
    Their variances follow v_t = v_{t-1} (1 - (d / (t - d))^2).

    The filter phi / theta, started from zeros, turns the process into fractional
    noise but for m = max(p, q) starting values. So after both filters the
    covariance is I + U' inverse(J) U, where U has 2m rows, and Woodbury's identity
    inverts it through the small matrix K = J + U U'.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. Biometrika 68, 165-176.
    """

    def __init__(self, process: Process, nobs: int) -> None:
        self._process, self._nobs = process, nobs
        d, m = process.d, max(process.order)
        lag = np.arange(1.0, nobs)
        partials = d / (lag - d)
        falls = np.concatenate([[0.0], np.cumsum(np.log1p(-(partials**2)))])
        log_variances = np.log(stationary_variance(d)) + falls
        self._deviations = np.exp(log_variances / 2)
        self._w = np.concatenate([[1.0], np.cumprod(1 + partials)])
        self._difference = causal_filter(difference_weights(d, nobs))
        autocovariances = process.autocovariances(nobs)
        self.variance = float(autocovariances[0])
        self._u = self._whiten_noise(_start_up(process, autocovariances))
        self._j = np.roll(np.eye(2 * m), m, axis=0)
        # Near a unit root F is huge along E. Moving that part into J spares K its
        # square, and halves the digits lost.
        e, f = self._u[:m], self._u[m:]
        along = np.linalg.solve(e @ e.T, e @ f.T)
        f -= along.T @ e
        self._j[m:, m:] = -along - along.T
        self._k = self._j + self._u @ self._u.T
        sign, log_k = np.linalg.slogdet(self._k)
        if sign != (-1) ** m or not np.isfinite(log_k):
            raise np.linalg.LinAlgError("The covariance matrix is singular.")
        self.log_determinant = float(log_variances.sum() + log_k)

    def gram(self, z: Floats) -> Floats:
        """Z inverse(V) Z' for rows Z: (k, n) -> (k, k)."""
        white = self._whiten(z)
        cross = self._u @ white.T
        return white @ white.T - cross.T @ np.linalg.solve(self._k, cross)

    def solve(self, z: Floats) -> Floats:
        """Z inverse(V) for rows Z: (k, n) -> (k, n)."""
        white = self._whiten(z)
        white -= np.linalg.solve(self._k, self._u @ white.T).T @ self._u
        # A causal filter's transpose is the same filter in reversed time.
        back = self._difference((white * self._w / self._deviations)[:, ::-1])
        process = self._process
        return arma_filter(process.phi, process.theta, back / self._w[::-1])[:, ::-1]

    def fill(self, levels: Floats, at: Ints) -> tuple[Floats, float]:
        """Rows with conditional means ``at`` the holes, and their part of log det V.

        Rows one longer than the process are its sums. Gohberg and Semencul's formula
        gives the entries of inverse(V) from its first column.
        """
        times = levels.shape[-1] - self._nobs
        first = self.solve(np.eye(1, self._nobs))[0]
        ahead, back = whole_difference(
            np.array([first, shift(first[::-1], 1)]) / np.sqrt(first[0]), times
        )

        def precision(rows: Floats) -> Floats:
            solved = self.solve(np.diff(rows, times))
            return -np.diff(solved, prepend=0, append=0) if times else solved

        def block(rows: Ints) -> Floats:
            return lagged_products(ahead, rows) - lagged_products(back, rows)

        holes = Holes(at, block if len(at) <= WHOLE else toeplitz_block(ahead))
        return holes.fill(levels, precision), holes.log_determinant

    def innovations(self, z: Floats) -> tuple[Floats, Floats]:
        """Errors of predicting each value from those before it, and their variances."""
        white = self._whiten(z[None])[0]
        errors, variances = white.copy(), np.ones(self._nobs)
        # Recursive least squares on U: ``sums`` holds K and U z over earlier rows.
        sums = np.column_stack([self._j, np.zeros(len(self._j))])
        for rows in batches(self._nobs, sums.size) if sums.size else ():
            u = self._u[:, rows].T
            terms = u[:, :, None] * np.column_stack([u, white[rows]])[:, None, :]
            running = np.cumsum(np.concatenate([sums[None], terms]), axis=0)
            solved = np.linalg.solve(running[:-1, :, :-1], u[..., None])
            gains = np.asarray(solved[..., 0], dtype=np.float64)
            errors[rows] -= dot(gains, running[:-1, :, -1])
            variances[rows] += dot(gains, u)
            sums = running[-1]
        return errors * self._deviations, variances * self._deviations**2

    def _whiten(self, z: Floats) -> Floats:
        return self._whiten_noise(
            arma_filter(self._process.phi, self._process.theta, z)
        )

    def _whiten_noise(self, z: Floats) -> Floats:
        white = z / self._w
        for rows in batches(len(z), self._nobs):
            white[rows] = self._difference(white[rows])
        white *= self._w / self._deviations
        return white


def _start_up(process: Process, autocovariances: Floats) -> Floats:
    """Rows E and F, filtered by 1 / theta, that hold the effect of starting values.

    With both polynomials started from zeros, the covariance of phi(L) u exceeds
    that of theta(L) times fractional noise by E'F + F'E, where E is the first m
    rows of the identity.
    """
    m, nobs = max(process.order), len(autocovariances)
    if not m:
        return np.empty((0, nobs))
    excess = _first_rows(process.phi, autocovariances, m)
    excess -= _first_rows(process.theta, noise_autocovariances(process.d, nobs), m)
    excess[:, :m] /= 2
    return arma_filter(np.ones(1), process.theta, np.vstack([np.eye(m, nobs), excess]))


def _first_rows(weights: Floats, autocovariances: Floats, m: int) -> Floats:
    """The first m rows of the covariance of a series after a filter from zeros."""
    nobs = len(autocovariances)
    rows = np.empty((m, nobs))
    for t in range(m):
        row = np.concatenate([autocovariances[t:0:-1], autocovariances[: nobs - t]])
        rows[t] = np.convolve(row, weights)[:nobs]
    mixing = np.zeros((m, m))
    for lag, weight in enumerate(weights[:m]):
        mixing += weight * np.eye(m, k=-lag)
    return mixing @ rows
