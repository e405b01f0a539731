"""What the fractionally cointegrated VAR refuses, and what it warns of."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracreg
from benchmarks.fcvar_designs import Design
from fracreg.dynamics.fcvar import search as fcvar_search
from fracreg.dynamics.fcvar.bootstrap import Bootstrap
from fracreg.dynamics.fcvar.covariance import covariance
from fracreg.dynamics.fcvar.fit import fit_fcvar
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.rank import rank_table
from fracreg.dynamics.fcvar.responses import gaps
from fracreg.dynamics.fcvar.restrictions import lr_test, zero_rows
from fracreg.exceptions import DataError

X = Design(width=3, rank=1, lags=1, b=0.8, nobs=200).draw(1, np.random.default_rng(0))[
    0
]
SPEC = Specification(rank=1, lags=1)
NOISE = np.random.default_rng(0).standard_normal((2, 200))


def test_ordinary_data_raise_no_warning():
    fit = fit_fcvar(X, SPEC)
    assert fit.warnings == covariance(fit).warnings == ()


@pytest.mark.parametrize(
    ("third", "message"),
    [
        (np.full(200, 0.1), "'c' is constant"),
        (0.1 * np.arange(200), "'c' is constant or a straight line"),
        (3 * X[1] + 7, "'c' is an exact combination of 'b',"),
        (1e6 * (X[0] - X[1]) + np.arange(200), "combination of 'a', 'b',"),
        (np.roll(X[0], 1), "'c' follows exactly from earlier rows"),
        (1.01 ** np.arange(200), "'c' follows exactly from earlier rows"),
    ],
)
def test_a_redundant_series_is_named(third, message):
    with pytest.raises(DataError, match=message):
        fit_fcvar(np.vstack([X[:2], third]), SPEC, names="abc")


def test_too_few_rows_for_the_lags():
    with pytest.raises(DataError, match=r"need 42, and there are 41.*fewer lags"):
        fit_fcvar(X[:, :41], replace(SPEC, lags=4))
    assert np.isfinite(fit_fcvar(X[:, :42], replace(SPEC, lags=4)).llf)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rank": 4}, "rank must lie between 0 and the number of series, 3"),
        ({"lags": -1}, "lags must be from 0"),
        ({"deterministic": "ci"}, "deterministic must be one of"),
        ({"d": np.nan}, "d must be a finite number from 0.01 to 2"),
    ],
)
def test_settings_that_describe_no_model(change, message):
    with pytest.raises(ValueError, match=message):
        fracreg.fcvar(X.T, **change)


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [
        ({}, "restricts nothing"),
        ({"beta": np.eye(3)}, "restricts nothing"),
        ({"alpha": zero_rows(3, [0, 1, 2])}, "too little free for rank 1"),
        ({"alpha": np.ones((3, 2))}, "collinear"),
        ({"beta": np.ones((2, 1))}, "a row for each of the 3 series"),
        ({"d": 1.0, "b": 0.5}, "equal_orders=False"),
    ],
)
def test_hypotheses_that_cannot_be_tested(hypothesis, message):
    with pytest.raises(ValueError, match=message):
        lr_test(fit_fcvar(X, SPEC, start=0.8), **hypothesis)


def test_a_zero_first_row_moves_the_normalisation_and_leaves_rho_free():
    fit = fit_fcvar(X, replace(SPEC, deterministic="restricted", initial=2))
    test = lr_test(fit, beta=zero_rows(3, [0]))
    assert test.restricted.anchors == (1,)
    assert_allclose(test.restricted.beta[:2, 0], [0, 1], atol=1e-12)
    assert test.published.df == 1
    assert test.restricted.rho[0] != 0


@pytest.mark.parametrize(
    ("x", "bound"), [(np.diff(NOISE), 0.01), (NOISE.cumsum(1).cumsum(1).cumsum(1), 2)]
)
def test_an_order_on_a_bound_has_a_warning_and_no_standard_error(x, bound):
    fit = fit_fcvar(x, Specification(rank=0, lags=0))
    assert fit.d == bound
    assert "lies on a bound" in fit.warnings[0]
    assert np.isnan(covariance(fit).bse).tolist() == [True, False, False]


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(fcvar_search, "MAX_STEPS", 1)
    assert "did not converge" in fit_fcvar(X, SPEC, start=1.8).warnings[0]


def test_a_level_that_is_not_identified_gives_no_standard_errors():
    found = covariance(fit_fcvar(X, Specification(rank=0, lags=0, d=1.0, initial=5)))
    assert np.isnan(found.bse).all()
    assert "flat" in found.warnings[0]


def test_a_start_far_from_zero_needs_a_level_or_initial_rows():
    spec = replace(SPEC, deterministic="restricted")
    assert "far from zero" in fit_fcvar(X + 100, spec).warnings[0]
    assert fit_fcvar(X + 100, replace(spec, initial=2)).warnings == ()


def test_an_explosive_system_is_flagged_and_not_resampled():
    x = NOISE.cumsum(axis=1)
    x[0] = 1.11 ** np.arange(200) * np.cumsum(NOISE[0] / 1.11 ** np.arange(200))
    fit = fit_fcvar(x, Specification(rank=1, lags=0, d=1.0, deterministic="none"))
    assert "grows by 11.0% a row" in fit.warnings[0]
    with pytest.raises(DataError, match="too explosive"):
        gaps(fit, bootstrap=Bootstrap())


def test_too_few_draws_to_reject():
    with pytest.raises(ValueError, match=r"no p-value can reach 0\.05"):
        rank_table(X, SPEC, bootstrap=Bootstrap(reps=18))


@pytest.mark.parametrize(
    ("orders", "llf", "lags", "taken"),
    [
        ([0.4, 0.8], [10, 8], 1, 1),  # a copy at half the order, higher by chance
        ([0.4, 0.8], [10, 4], 1, 0),  # clearly higher
        ([0.4, 0.8], [10, 9], 0, 0),  # without lags there are no copies
        ([0.01, 0.8], [30, 4], 1, 1),  # the lower bound is a last resort
        ([0.8, 2.0], [10, 9], 1, 0),  # the upper bound wins nothing by its size
    ],
)
def test_which_of_two_maxima_is_taken(orders, llf, lags, taken):
    optima = fcvar_search.Optima(
        points=np.array(orders)[None, :, None],
        llf=np.array([llf], dtype=float),
        converged=np.ones((1, 2), dtype=bool),
    )
    spec = Specification(rank=1, lags=lags, deterministic="none")
    assert fcvar_search.preferred(optima, spec, 2).tolist() == [taken]
