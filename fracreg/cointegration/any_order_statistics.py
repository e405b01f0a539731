"""Statistics of cointegration among series that share any order d.

Each takes series of shape (..., p, n), free of their deterministic terms, with
the dependent variable first.
"""

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.kernels.filters import convolve, fracdiff, harmonic_weights, shift
from fracreg.kernels.linear import combine
from fracreg.kernels.spectrum import dft, dot, frequencies, log_gain, squared

PARTIAL_SUM_ORDER = 0.1
LAGS = 1
BLOCK = 3


def differenced(series: Floats, d: float) -> Floats:
    """Difference the series less its mean, or from d = 1/2 on less its first value."""
    if d < 0.5:
        return fracdiff(series - series.mean(axis=-1, keepdims=True), d)
    return fracdiff(series[..., 1:] - series[..., :1], d)


def _gram(rows: Floats) -> Floats:
    return rows @ np.swapaxes(rows, -1, -2)


def _fitted(y: Floats, x: Floats) -> Floats:
    moments = _gram(x)
    moments += 1e-13 * moments * np.eye(x.shape[-2])
    slopes = np.linalg.solve(moments, x @ y[..., None])[..., 0]
    return combine(np.asarray(slopes, dtype=np.float64), x)


def block_count(nobs: int, m: int) -> int:
    """How many blocks of three frequencies have their centre among the first m."""
    return min(m + 1, (nobs - 1) // 2) // BLOCK


def souza(series: Floats, d: float, m: int) -> Floats:
    """Souza, Reisen, Franco and Bondon's (2018) t-ratio of d less the errors' order.

    With several regressors it is the mean over the pairs of the residuals and each.
    """
    y, x = series[..., 0, :], series[..., 1:, :]
    rows = np.concatenate([(y - _fitted(y, x))[..., None, :], x], axis=-2)
    steps, blocks = differenced(rows, d), block_count(series.shape[-1], m)
    terms = dft(steps, BLOCK * blocks).reshape(*steps.shape[:-1], blocks, BLOCK)
    a, b = terms[..., :1, :, :], terms[..., 1:, :, :]
    # Lagrange's identity gives the determinant without a difference of large terms.
    minors = a * np.roll(b, 1, axis=-1) - b * np.roll(a, 1, axis=-1)
    logs = np.log(np.maximum(squared(minors).sum(axis=-1), np.finfo(float).tiny))
    z = 2 * log_gain(frequencies(steps.shape[-1], BLOCK * blocks)[1::BLOCK])
    z -= z.mean()
    variance = special.polygamma(1, [BLOCK, BLOCK - 1]).sum()
    ratio: Floats = logs.mean(axis=-2) @ z / np.sqrt(variance * (z @ z))
    return ratio


def hassler_breitung(series: Floats, d: float) -> Floats:
    """Hassler and Breitung's (2006) t-ratio; it is negative under cointegration."""
    steps = differenced(series, d)
    lagged = [shift(steps, lag)[..., LAGS:] for lag in range(1, LAGS + 1)]
    past, steps = np.concatenate(lagged, axis=-2), steps[..., LAGS:]
    y = steps[..., 0, :]
    e = y - _fitted(y, np.concatenate([steps[..., 1:, :], past], axis=-2))
    harmonic = convolve(e, harmonic_weights(e.shape[-1]))
    harmonic -= _fitted(harmonic, past)
    score = dot(e, harmonic) / np.sqrt(dot(harmonic, harmonic))
    dof = e.shape[-1] - past.shape[-2] - 1
    ratio: Floats = score / np.sqrt((dot(e, e) - score**2) / dof)
    return ratio


def _ratio_matrix(series: Floats) -> tuple[Floats, Floats]:
    """A symmetric matrix with the eigenvalues of Nielsen's ratio, and its basis."""
    sums = fracdiff(series, -PARTIAL_SUM_ORDER)
    basis = np.linalg.inv(np.linalg.cholesky(_gram(sums)))
    scale = series.shape[-1] ** (2 * PARTIAL_SUM_ORDER)
    return scale * basis @ _gram(series) @ np.swapaxes(basis, -1, -2), basis


def variance_ratio(series: Floats) -> Floats:
    """Nielsen's (2010) statistic for a rank of zero."""
    total: Floats = np.trace(_ratio_matrix(series)[0], axis1=-2, axis2=-1)
    return total


def ranked_components(series: Floats) -> tuple[Floats, Floats]:
    """The scaled eigenvalues, rising, and the combination of the rows for each.

    The first combination is the most persistent.
    """
    matrix, basis = _ratio_matrix(series)
    values, vectors = np.linalg.eigh(matrix)
    return values, vectors.T @ basis @ series
