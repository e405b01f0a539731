"""The options that Dittmann (1998) describes."""

import re
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from arch.unitroot import ADF, PhillipsPerron
from numpy.testing import assert_allclose
from scipy import stats

import fracreg
from fracreg.cointegration.dittmann import lags_used, residual_statistics
from fracreg.estimators.gph import GPH_FORMS, gph

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

U = fracreg.simulate.arfima(300, 0.8, ar=0.5, rng=1)
# Its autoregression has residuals of mean zero, which arch does not centre.
U -= np.linspace(U[0], U[-1], len(U))
U -= U[:-1].mean()
LEVELS = [0.01, 0.025, 0.05, 0.075, 0.1, 0.125, 0.15]


def statistic(name, **options):
    return residual_statistics(U, [name], 30, **options).item()


def adf(u, lags):
    return ADF(u, lags, trend="n").stat


def log_periodogram(z, indices):
    frequency = 2 * np.pi * np.array(indices) / len(z)
    power = np.abs(np.exp(-1j * np.outer(frequency, np.arange(len(z)))) @ z) ** 2
    return -2 * np.log(2 * np.sin(frequency / 2)), np.log(power)


@pytest.mark.parametrize("lags", [0, 1, 4, 20])
def test_given_lags_mean_what_they_do_to_the_peers(lags):
    given = dict.fromkeys(["adf", "pp", "mrr"], lags)
    assert lags_used(U, ["s_gph", *given], given) == given
    assert_allclose(statistic("adf", lags=given), adf(U, lags))
    pp = PhillipsPerron(U, lags, trend="n").stat
    assert_allclose(statistic("pp", lags=given), pp)
    z = np.diff(U) - np.diff(U).mean()
    sums = [(1 - j / (lags + 1)) * z[j:] @ z[:-j] for j in range(1, lags + 1)]
    lo = np.ptp(z.cumsum()) / np.sqrt(z @ z + 2 * sum(sums))
    assert_allclose(statistic("mrr", lags=given), lo)


def test_the_chosen_lags_given_back_change_nothing():
    chosen = lags_used(U, ["mrr", "pp", "adf"])
    for name, lags in chosen.items():
        assert statistic(name, lags=chosen) == pytest.approx(statistic(name))
        assert statistic(name, lags={name: lags + 1}) != pytest.approx(statistic(name))


def test_the_three_variances():
    a, logs = log_periodogram(np.diff(U), range(1, 31))
    line = stats.linregress(a, logs)
    errors = {
        "estimated": line.stderr,
        "asymptotic": np.pi / np.sqrt(6 * 30 * a.var()),
        "asymptotic_slope": np.pi / np.sqrt(24 * 30),
    }
    for name, error in errors.items():
        assert_allclose(statistic("d_gph", gph_variance=name), line.slope / error)


@pytest.mark.parametrize("form", GPH_FORMS)
def test_gph_errors_are_the_scatter_of_the_estimates(form):
    noise = np.random.default_rng(0).standard_normal((3000, 127))
    d, error = gph(noise.cumsum(axis=-1) if form == "d_gph" else noise, 30, form)
    assert d.std() / error == pytest.approx(1, abs=3.5 / np.sqrt(2 * len(d)))


def test_many_rows_of_prime_length_give_what_each_does_alone():
    rows = np.random.default_rng(0).standard_normal((12, 101)).cumsum(axis=-1)
    alone = [residual_statistics(row, GPH_FORMS, 15) for row in rows]
    assert_allclose(residual_statistics(rows, GPH_FORMS, 15), alone, rtol=1e-9)


def null_draws(test, nobs, reps, **options):
    levels = np.arange(1, reps + 1) / (reps + 1)
    found = fracreg.critical_values(test, nobs, levels=levels, reps=reps, **options)
    return np.array(list(found.values()))


@pytest.mark.parametrize(
    ("test", "nobs", "options", "printed"),
    [
        ("d_gph", 100, {"gph_variance": "asymptotic"},
         [-2.864, -2.367, -1.958, -1.713, -1.525, -1.374, -1.246]),
        ("d_gph", 100, {"gph_variance": "asymptotic_slope", "trend": "ct"},
         [-4.236, -3.532, -2.942, -2.603, -2.342, -2.133, -1.951]),
        ("mrr", 500, {"drift": 1},
         [0.7139, 0.7639, 0.8142, 0.8489, 0.8809, 0.9057, 0.9317]),
    ],
)  # fmt: skip
def test_critical_values_of_appendices_d_and_e(test, nobs, options, printed):
    reps = 3999
    draws = null_draws(test, nobs, reps, **options)
    levels = np.array(LEVELS)
    errors = np.sqrt(levels * (1 - levels) * (1 / reps + 1 / 10_000))
    assert (
        np.abs(np.searchsorted(draws, printed) / reps - levels) < 3.5 * errors
    ).all()


def test_his_drift_is_that_of_both_series():
    """Table E1 at a drift of 0.1, where the readings of the paper differ most."""
    error = np.sqrt(0.71 * (1 / 3999 + 1 / 10_000))
    assert abs(null_draws("pp", 500, 3999, drift=0.1).mean() + 2.073) < 3.5 * error
    assert null_draws("pp", 500, 999, drift=[0.1, 0]).mean() > -1.9


def test_levels_name_the_keys_and_a_trend_absorbs_drift():
    plain = fracreg.critical_values("adf", 60, trend="ct", reps=199)
    found = fracreg.critical_values(
        "adf", 60, trend="ct", reps=199, drift=[2, -1], levels=LEVELS
    )
    assert list(found) == ["1%", "2.5%", "5%", "7.5%", "10%", "12.5%", "15%"]
    assert {key: found[key] for key in plain} == pytest.approx(plain)
    assert fracreg.critical_values("adf", 60, trend="ct", reps=199, lags=8) != plain


