"""One regression in each of many series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

import fracreg
from fracreg import DataError, DataWarning, fit_each
from fracreg.batch import each_series

MONTHS = pd.period_range("2000-01", periods=130, freq="M", name="month")


@pytest.fixture(scope="module")
def wide():
    orders = {"a": 0.2, "<b>&": 0.85, "=c": 0.5}
    series = {n: fracreg.simulate.arfima(130, d, rng=7) for n, d in orders.items()}
    frame = pd.DataFrame(series, MONTHS)
    frame.iloc[:20, 0] = frame.iloc[50:53, 2] = np.nan
    return frame


@pytest.fixture(scope="module")
def table(wide):
    return fit_each("y ~ 1", wide, trend="ct")


def test_rows_equal_single_fits_on_their_own_spans(wide, table):
    for name, row in table.iterrows():
        res = fracreg.gls("y ~ 1", wide[name].dropna().to_frame("y"), trend="ct").fit()
        tests = res.fractional_tests(tests=["combined", "robust_lr"])
        own = [res.params["trend"], res.bse["trend"], res.pvalues["trend"]]
        own += [tests.memory.d, float(res.half_life()), res.nobs]
        keys = ["trend", "trend_se", "trend_pvalue", "d", "half_life", "nobs"]
        assert_allclose(row[keys].astype(float), own, rtol=1e-10)
        assert row["verdict"] == tests.verdict
    adjusted = multipletests(table["trend_pvalue"], method="fdr_bh")[1]
    assert_allclose(table["trend_qvalue"], adjusted)


def test_a_shuffled_long_table_gives_the_same_rows(wide, table):
    long = wide.reset_index().melt("month", var_name="cell", value_name="y")
    long = long.sample(frac=1, random_state=0)
    by_column = fit_each("y ~ 1", long, by="cell", trend="ct")
    by_index = fit_each("y ~ 1", long.set_index(["cell", "month"]), trend="ct")
    for found in (by_column, by_index):
        pd.testing.assert_frame_equal(found.loc[table.index], table, check_names=False)


def test_a_shared_regressor_and_the_callers_names_serve_every_column(wide):
    shocks = np.random.default_rng(0).normal(size=130)
    found = fit_each("y ~ shocks", wide, columns=["<b>&"], estimator="ols")
    slope = np.polyfit(shocks, wide["<b>&"], 1)[0]
    assert_allclose(found["shocks"], [slope])


def test_a_bad_series_gets_a_note_and_no_share_of_the_q_values(wide, table):
    frame = wide.assign(flat=1.0, empty=np.nan, text="abc")
    with pytest.warns(DataWarning, match="3 of 6 series could not be fitted"):
        found = fit_each("y ~ 1", frame, trend="ct")
    pd.testing.assert_frame_equal(found.iloc[:3], table)
    assert found["trend"].iloc[3:].isna().all()
    assert "constant" in found.loc["flat", "note"]


def test_a_checkpoint_resumes_and_refuses_other_data(
    wide, table, tmp_path, monkeypatch
):
    file = tmp_path / "run"
    fit_each("y ~ 1", wide, trend="ct", checkpoint=file)
    monkeypatch.delattr(each_series, "calibrated_row")
    again = fit_each("y ~ 1", wide, trend="ct", checkpoint=file)
    pd.testing.assert_frame_equal(again, table)
    for frame, trend in ((wide + 1, "ct"), (wide, "ctt")):
        with pytest.raises(ValueError, match="checkpoint"):
            fit_each("y ~ 1", frame, trend=trend, checkpoint=file)


def test_labels_stay_text_in_exports_and_plots(table):
    summary = table.fracreg.summary()
    assert "&lt;b&gt;&amp;" in summary.as_html()
    assert r"\&" in summary.as_latex()
    assert "'=c" in summary.as_csv()
    plt = pytest.importorskip("matplotlib.pyplot")
    axes = (figure := table.fracreg.plot_units()).axes[0]
    labels = [each.get_text() for each in axes.get_yticklabels()]
    assert labels == list(table.sort_values("trend").index)
    plt.close(figure)


@pytest.mark.parametrize(
    ("options", "error", "text"),
    [
        ({"columns": ["z"]}, DataError, "'z'"),
        ({"by": "a", "columns": ["a"]}, ValueError, "long table"),
        ({"trnd": "ct"}, TypeError, "trend"),
        ({"fdr": 5}, ValueError, "fdr"),
    ],
)
def test_bad_options_are_refused(wide, options, error, text):
    with pytest.raises(error, match=text):
        fit_each("y ~ 1", wide, **options)


def test_columns_with_two_levels_name_the_rows(wide, table):
    cells = pd.MultiIndex.from_tuples([(0, 5), (0, 10)], names=["lat", "lon"])
    found = fit_each("y ~ 1", wide.iloc[:, :2].set_axis(cells, axis=1), trend="ct")
    pd.testing.assert_series_equal(found["d"], table["d"].iloc[:2].set_axis(cells))
