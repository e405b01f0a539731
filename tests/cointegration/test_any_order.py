import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import special

import fracreg
from benchmarks.validity.designs import Process
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.any_order import ANY_ORDER_TESTS, AnyOrder
from fracreg.cointegration.any_order_statistics import hassler_breitung, souza

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def sample(seed, **features):
    process = Process(**{"nobs": 300, "regressor_order": 0.8, "d": 0.8} | features)
    y, x = process.draw(np.random.default_rng(seed))
    return pd.DataFrame({"y": y} | dict(zip("xz", x, strict=False)))


def run(frame, formula="y ~ x", *, trend=None, **options):
    res = fracreg.ols(formula, frame, trend=trend).fit()
    return res.fractional_tests(**{"tests": ANY_ORDER_TESTS, "reps": 39} | options)


def steps_of(frame, d):
    return fracreg.fracdiff((frame - frame.iloc[0]).iloc[1:], d).to_numpy()


def test_souza_equals_its_definition():
    frame = sample(0)
    test = run(frame, tests="souza", bandwidth=20)["souza"]
    steps, logs, z = steps_of(frame, test.d), [], []
    for j in range(2, 21, 3):
        waves = np.exp(2j * np.pi * np.outer([j - 1, j, j + 1], range(299)) / 299)
        w = waves @ steps
        logs.append(np.log(np.linalg.det(w.T @ w.conj()).real))
        z.append(np.log(2 - 2 * np.cos(2 * np.pi * j / 299)))
    variance = (special.polygamma(1, 3) + special.polygamma(1, 2)) / (7 * np.var(z))
    assert test.statistic == pytest.approx(np.polyfit(z, logs, 1)[0] / variance**0.5)
    assert test.d == pytest.approx(fracreg.memory(frame["x"], bandwidth=20).d)


def test_hassler_breitung_equals_its_definition():
    frame = sample(1, regressors=2)
    test = run(frame, "y ~ x + z", tests="hassler_breitung")["hassler_breitung"]
    steps = steps_of(frame, test.d)
    e = sm.OLS(steps[1:, 0], np.hstack([steps[1:, 1:], steps[:-1]])).fit().resid
    star = [sum(e[t - j] / j for j in range(1, t + 1)) for t in range(len(e))]
    slow = sm.OLS(e, np.column_stack([star, steps[:-1]])).fit().tvalues[0]
    assert test.statistic == pytest.approx(slow)


@pytest.mark.parametrize(
    ("dataset", "columns", "d", "m", "expected"),
    [
        ("canada_voting", ["ir_can", "ir_us"], 0.84, 42, 0.04811),
        ("sp500_volatility", ["log_rv", "log_iv"], 0.54, 35, 1.64484),
        ("treasury_yields", ["y10", "y1"], 0.93, 60, 0.55276),
    ],
)
def test_souza_agrees_with_the_reference(shared_data, dataset, columns, d, m, expected):
    series = shared_data(dataset)[columns].to_numpy().T
    assert souza(series, d, m) == pytest.approx(expected, abs=1e-5)


def test_statistics_are_standard_normal_at_a_known_order(assert_rate):
    shocks = np.random.default_rng(2).standard_normal((1500, 2, 500))
    walks = shocks.cumsum(axis=-1)
    assert_rate(souza(walks, 1, 56) > 1.645, equal=0.05)
    assert_rate(hassler_breitung(walks, 1) < -1.645, equal=0.05)


@pytest.mark.parametrize("name", ANY_ORDER_TESTS)
def test_size_and_power_at_an_estimated_order(name, assert_rate):
    rng = np.random.default_rng(3)

    def rejects(d):
        y, x = Process(nobs=250, d=d, regressor_order=0.8, endogeneity=0.5).draw(rng)
        data = AnyOrder(AveragedRegression(y, x, np.array([True])), ["x"], 36)
        return data.test(name, 19, rng, bootstrap=True).pvalue <= 0.05

    assert_rate([rejects(0.8) for _ in range(80)], at_most=0.05)
    assert_rate([rejects(0) for _ in range(15)], at_least=0.85)


def test_results_ignore_units_trends_method_and_the_other_tests():
    frame = sample(4, regressors=2)
    moved = (frame * [1e6, 1e-3, 7]).add(50 + np.arange(300.0), axis=0)
    first = run(frame, "y ~ x + z", trend="ct")
    published = run(frame, "y ~ x + z", trend="ct", method="published")
    for name, test in first.items():
        alone = run(moved, "y ~ x + z", trend="ct", tests=name)[name]
        assert alone.statistic == pytest.approx(test.statistic, rel=1e-5)
        assert alone.pvalue == test.pvalue
        assert published[name].statistic == test.statistic
        assert "as persistent as the regressors" in test.null


@pytest.mark.parametrize(
    ("features", "options", "text"),
    [
        ({"regressor_order": 0.2}, {"tests": "hassler_breitung"}, "above 1/2"),
        ({"regressor_order": 0.2}, {"tests": "variance_ratio"}, "above 1/2"),
        ({"regressor_order": -0.1}, {"tests": "souza"}, "no clear long memory"),
        ({}, {"method": "published"}, "needs a known order"),
    ],
)
def test_warns_outside_the_assumptions(features, options, text):
    with pytest.warns(fracreg.ValidityWarning, match=text):
        run(sample(6, **features), **options)


def test_a_rejection_that_is_not_cointegration_of_y_warns():
    frame = sample(7, regressors=2)
    noise = np.random.default_rng(8).standard_normal(300)
    with pytest.warns(fracreg.ValidityWarning, match="seem to differ"):
        run(frame.assign(y=noise))
    with pytest.warns(fracreg.ValidityWarning, match="among themselves"):
        run(frame.assign(z=frame["x"] + noise), "y ~ x + z", tests="variance_ratio")


@pytest.mark.parametrize(
    ("formula", "options", "text"),
    [("y ~ 1", {}, "stochastic regressors"), ("y ~ x", {"bandwidth": 7}, "8 or more")],
)
def test_a_test_that_does_not_apply_says_why(formula, options, text):
    tests = run(sample(9), formula, **options)
    assert np.isnan([tests["souza"].statistic, tests["souza"].pvalue]).all()
    assert text in " ".join(str(tests).split())


def test_three_questions_about_volatility(shared_data):
    vol = shared_data("sp500_volatility")
    assert fracreg.equal_memory(vol[["log_rv", "log_iv"]]).pvalue > 0.05
    res = fracreg.nbls("log_rv ~ log_iv", vol).fit(fully_modified=True)
    assert res.fractional_tests(tests=["souza"])["souza"].pvalue <= 0.05
    assert res.t_test("log_iv = 1").pvalue <= 0.05