@pytest.mark.parametrize("d", [0.3, 0.7])
def test_cheung_and_lais_system(d):
    rng = np.random.default_rng(0)
    frames = [fracreg.simulate.cheung_lai(3, d, drift=0.5, rng=rng) for _ in range(800)]
    y, x = np.array([frame.to_numpy() for frame in frames]).T
    steps, errors = np.diff(y + x, axis=0)[0] - 0.5, y + 2 * x
    order = d if d < 0.5 else d - 1
    noise = errors[:2] if d < 0.5 else np.diff(errors, axis=0)
    sample, r = np.vstack([noise, steps]), order / (1 - order)
    expected = [[1, r, 0], [r, 1, 0], [0, 0, 1]]
    assert_allclose(sample @ sample.T / 800, expected, atol=3.5 * np.sqrt(2 / 800))


def test_two_drifts_are_those_of_y_and_x():
    gains = fracreg.simulate.cheung_lai(9, 0.9, drift=(1, 0.1))
    gains -= fracreg.simulate.cheung_lai(9, 0.9)
    assert_allclose(np.diff(gains, axis=0), [[1, 0.1]] * 8)


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("s_gph", {"lags": 2}, "lags serves only"),
        ("adf", {"lags": 26}, "lags of adf must be from 0 to 25"),
        ("pp", {"lags": -1}, "lags of pp"),
        ("pp", {"gph_variance": "asymptotic"}, "gph_variance serves only"),
        ("d_gph", {"gph_variance": "exact"}, "'asymptotic'"),
        ("pp", {"drift": [1, 2, 3]}, "drift has 3 values"),
        ("pp", {"drift": np.nan}, "drift must"),
        ("beran_m", {"drift": 1}, "Dittmann's tests"),
        ("pp", {"levels": [5]}, "0.025 is 2.5%"),
        ("pp", {"levels": []}, "empty"),
        ("pp", {"levels": 1e-5}, "raise reps"),
    ],
)
def test_refusals(test, options, message):
    with pytest.raises(ValueError, match=message):
        fracreg.critical_values(test, 100, **options)


@pytest.fixture(scope="module")
def consumption():
    data = sm.datasets.macrodata.load_pandas().data
    return fracreg.ols("np.log(realcons) ~ np.log(realdpi)", data).fit()


def test_the_chosen_lags_are_printed(consumption):
    """A separate program found q = 5 and 4, and two lagged differences."""
    tests = consumption.fractional_tests(tests=["adf", "pp", "mrr", "s_gph"], reps=19)
    assert re.search(r"Lags of mrr, pp, adf: +4, 3, 2", str(tests))
    assert tests["pp"].settings["Lags"] == "3"
    assert "Lags" not in tests["s_gph"].settings


@pytest.mark.parametrize("method", ["published", "calibrated"])
def test_options_reach_the_statistic_and_its_draws(consumption, method):
    run = partial(
        consumption.fractional_tests,
        tests=["adf", "pp", "d_gph"],
        method=method,
        reps=19,
    )
    plain, given = run(), run(lags={"adf": 6}, gph_variance="asymptotic")
    u = consumption.resid.to_numpy()
    assert_allclose(given["adf"].statistic, adf(u, 6))
    estimate, error = gph(u, 24, "d_gph")
    assert_allclose(given["d_gph"].statistic, (estimate - 1) / error)
    for name in plain:
        assert np.allclose(plain[name].draws, given[name].draws) == (name == "pp")
    assert run(lags=1).settings["Lags of pp, adf"] == "1, 1"
    with pytest.raises(ValueError, match="each key of lags must be one of 'pp', 'adf'"):
        run(lags={"mrr": 1})


@pytest.mark.parametrize("method", ["published", "calibrated"])
def test_his_advice_on_drift(method):
    def advised(drift, trend):
        frame = fracreg.simulate.cointegrated(200, 0.5, drift=drift)
        res = fracreg.ols("y ~ x", frame, trend=trend).fit()
        tests = res.fractional_tests(tests="pp", method=method, reps=19)
        return "advises trend='ct'" in " ".join(tests.notes)

    assert [advised(1, "c"), advised(1, "ct"), advised(0, "c")] == [True, False, False]


def test_tapered_and_differenced_estimates_equal_their_definitions():
    tapered = (U - U.mean()) * (1 - np.cos(2 * np.pi * np.arange(1, 301) / 300))
    regressions = {
        "d_gph": log_periodogram(np.diff(U), range(1, 31)),
        "t_gph": log_periodogram(tapered, range(1, 31, 3)),
        "tstar_gph": log_periodogram(tapered, range(1, 31)),
    }
    for method, points in regressions.items():
        found = fracreg.memory(U + 1000, method=method, bandwidth=30)
        assert_allclose(found.d, stats.linregress(*points).slope + (method == "d_gph"))
    with pytest.raises(ValueError, match="at least 7"):
        fracreg.memory(U, method="t_gph", bandwidth=6)


def test_they_follow_an_order_above_one_where_the_standard_estimate_does_not():
    table = fracreg.fracdiff(np.random.default_rng(0).standard_normal((500, 100)), -1.4)
    means = [fracreg.memory(table, method=m).d.mean() for m in ("gph", *GPH_FORMS[1:])]
    assert means[0] < 1.2
    assert np.abs(np.array(means[1:]) - 1.4).max() < 0.1
