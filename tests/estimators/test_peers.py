"""Estimates of d against other programs and against known values."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import fracreg
from fracreg.estimators.beran import beran, beran_error

METHODS = {"gph": "gph", "local_whittle": "lw", "elw": "elw", "two_step_elw": "2elw"}


def ours(row, data):
    """Our figure for a row of reference values; None under another convention."""
    given = dict(pair.split("=", 1) for pair in row.settings.split(";"))
    if given.get("mean") == "init":
        return None
    if "~" in row.series:
        x = fracreg.ols(row.series, data).fit().resid.to_numpy()
    else:
        x = data[row.series].to_numpy()
    if row.method == "frac_diff":
        filtered = fracreg.fracdiff(
            x - x.mean() * (given["demean"] == "true"), float(given["d"])
        )
        return filtered[int(row.quantity.removeprefix("value_at_")) - 1]
    options = {"method": METHODS[row.method], "bandwidth": int(given["m"])}
    if given.get("trend_order") == "1":
        return fracreg.FracOLS(x, trend="ct").fit().memory(**options).d
    found = fracreg.memory(x, **options)
    return found.d if row.quantity == "d" else found.bse


@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
@pytest.mark.parametrize("method", [*METHODS, "frac_diff"])
def test_reference_values(shared_data, method):
    table = shared_data("reference_values").query("method == @method")
    table = table[table.note.str.startswith("ok")]
    table = table.assign(tol=table.note.str.extract(r"tol=([\d.e-]+)")[0].astype(float))
    checked = 0
    for name, rows in table.groupby("dataset"):
        data = shared_data(name)
        for row in rows.itertuples():
            if (value := ours(row, data)) is not None:
                assert abs(value - row.value) <= row.tol, row
                checked += 1
    assert checked >= 24


@pytest.mark.parametrize("d", [-0.3, 0, 0.4, 0.8, 1.3])
def test_pyelw_agrees(d):
    pyelw = pytest.importorskip("pyelw")
    x = 5 + fracreg.simulate.arfima(400, d, rng=1)
    peers = {
        "lw": pyelw.LW(bounds=(-1, 2.2)),
        "elw": pyelw.ELW(bounds=(-1, 2.2), mean_est="mean"),
        "2elw": pyelw.TwoStepELW(),
    }
    for method, peer in peers.items():
        found = fracreg.memory(x, method=method, bandwidth=49)
        assert_allclose(found.d, peer.fit(x, m=49).d_hat_, atol=1e-5, err_msg=method)


def test_berans_estimates_on_the_nile():
    flow = sm.datasets.nile.load_pandas().data["volume"].to_numpy()
    clean = flow - flow.mean()
    spiked = clean + 3000 * np.isin(np.arange(100), [0, 49, 50])
    for u, robust, d, statistic in (
        (clean, False, 0.38397, 4.92457),
        (clean, True, 0.37939, 4.40581),
        (spiked, False, 0.23133, 2.96690),
    ):
        found = beran(u, robust=robust)
        ratio = found / beran_error(100, robust=robust)
        assert_allclose([found, ratio], [d, statistic], atol=1e-5)
    assert abs(beran(spiked, robust=True) - 0.37939) < 0.2
    assert_allclose(fracreg.memory(flow, method="ml").d, 0.38397, atol=1e-5)
    assert abs(fracreg.memory(spiked + 919, method="m").d - 0.37939) < 0.2
