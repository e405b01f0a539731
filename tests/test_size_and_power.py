"""Quick simulations of our own tests; `make validity` has the full ones."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import fracreg
from benchmarks.validity.designs import Process
from benchmarks.validity.trials import (
    coefficient_test,
    coverage_trial,
    error_tests,
    null_design,
    outcome,
    size_trial,
)
from fracreg.coefficients.breaks import break_test
from fracreg.cointegration.combined import season_of
from fracreg.cointegration.dittmann import RESIDUAL_TESTS

BASE = Process(nobs=250)


def repeat(trial, reps):
    rng = np.random.default_rng(0)
    return np.array([trial(rng) for _ in range(reps)])


def silent_rejections(name, process, reps, *, shift=0):
    def trial(rng):
        y, x = process.draw(rng)
        y = y + shift * (np.arange(len(y)) > 125)
        return outcome(error_tests([name], y, x, rng)[name])["silent"]

    return repeat(trial, reps)


@pytest.mark.parametrize("test", ["combined", "robust_lr", "trends", "slopes"])
def test_size_over_random_designs(test, assert_rate):
    rng = np.random.default_rng(0)
    trials = [size_trial(test, i, null_design(test, i, 3), rng) for i in range(400)]
    assert_rate([trial["rejected"] for trial in trials], equal=0.05)


@pytest.mark.parametrize(
    ("name", "process", "power"),
    [
        ("combined", replace(BASE, d=0.4), 0.8),
        ("combined", BASE, 0.99),
        ("robust_lr", replace(BASE, d=0.3), 0.35),
        ("robust_lr", replace(BASE, d=1), 0.9),
    ],
)
def test_power_on_the_errors(name, process, power, assert_rate):
    pvalues = repeat(
        lambda rng: error_tests([name], *process.draw(rng), rng)[name].pvalue, 100
    )
    assert_rate(pvalues <= 0.05, at_least=power)


@pytest.mark.parametrize(
    ("process", "bound"),
    [
        (replace(BASE, d=1, ar=(-0.5,)), {"equal": 0.05}),
        (replace(BASE, d=0.3), {"at_least": 0.35}),
    ],
    ids=["size", "power"],
)
def test_the_bootstrap_of_the_seven_tests(process, bound, assert_rate):
    def pvalues(rng):
        return [
            f.pvalue
            for f in error_tests(RESIDUAL_TESTS, *process.draw(rng), rng).values()
        ]

    for column in repeat(pvalues, 200).T:
        assert_rate(column <= 0.05, **bound)


@pytest.mark.parametrize(
    ("term", "process", "effect", "power"),
    [
        ("trend", Process(d=0.4, regressors=0), 0.005, 0.6),
        ("slope", Process(d=0.4, endogeneity=0.5), 0.1, 0.55),
    ],
)
def test_power_on_a_coefficient(term, process, effect, power, assert_rate):
    def pvalue(rng):
        y, x = process.draw(rng)
        column = x[0] if term == "slope" else np.arange(len(y))
        return coefficient_test(term, y + effect * column, x).pvalue

    assert_rate(repeat(pvalue, 100) <= 0.05, at_least=power)


def test_intervals_cover_over_random_designs(assert_rate):
    rng = np.random.default_rng(0)
    for test, name in (("slopes", "gls"), ("exogenous", "ols, exogenous regressors")):
        trials = [
            coverage_trial(test, i, null_design(test, i, 3), rng) for i in range(120)
        ]
        assert_rate([trial[name] for trial in trials], at_least=0.95)


def test_the_biweight_interval_covers_despite_outliers(assert_rate):
    def covers(rng):
        frame = fracreg.simulate.cointegrated(200, 0.3, outliers=0.05, rng=rng)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fracreg.ValidityWarning)
            lower, upper = fracreg.rlm("y ~ x", frame).fit().conf_int().loc["x"]
        return lower < 1 < upper

    assert_rate(repeat(covers, 150), at_least=0.95)


@pytest.mark.parametrize("kind", ["level", "trend"])
def test_size_and_power_of_the_break_test(kind, assert_rate):
    line = np.vander(np.arange(150.0), 2).T
    after = np.maximum(np.arange(150) - 60, 0)
    column = 2.0 * (after > 0) if kind == "level" else 0.06 * after

    def pvalue(rng, d, effect):
        y = fracreg.simulate.arfima(150, d, rng=rng) + effect * column
        return break_test(y, line, kind, 19, rng)[0].pvalue

    assert_rate(
        repeat(lambda rng: pvalue(rng, rng.uniform(0, 1.2), 0), 300) <= 0.05, equal=0.05
    )
    assert_rate(repeat(lambda rng: pvalue(rng, 0, 1), 40) <= 0.05, at_least=0.7)


@pytest.mark.parametrize(
    ("name", "process", "shift"),
    [
        ("robust_lr", replace(BASE, period=12, seasonal_ar=0.8), 0),
        ("robust_lr", replace(BASE, ar=(0.95,)), 0),
        ("robust_lr", BASE, 1),
        ("combined", replace(BASE, d=1, ma=(0.8,)), 0),
        ("robust_lr", Process(ma=(0.5, 0.5), period=4, seasonal_ar=0.35), 0),
        ("combined", Process(nobs=110, d=1, ma=(0.8,)), 0),
        ("combined", Process(d=1, period=4, seasonal_ma=-0.45, regressors=4), 0),
    ],
    ids=[
        "seasonal",
        "persistent AR",
        "level shift",
        "bid-ask bounce",
        "weak season",
        "bounce in a short sample",
        "negative seasonal MA",
    ],
)
def test_hard_nulls_are_held_or_doubted(name, process, shift, assert_rate):
    assert_rate(silent_rejections(name, process, 120, shift=shift), at_most=0.12)


@pytest.mark.parametrize(
    ("term", "process"),
    [
        ("trend", replace(BASE, regressors=0, d=0.8, ma=(0.8,))),
        ("slope", replace(BASE, d=0.7, ma=(0.7, 0.7), endogeneity=0.7)),
        ("slope", Process(d=0.7, outliers=(0.02, 8), endogeneity=0.9)),
        ("slope", Process(d=0.4, period=4, seasonal_ar=0.7, endogeneity=0.85)),
        ("slope", Process(d=0.6, outliers=(0.03, 9), endogeneity=0.7)),
    ],
    ids=["negative MA", "double negative MA", "outliers", "season", "many outliers"],
)
def test_hard_coefficients_are_held_or_doubted(term, process, assert_rate):
    def silent_rejection(rng):
        return outcome(coefficient_test(term, *process.draw(rng)))["silent"]

    assert_rate(repeat(silent_rejection, 120), at_most=0.12)


def test_a_negative_moving_average_beside_many_regressors_keeps_its_size(assert_rate):
    process = Process(nobs=500, d=1, ma=(0.65,), regressors=4)
    pvalues = repeat(
        lambda rng: (
            error_tests(["combined"], *process.draw(rng), rng)["combined"].pvalue
        ),
        300,
    )
    assert_rate(pvalues <= 0.05, at_most=0.05)


def test_a_negative_season_is_fitted_at_its_full_size():
    process = Process(nobs=900, d=1, regressors=0, period=4, seasonal_ma=-0.5)
    firsts = repeat(lambda rng: season_of(process.draw(rng)[0]).partials[0], 200)
    # The first partial autocorrelation of an MA(theta) is theta / (1 + theta^2).
    assert firsts.mean() <= -0.4 + 3 * firsts.std() / np.sqrt(len(firsts))


def test_clear_cointegration_is_seldom_doubted(assert_rate):
    def doubted(rng):
        y, x = replace(BASE, d=0.3, endogeneity=0.5).draw(rng)
        findings = error_tests(["combined", "robust_lr"], y, x, rng).values()
        return [bool(f.doubts) for f in (*findings, coefficient_test("slope", y, x))]

    for column in repeat(doubted, 100).T:
        assert_rate(column, at_most=0.1)


def test_a_unit_root_that_looks_fractional_is_seldom_rejected_silently(assert_rate):
    process = Process(nobs=600, d=1, ar=(0.5,), ma=(0.8,), regressors=2)
    assert_rate(silent_rejections("combined", process, 200), at_most=0.12)
