"""Vogelsang's trend test holds its size at d = 0 and d = 1, but not in between.

His statistic is W exp(-c / |DF|): the Wald statistic of least squares, damped by
the Dickey-Fuller t-ratio of its residuals. The constant c is simulated so that the
chi-squared critical value holds at d = 1. Christensen, Kruse and Sibbertsen (2013)
prove that it fails at fractional orders; their LM test is run on the same samples.

Run as ``python -m benchmarks.vogelsang``.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.replicate.sampling import BATCH, Simulator
from fracreg.coefficients.lm import PUBLISHED_EXPONENT, fit_published
from fracreg.kernels.filters import floor_power, fracdiff
from fracreg.kernels.linear import least_squares, polynomial_terms
from fracreg.kernels.spectrum import dot

LEVEL = 0.05
POINT = stats.chi2.isf(LEVEL, 1)
SIMULATOR = Simulator(null_draws=20_000, rate_draws=4_000)


def draw(rng, nobs, d):
    """Series of order d without a trend; ``d=None`` gives the walks that set c."""
    return fracdiff(rng.standard_normal((BATCH, nobs)), -1 if d is None else -d)


def analyse(y, keys):
    nobs = y.shape[-1]
    x = polynomial_terms(nobs, 2)
    coefficients, u = least_squares(y, x)
    variance = dot(u, u) / (nobs - 2) / (nobs * x[1].var())
    steps, lagged = np.diff(u), u[:, :-1]
    pull, left = least_squares(steps, lagged[:, None])
    ratio = pull[:, 0] * np.sqrt(dot(lagged, lagged) * (nobs - 2) / dot(left, left))
    found = {"wald": coefficients[:, 1] ** 2 / variance, "dickey_fuller": ratio}
    if "lm" in keys:
        fit = fit_published(y, x, x[:0], floor_power(nobs, PUBLISHED_EXPONENT))
        found["lm"] = fit.statistic(np.array([[0.0, 1.0]]), np.zeros(1))[0]
    return found


def _least_damping(values):
    """For each sample, the c from which the test no longer rejects."""
    return np.abs(values["dickey_fuller"]) * np.log(values["wald"] / POINT)


def sizes(nobs, orders, simulator):
    """How often each test finds a trend that is not there."""
    keys = ["wald", "dickey_fuller"]
    design = {"nobs": nobs, "d": None}
    walks = simulator.run(draw, analyse, design, keys, simulator.null_draws)
    c = np.quantile(_least_damping(walks), 1 - LEVEL)
    rows = []
    for d in orders:
        values = simulator.run(
            draw, analyse, design | {"d": d}, [*keys, "lm"], simulator.rate_draws
        )
        rates = {
            "wald": np.mean(values["wald"] > POINT),
            "vogelsang": np.mean(_least_damping(values) > c),
            "lm": np.mean(values["lm"] > POINT),
        }
        rows.append({"nobs": nobs, "d": d, "c": c, "draws": len(values["lm"]), **rates})
    return pd.DataFrame(rows)


def main():
    orders = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2)
    table = pd.concat([sizes(nobs, orders, SIMULATOR) for nobs in (500, 2000)]).round(4)
    folder = Path(__file__).parent / "results"
    folder.mkdir(exist_ok=True)
    table.to_csv(folder / "vogelsang.csv", index=False)
    print(table.to_string(index=False))


if __name__ == "__main__":
    main()
