"""Simulate the table that calibrates the distribution of d, and write it as a module.

Run `python -m benchmarks.calibration` after any change to the averaged model.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import optimize

from benchmarks.validity.designs import random_process
from fracreg.averaging.order import OrderDistribution, tilted
from fracreg.averaging.regression import AveragedRegression

SEED, SAMPLES = 1224, 3000
ROWS = (150, 600)
REGRESSORS = (0, 1, 3)
MODULE = '''"""Written by `python -m benchmarks.calibration`: {samples} samples a cell.

The slope of the log prior of d above 1/2 at which the test of d = 1 has its nominal
size on the random designs, by rows and by stochastic regressors.
"""

ROWS = {rows}
REGRESSORS = {regressors}
TILTS = {tilts}
'''


def null_distribution(nobs: int, regressors: int, index: int) -> OrderDistribution:
    """The raw distribution of d in one sample of a new design with d = 1."""
    rng = np.random.default_rng([SEED, nobs, regressors, index])
    process = replace(random_process(rng, d=1), nobs=nobs, regressors=regressors)
    y, x = process.draw(rng)
    rows = np.vstack([np.ones(nobs), x])
    weights = AveragedRegression(y, rows, np.arange(len(rows)) > 0).errors.weights
    return OrderDistribution(weights.orders, weights.by_order)


def mean_size(samples: list[OrderDistribution], tilt: float) -> float:
    """The share rejected, averaged over the levels from 0 to 10%."""
    pvalues = np.array([tilted(each, tilt).above(1) for each in samples])
    return float(np.maximum(1 - pvalues / 0.1, 0).mean())


def calibrate(nobs: int, regressors: int) -> float:
    draw = delayed(null_distribution)
    samples = Parallel(-1)(draw(nobs, regressors, i) for i in range(SAMPLES))
    tilt = optimize.brentq(lambda c: mean_size(samples, c) - 0.05, -10, 10, xtol=0.02)
    raw = mean_size(samples, 0)
    print(f"{nobs} rows, {regressors} regressors: {raw=:.3f} {tilt=:.1f}", flush=True)
    return round(tilt, 1)


def main() -> None:
    tilts = tuple(tuple(calibrate(nobs, k) for k in REGRESSORS) for nobs in ROWS)
    text = MODULE.format(samples=SAMPLES, rows=ROWS, regressors=REGRESSORS, tilts=tilts)
    path = Path(__file__).parents[1] / "fracreg" / "averaging" / "calibration.py"
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
