"""Seasons, gaps and the rows that follow a sample, for every kind of calendar."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fracreg
from fracreg import DataWarning
from fracreg.inputs import design_from_arrays, read_series
from fracreg.inputs.stretches import window_design

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")


def dates(step, count=200, start="2001-01-01", **options):
    return pd.date_range(start, periods=count, freq=step, **options)


def sessions(days, minutes, zone=None, start="2024-02-21"):
    opens = pd.bdate_range(start, periods=days).repeat(len(minutes))
    return (opens + pd.to_timedelta(np.tile(minutes, days), "min")).tz_localize(zone)


def noise(index):
    return pd.Series(np.random.default_rng(0).standard_normal(len(index)), index)


def trend(index):
    return design_from_arrays(noise(index), None, trend="ct")


NEW_YORK = np.arange(570, 960, 5)
HOURS = dates("60min", 1500)
INTO_WEEK = HOURS.day_of_week * 24 + HOURS.hour
WEEKS = 365.25 / 7
CALENDARS = {
    "years": (dates(pd.offsets.YearEnd()), ()),
    "whole years": (pd.Index(range(622, 822), name="year"), ()),
    "yearly periods": (pd.period_range("1400", periods=200, freq="Y"), ()),
    "quarters": (dates(pd.offsets.QuarterEnd()), (4,)),
    "fiscal quarters": (pd.period_range("1970Q1", periods=200, freq="Q-MAR"), (4,)),
    "months": (dates("MS", tz="Europe/Paris"), (12,)),
    "mid-months": (dates("MS") + pd.Timedelta(days=14), (12,)),
    "last weekdays": (dates(pd.offsets.BMonthEnd()), (12,)),
    "first weekdays": (dates("BMS"), (12,)),
    "decimal years": (pd.Index(1900 + np.arange(200) / 4), (4,)),
    "weeks": (dates("W-FRI"), (52.18,)),
    "weekly periods": (dates("W").to_period("W"), (52.18,)),
    "days": (dates("D", tz="Europe/Paris"), (7, 365.25)),
    "weekdays": (dates("B"), (5, 5 * WEEKS)),
    "weekdays as periods": (dates("B").to_period("D"), (5, 5 * WEEKS)),
    "Sunday to Thursday": (dates("B") - pd.Timedelta(days=1), (5, 5 * WEEKS)),
    "hours": (dates("60min", 200, "2024-03-23", tz="Europe/Paris"), (24, 168, 8766)),
    "seconds": (dates(pd.Timedelta("1s")), (86_400, 604_800, 31_557_600)),
    "quarter seconds": (dates("250ms"), (345_600, 2_419_200, 126_230_400)),
    "bars": (sessions(21, NEW_YORK, "America/New_York"), (78, 390, 390 * WEEKS)),
    "three days of bars": (sessions(4, NEW_YORK)[:264], (78, 390, 390 * WEEKS)),
    "a lunch break": (sessions(20, [540, 570, 600, 750, 780]), (5, 25, 25 * WEEKS)),
    "currencies": (
        HOURS[(INTO_WEEK < 113) | (INTO_WEEK > 160)],
        (24, 120, 120 * WEEKS),
    ),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_periods_and_the_rows_that_follow(name):
    index, periods = CALENDARS[name]
    design = trend(index[:-30])
    assert design.notes == ()
    assert design.periods == pytest.approx(periods, abs=0.01)
    assert read_series(noise(index[:-30])).periods == design.periods
    future = design.future_index(30)
    assert future.dtype == index.dtype
    assert list(future) == list(index[-30:])
    rows = design.new_exog(future[::-3])[0][:, 1]
    assert_array_equal(rows, np.arange(len(index), len(index) - 30, -3))


def test_holidays_shorten_the_year():
    days = dates("B", 2610)
    periods = trend(days[np.arange(2610) % 29 != 7]).periods
    assert periods == pytest.approx((5, 5 * WEEKS * 28 / 29), abs=0.1)


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (range(50), [50, 51]),
        (range(0, 100, 2), [100, 102]),
        (range(50, 0, -1), [50, 51]),
    ],
)
def test_undated_rows_go_on_by_number(index, following):
    design = trend(pd.Index(index))
    assert design.periods == ()
    assert list(design.future_index(2)) == following
    assert_array_equal(design.new_exog(design.future_index(2))[0][:, 1], [51, 52])


@pytest.mark.parametrize(
    ("name", "periods", "following"),
    [
        ("ols", (12,), "2008-05-01"),
        ("gls", (12,), "2008-05-01 00:00:00+02:00"),
        ("nbls", (4,), "2015Q1"),
        ("rlm", (), "100"),
    ],
)
def test_a_design_of_format_1_has_a_clock(name, periods, following):
    saved = Path(__file__).parents[1] / "stored" / "format_1_formulas"
    design = fracreg.load(saved / f"{name}.pickle").model.design
    assert design.periods == periods
    assert str(design.future_index(1)[0]).startswith(following)
    if name == "ols":
        new = pd.DataFrame({"x": 51.0, "q": 2}, design.future_index(2))
        assert_array_equal(design.new_exog(new)[0][:, -1], [101, 102])


def test_a_night_is_one_step():
    bars = sessions(21, NEW_YORK, start="2024-04-01")
    frame = pd.DataFrame({"y": 0.01 * np.arange(len(bars)) + 0.1 * noise(bars)})
    res = fracreg.ols("y ~ 1", frame[:1560], trend="ct").fit()
    assert_allclose(res.predict(frame[1560:]).iloc[0], 15.6, atol=0.02)
    with pytest.warns(DataWarning, match="no rows at.*2024-04-29 08:30"):
        res.predict(bars[1560:] - pd.Timedelta("1h"))


def test_missing_bars_and_weeks_are_gaps_but_short_days_are_not():
    bars = sessions(40, NEW_YORK)
    assert trend(bars.delete(range(200, 312))).notes == ()
    assert "skips 3 period" in trend(bars.delete([100, 101, 102])).notes[0]
    assert trend(bars.delete(range(780, 1950))).length == len(bars)


def test_a_change_of_clocks_inside_the_sample_moves_nothing():
    bars = sessions(60, NEW_YORK, "America/New_York").tz_convert("UTC")
    design = trend(bars[:-100])
    assert design.notes == ()
    assert design.future_index(100).equals(bars[-100:])
    assert_array_equal(design.new_exog(bars)[0][:, 1], 1 + np.arange(len(bars)))


def test_a_window_keeps_the_seasons():
    values = np.array([noise(dates("MS")), np.ones(200)])
    design = window_design(values, dates("MS"), ["y", "c"], [True], [], {}, [])
    assert design.periods == (12,)
