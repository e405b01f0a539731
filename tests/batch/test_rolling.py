from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import fracreg
from fracreg import DataError, DataWarning, rolling

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
QUICK = {"window": 100, "step": 100, "reps": 19}


@pytest.fixture
def dated(prices):
    return prices.set_axis(pd.date_range("2000-01-01", periods=300, name="day"))


@pytest.mark.parametrize("estimator", ["ols", "gls"])
def test_a_row_is_the_fit_of_its_window(dated, estimator):
    def half(x):
        return x / 2

    formula = "a ~ half(b)"
    table = rolling(formula, dated, estimator=estimator, trend="ct", rng=4, **QUICK)
    assert table.index.equals(dated.index[99::100])
    fit = getattr(fracreg, estimator)(formula, dated[100:200], trend="ct").fit()
    tests, row = fit.fractional_tests(reps=19, rng=4), table.iloc[1]
    assert list(table)[:7] == [*fit.params.index, "d", "pvalue", "verdict", "note"]
    bands = [
        *fit.conf_int().to_numpy().ravel(),
        *fit.memory(method="averaged").conf_int(),
    ]
    assert_allclose(row.iloc[7:].astype(float), [*bands, float(fit.half_life())])
    assert list(table)[-4:] == ["trend_upper", "d_lower", "d_upper", "half_life"]
    assert_allclose(row[fit.params.index].astype(float), fit.params)
    assert_allclose(row["d"], fit.memory(method="averaged").d)
    assert (row["pvalue"], row["verdict"]) == (tests["combined"].pvalue, tests.verdict)


def test_assumptions_reach_each_window_and_the_checkpoint(dated, tmp_path):
    options = {"kind": "stationary", "max_root": 0.3}
    run = partial(rolling, "c ~ d", dated[:100], estimator="gls", **QUICK)
    row = run(checkpoint=tmp_path / "run", **options).iloc[0]
    fit = fracreg.gls("c ~ d", dated[:100], **options).fit()
    assert_allclose(row["Q('d')"], fit.params["d"])
    assert_allclose(row["d"], fit.memory(method="averaged").d)
    assert abs(row["d"] - run()["d"].item()) > 0.01
    with pytest.raises(ValueError, match="differs in kind, max_root"):
        run(checkpoint=tmp_path / "run")


def test_rows_are_put_in_time_order(dated):
    shuffled = dated.reset_index().sample(frac=1, random_state=0)
    assert_frame_equal(
        rolling("a ~ b", shuffled, time="day", **QUICK),
        rolling("a ~ b", dated, **QUICK),
        check_freq=False,
        check_names=False,
    )


@pytest.mark.parametrize(
    ("rows", "value", "words"),
    [
        (150, np.nan, "2000-05-30"),
        (150, np.inf, "infinite"),
        (slice(100, 200), 1, "'b'"),
    ],
)
def test_a_bad_window_gets_a_note(dated, rows, value, words):
    clean = rolling("a ~ b", dated, **QUICK)
    dated.iloc[rows, 1] = value
    before = dated.copy()
    with pytest.warns(DataWarning, match="1 of 3 windows"):
        table = rolling("a ~ b", dated[::-1], **QUICK)
    assert words in table["note"].iloc[1]
    assert table.drop(columns="note").iloc[1].isna().all()
    assert_frame_equal(table.iloc[::2], clean.iloc[::2], check_freq=False)
    assert_frame_equal(dated, before)


def test_a_hole_can_keep_its_place(dated):
    dated.iloc[150, 1] = np.nan
    table = rolling("a ~ b", dated[:200], estimator="gls", missing="keep", **QUICK)
    fit = fracreg.gls("a ~ b", dated[100:200], missing="keep").fit()
    assert_allclose(table[["b_lower", "b_upper"]].iloc[1], fit.conf_int().loc["b"])


def test_a_break_outside_the_window_is_left_out(dated):
    table = rolling("a ~ b", dated, level_shift="2000-05-30", **QUICK)
    assert table["level_shift"].notna().tolist() == [False, True, False]
    assert table["pvalue"].notna().all()


def test_a_regressor_named_like_a_column_and_the_plot(dated):
    table = rolling("a ~ d", dated, **QUICK)
    assert type(table) is pd.DataFrame
    assert list(table)[1:3] == ["Q('d')", "d"]
    pytest.importorskip("matplotlib")
    axes = table[1:].fracreg.plot_rolling().axes
    assert [len(ax.collections) for ax in axes] == [1, 1, 1, 0, 0, 0]
    assert np.isin(
        table["d_upper"][1:], axes[2].collections[0].get_paths()[0].vertices
    ).all()


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"formula": "a ~ bb"}, DataError, "'bb'"),
        ({"window": 301}, DataError, "there are 300"),
        ({"window": 10}, ValueError, "window"),
        ({"step": 0}, ValueError, "step"),
        ({"alpha": 5}, ValueError, "alpha"),
        ({"tend": "c"}, TypeError, r"^rolling.*tend.*mean 'trend'"),
    ],
)
def test_refusals(dated, change, error, words):
    with pytest.raises(error, match=words):
        rolling(**{"formula": "a ~ b", "data": dated} | QUICK | change)
