"""The calibrated coefficients of each kind of regression."""

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Mixture
from fracreg.averaging.cosines import cosine_frequencies, dct, idct
from fracreg.averaging.dynamic import DynamicFit
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.holes import SpectralHoles
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.predictive import projection
from fracreg.coefficients.sandwich import sandwich
from fracreg.coefficients.student import Student, match_moments
from fracreg.kernels.batches import batches
from fracreg.kernels.linear import factor, least_squares, least_squares_weights


def _under_members(y: Floats, x: Floats, pilot: Errors) -> Mixture:
    """Generalised least squares under each member of the ``pilot``'s posterior.

    A member's weight is the ratio of the regression's likelihood to the pilot's.
    """
    nobs, frequency = len(y), cosine_frequencies(len(y))
    # The outliers' mean, and its noise, belong to the constant.
    y = y - pilot.pattern() - pilot.outliers + pilot.outliers.mean()
    level = least_squares(np.ones(nobs), x)[0]
    level_noise = np.outer(level, level) * np.mean(pilot.outliers**2) / nobs
    # Work on rows that the pilot makes orthonormal, so that products keep digits.
    terms = pilot.even_terms(np.vstack([x, y])) * np.exp(-pilot.log_spectrum / 2)
    basis, inverse = factor(terms[:-1])
    start = basis @ terms[-1]
    terms = np.vstack([basis, terms[-1] - start @ basis])
    size = affordable(assumptions.TABLE_DRAWS, max(nobs, len(terms) ** 2 // 2))
    members, dof = pilot.weights.members(size), nobs - len(x)
    products, logs = np.empty((size, len(terms), len(terms))), np.empty(size)
    for some in batches(size, terms.size // 4):
        spectra = members[some].log_spectrum(frequency)
        products[some] = (
            terms * np.exp(pilot.log_spectrum - spectra)[:, None]
        ) @ terms.T
        logs[some] = -spectra.sum(axis=-1) / 2 - pilot.likelihood.of(spectra)[0]
    lower = np.linalg.cholesky(products * (1 + 1e-12 * np.eye(len(terms))))
    pivots = np.diagonal(lower, axis1=1, axis2=2)
    logs -= np.log(pivots[:, :-1]).sum(axis=-1) + dof * np.log(pivots[:, -1])
    root = np.linalg.inv(lower[:, :-1, :-1]) @ inverse.T
    variances = pivots[:, -1, None, None] ** 2 / max(dof - 2, 1)
    return (
        special.softmax(pilot.likelihood.trust * logs),
        (lower[:, -1:, :-1] @ root)[:, 0] + inverse @ start,
        root.swapaxes(1, 2) @ root * variances + level_noise,
    )


def _across_holes(y: Floats, x: Floats, pilot: Errors) -> Student:
    """Least squares under the mean spectrum, with its variance under each member."""
    root = np.exp(-pilot.log_spectrum / 2)
    filled = SpectralHoles(pilot.observed, pilot.log_spectrum).fill(x)
    weights = idct(least_squares_weights(dct(filled) * root) * root)
    params = weights @ (y - pilot.pattern() - pilot.outliers + pilot.outliers.mean())
    return sandwich(params, weights, x, pilot, cleaned=True)


def averaged_gls(regression: AveragedRegression) -> Student:
    """The coefficients on deterministic or strictly exogenous regressors."""
    y, x = regression.y, regression.columns
    if regression.observed is not None:
        return _across_holes(y, x, regression.errors)
    found = _under_members(y, x, regression.errors)
    for _ in range(assumptions.ROUNDS if regression.stochastic.any() else 0):
        found = _under_members(y, x, regression.fit(y - found[0] @ found[1] @ x))
    return match_moments(*found, x)


def long_run(regression: AveragedRegression) -> Student:
    """A long-run relation's coefficients, from its error-correcting regressions."""
    relation, x, rows = (
        regression.relation,
        regression.columns,
        regression.long_run_rows,
    )
    if regression.exogenous or regression.d is not None:
        table = relation.table(0, exogenous=regression.exogenous, d=regression.d)
        chances, means, covariances = table.mixture()
    else:
        chances, means, covariances = relation.coefficients
    at = np.argsort([*np.delete(np.arange(len(x)), rows), *rows])
    return match_moments(chances, means[:, at], covariances[:, at][..., at], x)


def dynamic(fit: DynamicFit) -> Student:
    """The coefficients of a regression on y's own past."""
    if fit.d is None:
        return match_moments(*fit.mixture, fit.x)
    return Student(*fit.at(fit.d)[1:3], fit.dof)


def calibrated_coefficients(regression: AveragedRegression) -> Student:
    """The coefficients behind `gls` and the calibrated `lm_test`, by the kind's rule.

    A constant that had to be added is left out.
    """
    estimator = projection
    if regression.kind == "dynamic":
        return dynamic(regression.lagged).first(len(regression.x))
    if regression.kind == "long-run":
        estimator = long_run
    elif regression.kind == "trend" or regression.exogenous:
        estimator = averaged_gls
    return estimator(regression).first(len(regression.x))
