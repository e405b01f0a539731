"""Recompute the papers' tables, and write them to benchmarks/results/."""

import argparse
from dataclasses import replace
from pathlib import Path

from benchmarks.replicate import (
    christensen_kruse_sibbertsen,
    dittmann,
    peters_sibbertsen,
)
from benchmarks.replicate.results import write

PAPERS = {
    "dittmann": dittmann,
    "peters_sibbertsen": peters_sibbertsen,
    "christensen_kruse_sibbertsen": christensen_kruse_sibbertsen,
}


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m benchmarks.replicate", None, __doc__)
    parser.add_argument(
        "--paper", action="append", choices=PAPERS, help="by default all three"
    )
    parser.add_argument(
        "--jobs", type=int, default=1, help="processes; the results do not change"
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path(__file__).parents[1] / "results",
        help="the folder for the CSV files",
    )
    options = parser.parse_args(arguments)
    options.output.mkdir(parents=True, exist_ok=True)
    for name in options.paper or PAPERS:
        paper = PAPERS[name]
        print(f"{name}: simulating, which takes some minutes", flush=True)
        simulator = replace(paper.SIMULATOR, n_jobs=options.jobs)
        print(
            write(name, paper.recompute(paper.published(), simulator), options.output)
        )


if __name__ == "__main__":
    main()
