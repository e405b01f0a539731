"""Each form of data, through every public way in: the clean numbers, or the cause."""

import contextlib
import copy
import re
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg import DataError, DataWarning

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

MONTHS = pd.date_range("2000-01-01", periods=200, freq="MS")
# Whole numbers, so that every dtype holds them exactly.
BASE = (20_000 + 100 * fracreg.simulate.cointegrated(200, 0, rng=1)).round()
BASE = BASE.set_axis(MONTHS)
SHUFFLE = np.random.default_rng(0).permutation(200)


def figures(res):
    return [*res.params, *res.bse], res.notes


def from_arrays(data):
    x = data.drop(columns="y") if isinstance(data, pd.DataFrame) else data["x"]
    time = "when" if "when" in getattr(x, "columns", ()) else None
    return figures(fracreg.FracOLS(data["y"], x, trend="ct", time=time).fit())


ENTRIES = {
    "formula": lambda data: figures(fracreg.ols("y ~ x", data, trend="ct").fit()),
    "arrays": from_arrays,
    "memory": lambda data: ((found := fracreg.memory(data)).d, found.notes),
    "fracdiff": lambda data: (
        np.r_[(f := fracreg.fracdiff(data, 0.4))["y"], f["x"]],
        None,
    ),
    "equal_memory": lambda data: ((t := fracreg.equal_memory(data)).statistic, t.notes),
    "rolling": lambda data: (
        fracreg.rolling("y ~ x", data, window=150, step=100, reps=19)[["x", "d"]],
        None,
    ),
    "screen": lambda data: (
        fracreg.screen(data, pairs=[("y", "x")])[["slope", "d"]],
        None,
    ),
}


def dated(cells, frame=BASE):
    """The dates in a column, the newest row first."""
    return frame.assign(when=cells)[::-1].reset_index(drop=True)


def edited(rows, value, columns="x"):
    frame = BASE.astype({"x": object}) if isinstance(value, str) else BASE.copy()
    frame.loc[MONTHS[rows], list(columns)] = value
    return frame


def spelled(layout):
    return BASE.assign(x=BASE.x.map(layout.format))


def with_blank_rows():
    return dated(MONTHS).reindex(np.insert(np.arange(200), [9, 200], -1))


def arrow_frame():
    pytest.importorskip("pyarrow")
    return BASE.astype("double[pyarrow]")


def polars_frame():
    return pytest.importorskip("polars").DataFrame(
        {k: BASE[k].to_numpy() for k in BASE}
    )


