"""Measure size, warnings, coverage and power, and write benchmarks/results/.

Seed 1 is for development. The default seed is kept for the reported run.
"""

import argparse
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.validity import fixed, peers, picture, toolbox
from benchmarks.validity.runner import markdown, shares
from benchmarks.validity.trials import coverage_trial, null_design, size_trial, tested

TESTS = {
    "combined": "combined",
    "robust_lr": "robust_lr",
    "trends": "lm_test: trends and breaks",
    "slopes": "lm_test: slopes",
}
FIXED = {
    "power": fixed.power_cases,
    "hard_cases": fixed.hard_cases,
    "single_tests": fixed.single_test_cases,
    "breaks": fixed.break_cases,
    "verdict": fixed.verdict_cases,
    "warnings": fixed.quiet_cases,
}
PARTS = (*TESTS, "peers", "coverage", *FIXED, "toolbox", "summary")
# Peers and intervals need only a median or a rough share, so an eighth of the samples.
FEWER = 8


def _peer_trial(test, index, process, rng) -> dict:
    y, x = process.draw(rng)
    if test == "combined":
        return peers.no_cointegration(y, x)
    if test == "robust_lr":
        return peers.short_memory(y, x)
    return peers.restriction(y, x, **tested(test, index))


def on_random_designs(trial, test: str, options, *, samples: int) -> pd.DataFrame:
    designs = [null_design(test, i, options.seed) for i in range(options.designs)]
    trials = [partial(trial, test, i, design) for i, design in enumerate(designs)]
    frame = shares(
        test, trials, samples=samples, seed=options.seed, n_jobs=options.jobs
    )
    return frame.assign(samples=samples, design=list(map(str, designs))).round(4)


def on_fixed_designs(part: str, options) -> pd.DataFrame:
    cases = FIXED[part]()
    trials = [case.trial for case in cases]
    samples = options.samples // (1 if part in ("power", "breaks") else 2)
    frame = shares(
        part, trials, samples=samples, seed=options.seed, n_jobs=options.jobs
    )
    frame.index = pd.Index(
        [f"{case.test}: {case.label}".removeprefix(": ") for case in cases],
        name="design",
    )
    if part == "power":
        frame = frame.drop(columns="silent").rename(columns={"rejected": "fracreg"})
    return frame.rename(columns={"silent": "rejected without a warning"})


def coverage(options) -> pd.DataFrame:
    run = partial(
        on_random_designs,
        coverage_trial,
        options=options,
        samples=options.samples // FEWER,
    )
    both = pd.concat([run("slopes"), run("exogenous")], axis=1).drop(
        columns=["samples", "design"]
    )
    table = both.quantile([0.5, 0.1]).T
    return table.set_axis(
        ["median design", "worst tenth is under"], axis=1
    ).rename_axis("95% interval")


def summarise(folder: Path) -> None:
    """The table and the picture of size, from the files of each test."""
    others = pd.read_csv(folder / "validity_peers.csv")
    sizes, ours, rivals = {}, {}, {}
    for test, title in TESTS.items():
        frame = pd.read_csv(folder / f"validity_{test}.csv")
        theirs = (
            others[others["test"] == test]
            .drop(columns=["test", "samples", "design"])
            .dropna(axis=1)
        )
        sizes[title] = theirs.reset_index(drop=True).assign(fracreg=frame["rejected"])
        ours[title] = {
            "median size": frame["rejected"].median(),
            "designs at or under 8%": (frame["rejected"] <= 0.08).mean(),
            "worst size": frame["rejected"].max(),
            "worst without a warning": frame["silent"].max(),
            "designs warned in over 25%": (frame["warned"] > 0.25).mean(),
        }
        for name, column in sizes[title].items():
            rivals[f"{title}: {name}"] = {
                "median size": column.median(),
                "worst tenth is over": column.quantile(0.9),
            }
    for name, rows in (("size", ours), ("peers", rivals)):
        (folder / f"validity_{name}.md").write_text(
            markdown(pd.DataFrame(rows).T.rename_axis("test"))
        )
    picture.draw(
        sizes,
        pd.read_csv(folder / "validity_power.csv", index_col=0),
        folder / "validity.png",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default"
    )
    parser.add_argument("--seed", type=int, default=2031)
    parser.add_argument("--designs", type=int, default=100)
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument(
        "--out", type=Path, default=Path(__file__).parents[1] / "results"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    options.out.mkdir(parents=True, exist_ok=True)
    for part in options.parts or PARTS:
        stem = options.out / f"validity_{part}"
        if part in TESTS:
            frame = on_random_designs(
                size_trial, part, options, samples=options.samples
            )
            frame.to_csv(stem.with_suffix(".csv"), index=False)
        elif part == "peers":
            run = partial(
                on_random_designs,
                _peer_trial,
                options=options,
                samples=options.samples // FEWER,
            )
            pd.concat([run(test).assign(test=test) for test in TESTS]).to_csv(
                stem.with_suffix(".csv"), index=False
            )
        elif part == "toolbox":
            table = toolbox.run(
                seed=options.seed, samples=options.samples, n_jobs=options.jobs
            )
            (options.out / "toolbox.md").write_text(table)
        elif part == "summary":
            summarise(options.out)
            print((options.out / "validity_size.md").read_text())
        else:
            frame = (
                coverage(options)
                if part == "coverage"
                else on_fixed_designs(part, options)
            )
            if part == "power":
                frame.round(4).to_csv(stem.with_suffix(".csv"))
            stem.with_suffix(".md").write_text(markdown(frame))
            print(markdown(frame), flush=True)


if __name__ == "__main__":
    main()
