import datetime as dt
import io
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fracreg.exceptions import DataError, DataWarning
from fracreg.inputs import Design, design_from_arrays, design_from_formula

N = 200
MONTHS = pd.date_range("2000-01-01", periods=N, freq="MS")
ENDS = MONTHS + pd.offsets.MonthEnd()
X = 50 + np.random.default_rng(0).standard_normal(N).cumsum()
Y = X + np.random.default_rng(1).standard_normal(N)
SHUFFLE = np.random.default_rng(2).permutation(N)
QUARTER = np.arange(N) % 4 + 1


def base(index=MONTHS, **columns):
    return pd.DataFrame({"y": Y, "x": X, **columns}, index=index)


def build(data, formula="y ~ x", **spec):
    env = patsy.EvalEnvironment.capture(1)
    return design_from_formula(formula, data, eval_env=env, **spec)


def assert_clean(design, rows=slice(None), rtol=1e-13):
    assert_allclose(design.endog, Y[rows], rtol=rtol)
    assert_allclose(design.exog[:, -1], X[rows], rtol=rtol)


def put(values, rows, value):
    values = np.array(values, dtype=object if isinstance(value, str) else float)
    values[rows] = value
    return values


@pytest.mark.parametrize("order", [SHUFFLE, np.arange(N)[::-1]])
@pytest.mark.parametrize("frame", [base(), base(None, when=MONTHS)])
def test_rows_are_sorted_and_the_frame_is_left_alone(frame, order):
    frame = frame.iloc[order]
    before = frame.copy()
    design = build(frame)
    assert_clean(design)
    assert "sorted" in design.notes[0]
    assert design.index.equals(frame.index[design.positions])
    assert design.span == ("2000-01-01", "2016-08-01")
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("dates", [MONTHS, ENDS, ENDS - pd.DateOffset(years=40)])
@pytest.mark.parametrize(
    "layout",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%b %Y", "%Y-%m", "%d-%b-%Y",
     "%B %d, %Y", "%m/%d/%y", "%Y%m%d", "%YM%m", "%d/%m/%Y %H:%M",
     "%Y-%m-%dT00:00+01:00"],
)  # fmt: skip
def test_text_dates(dates, layout):
    design = build(base(None, date=dates.strftime(layout))[::-1])
    assert_clean(design)
    assert list(design.dates.strftime("%Y%m")) == list(dates.strftime("%Y%m"))


DATED = [
    MONTHS,
    MONTHS + pd.Timedelta(days=14),
    MONTHS.tz_localize("Europe/Berlin"),
    MONTHS.to_period("M"),
    pd.period_range("1960Q1", periods=N, freq="Q").astype(str),
    pd.bdate_range("2020-01-01", periods=N),
    pd.date_range("2020-03-25", periods=N, freq="60min", tz="Europe/Berlin"),
    pd.Index(range(622, 622 + N), name="year"),
    pd.Index([f"{year}-01-01" for year in range(1400, 1400 + N)]),
]


@pytest.mark.parametrize("index", DATED)
def test_breaks_and_trends_follow_the_dates(index):
    frame = base(index).iloc[SHUFFLE]
    label = build(frame).label_at(70)
    whole = build(frame, trend="ctt", level_shift=label, trend_break=label)
    t = np.arange(1.0, N + 1)
    expected = np.column_stack([t**0, X, t, t**2, t > 70, np.maximum(t - 70, 0)])
    assert_array_equal(whole.exog, expected)
    early = build(base(index)[:150], trend="ctt", level_shift=label, trend_break=label)
    assert_array_equal(early.new_exog(frame)[0], expected[SHUFFLE])
    assert_array_equal(early.new_exog({"x": X[150:]})[0], expected[150:])


@pytest.mark.parametrize("index", DATED[:4])
def test_a_month_as_text_starts_the_shift(index):
    assert build(base(index), level_shift="2008-09").exog[:, -1].argmax() == 104


def test_a_year_column():
    frame = base(None, year=np.arange(1871.0, 1871 + N))
    design = build(frame, "y ~ 1", time="year", level_shift=1899)
    assert design.label_at(design.exog[:, 1].argmax()) == 1899
    assert design.time == "column 'year'"


def test_gaps_are_holes_but_holidays_are_not():
    design = build(base().drop(MONTHS[[10, 11, 50]]))
    assert np.flatnonzero(~design.observed).tolist() == [10, 11, 50]
    assert "3 period(s), first between 2000-10-01 and 2001-01" in design.notes[0]
    days = pd.bdate_range("2020-01-01", periods=N + 3).delete([20, 21, 90])
    assert build(base(days)).notes == ()


