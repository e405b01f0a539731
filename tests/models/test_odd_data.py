"""Legal but odd data give finite results and no stray warning.

A refusal is right only where a test names it, with its reason.
"""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fracreg
from fracreg import DataError

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore::fracreg.ValidityWarning", "ignore::fracreg.DataWarning"
)

# The tests are asked of the last fit, and gls already holds what lm_test needs.
ESTIMATORS = ("ols", "rlm", "nbls", "gls")
METHODS = ("gph", "lw", "elw", "2elw", "felw", "ml", "m")
N = 120
T = np.arange(N)
E = np.random.default_rng(0).standard_normal((4, N))
WALK = E[0].cumsum()
SHAPES = {
    "noise": E[1],
    "walk": E[1].cumsum(),
    "twice summed": E[1].cumsum().cumsum(),
    "overdifferenced": np.diff(E[1], prepend=0),
    "integers": E[1].cumsum().round(),
    "binary": 1.0 * (E[1] > 0),
    "steps": np.where(E[1] > 1.4, 0.25 * np.sign(E[2]), 0).cumsum(),
    "mostly zero": np.where(E[1] > 1.2, E[2], 0),
    "one spike": 1.0 * (T == 50),
    "first row": 1.0 * (T == 0),
    "last row": 1.0 * (T == N - 1),
    "one step": 1.0 * (T >= 60),
    "pegged at first": np.where(T > 80, E[1], 0).cumsum(),
    "huge outlier": E[1] + 1e9 * (T == 50),
    "alternating": (-1.0) ** T,
    "seasonal": 1.0 * (T % 12),
    "line": 1.0 * T,
    "explosive": 1.1**T + E[1],
}

NO_SCALE = {"rlm": "exactly in half of the rows"}
NO_NOISE = dict.fromkeys(["calibrated", "published"], "no noise to")
# What must be refused when the shape is the dependent variable.
REFUSED = {
    "mostly zero": NO_SCALE,
    "one spike": NO_SCALE,
    "pegged at first": NO_SCALE,
    "first row": NO_SCALE | NO_NOISE,
    "last row": NO_SCALE | NO_NOISE,
    "one step": {"breaks": "One break explains the residuals exactly"},
}
# These have no noise of their own, but a regressor gives their residuals some.
REFUSED_ALONE = REFUSED | {"alternating": NO_NOISE, "line": NO_NOISE}


def check_test(name, test):
    assert np.isfinite(test.statistic), name
    assert 0 <= test.pvalue <= 1, name
    for key, point in test.critical_values.items():
        beyond = (
            test.statistic <= point if test.tail == "left" else test.statistic >= point
        )
        assert beyond == (test.pvalue <= int(key[:-1]) / 100), (name, key)


def check_table(res):
    assert np.isfinite(np.r_[res.params, res.bse, res.tvalues, res.pvalues]).all()
    assert (res.bse > 0).all()
    lower, upper = np.asarray(res.conf_int()).T
    assert (lower <= res.params).all()
    assert (res.params <= upper).all()
    text = res.summary().as_text()
    assert "n/a" not in text
    assert max(map(len, text.splitlines())) <= 80


def check_all(formula, data, answers, *, refused=None, **spec):
    """Fit and test in every way; ``refused`` maps those that must fail to the cause."""

    def outcome_of(name):
        if name in (refused or {}):
            return pytest.raises(DataError, match=refused[name])
        return contextlib.nullcontext()

    for name in ESTIMATORS:
        model = getattr(fracreg, name)(formula, data, **spec)
        if name != "nbls" or not all(model.design.deterministic):
            with outcome_of(name):
                check_table(res := model.fit())
    for question, answer in answers.items():
        with outcome_of(question):
            for name, test in answer(res).items():
                check_test(name, test)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("formula", ["odd ~ 1", "odd ~ walk", "y ~ odd"])
def test_odd_series_on_either_side(formula, shape, answers):
    odd = SHAPES[shape]
    data = {"odd": odd, "walk": WALK, "y": odd + E[3]}
    refusals = {"odd ~ 1": REFUSED_ALONE, "odd ~ walk": REFUSED, "y ~ odd": {}}
    check_all(formula, data, answers, refused=refusals[formula].get(shape))


@pytest.mark.parametrize("shape", SHAPES)
def test_memory_of_odd_series(shape):
    for method in METHODS:
        found = fracreg.memory(SHAPES[shape], method=method)
        assert np.isfinite([found.d, found.bse]).all(), method
        assert -1 < found.d < 2.2 or "bound" in str(found.notes), method


