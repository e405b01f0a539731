"""Well-known questions get coherent, steady and quiet answers."""

import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy import log as L  # noqa: N812
from scipy.signal import lfilter
from statsmodels.stats.anova import anova_lm

import fracreg
from fracreg.averaging import assumptions

DECIDING = ["combined", "robust_lr"]
# Each formula's files, and the kind that a reader expects.
CASES = {
    "L(usdbp) ~ L(usdbp1).shift(1)": ("forward", "long-run"),
    "L(usdbp1) ~ L(usdbp)": ("forward", "long-run"),
    "L(f) ~ L(s)": ("yen", "long-run"),
    "L(white) ~ L(black)": ("pepper", "long-run"),
    "y3 ~ y1": ("treasury_yields", "long-run"),
    "y10 ~ y1": ("treasury_yields", "long-run"),
    "ir_can ~ ir_us": ("canada_voting", "long-run"),
    "pai1 ~ tb1": ("mishkin", "long-run"),
    "L(price) ~ L(dividend)": ("shiller_annual", "long-run"),
    "log_rv ~ log_iv": ("sp500_volatility", "long-run"),
    "gistemp ~ np.log2(co2)": ("climate_annual", "long-run"),
    "gistemp ~ 1": ("gistemp_monthly", "trend"),
    "anomaly ~ 1": ("nh_temperature", "trend"),
    "L(drivers) ~ C(season) + law + L(PetrolPrice)": ("seatbelts", "long-run"),
    "rfood ~ rmrf": ("capm", "stationary"),
    "change ~ fdd": ("juice", "stationary"),
    "returns ~ dividend.shift(1)": ("stocks_sw", "stationary"),
    "lnx ~ I(lnit - lnfr)": ("ppp", "long-run"),
    "L(black) ~ L(usdbp)": ("pepper forward", "long-run"),
    "gistemp ~ L(price)": ("climate_annual shiller_annual", "long-run"),
}
UNSTEADY = "L(usdbp) ~ L(usdbp1).shift(1)"
KNOWN_FAULT = pytest.mark.xfail(reason="four rows move it by half of its interval")
PREPARED = {
    "climate_annual": lambda f: f.dropna(subset=["gistemp", "co2"]),
    "climate_annual shiller_annual": lambda f: f.dropna(subset=["gistemp"]),
    "gistemp_monthly": lambda f: f[f.month >= "1970"],
    "seatbelts": lambda f: f.assign(season=f.month.str[5:]),
    "juice": lambda f: f.assign(change=100 * L(f.price / f.ppi).diff())[1:],
}


