"""Peters and Sibbertsen (2001), Tables 1 to 11: Beran's ML and M tests of d = 0.

fracreg's tests are judged against their own simulated critical values. The
variants leave d = 0 off the grid, as the paper does, and take its critical values.
"""

from functools import cache

import numpy as np
from scipy import stats

from benchmarks.replicate.gaps import compare, compare_rate, moment, quantile
from benchmarks.replicate.sampling import BATCH, Simulator, join, read_published
from fracreg.cointegration.beran import beran_statistic
from fracreg.estimators.beran import (
    GRID,
    TUNING,
    _scores,
    _transform,
    beran,
    beran_error,
)
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.simulation import random_walks, replace_with_outliers

SIMULATOR = Simulator(null_draws=10_000, rate_draws=2_000)
_NOBS = _PAPER_DRAWS = 1000
_OUTLIER_SHARE, _LEVEL = 0.05, 0.05
_LOWER = np.flatnonzero((GRID != 0) & (GRID <= 0.5))
_UPPER = np.flatnonzero(GRID > 0.5)
_BESIDE_ZERO = np.flatnonzero(np.isclose(np.abs(GRID), 0.05))


def published():
    names = ("peters_sibbertsen_critical_values", "peters_sibbertsen_power")
    cells = read_published(*names)
    return cells.assign(quantity=cells["quantity"].replace("", "power"))


def draw(rng, system, scale, d):
    """Errors, or x and y where x + y is a random walk and x + 2y the errors.

    ``d=None`` is the null behind a critical value, drawn apart from the size's.
    """
    errors = fracdiff(rng.standard_normal((BATCH, _NOBS)), -(d or 0.0))
    if scale is not None:
        errors = replace_with_outliers(errors, _OUTLIER_SHARE, scale, rng)
    if not system:
        return errors, None
    walk = random_walks(errors.shape, rng)
    return 2 * walk - errors, (errors - walk)[:, None]


def beran_scores(u, points, *, robust):
    terms, tuning = _transform(u), TUNING if robust else None
    return np.stack([_scores(terms, _NOBS, int(at), tuning) for at in points], axis=-1)


def _crossing(grid, scores, cell):
    rows = np.arange(len(scores))
    left, right = scores[rows, cell], scores[rows, cell + 1]
    return grid[cell] + (grid[cell + 1] - grid[cell]) * left / (left - right)


def without_zero(u, estimate, *, robust):
    """The estimate when the grid steps from -0.05 straight to 0.05."""
    near = np.flatnonzero(np.abs(estimate) < 0.05)
    scores = beran_scores(u[near], _BESIDE_ZERO, robust=robust)
    crosses = (scores[:, 0] < 0) & (scores[:, 1] >= 0)
    moved = estimate.copy()
    moved[near[crosses]] = _crossing(GRID[_BESIDE_ZERO], scores[crosses], 0)
    return moved


def other_roots(u):
    """The M score's first upward crossing, and its last change of sign up to 0.5."""
    grid = GRID[GRID != 0]
    scores = np.ones((len(u), len(grid)))
    scores[:, : len(_LOWER)] = beran_scores(u, _LOWER, robust=True)
    signs = np.diff((scores[:, : len(_LOWER)] >= 0).astype(int))
    later = ~(signs > 0).any(axis=-1)
    scores[later, len(_LOWER) :] = beran_scores(u[later], _UPPER, robust=True)
    upward = (scores[:, :-1] < 0) & (scores[:, 1:] >= 0)
    first = _crossing(grid, scores, upward.argmax(axis=-1))
    end = np.where(scores[:, -1] < 0, grid[-1], grid[0])
    first = np.where(upward.any(axis=-1), first, end)
    last = signs.shape[-1] - 1 - (signs[:, ::-1] != 0).argmax(axis=-1)
    return first, np.where(signs.any(axis=-1), _crossing(grid, scores, last), first)


def analyse(sample, keys):
    found = {}
    for test in {key[0] for key in keys}:
        robust, (u, x) = test == "beran_m", sample
        error = beran_error(_NOBS, robust=robust)
        if x is None:
            estimate = beran(u, robust=robust)
        else:
            statistic, u = beran_statistic(u, x, robust=robust)
            estimate = statistic * error
        roots = {"": estimate, "paper_grid": without_zero(u, estimate, robust=robust)}
        if (test, "first_root") in keys:
            roots["first_root"], roots["last_sign_change"] = other_roots(u)
        found |= {(test, name): root / error for name, root in roots.items()}
    return found


def _variants(cell):
    if cell.test == "beran_m" and cell.c == "100":
        last = [] if cell.quantity == "power" else ["last_sign_change"]
        return ["", "paper_grid", "first_root", *last]
    return ["", "paper_grid"]


@cache
def _critical_values():
    cells = published().query("quantity == 'critical_value' and level == '0.050'")
    return {
        (f"table_{c.table}", c.test): float(c.published) for c in cells.itertuples()
    }


def _compare_power(cell, variant, values, null):
    extra = 0.0
    if cell.critical_value_from == "normal":
        point = stats.norm.isf(_LEVEL)
    elif variant:
        point = _critical_values()[cell.critical_value_from, cell.test]
    else:
        # Each side simulated its own critical value, and that error moves the power.
        low, point, high = np.quantile(null, 1 - _LEVEL * np.array([1.25, 1, 0.75]))
        slope = np.mean((values > low) & (values <= high)) / (_LEVEL / 2)
        extra = slope**2 * _LEVEL * (1 - _LEVEL) * (1 / len(null) + 1 / _PAPER_DRAWS)
    rejections = values > point
    return compare_rate(cell.published, rejections, _PAPER_DRAWS, extra_variance=extra)


def _compare_null(cell, values):
    if cell.quantity == "critical_value":
        figure = quantile(values, 1 - float(cell.level))
    else:
        figure = moment(values, cell.quantity)
    return compare(cell.published, figure, _PAPER_DRAWS)


def _recompute_model(cells, model, simulator):
    def simulate(group, d, draws):
        keys = [(c.test, name) for c in group.itertuples() for name in _variants(c)]
        return simulator.run(draw, analyse, model | {"d": d}, keys, draws)

    simulated = cells[cells["critical_value_from"] != "normal"]
    null = simulate(simulated, None, simulator.null_draws) if len(simulated) else {}
    for d, group in cells.groupby("d"):
        values = simulate(group, float(d), simulator.rate_draws) if d else null
        for cell in group.itertuples():
            for name in _variants(cell):
                key = cell.test, name
                if d:
                    row = _compare_power(cell, name, values[key], null.get(key))
                else:
                    row = _compare_null(cell, values[key])
                yield cell, name, row


def recompute(cells, simulator):
    found = []
    for (system, scale), group in cells.groupby([cells["regression"] != "none", "c"]):
        model = {"system": bool(system), "scale": float(scale) if scale else None}
        found += _recompute_model(group, model, simulator)
    return join(cells, found)
