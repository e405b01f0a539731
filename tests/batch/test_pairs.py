import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

import fracreg
from fracreg.cointegration.nulls import Null
from fracreg.cointegration.pairs import (
    PAIR_TESTS,
    PairTest,
    discovery_level,
    qvalues,
    sequential_pvalue,
)


def test_qvalues_equal_those_of_statsmodels():
    pvalues = (np.random.default_rng(0).random(200) ** 4).round(3)
    reject, expected = multipletests(pvalues, method="fdr_bh")[:2]
    padded = np.append(np.nan, pvalues)
    assert_allclose(qvalues(padded), np.append(np.nan, expected))
    assert (reject == (pvalues <= discovery_level(padded, 0.05))).all()


@pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
@pytest.mark.parametrize("name", PAIR_TESTS[1:])
def test_a_pair_has_the_test_of_fractional_tests(name, monkeypatch):
    fit = fracreg.ols("y ~ x", fracreg.simulate.cointegrated(150, 1, ar=0.4)).fit()
    draw = Null.draw
    with monkeypatch.context() as patch:
        patch.setattr(
            Null, "draw", lambda n, k, _: draw(n, k, np.random.default_rng(3))
        )
        whole = fit.fractional_tests(tests=name, reps=99, bandwidth=20)[name]
    test = PairTest.of(fit.model._averaged, name, 20)
    matches = test.matches(99, 100, np.random.default_rng(3))
    assert test.observed == pytest.approx(whole.statistic)
    assert sequential_pvalue(matches, 99, 100) == whole.pvalue
    assert (test.matches(99, 2, np.random.default_rng(3)) == matches[:2]).all()


def test_stopping_early_keeps_the_level(assert_rate):
    values = np.random.default_rng(0).random((20_000, 100))
    pvalues = np.array(
        [sequential_pvalue(1 + np.flatnonzero(v[1:] <= v[0]), 99, 5) for v in values]
    )
    for level in (0.01, 0.03, 0.05, 0.1, 0.5):
        assert_rate(pvalues <= level, equal=level)
