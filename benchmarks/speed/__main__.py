"""Measure speed on one core. A full run writes benchmarks/results/speed.md."""

import argparse
import os
import platform
import re
import warnings
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmarks.speed import ratios, scaling

RESULTS = Path(__file__).resolve().parents[1] / "results" / "speed.md"
PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "arch", "pyelw")


def machine() -> str:
    cpu, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.exists() and (name := re.search(r"model name\s*: (.*)", info.read_text())):
        cpu = name[1]
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return (
        f"Measured on one of {os.cpu_count()} cores ({cpu}, {platform.system()}) at a "
        f"load average of {os.getloadavg()[1]:.1f}, with Python "
        f"{platform.python_version()}, {packages}."
    )


def table(rows: Iterable[dict[str, str]]) -> str:
    """Markdown, which is also printed line by line as the rows arrive."""
    lines: list[str] = []
    for row in rows:
        head = [] if lines else [list(row), ["---"] * len(row)]
        for cells in (*head, row.values()):
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], flush=True)
    return "\n".join(lines)


def main() -> None:
    names = [*ratios.RACES, *scaling.CASES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--reps", type=int, default=999, help="draws on the long data")
    options = parser.parse_args()
    if os.environ.get("OMP_NUM_THREADS") != "1":
        parser.error("set OMP_NUM_THREADS=1, as `make bench` does")
    warnings.simplefilter("ignore")
    # These come first: a child process starts with its parent's peak memory.
    cases = [case for case in scaling.CASES if case in options.only]
    growth = table(scaling.row(case, options.reps) for case in cases)
    rng = np.random.default_rng(0)
    ratios.warm_up(rng)
    races = [race for name, race in ratios.RACES.items() if name in options.only]
    speed = table(row for race in races for row in race.rows(rng))
    if options.only == names:
        RESULTS.parent.mkdir(exist_ok=True)
        RESULTS.write_text(f"{speed}\n\n{growth}\n\n{machine()}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
