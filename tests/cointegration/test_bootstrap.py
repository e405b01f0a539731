"""The VAR behind the bootstrap."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import signal

from fracreg.cointegration.bootstrap import fit_sieve, fit_var
from fracreg.estimators.seasons import Season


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
