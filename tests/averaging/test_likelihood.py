"""The averaged likelihood, beside its definition written slowly."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, special, stats

from fracreg.averaging import assumptions
from fracreg.averaging.cosines import cosine_frequencies
from fracreg.averaging.errors import fit_errors
from fracreg.averaging.family import (
    Members,
    Seasons,
    moving_averages,
    seasonal_filters,
)
from fracreg.averaging.likelihood import Likelihood
from fracreg.averaging.order import OrderDistribution
from fracreg.kernels.filters import convolve, fracdiff

MEMBER = Members(
    np.array([0.3]),
    np.array([[1, -0.5, 0.2]]),
    np.array([[1, 0.4, 0.0]]),
    Seasons(np.array([4]), np.array([0.6]), np.array([0.0]), np.ones(1)),
)


def one_series(y, **options):
    return fit_errors(y, np.ones((1, len(y))), **options)


def test_a_members_filter_equals_its_recursion():
    shocks = np.random.default_rng(0).standard_normal(61)
    ar = np.convolve([1, -0.5, 0.2], [1, 0, 0, 0, -0.6])
    u = fracdiff(signal.lfilter([1, 0.4], ar, shocks), -0.3)
    assert_allclose(convolve(shocks, MEMBER.impulse_responses(61))[0], u, atol=1e-10)
    assert_allclose(convolve(u, MEMBER.whitening_weights(61))[0], shocks, atol=1e-10)


def test_a_members_spectrum_equals_its_definition():
    frequency = np.linspace(0.01, 3, 17)
    z = np.exp(-1j * frequency)
    response = (1 + 0.4 * z) / (1 - 0.5 * z + 0.2 * z**2) / (1 - 0.6 * z**4)
    slow = np.abs(response * (1 - z) ** -0.3) ** 2
    assert_allclose(np.exp(MEMBER.log_spectrum(frequency)[0]), slow)


def test_priors_sum_to_their_stated_weights():
    polynomials, weights = moving_averages(0.85)
    assert_allclose(weights.sum(), sum(assumptions.MA_WEIGHTS))
    assert max(np.abs(np.roots(each)).max() for each in polynomials) <= 0.85
    seasons = seasonal_filters([4, 12])
    assert_allclose(seasons.weight[1:].sum(), assumptions.SEASONAL_CHANCE)
    assert_allclose(seasons.weight.sum(), 1)


def test_weights_equal_the_likelihood_summed_over_a_grid():
    """Each MA polynomial alone, and an AR lag integrated out by brute force."""
    nobs, top = 400, 0.9
    # The expected power of an ARFIMA(1, 0.4, 0), so that binning adds no noise.
    lag = np.exp(-1j * cosine_frequencies(nobs))
    power = np.abs((1 - 0.3 * lag) * (1 - lag) ** 0.4) ** -2
    counts = np.arange(nobs) > 0
    likelihood = Likelihood(power * counts, counts * 1.0, seasonal_filters([]), top)
    weights = likelihood.posterior(np.arange(1))
    z = lag[1:]
    roots, step = np.linspace(-top, top, 181, retstep=True)
    prior = assumptions.AR_DENSITY * step / np.sqrt(1 - roots**2)
    polynomials, ma_prior = moving_averages(top)

    def slow(d, ma, ar):
        f = np.abs(np.polyval(ma[::-1], z) / (1 - np.outer(ar, z)) / (1 - z) ** d) ** 2
        fit = (nobs - 1) * np.log((power[1:] / f).sum(-1)) + np.log(f).sum(-1)
        return -fit / 2

    for at in (3, 4, 5):
        d = weights.filters.d[at]
        none = np.array([slow(d, ma, [0.0])[0] for ma in polynomials]) + np.log(
            ma_prior
        )
        one = special.logsumexp(slow(d, [1.0], roots), b=prior) + np.log(ma_prior[0])
        offset = weights.logs[0, 3, 0, 0] - slow(0.25, [1.0], [0.0])[0]
        ours = weights.logs[:2, at, 0] - offset
        # Laplace's rule is not exact, and the terms are binned.
        likely = none > none.max() - 10
        assert_allclose(ours[0, likely], none[likely], atol=0.1)
        assert_allclose(ours[1, 0], one, atol=0.1)


def test_members_are_stable_and_keep_real_roots_under_the_bound():
    u = signal.lfilter([1], [1, -0.97], np.random.default_rng(2).standard_normal(300))
    members = one_series(u, max_root=0.7, d=0.0).weights.members(64)
    assert max(np.abs(np.roots(ar)).max(initial=0) for ar in members.ar) < 1
    assert (members.ar @ (1 / 0.7) ** np.arange(members.ar.shape[1]) > -1e-6).all()


def test_max_root_says_what_counts_as_short_run():
    u = signal.lfilter([1], [1, -0.9], np.random.default_rng(3).standard_normal(1500))
    assert one_series(u, max_root=0.5).order.below(0) < 0.01
    assert one_series(u, max_root=0.95).order.below(0) > 0.05


def test_a_normal_density_gives_normal_tails_and_quantiles():
    orders = np.arange(-0.5, 2.01, 1 / 16)
    law = stats.norm(0.6, 0.1)
    order = OrderDistribution(orders, law.logpdf(orders))
    assert_allclose(order.interval(0.05), law.interval(0.95), atol=1e-4)
    assert_allclose([order.median, order.std], [0.6, 0.1], atol=1e-4)
    assert_allclose(
        [order.above(1), order.below(0)], [law.sf(1), law.cdf(0)], rtol=0.01
    )
    assert_allclose(order.above(order.interval(0.1)[1]), 0.05)


@pytest.mark.parametrize("d", [0.0, 0.4, 1.0, 1.4])
def test_the_order_of_a_long_sample_is_found(d):
    u = fracdiff(np.random.default_rng(4).standard_normal(20_000), -d)
    order = one_series(u).order
    assert abs(order.median - d) < 3.5 * order.std < 0.15
