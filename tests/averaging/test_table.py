"""The error-correcting regressions, beside dense formulas and on slow adjustment."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import interpolate, linalg, signal, stats

import fracreg
from fracreg.averaging import assumptions, controls
from fracreg.averaging.accounts import Accounts, Filters
from fracreg.averaging.order import _smooth
from fracreg.averaging.regression import AveragedRegression
from fracreg.averaging.table import _Regressions

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def pair(y, x, **options):
    return AveragedRegression(
        y, np.vstack([np.ones(len(y)), x]), np.array([False, True]), **options
    )


def fading(shocks, root):
    return signal.lfilter([1], [1, -root], shocks)


def verdict(y, x):
    return (
        fracreg.ols("y ~ x", {"y": y, "x": x})
        .fit()
        .fractional_tests(tests=["combined", "robust_lr"])
    )


@pytest.mark.parametrize("holes", [(), (7, 20, 21)])
@pytest.mark.parametrize(("d", "root"), [(0.6, 0.0), (0.0, 0.9)])
def test_a_filters_regression_is_gls_with_the_controls_in_the_covariance(
    d, root, holes
):
    nobs, rng = 64, np.random.default_rng(0)
    x = rng.standard_normal(nobs).cumsum()
    y, seen = x + fading(rng.standard_normal(nobs), 0.8), ~np.isin(range(nobs), holes)
    rows, one = np.vstack([np.ones(nobs), x]), Filters(np.array([d]), np.array([root]))
    used = controls.Controls.of(x[None], [pair(y, x).regressors[1]], exogenous=False)
    ours = _Regressions(y, rows, 1, used, 0.8, seen if holes else None)
    ar = np.array([[1, -0.3]])
    _, b, covariance, *_ = ours._regress(one, ar, np.ones((1, 1)))

    short = linalg.toeplitz(np.pad(ar[0], (0, nobs - 2)), np.zeros(nobs))
    colour = np.linalg.inv(
        short @ linalg.toeplitz(one.weights(nobs)[0], np.zeros(nobs))
    )
    start = np.eye(nobs)[0] * root / np.sqrt(1 - root**2) / ar.sum()
    logs, slopes, variances = [], [], []
    for i, step in enumerate(controls.STEP):
        own = short @ np.column_stack([max(step, 1) * start, step * used.steps[0]])
        every = np.hstack([np.eye(nobs), used.free.T * used.sizes[i], own])
        sigma = (colour @ every @ every.T @ colour.T)[np.ix_(seen, seen)]
        fit = sm.GLS(y[seen], rows.T[seen], sigma=sigma).fit()
        logdets = (
            np.linalg.slogdet(sigma)[1]
            - np.linalg.slogdet(fit.normalized_cov_params)[1]
        )
        logs.append(
            controls.LOG_CHANCES[i] - (fit.df_resid * np.log(fit.ssr) + logdets) / 2
        )
        slopes.append(fit.params[1])
        variances.append(fit.bse[1] ** 2 * fit.df_resid / (fit.df_resid - 2))
    chances = np.exp(logs - np.max(logs)) / np.exp(logs - np.max(logs)).sum()
    mean = chances @ slopes
    assert_allclose((ours.inverse @ (b[0] + ours.start))[1], mean, rtol=1e-3)
    slow = chances @ (variances + (slopes - mean) ** 2)
    assert_allclose(
        (ours.inverse @ covariance[0] @ ours.inverse.T)[1, 1], slow, rtol=1e-3
    )


def test_the_interpolation_is_akimas():
    x, y = np.cumsum(np.random.default_rng(0).random((2, 12)), axis=-1)
    at = np.linspace(x[0], x[-1], 99)
    assert_allclose(_smooth(x, y, at), interpolate.Akima1DInterpolator(x, y)(at))


def test_the_accounts_are_the_stated_integrals():
    law, filters = stats.norm(0.7, 0.15), Filters.first(400, 0.9)
    accounts = Accounts(filters, np.where(filters.slow, -2.0, law.logpdf(filters.d)))
    atom, slow = assumptions.WHOLE_ORDER_WEIGHT, assumptions.SLOW_WEIGHT * np.exp(-2)
    expected = law.sf(1) + atom * law.pdf(1), law.cdf(1) - law.cdf(0), slow
    assert_allclose(np.exp(accounts.log_masses), expected, rtol=0.02)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("exogenous", [False, True])
def test_slow_partial_adjustment_is_classical_with_a_slope_of_one(seed, exogenous):
    steps, e = np.random.default_rng(seed).standard_normal((2, 700))
    x = steps.cumsum()
    data = {"y": fading(0.02 * x + 0.1 * e, 0.98)[100:], "x": x[100:]}
    res = fracreg.gls("y ~ x", data, exogenous=exogenous).fit()
    assert abs(res.params["x"] - 1) < 3.5 * res.bse["x"] < 0.3
    tests = res.fractional_tests(tests=["combined", "robust_lr"])
    assert tests.verdict == "classical"
    assert tests.probabilities["classical"] > 0.8
    assert 20 < res.half_life().estimate < 60  # the true one is 35


def test_the_side_of_a_noisy_series_does_not_matter():
    common, own, noise = np.random.default_rng(0).standard_normal((3, 400))
    y, x = common.cumsum() + 0.3 * fading(own, 0.7), common.cumsum() + 6 * noise
    first, second = verdict(y, x), verdict(x, y)
    assert first.verdict == second.verdict == "classical"
    assert_allclose(first.probabilities, second.probabilities, atol=1e-6)
    assert_allclose(first["combined"].pvalue, second["combined"].pvalue, rtol=1e-4)
    low, high = fracreg.gls("y ~ x", {"y": y, "x": x}).fit().conf_int().loc["x"]
    assert 0.7 < low < 1 < high < 1.3


def test_a_series_that_reverts_alone_is_not_cointegrated():
    e, steps = np.random.default_rng(1).standard_normal((2, 1000))
    tests = verdict(fracreg.fracdiff(e, -0.5), steps.cumsum())
    assert tests.verdict == "not cointegrated"
    assert "Shocks to y fade" in tests.meaning


@pytest.mark.simulation
def test_a_delayed_response_of_unrelated_levels_is_no_cointegration(assert_rate):
    found = []
    for seed in range(30):
        steps, own = np.random.default_rng(seed).standard_normal((2, 400))
        y = np.cumsum(0.5 * own + 0.15 * fading(steps, 0.85))
        found.append(pair(y, steps.cumsum()).evidence.unit_root <= 0.05)
    assert_rate(found, at_most=0.15)


@pytest.mark.simulation
@pytest.mark.parametrize(
    ("errors", "word"),
    [
        (lambda e: fading(e, 0.966), "classical"),
        (lambda e: fracreg.fracdiff(e, -0.5), "fractional"),
    ],
)
def test_a_slow_root_is_told_from_a_fractional_order(errors, word, assert_rate):
    draws = (
        np.random.default_rng(seed).standard_normal((2, 1000)) for seed in range(12)
    )
    assert_rate(
        [verdict(v.cumsum() + errors(e), v.cumsum()).verdict == word for v, e in draws],
        at_least=0.9,
    )


def test_many_stationary_regressors_keep_the_errors_of_least_squares():
    rng = np.random.default_rng(6)
    x = rng.normal(size=(200, 60))
    res = fracreg.FracGLS(x[:, 0] + rng.normal(size=200), x, trend="c").fit()
    assert 0.8 < np.median(res.bse) * np.sqrt(200 - 61) < 1.3


def test_a_series_that_its_pattern_explains_whole_has_no_outliers():
    from fracreg.averaging.variance import find_outliers, local_scale

    zeros = np.zeros(60)
    with np.errstate(all="raise"):
        assert not find_outliers(zeros, zeros, 1 + zeros, zeros).any()
        assert (local_scale(zeros) == 1).all()
