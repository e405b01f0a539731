"""Samples of series that share an order d and are not cointegrated."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.errors import Errors
from fracreg.cointegration.bootstrap import Season, fit_sieve
from fracreg.cointegration.nulls import Sampler
from fracreg.estimators.exact_whittle import remove_level, two_step_whittle
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.linear import least_squares, project_off

# A longer VAR could imitate cointegration, and would then hide it.
_VAR_LAGS = 2


def fractional_noise(count: int, nobs: int, d: float) -> Sampler:
    """The published null: independent series of order d with white-noise shocks."""
    return lambda size, rng: fracdiff(rng.standard_normal((size, count, nobs)), -d)


def order_upper_bound(errors: Errors) -> float:
    """A one-sided 90% bound on the order of a series, whatever its short run."""
    return errors.order.quantile(assumptions.UPPER_QUANTILE)


def order_bootstrap(
    series: Floats,
    d: float,
    basis: Floats,
    *,
    tested_row: int,
    upper_bound: float,
    season: Season,
    source: Floats | None,
    m: int,
) -> Sampler:
    """A wild VAR bootstrap of the rows' differences of order d.

    The row ``tested_row`` has less memory under the alternative. It is differenced
    by at most ``upper_bound``, from `order_upper_bound`, or the VAR would imitate
    that lack of memory. ``season`` is that of the first row.

    If d is the mean estimate, on m frequencies, of the rows of ``source``, its
    error is part of the null. Each sample then takes the order at which its own
    estimate would come out as d.
    """
    orders = np.full(len(series), d)
    orders[tested_row] = min(d, upper_bound)
    steps = fracdiff(remove_level(series, orders), orders)
    units = np.sqrt(np.mean(steps[:, 1:] ** 2, axis=-1, keepdims=True))
    steps /= units
    pattern = np.cumsum(fracdiff(np.asarray(season.pattern), orders[0])) / units[0]
    season = replace(season, pattern=pattern)
    sieve = fit_sieve(np.cumsum(steps, axis=-1), season, lags=_VAR_LAGS)
    loadings = None if source is None else least_squares(source, series / units)[0]

    def draw(size: int, rng: np.random.Generator) -> Floats:
        shocks = np.diff(sieve.draw(size, rng), prepend=0.0)
        sample = fracdiff(shocks, -d)
        if loadings is None:
            return sample
        estimates = two_step_whittle(project_off(loadings @ sample, basis), m)
        return fracdiff(sample, estimates.mean(axis=-1, keepdims=True) - d)

    return draw


def null_draws(
    sampler: Sampler,
    statistic: Callable[[Floats], Floats],
    basis: Floats,
    count: int,
    reps: int,
    rng: np.random.Generator,
) -> Floats:
    """The statistic of samples of ``count`` series, less their deterministic terms."""
    return simulate_in_batches(
        lambda size: statistic(project_off(sampler(size, rng), basis)),
        reps,
        count * basis.shape[-1],
        "tests at the estimated order",
    )
