"""Simulate the tables that turn posterior odds into p-values, as a module.

Run `python -m benchmarks.calibration` after any change to the averaged model.
"""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import signal
from statsmodels.regression.quantile_regression import QuantReg

from benchmarks.validity.designs import random_process
from fracreg.averaging import assumptions
from fracreg.averaging.regression import AveragedRegression

SEED, ROWS = 1224, 300
SHARES = (0.99, 0.95, 0.9, 0.75, 0.5, 0.3, 0.2, 0.1, 0.05)
# Samples for each number of regressors. With the last, y alone stands on the left.
SAMPLES = {
    "unit root": {0: 2000, 1: 1500, 2: 400, 6: 250},
    "slow root": {0: 1000, 1: 500, 3: 150},
}
# The share of null samples in which y's steps follow a regressor's with a delay.
DELAYED = 0.15
MODULE = '''"""Written by `python -m benchmarks.calibration`, which says how.

For each null and number of regressors: how the log odds move with the log of the rows,
and the points that each of SHARES exceeds at ROWS.
"""

ROWS = {rows}
SHARES = {shares}
TABLES: dict[str, dict[int, tuple[float, ...]]] = {tables}
'''


def delayed_response(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """What x adds to y at one later row, or at a fading rate, with a gain near 1."""
    if rng.random() < 0.5:
        weights, fading = np.eye(13)[rng.integers(1, 13)], [1]
    else:
        rate = 2 ** -rng.uniform(1, 4)
        weights, fading = [rate], [1, rate - 1]
    return rng.normal() * signal.lfilter(weights, fading, x - x[0])


def null_odds(null: str, regressors: int, index: int) -> tuple[int, float]:
    """The rows and the log odds of one sample, of a design drawn from the null."""
    rng = np.random.default_rng([SEED, *null.encode(), regressors, index])
    process = random_process(rng, d=float(null == "unit root"))
    nobs = round(10 ** rng.uniform(1.8, 3.2))
    process = replace(process, nobs=nobs, regressors=regressors)
    if null == "slow root":
        speed = rng.uniform(assumptions.SLOWEST, assumptions.ROOT_RATE * np.sqrt(nobs))
        process = replace(process, ar=(*process.ar[1:], 1 - speed / nobs))
    y, x = process.draw(rng)
    if regressors and null == "unit root" and rng.random() < DELAYED:
        # In units of the errors' own long-run shocks, so that these stay a walk.
        size = np.prod(np.subtract(1, process.ma)) / np.prod(np.subtract(1, process.ar))
        y += min(abs(size), 1) * delayed_response(x[0], rng)
    rows = np.vstack([np.ones(nobs), x])
    kind = "long-run" if regressors else None
    found = AveragedRegression(
        y, rows, np.arange(len(rows)) > 0, stated_kind=kind
    ).evidence
    return nobs, found.log_odds if null == "unit root" else found.log_odds_fractional


def summarise(cells: dict[int, np.ndarray]) -> dict[int, tuple[float, ...]]:
    """The table of cells that share their drift with the rows."""
    rows, odds = np.vstack(list(cells.values())).T
    cell = np.repeat(list(cells), [len(each) for each in cells.values()])
    terms = np.column_stack([np.log(rows / ROWS), cell[:, None] == list(cells)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        drift = np.mean([QuantReg(odds, terms).fit(q).params[0] for q in (0.9, 0.95)])
    odds = odds - drift * terms[:, 0]
    table = {}
    for k in cells:
        points = np.quantile(odds[cell == k], 1 - np.array(SHARES))
        table[k] = tuple(np.round([drift, *points], 2).tolist())
    return table


def main() -> None:
    tables = {}
    for null, counts in SAMPLES.items():
        cells = {
            k: np.array(
                Parallel(-1)(delayed(null_odds)(null, k, i) for i in range(count))
            )
            for k, count in counts.items()
        }
        tables[null] = summarise({0: cells.pop(0)})
        if null == "unit root":  # a pair has a statistic of its own
            tables[null] |= summarise({1: cells.pop(1)})
        tables[null] |= summarise(cells)
        print(null, tables[null], flush=True)
    text = MODULE.format(rows=ROWS, shares=SHARES, tables=tables)
    path = Path(__file__).parents[1] / "fracreg" / "averaging" / "calibration.py"
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
