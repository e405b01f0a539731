"""The profile likelihood of the fractionally cointegrated VAR, and its slopes.

Given d, b and mu the model is a reduced-rank regression, so that only those are
searched over. Every array has a first axis of samples: the user's data from
several starts and a batch of bootstrap draws run through the same lines.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.model import (
    Specification,
    apply_polynomial,
    filtered,
    filtered_lines,
)
from fracreg.kernels.filters import convolve, harmonic_weights


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    """The likelihood at some points, and the linear parameters that attain it.

    Attributes
    ----------
    llf, score, information : ndarray
        The log-likelihood, its exact gradient in the point's coordinates, and the
        Gauss-Newton approximation to minus its Hessian.
    polynomial : ndarray
        The matrices A_i, of shape (samples, k + 2, p, p + 1).
    alpha, beta : ndarray
        In no particular normalisation. With a restricted constant, the last row of
        beta is rho.
    constant, loadings, resid, sigma_u : ndarray
        The constant xi (zero where there is none), Phi, the residuals after the
        initial rows, and their covariance.
    """

    llf: Floats
    score: Floats
    information: Floats
    polynomial: Floats
    alpha: Floats
    beta: Floats
    constant: Floats
    loadings: Floats
    resid: Floats
    sigma_u: Floats


def profile(x: Floats, spec: Specification, points: Floats) -> Profile:
    """Maximise over the linear parameters: x is (samples, p, T), with a point each.

    Notes
    -----
    The log-likelihood is -n/2 (p log 2 pi + p + log det Omega). At the maximum over
    the linear parameters its gradient is -sum_t e' Omega^-1 de, with those held.
    """
    samples, width, _ = x.shape
    terms = filtered(x, *spec.unpack(points, width), spec.lags)
    short, long, target = regressors(terms, spec)
    columns = np.concatenate([short, long, target], axis=-2)
    first, last = short.shape[-2], columns.shape[-2] - width
    r = _triangle(transposed(columns))
    inverse = np.linalg.inv(r[:, :last, :last])

    alpha, beta = _reduced_rank(r[:, first:, first:], width, spec)
    impact = alpha @ transposed(beta)
    left = r[:, :first, last:] - r[:, :first, first:last] @ transposed(impact)
    slopes = transposed(inverse[:, :first, :first] @ left)
    polynomial = _polynomial(impact, slopes, spec)
    unrestricted = spec.deterministic == "unrestricted"
    constant = slopes[..., -1] if unrestricted else np.zeros((samples, width))

    resid = target - np.concatenate([slopes, impact], axis=-1) @ columns[:, :last]
    nobs = resid.shape[-1]
    root = transposed(_triangle(transposed(resid))) / np.sqrt(nobs)
    log_root = np.log(np.abs(np.diagonal(root, axis1=-2, axis2=-1))).sum(axis=-1)
    whiten = np.linalg.inv(root)

    jacobian = _jacobian(whiten[:, None] @ polynomial, terms, spec)
    flat = jacobian.reshape(samples, -1, width * nobs)
    # What the short-run terms and the relations can absorb tells nothing of a point.
    absorbed = jacobian @ (transposed(columns[:, :last]) @ inverse)[:, None]
    relations = np.linalg.qr(r[:, first:last, first:last] @ beta)[0][:, None]
    absorbed = np.concatenate(
        [absorbed[..., :first], absorbed[..., first:] @ relations], axis=-1
    ).reshape(samples, flat.shape[1], width * (first + spec.rank))
    return Profile(
        llf=-nobs * (width * (np.log(2 * np.pi) + 1) / 2 + log_root),
        score=-(flat @ (whiten @ resid).reshape(samples, -1, 1))[..., 0],
        information=flat @ transposed(flat) - absorbed @ transposed(absorbed),
        polynomial=polynomial,
        alpha=alpha,
        beta=beta,
        constant=constant,
        loadings=slopes[..., spec.lags * width :][..., : spec.exog_count],
        resid=resid,
        sigma_u=root @ transposed(root),
    )


def transposed(matrices: Floats) -> Floats:
    """Each matrix of a stack, transposed."""
    return np.swapaxes(matrices, -1, -2)


def regressors(terms: Floats, spec: Specification) -> tuple[Floats, Floats, Floats]:
    """The short-run regressors, the long-run ones, and Δ^d Y, after the initial rows.

    The long-run term stands at the last lag, L_b^(k+1). It differs from the model's
    by the sum of the short-run terms, and is not collinear with them at small b.
    """
    terms = terms[..., spec.initial :]
    samples, nobs = len(terms), terms.shape[-1]
    differences = terms[:, :-1, :-1] - terms[:, 1:, :-1]
    short, long = differences[:, 1:].reshape(samples, -1, nobs), terms[:, -1, :-1]
    if spec.exog is not None:
        exog = np.broadcast_to(spec.exog[:, -nobs:], (samples, len(spec.exog), nobs))
        short = np.concatenate([short, exog], axis=-2)
    if spec.deterministic == "unrestricted":
        short = np.concatenate([short, np.ones((samples, 1, nobs))], axis=-2)
    if spec.deterministic == "restricted":
        long = np.concatenate([long, terms[:, 1, -1:]], axis=-2)
    return short, long, differences[:, 0]


def _triangle(columns: Floats) -> Floats:
    """R of the QR decomposition, kept invertible where a column vanishes."""
    r = np.asarray(np.linalg.qr(columns, mode="r"))
    at = np.arange(r.shape[-1])
    r[:, at, at] = np.where(r[:, at, at] == 0, 1e-100, r[:, at, at])
    return r


def _reduced_rank(r: Floats, width: int, spec: Specification) -> tuple[Floats, Floats]:
    """Johansen's alpha and beta, from R of the long-run regressors and the target.

    Under alpha = A psi, the equations that do not adjust join the regressors.
    """
    long, target = r[..., :-width], r[..., -width:]
    entering = np.eye(long.shape[-1]) if spec.beta_span is None else spec.beta_span
    adjusting = np.eye(width) if spec.alpha_span is None else spec.alpha_span
    if spec.alpha_span is not None or spec.beta_span is not None:
        given = target @ linalg.null_space(adjusting.T)
        blocks = [given, long @ entering, target @ np.linalg.pinv(adjusting).T]
        skip = given.shape[-1]
        r = _triangle(np.concatenate(blocks, axis=-1))[:, skip:, skip:]
    m = entering.shape[1]
    explained = r[:, :m, m:]
    directions = np.linalg.svd(explained @ np.linalg.inv(r[:, m:, m:]))[0]
    directions = directions[..., : spec.rank]
    return (
        adjusting @ transposed(explained) @ directions,
        entering @ np.linalg.inv(r[:, :m, :m]) @ directions,
    )


def _polynomial(impact: Floats, slopes: Floats, spec: Specification) -> Floats:
    """The matrices A_i, from the coefficients of the long- and short-run regressors."""
    samples, width, _ = impact.shape
    partial_sums = np.zeros((samples, spec.lags + 2, width, width + 1))
    partial_sums[:, 0, :, :width] = np.eye(width)
    lagged = slopes[..., : spec.lags * width].reshape(samples, width, spec.lags, width)
    partial_sums[:, 1:-1, :, :width] = -np.swapaxes(lagged, 1, 2)
    partial_sums[:, -1, :, :width] = -impact[..., :width]
    polynomial = np.diff(partial_sums, axis=1, prepend=0.0)
    if spec.deterministic == "restricted":
        polynomial[:, 1, :, width] = -impact[..., width]
    return polynomial


def _jacobian(polynomial: Floats, terms: Floats, spec: Specification) -> Floats:
    """Slopes of the errors in each coordinate of the point: (samples, m, p, n).

    With V_i = Δ^(d-b) L_b^i, the slope in d is log(1 - L) V_i, and that in b is
    log(1 - L) ((i - 1) V_i - i V_(i-1)).
    """
    samples, count, width, _ = polynomial.shape
    nobs = terms.shape[-1]
    power = np.arange(count)[:, None, None]
    in_b = (power - 1) * polynomial - np.roll(power * polynomial, -1, axis=1)
    mixes = {"d": polynomial + in_b if spec.equal_orders else polynomial, "b": in_b}
    slopes = [np.empty((samples, 0, width, nobs))]
    for name in spec.free_orders:
        mixed = apply_polynomial(mixes[name], terms)
        slopes.append(convolve(mixed, -harmonic_weights(nobs))[:, None])
    by_series = -polynomial[..., :width].transpose(0, 3, 2, 1)
    for line in filtered_lines(terms, spec.level_terms):
        slopes.append(by_series @ line[:, None])
    return np.concatenate([slope[..., spec.initial :] for slope in slopes], axis=1)
