"""Our figures against those of R's fracdiff and of pyelw, which write.py stored."""

import pandas as pd
import pytest

import fracreg
from tests.peers.write import FIGURES, series

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

# Closed forms agree to rounding, and minima to the precision of the peer's search.
TOLERANCES = {"fracdiff": 1e-8, "gph": 1e-9, "lw": 1e-5, "elw": 1e-5, "2elw": 1e-5}


@pytest.fixture(scope="module")
def data():
    return series()


def ours(row, x):
    if row.method == "fracdiff":
        return fracreg.fracdiff(x - x.mean(), row.setting)[int(row.quantity) - 1]
    found = fracreg.memory(x, method=row.method, bandwidth=int(row.setting))
    return getattr(found, row.quantity)


@pytest.mark.parametrize("method", TOLERANCES)
def test_peers_agree(method, data):
    rows = pd.read_csv(FIGURES).query("method == @method")
    assert set(rows["series"]) == set(data)
    for row in rows.itertuples():
        found = ours(row, data[row.series])
        assert found == pytest.approx(row.value, abs=TOLERANCES[method]), row
