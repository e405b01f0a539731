"""Dittmann (1998), Appendices B to E: seven tests of "no cointegration"."""

from functools import cache

import numpy as np

from benchmarks.replicate.gaps import compare, compare_rate, moment, quantile
from benchmarks.replicate.sampling import BATCH, Simulator, join, read_published
from fracreg.cointegration.dittmann import GPH_TESTS, residual_statistics
from fracreg.cointegration.nulls import white_noise_sampler
from fracreg.kernels.filters import floor_power
from fracreg.kernels.linear import orthonormal, polynomial_terms, system_residuals
from fracreg.kernels.simulation import (
    random_walks,
    stationary_noise,
    stationary_variance,
)

SIMULATOR = Simulator(null_draws=50_000, rate_draws=4_000)
_BURN_IN = 50
_DESIGN = ["nobs", "d", "delta", "delta1", "delta2"]


def published():
    cells = read_published("dittmann_critical_values", "dittmann_power")
    return cells.assign(quantity=cells["quantity"].replace("", "power"))


def draw(rng, nobs, d=None, delta=None, delta1=0.0, delta2=0.0):
    """Pairs of series: two random walks, or a common trend and errors of order d."""
    nobs = int(nobs)
    if d is None and delta is None:
        return white_noise_sampler(nobs, 1)(BATCH, rng)
    d = 1.0 if d is None else d
    shape, dates = (BATCH, nobs + _BURN_IN), np.arange(1, nobs + _BURN_IN + 1)
    order = d - 1 if d >= 0.5 else d
    errors = stationary_noise(shape, order, rng) / np.sqrt(stationary_variance(order))
    if d >= 0.5:
        errors = errors.cumsum(axis=-1)
    common = random_walks(shape, rng) + (delta or 0) * dates
    pair = [2 * common - errors + delta1 * dates, errors - common + delta2 * dates]
    return np.stack(pair, axis=1)[..., _BURN_IN:]


def analyse(series, keys):
    nobs = series.shape[-1]
    residuals = {
        trend: system_residuals(series, orthonormal(polynomial_terms(nobs, len(trend))))
        for trend in {key[0] for key in keys}
    }

    def statistic(trend, test, exponent, variance):
        if test not in GPH_TESTS:
            return residual_statistics(residuals[trend], [test], 0)[:, 0]
        m = floor_power(nobs, float(exponent))
        return residual_statistics(
            residuals[trend], [test], m, gph_variance=variance.removesuffix("_residual")
        )[:, 0]

    return {key: statistic(*key) for key in keys}


def _key(cell):
    return cell.trend, cell.test, cell.bandwidth_exponent, cell.gph_variance


@cache
def _critical_values():
    cells = published().query("quantity == 'quantile'").itertuples()
    return {(_key(c), c.nobs, c.delta, c.level): float(c.published) for c in cells}


def _compare(cell, values):
    reps = int(cell.reps)
    if cell.quantity == "power":
        point = _critical_values()[_key(cell), cell.nobs, cell.delta, cell.level]
        return compare_rate(cell.published, values < point, reps, unit=100)
    if cell.quantity not in ("quantile", "ci95_lower", "ci95_upper"):
        return compare(cell.published, moment(values, cell.quantity), reps)
    # The interval's ends are order statistics, placed by the paper's replications.
    side = {"quantile": 0, "ci95_lower": -1, "ci95_upper": 1}[cell.quantity]
    level = float(cell.level)
    level += side * 1.96 * np.sqrt(level * (1 - level) / reps)
    return compare(cell.published, quantile(values, level), reps)


def recompute(cells, simulator):
    found = []
    for settings, group in cells.groupby(_DESIGN):
        design = {k: float(v) for k, v in zip(_DESIGN, settings, strict=True) if v}
        rows = list(group.itertuples())
        draws = simulator.rate_draws if "d" in design else simulator.null_draws
        values = simulator.run(draw, analyse, design, map(_key, rows), draws)
        found += [(row, "", _compare(row, values[_key(row)])) for row in rows]
    return join(cells, found)
