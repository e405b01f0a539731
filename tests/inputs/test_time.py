"""Time is known by its values, however it is written and whatever it is called."""

import io
import warnings

import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fracreg
from fracreg import DataError, DataWarning
from fracreg.inputs import design_from_arrays, design_from_formula, read_series

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

N = 130
X = 50 + np.random.default_rng(0).standard_normal(N).cumsum()
Y = X + 0.1 * np.arange(N) + np.random.default_rng(1).standard_normal(N)
MONTHS = pd.date_range("2000-01-01", periods=N, freq="MS")


def table(**columns):
    return pd.DataFrame({"y": Y, "x": X, **columns})


def build(data, formula="y ~ x", **spec):
    env = patsy.EvalEnvironment.capture(1)
    return design_from_formula(formula, data, eval_env=env, **spec)


def calendar(kind, start):
    """N dates; `start` moves the first of them."""
    first = pd.Timestamp("1985-01-01") + pd.DateOffset(months=start)
    if kind == "bars":
        days = pd.bdate_range(first, periods=20)[10:] + pd.Timedelta("9h30min")
        return days.repeat(13) + pd.to_timedelta(np.arange(N) % 13 * 30, "min")
    if kind == "years":
        return pd.DatetimeIndex([f"{1800 + start // 4 + k}" for k in range(N)])
    step = {"quarters": "QS", "months": "MS", "weekdays": "B", "days": "D"}[kind]
    return pd.date_range(first, periods=N, freq=step)


def spelled(layout, kind=str):
    return lambda dates: [dates.strftime(layout).astype(kind)]


