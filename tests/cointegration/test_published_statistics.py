"""Dittmann's and Beran's tests: definitions, known values, size and power."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import fracreg
from fracreg.cointegration.beran import beran_statistic
from fracreg.cointegration.dittmann import RESIDUAL_TESTS, residual_statistics
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.linear import least_squares
from fracreg.kernels.simulation import stationary_noise, stationary_variance

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

CONSUMPTION = "np.log(realcons) ~ np.log(realdpi)"


def slow_gph(z, indices, null, m):
    frequency = 2 * np.pi * np.array(indices) / len(z)
    power = np.abs(np.exp(-1j * np.outer(frequency, np.arange(len(z)))) @ z) ** 2
    line = stats.linregress(-2 * np.log(2 * np.sin(frequency / 2)), np.log(power))
    return (line.slope - null) / (line.stderr * np.sqrt((len(indices) - 2) / (m - 2)))


def slow_variance(z):
    z, n = z - z.mean(), len(z)
    moments = [z[j:] @ z[: n - j] / n for j in range(n)]
    r = moments[1] / moments[0]
    q = min(n, int((1.5 * n) ** (1 / 3) * abs(2 * r / (1 - r**2)) ** (2 / 3)))
    return moments[0] + 2 * sum((1 - j / q) * moments[j] for j in range(1, q))


def slow_mrr(u):
    steps = np.diff(u)
    sums = np.cumsum(steps - steps.mean())
    return np.ptp(sums) / np.sqrt(len(steps) * slow_variance(steps))


def slow_pp(u):
    fit, n, level = sm.OLS(u[1:], u[:-1]).fit(), len(u) - 1, u[:-1] @ u[:-1]
    short, long = fit.ssr / n, slow_variance(fit.resid)
    ratio = (fit.params[0] - 1) / fit.bse[0]
    return ratio * np.sqrt(short / long) - n * (long - short) / np.sqrt(
        4 * long * level
    )


def slow_adf(u):
    nobs, steps = len(u), np.diff(u)

    def model(p):
        lags = [steps[p - 1 - j : nobs - 1 - j] for j in range(1, p)]
        fit = sm.OLS(steps[p - 1 :], np.column_stack([u[p - 1 : -1], *lags])).fit()
        return fit.scale * nobs / (nobs - p), fit.tvalues[0]

    p, most = 1, min(int(12 * (nobs / 100) ** 0.25), (nobs - 1) // 5)
    while p <= most and model(p + 1)[0] <= model(p)[0]:
        p += 1
    return model(p)[1]


def slow_statistics(u, m):
    tapered = u * (1 - np.cos(2 * np.pi * np.arange(1, len(u) + 1) / len(u))) / 2
    every = range(1, m + 1)
    return [
        slow_gph(u, every, 1, m),
        slow_gph(np.diff(u), every, 0, m),
        slow_gph(tapered, every[::3], 1, m),
        slow_gph(tapered, every, 1, m),
        slow_mrr(u),
        slow_pp(u),
        slow_adf(u),
    ]


@pytest.mark.parametrize(("nobs", "m"), [(31, 7), (120, 17), (401, 36)])
def test_statistics_equal_their_definitions(nobs, m):
    designs = [(1, 0, 0), (1, 0.9, 0), (1, 0, -0.9), (0.4, -0.6, 0), (0, 0, 0)]
    batch = np.array(
        [
            fracreg.simulate.arfima(nobs, d, ar=ar, ma=ma, rng=nobs)
            for d, ar, ma in designs
        ]
    )
    slow = [slow_statistics(u, m) for u in batch]
    assert_allclose(residual_statistics(batch, RESIDUAL_TESTS, m), slow, rtol=1e-7)
    assert_allclose(residual_statistics(batch[1], RESIDUAL_TESTS, m), slow[1], 1e-7)


@pytest.mark.parametrize(
    ("extra", "trend", "bandwidth", "expected"),
    [
        ("", "c", None,
         [-2.811759, -0.477589, -4.331192, -1.073862, 1.096874, -3.060727, -2.897521]),
        ("", "c", 0.5,
         [-1.770846, -0.506694, -1.213896, 0.480664, 1.096874, -3.060727, -2.897521]),
        ("", "ct", 24,
         [-3.115698, -0.916874, -2.149778, -1.116081, 0.960906, -3.163679, -3.130795]),
        (" + np.log(realinv)", "ct", 0.6,
         [-2.020098, -2.304387, -4.384361, -2.937682, 0.862941, -4.659250, -4.019554]),
    ],
)  # fmt: skip
@pytest.mark.parametrize("method", ["published", "calibrated"])
def test_statistics_on_consumption(extra, trend, bandwidth, expected, method):
    data = sm.datasets.macrodata.load_pandas().data
    res = fracreg.ols(CONSUMPTION + extra, data, trend=trend).fit()
    found = res.fractional_tests(
        tests=RESIDUAL_TESTS, method=method, bandwidth=bandwidth, reps=19
    )
    assert_allclose(found.summary_frame()["statistic"], expected, atol=1e-6)


def test_berans_tests_on_consumption():
    res = fracreg.ols(CONSUMPTION, sm.datasets.macrodata.load_pandas().data).fit()
    ml, m = res.fractional_tests(tests=["beran_ml", "beran_m"], reps=19).values()
    assert_allclose([ml.d, ml.statistic], [0.73144, 13.36590], atol=1e-5)
    assert_allclose([m.d, m.statistic], [0.75178, 12.43881], atol=1e-5)
    assert_allclose([res.memory(method=k).d for k in ("ml", "m")], [ml.d, m.d])


def draw(reps, nobs, d):
    """Samples of y, and of a constant and a random walk, with errors of order d."""
    shocks = np.random.default_rng(11).standard_normal((2, reps, nobs))
    x = shocks[0].cumsum(axis=-1)
    return x + fracdiff(shocks[1], -d), np.stack([np.ones_like(x), x], axis=1)


def five_percent_points(names, nobs, reps):
    """The points that one fit's published p-values rest on."""
    res = fracreg.ols("y ~ x", fracreg.simulate.cointegrated(nobs, 0.5)).fit()
    tests = res.fractional_tests(tests=names, method="published", reps=reps)
    return np.array([test.critical_values["5%"] for test in tests.values()])


