"""Rates and speed of the searches for breaks.

`python -m benchmarks.breaks [samples]` writes results/breaks.md, and
`python -m benchmarks.breaks calibrate [samples]` prints the search's POINTS.
"""

import sys
import time
import warnings
from itertools import chain
from pathlib import Path

import numpy as np
from scipy import signal

import fracreg
from fracreg.coefficients.break_search import SHARES, Search
from fracreg.simulate import arfima, cointegrated

T = np.arange(200)
RNG = np.random.default_rng(24)
NULLS = {
    **{f"d = {d}": (d, 0, 0, 1) for d in (0, 0.2, 0.4, 0.7, 1)},
    "d = 0.3, AR 0.5": (0.3, 0.5, 0, 1),
    "d = 0.8, MA -0.4": (0.8, 0, -0.4, 1),
    "d = 0.5, shocks triple": (0.5, 0, 0, 1 + 2 * (T >= 120)),
}
SHIFTS = {
    "one shift of 1.5; d = 0.2": (0.2, {100: 1.5}),
    "up by 2 and down; d = 0.2": (0.2, {67: 2, 133: -2}),
    "up by 3 and down; d = 0.4": (0.4, {67: 3, 133: -3}),
    "three shifts of 1.5; d = 0": (0, {50: 1.5, 100: -1.5, 150: 1.5}),
}


def errors(d, ar=0, ma=0, scale=1, nobs=200):
    """ARFIMA errors whose shocks have this scale."""
    shocks = RNG.standard_normal(nobs) * scale
    return fracreg.fracdiff(signal.lfilter([1, ma], [1, -ar], shocks), -d)


def fit(y, trend="c"):
    """The default fit of a constant or a trend."""
    return fracreg.FracGLS(y, trend=trend).fit()


def calibrate(samples):
    """Print the log odds without a break, with d spread from 0 to 1."""
    odds = [
        Search(fit(errors(d), trend).model._averaged, kind, 5, 20).found.log_odds
        for kind, trend in (("level", "c"), ("trend", "ct"))
        for d in np.linspace(0, 1, samples)
    ]
    print(np.quantile(odds, 1 - np.array(SHARES)).round(1))


def rate(hits):
    """A share, with its count."""
    return f"{np.mean(hits):.0%} of {len(hits)}"


def searches(samples):
    """Rejections of no break, beside Bai and Perron's BIC, at 200 rows."""
    yield "| design | breaks() | Bai and Perron | right number | dates covered |"
    yield "|---|---|---|---|---|"
    designs = {f"no break; {name}": (each, {}) for name, each in NULLS.items()}
    designs |= {name: ((d,), shifts) for name, (d, shifts) in SHIFTS.items()}
    for name, (process, shifts) in designs.items():
        mean, ours, theirs, covered = (
            sum(b * (t <= T) for t, b in shifts.items()),
            [],
            [],
            [],
        )
        for _ in range(samples):
            res = fit(errors(*process) + mean)
            ours.append((found := res.breaks()).number)
            theirs.append(res.breaks(method="published").number > 0)
            if shifts and found.number == len(shifts):
                ends = found.conf_int()
                covered += list(
                    (ends["lower"] <= list(shifts)) & (ends["upper"] >= list(shifts))
                )
        right, cover = (
            rate(np.equal(ours, len(shifts))),
            rate(covered) if covered else "",
        )
        found = rate(np.greater(ours, 0))
        yield f"| {name} | {found} | {rate(theirs)} | {right} | {cover} |"


def others(samples):
    """The other tests' rejections at 5%, and how often a note on breaks appears."""

    def relation(d, kind, shift):
        frame = cointegrated(250, d, endogeneity=0.5, rng=RNG)
        frame["y"] += shift * (np.arange(250) >= RNG.integers(60, 190))
        tests = fracreg.gls("y ~ x", frame).fit().fractional_tests
        return tests(unknown_break=kind, tests="combined")["combined"].pvalue <= 0.05

    def changes(y):
        return fracreg.memory_change(y, reps=99).pvalue <= 0.05

    def noted(y):
        res = fit(y, "ct")
        notes = res.fractional_tests(tests=["combined", "robust_lr"]).notes
        return "breaks()" in " ".join(notes + res.lm_test("trend = 0").notes)

    def moves(kind):
        x, u = errors(1), errors(RNG.random())
        res = (
            fit(u, "ct")
            if kind == "both"
            else fracreg.FracGLS(x + u, x, trend="c").fit()
        )
        return res.breaks(kind=kind, max_breaks=2).number > 0

    trials = {
        "breaks(kind='both'); no break, d from 0 to 1": lambda: moves("both"),
        "breaks(kind='slope'); the same, on a random walk": lambda: moves("slope"),
        "unknown_break='level'; unrelated, 250 rows": lambda: relation(1, "level", 0),
        "unknown_break='slope'; unrelated": lambda: relation(1, "slope", 0),
        "unknown_break='level'; classical, shift of 10": lambda: relation(
            0, "level", 10
        ),
        "memory_change; d = 0.3, AR 0.5, 500 rows": lambda: changes(
            errors(0.3, 0.5, nobs=500)
        ),
        "memory_change; d = 1, AR 0.5": lambda: changes(errors(1, 0.5, nobs=500)),
        "memory_change; d from 0 to 0.6": lambda: changes(
            np.append(errors(0, nobs=250), errors(0.6, nobs=250))
        ),
        "a note; no break, d from 0 to 1, 500 rows": lambda: noted(
            errors(RNG.random(), nobs=500)
        ),
    }
    yield from ("| design | rate |", "|---|---|")
    for name, trial in trials.items():
        yield f"| {name} | {rate([trial() for _ in range(samples)])} |"


def speed():
    """CPU time of a search, against a fit and against ten times the rows."""

    def seconds(nobs, call):
        times = []
        for seed in range(3):
            y, start = arfima(nobs, 0.3, rng=seed), time.process_time()
            call(fit(y))
            times.append(time.process_time() - start)
        return np.median(times)

    plain = seconds(500, lambda res: res.bse)
    short, long = (seconds(n, lambda res: res.breaks()) for n in (500, 5000))
    yield (
        f"`breaks()` at 500 rows takes {short:.2f} s, or {short / plain:.0f} default "
        f"fits of a constant. At 5,000 rows it takes {long / short:.1f} times as long."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count = int(sys.argv[-1]) if sys.argv[-1].isdigit() else 200
    if "calibrate" in sys.argv:
        calibrate(count)
    else:
        lines = ["# Breaks", "", f"From `python -m benchmarks.breaks {count}`."]
        for part in (searches(count), others(count), speed()):
            for line in chain([""], part):
                lines.append(line)
                print(line, flush=True)
        (Path(__file__).parent / "results/breaks.md").write_text(
            "\n".join(lines) + "\n"
        )