def recorded(call):
    """What the call returns, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = call()
    return found, {str(each.message) for each in caught}


def fitted(formula, data):
    trend = "ct" if formula.endswith("~ 1") else None
    return fracreg.gls(formula, data, trend=trend).fit()


@dataclass
class Answer:
    data: pd.DataFrame
    fit: Any
    tests: Any
    slope_test: Any
    warned: set


@pytest.fixture(scope="module")
def casebook(shared_data):
    def answer(formula, files):
        data, *more = map(shared_data, files.split())
        data = data.merge(*more) if more else data
        data = data.pipe(PREPARED.get(files, pd.DataFrame))

        def ask():
            fit = fitted(formula, data)
            slope = np.eye(len(fit.params))[-1:]
            return fit, fit.fractional_tests(tests=DECIDING), fit.lm_test(slope)

        found, warned = recorded(ask)
        return Answer(data, *found, warned)

    return {formula: answer(formula, files) for formula, (files, _) in CASES.items()}


@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
@pytest.mark.parametrize("formula", CASES)
def test_the_answers_tell_one_story(formula, casebook):
    case = casebook[formula]
    fit, tests, memory = case.fit, case.tests, case.fit.memory(method="averaged")
    assert fit.kind == CASES[formula][1]
    assert tests.memory.d == case.slope_test.d == memory.d
    assert f"{memory.d:.3f} ({memory.bse:.3f})" in fit.summary().as_text()

    related = tests["combined"].pvalue <= 0.05
    assert related == (tests.verdict in ("fractional", "classical", "short memory"))
    low, high = memory.conf_int(0.10)
    if tests.verdict == "fractional":
        assert 0 < low < high < 1
    assert fit.fractional_tests(tests=DECIDING, rng=7).verdict == tests.verdict
    if fit.kind == "long-run" and not related:
        assert "Cointegration is not shown" in str(fit.notes)

    ends = fit.conf_int()
    assert np.isfinite(ends).all(axis=None)
    assert ((ends[0] * ends[1] > 0) == (fit.pvalues < 0.05)).all()
    assert case.slope_test.pvalue == pytest.approx(fit.pvalues.iloc[-1])
    assert case.slope_test.statistic == pytest.approx(fit.tvalues.iloc[-1] ** 2)
    assert np.isfinite(case.slope_test.forms["published"].pvalue)


@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
@pytest.mark.parametrize(
    "formula",
    [pytest.param(UNSTEADY, marks=KNOWN_FAULT), *sorted({*CASES} - {UNSTEADY})],
)
def test_the_last_rows_move_no_slope_by_a_quarter_of_its_interval(formula, casebook):
    case = casebook[formula]
    slopes = [name for name in case.fit.params.index if name[:2] not in ("In", "C(")]
    width = case.fit.conf_int().diff(axis=1)[1]
    for dropped in range(1, 6):
        moved = fitted(formula, case.data[:-dropped]).params - case.fit.params
        assert (moved.abs() / width)[slopes].max() < 0.25, dropped


@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
@pytest.mark.parametrize(
    "formula", ["pai1 ~ tb1", "gistemp ~ np.log2(co2)", "y10 ~ y1"]
)
def test_the_reverse_regression_gives_the_same_answer(formula, casebook):
    case = casebook[formula]
    reverse = fitted(" ~ ".join(formula.split(" ~ ")[::-1]), case.data)
    tests = reverse.fractional_tests(tests=DECIDING)
    assert tests.verdict == case.tests.verdict
    assert tests["combined"].pvalue == pytest.approx(case.tests["combined"].pvalue)
    (low, high), (least, most) = (f.conf_int().iloc[-1] for f in (case.fit, reverse))
    assert low * least < 1 < high * most or tests["combined"].pvalue > 0.05


@pytest.mark.parametrize(
    "formula", ["lnx ~ I(lnit - lnfr)", "L(black) ~ L(usdbp)", "gistemp ~ L(price)"]
)
def test_unrelated_pairs_show_nothing(formula, casebook):
    assert casebook[formula].tests["combined"].pvalue > 0.05


def empty_caches():
    for name, module in list(sys.modules.items()):
        for item in vars(module).values() if name.startswith("fracreg") else ():
            if hasattr(type(item), "cache_clear"):
                item.cache_clear()


@pytest.fixture
def finer_grids(casebook, monkeypatch):
    """Four times the points of every grid: of filters, of MA roots and of seasons."""
    factors = dict.fromkeys(["ORDER_STEP", "LONGEST_STEP", "STEP_IN_DEVIATIONS"], 0.25)
    factors |= dict.fromkeys(["SLOW_ROOTS", "SEASONAL_AR", "SEASONAL_MA"], 4)
    factors |= dict.fromkeys(["PAIRED_ROOTS", "MODULI", "ANGLES"], 2)
    for name, factor in factors.items():
        monkeypatch.setattr(assumptions, name, factor * getattr(assumptions, name))
    monkeypatch.setattr(assumptions, "SINGLE_ROOTS", 4 * assumptions.SINGLE_ROOTS + 1)
    empty_caches()
    yield
    monkeypatch.undo()
    empty_caches()


@pytest.mark.simulation
@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
def test_finer_grids_move_p_values_little(casebook, finer_grids):
    def pvalues(fit):
        tests = fit.fractional_tests(tests=DECIDING)
        return [*(test.pvalue for test in tests.values()), fit.pvalues.iloc[-1]]

    usual = np.array([pvalues(case.fit) for case in casebook.values()])
    fine = np.array([pvalues(fitted(f, case.data)) for f, case in casebook.items()])
    move = np.abs(fine - usual).max()
    assert 0 < move < 0.1
    if move > 0.01:
        pytest.xfail(f"a p-value moves by {move:.3f}, more than 0.01")


def test_few_rows_warn_and_notes_are_short(casebook):
    def lines_of_notes(result):
        return result.summary().as_text().partition("Notes:")[2].count("\n")

    cases = casebook.values()
    assert np.mean([bool(case.warned) for case in cases]) <= 0.25
    for part in ("fit", "tests", "slope_test"):
        assert np.median([lines_of_notes(getattr(case, part)) for case in cases]) <= 5


def ar(shocks, root):
    return lfilter([1], [1, -root], shocks)


def verdict(formula, frame):
    return fracreg.ols(formula, frame).fit().fractional_tests(tests=DECIDING).verdict


def test_a_persistent_ratio_does_not_predict_white_returns(assert_rate):
    def rejects(seed):
        u, e = np.random.default_rng(seed).normal(size=(2, 680))
        frame = pd.DataFrame({"ret": -0.9 * u + 0.19**0.5 * e, "dp": ar(u, 0.98)})
        fit = fracreg.gls("ret ~ dp.shift(1)", frame[200:]).fit()
        return fit.pvalues.iloc[1] <= 0.05

    assert_rate([rejects(seed) for seed in range(40)], at_most=0.05)


def test_a_stablecoin_is_cointegrated_with_nothing():
    for seed in range(10):
        e, v = np.random.default_rng(seed).normal(size=(2, 500))
        fit = fracreg.ols("y ~ x", {"y": 1 + 0.0005 * e, "x": v.cumsum()}).fit()
        assert fit.kind == "stationary"
        assert "cointegrat" not in str(fit.fractional_tests(tests=DECIDING))


@pytest.mark.parametrize("seed", range(3))
def test_daily_temperature_has_no_unit_root(seed):
    days = pd.date_range("2010-01-01", periods=3652)
    noise = ar(2 * np.random.default_rng(seed).normal(size=3652), 0.7)
    y = pd.Series(10 - 10 * np.cos(2 * np.pi * np.arange(3652) / 365.25) + noise, days)
    found, warned = recorded(lambda: verdict("y ~ 1", y.to_frame("y")))
    assert found != "unit root"
    assert not warned
    assert fracreg.memory(y, method="averaged").conf_int()[1] < 0.5
    with pytest.warns(fracreg.ValidityWarning, match="regular cycle"):
        fracreg.memory(y)
    with pytest.warns(fracreg.ValidityWarning, match="about 365 rows.*time="):
        verdict("y ~ 1", {"y": y.to_numpy()})


def test_anova_lm_gives_no_short_memory_p_value():
    walks = np.random.default_rng(0).normal(size=(300, 2)).cumsum(axis=0)
    frame = pd.DataFrame(walks, columns=["y", "x"])
    fits = [fracreg.ols(formula, frame).fit() for formula in ("y ~ 1", "y ~ x")]
    with pytest.raises((AttributeError, TypeError, ValueError), match="lm_test"):
        anova_lm(*fits)
