"""Quick simulations that catch gross faults; `make validity` has the full ones."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fracreg
from benchmarks.validity import peers, trials
from benchmarks.validity.designs import Process
from benchmarks.validity.mechanisms import MECHANISMS, predictive

pytestmark = pytest.mark.filterwarnings(
    "ignore::fracreg.ValidityWarning", "ignore::fracreg.DataWarning"
)
DITTMANN = ["s_gph", "d_gph", "t_gph", "tstar_gph", "mrr", "pp", "adf"]


def outcomes(trial, designs):
    """One sample for each time a design is listed, from a stream seeded by its name."""
    names = [getattr(design, "name", str(design)) for design in designs]
    streams = {name: np.random.default_rng([*name.encode()]) for name in names}
    return pd.DataFrame(map(trial, designs, map(streams.get, names)))


def random_designs(test, count, **changes):
    """To be quick, with one regressor at most."""
    designs = (trials.null_design(test, index, 3) for index in range(count))
    return [replace(p, regressors=min(p.regressors, 1), **changes) for p in designs]


@pytest.mark.parametrize(("test", "power"), [("combined", 0.6), ("robust_lr", 0.5)])
def test_an_order_is_tested_and_covered_on_random_designs(test, power, assert_rate):
    trial = partial(trials.order_trial, test)
    null = outcomes(trial, random_designs(test, 30))
    other = outcomes(trial, random_designs(test, 30, d=trials.ALTERNATIVE[test]))
    assert_rate(null["rejected"], equal=0.05)
    assert_rate(other["rejected"], at_least=power)
    assert_rate([*null["covered"], *other["covered"]], at_least=0.9)


@pytest.mark.parametrize(
    ("test", "term"), [("slopes", "slope"), ("trends", "trend_break")]
)
def test_a_coefficient_is_tested_on_random_designs(test, term, assert_rate):
    trial = partial(trials.coefficient_trial, trials.lm_test, term=term)
    found = outcomes(trial, random_designs(test, 20))
    assert_rate(found["size"], equal=0.05)
    assert_rate(found["power"], at_least=0.75)


@pytest.mark.simulation
@pytest.mark.parametrize(
    ("model", "design"),
    [
        ("FracGLS", Process(nobs=200, d=0.3, endogeneity=0.85)),
        ("FracGLS", Process(nobs=200, d=0.3, regressors=0)),
        ("FracOLS", Process(nobs=150, d=0.3)),
        ("FracRLM", Process(nobs=150, d=0.3)),
        ("FracNBLS", Process(nobs=150, d=0.3)),
    ],
    ids=str,
)
def test_standard_errors_are_neither_wide_nor_narrow(model, design):
    """True nulls have uniform p-values, whose squared normal scores sum to a χ²."""

    def trial(process, rng):
        y, x = process.draw(rng)
        exog = np.vstack([trials.fixed_terms("trend", process.nobs)[: 2 - len(x)], x])
        fit = getattr(fracreg, model)(
            y, exog.T, exogenous=not process.endogeneity
        ).fit()
        return {"score": stats.chi2.isf(fit.t_test(([0, 1], len(x))).pvalue, 1)}

    low, high = stats.chi2.ppf([0.0005, 0.9995], 40)
    assert low < outcomes(trial, [design] * 40)["score"].sum() < high


@pytest.mark.parametrize("kind", ["level", "trend"])
def test_a_break_is_found_at_an_unknown_date(kind, assert_rate):
    trial = partial(trials.break_trial, kind)
    found = outcomes(trial, random_designs("breaks", 30, nobs=150))
    assert_rate(found["size"], at_most=0.05)
    assert_rate(found["power"], at_least=0.5)


def test_leads_lags_and_error_correction_are_cointegration(assert_rate):
    names = ["y is quoted a row late", "y leads x by a row", "x closes 20% of the gap"]
    found = outcomes(trials.mechanism_trial, [MECHANISMS[name] for name in names] * 4)
    assert_rate(found["combined"], at_least=0.9)
    assert_rate(found["robust_lr"], at_most=0.05)
    assert_rate(found["size"], at_most=0.05)


def test_predictive_regressions_hold_their_size_with_the_power_of_ivx(assert_rate):
    found = outcomes(trials.mechanism_trial, predictive())
    ivx = outcomes(peers.ivx_trial, predictive() * 60)
    assert_rate(ivx["size"], equal=0.05)
    assert_rate(found["size"], at_most=0.05)
    assert_rate(found["robust_lr"], at_most=0.05)
    error = found["power"].sem()
    assert found["power"].mean() > ivx["power"].mean() - 3.5 * error


@pytest.mark.parametrize(
    ("process", "bound"),
    [
        (Process(nobs=250, d=1, ar=(-0.5,)), {"equal": 0.05}),
        (Process(nobs=400, d=0.2), {"at_least": 0.6}),
    ],
    ids=["size", "power"],
)
def test_the_bootstrap_of_the_seven_tests(process, bound, assert_rate):
    def trial(process, rng):
        y, x = process.draw(rng)
        fit = fracreg.FracOLS(y, x.T, trend="c").fit()
        tests = fit.fractional_tests(tests=DITTMANN, reps=trials.DRAWS, rng=rng)
        return {name: trials.rejects(tests[name]) for name in DITTMANN}

    for _, rejected in outcomes(trial, [process] * 24).items():
        assert_rate(rejected, **bound)


def test_series_that_both_adjust_are_found_or_pointed_out(assert_rate):
    def trial(mechanism, rng):
        y, x = mechanism.draw(rng)
        fit = fracreg.FracOLS(y, x.T, trend="c").fit()
        tests = fit.fractional_tests(tests=["combined", "robust_lr"])
        return {"told": trials.rejects(tests["combined"]) or "do fade" in tests.meaning}

    for name, bound in (
        ("each closes 10% of the gap", {"at_least": 0.9}),
        ("unrelated walks", {"at_most": 0.05}),
    ):
        assert_rate(outcomes(trial, [MECHANISMS[name]] * 15)["told"], **bound)
