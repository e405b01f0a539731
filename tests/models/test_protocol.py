"""Every family's results do the same things."""

import inspect
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.iolib.summary2 import summary_col

import fracreg

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
OIL = np.log(fracreg.datasets.crude())[-160:]
FAMILIES = {
    "ols": lambda data: fracreg.ols("WTI ~ 1", data, trend="ct"),
    "gls": lambda data: fracreg.gls("WTI ~ 1", data, trend="ct"),
    "arfima": lambda data: fracreg.arfima("WTI ~ 1", data, trend="ct", order=(1, 0)),
    "ardl": lambda data: fracreg.ardl("WTI ~ Brent", data, lags=1),
    "fcvar": lambda data: fracreg.fcvar(
        data, rank=1, lags=1, method="published", reps=39
    ),
}


@pytest.fixture(scope="module", params=FAMILIES)
def res(request):
    return FAMILIES[request.param](OIL[:-2]).fit()


def future(res, steps):
    """The keyword for a model that needs its regressors' future."""
    needs = isinstance(res, fracreg.FracARDLResults)
    return {"exog": {"Brent": [4.0] * steps}} if needs else {}


def test_the_table_and_its_tests_agree(res):
    at = len(res.params) - 1
    row, (low, high) = np.eye(at + 1)[[at]], res.conf_int(0.1).iloc[at]
    assert_allclose(res.bse.iloc[at] ** 2, res.cov_params().iloc[at, at])
    assert_allclose(
        [res.t_test(row).pvalue, res.wald_test(row).pvalue],
        res.pvalues.iloc[at],
        atol=1e-12,
    )
    assert_allclose([res.t_test((row, [end])).pvalue for end in (low, high)], 0.1)
    assert len(res.resid) == res.nobs
    assert_allclose(res.summary(title="Mine").summary_frame()["coef"], res.params)


def test_forecasts_are_of_one_type(res):
    ahead = res.get_forecast(3, **future(res, 3))
    assert type(ahead) is fracreg.Forecast
    assert "WTI" in ahead
    assert ahead.predicted_mean.equals(res.forecast(3, **future(res, 3)))
    assert list(res.impulse_responses(2)) == ["response", "lower", "upper"]
    life = res.half_life()
    assert (
        pickle.loads(pickle.dumps(life)).conf_int().tolist() == life.conf_int().tolist()
    )


def test_pickles_are_whole(res):
    for each in res, res.append(OIL[-2:]):
        again = pickle.loads(pickle.dumps(each))
        assert str(again.summary()) == str(each.summary())
        assert_allclose(
            again.forecast(2, **future(res, 2)), each.forecast(2, **future(res, 2))
        )
        assert (
            again.forecast(1, **future(res, 1)).index[0]
            > OIL.index[-3 if each is res else -1]
        )


def test_summary_col_and_compare_take_it(res):
    name = res.params.index[-1]
    assert name in str(summary_col([res]))
    assert "WTI" in str(fracreg.compare(res))


def test_the_calls_of_arima_name_ours(res):
    for call in (
        lambda: res.predict(start="2020-01-15"),
        lambda: res.predict(200, 202),
    ):
        with pytest.raises(TypeError, match="forecast"):
            call()
    with pytest.raises(AttributeError, match=r"get_forecast\(steps\).plot"):
        res.plot_predict()


def test_diagnostics_are_drawn(res):
    pytest.importorskip("matplotlib")
    assert len(res.plot_diagnostics().axes) >= 4


@pytest.mark.parametrize(
    "model", [fracreg.gls, fracreg.FracOLS, fracreg.arfima, fracreg.fcvar]
)
def test_every_option_is_in_the_signature_and_the_docstring(model):
    names = list(inspect.signature(model).parameters)
    assert {"time", "missing"} <= set(names)
    assert all(name in model.__doc__ for name in names)


@pytest.mark.parametrize("model", [fracreg.gls, fracreg.ols, fracreg.arfima])
def test_bands_keep_their_digits_far_from_zero(model):
    def errors(shift):
        res = model("WTI ~ Brent", OIL.assign(Brent=100 * OIL["Brent"] + shift)).fit()
        new = {"Brent": np.array([400.0, 410.0]) + shift}
        return np.r_[res.get_prediction(new).se_mean, res.get_forecast(2, new).se_mean]

    assert_allclose(errors(1e10), errors(0), rtol=0.02)


def test_arfima_refuses_more_terms_than_its_rows_bear():
    with pytest.raises(ValueError, match="at most 30 terms"):
        fracreg.arfima("WTI ~ 1", OIL, order=(30, 30))
    with pytest.raises(fracreg.DataError, match="need at least 200 rows"):
        fracreg.arfima("WTI ~ 1", OIL, order=(10, 10)).fit()


def test_arfima_tells_one_story_of_d():
    res = fracreg.arfima("WTI ~ Brent", OIL, order=np.array([1, 0])).fit()
    assert (
        (abs(res.tvalues["d"]) > 1.96)
        == (res.pvalues["d"] < 0.05)
        == (res.conf_int().loc["d"].prod() > 0)
    )


def test_the_averaged_model_waits_for_its_first_figure():
    res = fracreg.ols("WTI ~ Brent", OIL).fit()
    assert res.lm_test("Brent = 1", method="published").pvalue < 1 < res.params.size
    assert "_averaged" not in vars(res.model)
