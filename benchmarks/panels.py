"""Measure fit_each and panel, and write benchmarks/results/panels.md.

python -m benchmarks.panels                  every part, at the sizes of that page
python -m benchmarks.panels test --scale 10  one part, with ten times the samples
"""

import argparse
import re
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from scipy import ndimage, signal

import fracreg
from fracreg.kernels.filters import fracdiff

PAGE = Path(__file__).parent / "results" / "panels.md"


def draw_panel(rng, units, nobs, d, *, common=0.5, ar=(0, 0), ma=0.0, noise=False):
    """Slopes about one, endogenous regressors, and a factor in both x and the errors.

    The factor has the share ``common`` of the errors' shocks, and each unit an AR root
    in the range ``ar``. With ``noise`` the errors are the factor plus white noise.
    """
    factor, (steps, own) = rng.normal(size=nobs), rng.normal(size=(2, units, nobs))
    loadings = rng.uniform(0.5, 1.5, (2, units, 1))
    x = np.cumsum(steps + 0.5 * loadings[0] * factor + 0.5 * rng.normal(size=nobs), -1)
    own = np.sqrt(1 - common) * (0.5 * steps + np.sqrt(0.75) * own)
    shocks = np.sqrt(common) * loadings[1] * factor + own * (not noise)
    roots = rng.uniform(*ar, units)
    shocks = [
        signal.lfilter([1, ma], [1, -a], e) for a, e in zip(roots, shocks, strict=True)
    ]
    u = fracdiff(np.array(shocks), -d) + own * noise
    y = rng.normal(size=(units, 1)) + rng.normal(1, 0.1, (units, 1)) * x + u
    index = pd.MultiIndex.from_product(
        [range(units), range(1, nobs + 1)], names=["unit", "t"]
    )
    return pd.DataFrame({"y": y.ravel(), "x": x.ravel()}, index)


def draw_grid(rng, side, nobs, trending=0.0):
    """Cells whose neighbours' shocks correlate at 0.78, with d from 0.1 to 0.45."""
    shocks = ndimage.gaussian_filter(
        rng.normal(size=(side, side, 2 * nobs)), (1, 1, 0), mode="wrap"
    )
    shocks = shocks.reshape(side**2, -1) / shocks.std()
    orders = np.linspace(0.1, 0.45, side**2)
    y = np.array([fracdiff(e, -d)[nobs:] for e, d in zip(shocks, orders, strict=True)])
    real = rng.random(side**2) < trending
    y += np.outer(real, np.linspace(0, 3, nobs))
    return pd.DataFrame(y.T, pd.period_range("1970-01", periods=nobs, freq="M")), real


def single_fit(series, *, half_life=True):
    """What one row of fit_each holds, from the public calls."""
    res = fracreg.gls("y ~ 1", series.to_frame("y"), trend="ct").fit()
    tests = res.fractional_tests(tests=["combined", "robust_lr"])
    life = float(res.half_life()) if half_life else np.nan
    return res.params["trend"], res.pvalues["trend"], tests.memory.d, life


