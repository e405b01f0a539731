import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import fracreg
from benchmarks.market import market
from fracreg import DataError, DataWarning, ValidityWarning, screen
from fracreg.batch import pair_tasks, screening
from fracreg.batch.pair_tasks import Market
from fracreg.cointegration.pairs import PairTest

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def test_the_table(prices):
    before = prices.copy()
    table = screen(prices)
    assert " ".join(table) == "y x slope d pvalue qvalue cointegrated note half_life"
    assert len(table) == 15
    assert (table["y"] < table["x"]).all()
    assert table["cointegrated"][0]
    assert (table["cointegrated"] == (table["qvalue"] <= 0.05)).all()
    assert_frame_equal(prices, before)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_a_pair_is_its_regression_on_the_common_span(prices, trend):
    prices.loc[:39, "c"] = prices.loc[280:, "d"] = np.nan
    table = screen(prices, pairs=[("d", "c"), ("e", "f")], trend=trend)
    for row in table.itertuples():
        fit = fracreg.ols(f"{row.y} ~ {row.x}", prices, trend=trend).fit()
        assert_allclose(row.slope, fit.params[row.x])
        assert_allclose(row.d, fit.memory().d, atol=1e-4)
        assert_allclose(
            row.pvalue, fit.fractional_tests(tests="combined")["combined"].pvalue
        )
    assert "240 rows, 40 to 279" in table["note"][0]
    cut = screen(prices[40:280], pairs=[("d", "c"), ("e", "f")], trend=trend)
    assert cut["pvalue"][0] == table["pvalue"][0]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p: 7.0, "constant"),
        (lambda p: np.nan, "0 values"),
        (lambda p: "text", "'bad'"),
        (lambda p: p["e"].mask(p.index == 9, np.inf), "infinite"),
        (lambda p: p["e"].mask(p.index == 9), "inside the sample"),
        (lambda p: p["e"].where(p.index < 20), "20 values"),
        (lambda p: np.arange(300.0), "a trend"),
        (lambda p: np.random.default_rng(0).random(300), "does not look I(1)"),
    ],
)
def test_a_bad_column_gets_a_note_and_leaves_the_rest(prices, spoil, words):
    with pytest.warns(DataWarning, match="2 of 3 pairs could not be tested"):
        table = screen(prices[["c", "d"]].assign(bad=spoil(prices)))
    assert all(words in note for note in table["note"][1:])
    assert table[["pvalue", "qvalue"]][1:].isna().all(axis=None)
    assert_frame_equal(table[:1], screen(prices[["c", "d"]]))


def test_bad_pairs(prices):
    early = prices.index < 150
    prices = prices.assign(
        twin=2 * prices["c"] + 1, old=prices["d"][early], new=prices["e"][~early]
    ).assign(still=prices["f"].where(early, 1.0))
    pairs = [("c", "twin"), ("old", "new"), ("new", "still"), ("c", "c")]
    with pytest.warns(DataWarning, match="4 of 4"):
        notes = screen(prices, pairs=pairs)["note"]
    for note, words in zip(
        notes, ["exact", "overlap", "constant", "exact"], strict=True
    ):
        assert words in note


def test_a_stated_root_gives_the_p_value_of_that_fit(prices):
    pair = prices[["a", "b"]]
    tests = fracreg.ols("a ~ b", pair, max_root=0.6).fit().fractional_tests
    pvalue = screen(pair, max_root=0.6)["pvalue"].item()
    assert_allclose(pvalue, tests(tests="combined")["combined"].pvalue)
    assert pvalue < screen(pair)["pvalue"].item()


def test_a_hole_can_be_closed_up(prices):
    prices.loc[9, "c"] = np.nan
    table = screen(prices[["c", "d"]], missing="drop")
    assert "dropped" in table["note"][0]
    assert table["pvalue"][0] == screen(prices[["c", "d"]].dropna())["pvalue"][0]


def test_a_column_of_another_order_gets_a_warning(prices):
    twice = prices["c"].cumsum()
    with pytest.warns(ValidityWarning, match="discoveries in doubt"):
        table = screen(pd.DataFrame({"y": twice + prices["a"].diff(), "x": twice})[1:])
    assert "'x' does not look I(1)" in table["note"][0]


