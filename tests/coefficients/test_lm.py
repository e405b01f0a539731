"""The published LM test: its definition, known values, size and power."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import fracreg
from fracreg import fracdiff
from fracreg.coefficients.lm import PublishedFit, fit_published
from fracreg.coefficients.restrictions import judge, linearise
from fracreg.kernels import filters

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

TWO = "y ~ x1 + x2"


def published(res, R, r=None, **options):
    return res.lm_test(R, r, method="published", **options)


def test_values_on_consumption():
    data = sm.datasets.macrodata.load_pandas().data
    formula = "np.log(realcons) ~ np.log(realdpi)"
    res = fracreg.ols(formula, data, exogenous=True).fit()
    for options, expected in (
        ({"d": 0.4}, [0.4, 11.17293]),
        ({}, [0.90802, 24.86844]),
        ({"d_method": "felw"}, [0.85253, 14.13002]),
    ):
        test = published(res, "np.log(realdpi) = 1", **options)
        assert_allclose([test.d, test.statistic], expected, atol=1e-4)
    corrected = published(fracreg.gls(formula, data).fit(), [[0, 1]], [1])
    assert_allclose(corrected.statistic, 22.24306, atol=1e-4)


def test_values_on_the_nile():
    res = fracreg.ols(
        "volume ~ 1", sm.datasets.nile.load_pandas().data, trend="ct"
    ).fit()
    for options, expected in (
        ({"d": 0.4}, [0.4, 4.12261]),
        ({}, [0.40283, 4.06295]),
        ({"d_method": "felw"}, [0.32644, 5.90198]),
    ):
        test = published(res, "trend", **options)
        assert_allclose([test.d, test.statistic], expected, atol=1e-4)
    assert_allclose(published(res, "trend").pvalue, 0.04383, atol=1e-5)


@pytest.mark.parametrize("exogenous", [True, False])
@pytest.mark.parametrize("plug_in", ["2elw", "felw"])
def test_the_statistic_is_that_of_two_regressions(exogenous, plug_in):
    data = fracreg.simulate.cointegrated(150, 0.3, slope=[1, 2], endogeneity=0.5)
    res = fracreg.ols(TWO, data, trend="ct", exogenous=exogenous).fit()

    def order(x):
        return fracreg.memory(x, method=plug_in, bandwidth=0.75).d

    u = sm.OLS(data.y, res.model.exog).fit().resid
    d = order(u)
    y, x = fracdiff(data.y.to_numpy(), d), fracdiff(res.model.exog, d)
    if not exogenous:
        v = np.column_stack([fracdiff(z, order(z)) for z in (data.x1, data.x2)])
        y = y - sm.OLS(fracdiff(u, d).to_numpy(), v).fit().fittedvalues
    free = sm.OLS(y, x).fit()

    def statistic(kept, values):
        held = sm.OLS(y - x @ values, x[:, kept]).fit()
        return len(y) * (held.ssr - free.ssr) / held.ssr

    joint = published(res, "x1 = 1, x2 = 2", d_method=plug_in)
    slow = statistic([0, 3], [0, 1, 2, 0])
    assert_allclose(
        [joint.statistic, joint.pvalue], [slow, stats.chi2.sf(slow, 2)], 1e-5
    )
    assert (joint.df, joint.d) == (2, pytest.approx(d, abs=1e-6))
    root = np.sign(free.params[1] - 1) * statistic([0, 2, 3], [0, 1, 0, 0]) ** 0.5
    for side, tail in (("larger", stats.norm.sf), ("smaller", stats.norm.cdf)):
        test = published(res, "x1 = 1", d_method=plug_in, alternative=side)
        assert_allclose([test.statistic, test.pvalue], [root, tail(root)], 1e-5)
    _, b1, b2, _ = free.params
    tangent = published(res, [0, b2, b1, 0], b1 * b2 + 2, d_method=plug_in)
    curved = published(res, lambda b: b["x1"] * b[2] - 2, d_method=plug_in)
    assert_allclose(curved.statistic, tangent.statistic, rtol=1e-5)


def fit_samples(x, slopes, rng):
    """Fit each sample of regressors to its own errors of order 0.4."""
    y = slopes @ x + filters.fracdiff(rng.standard_normal(x[:, 0].shape), -0.4)
    return fit_published(y, x, x[:, :0], int(500**0.75))


def rejects(statistic, gap, alternative):
    return judge(statistic, gap, alternative).pvalue <= 0.05


def test_size_and_power_for_a_trend(assert_rate):
    """The paper's first table at d = 0.4."""
    line = np.broadcast_to([np.ones(500), np.arange(1.0, 501)], (400, 2, 500))
    fit = fit_samples(line, np.zeros(2), np.random.default_rng(0))
    for null, side, expected in (
        (0, "larger", {"equal": 0.059}),
        (-0.005, "larger", {"equal": 0.836}),
        (-0.005, "smaller", {"at_most": 0.001}),
    ):
        found = fit.statistic(np.array([[0.0, 1]]), np.array([null]))
        assert_rate(
            [rejects(*each, side) for each in zip(*found, strict=True)], **expected
        )


@pytest.mark.parametrize(
    ("slope", "expected"), [(2, {"equal": 0.05}), (2.5, {"at_least": 0.95})]
)
def test_size_and_power_of_joint_and_nonlinear_restrictions(
    slope, expected, assert_rate
):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((400, 3, 500)).cumsum(axis=-1)
    x[:, 0] = 1
    fit = fit_samples(x, np.array([0, slope, 0.5]), rng)
    joint = fit.statistic(np.eye(3)[1:], np.array([2, 0.5]))[0]
    assert_rate(joint >= stats.chi2.isf(0.05, 2), **expected)
    curved = []
    for parts in zip(*vars(fit).values(), strict=True):
        one = PublishedFit(*parts)
        R, r = linearise(lambda b: b[1:2] * b[2] - 1, one.coefficients, np.ones(3))
        curved.append(one.statistic(R, r)[0] >= 3.841459)
    assert_rate(curved, **expected)