def speed(scale):
    """Speed and memory of `fit_each`, on trends in series of 600 months."""
    grid, each = draw_grid(np.random.default_rng(0), int(16 * scale**0.5), 600)[0], {}
    some = grid.iloc[:, :: grid.shape[1] // 32]
    calls = {
        "loop of single fits": (some, lambda: [single_fit(some[c]) for c in some]),
        "that loop without half_life()": (
            some,
            lambda: [single_fit(some[c], half_life=False) for c in some],
        ),
        "fit_each": (grid, lambda: fracreg.fit_each("y ~ 1", grid, trend="ct")),
    }
    yield "| Call | series | CPU ms a series |\n|---|---|---|"
    for name, (data, call) in calls.items():
        start, each[name] = time.process_time(), call()
        ms = 1000 * (time.process_time() - start) / data.shape[1]
        yield f"| {name} | {data.shape[1]} | {ms:.0f} |"
    ours = each["fit_each"].loc[
        some.columns, ["trend", "trend_pvalue", "d", "half_life"]
    ]
    same = np.isclose(ours, each["loop of single fits"], rtol=1e-9, atol=0).all(axis=1)
    yield f"\n{same.sum()} of {len(same)} rows equal the loop's."
    # The whole grid is read and fingerprinted, and a table of its size is built.
    large = pd.DataFrame(np.full((600, 30_000), np.nan), grid.index)
    large.iloc[:, :16] = grid.iloc[:, :16].to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        fracreg.fit_each("y ~ 1", large, trend="ct", checkpoint=Path(folder, "run"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    yield f"Peak memory with 30,000 columns, all but 16 of them empty: {peak:.0f} MiB."


def resume(scale):
    """The same table on a local Dask cluster, and after the process is killed."""
    from distributed import Client

    grid = draw_grid(np.random.default_rng(0), 8, 200)[0]
    table = fracreg.fit_each("y ~ 1", grid, trend="ct")
    with (
        Client(n_workers=2, threads_per_worker=1, dashboard_address=None),
        joblib.parallel_config("dask"),
    ):
        shared = fracreg.fit_each("y ~ 1", grid, trend="ct", n_jobs=-1)
    yield f"- Dask, {len(table)} series, equal: {shared.equals(table)}"
    with tempfile.TemporaryDirectory() as folder:
        data, file = Path(folder, "grid"), Path(folder, "run")
        grid.to_pickle(data)
        given = f"pd.read_pickle({str(data)!r}), trend='ct', checkpoint={str(file)!r}"
        call = f"fracreg.fit_each('y ~ 1', {given})"
        run = subprocess.Popen(
            [sys.executable, "-c", f"import fracreg, pandas as pd; {call}"]
        )
        while run.poll() is None and not (file.exists() and file.stat().st_size > 4000):
            time.sleep(0.02)
        run.kill()
        killed, again = (
            run.wait() < 0,
            fracreg.fit_each("y ~ 1", grid, trend="ct", checkpoint=file),
        )
    yield f"- Killed on the way: {killed}; resumed, equal: {again.equals(table)}"


def discoveries(scale):
    """False discoveries at 5% on grids of 49 cells and 240 months; 30% have a trend."""
    shares, found = [], []
    for seed in range(int(15 * scale)):
        grid, real = draw_grid(np.random.default_rng([1, seed]), 7, 240, 0.3)
        chosen = fracreg.fit_each("y ~ 1", grid, trend="ct")["trend_qvalue"] <= 0.05
        shares.append((chosen & ~real).sum() / max(chosen.sum(), 1))
        found.append(chosen[real].mean())
    error = np.std(shares) / len(shares) ** 0.5
    yield f"{len(shares)} grids: {np.mean(shares):.1%} (standard error {error:.1%})."
    yield f"Of the real trends, {np.mean(found):.0%} were found."


def coverage(scale):
    """Coverage of the 95% interval, with 15 units of 100 rows."""
    yield "| d | panels | default | its bias | published | its bias |"
    yield "|---" * 6 + "|"
    for d in (0, 0.3, 0.6):
        found = {"calibrated": [], "published": []}
        for seed in range(count := int(40 * scale)):
            data = draw_panel(np.random.default_rng([2, seed, int(10 * d)]), 15, 100, d)
            for method, own in found.items():
                res = fracreg.panel("y ~ x", data, method=method).fit()
                low, high = res.conf_int().loc["x"]
                own.append((low <= 1 <= high, res.params["x"] - 1))
        means = (np.mean(own, axis=0) for own in found.values())
        yield (
            f"| {d} | {count} | "
            + " | ".join(f"{c:.0%} | {b:.3f}" for c, b in means)
            + " |"
        )


def test(scale):
    """Rejections of "no unit is cointegrated" at 5%, with 12 units of 120 rows."""
    designs = {
        "d = 1, half of the shocks common": (1, {}),
        "d = 1, 90% common": (1, {"common": 0.9}),
        "d = 1, half common, AR roots 0 to 0.6": (1, {"ar": (0, 0.6)}),
        "d = 1, half common, MA root 0.5": (1, {"ma": -0.5}),
        "a common random walk plus noise": (1, {"noise": True}),
        "d = 0.7, no factor": (0.7, {"common": 0}),
        "d = 0.7, half common": (0.7, {}),
        "d = 0.7, half common, AR roots 0 to 0.6": (0.7, {"ar": (0, 0.6)}),
    }
    yield "| Errors | panels | rejected |\n|---|---|---|"
    for name, (d, options) in designs.items():
        pvalues = []
        for seed in range(int(100 * scale)):
            data = draw_panel(np.random.default_rng([3, seed]), 12, 120, d, **options)
            # The test does not depend on the method, and this one is quick.
            res = fracreg.panel("y ~ x", data, method="published").fit()
            pvalues.append(res.fractional_tests(reps=99, rng=seed)["combined"].pvalue)
        yield f"| {name} | {len(pvalues)} | {np.mean(np.array(pvalues) <= 0.05):.0%} |"


def main():
    """Run the parts asked for, and replace their sections of the page."""
    parts = {
        part.__name__: part for part in (speed, resume, discoveries, coverage, test)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--scale", type=float, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", fracreg.DataWarning)
    warnings.simplefilter("ignore", fracreg.ValidityWarning)
    for name in arguments.parts:
        print(
            text := "\n".join(
                [f"{parts[name].__doc__}\n", *parts[name](arguments.scale)]
            )
        )
        old = PAGE.read_text() if PAGE.exists() else ""
        sections = dict(
            re.findall(r"## (\w+)\n\n(.*?)\n*(?=^## |\Z)", old, re.S | re.M)
        ) | {name: text}
        head = "# Panels\n\nFrom `python -m benchmarks.panels`, on one core.\n"
        PAGE.write_text(
            head
            + "".join(f"\n## {n}\n\n{sections[n]}\n" for n in parts if n in sections)
        )


if __name__ == "__main__":
    main()
