"""Screen simulated markets, and count the true and the false discoveries.

python -m benchmarks.market rates    repeated small markets, for each test
python -m benchmarks.market planted  100 series of 1,000 rows, five planted pairs
python -m benchmarks.market large    500 series of 1,000 rows, none cointegrated
"""

import argparse
import resource
import sys
import time
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal

from fracreg import simulate
from fracreg.batch import screen, study

STEPS = ("ar", "factor", "ma", "volatile")


def market(
    rng: np.random.Generator,
    *,
    series: int,
    nobs: int,
    planted: int = 0,
    d: float = 0.2,
    steps: str = "ar",
) -> pd.DataFrame:
    """I(1) prices, of which columns 0 and 1, 2 and 3, ... are cointegrated.

    Each series' steps are AR(1), with a coefficient from -0.3 to 0.6. ``factor``
    adds a common random walk, ``ma`` an MA(1) term from -0.7 to 0.3, and
    ``volatile`` a common factor, t(4) shocks and a variance that grows ninefold.
    """
    shape = (series + 1, nobs)
    shocks = rng.standard_normal(shape)
    if steps == "volatile":
        shocks = rng.standard_t(4, shape) * np.where(np.arange(nobs) < nobs / 2, 1, 3)
    for row in shocks:
        ma = rng.uniform(-0.7, 0.3) if steps == "ma" else 0
        row[:] = signal.lfilter([1, ma], [1, -rng.uniform(-0.3, 0.6)], row)
    walks = shocks.cumsum(axis=1)
    prices = walks[1:]
    if steps in ("factor", "volatile"):
        prices += rng.uniform(0.5, 1.5, (series, 1)) * walks[0]
    for at in range(0, 2 * planted, 2):
        errors = simulate.arfima(nobs, d, rng=rng)
        prices[at] = rng.uniform(0.5, 1.5) * prices[at + 1] + errors
    frame = pd.DataFrame(prices.T)
    frame.attrs["planted"] = planted
    return frame


def score(prices: pd.DataFrame, **options: object) -> dict[str, float]:
    """The planted pairs found, the false discoveries, and the CPU time."""
    start = time.process_time()
    found = screen(prices, **options).query("cointegrated")
    planted = found["x"] < 2 * prices.attrs["planted"]
    true = int((planted & (found["y"] % 2 == 0) & (found["x"] == found["y"] + 1)).sum())
    return {
        "found": true,
        "false": len(found) - true,
        "false share": (len(found) - true) / max(len(found), 1),
        "seconds": time.process_time() - start,
    }


def report(designs: dict[str, list], reps: int, options: argparse.Namespace) -> None:
    """Print the mean scores of each design, on the same markets for each test."""
    varied = [name for name, levels in designs.items() if len(levels) > 1] or ["series"]
    for test in options.tests:
        table = study(
            market,
            partial(score, test=test, max_root=options.max_root, progress=False),
            designs,
            reps=options.reps or reps,
            n_jobs=options.jobs,
        ).groupby(varied)
        means = table[["found", "false", "false share", "seconds"]].mean()
        means.insert(3, "its error", table["false share"].sem())
        print(f"\n{test}, {options.reps or reps} market(s) a row")
        print(means.round(3).to_string(), flush=True)


def peak_memory() -> float:
    """The most that this process has held, in MiB."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


RUNS = {
    "rates": ({"series": [16], "nobs": [250], "planted": [0, 3], "steps": STEPS}, 50),
    "planted": ({"series": [100], "nobs": [1000], "planted": [5]}, 1),
    "large": ({"series": [500], "nobs": [1000], "steps": ["factor"]}, 1),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("run", choices=RUNS)
    parser.add_argument("--tests", nargs="+", default=["combined"])
    parser.add_argument("--reps", type=int, help="markets of each design")
    parser.add_argument("--max-root", type=float, help="as in screen")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    report(*RUNS[options.run], options)
    print(f"\nPeak memory: {peak_memory():.0f} MiB")


if __name__ == "__main__":
    main()
