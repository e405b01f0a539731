"""The options that Peters and Sibbertsen (2001) describe."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats
from statsmodels.datasets import nile

import fracreg
from fracreg.cointegration.beran import beran_draws, beran_test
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


@pytest.mark.parametrize("robust", [False, True])
def test_single_precision_keeps_the_draws(robust):
    level = np.full((1, 256), 1 / 16)
    double, single = (
        beran_draws(
            level, 2, robust=robust, reps=100, rng=np.random.default_rng(0), single=flag
        )
        for flag in (False, True)
    )
    assert_allclose(single, double, atol=1e-4)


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


@pytest.mark.parametrize(("method", "known"), [("ml", 4.92457), ("m", 4.40581)])
def test_the_asymptotic_test_on_the_nile(method, known):
    """The known statistics come from a separate program."""
    volume = nile.load().data["volume"]
    estimate = fracreg.memory(volume - volume.mean(), method=method, demean=False)
    larger = estimate.test(0, alternative="larger")
    assert larger.statistic == pytest.approx(known, abs=1e-5)
    assert larger.pvalue == pytest.approx(stats.norm.sf(known), rel=1e-3)
    assert (larger.null, larger.alternative) == ("d = 0", "d > 0")
    assert fracreg.memory(volume, method=method, demean=False).d > 0.6


@pytest.mark.parametrize("method", ["m", "2elw", "averaged"])
def test_a_test_of_any_order_agrees_with_the_interval(method):
    estimate = fracreg.memory(fracreg.simulate.arfima(300, 0.3), method=method)
    low, high = estimate.conf_int(0.1)
    for d, alternative, level in [
        (low, "larger", "5%"),
        (high, "smaller", "5%"),
        (low, "two-sided", "10%"),
        (high, "two-sided", "10%"),
    ]:
        test = estimate.test(d, alternative=alternative)
        assert test.pvalue == pytest.approx(float(level[:-1]) / 100, rel=1e-2)
        assert test.statistic == pytest.approx(test.critical_values[level], rel=1e-2)
        assert (test.tail == "left") == (alternative == "smaller")
    assert "The null is rejected" in str(estimate.test(5))


@pytest.mark.parametrize("method", ["ml", "m"])
def test_size_and_power_at_another_order(method, assert_rate):
    table = fracreg.fracdiff(
        np.random.default_rng(1).standard_normal((1000, 400)), -0.7
    )
    found = fracreg.memory(table, method=method, demean=False)
    each = [replace(found, d=d, bse=found.bse[0]) for d in found.d]
    assert_rate([one.test(0.7).pvalue <= 0.05 for one in each], equal=0.05)
    # Table 1 has 0.98 at this distance from the null.
    rejected = [one.test(0.6, alternative="larger").pvalue <= 0.05 for one in each]
    assert_rate(rejected, at_least=0.98)


def test_tuning_reaches_memory_the_test_and_the_critical_values():
    tuning = {"alpha": (1.5, 2.5), "beta": (4.5, 3.5), "gamma": 3}
    res = fracreg.rlm("y ~ x", fracreg.simulate.cointegrated(100, 0.3)).fit()
    d = beran(res.resid.to_numpy(), robust=True, tuning=ODD)
    error = beran_error(100, robust=True, tuning=ODD)
    for found in (
        res.memory(method="m", tuning=tuning),
        fracreg.memory(res.resid, method="m", demean=False, tuning=tuning),
    ):
        assert_allclose([found.d, found.bse], [d, error])
        assert "alpha 1.5/2.5, beta 4.5/3.5, gamma 3" in " ".join(found.notes)
    test = res.fractional_tests(tests="beran_m", tuning=tuning, reps=19)["beran_m"]
    assert_allclose(test.statistic, d / error)
    # With constants that cut nothing off, the M test is the ML test.
    bare = {"regressors": 0, "trend": "n", "reps": 99}
    wide = fracreg.critical_values(
        "beran_m", 100, tuning={"alpha": 50, "gamma": 100}, **bare
    )
    assert wide == pytest.approx(
        fracreg.critical_values("beran_ml", 100, **bare), rel=1e-4
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: fracreg.memory(x, demean=False), "demean serves only"),
        (lambda x: fracreg.memory(x, method="ml", tuning={}), "tuning serves only 'm'"),
        (lambda x: fracreg.memory(x).test(np.nan), "finite"),
        (lambda x: fracreg.memory(x).test(0, alternative="greater"), "'larger'"),
        (lambda x: fracreg.memory(x.reshape(-1, 2)).test(0), "one column"),
    ],
)
def test_refusals_of_memory(call, message):
    with pytest.raises(ValueError, match=message):
        call(fracreg.simulate.arfima(200, 0.2))
