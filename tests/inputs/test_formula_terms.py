"""What a formula reaches or computes follows the rows; its faults name a true cure."""

import copy
import re
import tracemalloc
import types
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import patsy
import pytest
import scipy.stats  # noqa: F401
from numpy.testing import assert_allclose, assert_array_equal
from patsy import bs  # noqa: F401 (formulas read these)
from scipy import special  # noqa: F401
from scipy.special import expit  # noqa: F401
from scipy.stats import norm  # noqa: F401

import fracreg
from fracreg import DataError, DataWarning
from fracreg.inputs import design_from_formula, limits, read_restriction
from fracreg.inputs.formula import syntax

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

N = 120
X = 50 + np.random.default_rng(0).standard_normal(N).cumsum()
Y = X + np.random.default_rng(1).standard_normal(N)
FRAME = pd.DataFrame({"y": Y, "x": X}, pd.date_range("2000", periods=N, freq="MS"))


def build(data, formula, **spec):
    env = patsy.EvalEnvironment.capture(1)
    return design_from_formula(formula, data, eval_env=env, **spec)


@pytest.mark.parametrize(
    "term",
    ["store['b']", "box.b", "box.inner['b']", "fetch()", "store['m'][:, 1]",
     "I(2 * box.b - x)", "np.abs(store['s'].to_numpy())", "plus(x - x)",
     "I(store['s'].shift(0))"],
)  # fmt: skip
def test_an_array_that_a_term_reaches_never_stays_behind(term):
    store = {"b": X, "m": np.c_[Y, X], "s": FRAME.x}
    box = types.SimpleNamespace(b=X, inner=store)  # noqa: F841

    def fetch():
        return X

    def plus(v):
        return v + X

    assert_allclose(build(FRAME, f"y ~ {term}").exog[:, 1], X)
    with pytest.raises(DataError, match=r"cannot be sorted.*Make it a column"):
        build(FRAME.set_axis(FRAME.index[::-1]), f"y ~ {term}")


def test_labelled_series_and_plain_settings_follow_the_rows():
    frame = FRAME[::-1]
    store = {"s": frame.x, "unit": 1, "f": np.abs}  # noqa: F841
    for term in (
        "store['s']",
        "I(2 * store['s'] - x)",
        "store['f'](store['unit'] * x)",
    ):
        assert_allclose(build(frame, f"y ~ {term}").exog[:, 1], X)


@pytest.mark.parametrize("rows", [1, 3])
@pytest.mark.parametrize(
    "term",
    ["I(x - x.mean())", "I(x / np.max(x))", "I(x > x.median())", "x.cumsum()",
     "I(x / x.iloc[0])"],
)  # fmt: skip
def test_a_term_that_depends_on_other_rows_warns_in_predict(term, rows):
    design = build(FRAME, f"y ~ {term}")
    assert_array_equal(design.new_exog(FRAME)[0], design.exog)
    with pytest.warns(DataWarning, match=r"other rows.*center\(x\)"):
        design.new_exog(FRAME.nlargest(rows, "x"))


@pytest.mark.parametrize(
    "term", ["center(x)", "np.log(x).diff()", "x.rolling(3).mean()"]
)
def test_transforms_and_lags_predict_in_silence(term):
    design = build(FRAME, f"y ~ {term}")
    assert_allclose(design.new_exog(FRAME[-5:])[0][-3:], design.exog[-3:])


def test_a_cut_to_the_common_span_is_a_warning_for_separate_series():
    ragged = FRAME.assign(x=FRAME.x["2002":])
    with pytest.warns(DataWarning, match=r"'y'.*2002-01-01 to 2009-12-01.*alone"):
        fracreg.fracdiff(ragged, 0.4)
    fracreg.fracdiff(ragged.x, 0.4)
    fracreg.equal_memory(ragged)


def test_smooth_functions_of_rounded_years_are_deterministic():
    t = np.round(1958 + (np.arange(720) + 0.5) / 12, 3)
    walks = np.random.default_rng(0).standard_normal((2, 720)).cumsum(axis=1)
    frame = pd.DataFrame({"y": walks[0], "x": walks[1], "t": t, "t2": t**2})
    for right in ("t + I(t**2)", "t + t2", "np.sin(2 * np.pi * t)", "bs(t, df=5)"):
        assert all(build(frame, f"y ~ {right}").deterministic)
    assert build(frame, "y ~ t:x + I(t * x**2)").deterministic == (True, False, False)
    store = {"walk": walks[1]}  # noqa: F841
    frame.loc[719, "x"] = np.nan
    for term in ("I(t * store['walk'])", "x.shift(1)"):
        assert build(frame, f"y ~ {term}").deterministic == (True, False)


@pytest.mark.parametrize(
    "term",
    ["bs(x, df=4)", "patsy.builtins.I(x)", "expit(x - 50)", "special.erf(x / 50)",
     "norm.cdf(x - 50)", "scipy.stats.norm.cdf(x - 50)"],
)  # fmt: skip
def test_functions_of_patsy_and_scipy_survive_saving(term):
    design = build(FRAME, f"y ~ {term}")
    assert_allclose(copy.deepcopy(design).new_exog(FRAME[5:8])[0], design.exog[5:8])


