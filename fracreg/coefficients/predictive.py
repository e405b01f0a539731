"""Stationary and predictive regressions: the projection slope, by least squares or IVX.

Filtering would need strictly exogenous regressors, so none is done. A persistent
regressor gets the instrument of Kostakis, Magdalinos and Stamatogiannis (2015).
"""

from dataclasses import replace

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import dct
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.sandwich import sandwich
from fracreg.coefficients.student import Student
from fracreg.kernels.filters import floor_power
from fracreg.kernels.linear import (
    factor,
    least_squares_weights,
    orthonormal,
    project_off,
    with_constant,
)

# The paper's root, and the cosine terms that match its n^(1/3) lags.
_INSTRUMENT_EXPONENT = 0.95
_LONG_RUN_EXPONENT = 2 / 3


def instruments(x: Floats) -> Floats:
    """z_t = (1 - n^-0.95) z_(t-1) + x_t - x_(t-1), from zero."""
    root = 1 - x.shape[-1] ** -_INSTRUMENT_EXPONENT
    z: Floats = signal.lfilter([1], [1, -root], np.diff(x, prepend=x[..., :1]))
    return z


def projection(regression: AveragedRegression) -> Student:
    """The coefficients of y on x, valid when x is only predetermined."""
    x, rows, errors = regression.columns, regression.persistent, regression.errors
    z = x.copy()
    z[rows] = instruments(x[rows])
    z *= regression.observed is None or regression.observed
    basis = factor(z)[0]
    weights = np.linalg.inv(basis @ x.T) @ basis
    chance = assumptions.SHORT_MEMORY_CHANCE
    found = sandwich(weights @ regression.y, weights, x, errors, short_memory=chance)
    if not rows:
        return found
    # Taking the mean out of the instruments ties them to the errors, as far as those
    # share the regressors' shocks. That part of the variance is put back.
    count = floor_power(len(z[0]), _LONG_RUN_EXPONENT)
    u = dct(errors.shocks)
    shocks = dct(np.array([regression.regressors[i].own_shocks[0] for i in rows]))
    u, shocks = u[1 : count + 1], shocks[:, 1 : count + 1]
    shared = np.sum((orthonormal(shocks) @ u) ** 2) / (u @ u)
    means = np.zeros_like(z)
    means[rows] = z[rows] - project_off(z[rows], regression.fixed)
    lost = np.linalg.solve(z @ x.T, means)
    variances = np.diag(found.covariance)[rows] / np.sum(weights[rows] ** 2, axis=-1)
    extra = shared * variances.mean() * lost @ lost.T
    return replace(found, covariance=found.covariance + extra)


def slopes_in_changes(regression: AveragedRegression) -> Student:
    """Least squares in first differences, for the stochastic regressors alone.

    These slopes exist whether or not the series are cointegrated.
    """
    stochastic = regression.x[regression.stochastic]
    terms = with_constant(np.diff(regression.x[~regression.stochastic]))
    x = np.vstack([np.diff(stochastic), orthonormal(terms)])
    y, random = np.diff(regression.y), np.arange(len(x)) < len(stochastic)
    seen = regression.observed
    changes = replace(regression, y=y, x=x, stochastic=random, d=None, observed=None)
    if seen is not None:  # the change over a hole is one row
        changes = replace(
            changes, y=(y := y[seen[1:]]), x=(x := x[:, seen[1:]]), periods=()
        )
    vars(changes)["persistent"] = []  # changes absorb no low frequencies
    weights = least_squares_weights(x)
    return sandwich(weights @ y, weights, x, changes.errors).first(len(stochastic))
