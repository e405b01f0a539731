"""Narrow-band least squares, as weights that turn y into coefficients."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import fft

from fracreg._typing import Bools, Complexes, Floats
from fracreg.estimators.exact_whittle import (
    exact_whittle,
    remove_level,
    two_step_whittle,
)
from fracreg.estimators.local_whittle import whittle_error
from fracreg.kernels.filters import floor_power, fracdiff
from fracreg.kernels.linear import factor, orthonormal, project_off
from fracreg.kernels.spectrum import dft, frequencies

NARROW_EXPONENT = 0.4
_ORDER_EXPONENT = 0.6
_WIDE_EXPONENT = 0.8
# Both are in standard errors.
_CLEAR_CORRELATION = 2.5
_TOLERATED_BIAS = 0.5


def wide_bandwidth(nobs: int) -> int:
    """The last frequency from which the fully modified form learns the bias."""
    return min(floor_power(nobs, _WIDE_EXPONENT), nobs // 2)


def widest_modified(nobs: int, regressors: int) -> int:
    """The widest band that leaves enough frequencies to learn the bias from."""
    return wide_bandwidth(nobs) - max(regressors, 4)


def _in_time(terms: Complexes, nobs: int) -> Floats:
    """Rows whose product with any y is the sum of Re(conj(terms) dft(y))."""
    padded = np.zeros((len(terms), nobs // 2 + 1), dtype=np.complex128)
    padded[:, 1 : terms.shape[-1] + 1] = terms
    if nobs % 2 == 0:
        padded[:, -1] *= 2
    rows: Floats = fft.irfft(padded, nobs) * (nobs / 2)
    return rows


class NarrowBand:
    """The regression on frequencies 1 to m; x has a regressor a row.

    The ``fixed`` (deterministic) rows are first projected off the others, and get
    the least-squares coefficients of what the slopes leave.
    """

    def __init__(self, x: Floats, fixed: Bools, m: int) -> None:
        self._x, self._fixed, self._m = x, fixed, m
        self._basis = orthonormal(x[fixed])
        free = project_off(x[~fixed], self._basis)
        self._units = np.linalg.norm(free, axis=-1, keepdims=True)
        self._free = free / self._units
        terms = dft(self._free, m)
        self._parts = np.hstack([terms.real, terms.imag])

    @property
    def identified(self) -> bool:
        """Whether the band holds enough of the regressors to tell them apart."""
        sizes = np.linalg.svd(self._parts, compute_uv=False)
        return bool((sizes > 1e-9).sum() == len(self._free))

    @cached_property
    def _slopes(self) -> Floats:
        basis, inverse = factor(self._parts)
        real, imaginary = np.hsplit(inverse @ basis, 2)
        rows = _in_time(real + 1j * imaginary, self._x.shape[-1])
        return project_off(rows, self._basis)

    def _residuals(self, y: Floats) -> Floats:
        return project_off(y, self._basis) - (self._slopes @ y) @ self._free

    def _complete(self, slopes: Floats) -> Floats:
        x, fixed = self._x, self._fixed
        weights = np.empty_like(x)
        weights[~fixed] = slopes = slopes / self._units
        if fixed.any():
            basis, inverse = factor(x[fixed])
            weights[fixed] = inverse @ (basis - basis @ x[~fixed].T @ slopes)
        return weights

    def weights(self) -> Floats:
        """Robinson's (1994) estimator is ``weights() @ y``."""
        return self._complete(self._slopes)

    def modified_weights(self, y: Floats) -> Floats:
        """Nielsen and Frederiksen's (2011) estimator, given the orders that y gives."""
        x, m, nobs, slopes = self._free, self._m, len(y), self._slopes
        middle, wide = floor_power(nobs, _ORDER_EXPONENT), wide_bandwidth(nobs)
        orders = exact_whittle(np.vstack([x, self._residuals(y)]), middle)
        # NumPy's transform is the conjugate of the paper's, hence the minus sign.
        turns = np.exp(-0.5j * np.outer(orders, frequencies(nobs, wide)))
        terms = dft(x, wide) * turns[:-1]
        terms[:, :m] = 0
        rows = project_off(_in_time(terms / turns[-1], nobs), self._basis)
        rows -= rows @ x.T @ slopes
        bias = np.linalg.solve((terms @ terms.conj().T).real, rows)
        shrink = (m / wide) ** (orders[:-1] - orders[-1])
        return self._complete(slopes - shrink[:, None] * bias)

    def warnings(
        self, y: Floats, names: Sequence[str], errors: Floats
    ) -> tuple[str, ...]:
        """Warn if the plain slopes are biased, beside their standard ``errors``."""
        nobs = len(y)
        rows = np.vstack([self._free, self._residuals(y)])
        middle, wide = floor_power(nobs, _ORDER_EXPONENT), wide_bandwidth(nobs)
        orders = two_step_whittle(rows, middle)
        # The correction needs errors with clearly less memory than the regressors.
        if orders[:-1].min() - orders[-1] < 2 * whittle_error(middle):
            return ()
        terms = dft(fracdiff(remove_level(rows, orders), orders), wide)
        terms /= np.linalg.norm(terms, axis=-1, keepdims=True)
        correlations = (terms[:-1] @ terms[-1].conj()).real
        biased = np.abs(correlations) * np.sqrt(2 * wide) > _CLEAR_CORRELATION
        if biased.any() and self._m <= widest_modified(nobs, len(names)):
            shifts = np.abs((self.modified_weights(y) - self.weights()) @ y) / errors
            biased &= shifts[~self._fixed] > _TOLERATED_BIAS
        if not biased.any():
            return ()
        return (
            f"The errors are correlated with {', '.join(np.array(names)[biased])}, "
            "which biases the narrow-band slope. Use fit(fully_modified=True).",
        )
