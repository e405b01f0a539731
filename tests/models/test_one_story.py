"""The summary, the verdict and the tests of one regression agree, in its own words."""

import copy
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import fracreg
from fracreg import ValidityWarning
from fracreg.averaging import regression
from fracreg.estimators.memory import CYCLE, estimate_memory
from fracreg.models.regression import published_fit
from fracreg.simulate import arfima

pytestmark = pytest.mark.filterwarnings("error")
DECIDING = ["combined", "robust_lr"]


def prose(result):
    return " ".join(result.summary().as_text().split())


def pair(d, order=1.0, nobs=300, slope=1.0):
    x = arfima(nobs, order, rng=1)
    return pd.DataFrame({"y": slope * x + arfima(nobs, d, rng=2), "x": x})


@pytest.fixture(scope="module")
def res():
    return fracreg.gls("y ~ x", pair(0.4)).fit()


def test_one_d_is_shown_everywhere(res):
    memory = res.memory(method="averaged")
    low, high = memory.conf_int()
    tests, test = res.fractional_tests(tests=DECIDING), res.lm_test("x = 1")
    column = fracreg.compare(res).summary_frame().iloc[:, 0]
    assert {tests.memory.d, test.d, column["fit", "d"]} == {memory.d}
    for result in (res, test):
        assert f"{memory.d:.3f}" in prose(result)
        assert f"[{low:.3f}, {high:.3f}]" in prose(result)
    assert "two-step exact local Whittle" in prose(res.memory())


def test_the_tests_of_d_simulate_nothing():
    res = fracreg.ols("y ~ 1", pair(0.5, nobs=100, slope=0)).fit()
    tests = res.fractional_tests(tests=DECIDING)
    for name, test in tests.items():
        tail = stats.norm.cdf if test.tail == "left" else stats.norm.sf
        assert tail(test.statistic) == pytest.approx(test.pvalue)
        options = {"method": "published", "reps": 19, "rng": 5, "alpha": 0.001}
        assert res.fractional_tests(tests=name, **options)[name].pvalue == test.pvalue


@pytest.mark.parametrize(("order", "kind"), [(1, "long-run"), (0, "stationary")])
def test_a_hypothesis_has_one_p_value(order, kind):
    res = fracreg.gls("y ~ x", pair(0.1, order)).fit()
    assert res.kind == kind
    for alpha in (0.05, 0.2):
        null = ([[0, 1]], [res.conf_int(alpha).loc["x", 1]])
        tests = [res.t_test(null), res.f_test(null), res.wald_test(null)]
        assert_allclose([test.pvalue for test in [*tests, res.lm_test(*null)]], alpha)
    assert res.lm_test("Intercept").pvalue == pytest.approx(res.pvalues["Intercept"])


def test_nothing_is_fitted_twice(monkeypatch):
    res = fracreg.gls("y ~ x", pair(1)).fit()
    assert res.params.notna().all()
    assert res.fractional_tests(reps=19).verdict
    monkeypatch.delattr(regression, "fit_errors")
    assert res.fractional_tests(tests=[*DECIDING, "pp", "souza"], reps=19).verdict
    assert res.lm_test("x = 1").d == res.memory(method="averaged").d


def test_lm_test_shows_both_rows_whichever_it_holds(res):
    for method in ("published", "calibrated"):
        test = res.lm_test("x = 1", method=method, bandwidth=40)
        assert test.pvalue == test.forms[method].pvalue
        assert f"by the {method} row" in prose(test)
        assert all(f"{row.statistic:.3f}" in prose(test) for row in test.forms.values())
    assert test.forms["published"].d == res.memory(bandwidth=40).d
    assert test.pvalue == res.lm_test("x = 1").pvalue


def test_a_known_order_serves_both_rows(res):
    low, high = (res.lm_test("x = 0.9", d=d) for d in (0.2, 0.6))
    assert [row.d for row in high.forms.values()] == [0.6, 0.6]
    assert low.statistic > 2 * high.statistic


def test_a_row_that_cannot_be_computed_says_why(res, monkeypatch):
    monkeypatch.setattr(
        published_fit, "fit_published", lambda *_, **__: np.linalg.inv([[0]])
    )
    test = res.lm_test("x = 1")
    assert np.isfinite(test.pvalue)
    assert "published n/a n/a n/a n/a" in prose(test)
    assert "published test cannot be computed. Its filtered" in prose(test)
    with pytest.raises(fracreg.DataError, match="singular"):
        res.lm_test("x = 1", method="published")


def test_a_slope_without_cointegration_says_what_it_supposes(res):
    frame = pair(1)
    apart = fracreg.gls("y ~ x", frame).fit()
    change = np.polyfit(np.diff(frame.x), np.diff(frame.y), 1)[0]
    for result in (apart, apart.lm_test("x = 1")):
        assert "Cointegration is not shown" in prose(result)
        assert f"are {change:.3f} [" in prose(result)
    assert "not shown" not in prose(res)


@pytest.mark.parametrize("order", [0.4, 1], ids=["both", "y alone"])
def test_unrelated_series_with_long_memory_are_not_called_cointegrated(order):
    res = fracreg.gls("y ~ x", pair(0.4, order, 1000, slope=0)).fit()
    assert "Cointegration is not shown" in prose(res)
    tests = res.fractional_tests(tests=DECIDING)
    assert tests.verdict == "not cointegrated"
    assert "fade, but no faster" in tests.meaning


def test_a_stationary_regressor_is_no_part_of_the_cointegration():
    frame = pair(0).assign(z=arfima(300, 0, rng=3))
    tests = fracreg.ols("y ~ x + z", frame).fit().fractional_tests(tests=DECIDING)
    assert (tests.verdict, tests.meaning) == ("classical", "")


