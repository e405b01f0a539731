"""Autoregressions, seasons and the weights of ARFIMA models, by their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, signal

from fracreg.estimators.bands import band_for
from fracreg.estimators.evidence import (
    Family,
    _moving_averages,
    over_filters,
    root_limit,
    weigh,
)
from fracreg.estimators.seasons import Season, find_season
from fracreg.kernels.autoregression import burg, innovations, polynomial


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_lattice_filter_is_the_inverse_cholesky_factor():
    partials = np.array([0.6, -0.3, 0.2])
    response = signal.lfilter([1], polynomial(partials), np.eye(1, 3000)[0])
    covariance = linalg.toeplitz(
        [response[k:] @ response[: 3000 - k] for k in range(20)]
    )
    x = noise(20)
    assert_allclose(
        innovations(x, partials), np.linalg.solve(np.linalg.cholesky(covariance), x)
    )


def test_burg_agrees_with_statsmodels():
    from statsmodels.regression.linear_model import burg as peer

    x = signal.lfilter([1], [1, -0.5, 0.3], noise(300))
    assert_allclose(-polynomial(burg(x, 3))[1:], peer(x, 3, demean=False)[0])


@pytest.mark.parametrize("limit", [0.99, 0.5], ids=["free", "root pulled back"])
def test_model_weights_equal_whittles_likelihood(limit):
    x = signal.lfilter([1, 0.3], [1, -0.7], noise(61))
    band, family, d = band_for(61), Family((1, 1, 0.5), (1, 1, 1)), 0.1
    evidence = weigh(band.sums(x), band, np.array([d]), family, limit=limit)
    averages, priors = _moving_averages(family)
    z = np.exp(-2j * np.pi * np.arange(1, 31) / 61)
    power = np.abs(np.fft.fft(x)[1:31]) ** 2 / 61
    for index in (0, 22, len(averages) - 3):
        shape = np.abs(np.polyval(polynomial(averages[index])[::-1], z)) ** 2
        shape *= np.abs(1 - z) ** (-2 * d)
        best = optimize.minimize(
            lambda a, shape=shape: np.log(
                np.mean(power / shape * np.abs(1 - a[0] * z - a[1] * z**2) ** 2)
            ),
            [0, 0],
            constraints={
                "type": "ineq",
                "fun": lambda a: 1 - a[0] / limit - a[1] / limit**2,
            },
            tol=1e-14,
        )
        slow = (
            -30 * best.fun
            - np.log(shape).sum()
            - np.log(max(1 - best.x.sum(), (1 - limit) ** 2))
        )
        slow += priors[index] + np.log(0.5) + 2 * np.log(0.6 * np.sqrt(np.pi / 30))
        assert evidence.log_weights[2, 0, index] == pytest.approx(slow, abs=1e-4)


@pytest.mark.parametrize("period", [4, 7, 12, 30])
def test_a_season_is_found_and_told_from_a_fixed_pattern(period):
    lags = np.r_[1, np.zeros(period - 1), -0.6]
    moving = find_season(signal.lfilter([1], lags, noise(900)))
    assert (moving.period, moving.fixed) == (period, False)
    assert moving.partials[0] == pytest.approx(0.6, abs=3.5 * 0.8 / 30)
    fixed = find_season(noise(900) + np.resize(2 * noise(period, seed=1), 900))
    assert fixed.fixed
    assert period % fixed.period == 0


def test_a_moving_average_is_seldom_taken_for_a_season(assert_rate):
    samples = signal.lfilter([1, -0.8], [1], noise(200, 250))
    assert_rate([find_season(x).period > 1 for x in samples], at_most=0.1)


def periodogram_and_roots(x):
    m = (len(x) - 1) // 2
    roots = np.exp(-2j * np.pi * np.arange(1, m + 1) / len(x))
    return np.abs(np.fft.fft(x)[1 : m + 1]) ** 2 / len(x), roots


def whittle(power, shape, counts):
    """The log likelihood of a spectrum of this shape, its scale being free."""
    return -counts.sum() * np.log(np.sum(power / shape) / counts.sum()) - (
        counts @ np.log(shape)
    )


def test_lost_frequencies_leave_the_determinant_of_a_persistent_ar():
    x, band = noise(61).cumsum().cumsum(), band_for(61)
    power, z = periodogram_and_roots(x)
    lost = np.r_[0.9, 0.6, 0.2, np.zeros(27)]
    family = Family((1, 1), (1, 1, 1))
    evidence = weigh(power, band, np.zeros(1), family, lost=lost)
    slow = whittle(power, np.abs(1 - root_limit(band) * z) ** -2, 1 - lost)
    slow += np.log(0.6 * np.sqrt(np.pi / (1 - lost).sum()))
    assert evidence.log_weights[1, 0, 0] == pytest.approx(slow, abs=1e-6)


def test_the_evidence_without_a_short_run_is_that_of_fractional_noise():
    power, z = periodogram_and_roots(noise(61))
    family = Family((0, 1, 2), (0.5, 1, 1))
    evidence = weigh(power, band_for(61), np.array([0.3]), family)
    slow = whittle(power, np.abs(1 - z) ** -0.6, np.ones(30)) + np.log(3 * 2.5)
    assert evidence.without_short_run()[0] == pytest.approx(slow)


def test_rival_seasons_are_averaged_by_their_likelihood():
    x, band = signal.lfilter([1], [1, 0, 0, 0, -0.4], noise(61)), band_for(61)
    power, z = periodogram_and_roots(x)
    gains = Season().rival_gains(band.frequency, 61)
    error = (61 / 250) ** 0.2 / 61**0.5
    rivals = [(4, 0), (4, 2.6), (4, 5.2), (4, 8.5), (4, -3.2), (12, 3.2)]
    shapes = [np.abs(1 - np.tanh(a * error) * z**s) ** -2 for s, a in rivals]
    slow = np.log(np.mean([np.exp(whittle(power, f, np.ones(30))) for f in shapes]))
    evidence = weigh(band.sums(x, gains), band, np.zeros(1), Family((1, 1), (1, 1, 1)))
    logs = evidence.log_weights[0, ..., 0]
    assert over_filters(logs, gains, band)[0] == pytest.approx(slow)
