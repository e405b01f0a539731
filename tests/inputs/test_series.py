import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fracreg
from fracreg.exceptions import DataError, DataWarning
from fracreg.inputs import read_panel, read_series

VALUES = np.random.default_rng(0).standard_normal((2, 60))
DATES = pd.date_range("2000-01-01", periods=60, freq="MS")
TABLE = pd.DataFrame({"a": VALUES[0], "when": DATES, "b": VALUES[1]})


@pytest.mark.parametrize("x", [VALUES[0], VALUES[0].tolist(), VALUES.T])
def test_bare_input(x):
    columns = read_series(x)
    assert columns.is_table == (np.ndim(x) == 2)
    assert_array_equal(columns.values, VALUES[: np.ndim(x)])
    assert_array_equal(columns.relabel(columns.values), x)
    assert not np.shares_memory(columns.values, VALUES)


def test_labels_are_kept():
    series = pd.Series(VALUES[0], DATES, name="a")
    for each in (series, series[::-1]):
        columns = read_series(each)
        assert columns.relabel(columns.values).equals(series)
    columns = read_series(TABLE[::-1])
    assert columns.names == ("a", "b")
    assert columns.relabel(columns.values).equals(TABLE)
    columns = read_series({"a": [np.nan, *VALUES[0]]})
    with pytest.warns(DataWarning, match="60 of the 61 rows"):
        assert_array_equal(columns.relabel(columns.values)["a"], VALUES[0])


def test_polars():
    polars = pytest.importorskip("polars")
    table = polars.from_pandas(TABLE)
    columns = read_series(table.reverse())
    assert columns.relabel(columns.values).equals(table)
    assert read_series(table["a"]).relabel(VALUES[0]).equals(table["a"])


def test_a_missing_month_warns():
    with pytest.warns(DataWarning, match="skips 1 period.*closes them up"):
        read_series(pd.Series(VALUES[0], DATES).drop(DATES[7]))


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.ones(50), "constant"),
        (VALUES[0, :5], "5 usable rows"),
        ([], "0 usable rows"),
        (np.insert(VALUES[0], 4, np.nan), "'x' at 4"),
        (np.ma.masked_where(np.arange(60) == 4, VALUES[0]), "'x' at 4"),
        (np.insert(VALUES[0], 4, np.inf), "infinite"),
        (VALUES[0] * 1j, "complex"),
        (VALUES[0] * 1e200, "units"),
        (np.zeros((40, 2, 2)), "dimensions"),
        (range(10**10), "limit"),
        (TABLE.assign(a="word"), "'a' holds 'word'"),
        ({"a": VALUES[0], "b": VALUES[0, 1:]}, "equal length"),
        (None, "series or a table"),
    ],
)
def test_refusals(x, message):
    with pytest.raises(DataError, match=message):
        read_series(x)


def test_a_constant_may_be_allowed():
    assert read_series([2], minimum=1, allow_constant=True).values.tolist() == [[2]]


def test_a_panel_keeps_gaps_and_sets_bad_columns_aside():
    table = TABLE.assign(a=TABLE.a.where(TABLE.index > 9), c="word", d=np.inf)
    panel = read_panel(table[::-1])
    assert panel.names == ("a", "b", "c", "d")
    assert_array_equal(panel.values[:2], table[["a", "b"]].T)
    assert set(panel.problems) == {"c", "d"}
    assert np.isnan(panel.values[2:]).all()


def test_seasons_within_the_band_are_noted():
    t = np.arange(720)
    walks = 0.2 * np.random.default_rng(2).normal(size=(720, 50)).cumsum(axis=0)
    rising = (315 + 0.06 * t + 9e-5 * t**2)[:, None] + walks
    with pytest.warns(fracreg.ValidityWarning, match="seasons"):
        fracreg.memory(rising[:, 0] + 3 * np.sin(np.pi * t / 6))
    assert fracreg.memory(rising).notes == ()
    noise = np.random.default_rng(3).normal(size=(120, 200))
    assert fracreg.memory(noise).notes == ()
