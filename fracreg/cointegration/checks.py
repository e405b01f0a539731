"""Checks on what the tests of "no cointegration" assume about the series."""

import numpy as np

from fracreg._typing import Floats
from fracreg.cointegration.dittmann import long_run_variance
from fracreg.exceptions import DataError
from fracreg.kernels.linear import orthonormal, project_off


def tests_at_order(order: float) -> str:
    """The tests of cointegration that work for series of this order."""
    if order <= 0.5:
        return "Use fractional_tests(tests=['souza']), which works at that order."
    return (
        "Use fractional_tests(tests=['hassler_breitung']), which works at that order."
    )


def stationary_warning(order: float, test: str) -> tuple[str, ...]:
    """A warning if a test that needs nonstationary series is given others."""
    if order > 0.5:
        return ()
    return (
        f"{test} assumes an order above 1/2, and here it is {order:.2f}. Use "
        "fractional_tests(tests=['souza']), which has no such limit.",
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


def drift_note(
    y: Floats, stochastic: Floats, basis: Floats, *, bootstrap: bool
) -> tuple[str, ...]:
    """Dittmann's caveat, if a series drifts and the regression has no trend."""
    line = np.linspace(0, 1, len(y))
    if np.abs(project_off(line, basis)).max() < 1e-8:
        return ()
    series = np.vstack([y, stochastic])
    steps = np.diff(series / np.ptp(series, axis=-1, keepdims=True))
    ratios = steps.mean(axis=-1) / np.sqrt(long_run_variance(steps) / steps.shape[-1])
    if np.abs(ratios).max() < 2.5:
        return ()
    tabulated = "" if bootstrap else " The published null assumes no drift."
    return (
        "The data drift and the regression has no trend. Dittmann's tests lose their "
        f"power if the drifts do not cancel, and he advises trend='ct'.{tabulated}",
    )
