import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnoncrit

import fracreg

SHORT = {"trend": "ct", "bandwidth": 0.5}
LINE = pd.DataFrame({"const": 1.0, "t": np.arange(1.0, 501)})


def assert_quantile(found, printed, level, reps):
    """Compare to 3.5 standard errors, with the density of a normal of like spread."""
    spread = abs(found["1%"] - found["10%"]) / (
        stats.norm.isf(0.01) - stats.norm.isf(0.1)
    )
    density = stats.norm.pdf(stats.norm.isf(level)) / spread
    error = np.sqrt(level * (1 - level) * sum(1 / each for each in reps)) / density
    assert abs(found[f"{level:.0%}"] - printed) < 3.5 * error


@pytest.mark.parametrize(
    ("test", "nobs", "options", "printed"),
    [
        ("s_gph", 250, {}, (-2.353, -1.875)),
        ("s_gph", 100, SHORT, (-3.487, -2.837)),
        ("d_gph", 250, {}, (-2.05, -1.592)),
        ("d_gph", 100, SHORT, (-2.635, -2.033)),
        ("t_gph", 250, {}, (-5.299, -4.091)),
        ("t_gph", 100, SHORT, (-12.079, -8.29)),
        ("tstar_gph", 250, {}, (-2.715, -2.12)),
        ("tstar_gph", 100, SHORT, (-4.062, -3.207)),
        ("mrr", 250, {}, (0.7668, 0.824)),
        ("mrr", 100, SHORT, (0.719, 0.7714)),
        ("pp", 250, {}, (-3.373, -3.077)),
        ("pp", 100, SHORT, (-3.913, -3.598)),
        ("adf", 250, {}, (-3.392, -3.088)),
        ("adf", 100, SHORT, (-3.979, -3.654)),
    ],
)
def test_critical_values_of_dittmann(test, nobs, options, printed):
    found = fracreg.critical_values(test, nobs, reps=4999, **options)
    assert found["1%"] < found["5%"] < found["10%"]
    for level, value in zip((0.05, 0.1), printed, strict=True):
        assert_quantile(found, value, level, (4999, 100_000))


@pytest.mark.parametrize(
    ("test", "printed"), [("beran_ml", 1.6794), ("beran_m", 1.6387)]
)
def test_critical_values_of_peters_and_sibbertsen(test, printed):
    """Their second table: 1,000 series of mean zero, with no regression."""
    found = fracreg.critical_values(test, 1000, regressors=0, trend="n", reps=999)
    assert found["1%"] > found["5%"] > found["10%"]
    assert_quantile(found, printed, 0.05, (999, 1000))


@pytest.mark.parametrize(("test", "known"), [("beran_ml", 1.11), ("beran_m", 1.17)])
def test_a_regression_lowers_berans_critical_values(test, known):
    """The known values come from 10,000 samples of a separate program."""
    assert_quantile(
        fracreg.critical_values(test, 100, reps=1999), known, 0.05, (1999, 1e4)
    )


def test_more_regressors_move_the_critical_value_as_mackinnon_found():
    for regressors, trend in ((0, "c"), (3, "ct")):
        found = fracreg.critical_values(
            "pp", 400, regressors=regressors, trend=trend, reps=1999
        )
        expected = mackinnoncrit(regressors + 1, trend, 400)[1]
        assert_quantile(found, expected, 0.05, (1999,))


def test_critical_values_follow_rng():
    first, again, other = (
        fracreg.critical_values("mrr", 50, reps=199, **seed)
        for seed in ({}, {}, {"rng": 1})
    )
    assert first == again != other


@pytest.mark.parametrize(("d", "power"), [(0.4, 0.878), (0.8, 0.099)])
def test_local_power_of_the_papers_trend_test(d, power):
    found = fracreg.local_power(LINE, "t", 0.005, d=d, alternative="larger")
    assert_allclose(found, power, atol=5e-4)
    mirrored = fracreg.local_power(
        LINE.to_numpy(), [0, 1], -0.01, d=d, sigma=2, alternative="smaller"
    )
    assert_allclose(mirrored, found)


def test_local_power_is_a_noncentral_chi_squared():
    effect = np.array([0.5, 0.002])
    signal = fracreg.fracdiff(LINE.to_numpy(), 0.3) @ effect
    expected = stats.ncx2.sf(stats.chi2.isf(0.1, 2), 2, signal @ signal)
    found = fracreg.local_power(LINE, np.eye(2), effect, d=0.3, alpha=0.1)
    assert_allclose(found, expected)
    assert_allclose(fracreg.local_power(LINE, "t", 0, d=0.3), 0.05)
    assert fracreg.local_power(LINE, "t", 1e6, d=0.3) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fracreg.critical_values("combined", 100), "'s_gph'"),
        (lambda: fracreg.critical_values("pp", 10), "nobs must be from 30"),
        (lambda: fracreg.critical_values("pp", 100, trend="t"), "trend"),
        (lambda: fracreg.critical_values("s_gph", 100, bandwidth=3), "at least 7"),
        (lambda: fracreg.local_power(LINE, "u", 1, d=0), "const, t"),
        (lambda: fracreg.local_power(LINE, "t = 1", 1, d=0), "left side"),
        (lambda: fracreg.local_power(LINE, "t", 1, d=0, sigma=0), "sigma"),
        (lambda: fracreg.local_power(LINE.assign(u=2.0), "t", 1, d=0), "collinear"),
        (
            lambda: fracreg.local_power(LINE, np.eye(2), 1, d=0, alternative="larger"),
            "one restriction",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
