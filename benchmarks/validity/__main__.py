"""Measure size, power and coverage, and write benchmarks/results/ part by part.

Develop on another seed and with --out: the default seed is for the reported run.
"""

import argparse
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.validity import holes, mechanisms, picture, tables, toolbox
from benchmarks.validity.parts import Parts
from benchmarks.validity.runner import BASELINE, Runner


def _named(*designs: mechanisms.Mechanism, fewer: int = 1):
    return partial(Parts.mechanisms, designs=designs, fewer=fewer), tables.mechanisms


# For each part, what measures it and what makes its table. The first four share theirs.
PARTS = {test: (partial(Parts.random, test=test), None) for test in tables.TITLES} | {
    "mechanisms": _named(*mechanisms.long_run(), *mechanisms.stationary()),
    "slow": (Parts.slow, tables.slow),
    "growth": (Parts.growth, tables.growth),
    "holes": (Parts.holes, holes.table),
    "predictive": (Parts.predictive, tables.predictive),
    "real": _named(*mechanisms.real_growth(), fewer=2),
    "hard": _named(*mechanisms.hard(), fewer=2),
    "estimators": (Parts.estimators, tables.pooled),
    "breaks": (Parts.breaks, tables.pooled),
    "peers": (Parts.peers, tables.peers),
    "toolbox": (toolbox.measure, toolbox.table),
}


def write(path: Path, table: str) -> None:
    path.write_text(table, encoding="utf-8")
    print(table, flush=True)


def summarise(folder: Path, latest: str) -> None:
    """What draws on the latest part and on others, as far as their files are there."""
    paths = {
        part: folder / f"validity_{part}.csv" for part in (*tables.TITLES, "peers")
    }
    found = {part: pd.read_csv(path) for part, path in paths.items() if path.exists()}
    tests = [found[part] for part in tables.TITLES if part in found]
    if latest != "peers":
        write(folder / "validity_size.md", tables.size_and_power(pd.concat(tests)))
    if "covered" in found[latest]:
        orders = pd.concat(frame for frame in tests if "covered" in frame)
        write(folder / "validity_coverage.md", tables.coverage(orders))
    if len(found) == len(paths):
        rates = pd.concat(found.values())
        picture.draw(rates[rates["method"] != BASELINE], folder / "validity.png")


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.validity", None, __doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    add("--seed", type=int, default=2031)
    add("--designs", type=int, default=40, help="random designs of each test")
    add("--samples", type=int, default=40, help="samples of each design")
    add("--jobs", type=int, help="processes; by default one for each core")
    add("--baseline", type=Path, help="another checkout, to run on the same samples")
    add("--out", type=Path, default=Path(__file__).parents[1] / "results")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    if options.baseline and not (options.baseline / "fracreg/__init__.py").exists():
        parser.error(f"{options.baseline} holds no package named fracreg")
    return options


def main() -> None:
    options = read_options()
    options.out.mkdir(parents=True, exist_ok=True)
    with Runner(options.seed, options.jobs, options.baseline) as runner:
        parts = Parts(runner, options.designs, options.samples)
        for part in options.parts or PARTS:
            measure, tabulate = PARTS[part]
            rates = measure(parts)
            seconds = rates.pop("seconds").groupby(rates["method"].to_numpy()).sum()
            print(f"{part}: CPU seconds {seconds.round(1).to_dict()}\n", flush=True)
            for _, row in rates[rates["failed"] > 0].iterrows():
                print(*row[["method", "design", "first error"]], sep="; ")
            stem = options.out / f"validity_{part}"
            rates.round(4).to_csv(stem.with_suffix(".csv"), index=False)
            if tabulate:
                write(stem.with_suffix(".md"), tabulate(rates))
            if part == "growth":
                picture.false_findings(rates, options.out / "false_findings.png")
            if part in (*tables.TITLES, "peers"):
                summarise(options.out, part)


if __name__ == "__main__":
    main()
