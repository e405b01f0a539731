"""Fits, forecasts, responses and tests of a regression with ARFIMA errors."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, optimize, signal, special, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from fracreg.dynamics.arfima.fit import Specification, fit_arfima
from fracreg.dynamics.arfima.forecasts import ArfimaForecaster
from fracreg.dynamics.arfima.likelihood import prepare
from fracreg.dynamics.arfima.lm import lm_test
from fracreg.dynamics.arfima.posterior import draw_dynamics
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.search import ROUGH
from fracreg.dynamics.arfima.seasonal import Dynamics
from fracreg.exceptions import DataError
from fracreg.kernels.simulation import stationary_noise


def forecast(fit, x, *, known_params=False):
    paths = ArfimaForecaster.of(fit).ahead(x)
    return replace(paths, gradient=paths.gradient[:, :0]) if known_params else paths


def errors(n, d, ar=(), ma=(), rng=0):
    process, whole = Process.from_coefficients(d, ar, ma), int(d >= 0.5)
    noise = stationary_noise((n + 200,), d - whole, np.random.default_rng(rng))
    u = signal.lfilter(process.theta, process.phi, noise)[200:]
    return np.cumsum(u) if whole else u


def rows_to_half(process):
    return Dynamics(process).half_life()


def d_interval(fit):
    return tuple(draw_dynamics(fit).d_interval(0.05))


def fit_mean(y, **given):
    return fit_arfima(y, np.ones((1, len(y))), Specification(**given))


def dense_covariance(params, n):
    """Of n stationary errors, from d, one AR and one MA coefficient, and sigma2."""
    d, ar, ma, sigma2 = params
    process = Process.from_coefficients(d - (d >= 0.5), [ar], [ma])
    return sigma2 * linalg.toeplitz(process.autocovariances(n))


@pytest.fixture(scope="module", params=[0, 1], ids=["levels", "differences"])
def case(request):
    """A fit to 120 rows with a trend and a random regressor, and 6 rows more of x."""
    x = np.array([np.ones(126), np.arange(126) / 50, errors(126, 0.4, rng=1)])
    y = [1, 2, 3] @ x[:, :120] + errors(120, 0.1 + request.param, [-0.5], [-0.4])
    given = Specification(order=(1, 1), difference=request.param)
    return fit_arfima(y, x[:, :120], given), x


def test_the_fit_is_the_peak_of_the_dense_likelihood_and_has_its_curvature(case):
    fit, times = case[0], case[0].difference

    def llf(params):
        u = np.diff(fit.y - params[:-4] @ fit.x[times:], times)
        root = np.linalg.cholesky(dense_covariance(params[-4:], fit.nobs))
        white = linalg.solve_triangular(root, u, lower=True)
        return stats.norm.logpdf(white).sum() - np.log(np.diag(root)).sum()

    params, bse = fit.params[times:], fit.bse[times:]
    assert_allclose(fit.llf, llf(params))
    assert_allclose(approx_fprime(params, llf, centered=True) * bse, 0, atol=2e-3)
    slow = np.linalg.inv(-approx_hess3(params, llf, epsilon=1e-3 * bse))
    assert_allclose((fit.cov[times:, times:] - slow) / np.outer(bse, bse), 0, atol=2e-3)
    assert_allclose(
        stats.norm.logpdf(fit.resid, 0, fit.resid_variance**0.5).sum(), fit.llf
    )
    assert_allclose(fit.bic, np.log(fit.nobs) * len(params) - 2 * fit.llf)


def test_forecasts_equal_the_dense_conditional_distribution(case):
    fit, x = case
    n, times = fit.nobs, fit.difference
    total = np.tri(6) if times else np.eye(6)

    def conditional(params):
        u = fit.y - params[:3] @ fit.x
        full = dense_covariance(params[3:], n + 6)
        weights = np.linalg.solve(full[:n, :n], full[:n, n:]).T
        mean = (
            params[:3] @ x[:, 120:]
            + times * u[-1]
            + total @ weights @ np.diff(u, times)
        )
        return mean, total @ (full[n:, n:] - weights @ full[:n, n:]) @ total.T

    ahead, (mean, known) = forecast(fit, x[:, 120:]), conditional(fit.params)
    slopes = approx_fprime(
        fit.params, lambda params: conditional(params)[0], centered=True
    )
    assert_allclose(ahead.mean, mean)
    exact, added = forecast(fit, x[:, 120:], known_params=True), ahead.gradient[0]
    assert_allclose(exact.deviation**2, np.diag(known))
    assert_allclose(exact.cumulative().deviation[-1] ** 2, known.sum())
    slow = slopes[:, :7] @ fit.cov[:7, :7] @ slopes[:, :7].T
    assert_allclose(added.T @ added, slow, atol=0.01 * slow.max())


def test_lm_is_the_score_form_at_the_restricted_maximum(case):
    fit, times = case[0], case[0].difference
    test = lm_test(fit, np.array([[0.0, 1, 1]]), np.array([4.8]))
    one, trend, z = fit.x
    null = fit_arfima(fit.y - 4.8 * z, np.array([one, trend - z]), fit.specification)
    u = np.diff(null.y - null.coefficients @ null.x, times)
    x = np.diff(fit.x[times:], times)
    weighted = x @ np.linalg.inv(dense_covariance(null.params[2:], fit.nobs))
    slow = weighted @ u @ np.linalg.solve(weighted @ x.T, weighted @ u)
    assert_allclose(test.statistic, slow, rtol=1e-3)
    assert_allclose(test.pvalue, stats.chi2.sf(test.statistic, 1))
    assert np.sign(test.gap) == np.sign(fit.coefficients[1:].sum() - 4.8)


def test_lm_of_all_coefficients_needs_the_levels(case):
    fit = case[0]
    if fit.difference:
        with pytest.raises(ValueError, match="involves the intercept"):
            lm_test(fit, np.eye(3), fit.coefficients)
    else:
        test = lm_test(fit, np.eye(3), fit.coefficients)
        assert test.df == 3
        assert test.statistic < 1e-4


def test_units_and_origins_change_nothing(case):
    fit, units = case[0], np.array([1, 1e-9, 1e12])
    moved = fit_arfima(1e40 * (fit.y + 1e6), units[:, None] * fit.x, fit.specification)
    assert_allclose(moved.process.params, fit.process.params, atol=1e-4)
    assert_allclose(moved.bse[:3] * units / 1e40, fit.bse[:3], rtol=1e-3)
    R = np.array([[0.0, 1, 1]])
    ours = lm_test(moved, R * units, np.array([4.8e40])).statistic
    assert_allclose(ours, lm_test(fit, R, np.array([4.8])).statistic, rtol=1e-3)


def test_differencing_loses_the_sum_of_a_full_set_of_dummies():
    seasons = (np.arange(104) % 4 == np.arange(4)[:, None]).astype(float)
    coded = np.vstack([np.ones(104), seasons[1:]])
    y, given = errors(100, 1.0) + seasons[2, :100], Specification(order=(0, 0))
    full, usual = (fit_arfima(y, x[:, :100], given) for x in (seasons, coded))
    assert_array_equal(np.isnan(full.bse), [True] * 4 + [False] * 2)
    assert_array_equal(np.isnan(usual.bse), [True] + [False] * 5)
    assert_allclose(full.bic, usual.bic)
    ours, theirs = forecast(full, seasons[:, 100:]), forecast(usual, coded[:, 100:])
    assert_allclose(
        [ours.mean, ours.deviation], [theirs.mean, theirs.deviation], rtol=1e-5
    )
    contrast = lm_test(full, np.array([[-1.0, 0, 1, 0]]), np.zeros(1)).statistic
    assert_allclose(
        contrast, lm_test(usual, np.eye(4)[[2]], np.zeros(1)).statistic, rtol=1e-4
    )


@pytest.mark.parametrize(
    ("d", "ar", "ma"),
    [(0.2, [], []), (0.3, [-0.6], []), (0.8, [], [0.6]), (1.3, [], [])],
)
def test_orders_and_difference_are_found(d, ar, ma):
    y = errors(1500, d, ar, ma)
    fit = fit_mean(y, max_order=(1, 1))
    assert (fit.process.order, fit.difference) == ((len(ar), len(ma)), int(d > 0.5))
    assert ("levels", "differences")[fit.difference] in fit.reason
    assert abs(fit.process.d - d) < 3.5 * fit.bse[1]
    assert not fit.warnings
    llf = {row.process.order: row.llf for row in fit.table}
    for between in llf[0, 1], llf[1, 0]:
        assert llf[0, 0] - ROUGH <= between <= llf[1, 1] + ROUGH
    assert fit.bic == min(row.bic for row in fit.table)
    given = fit_mean(y, order=fit.process.order, difference=fit.difference)
    assert_allclose(given.llf, fit.llf, atol=1e-5)


@pytest.mark.parametrize("rng", range(2))
def test_no_point_of_a_grid_leads_higher_than_the_search(rng):
    y = errors(80, 0.2, rng=rng)
    likelihood, box = (
        prepare(y, np.ones((1, 80)), 0),
        [(-0.5, 0.45), *[(-0.97, 0.97)] * 2],
    )

    def loss(point):
        return -likelihood.llf(Process.from_point(point, 1))

    start = optimize.brute(loss, box, Ns=6, finish=None)
    best = -optimize.minimize(loss, start, bounds=box).fun
    assert fit_mean(y, order=(1, 1), difference=0).llf > best - 1e-4


@pytest.mark.parametrize(
    ("y", "difference", "words"),
    [
        (errors(300, 1.0), 0, "bound of 0.5.*difference=1"),
        (errors(300, 1.0).cumsum(), None, "bound of 1.5"),
        (errors(300, 0.0), 1, "bound of 0.5.*difference=0"),
        (np.diff(errors(300, 0.0)), None, "bound of -0.5.*min_d=-1"),
    ],
)
def test_a_bound_on_d_is_reported_with_its_cure(y, difference, words):
    fit = fit_mean(y, order=(0, 0), difference=difference)
    assert fit.d_on_bound
    assert re.search(words, fit.warnings[0])
    assert np.isnan(fit.bse[1]) == ("no standard error" in fit.warnings[0])
    assert np.isfinite(forecast(fit, np.ones((1, 3))).deviation).all()


def test_a_missing_intercept_is_not_taken_for_memory_in_silence():
    fit = fit_arfima(
        errors(200, 0.0) + 50, np.empty((0, 200)), Specification(order=(0, 0))
    )
    assert "Add an intercept" in fit.warnings[0]


def test_a_slow_root_that_rivals_a_difference_is_reported():
    fit = fit_mean(errors(400, 0.0, [0.97]), order=(1, 0))
    assert abs(abs(fit.process.d - fit.rivals[0].process.d) - 1) < 0.2
    assert "Another maximum is close" in fit.warnings[0]
    lower, upper = d_interval(fit)
    assert lower < 0.1
    assert upper > 0.9


def test_draws_around_a_root_of_one_stay_near_the_fit():
    # The first response, d + phi, is known well though d and phi are not.
    draws = draw_dynamics(fit_mean(errors(400, 0.0, [0.9999]), order=(1, 0)))
    assert_allclose(draws.responses(1, 0.01)[:, 1], 1, atol=0.2)
    draws = draw_dynamics(fit_mean(1.0 * (np.arange(200) > 100), order=(1, 0)))
    assert_allclose(draws.responses(1, 0.05)[:, 1], 1, atol=0.2)


@pytest.mark.parametrize(("d", "slope"), [(0.3, 1.0), (1.0, 1.0)])
def test_a_trend_is_found_where_the_null_would_imitate_it(d, slope):
    x = np.array([np.ones(250), np.arange(250.0)])
    tests = [
        lm_test(
            fit_arfima(
                slope * x[1] + errors(250, d, rng=rng), x, Specification(order=(0, 1))
            ),
            np.array([[0.0, 1.0]]),
            np.zeros(1),
        )
        for rng in range(3)
    ]
    borrowed = [test for test in tests if test.borrowed]
    assert max(test.pvalue for test in borrowed) < 1e-6


def test_an_ma_root_that_cancels_the_difference_is_no_rival():
    fit = fit_mean(errors(600, 0.3), order=(0, 1))
    assert (fit.difference, fit.rivals, fit.warnings) == (0, (), ())


def test_a_season_and_a_root_on_the_circle_are_named():
    wave = 3 * np.sin(2 * np.pi * np.arange(240) / 12)
    fit = fit_mean(wave + errors(240, 0.0), order=(2, 2), d=0)
    assert "cycle of 12.0 rows" in fit.notes[0]
    assert any("on the unit circle" in warning for warning in fit.warnings)


@pytest.mark.parametrize("y", [(-1.0) ** np.arange(60), np.arange(60.0), np.eye(60)[9]])
def test_series_without_noise_still_give_numbers(y):
    fit = fit_mean(y, order=(1, 0))
    assert np.isfinite([*fit.params, *forecast(fit, np.ones((1, 2))).deviation]).all()


def test_a_fit_at_the_limit_of_rounding_says_so_and_still_forecasts():
    fit = fit_mean(np.arange(150.0), order=(1, 0))
    assert any("rounding" in warning for warning in fit.warnings)
    ahead = forecast(fit, np.ones((1, 2)))
    assert_allclose(ahead.mean, [150, 151], atol=1e-3)
    assert ahead.deviation[0] < 0.01


@pytest.mark.parametrize(
    "given",
    [
        {"order": (1, 0, 1)},
        {"order": (-1, 0)},
        {"max_order": (1.5, 0)},
        {"difference": 2},
        {"min_d": -2},
        {"d": np.nan},
        {"d": 0.7, "difference": 0},
    ],
)
def test_a_bad_specification_is_named(given):
    with pytest.raises(ValueError, match=f"{next(iter(given))} must be"):
        Specification(**given)


def test_data_that_cannot_be_fitted_are_refused():
    y = errors(30, 0.0)
    with pytest.raises(DataError, match="need at least 200 rows"):
        fit_mean(y, order=(10, 10))
    with pytest.raises(DataError, match="exactly"):
        fit_arfima(y + 5, y[None])


@pytest.mark.parametrize(
    ("d", "ar", "ma"),
    [
        (0.0, [], []),
        (0.0, [0.9], []),
        (0.0, [-0.9], []),
        (0.0, [0.9995], []),
        (0.0, [], [0.0, 0.0, 0.8]),
        (0.3, [1.5, -0.9], []),
        (0.7, [0.5], [0.3]),
        (0.9, [], []),
        (0.85, [0.6], []),
        (1.0, [], [-0.6]),
        (-0.4, [0.99], []),
    ],
)
def test_half_life_is_the_row_from_which_the_response_stays_under_half(d, ar, ma):
    process, lags = Process.from_coefficients(d, ar, ma), np.arange(30_000)
    noise = special.binom(lags + d - 1, lags) if d else 1.0 * (lags == 0)
    slow = signal.lfilter(process.theta, process.phi, noise)
    assert_allclose(process.responses(20), slow[:21], atol=1e-12)
    assert rows_to_half(process) == np.flatnonzero(np.abs(slow) >= 0.5)[-1] + 1


def test_long_and_endless_half_lives():
    # The response tends to h^(d - 1) / (gamma(d) phi(1)).
    far = (special.gamma(0.95) * 0.5 / 2) ** (1 / (0.95 - 1))
    assert_allclose(
        rows_to_half(Process.from_coefficients(0.95, [0.5], [])), far, rtol=1e-3
    )
    for d, ma in (1.0, [-0.4]), (1.01, [-0.9]), (1 - 1e-9, []):
        assert rows_to_half(Process.from_coefficients(d, [], ma)) == np.inf


def test_intervals_of_fractional_noise_follow_from_that_of_d():
    fit = fit_mean(errors(2000, 0.8), order=(0, 0))
    wald = fit.process.d + np.array([-1.96, 1.96]) * fit.bse[1]
    assert_allclose(d_interval(fit), wald, atol=0.35 * fit.bse[1])
    ends = [Process(d) for d in d_interval(fit)]
    draws = draw_dynamics(fit)
    assert_allclose(draws.responses(10, 0.05)[1:], [end.responses(10) for end in ends])
    assert list(draws.half_life_interval(0.05)) == [rows_to_half(end) for end in ends]
    known = replace(fit, specification=Specification(d=fit.process.d), others=())
    assert d_interval(known) == (fit.process.d, fit.process.d)


def test_coverage_size_and_power(assert_rate):
    rng, n, outcomes = np.random.default_rng(0), 200, []
    slope = np.array([[0.0, 1.0]])
    for _ in range(60):
        d, ar = rng.uniform(0, 1.2), rng.uniform(-0.5, 0.5)
        x = np.array([np.ones(n + 12), errors(n + 12, 1.0, rng=rng)])
        y = x[1] + errors(n + 12, d, [ar], rng=rng)
        given = Specification(order=(1, 0), difference=int(d >= 0.5))
        fit = fit_arfima(y[:n], x[:, :n], given)
        ahead = forecast(fit, x[:, n:])
        lower, upper = draw_dynamics(fit, 100).half_life_interval(0.05)
        inside = np.abs(y[n:] - ahead.mean) <= stats.norm.ppf(0.95) * ahead.deviation
        true_life = rows_to_half(Process.from_coefficients(d, [ar], []))
        # Half of the samples test the true slope, and half a false one.
        pvalue = lm_test(
            fit, slope, np.array([0.65 if len(outcomes) % 2 else 1.0])
        ).pvalue
        outcomes.append([*inside[[0, 11]], lower <= true_life <= upper, pvalue <= 0.05])
    first, twelfth, covered, rejected = np.transpose(outcomes)
    assert_rate(first, equal=0.9)
    assert_rate(twelfth, equal=0.9)
    assert_rate(covered, at_least=0.95)
    assert_rate(rejected[::2], at_most=0.05)
    assert_rate(rejected[1::2], at_least=0.9)