@pytest.mark.parametrize(
    ("name", "typed"),
    [("BRK-B", "BRK-B"), ("inf", "inf"), ("yield", "yield"), ("Adj Close", "Adj Close"),
     ("10y", "10y"), ("gdp.real", "gdp.real"), ("BRK-B", "brk_b"), ("it's", "it's")],
)  # fmt: skip
def test_the_text_offered_for_an_odd_name_works(name, typed):
    frame = FRAME.rename(columns={"x": name})
    with pytest.raises(DataError) as refusal:
        build(frame, f"y ~ {typed}")
    offered = re.findall(r"Q\(.+?\)", str(refusal.value))[-1]
    assert_array_equal(build(frame, f"y ~ {offered}").exog[:, 1], X)


@pytest.mark.parametrize("formula", ["Close['y'] ~ Close['x']", "y ~ x"])
def test_columns_with_two_levels_are_refused_with_the_cure(formula):
    frame = pd.concat({"Close": FRAME, "Open": FRAME + 1}, axis=1)
    with pytest.raises(DataError, match=r"levels.*data\['Close'\]"):
        build(frame, formula)


def test_a_spline_beyond_its_knots_names_the_cure():
    with pytest.raises(DataError, match=r"outside.*upper_bound="):
        build(FRAME, "y ~ bs(x, df=4)").new_exog({"x": [100.0]})
    wide = build(FRAME, "y ~ bs(x, df=4, upper_bound=100)")
    assert_allclose(wide.new_exog({"x": [100.0]})[0], [[1, 0, 0, 0, 1]])


@pytest.mark.parametrize(
    "right",
    [
        " + ".join(f"c{k}" for k in range(600)),
        "I(" + "+".join(["x"] * 5000) + ")",
        "I(" + "-" * 10_000 + "x)",
        "I" + "(" * 200 + "x" + ")" * 200,
        "x" + ".abs()" * 2000,
        "x" * 30_000,
    ],
    ids=lambda right: right[:8],
)
def test_long_and_deep_text_is_refused_briefly(right):
    with pytest.raises(DataError, match="limit") as refusal:
        build(FRAME, f"y ~ {right}")
    assert len(str(refusal.value)) < 400


def test_the_limits_of_text_are_documented():
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
    assert f" {limits.MAX_CHARACTERS:,} characters" in page
    assert f" {limits.MAX_OPERATORS} chained operators" in page


def test_text_at_the_limits_is_read():
    count = limits.MAX_OPERATORS - 10
    total = "+".join(["x"] * count)
    assert_allclose(build(FRAME, f"y ~ I({total})").exog[:, 1], count * X)
    assert build(FRAME, f"y ~ {total}").exog_names == ("Intercept", "x")
    assert read_restriction(f"{total} = 1", None, ["x"])[0] == count
    with pytest.raises(DataError, match="limit"):
        read_restriction(f"{total} + {total} = 1", None, ["x"])


@pytest.mark.parametrize(
    "term",
    ["bs(x, df=500)", "cr(x, df=10**9)", "bs(x, knots=np.linspace(40, 60, 500))"],
)
def test_a_wide_spline_is_refused_before_it_is_built(term):
    frame = pd.DataFrame({"y": np.resize(Y, 5000), "x": np.linspace(0, 100, 5000)})
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match="limit is 100"):
            build(frame, f"y ~ {term}")
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_the_undocumented_parts_of_patsy_are_where_they_were():
    moved = f"patsy {patsy.__version__} has changed: adapt inputs/formula/syntax.py"
    tree = syntax.parse_formula("y ~ x**2")
    assert getattr(tree, "type", None) == "~", moved
    assert len(getattr(tree, "args", ())) == 2, moved
    assert [leaf.type for leaf in tree.args[1].args] == ["PYTHON_EXPR", "NUMBER"], moved
    assert getattr(tree.args[0].token, "extra", None) == "y", moved
    box = patsy.builtins.C([1], "coding", [1, 2])
    assert vars(box) == {"data": [1], "contrast": "coding", "levels": [1, 2]}, moved
    assert syntax.unbox(box) == ([1], {"contrast": "coding", "levels": [1, 2]})


def test_a_series_may_have_a_separator_in_its_name():
    series = FRAME.y.rename("Emissions|CO2").set_axis(FRAME.index.astype(str))
    assert fracreg.memory(series).d == fracreg.memory(Y).d


@pytest.mark.parametrize("length", [2, 60])
def test_a_ragged_list_of_the_caller_is_passed_over_or_named(length):
    data = fracreg.simulate.cointegrated(60, 0.2).assign(m=np.arange(60) % 3)
    ragged = [(data, "a"), ("b", "c", "d")] * (length // 2)
    names = patsy.EvalEnvironment([{"C": ragged, "odd": ragged}])
    make = partial(fracreg.FracOLS.from_formula, data=data, eval_env=names)
    assert make("y ~ x + C(m)").exog_names[1:3] == ["C(m)[T.1]", "C(m)[T.2]"]
    for term in ("odd", "np.log(odd)"):
        with pytest.raises(DataError, match="odd"):
            make(f"y ~ {term}")
