"""ARDL: against R, statsmodels and plain formulas, then its rates and refusals."""

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import signal
from statsmodels.tsa.ardl import ARDL, ardl_select_order

import fracreg
from benchmarks import ardl as designs

EARNINGS = "w ~ Prod + UR + Wedge + Union + D7475 + D7579"


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(1)
    x, z = 50 + rng.normal(size=240).cumsum(), rng.normal(size=240)
    pushes = signal.lfilter([0.8, -0.4], 1, x - 50) + 0.5 * z + rng.normal(size=240)
    months = pd.period_range("2000-01", periods=240, freq="M")
    y = signal.lfilter([1], [1, -0.9, 0.3], pushes)
    return pd.DataFrame({"y": y, "x": x, "z": z}, months)


@pytest.fixture(scope="module")
def plain(frame):
    return fracreg.ardl("y ~ x + z", frame[:-6], lags=(2, 1, 0), d=0).fit()


def test_the_earnings_equation_equals_r(shared_data):
    answers = shared_data("reference_answers").query("dataset == 'uk_earnings'")
    r = answers.set_index("quantity").value.astype(float)
    data = shared_data("uk_earnings")
    res = fracreg.ardl(EARNINGS, data, lags=(6, 1, 5, 4, 5), d=0, hold_back=8).fit()
    for name, row in res.long_run[:5].rename({"Intercept": "const"}).iterrows():
        assert_allclose(row[:2], r[[f"lr_{name}", f"lr_{name}_se"]], rtol=1e-6)
    test = res.bounds_test(method="published")
    t = test.forms["published t"]
    assert_allclose(
        [test.statistic, t.statistic], r[["bounds_F_case3", "bounds_t_case3"]]
    )
    assert test.pvalue == pytest.approx(r.bounds_F_case3_p, abs=0.001)
    assert t.pvalue == pytest.approx(r.bounds_t_case3_p, abs=0.007)
    ends = float(test.settings["I(0) bound"]), test.critical_values["5%"]
    assert_allclose(ends, r[["PSS_5pct_lower", "PSS_5pct_upper"]], atol=0.02)
    assert res.adjustment / res.adjustment_bse == pytest.approx(t.statistic)
    default = fracreg.ardl(EARNINGS, data).fit()
    assert default.long_run.coef["Prod"] == pytest.approx(1, abs=0.15)


def test_least_squares_equals_statsmodels(frame, plain):
    past, future = frame[:-6], frame[-6:][["x", "z"]]
    peer = ARDL(past.y, 2, past[["x", "z"]], {"x": 1, "z": 0}).fit()
    assert plain.param_names[1:] == list(peer.params.index[1:])
    assert_allclose(plain.params, peer.params)
    assert_allclose(plain.resid, peer.resid, atol=1e-9)
    assert_allclose(plain.forecast(6, future), peer.forecast(6, future))
    ours = plain.get_forecast(6, future, known_params=True).se_mean
    echo = signal.lfilter([1], [1, *-plain.params[1:3]], signal.unit_impulse(6))
    sigma = np.sqrt(plain.resid @ plain.resid / (plain.nobs - 6))
    assert_allclose(ours, sigma * np.sqrt(np.cumsum(echo**2)), rtol=0.01)


def test_bic_chooses_as_statsmodels_does_and_is_not_fooled_by_memory(frame):
    peer = ardl_select_order(frame.y, 4, frame[["x", "z"]], 4).model.ardl_order
    assert fracreg.ardl("y ~ x + z", frame, max_lags=4, d=0).fit().lags == peer
    long = designs.related(np.random.default_rng(0), d=0.4, n=3000)
    assert designs.fitted(long).lags == (1, 0) != designs.fitted(long, d=0).lags
    assert designs.fitted(long).d == pytest.approx(0.4, abs=0.06)


