"""The fast kernels of the calibrated tests of coefficients, by their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from fracreg.coefficients.breaks import break_columns, lm_by_date
from fracreg.coefficients.filtered import FilteredFit, Mixture
from fracreg.coefficients.links import Links, clean_share, is_plain
from fracreg.coefficients.surface import Surface, regressor_innovations
from fracreg.estimators.whitening import estimated_order
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.linear import orthonormal, polynomial_terms


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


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
    responses = np.array([prefilter, prefilter * (1 - z_root), 1 - prefilter])
    weights, variances = np.r_[0.7, np.ones(m)], (0.1, 2.0)
    links = Links(prefilter * weights, responses * weights, variances)
    surface = Surface(u, np.ones((1, nobs)), z, found, np.array([0.1, d]), links)

    def rows(series, order, response=prefilter):
        terms = np.fft.fft(fracdiff(series, order))[: m + 1] * response
        return np.r_[0.7 * terms[0].real / np.sqrt(2), terms[1:].real, terms[1:].imag]

    order = found.orders[3]
    level = z[0] - z[0, 0]
    controls = [rows(level, order, each) for each in responses]
    design = np.column_stack([rows(z[0], d), rows(np.ones(nobs), d), *controls])
    precisions = np.r_[0, 0, 0, np.reciprocal(variances)]
    ridge = np.diag(np.sqrt(precisions * (controls[0] @ controls[0]) / (2 * m)))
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


def test_the_clean_share_is_the_variance_left_without_outliers():
    clean = fracdiff(noise(2000), -0.6)
    dirty = clean + 12.0 * (np.arange(2000) % 50 == 25)
    share = fracdiff(clean, 0.6).var() / fracdiff(dirty, 0.6).var()
    assert clean_share(dirty, 0.6) == pytest.approx(share, rel=0.05)
    assert clean_share(clean, 0.6) > 0.99


@pytest.mark.parametrize(
    ("root", "spike", "bound"),
    [
        (0, 0, {"at_least": 0.95}),
        (0.6, 0, {"at_most": 0.05}),
        (0, 9, {"at_most": 0.05}),
    ],
    ids=["white noise", "a moving average", "outliers"],
)
def test_only_fractional_white_noise_is_plain(root, spike, bound, assert_rate):
    def plain(seed):
        e, v = noise(2, 400, seed=seed)
        u = fracdiff(signal.lfilter([1, root], [1], e + v), -0.4)
        u[50::100] += spike * np.sqrt(2)
        return is_plain(u, v.cumsum()[None], np.ones((1, 400)), 0.4, np.ones(1))

    assert_rate([plain(seed) for seed in range(200)], **bound)