def test_cointegration_at_a_higher_order_is_pointed_out():
    res = fracreg.ols("y ~ x", pair(1.1, 1.8, 600)).fit()
    assert "['hassler_breitung']" in res.fractional_tests(tests=DECIDING).meaning


@pytest.mark.parametrize("formula", ["y ~ 1", "y ~ x"])
def test_other_kinds_never_speak_of_cointegration(formula):
    res = fracreg.gls(formula, pair(0, slope=0)).fit()
    tests = res.fractional_tests(reps=19)
    assert tests.verdict == "short memory"
    for result in (res, tests, res.lm_test("Intercept")):
        assert "cointegrat" not in prose(result).lower()
        assert "gap" not in prose(result)


def test_assumptions_are_used_printed_and_saved(res):
    stated = {"kind": "long-run", "max_root": 0.5, "gap": 0.9}
    fit = fracreg.gls("y ~ x", pair(0.4), **stated).fit()
    assert fit.memory(method="averaged").bse < res.memory(method="averaged").bse
    assert fracreg.gls("y ~ x", pair(0.4), gap=0.9).fit().bse["x"] < res.bse["x"]
    assert fracreg.gls("y ~ x", pair(0.4), kind="stationary").fit().kind == "stationary"
    for shown in ("Kind: long-run (given)", "max_root: 0.500", "gap: 0.9"):
        assert shown in prose(fit)
    loaded, model = copy.deepcopy(fit), fit.model
    assert loaded.summary(alpha=0.3).as_text() == fit.summary(alpha=0.3).as_text()
    assert "_averaged" not in vars(loaded.model)
    assert loaded.lm_test("x = 1").pvalue == fit.lm_test("x = 1").pvalue
    clone = type(model)(model.endog, model.exog, **model._get_init_kwds())
    assert_allclose(clone.fit().bse, fit.bse)


@pytest.mark.parametrize(
    ("formula", "stated", "text"),
    [
        ("y ~ x", {"kind": "trend"}, "kind must be one of"),
        ("y ~ x", {"max_root": 1}, "max_root must be"),
        ("y ~ x", {"gap": 0}, "gap must be"),
        ("y ~ 1", {"kind": "long-run"}, "kind concerns stochastic regressors"),
    ],
)
def test_a_bad_assumption_is_refused(formula, stated, text):
    with pytest.raises(ValueError, match=text):
        fracreg.gls(formula, pair(0), **stated)


def test_each_note_stands_only_where_it_applies():
    def notes(model, **options):
        return " ".join(model.fit(**options).summary().notes)

    frame = pair(0)
    assert notes(fracreg.gls("y ~ x", frame)) == ""
    assert notes(fracreg.ols("y ~ x", frame, exogenous=True)) == ""
    assert notes(fracreg.ols("y ~ x", pair(0, order=0))) == ""
    assert "as exogenous" in notes(fracreg.rlm("y ~ x", frame))
    assert "left free" in notes(fracreg.gls("y ~ x - 1", frame))
    assert notes(fracreg.gls("y ~ 1", frame)) == ""
    assert "end of the range" in notes(fracreg.gls("y ~ 1", pair(-0.7, slope=0)))
    modified = notes(fracreg.nbls("y ~ x", frame), fully_modified=True)
    assert "corrected for endogeneity" in modified
    assert "exogenous" not in modified


def test_the_averaged_d_of_a_series_a_table_and_a_regression():
    frame = pair(0.4, 0.8, nobs=140, slope=0)
    plain = fracreg.memory(frame["y"], method="averaged")
    frame["y"] += np.resize([9.0, 0, 0, 0, 0, 0, 0], 140)
    frame["day"] = pd.date_range("2020-01-01", periods=140)
    table = fracreg.memory(frame, method="averaged", time="day")
    alone = fracreg.memory(frame.set_index("day")["y"], method="averaged")
    errors = fracreg.ols("y ~ 1", frame).fit().memory(method="averaged")
    assert_array_equal(table.conf_int(0.2).loc["y"], alone.conf_int(0.2))
    assert_allclose(errors.conf_int(), alone.conf_int(), atol=1e-6)
    low, high = alone.conf_int()
    assert alone.d == pytest.approx(plain.d, abs=plain.bse / 2)
    assert high - alone.d != pytest.approx(alone.d - low, abs=0.01)
    with pytest.raises(ValueError, match="leave out bandwidth"):
        fracreg.memory(frame, method="averaged", bandwidth=20)
    with pytest.raises(ValueError, match="max_root serves only"):
        fracreg.memory(frame, max_root=0.9)


@pytest.mark.parametrize("cycles", [3.5, 6, 10.3, 40])
def test_a_cycle_that_is_not_allowed_for_is_named(cycles):
    y = 3 * np.cos(np.linspace(0, 2 * np.pi * cycles, 1500)) + arfima(1500, 0, rng=1)
    with pytest.warns(ValidityWarning, match="regular cycle.*method='averaged'"):
        fracreg.memory(y)
    # A pair of complex roots may stand in for the cycle, and d is then about right.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        d = fracreg.FracOLS(y, trend="c").fit().memory(method="averaged").d
    assert "A regular cycle" in str(caught[0].message) if caught else abs(d) < 0.2


@pytest.mark.parametrize("d", [0, 0.4, 1, 1.8])
def test_a_cycle_is_seldom_seen_where_there_is_none(d, assert_rate):
    shocks = np.random.default_rng(1).standard_normal((400, 500))
    found = estimate_memory(fracreg.fracdiff(shocks, -d).T, "2elw", 49)
    assert_rate(found.caveats.get(CYCLE, np.zeros(500, dtype=bool)), at_most=0.001)
