"""Results do not depend on units, level, or the order of regressors or dated rows."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fracreg

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

FORMULA = "y ~ x1 + x2"
SLOPES = ["x1", "x2"]
UNITS = st.sampled_from([1.0, 1e-12, 1e12, 7.3])
CHANGES = st.one_of(
    st.tuples(st.just("units"), st.tuples(UNITS, UNITS, UNITS)),
    st.tuples(st.just("level"), st.tuples(*[st.sampled_from([1e6, -40.0, 0.0])] * 3)),
)
# Orders are searched to about 1e-7, and a level of 1e6 costs the data six digits.
CLOSE = {"rtol": 1e-4, "atol": 1e-5}


def under_every_change(test):
    for change in (
        ("units", (1e-12, 1e12, 1e-12)),
        ("units", (1e12, 1.0, 1e-12)),
        ("level", (1e6, 1e6, 1e6)),
        ("regressors", None),
        ("rows", None),
    ):
        test = example(seed=1, d=0.3, change=change)(test)
    cases = given(
        seed=st.integers(0, 10**6), d=st.sampled_from([0, 0.4, 1]), change=CHANGES
    )
    return settings(derandomize=True, max_examples=3, deadline=None)(cases(test))


def changed(frame, change):
    """The formula and frame after a change, and the factor on each slope."""
    kind, values = change[0], np.array(change[1])
    if kind == "units":
        return FORMULA, frame * values, values[0] / values[1:]
    if kind == "level":
        return FORMULA, frame + values, np.ones(2)
    if kind == "rows":
        return FORMULA, frame.sample(frac=1, random_state=0), np.ones(2)
    return "y ~ x2 + x1", frame, np.ones(2)


@pytest.mark.parametrize("name", ["ols", "gls", "rlm", "nbls"])
@pytest.mark.parametrize("exogenous", [False, True])
@under_every_change
def test_tables(sample, name, exogenous, seed, d, change):
    estimator, frame = getattr(fracreg, name), sample(150, d, seed)
    formula, data, factors = changed(frame, change)
    before = estimator(FORMULA, frame, exogenous=exogenous).fit()
    after = estimator(formula, data, exogenous=exogenous).fit()
    for figure in ("params", "bse"):
        assert_allclose(
            getattr(after, figure)[SLOPES] / factors,
            getattr(before, figure)[SLOPES],
            **CLOSE,
        )
    assert_allclose(after.pvalues[SLOPES], before.pvalues[SLOPES], **CLOSE)
    assert_allclose(
        after.conf_int().loc[SLOPES] / factors[:, None],
        before.conf_int().loc[SLOPES],
        **CLOSE,
    )
    assert_allclose(
        after.f_test("x1 = 0, x2 = 0").fvalue,
        before.f_test("x1 = 0, x2 = 0").fvalue,
        rtol=1e-3,
    )


@pytest.mark.parametrize(
    "question", ["calibrated", "published", "lm", "published_lm", "breaks"]
)
@under_every_change
def test_tests(sample, answers, question, seed, d, change):
    frame = sample(150, d, seed)
    formula, data, _ = changed(frame, change)
    # The published endogeneity correction filters each regressor with its level.
    exogenous = (question, change[0]) == ("published_lm", "level")
    before, after = (
        answers[question](fracreg.ols(*each, exogenous=exogenous).fit())
        for each in ((FORMULA, frame), (formula, data))
    )
    for name, test in before.items():
        assert_allclose(
            [
                after[name].statistic,
                after[name].pvalue,
                after[name].critical_values["10%"],
            ],
            [test.statistic, test.pvalue, test.critical_values["10%"]],
            err_msg=name,
            **CLOSE,
        )
        assert after[name].date == test.date
    assert getattr(after, "verdict", None) == getattr(before, "verdict", None)


@pytest.mark.parametrize("method", ["gph", "lw", "elw", "2elw", "felw", "ml", "m"])
@under_every_change
def test_memory(sample, method, seed, d, change):
    frame = sample(150, d, seed)
    formula, data, _ = changed(frame, change)
    before, after = (fracreg.memory(each, method=method) for each in (frame, data))
    assert_allclose([after.d, after.bse], [before.d, before.bse], **CLOSE)
    before, after = (
        fracreg.ols(*each).fit().memory(method=method)
        for each in ((FORMULA, frame), (formula, data))
    )
    assert_allclose([after.d, after.bse], [before.d, before.bse], **CLOSE)
