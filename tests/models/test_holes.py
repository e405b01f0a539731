"""A missing period keeps its place in time, and its value stays unknown."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats

import fracreg
from fracreg.kernels import holes

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")
OFFSETS = pd.offsets
MONTHS = pd.date_range("1960-01-01", periods=480, freq="MS")


def noise(nobs, root=0.3, seed=0):
    return signal.lfilter(
        [1], [1, -root], np.random.default_rng(seed).standard_normal(nobs)
    )


def station():
    season = 6 * np.cos(2 * np.pi * (MONTHS.month - 7) / 12)
    return pd.DataFrame(
        {"y": season + 0.002 * np.arange(480) + 0.7 * noise(480)}, MONTHS
    )


def trend(frame, **options):
    return fracreg.gls("y ~ 1", frame, trend="ct", **options).fit()


KEPT = {
    "a decade": ~np.isin(np.arange(480), range(200, 320)),
    "scattered": np.r_[True, np.random.default_rng(1).random(478) > 0.1, True],
    "summers": np.asarray(MONTHS.month.isin([6, 7, 8])),
}


@pytest.mark.parametrize("kept", KEPT)
def test_the_trend_follows_the_dates(kept):
    full, holed = trend(station()), trend(station()[KEPT[kept]])
    assert abs(holed.params["trend"] - 0.002) < 3 * holed.bse["trend"]
    assert holed.bse["trend"] < 2 * full.bse["trend"] / np.sqrt(KEPT[kept].mean())
    assert "keep their place" in holed.notes[0]


def test_absent_dates_and_kept_values_are_one_thing():
    seen = KEPT["scattered"]
    absent, blank = (
        trend(station()[seen]),
        station().where(pd.Series(seen, MONTHS), axis=0),
    )
    for same in (
        trend(blank, missing="keep"),
        trend(blank.reset_index(drop=True).assign(t=MONTHS), missing="keep"),
    ):
        assert_allclose([same.params, same.bse], [absent.params, absent.bse])
    undated = trend(blank.reset_index(drop=True), missing="keep")
    assert_allclose(undated.model.exog, absent.model.exog)


def test_a_missing_month_does_not_move_the_season_of_a_forecast():
    whole, holed = (
        trend(each).forecast(12) for each in (station(), station().drop(MONTHS[462]))
    )
    assert np.abs(whole - holed).max() < 0.2


def test_lags_follow_the_dates():
    frame = station().assign(x=noise(480, seed=2))
    design = fracreg.ols("y ~ x.shift(2)", frame.drop(MONTHS[100])).design
    assert_allclose(design.exog[:, 1], frame["x"].shift(2)[design.dates])
    assert MONTHS[102] not in design.dates


@pytest.mark.parametrize("dated", [False, True])
def test_a_time_column_with_holes_is_deterministic(dated):
    frame = station().assign(t=np.arange(480.0), july=MONTHS.month == 7)[
        KEPT["scattered"]
    ]
    model = fracreg.ols(
        "y ~ t + july", frame if dated else frame.reset_index(drop=True)
    )
    assert all(model.design.deterministic)


@pytest.mark.parametrize(("d", "difference"), [(0.3, 0), (0.9, 1)])
@pytest.mark.parametrize("whole", [400, 4])
def test_arfima_has_the_dense_likelihood_of_the_rows_seen(
    d, difference, whole, monkeypatch
):
    monkeypatch.setattr(holes, "WHOLE", whole)
    monkeypatch.setattr(holes, "_RUN", 12)
    y, seen = (
        fracreg.fracdiff(noise(150), -d),
        KEPT["scattered"][-150:] | (np.arange(150) == 0),
    )
    res = fracreg.FracARFIMA(
        np.where(seen, y, np.nan), order=(1, 0), d=d, missing="keep"
    ).fit()
    covariance = linalg.toeplitz(
        res._fit.process.differenced(difference).autocovariances(150 - difference)
    )
    rows = np.eye(150)[seen]
    rows = np.diff(rows, axis=0) @ np.tri(150)[:, 1:] if difference else rows
    values = np.diff(y[seen] - res.params[0], difference)
    dense = stats.multivariate_normal(
        cov=res.params[-1] * rows @ covariance @ rows.T
    ).logpdf(values)
    assert_allclose(res.llf, dense, rtol=1e-9 if whole > 150 else 1e-5)


def test_arfima_without_memory_is_statsmodels_arima():
    y = np.where(KEPT["scattered"], 5 + noise(480, 0.6), np.nan)
    ours = fracreg.FracARFIMA(y, order=(1, 0), d=0, missing="keep").fit()
    peer = sm.tsa.ARIMA(y, order=(1, 0, 0)).fit()
    assert_allclose(ours.llf, peer.llf, atol=1e-5)
    assert_allclose(ours.forecast(3), peer.forecast(3), atol=1e-3)


def test_memory_takes_holes_as_unknowns_or_says_that_it_cannot():
    y = pd.Series(fracreg.fracdiff(noise(480, 0), -0.8), MONTHS)
    whole, holed = (
        fracreg.memory(each, method="averaged") for each in (y, y[KEPT["scattered"]])
    )
    assert abs(whole.d - holed.d) < whole.bse
    with pytest.warns(fracreg.DataWarning, match="closes them up"):
        fracreg.memory(y[KEPT["scattered"]])
    tests = trend(station()[KEPT["scattered"]]).fractional_tests(reps=19)
    assert any("close up" in note for note in tests.notes)


CALENDARS = [
    *(
        kind(n)
        for kind in (
            OFFSETS.MonthBegin,
            OFFSETS.MonthEnd,
            OFFSETS.BMonthEnd,
            OFFSETS.BMonthBegin,
        )
        for n in (1, 3, 12)
    ),
    *(OFFSETS.Week(n, weekday=2) for n in (1, 2, 5, 6, 13)),
    *(OFFSETS.Day(n) for n in (1, 3, 45)),
    *(OFFSETS.Hour(n) for n in (1, 6, 36)),
    OFFSETS.BDay(),
    OFFSETS.BDay(2),
    OFFSETS.SemiMonthBegin(),
    OFFSETS.SemiMonthEnd(),
    OFFSETS.WeekOfMonth(week=2, weekday=4),
    OFFSETS.LastWeekOfMonth(weekday=4),
    OFFSETS.YearEnd(month=2),
    pd.DateOffset(months=1, day=30),
]
WRITINGS = {
    "index": lambda frame: frame,
    "column": lambda frame: frame.rename_axis("when").reset_index(),
    "newest first": lambda frame: frame[::-1].set_axis(
        pd.DatetimeIndex(list(frame.index[::-1]))
    ),
    "text": lambda frame: pd.read_csv(io.StringIO(frame.rename_axis("when").to_csv())),
}


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sampled_from(CALENDARS),
    st.sampled_from([None, "UTC", "America/New_York", "Asia/Kolkata"]),
    st.sampled_from(list(WRITINGS)),
    st.integers(0, 400),
)
def test_forecasts_fall_on_the_dates_that_were_held_out(offset, zone, writing, days):
    start = pd.Timestamp("1975-01-01", tz=zone) + pd.DateOffset(days=days) + offset
    dates = pd.date_range(start, periods=58, freq=offset)
    frame = WRITINGS[writing](pd.DataFrame({"y": noise(50)}, dates[:50]))
    design = fracreg.ols("y ~ 1", frame).design
    found = design.future_index(8)
    assert design.ticks is None
    assert list(found) == list(dates[50:] if found.tz else dates[50:].tz_localize(None))


def test_dates_without_a_calendar_are_forecast_by_step():
    dates = MONTHS[:120] + pd.to_timedelta(
        np.random.default_rng(0).integers(9, 18, 120), "D"
    )
    ahead = fracreg.gls("y ~ 1", station()[:120].set_axis(dates)).fit().get_forecast(2)
    assert list(ahead.row_labels) == [120, 121]
    assert "No calendar" in ahead.notes[0]


def test_labels_are_widened_before_they_overflow():
    years = pd.date_range(end="2024-01-01", periods=125, freq="YS", unit="ns")
    for index in years, pd.Index(np.arange(125, dtype="int8")):
        following = fracreg.ols(
            "y ~ 1", station()[:125].set_axis(index)
        ).design.future_index(300)
        assert following.is_monotonic_increasing


def test_weeks_and_fiscal_years_are_dates():
    days = pd.date_range("2008-01-07", periods=480, freq="W-MON")
    iso, y = days.isocalendar().reset_index(drop=True).astype(int), noise(480)
    for columns in (
        {"YEAR": iso["year"], "WEEK": iso["week"]},
        {"date": 100 * iso["year"] + iso["week"]},
        {"week": days.strftime("%G-W%V")},
    ):
        assert list(
            fracreg.ols("y ~ 1", pd.DataFrame({**columns, "y": y})).design.dates
        ) == list(days)
    fiscal = pd.DataFrame(
        {"Year": [f"{t}-{(t + 1) % 100:02d}" for t in range(1950, 2020)], "y": y[:70]}
    )
    assert fracreg.ols("y ~ 1", fiscal).design.future_index(1)[0] == 2020
