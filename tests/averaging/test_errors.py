"""Seasons, outliers and changing variance inside the averaged model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from statsmodels.datasets import co2

from fracreg.averaging.errors import fit_errors
from fracreg.averaging.regression import AveragedRegression
from fracreg.averaging.variance import local_scale
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.linear import polynomial_terms

ROWS = np.arange(600)


def noise(seed, nobs=600):
    return np.random.default_rng(seed).standard_normal(nobs)


def one_series(y, **options):
    return fit_errors(y, np.ones((1, len(y))), **options)


def on_a_constant(y, x, **options):
    rows = np.vstack([np.ones(len(y)), x])
    return AveragedRegression(y, rows, np.arange(len(rows)) > 0, **options)


def test_units_and_level_do_not_matter():
    u = fracdiff(noise(0), -0.4)
    plain, moved = one_series(u).order, one_series(1e6 - 1e3 * u).order
    assert_allclose(moved.interval(0.05), plain.interval(0.05), atol=1e-6)


def test_a_fixed_pattern_is_found_and_continued():
    pattern = np.tile(3 * noise(1, 12), 52)
    pattern -= pattern.mean()
    errors = one_series(pattern[:600] + noise(2), periods=[12])
    assert_allclose(errors.pattern(np.arange(624)), pattern, atol=3.5 / np.sqrt(50))
    assert np.abs(one_series(noise(2), periods=[12]).pattern()).max() < 0.05


def test_a_pattern_that_the_regression_holds_is_not_fitted_again():
    dummies = np.eye(12)[:, ROWS % 12]
    errors = fit_errors(noise(1, 12) @ dummies + noise(2), dummies, periods=[12])
    assert not errors.pattern().any()


def test_a_seasonal_autoregression_is_short_run():
    u = signal.lfilter([1], [1, 0, 0, 0, -0.7], noise(3))
    errors = one_series(u, periods=[4])
    assert abs(errors.weights.members(32).seasons.ar.mean() - 0.7) < 0.1
    assert abs(errors.order.median) < 3.5 * errors.order.std


def test_an_annual_cycle_in_weekly_data_does_not_hide_long_memory():
    """The Mauna Loa record curves away from any line."""
    y = co2.load_pandas().data["co2"].interpolate().to_numpy()
    errors = fit_errors(y, polynomial_terms(len(y), 2), periods=[365.25 / 7])
    assert errors.order.interval(0.05)[0] > 0.5


def test_outliers_are_found_at_their_size():
    u, rows = noise(4).cumsum(), [0, 100, 350, 599]
    wild = np.isin(ROWS, rows) * 15.0
    errors = one_series(u + wild)
    assert_allclose(errors.outliers[rows], 15, atol=3.5)
    assert np.abs(np.delete(errors.outliers, rows)).max() < 2
    assert abs(errors.order.median - one_series(u).order.median) < 0.05


def test_an_outlier_leaves_no_trace_of_the_regressor_in_the_errors():
    x, u = noise(5).cumsum(), noise(6)
    clean = on_a_constant(x + u, x).errors.order
    spoilt = on_a_constant(x + u + 1e3 * (np.abs(x) == np.abs(x).max()), x).errors.order
    assert abs(spoilt.median - clean.median) < clean.std


def test_a_strong_drift_does_not_make_outliers_of_the_end_rows():
    assert np.abs(one_series((5 + noise(11)).cumsum()).outliers).max() < 0.5


def test_the_moves_of_a_sparse_series_are_not_outliers():
    crises = (np.random.default_rng(7).random(600) < 0.05) * 1.0
    errors = one_series(crises)
    assert not errors.outliers.any()
    assert abs(errors.order.median) < 3.5 * errors.order.std


def test_the_local_scale_follows_a_shift_in_variance_and_nothing_else():
    scale = local_scale(noise(8) * np.where(ROWS < 300, 1, 4))
    assert 3 < scale[400:].mean() / scale[:200].mean() < 5
    assert np.ptp(local_scale(noise(8))) < 0.25


@pytest.mark.parametrize(
    ("order_of_y", "order_of_x", "kind"),
    [(1, 1, "long-run"), (0, 1, "stationary"), (1, 0, "stationary")],
)
def test_the_kind_follows_the_memory_of_both_sides(order_of_y, order_of_x, kind):
    y, x = fracdiff(noise(9), -order_of_y), fracdiff(noise(10), -order_of_x)
    assert on_a_constant(y, x).kind == kind
    for stated in ("long-run", "stationary"):
        assert on_a_constant(y, x, stated_kind=stated).kind == stated
    assert on_a_constant(y, np.empty((0, 600))).kind == "trend"
