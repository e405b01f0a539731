import numpy as np
import pytest
from statsmodels.datasets import nile

from fracreg.estimators.beran import GRID, beran, m_estimate, m_scores
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.simulation import replace_with_outliers


def contaminated(d, scale, nobs):
    rng = np.random.default_rng(0)
    clean = fracdiff(rng.standard_normal((60, nobs)), -d)
    return clean, replace_with_outliers(clean, 0.05, scale, rng)


def test_three_spikes_hardly_move_the_estimate_for_the_nile():
    volume = nile.load().data["volume"].to_numpy()
    clean = volume - volume.mean()
    spiked = clean + 3000 * np.isin(np.arange(100), [0, 49, 50])
    before, after = beran(np.array([clean, spiked]), robust=True)
    assert before == pytest.approx(0.37939, abs=1e-5)
    assert abs(after - before) <= 0.1


@pytest.mark.parametrize("d", [0.2, 0.3, 0.4])
def test_estimate_stays_near_the_clean_one_under_huge_outliers(d):
    clean, dirty = contaminated(d, 100, 500)
    moves = beran(dirty, robust=True) - beran(clean, robust=True)
    assert np.sqrt(np.mean(moves**2)) < 0.1


def test_a_lone_crossing_is_always_the_estimate():
    dirty = contaminated(0.3, 20, 100)[1]
    scores = m_scores(dirty)
    upward = (scores[:, :-1] < 0) & (scores[:, 1:] >= 0)
    lone = upward.sum(axis=-1) == 1
    estimates, replaced = m_estimate(dirty)
    assert lone.any()
    assert replaced.any()
    assert not replaced[lone].any()
    for row in np.flatnonzero(lone):
        pair = upward[row].argmax() + np.arange(2)
        root = np.interp(0, scores[row, pair], GRID[pair])
        assert estimates[row] == pytest.approx(root)


def test_rows_do_not_affect_each_other():
    rows = np.vstack([part[:8] for part in contaminated(0.3, 100, 100)])
    alone = [beran(row, robust=True) for row in rows]
    np.testing.assert_allclose(beran(rows, robust=True), alone, atol=1e-10)
