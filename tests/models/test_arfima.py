"""`arfima` as a user meets it: labels, peers, the summary, saving and refusals."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

import fracreg
from fracreg import DataError, ValidityWarning, simulate


@pytest.fixture(scope="module")
def data():
    dates = pd.date_range("2000-01-01", periods=212, freq="MS")
    x = simulate.arfima(212, 0.8, rng=1)
    y = 5 + 2 * x + 0.02 * np.arange(212) + simulate.arfima(212, 0.2, ar=-0.4, rng=2)
    return pd.DataFrame({"y": y, "x": x}, dates)


@pytest.fixture(scope="module")
def res(data):
    return fracreg.arfima("y ~ x", data[:200], trend="ct", max_order=(1, 1)).fit()


def test_at_d_zero_the_result_reads_as_that_of_statsmodels(data):
    ours = fracreg.arfima("y ~ x", data[:200], order=(1, 1), d=0).fit()
    peer = ARIMA(data.y[:200], data.x[:200], order=(1, 0, 1))
    peer = peer.filter(ours.params.drop("d").to_numpy())
    assert list(ours.params.index) == ["Intercept", "x", "d", *peer.params.index[2:]]
    assert_allclose([ours.llf, ours.aic, ours.bic], [peer.llf, peer.aic, peer.bic])
    assert_allclose(ours.fittedvalues, peer.fittedvalues, atol=1e-6)
    ahead = ours.get_forecast(12, data[200:], known_params=True)
    theirs = peer.get_forecast(12, exog=data.x[200:])
    for mine, other in [
        (ahead.summary_frame(0.1), theirs.summary_frame(alpha=0.1)),
        (ahead.conf_int(), theirs.conf_int()),
    ]:
        assert_frame_equal(mine, other, check_names=False, check_freq=False)
    assert_allclose(ours.impulse_responses(9).response, peer.impulse_responses(9))
    assert np.isnan([ours.bse["d"], ours.pvalues["d"], *ours.conf_int().loc["d"]]).all()


def test_the_published_check_values(shared_data):
    frame = shared_data("nh_temperature")
    res = fracreg.arfima("anomaly ~ t", frame, order=(1, 0)).fit()
    assert_allclose(res.llf, 42.5985, atol=1e-4)
    assert_allclose(res.params[1:4], [3.1953e-4, 0.26833, 0.14966], rtol=1e-3)
    assert_allclose(res.bse[1:4], [6.802e-5, 0.03628, 0.04612], rtol=2e-3)
    ahead = res.get_forecast(12, known_params=True).summary_frame().iloc[[0, 11], :2]
    assert_allclose(ahead, [[0.24936, 0.23568], [0.17393, 0.27073]], atol=1e-4)


def test_the_summary_says_what_was_chosen_and_how_to_test_a_trend(res):
    table = res.summary()
    assert_array_equal(table.summary_frame().iloc[:, -2:], res.conf_int())
    words = " ".join(table.notes)
    assert 'lm_test("trend = 0")' in words
    assert "The levels are fitted" in words
    assert "strictly exogenous" in words
    assert res.order == res.order_table.bic.idxmin() == (1, 0)


def test_the_p_value_of_d_agrees_with_its_interval():
    res = fracreg.FracARFIMA(simulate.arfima(150, 0.08, rng=3), order=(0, 0)).fit()
    pvalue = res.pvalues[1]
    assert 0.02 < pvalue < 0.9
    assert res.conf_int(pvalue - 0.01)[1].prod() < 0
    assert res.conf_int(pvalue + 0.01)[1].prod() > 0


def test_lm_test_takes_text_a_matrix_and_a_side(res):
    test = res.lm_test("x = 1.9")
    assert test.null == "x = 1.9"
    assert test.statistic == res.lm_test([[0, 1, 0]], [1.9]).statistic
    assert_allclose(test.pvalue, stats.chi2.sf(test.statistic, 1))
    larger = res.lm_test("x = 1.9", alternative="larger")
    assert_allclose(larger.pvalue, test.pvalue / 2)
    with pytest.raises(DataError, match="conf_int"):
        res.lm_test("d = 0")
    with pytest.raises(ValueError, match="one restriction"):
        res.lm_test("x = 2, trend = 0", alternative="larger")


def test_the_band_of_the_line_follows_from_the_covariance(res, data):
    rows = np.column_stack([np.ones(12), data.x[200:], np.arange(201, 213)])
    line, cov = res.get_prediction(data[200:]), res.cov_params().iloc[:3, :3]
    assert_allclose(res.predict(data[200:]), rows @ res.params[:3])
    assert_allclose(line.var_pred_mean, np.diag(rows @ cov @ rows.T))
    slope = res.get_prediction([[0, 1, 0]], transform=False).conf_int(0.2)
    assert_allclose(slope[0], res.conf_int(0.2).loc["x"])


def test_a_saved_result_gives_the_same_answers(res, data):
    res.save(file := io.BytesIO())
    again = fracreg.load(io.BytesIO(file.getvalue()))
    for answer in (
        lambda fit: fit.summary(),
        lambda fit: fit.order_table,
        lambda fit: fit.get_forecast(12, data[200:]),
        lambda fit: fit.lm_test("x = 2"),
        lambda fit: fit.half_life(),
    ):
        assert repr(answer(again)) == repr(answer(res))
    assert (
        pickle.loads(pickle.dumps(res.model)).specification == res.model.specification
    )


@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
def test_it_goes_into_compare(res, data):
    frame = fracreg.compare([fracreg.ols("y ~ x", data).fit(), res]).summary_frame()
    assert frame.loc[("ar.L1", "coef"), "(2)"] == res.params["ar.L1"]
    assert frame.loc[("fit", "d"), "(2)"] == res.d
    assert frame.loc[("fit", "BIC"), "(2)"] == res.bic


def test_arrays_give_arrays_and_get_a_constant(data):
    res = fracreg.FracARFIMA(data.x.to_numpy(), order=(0, 0)).fit()
    assert res.param_names == ["const", "d", "sigma2"]
    assert (res.difference, res.nobs, len(res.resid)) == (1, 211, 211)
    assert np.isnan(res.bse[0])
    for values in res.params, res.forecast(3), res.conf_int(), res.cov_params():
        assert type(values) is np.ndarray


def test_a_bound_is_warned_of_and_stays_with_the_forecast(data):
    with pytest.warns(ValidityWarning, match="difference=1"):
        res = fracreg.arfima("x ~ 1", data, order=(0, 0), difference=0).fit()
    assert "difference=1" in " ".join(res.get_forecast(2).notes)


def test_a_season_left_in_the_residuals_is_noted(data):
    frame = data.assign(y=simulate.arfima(212, 0.2) + 5 * (data.index.month == 12))
    plain = fracreg.arfima("y ~ 1", frame, order=(0, 0)).fit()
    assert "12 rows apart" in plain.notes[-1]
    frame["month"] = frame.index.month
    assert not fracreg.arfima("y ~ C(month)", frame, order=(0, 0)).fit().notes


def test_a_regressor_may_not_be_named_like_a_parameter(data):
    with pytest.raises(DataError, match="'d' has the name"):
        fracreg.arfima("y ~ d", data.rename(columns={"x": "d"}))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda res: res.forecast(0), "steps must be from 1"),
        (lambda res: res.forecast(2), "of 'x'"),
        (lambda res: res.impulse_responses(3, alpha=5), "alpha must"),
        (lambda res: res.half_life().conf_int(95), "alpha must"),
        (lambda res: res.get_forecast(1, [0.0]).plot(levels=[95]), "levels must"),
        (lambda res: res.get_forecast(1, [0.0]).plot(history=-1), "history must"),
        (lambda _: fracreg.arfima("y ~ 1", {}, order=(400, 0)), "at most"),
    ],
)
def test_bad_arguments_are_named(res, call, words):
    with pytest.raises(ValueError, match=words):
        call(res)