def test_size_and_power_of_the_residual_tests(assert_rate):
    points = five_percent_points(RESIDUAL_TESTS, 250, 9999)

    def rejections(y, x):
        return (
            residual_statistics(least_squares(y, x)[1], RESIDUAL_TESTS, 27) <= points
        ).T

    for each in rejections(*draw(1500, 250, 1)):
        assert_rate(each, equal=0.05)
    # The paper's design at d = 0.7, and its power: sums of noise of unit variance.
    rng = np.random.default_rng(12)
    v = rng.standard_normal((1000, 300)).cumsum(axis=-1)[:, 50:]
    w = stationary_noise((1000, 300), -0.3, rng) / stationary_variance(-0.3) ** 0.5
    w = w.cumsum(axis=-1)[:, 50:]
    found = rejections(2 * v - w, np.stack([np.ones_like(v), w - v], axis=1))
    printed = [0.387, 0.449, 0.229, 0.347, 0.474, 0.763, 0.509]
    for each, power in zip(found, printed, strict=True):
        assert_rate(each, equal=power)


@pytest.mark.parametrize(("name", "power"), [("beran_ml", 0.93), ("beran_m", 0.89)])
def test_size_and_power_of_berans_tests(name, power, assert_rate):
    (point,) = five_percent_points([name], 100, 4999)
    for d, expected in ((0, {"equal": 0.05}), (0.3, {"at_least": power})):
        found = beran_statistic(*draw(600, 100, d), robust=name == "beran_m")[0]
        assert_rate(found >= point, **expected)
