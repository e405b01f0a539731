"""CPU time of the FCVAR, in calls to statsmodels' ``coint`` on two of the series.

Run as ``OMP_NUM_THREADS=1 python -m benchmarks.fcvar_speed``.
"""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from statsmodels.tsa.stattools import coint

from benchmarks.fcvar_designs import Design
from fracreg.dynamics.fcvar import fit_fcvar
from fracreg.dynamics.fcvar_covariance import covariance
from fracreg.dynamics.fcvar_rank import rank_table

RESULT = Path(__file__).parent / "results" / "fcvar_speed.md"
DESIGN = Design(width=3, rank=1, lags=1, b=0.8, nobs=316)
SPEC = replace(DESIGN.spec, lags=2)
SAMPLES = 15
WORK = {
    "one start, with standard errors": lambda x: covariance(
        fit_fcvar(x, SPEC, start=0.8)
    ),
    "every start, with standard errors": lambda x: covariance(fit_fcvar(x, SPEC)),
    "published rank table": lambda x: rank_table(x, SPEC, bootstrap=None),
}


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def main():
    rng = np.random.default_rng(0)
    short, long = (replace(DESIGN, nobs=n).draw(SAMPLES, rng) for n in (316, 3160))
    lines = [
        f"Three series of 316 rows and two lags; medians over {SAMPLES} samples.",
        "",
        "| work | ms | calls to coint | cost of ten times the rows |",
        "| --- | ---: | ---: | ---: |",
    ]
    for name, work in WORK.items():
        times = [
            (seconds(coint, *x[:2]), seconds(work, x), seconds(work, longer))
            for x, longer in zip(short, long, strict=True)
        ]
        peer, ours, scaled = np.median(times, axis=0)
        lines.append(
            f"| {name} | {1e3 * ours:.0f} | {ours / peer:.1f} | {scaled / ours:.1f} |"
        )
    text = "\n".join([*lines, "", "Written by `python -m benchmarks.fcvar_speed`.", ""])
    RESULT.write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
