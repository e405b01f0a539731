"""Breaks at unknown dates: definitions, peers, real data, rates and refusals."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special

import fracreg
from fracreg.coefficients.bai_perron import partitions, squares_and_bic
from fracreg.coefficients.break_search import Draws, Scan, Search
from fracreg.simulate import arfima

T = np.arange(200)
NOISE = np.random.default_rng(0).standard_normal(200)
BUMP = NOISE + 4 * ((T >= 60) & (T < 130))


def level(y, **options):
    return fracreg.FracGLS(y, **{"trend": "c", **options}).fit()


@pytest.mark.parametrize("width", [1, 3])
def test_a_scan_equals_the_normal_marginal_likelihood(width):
    rng, nobs, dates = np.random.default_rng(1), 30, np.array([5, 12, 20])
    terms, spectra = rng.normal(size=(3 + 3 * width, nobs)), rng.normal(size=(2, nobs))
    draws = Draws(np.zeros(2), spectra, np.zeros(2))
    scan = Scan(terms, 2, dates, 3, np.ones(nobs), draws)
    y, x, z = terms[0], terms[1:3], terms[3:].reshape(3, width, nobs)

    def slow(spectrum, used):
        cov = np.diag(np.exp(spectrum)) + sum(z[i].T @ z[i] for i in used)
        q = np.linalg.inv(cov)
        squares = y @ q @ y - y @ q @ x.T @ np.linalg.solve(x @ q @ x.T, x @ q @ y)
        volume = np.linalg.slogdet(cov)[1] + np.linalg.slogdet(x @ q @ x.T)[1]
        return -(volume + (nobs - 2) * np.log(squares)) / 2

    expected = [[slow(s, (1, i)) for i in (0, 2)] for s in spectra]
    assert_allclose(scan.by_member((12,))[:, [0, 2]], expected)
    assert_allclose(scan.weigh((5, 12)), np.array(expected)[:, 0])


@pytest.mark.filterwarnings("ignore:The sample has only")
def test_the_odds_are_near_the_sum_over_every_pair_of_dates():
    y = NOISE[:60] + 2.5 * ((T[:60] >= 20) & (T[:60] < 40))
    found = Search(level(y).model._averaged, "level", 2, 9).found
    pairs = [p for p in combinations(range(9, 52), 2) if p[1] - p[0] >= 9]
    total = special.logsumexp([found.scan.weigh(p) for p in pairs]) - np.log(len(pairs))
    assert found.logs[2] == pytest.approx(total + np.log(1 / 3), abs=0.5)


def test_partitions_equal_a_loop_over_all():
    y, z = BUMP[40:80], np.array([np.ones(40), NOISE[:40]])
    pairs = [p for p in combinations(range(6, 35), 2) if p[1] - p[0] >= 6]
    best = min(pairs, key=lambda pair: squares_and_bic(y, z, pair))
    assert partitions(y, z, 2, 6)[2] == best


def test_published_equals_strucchange(shared_data):
    known = shared_data("reference_answers").set_index(["method", "quantity"])["value"]
    rate = level(shared_data("real_interest")["rate"])
    found = rate.breaks(method="published", trim=0.15)
    peer = known.sort_index()["Bai-Perron mean, h=15"]
    assert found.number == int(peer["breaks_by_BIC"])
    for m, row in found.by_number.iterrows():
        assert row["ssr"] == pytest.approx(float(peer[f"rss_m{m}"]), abs=0.051)
        dates = peer.get(f"rows_m{m}", "24|47|79" * (m == 3))
        assert "|".join(map(str, row["dates"])) == dates
    nile = fracreg.gls("flow ~ 1", shared_data("nile_flow"), time="year").fit()
    found = nile.breaks(method="published", trim=0.15)
    assert (found.conf_int() - 1).to_numpy().tolist() == [[1898, 1895, 1902]]
    assert_allclose(found.by_number["ssr"][:2], [2835157, 1597457], atol=0.5)


def test_real_series(shared_data):
    nile = fracreg.gls("flow ~ 1", shared_data("nile_flow"), time="year").fit().breaks()
    assert nile.dates == [1899]
    assert nile.d < nile.d_without
    rate = fracreg.gls("rate ~ 1", shared_data("real_interest"), time="quarter").fit()
    assert [date.year for date in rate.breaks().dates] == [1972, 1980]
    climate = shared_data("climate_annual").dropna(subset="gistemp")
    warming = fracreg.gls("gistemp ~ 1", climate, time="year", trend="ct").fit()
    assert 1970 <= warming.breaks(kind="trend").dates[-1] < 1980
    assert level(shared_data("nile_minima")["level"]).breaks().number == 0


def test_the_refit_is_the_model_with_those_dates_and_holes_keep_their_place():
    months = pd.period_range("2000-01", periods=200, freq="M")
    frame = pd.DataFrame({"y": BUMP}, months).drop(months[20:30])
    found = pickle.loads(pickle.dumps(fracreg.gls("y ~ 1", frame).fit().breaks()))
    assert found.dates == [months[60], months[130]]
    assert found.probabilities.sum() == pytest.approx(1)
    known = fracreg.gls("y ~ 1", frame, level_shift=found.dates).fit()
    pd.testing.assert_series_equal(found.fit().bse, known.bse)
    assert_allclose(found.fit().forecast(3), known.forecast(3))
    assert "do not allow for the search" in " ".join(found.fit().notes)
    assert "2005-01, 2010-11" in str(found)
    pytest.importorskip("matplotlib")
    assert len(found.plot().axes[0].patches) == 2


@pytest.mark.parametrize(
    "model", [fracreg.ols, fracreg.rlm, fracreg.gls, fracreg.arfima]
)
def test_several_known_dates(model):
    frame = pd.DataFrame({"y": BUMP})
    res = model("y ~ 1", frame, level_shift=[130, 60], trend_break=[30, 170]).fit()
    assert_allclose(
        res.params[["level_shift[60]", "level_shift[130]"]], [4, -4], atol=1
    )
    assert {"trend_break[30]", "trend_break[170]"} < set(res.params.index)


def test_a_slope_that_changes():
    x = np.random.default_rng(2).standard_normal(200)
    frame = pd.DataFrame({"x": x, "y": NOISE + x * (1 + 3 * (T >= 90))})
    found = fracreg.ols("y ~ x", frame).fit().breaks(kind="slope", max_breaks=2)
    assert found.number == 1
    assert abs(found.dates[0] - 90) <= 3
    assert found.fit().params["x:level_shift"] == pytest.approx(3, abs=0.5)


def test_a_date_between_the_points_of_the_grid():
    y = arfima(1500, 0.2, rng=3) + 5 * (np.arange(1500) >= 777)
    assert level(y).breaks(max_breaks=1).dates == [777]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trim": 0.3}, "at most 2 break"),
        ({"trim": 0.6}, "trim must be"),
        ({"max_breaks": 0}, "max_breaks must be"),
        ({"number": 6}, "number must be"),
        ({"kind": "trend", "method": "published"}, "every coefficient"),
    ],
)
def test_impossible_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        level(NOISE).breaks(**options)


def test_a_note_where_a_shift_imitates_a_trend():
    res = level(NOISE + 1.8 * (T >= 100), trend="ct")
    assert res.pvalues[1] <= 0.05
    assert "trend's p-value" in " ".join(res.lm_test("trend = 0").notes)
    rising = level(NOISE + 0.02 * T, trend="ct")
    assert "breaks()" not in " ".join(rising.lm_test("trend = 0").notes)


@pytest.mark.simulation
def test_size_and_power(assert_rate):
    rng = np.random.default_rng(4)

    def rejects(d, mean):
        return level(arfima(200, d, rng=rng) + mean).breaks(max_breaks=2).number > 0

    assert_rate([rejects(d, 0) for d in np.linspace(0, 1, 20)], at_most=0.05)
    assert_rate([rejects(0.2, 3 * (T >= 90)) for _ in range(10)], at_least=0.95)


def test_a_note_where_shifts_imitate_a_fractional_order():
    res = level(
        np.random.default_rng(5).standard_normal(1000) + (np.arange(1000) >= 450)
    )
    tests = res.fractional_tests(tests=["combined", "robust_lr"])
    assert tests.verdict == "fractional"
    assert "the verdict is 'short memory': see breaks()" in " ".join(tests.notes)
