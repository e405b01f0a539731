"""Rates and speed of ardl, and of gls and ols on y's own past.

``python -m benchmarks.ardl [word]`` writes benchmarks/results/ardl.md, or renews
the studies there whose title has that word.
"""

import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal
from statsmodels.tsa.ardl import ardl_select_order

import fracreg
from fracreg.kernels.filters import fracdiff

ROWS, SAMPLES = 200, 100


def table(y, x):
    """The series as columns y, x0, x1 and so on."""
    return pd.DataFrame(np.atleast_2d(x).T).add_prefix("x").assign(y=y)


def unrelated(rng, d, k=1, drift=0.0):
    """Independent series of order d."""
    series = fracdiff(rng.normal(size=(k + 1, ROWS)), -d) + drift * np.arange(ROWS)
    return table(series[0], series[1:])


def related(
    rng, root=0.7, d=0.0, k=1, noise=1.0, order=1.0, drift=0.0, rho=0.0, n=ROWS
):
    """Partial adjustment to the sum of k regressors; ``rho`` ties the shocks."""
    steps = rng.normal(size=(k, n))
    x = fracdiff(steps + drift, -order)
    errors = fracdiff(rho * steps[0] + np.sqrt(1 - rho**2) * rng.normal(size=n), -d)
    return table(
        signal.lfilter([1], [1, -root], (1 - root) * x.sum(0) + noise * errors), x
    )


def fitted(frame, **options):
    """The ARDL of y on all other columns."""
    return fracreg.ardl("y ~ " + " + ".join(frame.columns[:-1]), frame, **options).fit()


def bounds(frame):
    """Whether each form of the bounds test rejects."""
    forms = fitted(frame).bounds_test(reps=199).forms
    return {name: forms[name].pvalue <= 0.05 for name in ("published", "calibrated")}


def granger(frame):
    """Whether the test rejects, by default and by least squares."""
    fits = {"default": fitted(frame), "d=0": fitted(frame, d=0)}
    return {name: res.granger_test("x0").pvalue <= 0.05 for name, res in fits.items()}


def idle(rng, d, order):
    """An autoregression with errors of order d, and a regressor that it ignores."""
    y = signal.lfilter([1], [1, -0.5], fracdiff(rng.normal(size=ROWS), -d))
    return table(y, fracdiff(rng.normal(size=ROWS), -order))


def coverage(frame, root=0.7):
    """Whether the 95% intervals hold the multipliers of `related`."""
    res = fitted(frame)
    sums = res.multipliers(8, cumulative=True).loc["x0"]
    rows = {f"to lag {h}": (sums.loc[h], 1 - root ** (h + 1)) for h in (0, 2, 8)}
    rows["long run"] = res.long_run.loc["x0"], 1
    rows["long run, d=0"] = fitted(frame, d=0).long_run.loc["x0"], 1
    return {name: row.lower <= true <= row.upper for name, (row, true) in rows.items()}


def own_past(frame):
    """Whether intervals hold the root, the slope and y five rows on."""
    past, future, found = frame[:-5], frame[-5:], {}
    for name in ("gls", "ols"):
        res = getattr(fracreg, name)("y ~ y.shift(1) + x0", past).fit()
        ends = res.conf_int().to_numpy()[1:]
        ahead = res.get_forecast(5, future[["x0"]]).conf_int().to_numpy()[-1:]
        low, high = np.vstack([ends, ahead]).T
        true = np.array([0.7, 0.3, future.y.iloc[-1]])
        labels = (f"{name} {what}" for what in ("root", "slope", "forecast"))
        found |= dict(zip(labels, (low <= true) & (true <= high), strict=True))
    return found


ORDERS = (0.0, 0.2, 0.4)
STUDIES = {
    "Bounds test: rejections among unrelated series": (
        bounds,
        [partial(unrelated, d=d) for d in (0.4, 0.6, 0.8, 1.0, 1.2)]
        + [partial(unrelated, d=d, k=3) for d in (0.7, 1.2)]
        + [partial(unrelated, d=0.7, drift=0.05)],
    ),
    "Bounds test: power between I(1) series": (
        bounds,
        [partial(related, root=root) for root in (0.8, 0.9, 0.95)]
        + [
            partial(related, root=0.9, **more)
            for more in ({"drift": 0.3}, {"noise": 0.5}, {"noise": 2.0}, {"k": 3})
        ],
    ),
    "Granger test: size": (
        granger,
        [partial(idle, d=d, order=o) for d in ORDERS for o in (0, 1)],
    ),
    "Granger test: power": (granger, [partial(related, d=d) for d in (0.0, 0.4)]),
    "Cumulative multipliers: coverage": (
        coverage,
        [partial(related, d=d, order=o) for d in ORDERS for o in (0.4, 1)]
        + [partial(related, d=0.4, rho=0.5)],
    ),
    "gls and ols on y.shift(1): coverage": (
        own_past,
        [partial(related, d=d) for d in ORDERS],
    ),
}


def markdown(rows):
    """A table of shares in percent, with a row for each design."""
    frame = (100 * pd.DataFrame(rows).T).round().astype(int)
    lines = [["design", *frame], ["---"] * (1 + frame.shape[1]), *frame.itertuples()]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def seconds(call):
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def speed(k):
    """The time of a fit with lags chosen, over that of statsmodels' choice and gls."""
    frame = related(np.random.default_rng(0), k=k, n=500)
    formula, x = "y ~ " + " + ".join(frame.columns[:-1]), frame.iloc[:, :-1]
    peer = seconds(lambda: ardl_select_order(frame.y, 4, x, 4))
    peer += seconds(lambda: fracreg.gls(formula, frame).fit().params)
    return seconds(lambda: fitted(frame, max_lags=4)) / peer


def main(word=""):
    """Run the studies, and write the tables."""
    warnings.simplefilter("ignore")
    path = Path(__file__).parent / "results" / "ardl.md"
    parts = [f"# ARDL\n\nPercent of {SAMPLES} samples of {ROWS} rows, at the 5% level."]
    for title, (measure, designs) in STUDIES.items():
        if word not in title:
            kept = path.read_text().partition(title)[2].partition("\n\n## ")[0]
            parts.append(f"## {title}{kept}")
            continue
        rows = {}
        for design in designs:
            frames = (design(np.random.default_rng(seed)) for seed in range(SAMPLES))
            name = ", ".join(f"{key}={value}" for key, value in design.keywords.items())
            rows[name] = pd.DataFrame(map(measure, frames)).mean()
        parts.append(f"## {title}\n\n{markdown(rows)}")
        print(parts[-1], flush=True)
    ratios = ", ".join(f"{speed(k):.2f} with {k}" for k in (1, 2, 4))
    parts.append(
        "## Speed\n\nThe time of `ardl` over those of `ardl_select_order` and `gls`, "
        f"on 500 rows with up to 4 lags: {ratios} regressors."
    )
    path.write_text("\n\n".join(parts) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
