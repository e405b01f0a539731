"""The search for a break, by its definition, and its options."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.coefficients.breaks import KINDS, BreakSearch, break_columns
from fracreg.kernels.filters import difference_weights, fracdiff
from fracreg.kernels.linear import polynomial_terms

NOISE = np.random.default_rng(0).standard_normal(200)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_over_dates_equals_a_regression_at_each(kind):
    nobs, d = 80, 0.4
    y, x = NOISE[:nobs], polynomial_terms(nobs, 2)

    def ssr(*rows):
        return np.linalg.lstsq(fracdiff(np.vstack(rows), d).T, y, rcond=None)[1][0]

    slow = [1 - ssr(x, break_columns(kind, t, nobs)) / ssr(x) for t in range(12, 69)]
    search = BreakSearch(x, difference_weights(d, nobs), kind, 0.15)
    assert_allclose(search.shares(y), slow, atol=1e-10)


def test_a_shift_and_a_bend_at_one_date():
    y = NOISE + [5, 0.1] @ break_columns("both", 120, 200)
    test = fracreg.FracOLS(y, trend="ct").fit().break_test(kind="both", reps=99)
    assert (test.date, test.pvalue) == (120, 0.01)
    assert test.null == "no level shift and trend break"


def test_trim_sets_the_dates_that_are_tried():
    res = fracreg.FracOLS(NOISE + 6 * (np.arange(200) >= 16), trend="c").fit()
    assert res.break_test(reps=19).date >= 30
    wide = res.break_test(trim=0.05, reps=19)
    assert wide.date == 16
    assert "middle 90%" in wide.alternative
    with pytest.raises(ValueError, match=r"trim must be .* from 0\.05 to 0\.45"):
        res.break_test(trim=0.5)