@pytest.mark.filterwarnings("ignore::fracreg.DataWarning")
@pytest.mark.parametrize("test", ["combined", "pp"])
@pytest.mark.parametrize("root", [0.5, 0.8, 0.9])
def test_a_stablecoin_is_cointegrated_with_nothing(root, test):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(rng.standard_normal((500, 2)).cumsum(axis=0))
        frame["peg"] = fracreg.simulate.arfima(500, 0, ar=root, rng=rng)
        table = screen(frame, pairs=[("peg", 0), ("peg", 1)], test=test)
        assert not table["cointegrated"].any()


def test_a_noisy_copy_of_a_walk_is_found():
    rng = np.random.default_rng(0)
    x = rng.standard_normal(1000).cumsum()
    frame = pd.DataFrame({"y": x + 5 * rng.standard_normal(1000), "x": x})
    assert screen(frame)["cointegrated"].item()


def test_the_cap_is_reported(prices):
    with pytest.warns(ValidityWarning, match="max_reps=99 is too few"):
        table = screen(prices[["a", "b"]], test="pp", fdr=0.005, max_reps=99)
    assert table["pvalue"][0] == 0.01
    assert "max_reps=99" in table["note"][0]
    assert not table["cointegrated"][0]


def test_planted_pairs_are_found_and_the_rest_ranked(monkeypatch):
    frame = market(np.random.default_rng(0), series=11, nobs=500, planted=2, d=0)
    table = screen(frame)
    found = table.query("cointegrated")
    assert {(0, 1), (2, 3)} <= set(zip(found["y"], found["x"], strict=True))
    aside = table["note"].str.contains("Set aside")
    assert aside.mean() > 0.5
    assert (table["pvalue"][aside] > 0.05).all()
    assert table["pvalue"][aside].is_unique
    monkeypatch.setattr(screening, "worth_drawing", lambda rough, _: rough <= 1)
    full = screen(frame)
    assert full["cointegrated"][found.index].all()
    assert full["pvalue"][~aside].equals(table["pvalue"][~aside])


class Uniform:
    """A bootstrap whose draws are uniform, so that the true p-value is known."""

    series, basis = 1, np.ones((1, 1))

    def draw(self, size, rng):
        return rng.random(size)


def test_the_draws_control_the_false_discovery_rate(monkeypatch, assert_rate):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.standard_normal((100, 4)).cumsum(axis=0))
    monkeypatch.setattr(screening, "first_stage", lambda *_: (4, 2))
    monkeypatch.setattr(screening, "vet_columns", lambda *_: ({}, {}))
    monkeypatch.setattr(screening._Screen, "first_pass", keep_all)
    monkeypatch.setattr(Market, "_bootstrap", lambda s, *pair: uniform(s, pair))
    monkeypatch.setattr(pair_tasks, "reverts_alone", lambda _: False)
    tables = [screen(frame, test="pp", fdr=0.2, rng=seed) for seed in range(600)]
    assert_rate([table["cointegrated"].any() for table in tables], equal=0.2)
    pvalues = np.concatenate([table["pvalue"] for table in tables])
    assert_rate(pvalues <= 1 / 30, equal=1 / 30)


def keep_all(work, _, rows):
    work.pvalue[rows] = 1
    return rows


def uniform(market, pair):
    return PairTest(Uniform(), np.random.default_rng([market.root, *pair]).random())


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"pairs": [("a", "B")]}, DataError, "Did you mean 'b'"),
        ({"pairs": ("a", "b")}, TypeError, "list of"),
        ({"pairs": []}, ValueError, "empty"),
        ({"pairs": [("a", "b")] * 2}, ValueError, "twice"),
        ({"fdr": 5}, ValueError, "fdr"),
        ({"max_root": 2}, ValueError, "max_root"),
        ({"fdr": 0}, ValueError, "fdr"),
        ({"test": "beran_m"}, ValueError, "test must be one of"),
    ],
)
def test_refusals(prices, options, error, words):
    with pytest.raises(error, match=words):
        screen(prices, **options)


def test_one_series_is_refused(prices):
    with pytest.raises(DataError, match="0 pairs"):
        screen(prices[["a"]])
