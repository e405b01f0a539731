import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import fracreg
from fracreg import DataError

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

TERMS = {"trend": "ctt", "level_shift": "2005-01", "trend_break": "2007-01"}


def line(res, rows, frame):
    """The fitted line at these row numbers, counted from one."""
    x = frame[["x1", "x2"]].to_numpy()
    terms = [rows**0, *x.T, rows, rows**2, rows > 60, np.maximum(rows - 84, 0)]
    return np.asarray(res.params) @ terms


def test_the_sample_by_default(estimator, frame):
    res = estimator("y ~ x1 + x2", frame, **TERMS).fit()
    pd.testing.assert_series_equal(res.predict(), res.fittedvalues)
    pd.testing.assert_series_equal(res.predict(frame), res.fittedvalues)
    assert_allclose(res.predict(res.model.exog, transform=False), res.fittedvalues)


@pytest.mark.parametrize(
    "dated",
    [
        lambda f: f,
        lambda f: f.to_period("M"),
        lambda f: f.assign(when=f.index.strftime("%d.%m.%Y")).reset_index(drop=True),
        lambda f: f.set_axis(f.index.strftime("%m/%d/%Y")),
    ],
)
def test_terms_follow_the_new_rows_dates(frame, dated):
    data = dated(frame)
    res = fracreg.gls("y ~ x1 + x2", data[:150], **TERMS).fit()
    for rows in ([190, 20, 160], [171], [171, 172, 173]):
        new = data.iloc[rows].drop(columns="y")
        found = res.predict(new)
        assert found.index.equals(new.index)
        assert_allclose(found, line(res, np.array(rows) + 1, new))


def test_without_dates_they_go_on_from_the_end(frame):
    res = fracreg.ols("y ~ x1 + x2", frame[:150], **TERMS).fit()
    new = frame[180:].reset_index(drop=True)
    expected = line(res, np.arange(151, 171), new)
    assert_allclose(res.predict(new), expected)
    assert_allclose(res.predict(new.to_dict("list")), expected)
    assert_allclose(res.predict(new.to_dict("records")), expected)
    assert_allclose(res.predict(new.iloc[0].to_dict()), expected[:1])
    assert_allclose(res.predict(new.iloc[0]), expected[:1])


def test_a_trend_alone_needs_only_dates(frame):
    res = fracreg.ols("y ~ 1", frame[:150], trend="ct").fit()
    assert_allclose(res.predict(frame.index[[160]]), res.params @ [1, 161])


def test_two_values_of_x_are_not_taken_for_one_row_of_a_formula(frame):
    res = fracreg.ols("y ~ x1", frame).fit()
    with pytest.raises(DataError, match="transform=False"):
        res.predict([5, 6])
    assert_allclose(res.predict([1, 6], transform=False), res.predict({"x1": 6}))


def test_arrays_give_arrays(frame):
    y, x = frame.y.to_numpy(), frame[["x1", "x2"]].to_numpy()
    assert len(fracreg.FracOLS(y, x).fit().params) == 2
    res = fracreg.FracOLS(y, x, trend="ct").fit()
    for found in (
        res.params,
        res.conf_int(),
        res.cov_params(),
        res.resid,
        res.predict(),
    ):
        assert type(found) is np.ndarray
    assert_allclose(res.predict([[5, 6]]), res.params @ [1, 5, 6, 201])


def test_transforms_are_those_of_statsmodels(frame):
    def double(v):
        return 2 * v

    formula = "y ~ center(x1) + double(x2) + C(q)"
    frame["q"] = frame.index.quarter
    new = frame[150:].assign(x1=lambda f: f.x1.mask(f.q == 2))
    res, peer = (
        fracreg.ols(formula, frame[:150]).fit(),
        smf.ols(formula, frame[:150]).fit(),
    )
    assert_allclose(res.predict(new), peer.predict(new))
    assert res.predict(new[:0]).empty
    with pytest.raises(DataError, match="no column 'x2'"):
        res.predict(new.drop(columns="x2"))
    with pytest.raises(DataError, match="category '5"):
        res.predict(new.assign(q=5))