# The data, the clean rows that they stand for, and the words of the note or warning.
EVERY = slice(None)
NOTED = {
    "newest first": (lambda: BASE[::-1], EVERY, "sorted"),
    "shuffled": (lambda: BASE.iloc[SHUFFLE], EVERY, "sorted"),
    "date column": (lambda: dated(MONTHS), EVERY, "sorted"),
    "day first": (lambda: dated(MONTHS.strftime("%d/%m/%Y")), EVERY, "sorted"),
    "month names": (lambda: dated(MONTHS.strftime("%b %Y")), EVERY, "sorted"),
    "quarters": (
        lambda: dated(pd.period_range("1960Q1", periods=200, freq="Q").astype(str)),
        EVERY,
        "sorted",
    ),
    "time zone": (lambda: BASE.tz_localize("Asia/Tokyo")[::-1], EVERY, "sorted"),
    "trading days": (
        lambda: BASE.set_axis(pd.bdate_range("2020", periods=202).delete([5, 70])),
        EVERY,
        "",
    ),
    "short end": (lambda: edited([198, 199], np.nan), slice(-2), "trimmed"),
    "blank rows": (with_blank_rows, EVERY, "every variable is missing"),
    "nullable": (lambda: BASE.astype({"y": "Int64", "x": "Float64"}), EVERY, ""),
    "narrow": (lambda: BASE.astype({"y": "int16", "x": "float32"}), EVERY, ""),
    "arrow": (arrow_frame, EVERY, ""),
    "decimal": (lambda: BASE.assign(x=BASE.x.map(Decimal)), EVERY, ""),
    "dict": (lambda: {name: BASE[name].to_numpy() for name in BASE}, EVERY, ""),
    "polars": (polars_frame, EVERY, ""),
}
# The dates give the seasons, so these forms stand for rows that are not months.
CALENDARS = {
    "quarters": pd.date_range("1960", periods=200, freq="QS"),
    "trading days": pd.bdate_range("2020", periods=200),
    "dict": pd.RangeIndex(200),
    "polars": pd.RangeIndex(200),
}
WARNED = {
    "text": (lambda: spelled(" {} "), EVERY, "holds text"),
    "decimal comma": (lambda: spelled("{:.0f},0"), EVERY, "decimal comma"),
    "thousands": (lambda: spelled("${:,.1f}"), EVERY, "holds text"),
    "percent": (lambda: spelled("{}%"), EVERY, "in percent"),
    "marks for missing": (lambda: edited([199], "."), slice(-1), "holds text"),
}
REFUSED = {
    "a date twice": (lambda: pd.concat([BASE, BASE[5:6]]), "2000-06-01 occurs more"),
    "long panel": (
        lambda: pd.concat([dated(MONTHS)] * 2, ignore_index=True),
        "2000-01-01 occurs more.*panel",
    ),
    "day or month": (
        lambda: dated(
            [f"{1 + i % 12}/{1 + i // 12 % 12}/{2000 + i // 144}" for i in SHUFFLE]
        ),
        "day-first or month-first",
    ),
    "hole": (lambda: edited([5, 9], np.nan), "'x' at 2000-06-01"),
    "infinite": (lambda: edited([5], np.inf), "'x' is infinite.*2000-06-01"),
    "comma": (lambda: spelled("{:,.0f}"), "decimal=',' or thousands=','"),
    "title row": (lambda: edited([0], "US dollars"), "'US dollars'.*skiprows="),
    "constant": (lambda: BASE.assign(y=3.0), "'y' is constant"),
}
# A batch sets a bad pair or window aside, memory warns of a column's holes, and a
# constant can be differenced.
SET_ASIDE = {
    "screen": {"hole", "infinite", "comma", "title row", "constant"},
    "rolling": {"hole", "infinite"},
    "memory": {"hole"},
    "fracdiff": {"constant"},
}


def run(entry, data):
    before = copy.deepcopy(data)
    try:
        return ENTRIES[entry](data)
    finally:
        if isinstance(data, pd.DataFrame):
            pd.testing.assert_frame_equal(data, before)


@contextlib.contextmanager
def cut_to(rows, entry):
    """Let pass the warning that series which are studied apart have lost rows."""
    with warnings.catch_warnings():
        if rows != EVERY and entry in ("memory", "fracdiff"):
            warnings.filterwarnings("ignore", "'y' lost rows")
        yield


def assert_same(numbers, expected, entry, rows):
    """Under memory each column keeps its own span, and only x is ever short."""
    if entry == "memory" and rows != EVERY:
        numbers, expected = numbers["x"], expected["x"]
    assert_allclose(numbers, expected, rtol=1e-8)


@pytest.fixture(scope="module")
def clean():
    known = {}

    def numbers(entry, rows, form=None):
        key = entry, rows.stop, form if form in CALENDARS else None
        if key not in known:
            known[key] = run(entry, BASE.set_axis(CALENDARS.get(form, MONTHS))[rows])[0]
        return known[key]

    return numbers


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("form", NOTED)
def test_one_meaning_gives_the_clean_numbers(form, entry, clean):
    make, rows, words = NOTED[form]
    with cut_to(rows, entry):
        numbers, notes = run(entry, make())
    assert_same(numbers, clean(entry, rows, form), entry, rows)
    if entry == "memory" and rows != EVERY:
        words = "left out"
    assert notes is None or words in " ".join(notes)


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("form", WARNED)
def test_mended_data_warn(form, entry, clean):
    make, rows, words = WARNED[form]
    with cut_to(rows, entry), pytest.warns(DataWarning, match=words) as caught:
        numbers, notes = run(entry, make())
    assert_same(numbers, clean(entry, rows), entry, rows)
    assert notes is None or str(caught[0].message) in " ".join(notes)


@pytest.mark.parametrize(
    ("form", "entry"),
    [(f, e) for f in REFUSED for e in ENTRIES if f not in SET_ASIDE.get(e, ())],
)
def test_two_meanings_or_none_are_refused(form, entry):
    make, words = REFUSED[form]
    with pytest.raises(DataError, match=words):
        run(entry, make())


