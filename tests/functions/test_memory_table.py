"""Orders of memory of a table's columns, and estimates side by side."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg import DataError, compare, memory


@pytest.fixture(scope="module")
def oil():
    prices = np.log(fracreg.datasets.crude())
    prices.iloc[:100, 1] = np.nan
    return prices.assign(again=prices["WTI"] ** 2)


def test_each_cell_is_that_of_the_column_alone(oil):
    found = memory(oil, bandwidth=[0.6, 40], trend="ct")
    assert found.nobs.to_dict() == {"WTI": 393, "Brent": 293, "again": 393}
    for name, band in found.summary_frame().index:
        alone = memory(
            oil[name].dropna(), bandwidth=band if band < 1 else 40, trend="ct"
        )
        assert_allclose(found.d.loc[name, band], alone.d)
        assert_allclose(found.conf_int().loc[(name, band)], alone.conf_int())
        assert found.bandwidth.loc[name, band] == alone.bandwidth
        assert f"{alone.d:.3f} ({alone.bse:.3f})" in found.summary().as_text()


def test_averaged_intervals_stay_with_their_columns(oil):
    found = memory(oil.reset_index(), method="averaged").conf_int()
    assert_allclose(
        found.loc["Brent"], memory(oil["Brent"], method="averaged").conf_int()
    )


def test_a_short_column_is_named(oil):
    with pytest.raises(DataError, match=r"'short'.*Too few rows"):
        memory(oil.assign(short=oil["WTI"].iloc[:10]))


def test_compare_takes_estimates_by_name(oil):
    single = compare(
        {"Whittle": memory(oil["WTI"]), "GPH": memory(oil["WTI"], method="gph")}
    )
    assert single.summary_frame().loc[("fit", "d"), "Whittle"] == memory(oil["WTI"]).d
    frame = compare({"all": memory(oil)}).summary_frame()
    assert frame.loc[("Brent", "coef"), "all"] == memory(oil).d["Brent"]