def since_1970(unit):
    return lambda dates: [(dates - pd.Timestamp(0)) // pd.Timedelta(1, unit)]


DAYS = "months weekdays days"
WAYS = {
    "typed": ("quarters months weekdays bars", lambda d: [d]),
    "zoned": ("months weekdays bars", lambda d: [d.tz_localize("America/New_York")]),
    "periods": ("months", lambda d: [d.to_period("M")]),
    "period objects": ("years", lambda d: [d.to_period("Y").astype(object)]),
    "2020-01-31": (DAYS, spelled("%Y-%m-%d")),
    "31/01/2020": (DAYS, spelled("%d/%m/%Y")),
    "01/31/2020": (DAYS, spelled("%m/%d/%Y")),
    "31.01.2020": (DAYS, spelled("%d.%m.%Y")),
    "Jan 2020": ("months quarters", spelled("%b %Y")),
    "2020Q1": ("quarters", lambda d: [d.to_period("Q").astype(str)]),
    "2020": ("years", spelled("%Y", int)),
    "2020 as text": ("years", spelled("%Y")),
    "202001": ("months quarters", spelled("%Y%m", int)),
    "202001 as text": ("months", spelled("%Y%m")),
    "012020": ("months quarters", spelled("%m%Y", int)),
    "20200131": (DAYS, spelled("%Y%m%d", int)),
    "31012020": (DAYS, spelled("%d%m%Y", int)),
    "01312020": (DAYS, spelled("%m%d%Y", int)),
    "202001310930": ("bars", spelled("%Y%m%d%H%M", "int64")),
    "20201": ("quarters", lambda d: [d.year * 10 + d.quarter]),
    "2020.1": ("quarters", lambda d: [d.year + d.quarter / 10]),
    "2020.01": ("months", spelled("%Y.%m", float)),
    "2020.042": ("months", lambda d: [np.round(d.year + (d.month - 0.5) / 12, 3)]),
    "2020.08": (
        "months quarters",
        lambda d: [np.round(d.year + (d.month - 1) / 12, 2)],
    ),
    "serial days": ("months weekdays", lambda d: [since_1970("D")(d)[0] + 25569]),
    "Unix seconds": (f"{DAYS} bars", since_1970("s")),
    "Unix milliseconds": (f"{DAYS} bars", since_1970("ms")),
    "year, month": ("months", lambda d: [d.year, d.month]),
    "year, month's name": ("months", lambda d: [d.year, d.month_name()]),
    "year, quarter": ("quarters", lambda d: [d.year, d.quarter]),
    "year, Q1": ("quarters", lambda d: [d.year, "Q" + d.quarter.astype(str)]),
    "year, month, day": ("weekdays days", lambda d: [d.year, d.month, d.day]),
    "date, time": ("bars", lambda d: [d.strftime("%m/%d/%Y"), d.strftime("%H:%M")]),
    "date, duration": ("bars", lambda d: [d.normalize(), d - d.normalize()]),
    "date, time as objects": ("bars", lambda d: [d.date, d.time]),
}
NAMES = st.lists(
    st.sampled_from(["t", "when", "obs", "timestamp", "Zeit", "a b", "V1", "Date"]),
    min_size=3,
    max_size=3,
    unique=True,
)


@pytest.mark.parametrize("way", WAYS)
@settings(derandomize=True, max_examples=4, deadline=None)
@given(st.data(), st.integers(0, 400), NAMES, st.booleans(), st.booleans())
def test_every_way_of_writing_time(way, data, start, names, newest_first, as_index):
    kinds, write = WAYS[way]
    dates = calendar(data.draw(st.sampled_from(kinds.split())), start)
    columns = dict(zip(names, write(dates), strict=False))
    frame = table(**columns)
    frame = frame.set_index(list(columns)) if as_index else frame
    sample = frame.iloc[:110].iloc[:: -1 if newest_first else 1]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        design = build(sample, trend="ct", level_shift=str(dates[70]))
    said = [str(each.message) for each in caught]
    assert len(said) == (way == "year, quarter")
    assert all("read as year and quarter" in each for each in said)
    t = np.arange(N)
    clean = np.c_[t**0, X, t + 1, t >= 70]
    assert_array_equal(design.endog, Y[:110])
    assert_array_equal(design.exog, clean[:110])
    assert_array_equal(design.new_exog(frame.iloc[[125, 3]])[0], clean[[125, 3]])
    loaded = type(design).from_state(design.to_state())
    assert_array_equal(loaded.new_exog(frame.iloc[[129]])[0], clean[[129]])
    future = pd.DataFrame({"x": X[110:]}, loaded.future_index(20))
    assert_array_equal(loaded.new_exog(future.iloc[5:])[0], clean[115:])
    again = build(sample, level_shift=design.label_at(70), time=list(columns))
    assert again.added["level_shift"] == 70


@pytest.mark.parametrize(
    "way",
    ["2020", "202001", "31012020", "20201", "2020.01", "2020.042", "Unix seconds"],
)
def test_shuffled_numbers_are_sorted_as_dates(way):
    kinds, write = WAYS[way]
    (cells,) = write(calendar(kinds.split()[-1], 160))
    frame = table(v=cells).sample(frac=1, random_state=0)
    assert_array_equal(build(frame).endog, Y)
    assert_array_equal(read_series(frame).values, [Y, X])
    assert build(frame, level_shift=cells[70]).added["level_shift"] == 70


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    st.sampled_from([5, 1750, 1990, 19_600, 41_000, 200_001, 2e7, 1.6e9, 1.6e12]),
    st.sampled_from([1 / 12, 0.25, 1, 3, 30, 86_400]),
    st.sampled_from([0.3, 1, 4]),
    st.sampled_from([0, 1, 2]),
    st.sampled_from([1, -1]),
    st.integers(0, 1000),
)
def test_a_measurement_is_not_taken_for_time(level, drift, noise, digits, way, seed):
    steps = drift * (1 + noise * np.random.default_rng(seed).standard_normal(N))
    values = (level + steps.cumsum()).round(digits)[::way]
    frame = table(z=values if digits else values.astype("int64"))
    design = build(frame)
    assert (design.time, design.notes) == ("row order", ())
    assert_array_equal(design.endog, Y)