AMBIGUOUS = [f"{1 + i % 12}/{1 + i // 12 % 12}/{2000 + i // 144}" for i in SHUFFLE]


@pytest.mark.parametrize(
    ("frame", "formula", "spec", "message"),
    [
        (base(None, date=AMBIGUOUS), "y ~ x", {}, "day-first or month-first"),
        (pd.concat([base(), base()]), "y ~ x", {}, "2000-01-01 occurs more than once"),
        (base(None, a=MONTHS, b=MONTHS[::-1]), "y ~ x", {}, "time="),
        (base(None, d=[*MONTHS.astype(str)[1:], "Total"]), "y ~ x", {}, "'Total'"),
        (base(None, d=MONTHS), "y ~ d", {}, 'trend="ct"'),
        (base(None, d=MONTHS.astype(str)), "y ~ d", {}, 'trend="ct"'),
        (base(), "y ~ x", {"level_shift": "2030"}, "2000-01-01 to 2016-08-01"),
        (base(), "y ~ x", {"trend_break": "1990-01"}, "inside the sample"),
        (base(x=put(X, 5, np.nan)), "y ~ x", {}, "'x' at 2000-06-01"),
        (base(None, y=put(Y, 5, np.nan)), "y ~ 1", {}, "'y' at 5"),
        (base(x=put(X, 5, np.inf)), "y ~ x", {}, "'x' is infinite.*2000-06-01"),
        (base(x=put(X, 5, 0)), "y ~ np.log(x)", {}, r"log\(x\).*2000-06-01"),
        (base(x=put(X, 0, -1)), "y ~ np.log(x)", {}, r"log\(x\).*2000-01-01"),
        (base(x=put(X, 0, "USD")), "y ~ x", {}, "'USD'.*skiprows"),
        (base(x=[f"{v:.3f}".replace(".", ",") for v in X]), "y ~ x", {}, "decimal="),
        (base(x=[f"USD {v:.1f}" for v in X]), "y ~ x", {}, "not a number"),
        (base(y=3.0), "y ~ x", {}, "'y' is constant"),
        (base(x=3.0), "y ~ x", {}, "'x' is constant"),
        (base(z=2 * X - 1), "y ~ x + z", {}, "collinear: 'z'.*'x'"),
        (base(price=X), "y ~ PRICE", {}, "Did you mean 'price'"),
        (base(price=X), "y ~ np.log(prcie)", {}, "Did you mean 'price'"),
        (base(), "y ~ (x", {}, "cannot be read"),
        (base(), "y + x ~ 1", {}, "one variable"),
        (base(), "y ~ x^2", {}, r"I\(x\*\*2\)"),
        (base(), "y ~ 0", {}, "no regressor"),
        (base(), "y ~ C(x)", {}, "limit is 100"),
        (base(trend=X), "y ~ trend", {"trend": "ct"}, "named 'trend'"),
        (base(), "y ~ x", {"deterministic": ["w"]}, "not a regressor"),
        (base(), "y ~ x", {"subset": [True]}, "subset"),
        (pd.read_csv(io.StringIO(base().to_csv(sep=";"))), "y ~ x", {}, "sep=';'"),
        (
            pd.read_csv(io.StringIO("Title,,\n" + base().to_csv())),
            "y ~ x",
            {},
            "header=1",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*used as data")
def test_refusals(frame, formula, spec, message):
    with pytest.raises(DataError, match=message):
        build(frame, formula, **spec)


def test_missing_values():
    ragged = base(y=put(Y, [0, 1], np.nan), x=put(X, -1, np.nan), unused=np.nan)
    assert_clean(build(ragged), slice(2, -1))
    assert "trimmed" in build(ragged).notes[0]
    assert_allclose(build(ragged, "y ~ center(x)").exog[:, 1], X[2:-1] - X[2:-1].mean())
    assert_array_equal(build(base()[::-1], "y ~ x.shift(1)").exog[:, 1], X[:-1])
    assert_clean(build(base(None).reindex(np.insert(np.arange(N), 9, -1))))
    with pytest.warns(DataWarning, match="dropped"):
        design = build(base(None, x=put(X, 5, np.nan)), missing="drop")
    assert_clean(design, np.arange(N) != 5)


@pytest.mark.parametrize(
    "spell",
    [str, " {} ".format, "{}%".format, "${}".format, "{:,.2f}".format,
     lambda v: str(v).replace(".", ",")],
)  # fmt: skip
def test_numbers_held_as_text(spell):
    values = (X * 100).round(2)
    frame = base(x=[".", "n/a", *map(spell, values[2:].tolist())])
    with pytest.warns(DataWarning, match="'x' holds text"):
        design = build(frame, "y ~ np.log(x)")
    assert_allclose(design.exog[:, 1], np.log(values[2:]), rtol=1e-14)


def test_containers_and_dtypes():
    polars = pytest.importorskip("polars")
    table = {"y": Y[::-1], "x": X[::-1], "when": MONTHS.to_numpy("M8[us]")[::-1]}
    assert_clean(build(table))
    assert_clean(build(polars.DataFrame(table)))
    assert_clean(build(pd.DataFrame(table).convert_dtypes(dtype_backend="pyarrow")))
    assert_clean(build(base().astype("Float64")))
    assert_clean(build(base().astype("float32")), rtol=1e-7)
    assert_clean(build(base(x=[Decimal(v) for v in X])))
    year = np.arange(1900, 1900 + N, dtype="int32")
    assert build(base(year=year), "y ~ I(year**3)").exog[0, 1] == 1900**3


@pytest.mark.parametrize(
    "right",
    ["C(q) + x", "0 + C(q):x + flag", "C(q, Sum) * flag", "C(q, Treatment(2))", "word",
     "standardize(x) + I(x**2)", "bs(x, df=4)", "Q('R&D %')", "C(q):word + x"],
)  # fmt: skip
def test_columns_equal_patsys_before_and_after_saving(right):
    t = np.arange(N)
    frame = base(q=QUARTER, flag=t > 80, word=np.array(["b", "a", "c"])[t % 3])
    frame["R&D %"] = X
    expected = patsy.dmatrix(right, frame)
    design = build(frame.iloc[SHUFFLE], f"y ~ {right}")
    assert list(design.exog_names) == expected.design_info.column_names
    assert list(design.terms) == expected.design_info.term_names
    assert_allclose(design.exog, expected, atol=1e-12)
    for each in (design, Design.from_state(design.to_state())):
        assert_allclose(each.new_exog(frame[5:8])[0], expected[5:8], atol=1e-12)


def test_the_callers_series_are_sorted_with_the_frame():
    frame = base().iloc[SHUFFLE]
    z = X[SHUFFLE]  # noqa: F841 (the formula reads it)
    assert_array_equal(build(frame, "y ~ z").exog[:, 1], X)
    assert_clean(build(frame, "frame.y ~ frame['x']"))
    bare = patsy.EvalEnvironment([{}])
    assert_clean(design_from_formula("y ~ np.abs(x)", frame, eval_env=bare))


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("level", [0, 1e6])
def test_exact_fits_whatever_the_units(scale, level):
    x = X + level
    with pytest.raises(DataError, match=r"exact fit of.*'x'"):
        build(base(y=2 * x + 1, x=x * scale))
    noisy = (2 * x + 1 + 1e-6 * (Y - X)) * scale
    assert_array_equal(build(base(y=noisy, x=x)).endog, noisy)


def test_short_samples_and_warnings():
    for rows in range(30):
        with pytest.raises(DataError, match=f"{rows} usable rows given, at least 30"):
            build(base()[:rows])
    for rows in range(30, 41):
        assert f"only {rows} rows" in build(base()[:rows]).warnings[0]
    assert build(base()).warnings == ()
    assert "y.shift(1)" in build(base(), "y.diff() ~ y.shift(1)").own_lags
    assert build(base(z=np.roll(Y, 2)), "y ~ x + z").own_lags["z"].tolist() == [0, 1]
    with pytest.warns(DataWarning, match=r"I\(x\*\*2\)"):
        build(base(), "y ~ x + x**2")


def test_deterministic_columns():
    t = np.arange(1.0, N + 1)
    rng = np.random.default_rng(3)
    fixed = [t, np.log(t), t**2, t > 50, np.sin(t * 2 * np.pi / 17.4), np.sin(t),
             (2000 + t / 12).round(3),
             np.maximum(t - 60, 0), t * (t % 4 == 0)]  # fmt: skip
    rate = (0.25 * rng.choice([-1, 0, 1], N, p=[0.03, 0.94, 0.03])).cumsum()
    random = [X, rate, X + 50 * t, X.cumsum(), rng.standard_normal(N)]
    for columns, answer in ((fixed, True), (random, False)):
        for column in columns:
            for x in (column * 1e-12, column * 1e12, column + 1e6):
                assert build(base(x=x)).deterministic == (True, answer)
    declared = build(base(z=t**3), "y ~ x + z", deterministic=["x"], trend="ct")
    assert declared.deterministic == (True, True, False, True)


def test_arrays():
    design = design_from_arrays(Y.tolist(), X, trend="ct")
    assert design.exog_names == ("const", "x1", "trend")
    assert not design.labelled
    assert_array_equal(design.new_exog([7.0])[0], [[1, 7, N + 1]])
    assert design_from_arrays(Y, np.c_[X, X**0], trend="c").exog_names == (
        "x1",
        "const",
    )
    assert design_from_arrays(Y, None, trend="c").exog.shape == (N, 1)
    frame = base()
    assert_clean(design_from_arrays(frame.y, frame.x.iloc[SHUFFLE]))
    assert_clean(design_from_arrays(frame.y[3:], frame[["x"]][:-2]), slice(3, -2))
    assert_clean(design_from_arrays(Y, X, subset=np.arange(N) > 9), slice(10, None))
    dated = base(None, d=MONTHS)[::-1]
    assert_clean(design_from_arrays(dated.y, dated[["d", "x"]], time="d"))
    with pytest.raises(DataError, match="cannot be aligned"):
        design_from_arrays(frame.y, pd.Series(X))
    with pytest.raises(DataError, match="199"):
        design_from_arrays(Y, X[1:])


@pytest.mark.parametrize("huge", [range(10**10), np.broadcast_to(1.0, 10**9)])
def test_limits_come_before_any_copy(huge):
    with pytest.raises(DataError, match="limit"):
        design_from_arrays(huge, huge)
    with pytest.raises(DataError, match="limit"):
        build({"y": huge, "x": huge})


def is_plain(state):
    if isinstance(state, dict):
        return is_plain(list(state.items()))
    if isinstance(state, list | tuple):
        return all(map(is_plain, state))
    if type(state) is np.ndarray:
        return state.dtype.kind in "fiub"
    return type(state) in (str, int, float, bool, type(None))


@pytest.mark.parametrize(
    "index",
    [*DATED, pd.RangeIndex(N), pd.MultiIndex.from_arrays([QUARTER, MONTHS],
                                                           names=["q", 0]),
     pd.CategoricalIndex(QUARTER), pd.to_timedelta(range(N), unit="D"),
     pd.Index(MONTHS.date), pd.interval_range(0, N), pd.Index(range(N), dtype="Int64"),
     MONTHS.tz_localize(dt.timezone(dt.timedelta(hours=2)))],
)  # fmt: skip
def test_state_is_plain_and_keeps_the_index(index):
    design = build(base(index), "y ~ center(np.log(x))", trend="ct")
    assert is_plain(design.to_state())
    loaded = pickle.loads(pickle.dumps(design))
    pd.testing.assert_index_equal(loaded.index, index)
    assert getattr(loaded.index, "freq", None) == getattr(index, "freq", None)
    assert loaded.label_at(3) == design.label_at(3)


def test_a_local_function_is_not_saved():
    def scale(v):
        return 2 * v

    design = build(base(), "y ~ scale(x)")
    assert_array_equal(design.new_exog(base())[0][:, 1], scale(X))
    loaded = Design.from_state(design.to_state())
    assert_array_equal(loaded.exog, design.exog)
    with pytest.raises(DataError, match=r"'scale'.*could not be saved"):
        loaded.new_exog(base())


CELLS = st.one_of(
    st.floats(), st.text(max_size=4), st.none(), st.booleans(), st.dates()
)


@pytest.mark.filterwarnings("ignore::fracreg.exceptions.DataWarning")
@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 39), st.integers(0, 2), CELLS), max_size=3),
    st.sampled_from(["y ~ x", "np.log(y) ~ center(x)", "y ~ x.diff()"]),
)
def test_any_small_frame_is_finite_or_refused(edits, formula):
    frame = base(None, date=ENDS.astype(str))[:40].astype(object)
    for row, column, cell in edits:
        frame.iloc[row, column] = cell
    try:
        design = build(frame, formula)
    except DataError:
        assert edits
    else:
        assert np.isfinite(np.c_[design.endog, design.exog]).all()
