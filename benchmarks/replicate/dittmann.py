"""Dittmann (1998), Appendices B to E: seven tests of "no cointegration"."""

from collections import defaultdict
from copy import deepcopy
from functools import cache

import numpy as np

import fracreg
from benchmarks.replicate.gaps import compare, compare_rate, moment, quantile
from benchmarks.replicate.sampling import BATCH, Simulator, join, read_published

SIMULATOR = Simulator(null_draws=50_000, rate_draws=4_000)
_DESIGN = ["nobs", "d", "delta", "delta1", "delta2"]


def published():
    cells = read_published("dittmann_critical_values", "dittmann_power")
    return cells.assign(quantity=cells["quantity"].replace("", "power"))


def _options(exponent, variance):
    """The keywords of a test, from the printed table's columns."""
    return {
        "bandwidth": float(exponent or 0.6),
        "gph_variance": variance.removesuffix("_residual") or "estimated",
    }


def draw_null(rng, nobs, delta=0.0):
    """The keywords of `critical_values`, which draws the two walks itself."""
    return {"nobs": int(nobs), "drift": delta, "rng": rng}


def analyse_null(design, keys):
    """The critical values at every level that `BATCH` draws reach are those draws."""
    every = {"reps": BATCH, "levels": np.arange(1, BATCH + 1) / (BATCH + 1)}

    def draws(trend, test, *columns):
        options = deepcopy(design) | every | _options(*columns)
        return list(fracreg.critical_values(test, trend=trend, **options).values())

    return {key: draws(*key) for key in keys}


def draw(rng, nobs, d, delta=0.0, delta1=None, delta2=None):
    """Pairs of series with a common trend and errors of order d."""
    drift = delta if delta1 is None else (delta1, delta2)
    return [
        fracreg.simulate.cheung_lai(int(nobs), d, drift=drift, rng=rng)
        for _ in range(BATCH)
    ]


def _fit(frame, trend):
    """The tests read the least-squares residuals of any fit; this one is quick."""
    model = fracreg.FracGLS(frame["y"], frame[["x"]], trend=trend, kind="long-run")
    return model.fit(method="published", d=0, regressor_order=1)


def analyse(frames, keys):
    """Each pair's statistics. The printed critical values judge them."""
    calls, found = defaultdict(dict), defaultdict(list)
    for key in keys:
        trend, test, *columns = key
        calls[(trend, *_options(*columns).items())][test] = key
    for frame in frames:
        fits = {trend: _fit(frame, trend) for trend in {key[0] for key in keys}}
        for (trend, *options), wanted in calls.items():
            tests = fits[trend].fractional_tests(
                tests=list(wanted), method="published", reps=19, **dict(options)
            )
            for test, key in wanted.items():
                found[key].append(tests[test].statistic)
    return found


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
        work, draws = (draw, analyse), simulator.rate_draws
        if "d" not in design:
            work, draws = (draw_null, analyse_null), simulator.null_draws
        values = simulator.run(*work, design, map(_key, rows), draws)
        found += [(row, "", _compare(row, values[_key(row)])) for row in rows]
    return join(cells, found)
