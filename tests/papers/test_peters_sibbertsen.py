"""The options that Peters and Sibbertsen (2001) describe."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats

import fracreg
from fracreg.cointegration.beran import beran_test
from fracreg.estimators.beran import Tuning, beran, beran_error, beran_of_noise, m_scale

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

ODD = Tuning(alpha=(1.5, 2.5), beta=(4.5, 3.5), gamma=3.0)


def psi(x, alpha, beta):
    falling = np.maximum(alpha * (1 - (np.abs(x) - alpha) / (beta - alpha)), 0)
    return np.where(np.abs(x) < alpha, x, np.sign(x) * falling)


def normal_mean(function, *kinks):
    points = [*kinks, *(-kink for kink in kinks)]
    return integrate.quad(
        lambda z: function(z) * stats.norm.pdf(z), -9, 9, points=points
    )[0]


def slow_scale(e, gamma):
    def weight(r):
        return r**2 * np.maximum(0, gamma**2 - r**2)

    target = normal_mean(weight, gamma)

    def excess(sigma):
        return weight(e / np.asarray(sigma)[..., None]).mean(axis=-1) - target

    grid = e.std() * np.geomspace(0.05, 5, 400)
    last = np.flatnonzero(excess(grid) > 0)[-1]
    return optimize.brentq(excess, grid[last], grid[last + 1])


def slow_score(u, d):
    e = fracreg.fracdiff(u, d)[1:]
    slope = (fracreg.fracdiff(u, d + 1e-6) - fracreg.fracdiff(u, d - 1e-6))[1:] / 2e-6
    sigma = slow_scale(e, 3)
    return psi(e / sigma, 1.5, 4.5) @ psi(slope / sigma, 2.5, 3.5)


def test_the_scale_with_and_without_values_past_the_cut():
    e = np.random.default_rng(0).uniform(-1, 1, (2, 200))
    e[1, ::20] *= 30
    assert_allclose(m_scale(e, ODD), [slow_scale(row, 3) for row in e])


def test_a_tuned_estimate_is_the_root_of_its_score():
    u = fracreg.simulate.arfima(300, 0.3, rng=2)
    estimate = beran(u, robust=True, tuning=ODD)
    ends = np.floor(20 * estimate + np.arange(2)) / 20
    left, right = (slow_score(u, d) for d in ends)
    assert left < 0 < right
    assert_allclose(estimate, np.interp(0, [left, right], ends), atol=1e-7)


def test_the_variance_of_a_tuned_estimate():
    def factor(*ends):
        square = normal_mean(lambda z: psi(z, *ends) ** 2, *ends)
        return square / normal_mean(lambda z: z * psi(z, *ends), *ends) ** 2

    unit = 6**0.5 / np.pi
    assert_allclose(
        ODD.variance_ratio, factor(1.5, 4.5) * factor(2.5 * unit, 3.5 * unit)
    )
    noise = np.random.default_rng(0).standard_normal((600, 1000))
    scatter = beran(noise, robust=True, tuning=ODD).std()
    stated = beran_error(1000, robust=True, tuning=ODD)
    assert scatter / stated == pytest.approx(1, abs=3.5 / np.sqrt(2 * len(noise)))


@pytest.mark.parametrize("robust", [False, True])
def test_the_quick_search_in_noise_finds_the_same_root(robust):
    noise = np.random.default_rng(0).standard_normal((1000, 200))
    assert_allclose(
        beran_of_noise(noise, robust=robust), beran(noise, robust=robust), atol=1e-12
    )


def test_kept_draws_serve_only_the_same_null():
    y, x = np.random.default_rng(0).standard_normal((2, 1, 64))
    level, wave = np.full((1, 64), 1 / 8), np.resize([1 / 8, -1 / 8], (1, 64))

    def draws(y=y[0], basis=level, x=x, seed=0, **options):
        options = {
            "robust": True,
            "reps": 19,
            "rng": np.random.default_rng(seed),
        } | options
        return beran_test(y, basis, x, **options).draws

    first = draws().copy()
    draws()[:] = 0
    assert_array_equal(draws(y=y[0] ** 2), first)
    changes = {"basis": wave, "x": x[:0], "seed": 1, "robust": False, "tuning": ODD}
    for name, value in changes.items():
        assert not np.allclose(draws(**{name: value}), first)
    assert len(draws(reps=39)) == 39


@pytest.mark.parametrize(
    ("test", "printed"), [("beran_ml", 1.3905), ("beran_m", 1.2376)]
)
def test_critical_values_under_contamination(test, printed):
    """Their third table."""
    reps = 999
    error = np.sqrt(0.05 * 0.95 * (1 / reps + 1 / 1000))
    bare = {"regressors": 0, "trend": "n", "reps": reps}
    levels = [0.05 + 3.5 * error, 0.05 - 3.5 * error, 0.2]
    low, high, fifth = fracreg.critical_values(
        test, 1000, outliers=0.05, levels=levels, **bare
    ).values()
    assert low < printed < high
    assert stats.norm.sf(fifth) > 0.2 + 3.5 * np.sqrt(0.2 * 0.8 / reps)


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("beran_ml", {"tuning": {"alpha": 1}}, "tuning serves only 'beran_m'"),
        ("beran_m", {"tuning": {"c": 1}}, "'alpha', 'beta', 'gamma'"),
        ("beran_m", {"tuning": {"beta": 2}}, "beta must exceed alpha"),
        ("beran_m", {"tuning": {"alpha": [1, 2, 3]}}, "one number or two"),
        ("beran_m", {"tuning": {"gamma": 1}}, "gamma"),
        ("beran_m", {"outliers": 5}, "outliers must"),
        ("pp", {"outliers": 0.05}, "Leave it out for 'pp'"),
    ],
)
def test_refusals(test, options, message):
    with pytest.raises(ValueError, match=message):
        fracreg.critical_values(test, 100, **options)
