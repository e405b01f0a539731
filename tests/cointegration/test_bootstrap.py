"""The VAR behind the bootstrap."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from fracreg.averaging.errors import fit_errors
from fracreg.cointegration.bootstrap import Season, fit_sieve, fit_var


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_sieve_reproduces_a_var():
    matrix, shocks = np.array([[0.5, 0.2], [-0.3, 0.1]]), noise(4000, 2)
    steps = np.zeros_like(shocks)
    for t in range(1, len(steps)):
        steps[t] = matrix @ steps[t - 1] + shocks[t]
    assert_allclose(fit_var(steps.T, 1)[0], matrix, atol=3.5 / np.sqrt(4000))
    sample = fit_sieve(steps.T.cumsum(axis=-1), Season()).draw(
        1, np.random.default_rng(1)
    )[0]
    again = np.diff(sample) * steps.std(axis=0)[:, None]
    assert_allclose(fit_var(again, 1)[0], matrix, atol=3.5 * np.sqrt(2 / 4000))


def test_a_length_between_two_whole_ones_mixes_their_fits():
    steps = signal.lfilter([1, -0.7], [1], noise(2, 4000))
    two = np.concatenate([fit_var(steps, 2), np.zeros((1, 2, 2))])
    # The shorter fit has one row more on its own, which moves it by about 1 / n.
    assert_allclose(
        fit_var(steps, 2.25), 0.75 * two + 0.25 * fit_var(steps, 3), atol=10 / 4000
    )


@pytest.mark.parametrize(("ar", "ma"), [(0.6, 0), (0, -0.6)])
def test_samples_keep_the_season_of_the_averaged_model(ar, ma):
    nobs, period = 1400, 7
    lags = np.eye(period + 1)
    steps = signal.lfilter(
        lags[0] + ma * lags[-1], lags[0] - ar * lags[-1], noise(nobs)
    )
    pattern = np.resize([9.0, -3, 0, 0, -6, 3, -3], nobs)
    u = steps.cumsum() + pattern
    season = Season.of(fit_errors(u, np.ones((1, nobs)), periods=[period]))
    assert season.period == period
    assert_allclose([season.ar, season.ma], [ar, ma], atol=3.5 / np.sqrt(nobs))
    assert np.corrcoef(season.pattern, pattern)[0, 1] > 0.99

    sieve = fit_sieve(u[None], season)
    again = np.diff(sieve.draw(1, np.random.default_rng(1)) - sieve.mean_path)[0, 0]
    before, after = (np.corrcoef(x[period:], x[:-period])[0, 1] for x in (steps, again))
    assert after == pytest.approx(before, abs=3.5 * np.sqrt(2 / nobs))
