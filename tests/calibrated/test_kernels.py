"""The fast kernels of the calibrated methods, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, signal, stats

from fracreg.cointegration.sieve import fit_sieve, fit_var
from fracreg.fractional.autoregression import burg, innovations, polynomial
from fracreg.fractional.bands import band_for
from fracreg.fractional.evidence import Family, _moving_averages, weigh
from fracreg.fractional.filters import fracdiff
from fracreg.fractional.linear import orthonormal, polynomial_terms
from fracreg.fractional.seasons import Season, find_season
from fracreg.fractional.whitening import estimated_order
from fracreg.restrictions.breaks import break_columns, lm_by_date
from fracreg.restrictions.filtered import FilteredFit, Mixture
from fracreg.restrictions.surface import Surface, regressor_innovations


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_lattice_filter_is_the_inverse_cholesky_factor():
    partials = np.array([0.6, -0.3, 0.2])
    response = signal.lfilter([1], polynomial(partials), np.eye(1, 3000)[0])
    covariance = linalg.toeplitz(
        [response[k:] @ response[: 3000 - k] for k in range(20)]
    )
    x = noise(20)
    assert_allclose(
        innovations(x, partials), np.linalg.solve(np.linalg.cholesky(covariance), x)
    )


def test_burg_agrees_with_statsmodels():
    from statsmodels.regression.linear_model import burg as peer

    x = signal.lfilter([1], [1, -0.5, 0.3], noise(300))
    assert_allclose(-polynomial(burg(x, 3))[1:], peer(x, 3, demean=False)[0])


@pytest.mark.parametrize("limit", [0.99, 0.5], ids=["free", "root pulled back"])
def test_model_weights_equal_whittles_likelihood(limit):
    x = signal.lfilter([1, 0.3], [1, -0.7], noise(61))
    band, family, d = band_for(61), Family((1, 1, 0.5), (1, 1, 1)), 0.1
    evidence = weigh(band.sums(x), band, np.array([d]), family, limit=limit)
    averages, priors = _moving_averages(family)
    z = np.exp(-2j * np.pi * np.arange(1, 31) / 61)
    power = np.abs(np.fft.fft(x)[1:31]) ** 2 / 61
    for index in (0, 22, len(averages) - 3):
        shape = np.abs(np.polyval(polynomial(averages[index])[::-1], z)) ** 2
        shape *= np.abs(1 - z) ** (-2 * d)
        best = optimize.minimize(
            lambda a, shape=shape: np.log(
                np.mean(power / shape * np.abs(1 - a[0] * z - a[1] * z**2) ** 2)
            ),
            [0, 0],
            constraints={
                "type": "ineq",
                "fun": lambda a: 1 - a[0] / limit - a[1] / limit**2,
            },
            tol=1e-14,
        )
        slow = (
            -30 * best.fun
            - np.log(shape).sum()
            - np.log(max(1 - best.x.sum(), (1 - limit) ** 2))
        )
        slow += priors[index] + np.log(0.5) + 2 * np.log(0.6 * np.sqrt(np.pi / 30))
        assert evidence.log_weights[2, 0, index] == pytest.approx(slow, abs=1e-4)


@pytest.mark.parametrize("q", [1, 3])
def test_the_scaled_f_has_the_mixtures_five_percent_point(q):
    mixture = Mixture(np.exp(0.6 * noise(200)), q)
    point = q * mixture.scale(mixture.dof) * stats.f.isf(0.05, q, mixture.dof)
    assert stats.chi2.sf(point / mixture.ratios, q).mean() == pytest.approx(0.05)


def test_the_score_test_equals_its_matrix_formula():
    nobs = 150
    x = np.vstack([polynomial_terms(nobs, 2), noise(nobs, seed=1).cumsum()])
    y = fracdiff(signal.lfilter([1], [1, 0.6], noise(nobs)), -0.3) + x[2]
    fit = FilteredFit(y, x, estimated_order(25))
    R, r = np.array([[0, 1.0, 0], [0, 0, 1]]), np.array([0, 0.9])
    w, target = fit.whitening.apply(x).T, fit.whitening.apply(y - fit.pattern)
    inverse = np.linalg.inv(w.T @ w)
    b = inverse @ w.T @ target
    gap, a = R @ b - r, w @ inverse @ R.T
    restricted = target - w @ (
        b - inverse @ R.T @ np.linalg.solve(R @ inverse @ R.T, gap)
    )
    own = (1 - np.diag(w @ inverse @ w.T)) ** 2
    rows = (own * nobs * restricted**2 + (1 - own) * (restricted @ restricted)) / (
        nobs - 1
    )
    score = gap @ np.linalg.solve(a.T @ np.diag(rows) @ a, gap)
    mixture = fit.mixture(a.T)
    assert_allclose(fit.coefficients, b)
    assert fit.test(R, r, "two-sided").statistic == pytest.approx(
        score / 2 / mixture.scale(mixture.dof)
    )


@pytest.mark.parametrize("d", [0.0, 0.3, 0.9])
def test_the_variance_of_least_squares_is_near_the_exact_one(d):
    """With d known and a long sample, only the short run is left to estimate."""
    nobs, x = 1500, polynomial_terms(1500, 2)
    weights = np.linalg.pinv(x.T)[1:]
    exact = np.sum(fracdiff(weights[0, ::-1], -d) ** 2)
    ratios = []
    for seed in range(20):
        fit = FilteredFit(
            fracdiff(noise(nobs, seed=seed), -d), x, lambda _: d, known_order=True
        )
        ratios.append(fit.covariance(fit.influence_of(weights))[0][0, 0] / exact)
    assert abs(np.mean(ratios) - 1) < 3.5 * stats.sem(ratios)


def test_the_joint_objective_equals_a_ridge_regression_of_fourier_terms():
    nobs, m, d = 200, 30, 0.35
    z = noise(1, nobs).cumsum(axis=-1)
    u = fracdiff(noise(nobs, seed=1) + 0.5 * noise(nobs), -0.3) + 0.2 * z[0]
    z_root = np.exp(-2j * np.pi * np.arange(m + 1) / nobs)
    prefilter = 1 / (1 - 0.3 * z_root)
    found = regressor_innovations(z, np.ones(1), m)
    surface = Surface(
        u, np.ones((1, nobs)), z, found, np.array([0.1, d]), prefilter, 0.7
    )

    def rows(series, order, response=prefilter):
        terms = np.fft.fft(fracdiff(series, order))[: m + 1] * response
        return np.r_[0.7 * terms[0].real / np.sqrt(2), terms[1:].real, terms[1:].imag]

    order = found.orders[3]
    level = z[0] - z[0, 0]
    gain = np.exp(np.log(np.abs(prefilter)).mean())
    controls = [
        rows(level, order, f)
        for f in (prefilter, prefilter * (1 - z_root), gain - prefilter)
    ]
    design = np.column_stack([rows(z[0], d), rows(np.ones(nobs), d), *controls])
    ridge = np.diag(
        np.sqrt(np.array([0, 0, 0, 8, 0.5]) / m * (controls[0] @ controls[0]))
    )
    b, ssr, *_ = np.linalg.lstsq(
        np.vstack([design, ridge]), np.r_[rows(u, d), np.zeros(5)], rcond=None
    )
    spread = ssr[0] * np.linalg.inv(design.T @ design + ridge**2)[0, 0]
    assert surface.slopes[1, 3, 0] == pytest.approx(b[0], rel=1e-6)
    assert surface.spread[1, 3, 0, 0] == pytest.approx(spread, rel=1e-6)


@pytest.mark.parametrize("kind", ["level", "trend"])
def test_the_search_over_dates_equals_a_regression_at_each(kind):
    nobs, d = 80, 0.4
    y, x = noise(nobs), fracdiff(polynomial_terms(nobs, 2), d)
    columns = fracdiff(break_columns(kind, np.arange(nobs), nobs), d)

    def ssr(regressors):
        return np.linalg.lstsq(regressors.T, y, rcond=None)[1][0]

    slow = [
        nobs * (1 - ssr(np.vstack([x, columns[t]])) / ssr(x)) for t in range(12, 69)
    ]
    statistic, start = lm_by_date(y, orthonormal(x), columns[0])
    assert (statistic, start) == (pytest.approx(max(slow)), 12 + np.argmax(slow))


def test_the_sieve_reproduces_a_var():
    matrix, shocks = np.array([[0.5, 0.2], [-0.3, 0.1]]), noise(4000, 2)
    steps = np.zeros_like(shocks)
    for t in range(1, len(steps)):
        steps[t] = matrix @ steps[t - 1] + shocks[t]
    assert_allclose(fit_var(steps.T, 1)[0], matrix, atol=3.5 / np.sqrt(4000))
    sample = fit_sieve(steps.T.cumsum(axis=-1), Season()).draw(
        1, np.random.default_rng(1)
    )[0]
    again = np.diff(sample) * steps.std(axis=0)[:, None]
    assert_allclose(fit_var(again, 1)[0], matrix, atol=3.5 * np.sqrt(2 / 4000))


@pytest.mark.parametrize("period", [4, 7, 12, 30])
def test_a_season_is_found_and_told_from_a_fixed_pattern(period):
    lags = np.r_[1, np.zeros(period - 1), -0.6]
    moving = find_season(signal.lfilter([1], lags, noise(900)))
    assert (moving.period, moving.fixed) == (period, False)
    assert moving.partials[0] == pytest.approx(0.6, abs=3.5 * 0.8 / 30)
    fixed = find_season(noise(900) + np.resize(2 * noise(period, seed=1), 900))
    assert fixed.fixed
    assert period % fixed.period == 0


def test_a_moving_average_is_seldom_taken_for_a_season(assert_rate):
    samples = signal.lfilter([1, -0.8], [1], noise(200, 250))
    assert_rate([find_season(x).period > 1 for x in samples], at_most=0.1)