@pytest.mark.parametrize("form", sorted(SET_ASIDE["screen"]))
def test_a_screen_notes_a_bad_pair_and_goes_on(form):
    make, words = REFUSED[form]
    data = make().assign(a=BASE.y, b=BASE.x)
    with pytest.warns(DataWarning, match="1 of 2 pairs"):
        found = fracreg.screen(data, pairs=[("y", "x"), ("a", "b")]).set_index("y")
    assert np.isnan(found.pvalue["y"])
    assert re.search(words, found.note["y"])
    assert found.pvalue["a"] < 0.05


@pytest.mark.parametrize("form", sorted(SET_ASIDE["rolling"]))
def test_a_rolling_fit_notes_a_bad_window_and_goes_on(form):
    with pytest.warns(DataWarning, match="1 of 2 windows"):
        found = fracreg.rolling(
            "y ~ x", REFUSED[form][0](), window=100, step=100, reps=19
        )
    assert list(found.pvalue.isna()) == [True, False]
    assert "2000-06-01" in found.note.iloc[0]


@pytest.mark.parametrize("name", ["ols", "gls", "rlm", "nbls"])
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (edited([5], np.nan), "'x' at 2000-06-01"),
        (BASE.assign(y=3.0), "'y' is constant"),
        (BASE.assign(z=2 * BASE.x - 1), "collinear: 'z'.*'x'"),
        (BASE.assign(y=2 * BASE.x + 1), "'y' is an exact fit of.*'x'"),
        (BASE[:12], "12 usable rows given, at least 30"),
    ],
)
def test_every_model_refuses_degenerate_data(name, data, words):
    with pytest.raises(DataError, match=words):
        getattr(fracreg, name)("y ~ " + " + ".join(data.columns[1:]), data)
    with pytest.raises(DataError, match=words):
        getattr(fracreg, f"Frac{name.upper()}")(data.y, data.iloc[:, 1:], trend="c")


def test_residuals_keep_their_labels():
    data = dated(MONTHS).sample(frac=1, random_state=0)
    res = fracreg.ols("y ~ x", data).fit()
    assert list(res.resid.index) == list(range(200))[::-1]
    assert_allclose((res.resid + res.fittedvalues)[data.index], data.y)
    assert "column 'when'" in res.summary().as_text()


def test_the_time_option_comes_before_the_index():
    data = BASE.assign(when=MONTHS[::-1])
    assert_allclose(fracreg.ols("y ~ x", data, time="when").endog, BASE.y[::-1])
    assert_allclose(fracreg.ols("y ~ x", data).endog, BASE.y)
    undated = fracreg.ols("y ~ x", BASE.reset_index(drop=True)[::-1]).fit()
    assert_allclose(undated.model.endog, BASE.y[::-1])
    assert "row order" in undated.summary().as_text()


def test_holes_may_be_closed_and_unused_columns_do_not_count():
    expected = fracreg.ols("y ~ x", BASE.reset_index(drop=True).drop(5)).fit().bse
    data = edited([5], np.nan).reset_index(drop=True).assign(unused=np.nan)
    with pytest.warns(DataWarning, match="dropped"):
        assert_allclose(fracreg.ols("y ~ x", data, missing="drop").fit().bse, expected)
    with pytest.warns(DataWarning, match="dropped"):
        model = fracreg.FracOLS(data.y, data.x, trend="c", missing="drop")
    assert_allclose(model.fit().bse, expected)


def test_a_hole_in_one_undated_series_is_no_blank_row():
    with pytest.raises(DataError, match="'x' at 5"):
        fracreg.memory(edited([5], np.nan).x.to_numpy())


def test_arrays_are_paired_by_label():
    expected = fracreg.FracOLS(BASE.y, BASE.x, trend="c").fit().params
    found = fracreg.FracOLS(BASE.y[::-1], BASE.x.iloc[SHUFFLE], trend="c").fit().params
    pd.testing.assert_series_equal(found, expected)
    with pytest.raises(DataError, match="cannot be aligned"):
        fracreg.FracOLS(BASE.y, BASE.x.reset_index(drop=True))


def test_tiny_noise_gives_the_same_tests():
    found = [
        fracreg.ols("y ~ x", BASE.assign(y=2 * BASE.x + 1 + size * (BASE.y - BASE.x)))
        .fit()
        .fractional_tests(reps=19)
        .summary_frame()["statistic"]
        for size in (1e-4, 1e-8)
    ]
    assert_allclose(*found, atol=1e-3)
