"""The averaged model's forecasts and responses, against dense algebra."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats

from fracreg import simulate
from fracreg.averaging.regression import AveragedRegression
from fracreg.dynamics import averaged as forecasts_averaged
from fracreg.dynamics.arfima.predictor import Predictor
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.seasonal import Dynamics, Season
from fracreg.dynamics.averaged import AveragedForecaster, as_dynamics
from fracreg.dynamics.forecasts import Exponential, Paths
from fracreg.dynamics.responses import Draws

NOBS, STEPS = 90, 15


def lag_polynomial(period, coefficient):
    return np.r_[1, np.zeros(period - 1), coefficient]


@pytest.mark.parametrize("d", [-0.3, 0.4, 0.5, 1.2, 1.7])
@pytest.mark.parametrize("season", [Season(), Season(4, ar=0.6), Season(7, ma=-0.5)])
def test_a_member_gives_the_dense_predictive_distribution(d, season, monkeypatch):
    size = NOBS + STEPS
    x = np.array([np.ones(size), np.arange(size), simulate.arfima(size, 1.0, rng=1)])
    y = 2 * x[2, :NOBS] + simulate.arfima(NOBS, d, rng=2)
    member = Dynamics(Process.from_coefficients(d, [0.5], [0.3]), season)
    monkeypatch.setattr(forecasts_averaged, "as_dynamics", lambda _: [member])
    stochastic = np.array([False, False, True])
    regression = AveragedRegression(y, x[:, :NOBS], stochastic, True, periods=())
    forecaster = AveragedForecaster.of(regression, np.array([2.1]))
    found, errors = forecaster.ahead(x[:, NOBS:]), forecaster.errors

    # The covariance of the levels; flat priors on 1 and t absorb where the sums start.
    times = int(d + 0.5)
    cov = linalg.toeplitz(
        member.process.differenced(times).autocovariances(size - times)
    )
    seasonal = [lag_polynomial(season.period, c) for c in (season.ma, -season.ar)]
    sums = signal.lfilter(*seasonal, np.eye(size - times), axis=0)
    sums = np.linalg.matrix_power(np.tri(size - times), times) @ sums
    cov = np.pad(sums @ cov @ sums.T, (times, 0)) + x[:times].T @ x[:times]
    root, z = np.linalg.cholesky(cov), y - 2.1 * x[2, :NOBS] - errors.outliers
    whiten = partial(linalg.solve_triangular, root[:NOBS, :NOBS], lower=True)
    white_x, white_z, carry = whiten(x[:, :NOBS].T), whiten(z), root[NOBS:, :NOBS]
    b = np.linalg.lstsq(white_x[:, :2], white_z, rcond=None)[0]
    e, news = white_z - white_x[:, :2] @ b, x[:, NOBS:].T - carry @ white_x
    shocks = (root[NOBS:, NOBS:] ** 2).sum(axis=-1)
    shocks *= errors.scale[-1] ** 2 / np.mean(errors.scale**2)
    estimation = np.diag(news @ np.linalg.solve(white_x.T @ white_x, news.T))
    assert found.dof == NOBS - 3
    assert_allclose(found.mean, np.append(b, 2.1) @ x[:, NOBS:] + carry @ e, rtol=1e-5)
    variance = e @ e / found.dof * (shocks + estimation)
    assert_allclose(found.scales[0] ** 2, variance, rtol=1e-6)


def test_members_keep_the_responses_of_the_averaged_model():
    y = simulate.arfima(300, 0.4, ar=[0.3, 0, 0, 0.4], ma=0.4, rng=0)
    errors = AveragedRegression(y, np.ones((1, 300)), np.array([False])).errors
    ours = [member.responses(30) for member in as_dynamics(errors.weights.members(40))]
    assert_allclose(ours, errors.weights.members(40).impulse_responses(31), atol=1e-9)


def test_an_explosive_root_is_mirrored():
    terms = forecasts_averaged.invertible(np.r_[np.poly([1.25, -0.5, 1.0]), 0.0])
    assert_allclose(np.r_[1, terms], np.poly([0.8, -0.5, 0.999]))


@pytest.mark.parametrize("chance", [1e-6, 0.05, 0.5, 0.7, 0.999])
def test_a_quantile_of_a_mixture_inverts_its_distribution(chance):
    rng = np.random.default_rng(0)
    # From members that nearly agree to members far apart.
    centres = rng.standard_normal((7, 5)) * [0, 0.1, 1, 10, 1000]
    shocks = rng.uniform(0.2, 3, (7, 1, 5))
    mixture = Paths(centres, shocks, 0 * shocks, shocks[:, :0], 20)
    members = stats.t(20, mixture.centres, mixture.scales)
    assert_allclose(
        members.cdf(mixture.quantile(chance)).mean(axis=0), chance, rtol=1e-7
    )
    squares = (members.var() + centres**2).mean(axis=0)
    assert_allclose(mixture.deviation**2, squares - mixture.mean**2)


@pytest.mark.parametrize(
    ("period", "ar", "ma"), [(12, 0.9, 0), (365, 0.6, 0), (5, 0, 0.8)]
)
def test_a_seasonal_echo_counts_in_the_half_life(period, ar, ma):
    process = Process.from_coefficients(0.2, [0.3], [])
    slow = signal.lfilter(
        lag_polynomial(period, ma), lag_polynomial(period, -ar), process.responses(5000)
    )
    life = Dynamics(process, Season(period, ar, ma)).half_life()
    assert life == np.flatnonzero(slow >= 0.5)[-1] + 1 > period


def test_without_a_best_member_the_estimate_is_the_median():
    orders = np.linspace(0.5, 1.1, 41)
    draws = Draws([Dynamics(Process(d)) for d in orders[::-1]])
    assert_allclose(draws.responses(1, 0.1)[:, 1], orders[[20, 2, 38]])
    assert draws.half_life == Dynamics(Process(0.8)).half_life()
    assert draws.half_life_interval(0.1)[1] == np.inf


@pytest.mark.parametrize("d", [-0.3, 0.4, 1.2, 1.7])
@pytest.mark.parametrize("count", [1, 30, 300])
def test_new_rows_give_the_predictor_of_the_whole_sample(d, count):
    series = np.array([simulate.arfima(60 + count, d, rng=i) for i in range(2)])
    process, times = Process.from_coefficients(d, [0.5], [0.3]), int(d + 0.5)
    members = [Dynamics(process), Dynamics(process, Season(4, ar=0.6))]
    first = Predictor(members, times, series[:, :60])
    before = first.ahead(STEPS)[0].copy()
    ours = first.after(series[:, 60:]).ahead(STEPS)
    whole = Predictor(members, times, series).ahead(STEPS)
    assert_allclose(ours[0], whole[0], atol=1e-6)
    assert_allclose(np.abs(ours[1:]), np.abs(whole[1:]), atol=1e-8)
    assert_allclose(first.ahead(STEPS)[0], before)


def short_sample_paths():
    y = 0.3 * simulate.arfima(40, 0.4, rng=3)
    regression = AveragedRegression(y, np.ones((1, 40)), np.array([False]))
    return AveragedForecaster.of(regression, np.empty(0)).ahead(np.ones((1, 8)))


@pytest.mark.parametrize("summed", [False, True])
@pytest.mark.parametrize("logged", [False, True])
def test_paths_agree_with_the_means_and_quantiles(summed, logged):
    paths, count = short_sample_paths(), 40_000
    paths = Exponential(paths) if logged else paths
    paths = paths.cumulative() if summed else paths
    drawn = paths.simulate(count, np.random.default_rng(1))
    assert_allclose((drawn.mean(axis=0) - paths.mean) / paths.deviation, 0, atol=0.03)
    assert_allclose(drawn.std(axis=0), paths.deviation, rtol=0.05)
    # The quantiles of summed levels are themselves read from 4,096 paths.
    error = np.sqrt(0.05 * 0.95 * (1 / count + (summed and logged) / 4096))
    for chance in 0.05, 0.95:
        share = np.mean(drawn < paths.quantile(chance), axis=0)
        assert_allclose(share, chance, atol=3.5 * error)


def test_wet_days_stay_in_the_forecast_of_rainfall():
    rng = np.random.default_rng(0)
    y = rng.gamma(0.7, 8, 2000) * (rng.random(2000) < 0.35)
    regression = AveragedRegression(y, np.ones((1, 2000)), np.array([False]))
    paths = AveragedForecaster.of(regression, np.empty(0)).ahead(np.ones((1, 5)))
    assert abs(paths.mean[-1] - y.mean()) < 0.3
    low, high = paths.quantile(0.05)[-1], paths.quantile(0.95)[-1]
    assert low > -1
    assert 0.85 < np.mean((low <= y) & (y <= high)) < 0.97