@pytest.mark.parametrize("case", range(1, 6))
def test_bounds_statistics_equal_a_plain_regression(frame, case):
    data = frame.assign(step=1.0 * (np.arange(240) > 150), c=1.0, t=np.arange(240.0))
    res = fracreg.ardl("y ~ x + z + step", data, lags=(2, 1, 0), d=0).fit()
    columns = data.assign(Y=data.y.shift(), X=data.x.shift(), dx=data.x.diff())
    columns["dy"], terms = data.y.diff().shift(), ["c", "t"][: case // 2]
    columns = columns[["Y", "X", "z", "dx", "dy", "step", *terms]]
    slow = sm.OLS(data.y.diff(), columns, missing="drop").fit()
    tested = ["Y", "X", "z", *terms[-1:] * (case % 2 == 0)]
    expected = slow.f_test(tested).fvalue, slow.tvalues.Y, slow.f_test("X, z").fvalue
    forms = res.bounds_test(case=case, reps=99).forms
    assert_allclose([test.statistic for test in forms.values()], expected)
    assert forms["calibrated"].pvalue == 0.01


def test_multipliers_follow_the_recursion_and_the_delta_method(plain):
    def path(b):
        y = [0.0, 0.0]
        for lag in range(5):
            y.append(
                b[1] * y[-1] + b[2] * y[-2] + b[3] * (lag == 0) + b[4] * (lag == 1)
            )
        return np.array(y[2:])

    b, table = plain.params.to_numpy(), plain.multipliers(4).loc["x"]
    slopes = np.array([path(b + h) - path(b - h) for h in 1e-6 * np.eye(6)]).T / 2e-6
    assert_allclose(table.coef, path(b))
    variances = np.diag(slopes @ plain.cov_params().to_numpy() @ slopes.T)
    assert_allclose(table["std err"], np.sqrt(variances), rtol=1e-6)
    last = plain.multipliers(200, cumulative=True).xs(200, level="lag")
    assert_allclose(last, plain.long_run[1:])
    figure = plain.plot_multipliers(200)
    assert figure.axes[0].lines[0].get_ydata()[-1] == pytest.approx(last.coef.x)
    assert len(plain.plot_diagnostics().axes) == 4
    plt.close("all")


def test_granger_test_equals_a_plain_regression(frame, plain):
    lags = {f"{n}{lag}": frame[n][:-6].shift(lag) for n in frame for lag in (1, 2, 3)}
    slow = sm.OLS(frame.y[:-6], pd.DataFrame(lags).assign(c=1), missing="drop").fit()
    test, expected = plain.granger_test("x"), slow.f_test("x1, x2")
    assert_allclose([test.statistic, test.pvalue], [expected.fvalue, expected.pvalue])


@pytest.mark.parametrize("holes", [[], [60, 61, 150]])
def test_gls_on_the_same_lags_is_the_same_model(frame, holes):
    past, future = frame[:-6].drop(frame.index[holes]), frame[-6:][["x"]]
    ours = fracreg.ardl("y ~ x", past, lags=(2, 0)).fit()
    same = fracreg.gls("y ~ y.shift(1) + y.shift(2) + x", past).fit()
    assert same.kind == "dynamic"
    assert_allclose(ours.conf_int(), same.conf_int(), rtol=1e-5)
    forecasts = [res.get_forecast(6, future).conf_int() for res in (ours, same)]
    assert_allclose(*forecasts, atol=0.05 if holes else 1e-5)


def test_appended_rows_move_the_forecast_and_are_saved(frame, plain):
    later, b = plain.append(frame[-6:-1]), plain.params.to_numpy()
    y, x, z = frame.to_numpy().T
    expected = b @ [1, y[-2], y[-3], x[-1], x[-2], z[-1]]
    later.save(file := io.BytesIO())
    for res in (later, fracreg.load(io.BytesIO(file.getvalue()))):
        assert res.forecast(1, frame[-1:]).iloc[0] == pytest.approx(expected)
    assert plain.append(frame[-6:], refit=True).nobs == 238
    gap = frame.y - frame.assign(y=1) @ plain.long_run.coef.to_numpy()
    assert_allclose(plain.spread(frame[-6:]), gap[-6:] - gap[:-6].mean())


def test_a_fit_pickles_prints_and_compares(frame):
    res = fracreg.ardl("y ~ x + z", frame, trend="ct").fit()
    text = str(res.summary())
    assert str(pickle.loads(pickle.dumps(res)).summary()) == text
    assert "A relation in levels is shown (calibrated bounds test, case 5" in text
    assert f"{res.long_run.coef.x:.4f}***" in fracreg.compare([res]).as_text()
    arrays = fracreg.FracARDL(
        frame.y.to_numpy(), frame[["x", "z"]].to_numpy(), trend="ct"
    )
    assert_allclose(arrays.fit().params, res.params)


def test_units_and_origins_do_not_matter(frame):
    moved = frame.assign(y=1e6 + 1e3 * frame.y, x=1e4 + 1e-2 * frame.x)
    one, other = (fracreg.ardl("y ~ x + z", f).fit() for f in (frame, moved))
    assert_allclose(other.long_run.loc["x"], 1e5 * one.long_run.loc["x"], rtol=0.01)
    assert_allclose(
        *(res.bounds_test(reps=19).draws for res in (one, other)), rtol=1e-3
    )


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ x + z", {"lags": (1, 2)}, "has 2 count.*needs 3: one for each of 'y'"),
        ("y ~ x + z", {"lags": 40}, "123 coefficients, which need 256 rows, and 200"),
        ("y ~ x + z", {"max_lags": 40}, "need 256 rows"),
        ("y ~ x", {"lags": (0, 1)}, "y's lags must be from 1"),
        ("y ~ x", {"lags": (1, 0.5)}, "lags must be an integer"),
        ("y ~ x", {"lags": 1, "max_lags": 2}, "not both"),
        ("y ~ y.shift(1) + x", {}, "makes the lags itself"),
        ("y ~ 1", {}, "at least one stochastic"),
        ("y ~ x + x.shift(1)", {}, "x.L1"),
    ],
)
def test_refusals_name_the_cure(frame, formula, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fracreg.ardl(formula, frame, **options)


def outcomes(measure, design, samples, **options):
    frames = (design(np.random.default_rng([1, i]), **options) for i in range(samples))
    return pd.DataFrame(map(measure, frames))


@pytest.mark.simulation
def test_bounds_test_tells_memory_from_a_relation(assert_rate):
    null = outcomes(designs.bounds, designs.unrelated, 30, d=0.6)
    assert_rate(null.calibrated, at_most=0.05)
    assert_rate(null.published, at_least=0.85)
    power = outcomes(designs.bounds, designs.related, 20, root=0.9)
    assert_rate(power.calibrated, at_least=0.9)


@pytest.mark.simulation
def test_multipliers_and_granger_tests_hold_under_memory(assert_rate):
    covered = outcomes(designs.coverage, designs.related, 40, d=0.4)
    assert_rate(covered["long run"], at_least=0.9)
    size = outcomes(designs.granger, designs.idle, 40, d=0.4, order=1)
    assert_rate(size.default, at_most=0.05)
