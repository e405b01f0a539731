"""`memory` and `fracdiff` on series and tables."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.simulate import arfima

MONTHS = pd.date_range("2000-01-01", periods=200, freq="MS")
TABLE = pd.DataFrame({"a": arfima(200, 0.2), "b": arfima(200, 1, rng=1)}, MONTHS)
WHITTLE = ["lw", "elw", "2elw", "felw"]


@pytest.mark.parametrize("method", ["gph", *WHITTLE, "ml", "m"])
def test_a_table_gets_one_estimate_a_column(method):
    found = fracreg.memory(TABLE, method=method)
    alone = {name: fracreg.memory(TABLE[name], method=method) for name in TABLE}
    assert list(found.d.index) == list(found.conf_int().index) == ["a", "b"]
    assert_allclose(found.d, [each.d for each in alone.values()], atol=1e-6)
    assert_allclose(found.conf_int(0.1).loc["b"], alone["b"].conf_int(0.1), atol=1e-5)
    assert_allclose(fracreg.memory(TABLE.to_numpy(), method=method).d, found.d)


def test_a_bandwidth_is_a_count_or_an_exponent():
    assert fracreg.memory(TABLE.a).bandwidth == int(200**0.65)
    assert (
        fracreg.memory(TABLE.a, bandwidth=0.5).d
        == fracreg.memory(TABLE.a, bandwidth=14).d
    )
    for method in ("gph", *WHITTLE):
        assert np.isfinite(fracreg.memory(TABLE.a, method=method, bandwidth=100).bse)


@pytest.mark.parametrize("method", WHITTLE)
def test_white_noise_about_a_level_has_no_memory(method):
    noise = 5 + np.random.default_rng(0).standard_normal((200, 50))
    d = fracreg.memory(noise, method=method).d
    assert abs(d.mean()) < 0.06
    assert d.max() < 0.4


def test_an_estimate_on_a_bound_is_flagged():
    steep = TABLE.assign(b=TABLE.b.cumsum().cumsum())
    found = fracreg.memory(steep)
    assert found.d["b"] == pytest.approx(2.2, abs=1e-4)
    assert [note[:3] for note in found.notes if "bound" in note] == ["b: "]


def test_nothing_is_detrended():
    trending = TABLE.a + 0.1 * np.arange(200)
    assert fracreg.memory(trending).d > fracreg.memory(TABLE.a).conf_int()[1]
    plain, tilted = (fracreg.FracOLS(y, trend="ct").fit() for y in (TABLE.a, trending))
    assert_allclose(tilted.memory().d, plain.memory().d, atol=1e-6)


def test_a_short_series_warns():
    with pytest.warns(fracreg.ValidityWarning, match="only 40 rows") as caught:
        found = fracreg.memory(TABLE.a[:40])
    assert str(caught[0].message) in found.notes


def test_fracdiff_keeps_labels():
    expected = TABLE.diff().fillna(TABLE)
    pd.testing.assert_frame_equal(fracreg.fracdiff(TABLE, 1), expected)
    pd.testing.assert_series_equal(
        fracreg.fracdiff(TABLE.a[::-1], 1), expected.a, check_freq=False
    )


def test_fracdiff_says_when_an_array_comes_back_shorter():
    with pytest.warns(fracreg.DataWarning, match="2 of the 3 rows"):
        assert fracreg.fracdiff([np.nan, 1, 3], 1).tolist() == [1, 2]
