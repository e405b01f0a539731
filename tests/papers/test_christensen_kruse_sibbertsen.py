"""The options that Christensen, Kruse and Sibbertsen (2013) describe."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import fracreg
from fracreg.simulate import arfima, cointegrated

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

LAWS = {
    "t6": stats.t(6, scale=1.5**-0.5),
    "chi2_5": stats.chi2(5, loc=-5 / 10**0.5, scale=10**-0.5),
}


@pytest.mark.parametrize("shocks", LAWS)
def test_shocks_follow_their_law(shocks):
    assert LAWS[shocks].stats() == pytest.approx((0, 1))
    frame = cointegrated(20_000, 0, shocks=shocks, rng=1)
    series = fracreg.fracdiff(arfima(20_000, 0.4, sigma=2, shocks=shocks), 0.4) / 2
    for e in (series, frame.y - frame.x, np.diff(frame.x)):
        assert stats.kstest(e, LAWS[shocks].cdf).pvalue > 5e-4
        assert stats.kstest(e, "norm").pvalue < 5e-4


def test_shocks_that_are_refused():
    with pytest.raises(ValueError, match="'t6'"):
        arfima(50, 0.2, shocks="cauchy")
    with pytest.raises(ValueError, match="normal shocks"):
        arfima(50, 0.2, shocks="t6", stationary=True)


FRAME = cointegrated(300, 0.2, slope=[1, 0.02], endogeneity=0.6, rng=3)
MODEL = fracreg.gls("y ~ x1 + x2", FRAME)
RESIDUALS = sm.OLS(MODEL.endog, MODEL.exog).fit().resid


def slow_fit(d, orders):
    """The fully modified regression, and the correlations behind it."""
    v = np.column_stack([fracreg.fracdiff(FRAME[x], k) for x, k in orders.items()])
    u = fracreg.fracdiff(RESIDUALS, d)
    target = fracreg.fracdiff(MODEL.endog, d) - sm.OLS(u, v).fit().fittedvalues
    correlations = u @ v / np.sqrt(u @ u * (v**2).sum(axis=0))
    return sm.OLS(target, fracreg.fracdiff(MODEL.exog, d)).fit(), correlations


@pytest.mark.parametrize("d_method", ["2elw", "felw", "gph", "lw", "elw", "ml"])
@pytest.mark.parametrize("known", [None, 0.9])
def test_the_published_fit_and_test_with_each_plug_in(d_method, known):
    how = {"method": d_method, "bandwidth": None if d_method == "ml" else 0.75}
    res = MODEL.fit(method="published", d_method=d_method, regressor_order=known)
    d = res.memory(**how).d
    orders = {x: known or fracreg.memory(FRAME[x], **how).d for x in ("x1", "x2")}
    slow, correlations = slow_fit(d, orders)
    assert_allclose(res.params, slow.params, rtol=1e-5)
    assert_allclose(res.cov_params(), slow.cov_params(), rtol=1e-5)
    assert list(res.differencing.index) == ["errors", "x1", "x2"]
    expected = [[d, *orders.values()], [1, *correlations]]
    assert_allclose(res.differencing.T, expected, atol=1e-6)
    restricted = sm.OLS(slow.model.endog, slow.model.exog[:, :2]).fit()
    test = res.lm_test(
        "x2 = 0", method="published", d_method=d_method, regressor_order=known
    )
    assert_allclose(test.statistic, 300 * (1 - slow.ssr / restricted.ssr), rtol=1e-4)
    assert_allclose(res.pvalues["x2"], test.pvalue)


def test_a_published_fit_has_one_p_value_for_a_hypothesis():
    res = MODEL.fit(method="published", d=0.2)

    def published(hypothesis):
        return res.lm_test(hypothesis, method="published", d=0.2).pvalue

    assert_allclose(res.t_test("x1 = 0.97").pvalue, published("x1 = 0.97"))
    joint = "x1 = 0.97, x2 = 0"
    for test in (res.f_test(joint), res.wald_test(joint, use_f=False)):
        assert_allclose(test.pvalue, published(joint))
    assert_allclose(res.wald_test_terms().table.loc["x2", "pvalue"], published("x2"))
    for alpha in (0.05, 0.2):
        ends = res.conf_int(alpha).loc["x1"]
        assert_allclose([published(f"x1 = {end!r}") for end in ends], alpha)
        assert_allclose(res.t_test("x1").conf_int(alpha)[0], ends)


def test_a_published_fit_prints_its_orders_and_is_saved_whole():
    res = MODEL.fit(method="published")
    text, again = str(res.summary()), pickle.loads(pickle.dumps(res))
    for value in res.differencing.to_numpy().ravel()[[0, 2, 3, 4, 5]]:
        assert f"{value:.3f}" in text
    assert str(again.summary(alpha=0.1)) == str(res.summary(alpha=0.1))
    assert again.differencing.equals(res.differencing)
    assert not hasattr(MODEL.fit(), "differencing")


def test_notes_name_what_the_correction_needs():
    def notes(frame):
        return " ".join(fracreg.gls("y ~ x", frame).fit(method="published").notes)

    frame = cointegrated(1000, 0)
    assert "exceeds" not in notes(frame)
    assert "first value" not in notes(frame)
    assert "Subtract its first value" in notes(frame + 50)
    assert "exceeds" in notes(cointegrated(1000, 0, regressor_order=0.5))


def test_a_level_shift_and_a_trend_break_at_one_unknown_date():
    age = np.maximum(np.arange(300) - 29, 0)
    y = arfima(300, 0.2) + 6 * (age > 0) - 0.05 * age
    res = fracreg.FracOLS(y, trend="ct").fit()
    near = res.break_test(kind="both", trim=0.05, reps=99)
    assert (near.date, near.pvalue <= 0.05) == (30, True)
    assert "middle 90%" in near.alternative
    assert 45 <= res.break_test(kind="both", reps=19).date <= 255
    with pytest.raises(ValueError, match="trim"):
        res.break_test(trim=0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MODEL.fit(method="paper"), "'published'"),
        (lambda: MODEL.fit(d=0.2), "serve fit"),
        (lambda: MODEL.fit(method="published", d_method="m"), "'ml'"),
        (lambda: MODEL.fit(method="published", d_method="ml", bandwidth=9), "every"),
        (lambda: MODEL.fit(method="published", regressor_order=3), "regressor_order"),
        (
            lambda: (
                fracreg.gls("y ~ x1", FRAME, exogenous=True)
                .fit()
                .lm_test("x1", regressor_order=1)
            ),
            "declared exogenous",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
