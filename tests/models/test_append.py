"""New rows without a new fit; sums, the original scale, paths and the spread."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import linalg, stats
from statsmodels.tsa.api import ARIMA

import fracreg
from fracreg import DataError, simulate
from fracreg.dynamics.arfima.process import Process

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
FAMILIES = {
    "gls": lambda rows: fracreg.gls("y ~ x", rows, trend="ct"),
    "lags": lambda rows: fracreg.gls("y ~ y.shift(1) + x.shift(1)", rows),
    "arfima": lambda rows: fracreg.arfima("y.diff() ~ x.diff()", rows, order=(0, 0)),
    "fcvar": lambda rows: fracreg.fcvar(rows, rank=1, lags=0),
}


@pytest.fixture
def data():
    x, dates = (
        simulate.arfima(130, 1.0, rng=1),
        pd.date_range("2000", periods=130, freq="MS"),
    )
    return pd.DataFrame({"y": 50 + x + simulate.arfima(130, 0.3), "x": x}, dates)


def exact(formula, rows):
    return fracreg.arfima(formula, rows, order=(0, 0), d=0.3).fit()


@pytest.mark.parametrize("family", FAMILIES)
def test_rows_come_singly_or_together_and_are_saved(family, data):
    def ahead(res, at):
        return res.get_forecast(
            3, None if family == "fcvar" else data[at : at + 3]
        ).summary_frame()

    res = FAMILIES[family](data[:120]).fit()
    before, later = ahead(res, 120), res.append(data[120:121]).append(data[121:125])
    after = ahead(later, 125)
    assert after.index.equals(data.index[125:128])
    assert_frame_equal(ahead(res.append(data[120:125][::-1]), 125), after)
    assert_frame_equal(ahead(res, 120), before)
    assert later.params.equals(res.params)
    assert ["5 later row" in str(each.summary()) for each in (res, later)] == [
        False,
        True,
    ]
    later.save(file := io.BytesIO())
    assert_frame_equal(ahead(fracreg.load(io.BytesIO(file.getvalue())), 125), after)
    again = later.append(data[125:], refit=True)
    assert_allclose(again.params, FAMILIES[family](data).fit().params, atol=1e-9)
    assert_allclose(later.spread()[-5:], res.spread(data[120:125]))


def test_append_and_sums_equal_the_dense_filter_of_the_whole_sample(data):
    res = exact("y ~ x", data[:100]).append(data[100:124])
    line = (res.params["Intercept"] + res.params["x"] * data["x"]).to_numpy()
    cov = res.params["sigma2"] * linalg.toeplitz(Process(0.3).autocovariances(130))
    gain = np.linalg.solve(cov[:124, :124], cov[:124, 124:]).T
    mean = line[124:] + gain @ (data["y"] - line)[:124]
    rest = cov[124:, 124:] - gain @ cov[:124, 124:]
    for summed, sums in (False, np.eye(6)), (True, np.tri(6)):
        found = res.get_forecast(6, data[124:], known_params=True, cumulative=summed)
        assert_allclose(found.predicted_mean, sums @ mean)
        assert_allclose(found.var_pred_mean, np.diag(sums @ rest @ sums.T))


def test_at_d_0_append_is_that_of_statsmodels(data):
    y = data["y"] - data["x"]
    res = fracreg.FracARFIMA(y[:100], order=(1, 1), d=0).fit()
    peer = ARIMA(y[:100], order=(1, 0, 1)).filter(
        res.params.drop("d", errors="ignore").to_numpy()
    )
    ours = res.append(y[100:]).get_forecast(5, known_params=True).summary_frame()
    assert_allclose(ours, peer.append(y[100:]).get_forecast(5).summary_frame(), 1e-6)


def test_bare_arrays_take_y_and_then_the_regressors(data):
    y, x = (values := data.to_numpy()).T
    res = fracreg.FracARFIMA(y[:120], x[:120], trend="c", order=(0, 0), d=0.3).fit()
    named = exact("y ~ x", data[:120]).append(data[120:128]).forecast(2, data[128:])
    assert_allclose(res.append(values[120:128]).forecast(2, x[128:]), named)


@pytest.mark.parametrize(("left", "base"), [("np.log(y)", np.e), ("np.log10(y)", 10)])
def test_the_original_scale_is_log_normal(data, left, base):
    res = exact(f"{left} ~ 1", data)
    logs, levels = res.get_forecast(4), res.get_forecast(4, original_scale=True)
    law = stats.lognorm(np.log(base) * logs.se_mean, scale=base**logs.predicted_mean)
    assert_allclose(
        levels.summary_frame().T, [law.mean(), law.std(), *law.interval(0.95)]
    )
    paths = levels.simulate(20_000, rng=3)
    assert paths.index.equals(levels.row_labels)
    assert_allclose((paths.mean(axis=1) - law.mean()) / law.std(), 0, atol=0.03)
    sums = res.get_forecast(4, original_scale=True, cumulative=True)
    assert_allclose(sums.predicted_mean, law.mean().cumsum())
    assert_allclose(sums.simulate(20_000, rng=3), paths.cumsum())
    with pytest.raises(ValueError, match="left side is a logarithm"):
        exact("y ~ 1", data).get_forecast(original_scale=True)


def test_the_spread_is_centred_and_scaled_on_the_sample_alone(data):
    res = fracreg.gls("y ~ x", data[:120]).fit()
    gaps = data["y"] - res.params["x"] * data["x"]
    z = (gaps - gaps[:120].mean()) / gaps[:120].std()
    assert_allclose(res.spread(standardize=True), z[:120])
    assert_allclose(res.spread(data[120:], standardize=True), z[120:])
    assert res.spread(data[120:]).index.equals(data.index[120:])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (lambda d: d[121:], "falls on 2010-01-01.*dated 2010-02-01"),
        (lambda d: d[119:], "falls on 2010-01-01.*dated 2009-12-01"),
        (lambda d: d[:0], "no new rows"),
        (lambda d: d[120:][["y"]], "'x'"),
        (lambda d: d[120:][["x"]], "'y'"),
        (
            lambda d: d[120:].assign(y=np.nan),
            "'y' is missing in the new row at 2010-01",
        ),
        (lambda d: d[120:].assign(x=np.inf), "'x'"),
    ],
)
def test_bad_rows_are_refused(data, rows, words):
    with pytest.raises(DataError, match=words):
        exact("y ~ x", data[:120]).append(rows(data))


def test_a_left_side_that_reads_other_rows_is_refused(data):
    with pytest.raises(DataError, match="depends on other rows"):
        exact("I(y - y.mean()) ~ 1", data[:120]).append(data[120:121])