def test_a_fit_and_its_predictions_follow_year_and_month():
    frame = table(year=MONTHS.year, month=MONTHS.month)
    clean = fracreg.gls("y ~ 1", table().set_axis(MONTHS), trend="ct").fit()
    mixed = frame.sort_values(["year", "month"], ascending=[True, False])
    res = fracreg.gls("y ~ 1", mixed, trend="ct").fit()
    assert_allclose(res.params, clean.params)
    assert "columns 'year', 'month'" in res.summary().as_text()
    found = res.predict({"year": [2000, 2050], "month": [1, 1]})
    assert_allclose(found, np.array([[1, 1], [1, 601]]) @ res.params)
    assert build(frame, level_shift=2004).added["level_shift"] == 48
    (note,) = build(frame[~frame.year.between(2003, 2005)]).notes
    assert "36 period(s), first between 2002-12-01 and 2006-01-01" in note


def test_a_row_label_is_no_date():
    frame = table(year=MONTHS.year, month=MONTHS.month)
    with pytest.warns(DataWarning, match="row label, not as a date of column 'year'"):
        assert build(frame, level_shift=60).added["level_shift"] == 60
    years = frame.drop(columns="month").assign(tags=[["a"]] * N)
    assert build(years).notes == ()
    with pytest.warns(DataWarning, match="row label, not as a date of column 'year'"):
        design = build(years, level_shift=60, trend="ct")
    with pytest.warns(DataWarning, match="'year' does not date the sample"):
        design.new_exog({"x": [1.0], "year": [2050]})


@pytest.mark.parametrize("name", ["year", "v"])
@pytest.mark.parametrize("units", [list("ABCDE"), [1, 2, 3, 4, 5]])
@pytest.mark.parametrize("keys", [[0], [1], [0, 1], [1, 0], [2]])
def test_a_panel_is_refused_however_it_is_sorted(name, units, keys):
    frame = table(
        **{name: np.tile(np.arange(1961, 1987), 5)}, firm=np.repeat(units, 26)
    )
    frame = frame.sort_values([[name, "firm", "y"][at] for at in keys], kind="stable")
    with pytest.raises(DataError, match=r"1961 occurs more than once.*panel"):
        build(frame)


def test_a_monthly_panel_is_refused():
    months = MONTHS[:26].repeat(5)
    frame = table(year=months.year, month=months.month, firm=list("ABCDE") * 26)
    with pytest.raises(DataError, match="2000-01-01 occurs more than once"):
        build(frame)


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        ([*MONTHS[:-10].strftime("%Y%m").astype(int), *range(2000, 2010)], "'2000'"),
        ([*MONTHS[:-10].strftime("%Y%m"), "Annual", *range(2000, 2009)], "'Annual'"),
        ([*range(1851, 1850 + N), "Total"], "'Total'"),
    ],
)
def test_labels_that_change_their_kind_are_refused(cells, first):
    for frame in (table(v=cells), table().set_axis(cells)):
        with pytest.raises(DataError, match=f"{first} in data row"):
            build(frame)


@pytest.mark.parametrize("year", ["Total", 260_000])
def test_a_total_under_year_and_month_is_named(year):
    frame = table(year=[*MONTHS.year[:-1], year], month=[*MONTHS.month[:-1], 830])
    with pytest.raises(DataError, match=f"'{year} 830' in data row {N}"):
        build(frame)


def test_a_label_under_row_numbers_is_named():
    with pytest.raises(DataError, match=f"'Mean' in data row {N}"):
        build(table().set_axis([*range(N - 1), "Mean"]))


WEEKS = [f"Woche {i % 52 + 1} {2001 + i // 52}" for i in range(N)]


@pytest.mark.parametrize(
    "column",
    [
        {"t": np.arange(N)},
        {"date": (MONTHS - pd.DateOffset(years=5)).strftime("%m%y").astype(int)},
        {"date": WEEKS},
        {"year": MONTHS.year},
    ],
)
def test_what_may_be_time_is_spoken_of(column):
    with pytest.warns(DataWarning, match=f"column '{next(iter(column))}'.*time="):
        assert_array_equal(build(table(**column)[::-1]).endog, Y[::-1])


