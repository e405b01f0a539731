"""The fast ARFIMA covariance and likelihood against their dense definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, linalg, signal, stats

from fracreg.dynamics.arfima.convolution import causal_filter
from fracreg.dynamics.arfima.covariance import Covariance
from fracreg.dynamics.arfima.likelihood import prepare
from fracreg.dynamics.arfima.process import Process, noise_autocovariances
from fracreg.dynamics.arfima.whittle import Bands

PROCESSES = [
    Process.from_coefficients(*values)
    for values in [
        (0.3, [], []),
        (0.0, [0.5], [0.3, 0.2]),
        (0.3, [0.5, -0.2], [0.4]),
        (0.45, [0.9], []),
        (-0.8, [1.6, -0.64], []),
        (-0.5, [], [-0.9999]),
        (0.2, [1.7, -0.99], [-0.6]),
        (0.1, [0.0, 0.0, 0.5], [0.0]),
    ]
]
each_process = pytest.mark.parametrize(
    "process", PROCESSES, ids=lambda p: str(p.params)
)


def dense_gls(y, x, covariance):
    """The log-likelihood, coefficients, variance and inverse moments."""
    root = np.linalg.cholesky(covariance)
    white_y, white_x = np.linalg.solve(root, y), np.linalg.solve(root, x.T)
    b = np.linalg.lstsq(white_x, white_y, rcond=None)[0]
    sigma2 = np.mean((white_y - white_x @ b) ** 2)
    llf = stats.multivariate_normal.logpdf(y, b @ x, sigma2 * covariance)
    return llf, b, sigma2, np.linalg.inv(white_x.T @ white_x)


@each_process
def test_autocovariances_are_the_fourier_terms_of_the_spectrum(process):
    def spectrum(frequency, lag):
        z = np.exp(1j * frequency)
        gain = np.polyval(process.theta, z) / np.polyval(process.phi, z)
        smooth = np.sinc(frequency / (2 * np.pi)) ** (-2 * process.d)
        return abs(gain) ** 2 * smooth * np.cos(lag * frequency) / np.pi

    pole = {"weight": "alg", "wvar": (-2 * process.d, 0), "limit": 200}
    lags = [0, 1, 3, 39]
    slow = [integrate.quad(spectrum, 0, np.pi, (lag,), **pole)[0] for lag in lags]
    assert_allclose(process.autocovariances(40)[lags], slow, atol=1e-7 * slow[0])


@pytest.mark.parametrize("d", [-0.9, 0.2, 0.499])
def test_autocovariances_near_a_unit_root_equal_the_long_sum(d):
    process, far = Process.from_coefficients(d, [0.999], [-0.5]), 50_000
    noise = noise_autocovariances(d, far)
    slow = np.concatenate([noise[:0:-1], noise])
    for _ in range(2):
        slow = signal.lfilter(process.theta, process.phi, slow)[::-1]
    assert_allclose(process.autocovariances(20), slow[far - 1 : far + 19], rtol=1e-9)


@each_process
def test_covariance_equals_a_dense_cholesky_factor(process):
    dense = linalg.toeplitz(process.autocovariances(70))
    root = np.linalg.cholesky(dense)
    noise = np.random.default_rng(0).standard_normal((3, 70))
    z, fast = noise @ root.T, Covariance(process, 70)
    assert_allclose(fast.log_determinant, np.linalg.slogdet(dense)[1], atol=1e-8)
    assert_allclose(fast.gram(z), noise @ noise.T, atol=1e-7)
    assert_allclose(fast.solve(z), np.linalg.solve(dense, z.T).T, atol=1e-7)
    errors, variances = fast.innovations(z[0])
    assert_allclose(errors, noise[0] * np.diag(root), atol=1e-7)
    assert_allclose(variances, np.diag(root) ** 2, rtol=1e-7)


def test_a_long_sample_is_solved_and_its_innovations_give_the_likelihood():
    process, n = PROCESSES[2], 40_001
    z, fast = np.random.default_rng(0).standard_normal(n), Covariance(process, n)
    solved = fast.solve(z[None])[0]
    assert_allclose(
        linalg.matmul_toeplitz(process.autocovariances(n), solved), z, atol=1e-8
    )
    errors, variances = fast.innovations(z)
    assert_allclose(np.sum(errors**2 / variances), z @ solved, rtol=1e-10)
    assert_allclose(np.log(variances).sum(), fast.log_determinant, rtol=1e-8)


@pytest.mark.parametrize("n", [1, 100, 2**15, 36_000, 50_001])
def test_the_folded_filter_is_a_convolution(n):
    weights, *z = np.random.default_rng(0).standard_normal((3, n))
    slow = signal.fftconvolve(z, weights[None], axes=-1)[:, :n]
    assert_allclose(causal_filter(weights)(np.array(z)), slow, atol=1e-9)


@each_process
@pytest.mark.parametrize("difference", [0, 1])
def test_profile_equals_dense_generalised_least_squares(process, difference):
    y, walk = np.random.default_rng(1).standard_normal((2, 60)).cumsum(axis=-1)
    x = np.array([np.arange(60.0), walk, np.ones(60)])
    fast = prepare(y, x, difference).profile(process.differenced(-difference))
    k = 3 - difference
    covariance = linalg.toeplitz(process.autocovariances(60 - difference))
    llf, b, sigma2, inverse = dense_gls(
        np.diff(y, difference), np.diff(x[:k], difference), covariance
    )
    assert_allclose([fast.llf, fast.sigma2], [llf, sigma2], rtol=1e-8)
    assert_allclose(fast.coefficients[:k], b, rtol=1e-6)
    assert_allclose(fast.inverse_moments[:k, :k], inverse, rtol=1e-6)
    if difference:
        assert_allclose(fast.coefficients @ x[:, 0], y[0])


@pytest.mark.parametrize("intercept", [False, True])
def test_the_likelihood_of_changes_is_the_density_of_the_differences(intercept):
    y, z = np.random.default_rng(2).standard_normal((2, 50))
    x = np.array([z, np.ones(50)])[: 1 + intercept]
    process, changes = PROCESSES[2], prepare(y, x, 0).of_changes()
    covariance = np.diff(np.diff(linalg.toeplitz(process.autocovariances(50))), axis=0)
    assert_allclose(
        changes.llf(process), dense_gls(np.diff(y), np.diff(x[:1]), covariance)[0]
    )
    below, above = (Process(d, process.ar_partials) for d in (0.5 - 1e-7, 0.5))
    assert_allclose(changes.llf(below), prepare(y, x, 1).llf(above), atol=1e-4)


@pytest.mark.parametrize("dummies", [0, 1, 3])
def test_the_restricted_likelihood_is_the_density_of_error_contrasts(dummies):
    y, t = np.random.default_rng(3).standard_normal(50), np.arange(50.0)
    x = np.array([t**2, *(t % dummies == season for season in range(dummies))])
    contrasts = linalg.null_space(np.diff(x))
    gaps = []
    for d in 0.1, 0.4, 0.7, 1.3:
        process, difference = Process(d, np.array([d - 0.5])), int(d > 0.5)
        dense = linalg.toeplitz(process.differenced(difference).autocovariances(50))
        dense = dense[1:, 1:] if difference else np.diff(np.diff(dense), axis=0)
        dense, z = contrasts.T @ dense @ contrasts, np.diff(y) @ contrasts
        sigma2 = z @ np.linalg.solve(dense, z) / len(z)
        fast = prepare(y, x, 1) if difference else prepare(y, x, 0).of_changes()
        slow = stats.multivariate_normal.logpdf(z, cov=sigma2 * dense)
        gaps.append(fast.restricted(x).llf(process) - slow)
    assert np.ptp(gaps) < 1e-8


def test_a_point_lost_to_rounding_has_no_likelihood():
    y = np.random.default_rng(0).standard_normal(50)
    corner = Process(0.4999, np.full(5, 0.9999))
    assert prepare(y, np.ones((1, 50)), 0).llf(corner) == -np.inf


def test_coefficients_survive_the_trip_through_partial_autocorrelations():
    process = Process.from_coefficients(0.1, [0.5, -0.2, 0.1], [0.4, 0.3])
    assert_allclose(process.params, [0.1, 0.5, -0.2, 0.1, 0.4, 0.3])
    moved = [Process.from_point(p, 3).params for p in process.point + 1e-6 * np.eye(6)]
    assert_allclose(process.jacobian().T, (moved - process.params) / 1e-6, atol=1e-8)
    with pytest.raises(ValueError, match="AR polynomial has a root"):
        Process.from_coefficients(0.0, [0.7, 0.4], [])


def test_whittle_information_equals_its_limit():
    n, ar = 1_000_000, 0.5
    cross = -np.log(1 - ar) / ar
    limit = [[np.pi**2 / 6, cross], [cross, 1 / (1 - ar**2)]]
    found = Bands.of(n).information(Process.from_coefficients(0.2, [ar], []))
    assert_allclose(found / n, limit, rtol=2e-3)
