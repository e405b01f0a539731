"""The calibrated methods on real series, read as an economist would."""

import itertools
import warnings

import numpy as np
import pytest
import statsmodels.api as sm

import fracreg

quiet = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def test_the_oil_prices_are_fractionally_cointegrated():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res = fracreg.gls("np.log(WTI) ~ np.log(Brent)", fracreg.datasets.crude()).fit()
        tests = res.fractional_tests()
        res.lm_test("np.log(Brent) = 1")
    assert tests.verdict == "fractional"
    assert 0.85 < res.params["np.log(Brent)"] < 1.05
    assert np.isfinite(res.conf_int()).all(axis=None)


@quiet
@pytest.mark.parametrize(
    ("y", "x"), list(itertools.permutations(["y1", "y3", "y5", "y10"], 2))
)
def test_yields_move_about_one_for_one(shared_data, y, x):
    res = fracreg.gls(f"{y} ~ {x}", shared_data("treasury_yields")).fit()
    assert 0.4 < res.params[x] < 2
    lower, upper = res.conf_int().loc[x]
    assert upper - lower < 2


def test_unrelated_walks_are_told_that_cointegration_is_not_shown(assert_rate):
    def told(seed):
        frame = fracreg.simulate.cointegrated(400, 1, slope=0, rng=seed)
        return "Cointegration is not shown" in str(
            fracreg.gls("y ~ x", frame).fit().notes
        )

    assert_rate([told(seed) for seed in range(20)], at_least=0.95)


def test_errors_more_persistent_than_the_regressor_are_no_cointegration():
    frame = fracreg.simulate.cointegrated(500, 0.8, ar=0.9, endogeneity=0.5)
    test = fracreg.gls("y ~ x", frame).fit().lm_test("x = 1")
    assert "Cointegration is not shown" in test.notes[0]


def test_a_short_memory_regressor_makes_a_stationary_regression():
    frame = fracreg.simulate.cointegrated(400, 0.4, regressor_order=0)
    res = fracreg.gls("y ~ x", frame).fit()
    assert res.kind == "stationary"
    assert abs(res.params["x"] - 1) < 3.5 * res.bse["x"] < 0.25


@quiet
def test_the_nile_fell_when_the_dam_was_built():
    nile = sm.datasets.nile.load_pandas().data
    res = fracreg.ols("volume ~ 1", nile, time="year").fit()
    test = res.break_test()
    assert abs(test.date - 1899) <= 2
    assert test.pvalue <= 0.05
    shifted = fracreg.gls("volume ~ 1", nile, time="year", level_shift=test.date).fit()
    assert shifted.memory().d < 0.1 < 0.3 < res.memory().d


@quiet
def test_the_northern_hemisphere_warmed_but_the_nile_minima_have_no_trend(shared_data):
    warming = fracreg.gls("anomaly ~ t", shared_data("nh_temperature")).fit()
    assert 0.2 < 1200 * warming.params["t"] < 0.6
    assert warming.pvalues["t"] < 0.1
    minima = fracreg.gls("level ~ 1", shared_data("nile_minima"), trend="ct").fit()
    assert minima.pvalues["trend"] > 0.1
