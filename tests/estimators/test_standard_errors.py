"""The widened standard error of a Whittle estimate of d."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import fracreg
from fracreg.kernels.filters import fracdiff

NOBS, M, ORDER = 400, 49, 0.3
SAMPLES = 1000


def draw(samples, *, ar=0.0, late_scale=1.0):
    shocks = np.random.default_rng(0).standard_normal((samples, NOBS))
    shocks[:, 3 * NOBS // 4 :] *= late_scale
    return fracdiff(lfilter([1], [1, -ar], shocks), -ORDER)


def textbook_variance(m):
    logs = np.log(np.arange(1, m + 1))
    return 1 / (4 * ((logs - logs.mean()) ** 2).sum())


def scoring_step(steps, d, m):
    """One step from d towards the tapered estimate on m frequencies."""
    n = len(steps)
    time, j = np.arange(n), np.arange(1, m + 1)
    taper = 1 - np.exp(-2j * np.pi * (time + 0.5) / n)
    terms = [(taper * steps) @ np.exp(-2j * np.pi * k * time / n) for k in j]
    whitened = np.abs(terms) ** 2 * (j + 0.5) ** (2 * d - 2)
    logs = np.log(j + 0.5)
    return -np.average(logs - logs.mean(), weights=whitened) / (2 * logs.var())


def slow_error(x, d):
    steps, usual = np.diff(x), textbook_variance(M)
    move = scoring_step(steps, d, 3 * M) - scoring_step(steps, d, M)
    noise = 1.5 * (usual - textbook_variance(3 * M))
    bias = np.clip(1.5 * (move**2 - noise), 0, 4 * usual)
    length = len(steps) // 6
    energy = np.array([block @ block for block in np.split(steps[-6 * length :], 6)])
    unevenness = max((energy**2).mean() / energy.mean() ** 2 - 2 / length, 1)
    return np.sqrt(unevenness * usual + bias)


@pytest.mark.parametrize("features", [{}, {"ar": 0.3}, {"ar": 0.7}, {"late_scale": 3}])
def test_the_error_equals_its_formula(features):
    series = draw(5, **features)
    found = fracreg.memory(series.T, bandwidth=M)
    assert_allclose(found.bse, list(map(slow_error, series, found.d)))


@pytest.mark.parametrize("features", [{}, {"ar": 0.5}, {"ar": -0.5}, {"late_scale": 3}])
def test_the_interval_covers(features):
    lower, upper = fracreg.memory(draw(SAMPLES, **features).T).conf_int().to_numpy().T
    covered = np.mean((lower <= ORDER) & (upper >= ORDER))
    assert covered > 0.95 - 3 * np.sqrt(0.95 * 0.05 / SAMPLES)


def test_white_noise_pays_little_for_the_widening():
    found = fracreg.memory(draw(SAMPLES).T, bandwidth=M)
    assert np.median(found.bse) < 1.1 * np.sqrt(textbook_variance(M))
