"""Christensen, Kruse and Sibbertsen (2013), Tables 1 to 7: the LM test.

Adding X b to y changes the fitted coefficients by b and nothing else. So y is the
errors alone, and one fit gives size and power: a true effect is a shifted null.
"""

import numpy as np

import fracreg
from benchmarks.replicate.gaps import compare, compare_rate, moment
from benchmarks.replicate.sampling import BATCH, Simulator, join, read_published

SIMULATOR = Simulator(null_draws=0, rate_draws=2_500)
_LEVEL = 0.05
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
    """Each sample's errors and regressors, any stochastic one last; and the design."""
    t = np.arange(1.0, nobs + 1)
    x = t[:, None] ** np.arange(_POLYNOMIAL_TERMS.get(model, 2))
    if model == "break":
        after = np.maximum(t - nobs // 2, 0)
        x = np.column_stack([x, after > 0, after])
    if d1 is None:
        u = fracreg.simulate.arfima(BATCH * nobs, 0, shocks=errors, rng=rng)
        u, xs = u.reshape(BATCH, nobs), [x] * BATCH
    else:
        u, own = rng.standard_normal((2, BATCH, nobs))
        zs = fracreg.fracdiff((rho * u + np.sqrt(1 - rho**2) * own).T, -d1).T
        xs = [np.column_stack([x, z]) for z in zs]
    return list(zip(fracreg.fracdiff(u.T, -d0).T, xs, strict=True)), (model, d0, d1)


def _fits(y, x, design, estimators):
    model, d0, d1 = design
    gls = fracreg.FracGLS(y, x)
    for name in estimators:
        if name == "joint_correction":
            with_steps = np.column_stack([x, fracreg.fracdiff(x[:, -1], d1 - d0)])
            joint = fracreg.FracGLS(y, with_steps, exogenous=True)
            yield name, joint.fit(method="published", d=d0)
        elif name == "known_d":
            yield name, gls.fit(method="published", d=d0, regressor_order=d1)
        else:
            exponent = 0.75 if model.endswith("_trend") else 0.8
            yield name, gls.fit(method="published", d_method=name, bandwidth=exponent)


def _measure(results, what):
    """An estimate by name, or for (column, effect) the upper one-sided p-value."""
    if isinstance(what, str):
        place = {"d0": (0, 0), "d1": (1, 0), "rho": (1, 1)}[what]
        return results.differencing.iloc[place]
    column, effect = what
    test = results.t_test((np.eye(len(results.params))[[column]], [-effect]))
    half = float(test.pvalue) / 2
    return half if test.tvalue > 0 else 1 - half


def analyse(batch, keys):
    (samples, design), found = batch, {key: [] for key in keys}
    for y, x in samples:
        fits = dict(_fits(y, x, design, {key[0] for key in keys}))
        for (estimator, what), values in found.items():
            values.append(_measure(fits[estimator], what))
    return found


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
        values = 2 * np.minimum(values, 1 - values)
    return compare_rate(cell.published, values <= _LEVEL, reps)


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
