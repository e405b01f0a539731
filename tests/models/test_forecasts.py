"""Forecasts, bands and half-lives of the regressions, as a user meets them."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import fracreg
from benchmarks.forecasts.daily import adjusting
from fracreg import DataError, simulate
from fracreg.averaging import assumptions

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


@pytest.fixture
def data():
    dates = pd.date_range("2000-01-01", periods=212, freq="MS")
    x = simulate.arfima(212, 1.0, rng=1)
    return pd.DataFrame({"y": 5 + 2 * x + simulate.arfima(212, 0.4), "x": x}, dates)


def test_every_estimator_forecasts_along_its_own_slope(estimator, data):
    res = estimator("y ~ x", data[:200], exogenous=True).fit()
    ahead = res.get_forecast(12, data[200:])
    assert ahead.row_labels.equals(data.index[200:])
    assert (np.abs(data.y[200:] - ahead.predicted_mean) < 4 * ahead.se_mean).all()
    higher = res.get_forecast(12, data[200:] + 30)
    moved = higher.predicted_mean - ahead.predicted_mean
    assert_allclose(moved, 30 * res.params["x"])
    assert (higher.se_mean > ahead.se_mean).all()
    with pytest.raises(DataError, match=r"next 12 value.* of 'x'"):
        res.forecast(12)


def test_the_band_of_the_line_is_that_of_t_test(estimator, data):
    res = estimator("y ~ x", data).fit()
    line, test = res.get_prediction({"x": [0, 7]}), res.t_test([[1, 0], [1, 7]])
    assert_allclose(line.predicted_mean, res.predict({"x": [0, 7]}))
    assert_allclose(line.se_mean, test.sd)
    assert_allclose(line.conf_int(0.1), test.conf_int(0.1))
    assert_allclose(res.get_prediction().predicted_mean, res.fittedvalues)


def test_units_order_and_saving_change_no_forecast(data):
    res = fracreg.gls("y ~ 1", data, trend="ct").fit()
    frame = res.get_forecast(6).summary_frame()
    res.save(file := io.BytesIO())
    again = fracreg.load(io.BytesIO(file.getvalue()))
    assert_frame_equal(again.get_forecast(6).summary_frame(), frame)
    moved = fracreg.gls("y ~ 1", 1e9 * (data[::-1] + 1e4), trend="ct").fit()
    assert_allclose(
        moved.get_forecast(6).conf_int() / 1e9 - 1e4, frame.iloc[:, 2:], 1e-5
    )


@pytest.mark.parametrize("formula", ["y ~ 1", "y ~ C(month)"])
def test_a_season_goes_on_whether_or_not_it_is_in_the_formula(formula, data):
    data["month"] = data.index.month
    truth = 10 * np.sin(data.month) + 0.1 * np.arange(212) + 8 * (data.index > "2010")
    data["y"] = truth + simulate.arfima(212, 0.0)
    res = fracreg.ols(formula, data[:188], trend="ct", level_shift="2010-02").fit()
    ahead = res.get_forecast(24)
    assert np.abs(ahead.predicted_mean - truth[188:]).max() < 1.2
    assert ahead.se_mean.between(0.9, 1.3).all()


def test_intervals_follow_the_variance_at_the_end_of_the_sample():
    noise = simulate.arfima(600, 0.0) * np.repeat([1, 4], 300)
    loud, calm = (fracreg.FracOLS(y, trend="c").fit() for y in (noise, noise[::-1]))
    assert 3 < loud.get_forecast().se_mean[0] < 5
    assert 0.75 < calm.get_forecast().se_mean[0] < 1.3


def test_an_old_outlier_is_passed_over_and_a_last_one_is_noted():
    walk = simulate.arfima(300, 1.0, rng=3)
    clean, old, last = (
        fracreg.FracOLS(walk + 20 * (np.arange(300) == row), trend="c")
        .fit()
        .get_forecast()
        for row in (-1, 290, 299)
    )
    assert_allclose(old.conf_int(), clean.conf_int(), atol=0.3)
    lower, upper = last.conf_int(0.2)[0]
    assert lower < walk[-1] < walk[-1] + 19 < upper
    assert ["last rows" in " ".join(f.notes) for f in (old, last)] == [False, True]


def test_half_lives_of_an_autoregression_and_a_random_walk():
    fading = fracreg.FracOLS(simulate.arfima(2000, 0, ar=0.8), trend="c").fit()
    lower, upper = fading.half_life().conf_int()
    assert 3 <= lower <= 4 <= upper <= 6
    band = fading.impulse_responses(10, alpha=0.01)
    assert pd.Series(0.8**band.index).between(band.lower, band.upper).all()
    life = fracreg.FracOLS(simulate.arfima(300, 1.0), trend="c").fit().half_life()
    assert life.conf_int()[1] == np.inf
    assert "fades to half" in repr(life)


@pytest.mark.simulation
def test_intervals_cover_and_beat_the_last_value(assert_rate, monkeypatch):
    monkeypatch.setattr(assumptions, "FORECAST_DRAWS", 8)
    rng, inside, errors = np.random.default_rng(0), [], []
    for _ in range(30):
        y = simulate.arfima(
            162, rng.uniform(0, 1.2), ar=rng.uniform(-0.5, 0.5), rng=rng
        )
        ahead = fracreg.FracOLS(y[:150], trend="c").fit().get_forecast(12)
        lower, upper = ahead.conf_int(0.5).T
        inside.append((lower < y[150:]) & (y[150:] < upper))
        errors.append((y[150:] - [ahead.predicted_mean, [y[149]] * 12]) / ahead.se_mean)
    assert_rate(np.array(inside)[:, [0, 11]], equal=0.5)
    ours, naive = np.mean(np.square(errors), axis=(0, 2))
    assert ours < naive


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2001-01-01", periods=212, freq="h", tz="Europe/Paris"),
        pd.period_range("1950Q1", periods=212, freq="Q"),
        pd.RangeIndex(212),
        pd.Index([f"row {i}" for i in range(212)]),
    ],
)
def test_the_fan_chart_draws_the_intervals(index, data):
    figures = pytest.importorskip("matplotlib.figure")
    res = fracreg.arfima("y ~ 1", data.set_axis(index), order=(0, 0)).fit()
    ahead, ax = res.get_forecast(5), figures.Figure().add_subplot()
    assert ahead.plot(levels=[0.9, 0.5], history=20, ax=ax) is ax.figure
    past, mean = ax.lines
    assert_allclose(past.get_ydata(), data.y[-20:])
    assert_allclose(mean.get_ydata()[1:], ahead.predicted_mean)
    time = np.append(past.get_xydata()[:, 0], mean.get_xydata()[1:, 0])
    assert np.ptp(np.diff(time)) < 0.05 * np.diff(time).mean()
    for band, alpha in zip(ax.collections, (0.5, 0.1), strict=True):
        drawn = band.get_paths()[0].vertices[:, 1]
        assert np.isin(ahead.conf_int(alpha).round(9), drawn.round(9)).all()


@pytest.mark.parametrize("holes", [[], [40, 41, 150, 290]])
def test_a_slow_y_closes_its_gap_step_by_step(holes):
    frame = adjusting(np.random.default_rng(0))[0]
    res = fracreg.gls("y ~ x", frame[:-12].drop(frame.index[holes])).fit()
    moved = res.forecast(12, frame[-12:] + 1) - res.forecast(12, frame[-12:])
    assert_allclose(moved, 1 - 0.95 ** np.arange(1, 13), atol=0.06)


def test_squared_returns_keep_their_mean():
    prices = pytest.importorskip("arch.data.sp500").load()["Adj Close"]
    squares = (100 * np.log(prices).diff()[1:].to_frame("y")) ** 2
    far = fracreg.gls("y ~ 1", squares).fit().forecast(22)
    exact = fracreg.arfima("y ~ 1", squares, order=(0, 1)).fit().forecast(22)
    assert_allclose(far.mean(), exact.mean(), rtol=0.2)


def test_a_term_of_the_dates_is_computed_from_the_future_dates():
    dates = pd.date_range("2018-01-01", "2020-12-28")
    y = 3.0 * dates.year + simulate.arfima(len(dates), 0.0)
    res = fracreg.gls("y ~ date.dt.year", pd.DataFrame({"date": dates, "y": y})).fit()
    given = res.forecast(10, {"date": pd.date_range("2020-12-29", periods=10)})
    assert_allclose(res.forecast(10), given)
    assert abs(given.iloc[-1] - 3 * 2021) < 0.5


def test_weekly_exog_is_not_taken_for_the_next_weekdays(data):
    data.index = pd.bdate_range("2000", periods=len(data))
    res = fracreg.arfima("y ~ x", data, order=(0, 0), d=1).fit()
    weeks = data.index[-1] + pd.to_timedelta([7, 14, 21], "D")
    with pytest.raises(DataError, match="Step 1 after the sample falls on"):
        res.forecast(3, pd.DataFrame({"x": 1.0}, weeks))


def test_a_lag_in_the_formula_is_read_from_the_sample(data):
    data["lagged"] = data["x"].shift(2)
    right = fracreg.gls("y ~ lagged", data[2:200]).fit().forecast(4, data[200:204])
    res = fracreg.gls("y ~ x.shift(2)", data[:200]).fit()
    assert_allclose(res.forecast(4, data[200:204][["x"]]), right)
    assert_allclose(res.forecast(2), right[:2])
