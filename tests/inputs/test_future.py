"""The regressors after the sample equal those of a longer sample."""

import numpy as np
import pandas as pd
import patsy
import pytest
from numpy.testing import assert_allclose

from fracreg import DataError
from fracreg.inputs import design_from_arrays, design_from_formula
from fracreg.inputs.future import read_future

STEPS = 40


def table(nobs=160, freq="MS"):
    rng, t = np.random.default_rng(0), np.arange(nobs)
    dates = pd.date_range("1990-01-01", periods=nobs, freq=freq)
    return pd.DataFrame(
        {
            "date": dates,
            "y": rng.standard_normal(nobs),
            "x": 50 + rng.standard_normal(nobs).cumsum(),
            "z": rng.standard_normal(nobs),
            "t": t + 1.0,
            "month": dates.month,
            "name": dates.month_name(),
            "law": t >= 70,
            "pulse": 1.0 * (t == 30),
            "kink": np.maximum(t - 50, 0),
            "slump": rng.random(nobs) < 0.3,
        }
    )


def design(formula, frame, **options):
    names = patsy.EvalEnvironment.capture()
    return design_from_formula(formula, frame, eval_env=names, **options)


def check(formula, frame, given=(), **options):
    whole = design(formula, frame, **options)
    exog = frame[list(given)][-STEPS:] if given else None
    future = read_future(design(formula, frame[:-STEPS], **options), STEPS, exog)
    assert_allclose(future.exog, whole.exog[-STEPS:], rtol=1e-7, atol=1e-7)
    assert list(future.index) == list(whole.dates[-STEPS:])
    return future


@pytest.mark.parametrize(
    "right",
    [
        "t + I(t**2) + I(t**3)",
        "C(month)",
        "0 + name",
        "C(date.dt.quarter):t",
        "law + pulse + kink",
        "np.sin(2 * np.pi * t / 7.3) + np.cos(2 * np.pi * t / 12)",
        "np.log(date.dt.year)",
    ],
)
def test_functions_of_time_go_on_by_themselves(right):
    check(f"y ~ {right}", table())


def test_added_columns_go_on():
    breaks = {"level_shift": "1993-01", "trend_break": "1995-01"}
    assert not check("y ~ 1", table(), trend="ctt", **breaks).notes


def test_months_of_daily_rows_follow_the_calendar():
    future = check("y ~ C(month) + C(date.dt.day_of_week)", table(1000, "B"))
    assert "'C(month)'" in future.notes[0]


def test_months_that_were_seen_once_are_not_taken_for_events():
    frame = table(560, "D")
    with pytest.raises(DataError, match=r"C\(month\)"):
        read_future(design("y ~ C(month)", frame), STEPS)
    check("y ~ C(date.dt.month)", frame)


def test_rounded_decimal_years_go_on_as_a_line():
    frame = table().drop(columns="date").assign(year=lambda f: 1990 + f.t / 12)
    future = read_future(design("y ~ year", frame[:-STEPS].round(2)), STEPS)
    assert_allclose(future.exog[:, 1], frame.year[-STEPS:], atol=0.005)


@pytest.mark.parametrize(
    ("right", "given"),
    [
        ("np.log(x) + C(month) + t", ["x"]),
        ("bs(t, df=4, upper_bound=200, knots=[60]) + C(month) + x", ["t", "x"]),
        ("x:C(month) + slump", ["x", "month", "slump"]),
        ("I(x > 45) + np.column_stack([t, kink]) + z", ["z", "x", "date"]),
        ("np.arange(len(y)) + x", ["y", "x"]),
    ],
)
def test_what_is_given_joins_what_goes_on(right, given):
    check(f"y ~ {right}", table(), given)


def test_a_given_value_overrides_the_pattern():
    future = read_future(design("y ~ law", table()), 2, {"law": [True, False]})
    assert list(future.exog[:, 1]) == [1, 0]


@pytest.mark.parametrize(
    ("right", "exog", "words"),
    [
        ("x + C(month)", None, r"next 2 value\(s\) of 'x'\. Give exog="),
        ("x + z", {"x": [1, 2]}, "of 'z'"),
        ("slump", None, "slump"),
        ("np.log(t)", None, "np.log"),
        ("x", {"x": [1, 2, 3]}, r"3 row\(s\) for 2 step"),
        ("x", {"x": [1, np.nan]}, "'x' is missing at 2003-06-01"),
        ("x.shift(1)", None, r"of 'x.shift\(1\)'"),
        ("I(x - x.mean())", {"x": [1, 2]}, "Compute it as a column"),
        ("np.log(x)", [1, 2], "named columns"),
        ("x", table()[:2], "falls on 2003-05-01.*dated 1990-01-01"),
        ("x", table(170)[-2:], "falls on 2003-05-01.*dated 2004-01-01"),
    ],
)
def test_what_cannot_be_known_is_asked_for(right, exog, words):
    with pytest.raises(DataError, match=words):
        read_future(design(f"y ~ {right}", table()), 2, exog)


def test_dated_rows_are_sorted_and_may_skip_a_holiday():
    frame = table(160, "B")
    rest = frame[150:].drop(index=152)
    future = read_future(design("y ~ x", frame[:150], trend="ct"), 9, rest[::-1])
    assert list(future.index) == list(rest.date)
    assert_allclose(future.exog[:, 1:], np.column_stack([rest.x, range(151, 160)]))


def test_arrays_take_all_columns_or_the_stochastic_ones():
    frame = table()
    x = np.column_stack([np.ones(160), frame.x, frame.t, frame.z])
    past = design_from_arrays(frame.y.to_numpy()[:150], x[:150])
    for exog in x[150:], x[150:, [1, 3]]:
        assert_allclose(read_future(past, 10, exog).exog, x[150:])
    assert_allclose(read_future(past, 1, x[150]).exog, x[150:151])
    assert list(read_future(past, 10, x[150:]).index) == list(range(150, 160))
    with pytest.raises(DataError, match="3 column"):
        read_future(past, 10, x[150:, :3])


def test_one_plain_regressor_needs_no_name():
    past = design("y ~ x + C(month)", table())
    for exog in [4.0, 5.0], np.array([[4.0], [5.0]]), pd.Series([4.0, 5.0]):
        assert list(read_future(past, 2, exog).exog[:, -1]) == [4, 5]
