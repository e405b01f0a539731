"""The options that Christensen, Kruse and Sibbertsen (2013) describe."""

import numpy as np
import pytest
from scipy import stats

import fracreg
from fracreg.simulate import arfima, cointegrated

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

LAWS = {
    "t6": stats.t(6, scale=1.5**-0.5),
    "chi2_5": stats.chi2(5, loc=-5 / 10**0.5, scale=10**-0.5),
}


@pytest.mark.parametrize("shocks", LAWS)
def test_shocks_follow_their_law(shocks):
    assert LAWS[shocks].stats() == pytest.approx((0, 1))
    frame = cointegrated(20_000, 0, shocks=shocks, rng=1)
    series = fracreg.fracdiff(arfima(20_000, 0.4, sigma=2, shocks=shocks), 0.4) / 2
    for e in (series, frame.y - frame.x, np.diff(frame.x)):
        assert stats.kstest(e, LAWS[shocks].cdf).pvalue > 5e-4
        assert stats.kstest(e, "norm").pvalue < 5e-4


def test_shocks_that_are_refused():
    with pytest.raises(ValueError, match="'t6'"):
        arfima(50, 0.2, shocks="cauchy")
    with pytest.raises(ValueError, match="normal shocks"):
        arfima(50, 0.2, shocks="t6", stationary=True)
