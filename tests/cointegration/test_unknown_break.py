"""Cointegration with a break, a change in memory, and Hou and Perron's estimator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.cointegration.dittmann import dickey_fuller
from fracreg.cointegration.memory_change import change_scores
from fracreg.simulate import arfima, cointegrated


@pytest.mark.parametrize("kind", ["level", "slope"])
def test_a_relation_that_moved(kind):
    frame, t = cointegrated(120, 0, rng=1), np.arange(120)
    frame["y"] += (t >= 50) * (10 + (kind == "slope") * frame["x"])
    tests = (
        fracreg.gls("y ~ x", frame).fit().fractional_tests(unknown_break=kind, reps=199)
    )
    assert tests.verdict == "classical"
    assert tests.settings["Likeliest date"] == "50"
    y, x, slow = frame["y"].to_numpy(), frame["x"].to_numpy(), []
    for start in range(18, 103):
        step = 1.0 * (t >= start)
        z = np.column_stack([t**0, x, step, *[step * x] * (kind == "slope")])
        slow.append(dickey_fuller(y - z @ np.linalg.lstsq(z, y, rcond=None)[0]))
    assert tests["gregory_hansen"].statistic == pytest.approx(min(slow))
    assert -5.3 < tests["gregory_hansen"].critical_values["5%"] < -4.3


def test_tests_that_do_not_allow_for_the_search_are_refused():
    res = fracreg.gls("y ~ x", cointegrated(100, 0)).fit()
    with pytest.raises(ValueError, match="with unknown_break"):
        res.fractional_tests(unknown_break="level", tests=["adf"])


def test_change_scores_equal_a_regression_with_an_interaction():
    e = np.random.default_rng(0).standard_normal(60)
    past = np.array([sum(e[t - j] / j for j in range(1, t + 1)) for t in range(60)])

    def squares(*rows):
        return np.linalg.lstsq(np.array(rows).T, e, rcond=None)[1][0]

    slow = [
        squares(past) - squares(past, past * (np.arange(60) >= t))
        for t in range(10, 51)
    ]
    assert_allclose(change_scores(e, 10), slow / np.mean(e**2), atol=1e-10)


@pytest.mark.simulation
def test_memory_change_has_size_and_power(assert_rate):
    rng = np.random.default_rng(1)
    same = [
        fracreg.memory_change(arfima(300, 0.3, ar=0.5, rng=rng), reps=99)
        for _ in range(15)
    ]
    assert_rate([test.pvalue <= 0.05 for test in same], at_most=0.05)
    series = [
        np.append(arfima(250, 0, rng=rng), arfima(250, 0.6, rng=rng)) for _ in range(7)
    ]
    moved = [fracreg.FracOLS(y, trend="c").fit().memory_change(reps=99) for y in series]
    assert_rate([test.pvalue <= 0.05 for test in moved], at_least=0.95)
    middle = np.median([[t.date / 500, t.d_before, t.d_after] for t in moved], axis=0)
    assert_allclose(middle, [0.5, 0, 0.6], atol=0.12)


@pytest.mark.parametrize("d", [0, 0.2, 0.4])
def test_hou_perron_equals_pyelw(d):
    y = arfima(2000, d, rng=2) + 2 * (np.arange(2000) // 600 % 2)
    peer = pytest.importorskip("pyelw").LWLFC().fit(y)
    ours = fracreg.memory(y, method="hou_perron", bandwidth=0.8)
    assert ours.d == pytest.approx(peer.d_hat_, abs=1e-3)
    assert abs(ours.d - d) < 3 * ours.bse
