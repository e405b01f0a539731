"""Least squares and biweight regression, with one regressor a row."""

import numpy as np
from scipy import linalg, special

from fracreg._typing import Floats
from fracreg.kernels.spectrum import dot

BIWEIGHT_TUNING = 4.685
_NORMAL_QUARTILE = float(special.ndtri(0.75))


def polynomial_terms(nobs: int, count: int) -> Floats:
    """The first ``count`` of 1, t, t squared, for t = 1..nobs."""
    return np.arange(1.0, nobs + 1) ** np.arange(count)[:, None]


def orthonormal(x: Floats) -> Floats:
    """Orthonormal rows that span the rows of x; redundant ones are left out."""
    norms = np.sqrt(dot(x, x))
    if not norms.any():
        return x[:0]
    scaled = x[norms > 0] / norms[norms > 0, None]
    q, r, _ = linalg.qr(scaled.T, mode="economic", pivoting=True, check_finite=False)
    return np.ascontiguousarray(q.T[np.abs(np.diag(r)) > 1e-13])


def project_off(y: Floats, basis: Floats) -> Floats:
    """Residuals of each row of y on orthonormal rows."""
    flat = y.reshape(-1, y.shape[-1])
    return (flat - (flat @ basis.T) @ basis).reshape(y.shape)


def spans_constant(x: Floats) -> bool:
    """Whether some combination of the rows is constant."""
    left = project_off(np.ones(x.shape[-1]), orthonormal(x))
    return bool(np.mean(left**2) <= 1e-16)


def with_constant(x: Floats) -> Floats:
    """The rows of x, and a last row of ones unless they span one."""
    return x if spans_constant(x) else np.vstack([x, np.ones(x.shape[-1])])


def factor(x: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows q and the matrix that turns ``q @ y`` into coefficients."""
    q, r = np.linalg.qr(np.swapaxes(x, -1, -2))
    return np.swapaxes(q, -1, -2), np.linalg.inv(r)


def least_squares_weights(x: Floats) -> Floats:
    """The matrix that turns y into its least-squares coefficients on the rows of x."""
    basis, inverse = factor(x)
    return inverse @ basis


def combine(coefficients: Floats, x: Floats) -> Floats:
    """Fitted values: (..., p) and (..., p, n) -> (..., n)."""
    return (coefficients[..., None, :] @ x)[..., 0, :]


def least_squares(y: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Coefficients and residuals of y (..., n) on x (..., p, n)."""
    q, inverse = factor(x)
    scores = q @ y[..., None]
    return (inverse @ scores)[..., 0], y - combine(scores[..., 0], q)


def system_residuals(series: Floats, basis: Floats) -> Floats:
    """Residuals of the first series on the others and on fixed orthonormal rows.

    ``series`` has shape (..., 1 + k, n).
    """
    series = project_off(series, basis)
    y, x = series[..., 0, :], series[..., 1:, :]
    if x.shape[-2] == 0:
        return y
    if x.shape[-2] == 1:
        return y - (dot(x, y[..., None, :]) / dot(x, x)) * x[..., 0, :]
    return least_squares(y, x)[1]


def median(x: Floats) -> Floats:
    """Median along time; one partition is several times as quick as ``np.median``."""
    n = x.shape[-1]
    split = np.partition(x, n // 2, axis=-1)
    middle: Floats = split[..., n // 2]
    return middle if n % 2 else (split[..., : n // 2].max(axis=-1) + middle) / 2


def mad(x: Floats) -> Floats:
    """Median absolute value, scaled to a normal standard deviation."""
    return median(np.abs(x)) / _NORMAL_QUARTILE


def biweight_root(residuals: Floats, scale: Floats) -> Floats:
    """Square roots of Tukey's weights."""
    ratio = residuals / (BIWEIGHT_TUNING * scale[..., None])
    return np.maximum(1 - ratio * ratio, 0.0)


def biweight_residuals(y: Floats, q: Floats, *, tolerance: float = 1e-8) -> Floats:
    """Residuals of Tukey's biweight regression on orthonormal rows, started from OLS.

    The scale is the residuals' MAD about zero, found anew in each round. A sample's
    rounds stop when no residual moves by more than ``tolerance`` times the scale.
    """
    residuals = y - combine((q @ y[..., None])[..., 0], q)
    settled = residuals.reshape(-1, y.shape[-1])
    q = np.broadcast_to(q, (*residuals.shape[:-1], *q.shape[-2:]))
    u, q = settled.copy(), q.reshape(len(settled), *q.shape[-2:])
    floor = 1e-12 * np.abs(u).max(axis=-1) + 1e-300
    ridge, rows = 1e-13 * np.eye(q.shape[-2]), np.arange(len(u))
    for _ in range(200):
        scale = np.maximum(mad(u), floor[rows])
        weighted = q * (biweight_root(u, scale) ** 2)[:, None, :]
        gram = weighted @ np.swapaxes(q, -1, -2) + ridge
        step = np.linalg.solve(gram, weighted @ u[..., None])[..., 0]
        change = combine(np.asarray(step, dtype=u.dtype), q)
        u -= change
        moving = np.abs(change).max(axis=-1) > tolerance * scale
        if not moving.all():
            settled[rows] = u
            u, q, rows = u[moving], q[moving], rows[moving]
        if not len(rows):
            break
    settled[rows] = u
    return settled.reshape(residuals.shape)


def biweight(y: Floats, x: Floats, *, tolerance: float = 1e-8) -> tuple[Floats, Floats]:
    """Coefficients and residuals of the biweight fit of y (..., n) on x (..., p, n)."""
    q, inverse = factor(x)
    residuals = biweight_residuals(y, q, tolerance=tolerance)
    return (inverse @ (q @ (y - residuals)[..., None]))[..., 0], residuals


def biweight_errors(residuals: Floats) -> Floats:
    """Values whose least-squares error is, to first order, that of the biweight fit."""
    root = biweight_root(residuals, np.maximum(mad(residuals), 1e-300))
    slope = np.mean(root * (5 * root - 4))
    errors: Floats = residuals * root**2 / max(float(slope), 0.1)
    return errors


def matrix_root(covariance: Floats) -> Floats:
    """A matrix R for which R R' is this covariance, which may be singular."""
    sizes = np.sqrt(np.diag(covariance))
    sizes[sizes == 0] = 1
    values, vectors = np.linalg.eigh(covariance / sizes / sizes[:, None])
    return np.asarray(sizes[:, None] * vectors * np.sqrt(np.maximum(values, 0)))
