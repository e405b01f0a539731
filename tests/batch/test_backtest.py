"""Backtests against loops written by hand, on the past alone."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.tsa.api import ARDL, ARIMA, AutoReg, SimpleExpSmoothing

import fracreg
from fracreg import DataError, DataWarning, backtest, simulate

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


@pytest.fixture
def data():
    x, dates = (
        simulate.arfima(140, 0.0, rng=1),
        pd.period_range("2000", periods=140, freq="M"),
    )
    return pd.DataFrame(
        {"y": np.exp(0.3 * (x + simulate.arfima(140, 0.3))), "x": x}, dates
    )


def exact(past, formula="y ~ 1"):
    return fracreg.arfima(formula, past, order=(0, 0), d=0.3).fit()


def last(past):
    return [past["y"].iloc[-1]] * 3


def mean(past):
    return [past["y"].mean()] * 3


MODELS = {
    "arfima": exact,
    "gls": lambda past: fracreg.gls("np.log(y) ~ 1", past).fit(),
    "lags": lambda past: fracreg.gls("y ~ y.shift(1)", past).fit(),
    "arrays": lambda past: fracreg.FracARFIMA(past["y"].to_numpy(), order=(0, 0)).fit(),
    "system": lambda past: fracreg.fcvar(past[["x", "y"]], rank=1, lags=0).fit(),
    "ARIMA": lambda past: ARIMA(past["y"], order=(1, 0, 0)).fit(),
    "AutoReg": lambda past: AutoReg(past["y"], 2).fit(),
    "smoothing": lambda past: SimpleExpSmoothing(past["y"], "estimated").fit(),
    "last": last,
}


def test_no_forecast_changes_when_later_data_do(data):
    other = data.copy()
    other.iloc[137:] *= 3
    one, two = (backtest(MODELS, d, start=-5, steps=3).forecasts for d in (data, other))
    early = one["origin"] < data.index[137]
    assert one["forecast"].notna().all()
    assert_frame_equal(*(t[early].drop(columns="actual") for t in (one, two)))
    assert (one["forecast"] != two["forecast"])[~early].all()


@pytest.mark.parametrize("window", [None, 100])
@pytest.mark.parametrize("formula", ["y ~ x", "np.log(y) ~ 1"])
def test_a_row_is_the_last_fit_with_the_rows_since(data, window, formula):
    model = partial(exact, formula=formula)
    options = {"steps": [1, 3], "window": window, "refit_every": 4, "cumulative": True}
    run = backtest({"m": model}, data[::-1], start="2010-11", target="y", **options)
    row = run.forecasts.set_index(["origin", "step"]).loc[data.index[135], 3]
    fit = model(data[134 - (window or 134) : 134]).append(data[134:136])
    ahead = fit.get_forecast(
        3, data[136:139], cumulative=True, original_scale="log" in formula
    )
    assert_allclose(
        row[["forecast", "lower", "upper"]].tolist(),
        ahead.summary_frame().iloc[-1, [0, 2, 3]],
    )
    assert (row["date"], row["actual"]) == (data.index[138], data["y"][136:139].sum())
    assert len(run.forecasts) == 10 + 8
    assert ("taken as known" in repr(run)) == (formula == "y ~ x")


def test_statsmodels_with_regressors(data):
    models = {
        "ARIMA": lambda past: ARIMA(past["y"], past[["x"]], order=(1, 0, 0)).fit(),
        "ARDL": lambda past: ARDL(past["y"], 1, past[["x"]], 0).fit(),
        "OLS": lambda past: smf.ols("y ~ y.shift(1) + x", past).fit(),
        "arrays": lambda past: fracreg.FracARFIMA(
            past["y"], past[["x"]], order=(0, 0)
        ).fit(),
    }
    found = (
        backtest(models, data, start=-3).forecasts.groupby("model")["forecast"].last()
    )
    fits, new = {name: model(data[:-3]) for name, model in models.items()}, data[-3:-1]
    later = fits["ARIMA"].append(new["y"], new[["x"]])
    assert_allclose(found["ARIMA"], later.forecast(1, exog=data[["x"]][-1:]))
    assert_allclose(found[["OLS", "ARDL"]], fits["OLS"].predict(data).iloc[-1])
    assert_allclose(found["arrays"], fits["arrays"].append(new).forecast(1, data[-1:]))
    with pytest.warns(DataWarning, match="no finite forecast of all 4"):
        backtest({"last": last}, data["y"], start=-4, steps=4)
    with pytest.warns(DataWarning, match="no finite forecast of all 2"):
        backtest({"OLS": models["OLS"]}, data, start=-2, steps=2)


@pytest.mark.filterwarnings("ignore:A date index")
def test_trading_days_and_repeated_labels_give_the_same_forecasts(data):
    days = pd.bdate_range("2020", periods=143).delete([20, 80, 138])
    run = partial(
        backtest, {name: MODELS[name] for name in ("arfima", "ARIMA")}, start=-4
    )
    tables = [
        run(data.set_axis(index)).summary().summary_frame()
        for index in (days, ["a"] * 140)
    ]
    assert_frame_equal(*tables)
    assert tables[0]["nobs"].tolist() == [4, 4]


def test_the_summary_and_the_plot(data):
    run = backtest(
        {"$mean": mean, "exact": exact}, data, start=100, target="y", alpha=0.5
    )
    table, (first, own) = (
        run.summary("qlike").summary_frame(),
        (g for _, g in run.forecasts.groupby("model")),
    )
    y, one, two = (
        data["y"][100:].to_numpy(),
        first["forecast"].to_numpy(),
        own["forecast"].to_numpy(),
    )
    inside = np.mean((own["lower"] < y) & (y < own["upper"]))
    test = fracreg.compare_forecasts(y, one, two, loss="qlike")
    assert_allclose(
        table.loc["exact", 1], [40, np.mean(np.log(two) + y / two), inside, test.pvalue]
    )
    assert table.loc["$mean", 1][2:].isna().all()
    pytest.importorskip("matplotlib")
    drawn = run.plot("absolute").axes[0].lines[1].get_ydata()
    assert_allclose(drawn, np.cumsum(abs(y - two) - abs(y - one)))


def test_a_failure_leaves_a_note_at_its_origin(data):
    def fragile(past):
        return exact(past) if len(past) != 134 else 1 / 0

    models = {
        "fragile": fragile,
        "last": last,
        "logs": lambda past: exact(np.log(past[["y"]])),
    }
    with pytest.warns(DataWarning, match="7 of 18.*ZeroDivisionError"):
        run = backtest(models, data, start=134)
    assert run.forecasts["forecast"][:6].isna().tolist() == [True] + [False] * 5
    assert run.forecasts["note"][12:].str.contains("table's value of 'y'").all()
    assert run.summary().summary_frame()["nobs"].tolist() == [5, 5]
    assert "ZeroDivisionError" in repr(run)


def test_no_forecast_is_held_against_another_date(data):
    rows = backtest(
        {"m": exact}, data.drop(data.index[136]), start=133, steps=2
    ).forecasts
    assert (rows["origin"] + rows["step"] == rows["date"]).all()
    assert rows["forecast"].notna().sum() == 5 + 3
    data.iloc[136, 0] = np.nan
    keep = {"m": lambda past: fracreg.gls("y ~ 1", past, missing="keep").fit()}
    with pytest.warns(DataWarning, match="1 of 7"):
        backtest(keep, data, start=133)


def test_workers_and_checkpoints_change_nothing(data, tmp_path):
    run = partial(
        backtest, data=data, start=-6, refit_every=2, checkpoint=tmp_path / "run"
    )
    whole = run({"m": exact}).forecasts
    lines = (tmp_path / "run").read_bytes().splitlines(keepends=True)
    (tmp_path / "run").write_bytes(b"".join(lines[:2]))
    with pytest.importorskip("joblib").parallel_config("threading"):
        assert_frame_equal(run({"m": exact}, n_jobs=2).forecasts, whole)
    with pytest.raises(ValueError, match="differs in models"):
        run({"m": partial(exact, formula="y ~ x")})


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"steps": 0}, ValueError, "steps must be from 1"),
        ({"steps": []}, ValueError, "steps"),
        ({"steps": 1.5}, TypeError, "steps must be an integer"),
        ({"steps": [1, 11]}, DataError, "10 for 11 steps"),
        ({"start": "2030"}, DataError, "inside the sample"),
        ({"start": 0}, DataError, "0 rows to fit"),
        ({"start": 140}, ValueError, "start must be from"),
        ({"window": 131}, ValueError, "window must be from 1 to 130"),
        ({"refit_every": 0}, ValueError, "refit_every"),
        ({"target": "yy"}, DataError, "Did you mean 'y'"),
        ({"models": [exact]}, TypeError, "map names to functions"),
        ({"models": {"last": last}}, DataError, "target="),
        ({"models": {"m": partial(exact, formula="z ~ 1")}}, DataError, "'z'"),
    ],
)
def test_refusals(data, change, error, words):
    with pytest.raises(error, match=words):
        backtest(**{"models": {"m": exact}, "data": data, "start": -10} | change)
