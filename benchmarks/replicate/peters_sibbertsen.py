"""Peters and Sibbertsen (2001), Tables 1 to 11: Beran's ML and M tests of d = 0.

fracreg's tests are judged against their own simulated critical values. The
variants leave d = 0 off the grid, as the paper does, and take its critical values.
"""

from functools import cache

import numpy as np
import statsmodels.api as sm
from scipy import stats
from statsmodels.robust.norms import TukeyBiweight

import fracreg
from benchmarks.replicate.gaps import compare, compare_rate, moment, quantile
from benchmarks.replicate.paper_algorithm import other_roots, without_zero
from benchmarks.replicate.sampling import BATCH, Simulator, join, read_published

SIMULATOR = Simulator(null_draws=10_000, rate_draws=2_000)
_NOBS = _PAPER_DRAWS = 1000
_OUTLIER_SHARE, _LEVEL = 0.05, 0.05


def published():
    names = ("peters_sibbertsen_critical_values", "peters_sibbertsen_power")
    cells = read_published(*names)
    return cells.assign(quantity=cells["quantity"].replace("", "power"))


def draw(rng, system, scale, d):
    """Errors, or x and y where x + y is a random walk and x + 2y the errors.

    ``d=None`` is the null behind a critical value, drawn apart from the size's.
    """
    errors = fracreg.fracdiff(
        rng.standard_normal((BATCH, _NOBS)).T, -(d or 0.0)
    ).T.copy()
    if scale is not None:
        swapped = rng.random(errors.shape) < _OUTLIER_SHARE
        errors[swapped] = scale * rng.standard_t(2, swapped.sum())
    if not system:
        return errors, None
    walk = rng.standard_normal(errors.shape).cumsum(axis=-1)
    return 2 * walk - errors, errors - walk


def _after_regression(y, x, method):
    """Beran's estimate and its error; and for the variants, statsmodels' residuals."""
    memory = fracreg.FracGLS(y, x).fit(method="published").memory(method=method)
    peer = sm.RLM(y, x, M=TukeyBiweight()) if method == "m" else sm.OLS(y, x)
    # The variants differ only where the estimate is beside zero.
    return memory.d, memory.bse, peer.fit().resid if abs(memory.d) < 0.05 else y


def analyse(sample, keys):
    found = {}
    for test in {key[0] for key in keys}:
        method, (u, x) = test.removeprefix("beran_"), sample
        if x is None:
            memory = fracreg.memory(u.T, method=method, demean=False)
            estimate, error = np.asarray(memory.d), np.asarray(memory.bse)
        else:
            each = [_after_regression(*pair, method) for pair in zip(u, x, strict=True)]
            estimate, error, u = map(np.array, zip(*each, strict=True))
        moved = without_zero(u, estimate, robust=method == "m")
        roots = {"": estimate, "paper_grid": moved}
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