@pytest.mark.parametrize("rows", range(41))
def test_every_short_length(rows, frame, answers):
    short = frame[:rows]
    if rows >= 30:
        check_all("y ~ x1", short, answers)
        for method in METHODS:
            assert np.isfinite(fracreg.memory(short.y, method=method).d)
        return
    message = f"{rows} usable rows given, at least 30 needed"
    for name in ESTIMATORS:
        with pytest.raises(DataError, match=message):
            getattr(fracreg, name)("y ~ x1", short)
    with pytest.raises(DataError, match=message):
        fracreg.FracOLS(short.y.to_numpy(), short[["x1"]].to_numpy())
    with pytest.raises(DataError, match=message):
        fracreg.memory(short.y)


def test_a_textbook_sample_runs_with_a_warning(answers):
    data = fracreg.simulate.cointegrated(50, 0.2, slope=[1, 2, 3], rng=2)
    check_all("y ~ x1 + x2 + x3", data, answers, trend="ct")
    with pytest.warns(fracreg.ValidityWarning, match="only 50 rows"):
        narrow = fracreg.nbls("y ~ x1 + x2 + x3", data).fit(bandwidth=4)
    check_table(narrow)
    for method in METHODS[:5]:
        assert fracreg.memory(data.y, method=method, bandwidth=4).bandwidth == 4


@pytest.mark.parametrize(
    ("formula", "spec"),
    [
        ("y ~ x1 + x2 - 1", {}),
        ("y ~ x1 - 1", {"exogenous": True}),
        ("y ~ x1 + x2 + C(month)", {}),
        ("y ~ x1 + x2 + C(month) - 1", {"trend": "ctt"}),
        ("y ~ x1 + x2 + I(month == 3)", {"level_shift": "2008", "trend_break": "2004"}),
        ("y ~ x1 + x2", {"level_shift": "2016-08"}),
        ("y ~ x1 * x2", {}),
        ("I(2 * x1 + 1 + 1e-6 * (y - x1 + 2 * x2)) ~ x1", {}),
    ],
)
def test_models_of_every_kind(formula, spec, frame, answers):
    data = frame.assign(month=frame.index.month)
    check_all(formula, data, answers, **spec)


def test_a_spike_beside_which_the_other_rows_round_to_nothing(answers):
    y = np.where(T == 2, 1693514.0, 1e-12 * np.random.default_rng(0).standard_normal(N))
    check_all("y ~ 1", {"y": y[:30]}, answers, refused=NO_SCALE)


def test_units_a_hundred_powers_of_ten_apart(answers):
    data = {"y": 1e92 * E[1], "x": 1e-12 * WALK}
    check_all("y ~ x", data, answers)


def test_fifty_regressors(answers):
    data = fracreg.simulate.cointegrated(300, 0.2, slope=np.ones(50), rng=3)
    check_all("y ~ " + " + ".join(data.columns[1:]), data, answers)


@st.composite
def small_frames(draw):
    """A frame, and whether it is ordinary: long enough, noisy and without a fault."""
    rows = draw(st.integers(28, 48))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    ordinary = draw(st.booleans())
    shares, digits = ([1], [15, 1]) if ordinary else ([1, 0.5, 0.1], [15, 1, 0])
    columns = {}
    for name in ("y", "x", "z"):
        values = rng.standard_normal(rows) * (
            rng.random(rows) < draw(st.sampled_from(shares))
        )
        for _ in range(draw(st.integers(0, 2))):
            values = values.cumsum()
        values = values.round(draw(st.sampled_from(digits)))
        columns[name] = values * draw(st.sampled_from([1, 1e-12, 1e12]))
    cell = st.tuples(st.sampled_from("yxz"), st.integers(0, rows - 1), st.floats())
    for name, row, value in draw(st.lists(cell, max_size=0 if ordinary else 1)):
        columns[name][row] = value
    return pd.DataFrame(columns), ordinary and rows >= 30


def test_any_small_frame(answers):
    answered = []

    @settings(derandomize=True, max_examples=40, deadline=None)
    @given(
        small_frames(), st.sampled_from(["y ~ x", "y ~ x + z", "y ~ x - 1", "y ~ 1"])
    )
    def check(drawn, formula):
        data, ordinary = drawn
        if ordinary:
            check_all(formula, data, answers)
            answered.append(formula)
            return
        res = None
        for name in ESTIMATORS:
            with contextlib.suppress(DataError):
                model = getattr(fracreg, name)(formula, data)
                if name != "nbls" or not all(model.design.deterministic):
                    check_table(res := model.fit())
        for answer in answers.values() if res else ():
            with contextlib.suppress(DataError):
                for name, test in answer(res).items():
                    check_test(name, test)

    check()
    assert answered
