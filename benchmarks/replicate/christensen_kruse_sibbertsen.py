"""Christensen, Kruse and Sibbertsen (2013), Tables 1 to 7: the LM test.

Adding X b to y changes the fitted coefficients by b and nothing else. So y is the
errors alone, and one fit gives size and power: a true effect is a shifted null.
"""

from functools import partial

import numpy as np
from scipy import stats

from benchmarks.replicate.gaps import compare, compare_rate, moment
from benchmarks.replicate.sampling import BATCH, Simulator, join, read_published
from fracreg.coefficients.lm import PUBLISHED_EXPONENT, fit_published
from fracreg.kernels.filters import floor_power, fracdiff
from fracreg.kernels.linear import least_squares, polynomial_terms
from fracreg.kernels.spectrum import dot

SIMULATOR = Simulator(null_draws=0, rate_draws=2_500)
_INNOVATIONS = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "t6": lambda rng, shape: rng.standard_t(6, shape),
    "chi2_5": lambda rng, shape: (rng.chisquare(5, shape) - 5) / np.sqrt(10),
}
# For each model and hypothesis, the tested column and its effect under H1.
_TESTED = {
    "linear_trend": {"linear_trend": (1, 0.005)},
    "quadratic_trend": {"quadratic_trend": (2, 0.00005)},
    "break": {"mean_shift": (2, 1.0), "trend_break": (3, 0.05)},
    "slope": {"slope": (0, 0.005)},
    "trend_and_slope": {"linear_trend": (1, 0.001), "slope": (2, 0.025)},
}
_POLYNOMIAL_TERMS = {"quadratic_trend": 3, "slope": 0}
_MODELS = {"3": "break", "4": "slope", "5": "slope"}
_MODELS |= {"6": "trend_and_slope", "7": "trend_and_slope"}
_CAPTION_OF_TABLE_7 = {"linear_trend": 0.0005, "slope": 0.005}
_RATES = ("size", "power")


def published():
    return read_published("christensen_kruse_sibbertsen")


def draw(rng, model, nobs, d0, d1, rho, errors):
    """The errors, the regressors with any stochastic one last, and the design."""
    shocks = _INNOVATIONS[errors](rng, (BATCH, nobs))
    x = polynomial_terms(nobs, _POLYNOMIAL_TERMS.get(model, 2))
    if model == "break":
        after = np.maximum(x[1] - nobs // 2, 0)
        x = np.vstack([x, after > 0, after])
    if d1 is not None:
        steps = rho * shocks + np.sqrt(1 - rho**2) * rng.standard_normal(shocks.shape)
        fixed = np.broadcast_to(x, (BATCH, *x.shape))
        x = np.concatenate([fixed, fracdiff(steps, -d1)[:, None]], axis=1)
    return fracdiff(shocks, -d0), x, (model, d0, d1)


def _fit(sample, estimator):
    y, x, (model, d0, d1) = sample
    exponent = PUBLISHED_EXPONENT if model.endswith("_trend") else 0.8
    fit = partial(fit_published, y, m=floor_power(y.shape[-1], exponent))
    z = x[..., :0, :] if d1 is None else x[:, -1:]
    if estimator == "joint_correction":
        with_steps = np.concatenate([x, fracdiff(z, d1 - d0)], axis=1)
        return fit(with_steps, z[:, :0], d=d0)
    if estimator == "known_d":
        return fit(x, z, d=d0, regressor_order=d1)
    return fit(x, z, plug_in=estimator)


def _measure(sample, fit, what):
    """An estimate by name, or for (column, effect) the signed root of LM."""
    if what == "d0":
        return fit.d
    if what == "d1":
        return fit.regressor_orders[:, 0]
    if what == "rho":
        y, x, _ = sample
        u = fracdiff(least_squares(y, x)[1], fit.d)
        v = fracdiff(x[:, -1], fit.regressor_orders[:, 0])
        return dot(u, v) / np.sqrt(dot(u, u) * dot(v, v))
    column, effect = what
    R = np.eye(fit.coefficients.shape[-1])[[column]]
    statistic, gap = fit.statistic(R, np.array([-effect]))
    return np.copysign(np.sqrt(statistic), gap[:, 0])


def analyse(sample, keys):
    fits = {name: _fit(sample, name) for name in {key[0] for key in keys}}
    return {key: _measure(sample, fits[key[0]], key[1]) for key in keys}


def _keys(cell, model):
    """The statistic behind a cell, for our reading and for each variant."""
    if cell.quantity not in _RATES:
        return {"": (cell.estimator, cell.quantity.split("_")[1])}
    column, effect = _TESTED[model][cell.hypothesis]
    keys = {"": (cell.estimator, (column, effect if cell.dgp == "H1" else 0.0))}
    if not cell.d1:
        keys["two_sided"] = keys[""]
    if cell.table == "7":
        keys["caption"] = cell.estimator, (column, _CAPTION_OF_TABLE_7[cell.hypothesis])
    if cell.estimator == "known_d" and cell.rho == "0.5":
        keys["joint_correction"] = "joint_correction", (column, 0.0)
    return keys


def _compare(cell, variant, values):
    reps = 1000 if cell.d1 else 5000
    if cell.quantity not in _RATES:
        figure = moment(values, cell.quantity.split("_")[0])
        return compare(cell.published, figure, reps)
    if cell.d1 or variant == "two_sided":
        return compare_rate(cell.published, values**2 > stats.chi2.isf(0.05, 1), reps)
    return compare_rate(cell.published, values > stats.norm.isf(0.05), reps)


def recompute(cells, simulator):
    models = cells["table"].map(_MODELS).fillna(cells["hypothesis"])
    found = []
    for settings, group in cells.groupby([models, "T", "d0", "d1", "rho", "errors"]):
        model, nobs, d0, d1, rho, errors = settings
        design = {"model": model, "nobs": int(nobs), "errors": errors or "normal"}
        design |= {"d0": float(d0), "d1": float(d1) if d1 else None}
        design |= {"rho": float(rho or 0)}
        wanted = [
            (cell, variant, key)
            for cell in group.itertuples()
            for variant, key in _keys(cell, model).items()
        ]
        keys = [key for _, _, key in wanted]
        values = simulator.run(draw, analyse, design, keys, simulator.rate_draws)
        found += [(c, name, _compare(c, name, values[key])) for c, name, key in wanted]
    return join(cells, found)
