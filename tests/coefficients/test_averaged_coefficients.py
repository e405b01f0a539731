"""Coefficients under the averaged model, beside plain formulas and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import signal, stats

from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.gls import calibrated_coefficients
from fracreg.coefficients.predictive import slopes_in_changes
from fracreg.coefficients.sandwich import sandwich
from fracreg.coefficients.student import match_moments
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.linear import polynomial_terms


def on_a_constant(y, x, **options):
    rows = np.vstack([np.ones(len(y)), x])
    return AveragedRegression(y, rows, np.arange(len(rows)) > 0, **options)


def standard_errors(student):
    return np.sqrt(np.diag(student.covariance))


def test_a_scale_mixture_of_normals_is_matched_by_its_t():
    variances = stats.invgamma(6, scale=6).ppf((np.arange(100_000) + 0.5) / 100_000)
    equal, means = np.full(len(variances), 1e-5), np.zeros((len(variances), 1))
    found = match_moments(equal, means, variances[:, None, None], np.eye(1, 500))
    assert_allclose([found.dof, found.covariance[0, 0]], [12, 1], rtol=0.02)


@pytest.mark.parametrize("d", [0.0, 0.4, 1.0])
def test_a_trend_at_a_known_order_is_near_exact_gls(d):
    nobs = 1000
    x = polynomial_terms(nobs, 2)
    y = 0.01 * x[1] + fracdiff(np.random.default_rng(2).standard_normal(nobs), -d)
    exact = sm.OLS(fracdiff(y, d), fracdiff(x, d).T).fit()
    ours = calibrated_coefficients(AveragedRegression(y, x, np.zeros(2, bool), d=d))
    assert abs(ours.params[1] - exact.params[1]) < 0.5 * exact.bse[1]
    # Ours does not know that there are no short-run dynamics.
    assert 0.8 < standard_errors(ours)[1] / exact.bse[1] < 1.4


def test_the_controls_remove_the_bias_of_shared_shocks():
    v, e = np.random.default_rng(3).standard_normal((2, 1000))
    x = v.cumsum()
    y = x + fracdiff(0.9 * v + 0.44 * e, -0.5)
    allowed = calibrated_coefficients(on_a_constant(y, x))
    ignored = calibrated_coefficients(on_a_constant(y, x, exogenous=True))
    assert abs(allowed.params[1] - 1) < 3.5 * standard_errors(allowed)[1] < 0.2
    assert ignored.params[1] - 1 > 3.5 * standard_errors(ignored)[1]


def test_returns_on_returns_get_least_squares_with_whites_errors():
    x, e = np.random.default_rng(4).standard_normal((2, 2000))
    y = x + e * np.abs(x)
    peer = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC2")
    ours = calibrated_coefficients(on_a_constant(y, x))
    assert_allclose(ours.params, peer.params)
    assert_allclose(standard_errors(ours)[1], peer.bse[1], rtol=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_persistent_predictor_gets_ivx(seed):
    nobs = 1000
    v, e = np.random.default_rng(seed).standard_normal((2, nobs + 1))
    x, y = v.cumsum()[:-1], (-0.9 * v + 0.44 * e)[1:]
    z = np.zeros(nobs)
    for t in range(1, nobs):
        z[t] = (1 - nobs**-0.95) * z[t - 1] + x[t] - x[t - 1]
    moment = z @ (x - x.mean())
    variance = y.var() * (z @ z - nobs * z.mean() ** 2 * (1 - 0.9**2)) / moment**2
    ours = calibrated_coefficients(on_a_constant(y, x))
    assert_allclose(ours.params[1], z @ (y - y.mean()) / moment)
    assert_allclose(standard_errors(ours)[1], np.sqrt(variance), rtol=0.25)


def test_the_sandwich_is_the_mean_of_the_members_variances():
    nobs, rng = 800, np.random.default_rng(5)
    x = np.vstack([polynomial_terms(nobs, 2), rng.standard_normal(nobs)])
    u = fracdiff(signal.lfilter([1], [1, -0.4], rng.standard_normal(nobs)), -0.3)
    weights = np.linalg.pinv(x.T)
    errors = AveragedRegression(u, x, np.arange(3) == 2).errors
    frequency = np.pi * np.arange(1, nobs) / nobs
    cosines = np.cos(np.outer(frequency, np.arange(nobs) + 0.5)) * np.sqrt(2 / nobs)
    spectra = np.exp(errors.weights.members(160).log_spectrum(frequency))
    variances = ((cosines @ errors.residuals) ** 2 / spectra).mean(axis=-1)
    slow = (variances @ spectra / 160) @ (cosines @ weights[1:].T) ** 2
    found = sandwich(weights @ u, weights, x, errors)
    ours = np.diag(found.covariance)[1:] * found.dof / (found.dof - 2)
    # White's correction is one but for its noise: 4 / n in variance for normal rows.
    assert_allclose(ours, slow, rtol=3.5 * np.sqrt(4 / nobs))


def test_slopes_in_changes_are_least_squares_on_differences():
    x, u = np.random.default_rng(6).standard_normal((2, 500)).cumsum(axis=-1)
    peer = sm.OLS(np.diff(0.5 * x + u), sm.add_constant(np.diff(x))).fit()
    ours = slopes_in_changes(on_a_constant(0.5 * x + u, x))
    assert_allclose(ours.params, peer.params[1:])
    widths = np.diff(ours.intervals(0.05)), np.diff(peer.conf_int()[1:])
    assert_allclose(*widths, rtol=0.15)
