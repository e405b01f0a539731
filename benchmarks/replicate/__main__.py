"""Recompute the papers' tables, and write them to benchmarks/results/."""

import argparse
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
    parser.add_argument(
        "--share",
        type=float,
        default=1.0,
        help="use only this first share of the samples; it needs --output",
    )
    options = parser.parse_args(arguments)
    if not 0 < options.share <= 1:
        parser.error("--share must be above 0 and at most 1")
    if options.share < 1 and options.output == parser.get_default("output"):
        parser.error("give --output, so that a short run leaves the full results alone")
    options.output.mkdir(parents=True, exist_ok=True)
    for name in options.paper or PAPERS:
        paper = PAPERS[name]
        print(f"{name}: simulating", flush=True)
        simulator = paper.SIMULATOR.reduced(options.share, options.jobs)
        print(
            write(name, paper.recompute(paper.published(), simulator), options.output)
        )


if __name__ == "__main__":
    main()
