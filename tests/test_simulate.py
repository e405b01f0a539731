import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from statsmodels.tsa.arima_process import arma_generate_sample

import fracreg
from fracreg.simulate import arfima, cointegrated


def test_differencing_leaves_the_arma_part():
    shocks = arfima(200, 0, rng=3)
    x = arfima(200, 0.7, ar=[0.5, -0.2], ma=0.4, sigma=2, rng=3)
    arma = arma_generate_sample(
        [1, -0.5, 0.2], [1, 0.4], 200, scale=2, distrvs=lambda size: shocks
    )
    assert_allclose(fracreg.fracdiff(x, 0.7), arma, atol=1e-10)


@pytest.mark.parametrize("d", [-0.3, 0.4])
def test_a_stationary_series_has_its_moments_from_the_first_row(d):
    rng = np.random.default_rng(0)
    draws = np.array([arfima(2, d, stationary=True, rng=rng) for _ in range(1500)])
    variance = special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    error = variance * np.sqrt(2 / len(draws))
    moments = draws[:, 0] @ draws / len(draws)
    assert_allclose(moments, [variance, variance * d / (1 - d)], atol=3.5 * error)


def test_outliers_replace_the_stated_share(assert_rate):
    clean, spoilt = arfima(20_000, 0.2), arfima(20_000, 0.2, outliers=0.05)
    assert_rate(clean != spoilt, equal=0.05)
    # Half of all t(2) draws lie within the root of 2/3.
    assert_rate(np.abs(spoilt[clean != spoilt]) < 10 * (2 / 3) ** 0.5, equal=0.5)


def test_a_system_has_the_stated_orders_slopes_and_correlation():
    nobs = 20_000
    frame = cointegrated(
        nobs, 0.3, slope=[2, -1], regressor_order=0.8, endogeneity=0.6, drift=0.1
    )
    x = frame[["x1", "x2"]].to_numpy() - 0.1 * np.arange(1, nobs + 1)[:, None]
    errors = (frame.y - 2 * frame.x1 + frame.x2).to_numpy()
    shocks = np.c_[fracreg.fracdiff(errors, 0.3), fracreg.fracdiff(x, 0.8)]
    expected = [[1, 0.6, 0], [0.6, 1, 0], [0, 0, 1]]
    assert_allclose(shocks.T @ shocks / nobs, expected, atol=3.5 * np.sqrt(2 / nobs))


@pytest.mark.parametrize("draw", [arfima, cointegrated])
def test_draws_follow_rng(draw):
    assert_array_equal(draw(50, 0.3), draw(50, 0.3, rng=np.random.default_rng(0)))
    assert not np.allclose(draw(50, 0.3), draw(50, 0.3, rng=1))
    assert len(draw(1, 0.3)) == 1


@pytest.mark.parametrize(
    ("draw", "options", "message"),
    [
        (arfima, {"nobs": 0}, "nobs"),
        (arfima, {"d": 3}, "d must"),
        (arfima, {"ar": [0.5, 0.5]}, "not stationary"),
        (arfima, {"ar": [1.9, -0.9]}, "not stationary"),
        (arfima, {"ma": np.nan}, "ma must"),
        (arfima, {"ar": np.zeros(2000)}, "number of ar"),
        (arfima, {"d": 0.5, "stationary": True}, "between -1 and 1/2"),
        (arfima, {"outliers": 5}, "outliers"),
        (arfima, {"rng": -1}, "rng"),
        (cointegrated, {"slope": []}, "number of slope"),
        (cointegrated, {"endogeneity": 2}, "endogeneity"),
    ],
)
def test_refusals(draw, options, message):
    with pytest.raises(ValueError, match=message):
        draw(**{"nobs": 50, "d": 0.2, **options})
