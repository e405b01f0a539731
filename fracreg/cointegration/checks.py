"""Checks on what the tests of "no cointegration" assume about the series."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.cointegration.dittmann import long_run_variance
from fracreg.estimators.exact_whittle import detrended_orders
from fracreg.estimators.local_whittle import whittle_error
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.estimators.plausible import plausible_order
from fracreg.exceptions import DataError
from fracreg.kernels.filters import floor_power
from fracreg.kernels.linear import orthonormal, polynomial_terms, project_off


def tests_at_order(order: float) -> str:
    """The tests of cointegration that work for series of this order."""
    if order <= 0.5:
        return "Use fractional_tests(tests=['souza']), which works at that order."
    return (
        "Use fractional_tests(tests=['hassler_breitung']), which works at that order."
    )


def stationary_doubt(order: float, test: str) -> tuple[str, ...]:
    """A doubt if a test that needs nonstationary series is given others."""
    if order > 0.5:
        return ()
    return (
        f"{test} assumes an order above 1/2, and here it is {order:.2f}. Use "
        "fractional_tests(tests=['souza']), which has no such limit.",
    )


def short_run_doubt(highest: float, order: float) -> tuple[str, ...]:
    """A doubt about a rejection, if the errors may have the series' order too."""
    if highest < order:
        return ()
    return (
        f"The evidence of cointegration is fragile: errors of order {order:.2f} with "
        "strong short-run dynamics, such as a negative moving average, fit these data "
        "too.",
    )


def order_doubts(stochastic: Floats, names: Sequence[str]) -> tuple[str, ...]:
    """A doubt for each regressor that is plainly not I(1)."""
    m = floor_power(stochastic.shape[-1], MEMORY_EXPONENT)
    # Each further regressor is another chance of a false alarm.
    errors = -special.ndtri(0.001 / max(len(stochastic), 1))
    margin = max(0.25, errors * whittle_error(m))
    orders, line = (
        detrended_orders(stochastic, m),
        polynomial_terms(stochastic.shape[-1], 2),
    )
    return tuple(
        f"{name} does not look I(1): its estimated order is {order:.2f}. The tests of "
        f"d = 1 then say nothing about cointegration. {tests_at_order(order)}"
        for name, x, order in zip(names, stochastic, orders, strict=True)
        if order < 1 - margin
        # Autocorrelated steps, which the tests allow for, also raise the estimate.
        or (order > 1 + margin and plausible_order(x, line, m, 0.5) > 1 + margin)
    )


def require_noise(y: Floats, u: Floats) -> None:
    """Refuse residuals that hold nothing random for a test to work on."""
    past = orthonormal(np.array([np.ones(len(u) - 2), u[1:-1], u[:-2]]))
    if (
        not np.ptp(y[2:-2])
        or np.abs(project_off(u[2:], past)).max() < 1e-12 * np.abs(u).max()
    ):
        raise DataError(
            "The dependent variable is constant but for its ends, or its residuals "
            "follow exactly from their own past, so there is no noise to test. Check "
            "that it is the intended column."
        )


def drift_note(y: Floats, stochastic: Floats, basis: Floats) -> tuple[str, ...]:
    """Dittmann's caveat, if a series drifts and the regression has no trend."""
    line = np.linspace(0, 1, len(y))
    if np.abs(project_off(line, basis)).max() < 1e-8:
        return ()
    series = np.vstack([y, stochastic])
    steps = np.diff(series / np.ptp(series, axis=-1, keepdims=True))
    ratios = steps.mean(axis=-1) / np.sqrt(long_run_variance(steps) / steps.shape[-1])
    if np.abs(ratios).max() < 2.5:
        return ()
    return (
        "The data drift and the regression has no trend. The published critical "
        "values assume no drift, and power is lost if the drifts do not cancel: use "
        "trend='ct'.",
    )
