"""The bootstrap, and the choices of rank and lags."""

from dataclasses import replace

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from benchmarks import fcvar_table
from benchmarks.fcvar_designs import Design
from fracreg.dynamics.fcvar.bootstrap import Bootstrap
from fracreg.dynamics.fcvar.fit import fit_fcvar
from fracreg.dynamics.fcvar.lags import lag_table
from fracreg.dynamics.fcvar.limit import limit_critical_value, limit_pvalue
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.rank import rank_statistics, rank_table, rank_test
from fracreg.dynamics.fcvar.responses import Responses, gaps, impulse_responses
from fracreg.dynamics.fcvar.restrictions import lr_statistics, lr_test, zero_rows
from fracreg.dynamics.fcvar.search import ENOUGH, above

DESIGN = Design(width=2, rank=1, lags=0, b=0.8, nobs=150)
X = DESIGN.draw(1, np.random.default_rng(0))[0]


@pytest.fixture(scope="module")
def fits():
    return rank_table(X, DESIGN.spec, bootstrap=None).fits


def test_a_clear_relation_is_found_by_both_rules():
    for bootstrap in (None, Bootstrap(reps=19)):
        table = rank_table(X, DESIGN.spec, bootstrap=bootstrap)
        assert (table.chosen, table.warnings) == (1, ())
    assert table.pvalues[0] == 1 / 20


def test_white_noise_has_full_rank_at_whole_orders():
    x = np.random.default_rng(0).standard_normal((2, 100))
    assert rank_table(x, replace(DESIGN.spec, d=1.0), bootstrap=None).chosen == 2


def test_lags_are_found():
    design = Design(width=3, rank=1, lags=1, b=1.0, nobs=500)
    x = design.draw(1, np.random.default_rng(0))[0]
    table = lag_table(x, design.spec, max_lags=2)
    assert table.chosen == 1
    assert table.whiteness[0].system.pvalue < 0.001 < table.whiteness[1].system.pvalue
    assert len(lag_table(x[:, :26], design.spec).fits) == 2


def test_draws_are_judged_as_the_data_are(fits):
    statistic = rank_test(fits[0], fits[2], None).statistic
    test, slack = lr_test(fits[1], alpha=zero_rows(2, [1])), 4 * ENOUGH
    for near in (None, fits[0].point):
        found = rank_statistics(X[None], fits[0].spec, near=near)
        assert_allclose(found, statistic, atol=slack)
        again = lr_statistics(X[None], test.restricted.spec, fits[1].spec, near=near)
        assert_allclose(again, test.published.statistic, atol=slack)


def test_a_wider_model_that_falls_short_is_optimised_again(fits):
    null, full = fits[1:]
    floor = np.array([null.llf])
    llf = above(X[None], full.spec, floor - 1, null.spec, null.point[None], floor)
    assert_allclose(llf, full.llf)


def test_draws_follow_rng_and_not_the_workers(fits, capsys):
    def draws(**options):
        return rank_test(*fits[1:], Bootstrap(reps=27, **options)).calibrated.draws

    first = draws()
    with joblib.parallel_config(backend="threading"):
        assert_array_equal(draws(n_jobs=2), first)
    assert len(set(first)) == 27
    assert capsys.readouterr().err == ""
    assert not np.isin(draws(rng=1, progress=True), first).any()
    assert "rank 1" in capsys.readouterr().err


def test_calibrated_rank_test_holds_its_size(assert_rate):
    # The published rule rejects about a quarter of these samples.
    design = Design(width=2, rank=0, lags=0, b=0.3, nobs=60, deterministic="restricted")
    rng, pvalues = np.random.default_rng(0), []
    for x in design.draw(100, rng):
        null = fit_fcvar(x, design.spec, start=0.5)
        full = fit_fcvar(x, replace(design.spec, rank=2), start=0.5)
        pvalues.append(
            rank_test(null, full, Bootstrap(reps=9, rng=rng)).calibrated.pvalue
        )
    assert_rate(np.array(pvalues) <= 0.1, equal=0.1)
    assert_rate(np.array(pvalues) <= 0.5, equal=0.5)


def test_a_false_restriction_is_rejected_by_the_bootstrap(fits):
    test = lr_test(fits[1], alpha=zero_rows(2, [0]), bootstrap=Bootstrap(reps=19))
    assert test.published.pvalue < 0.001
    assert test.calibrated.pvalue == 1 / 20


def test_intervals_surround_the_responses(fits):
    bootstrap = Bootstrap(reps=39)
    found = impulse_responses(fits[1], 6, orthogonal=True, bootstrap=bootstrap)
    lower, upper = found.interval()
    assert ((lower <= found.values) & (found.values <= upper)).all()
    assert lower[0, 0, 0] < 0.95 * found.values[0, 0, 0]
    assert lower[0, 1, 0] == upper[0, 1, 0] == 0
    life = gaps(fits[1], bootstrap=bootstrap).half_life
    assert life.interval()[0] <= life.values <= life.interval()[1]


def test_percentile_interval_counts_draws():
    found = Responses(values=np.zeros(1), draws=np.arange(1.0, 200)[:, None])
    assert_array_equal(found.interval(0.05), [[5], [195]])
    with pytest.raises(ValueError, match="199 draws give no interval"):
        found.interval(0.001)


def test_table_agrees_with_its_script_between_grid_points(assert_rate):
    draws = fcvar_table.simulate([0.75], 2, 4000, np.random.default_rng(1))[0]
    for constant, q in np.ndindex(2, 2):
        for level in (0.05, 0.5):
            point = limit_critical_value(level, q + 1, 0.75, constant=bool(constant))
            assert_rate(draws[constant, :, q] > point, equal=level)


def test_published_pvalues_fall_smoothly_into_both_tails():
    for b in (0.51, 0.93, 2.0):
        pvalues = [limit_pvalue(s, 2, b, constant=True) for s in np.linspace(0, 90, 40)]
        assert (np.diff(pvalues) < 0).all()
        assert pvalues[0] > 0.9999
        assert pvalues[-1] < 1e-6
    assert_allclose(limit_pvalue(9.0, 2, 0.4, constant=False), stats.chi2.sf(9, 4))


@pytest.mark.parametrize(
    "change", [{"deterministic": "unrestricted"}, {"equal_orders": False}]
)
def test_no_rank_is_chosen_where_the_published_rule_is_silent(change):
    spec = Specification(rank=0, lags=0, **change)
    table = rank_table(X, spec, bootstrap=None)
    assert table.chosen is None
    assert "calibrated" in table.warnings[0]
