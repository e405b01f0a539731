"""gls and ols with y's own past among the regressors."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import fracreg
from benchmarks.ardl import related
from fracreg.averaging.assumptions import DYNAMIC_ORDERS
from fracreg.averaging.dynamic import DynamicFit

FRAME = related(np.random.default_rng(0), n=400)
Y = FRAME.y
COLUMNS = {
    "lag": Y.shift(2),
    "mean": Y.rolling(5).mean().shift(),
    "smooth": Y.ewm(alpha=0.4).mean().shift(),
    "scaled": 3 + Y.shift() / 100,
}


def test_the_average_over_d_equals_its_integral():
    y, x = Y[1:].to_numpy(), np.array([np.ones(399), Y[:-1], FRAME.x0[1:]])
    logs, means = [], []
    for d in np.linspace(*DYNAMIC_ORDERS, 201)[1::2]:
        rows = np.array([fracreg.fracdiff(each, d) for each in (y, *x)])
        slow = sm.OLS(rows[0], rows[1:].T).fit()
        volume = np.linalg.slogdet(rows[1:] @ rows[1:].T)[1]
        logs.append(-(volume + slow.df_resid * np.log(slow.ssr)) / 2)
        means.append(slow.params)
    expected = np.average(means, axis=0, weights=np.exp(logs - np.max(logs)))
    assert_allclose(DynamicFit(y, x).params, expected, atol=0.003)


@pytest.mark.parametrize("name", COLUMNS)
def test_columns_made_outside_the_formula_are_known_and_forecast(name):
    frame = FRAME.assign(past=COLUMNS[name])[80:]
    res = fracreg.gls("y ~ past + x0", frame[:-2]).fit()
    assert res.kind == "dynamic"
    ahead = res.forecast(2, frame[-2:][["x0"]])
    row = frame[-2:-1].assign(y=ahead.iloc[0])
    second = frame[-1:][["x0"]]
    assert res.append(row).forecast(1, second).iloc[0] == pytest.approx(
        ahead.iloc[1], abs=0.02
    )


def test_ols_keeps_least_squares_and_its_forecast():
    res = fracreg.ols("y ~ y.shift(1) + x0", FRAME).fit()
    slow = sm.OLS.from_formula("y ~ y.shift(1) + x0", FRAME).fit()
    assert_allclose(res.params, slow.params)
    assert_allclose(res.bse[1:], slow.bse[1:], rtol=0.3)
    expected = slow.params @ [1, Y.iloc[-1], 2.0]
    assert res.forecast(1, {"x0": [2.0]}).iloc[0] == pytest.approx(expected)


def test_a_rounded_lag_is_not_passed_in_silence():
    frame = FRAME.assign(past=Y.shift().round(1))[1:]
    with pytest.warns(fracreg.ValidityWarning, match="nearly a sum of lags"):
        fracreg.gls("y ~ past + x0", frame).fit().summary()


def test_a_regressor_that_is_no_lag_keeps_its_kind():
    assert fracreg.gls("y ~ x0", pd.DataFrame(FRAME)).fit().kind == "long-run"