def test_digits_in_an_unknown_order_are_not_sorted_in_silence():
    cells = (MONTHS - pd.DateOffset(years=5)).strftime("%m%y").astype(int)
    with pytest.warns(DataWarning) as caught:
        build(table(v=cells), time="v")
    assert "'v' is sorted as numbers" in str(caught[0].message)


def test_row_numbers_are_not_years():
    frame = table().set_axis(pd.RangeIndex(N))[::-1]
    assert build(frame).notes == ()
    with pytest.warns(DataWarning, match="index may hold time"):
        assert_array_equal(build(frame.set_axis(frame.index + 1800)).endog, Y[::-1])
    design = build(table().set_axis(range(1800, 1800 + N)), trend="ct")
    assert design.new_exog({"x": [1.0]})[0][0, -1] == N + 1
    assert design.new_exog(pd.DataFrame({"x": 1.0}, [1999]))[0][0, -1] == 200


def test_arrow_text_gets_the_same_guards():
    pytest.importorskip("pyarrow")

    def read(frame):
        text = io.StringIO(frame[::-1].to_csv(index=False))
        return pd.read_csv(text, dtype_backend="pyarrow")

    with pytest.warns(DataWarning, match="'date' may hold time"):
        build(read(table(date=WEEKS)))
    design = build(read(table(v=MONTHS.strftime("%d/%m/%Y"))), trend="ct")
    assert_array_equal(design.endog, Y)
    assert design.new_exog(read(table(v="01/02/2000"))[:1])[0][0, -1] == 2
    assert_array_equal(build(read(table(v=MONTHS.strftime("%Y%m")))).endog, Y)


def test_periods_held_as_objects_get_the_same_guards():
    cells = np.array(pd.period_range("1850", periods=N + 2, freq="Y"), dtype=object)
    assert (
        build(table(v=pd.Series(np.delete(cells, [7, 8]), dtype=object))).length
        == N + 2
    )
    with pytest.raises(DataError, match="'Total'"):
        build(table(v=[*cells[: N - 1], "Total"]))


def test_whole_numbers_for_the_time_of_day():
    bars = calendar("bars", 0)
    day, time = (bars.strftime(each).astype(int) for each in ("%Y%m%d", "%H%M%S"))
    assert build(table(**{"<DATE>": day, "<TIME>": time})[::-1]).label_at(1) == bars[1]
    parts = {"a": bars.normalize(), "h": bars.hour, "m": bars.minute}
    with pytest.raises(DataError, match=r"time of day.*time=\["):
        build(table(**parts))
    assert build(table(**parts)[::-1], time=list(parts)).label_at(1) == bars[1]


def test_columns_that_slid_left_behind_a_decimal_date():
    rows = [
        f"{t:%Y-%m},{t.year + (t.month - 0.5) / 12:.4f},{y},{x},-1"
        for t, y, x in zip(MONTHS, Y, X, strict=True)
    ]
    text = "\n".join(["Date,Decimal Date,y,x", *rows])
    with pytest.warns(DataWarning, match="index_col=False"):
        build(pd.read_csv(io.StringIO(text)), "y ~ 1")


def test_several_breaks_get_a_column_each_in_the_order_of_time():
    months = pd.date_range("2000-01-01", periods=60, freq="MS")
    y = pd.Series(np.random.default_rng(0).normal(size=60), months)
    design = design_from_arrays(
        y, None, level_shift=["2003-01", "2001-01"], trend_break=["2002-01"]
    )
    names = "level_shift[2001-01-01]", "level_shift[2003-01-01]", "trend_break"
    assert design.exog_names == names
    assert (design.exog > 0).argmax(axis=0).tolist() == [12, 36, 24]
    with pytest.raises(DataError, match="Two dates of level_shift= pick"):
        design_from_arrays(y, None, level_shift=("2001-01", "2000-12-15"))
