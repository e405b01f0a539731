"""The distribution of any estimator whose error is a weighted sum of the errors."""

import numpy as np
from scipy import linalg

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import cosine_frequencies, dct, idct
from fracreg.averaging.errors import Errors, affordable, mean_log_spectrum
from fracreg.coefficients.student import Student, match_moments
from fracreg.kernels.batches import batches
from fracreg.kernels.linear import factor


def sandwich(
    params: Floats,
    weights: Floats,
    x: Floats,
    errors: Errors,
    *,
    short_memory: float = 0.0,
    cleaned: bool = False,
) -> Student:
    """The distribution of coefficients on x that are off by ``weights @ errors``.

    Under a member with spectrum f their covariance is s^2 sum_j f_j w_j w_j', over
    the cosine terms of the weights. White's covariance of the whitened rows then
    corrects that for changing variance. ``short_memory`` is a prior chance of d = 0.
    The errors include their outliers and pattern, unless y was ``cleaned`` of them.
    """
    nobs = weights.shape[-1]
    logs = errors.accounts.log_weights_given(short_memory)
    members = errors.weights.members(affordable(assumptions.TABLE_DRAWS, nobs), logs)
    root = np.exp(mean_log_spectrum(members, nobs) / 2)
    coloured = dct(weights) * root
    terms = factor(coloured)[0]
    frequency, parts = cosine_frequencies(nobs), []
    for some in batches(len(members), nobs * len(terms)):
        spectra = members[some].log_spectrum(frequency)
        relative = errors.likelihood.of(spectra)[1][:, None] * np.exp(spectra) / root**2
        parts.append((terms * relative[:, None]) @ terms.T)
    typical = errors.likelihood.of(2 * np.log(root))[1]
    shocks = idct(dct(errors.residuals) / root)
    loadings, rows, shocks = coloured @ terms.T, idct(terms), shocks / np.sqrt(typical)
    if errors.observed is not None:  # a shock beside a hole is not seen whole
        shocks = errors.scale * np.sqrt(1 - (rows**2).sum(axis=0))
    back = _white(loadings, rows, shocks, errors.scale)
    covariances = back @ np.concatenate(parts) @ back.T
    if not cleaned:
        covariances += (weights * errors.outliers**2) @ weights.T
        covariances += np.outer(*[weights @ errors.pattern()] * 2)
    equal = np.full(len(members), 1 / len(members))
    return match_moments(equal, np.tile(params, (len(members), 1)), covariances, x)


def _white(loadings: Floats, rows: Floats, shocks: Floats, scale: Floats) -> Floats:
    """A root of White's covariance of ``loadings @ rows @ shocks``.

    The rows are orthonormal and the shocks of unit size. What a row's leverage h has
    taken of its shock is filled in at the local scale. A coefficient with unit
    weights a has about v = 1 / sum(a^4 (1 - h)^2) degrees of freedom, so its variance
    is widened by v / (v - 2), that of such a t.
    """
    leverage = (rows**2).sum(axis=0)
    values, vectors = linalg.eigh((rows * (shocks**2 + leverage * scale**2)) @ rows.T)
    own = (loadings / np.linalg.norm(loadings, axis=-1, keepdims=True)) @ rows
    inverse_dof = own**4 @ (1 - leverage) ** 2
    root: Floats = loadings @ (vectors * np.sqrt(values)) @ vectors.T
    return root / np.sqrt(1 - 2 * inverse_dof)[:, None]
