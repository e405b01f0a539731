"""Size and power of the FCVAR's tests, and the coverage of its intervals.

A full bootstrap of every sample would take days. The calibrated rates therefore use
the warp-speed method of Giacomini, Politis and White (2013): each sample gets one
draw, and is judged against the draws of all samples of its design. That is valid as
far as the bootstrap's law varies little between samples, and it has about 1.4 times
the binomial error. The part "exact" does without that assumption, on the two designs
of the main grid with the highest and the lowest rate: each sample is judged by its own
19 draws, the fewest that allow a test at 5%.

``make validity`` runs it, as does ``python -m benchmarks.fcvar_size``, in about 40 CPU
minutes. Each part writes its own table to benchmarks/results; ``--only`` picks parts.
"""

import argparse
import warnings
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fracreg
from benchmarks.fcvar_designs import BETA, Design
from fracreg.dynamics.fcvar.bootstrap import Bootstrap, can_resample, resample
from fracreg.dynamics.fcvar.covariance import covariance
from fracreg.dynamics.fcvar.fit import fit_fcvar, fit_from
from fracreg.dynamics.fcvar.forecasts import forecast
from fracreg.dynamics.fcvar.rank import published_pvalue, rank_statistics, rank_test
from fracreg.dynamics.fcvar.responses import gaps, half_life, impulse_responses
from fracreg.dynamics.fcvar.restrictions import lr_statistics, lr_test, zero_rows
from fracreg.dynamics.fcvar.search import above, search, usual_starts

RESULTS = Path(__file__).parent / "results"
LEVEL = 0.05
ORDERS = (0.3, 0.5, 0.75, 1.0)


def fitted(x, spec):
    """The fit of each sample. Searching them together is several times as quick."""
    points, _ = search(x, spec, usual_starts(x, spec))
    pairs = zip(x, points[:, None, None], strict=True)
    return [fit_from(sample, spec, point, None) for sample, point in pairs]


def calibrated(statistics, nulls, redo, rng):
    """Rejections by the pooled draws, each of which gets the whole search.

    A null that is too explosive to draw from gets no p-value, and counts as rejected.
    """
    usable = np.array([can_resample(null) for null in nulls])
    kept = (null for null, use in zip(nulls, usable, strict=True) if use)
    found = redo(np.concatenate([resample(null, "wild", 1, rng) for null in kept]))[
        None
    ]
    larger = (found >= statistics[usable, None]).sum(axis=1)
    rejected = np.ones(len(nulls), dtype=bool)
    rejected[usable] = (1 + larger) / (1 + found.shape[1]) <= LEVEL
    return rejected


def rank_rejections(x, spec, rng):
    """In which samples the published and the calibrated test reject ``spec.rank``."""
    nulls, full = fitted(x, spec), replace(spec, rank=x.shape[1])
    points = np.array([null.point for null in nulls])
    floor = np.array([null.llf for null in nulls])
    _, llf = search(x, full, usual_starts(x, full))
    statistics = 2 * (above(x, full, llf, spec, points, floor) - floor)
    pvalues = np.array(list(map(published_pvalue, statistics, nulls)))
    published = np.nan if np.isnan(pvalues).any() else pvalues <= LEVEL
    redo = partial(rank_statistics, spec=spec)
    return published, calibrated(statistics, nulls, redo, rng)


def rank_size(design, samples, rng):
    rates = rank_rejections(design.draw(samples, rng), design.spec, rng)
    return dict(zip(("published", "calibrated"), rates, strict=True))


def exact_size(design, samples, rng):
    """The test as a user gets it, with 19 draws."""
    tests, full = [], replace(design.spec, rank=design.width)
    for x in design.draw(samples, rng):
        fits = fit_fcvar(x, design.spec), fit_fcvar(x, full)
        tests.append(rank_test(*fits, Bootstrap(reps=19, rng=rng)))
    return {
        "published": [test.published_pvalue <= LEVEL for test in tests],
        "calibrated": [not t.calibrated or t.calibrated.pvalue <= LEVEL for t in tests],
    }


def rank_power(design, samples, rng):
    rates = rank_rejections(
        design.draw(samples, rng), replace(design.spec, rank=0), rng
    )
    return dict(zip(("published", "calibrated"), rates, strict=True))


def drift(design, samples, rng):
    """Monthly series whose terms the model chooses, then with a shared season."""
    months = pd.period_range("2000-01", periods=design.nobs, freq="M")
    cycle = 5 * np.sin(np.pi / 6 * (np.arange(design.nobs) - np.c_[: design.width]))
    found = {"plain": [], "with a shared season": []}
    for x in design.draw(samples, rng):
        for name, series in zip(found, (x, x + cycle), strict=True):
            frame = pd.DataFrame(series.T, months)
            model = fracreg.fcvar(frame, lags=design.lags, reps=19, rng=rng)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found[name].append(not model.rank_table.chosen[0])
    return found


def restriction_size(design, samples, rng):
    """The third series neither adjusts nor enters the relation."""
    fits, third = fitted(design.draw(samples, rng), design.spec), zero_rows(3, [2])
    row = {}
    for name, value in {"alpha": third, "beta": third, "d": design.b}.items():
        tests = [lr_test(fit, **{name: value}) for fit in fits]
        statistics = np.array([test.published.statistic for test in tests])
        nulls = [test.restricted for test in tests]
        redo = partial(lr_statistics, null=nulls[0].spec, wider=design.spec)
        row[f"{name}, chi-squared"] = np.mean(
            [t.published.pvalue <= LEVEL for t in tests]
        )
        row[f"{name}, calibrated"] = calibrated(statistics, nulls, redo, rng)
    return row


def coverage(design, samples, rng, ahead=8):
    """The response is that of the first series to the second."""
    psi, beta = design.psi(design.nobs + 1), BETA[: design.width]
    left = np.einsum("i,ijh,j->h", beta, psi, design.sigma_u @ beta)
    life = half_life(left / left[0])
    x = replace(design, nobs=design.nobs + ahead).draw(samples, rng)
    bootstrap, hits = Bootstrap(reps=39, rng=rng, progress=False), []
    for whole, fit in zip(x, fitted(x[..., :-ahead], design.spec), strict=True):
        first = forecast(fit, fit.x, np.empty((0, ahead)))[0]
        path = np.array([first.quantile(chance)[-1] for chance in (0.025, 0.975)])
        response = impulse_responses(fit, ahead, bootstrap=bootstrap).interval()
        lives = gaps(fit, bootstrap=bootstrap).half_life.interval()
        hit = {
            "d": abs(fit.d - design.b) <= 1.96 * covariance(fit).bse[0],
            "forecast": path[0] <= whole[0, -1] <= path[1],
            "response": response[0][0, 1, -1]
            <= psi[0, 1, ahead]
            <= response[1][0, 1, -1],
            "half-life": lives[0][0] <= life <= lives[1][0],
        }
        hits.append(hit)
    return {name: np.mean([hit[name] for hit in hits]) for name in hits[0]}


def grid(widths, ranks, lags, orders):
    cells = product(widths, ranks, lags, orders)
    return [Design(width=p, rank=r, lags=k, b=b) for p, r, k, b in cells]


PAIR = partial(Design, width=2, rank=0, lags=0)
OTHER_MODELS = [
    PAIR(b=0.3, deterministic="restricted"),
    PAIR(b=0.8, deterministic="restricted", lags=1, initial=5),
    PAIR(b=0.8, deterministic="unrestricted", rank=1, initial=5),
    PAIR(b=0.6, deterministic="none", lags=1),
    PAIR(b=0.8, deterministic="none", equal_orders=False),
    PAIR(b=0.8, errors="changing"),
    PAIR(b=0.8, lags=1, nobs=100),
]
# For each part: its heading, what is measured, on which designs, in how many samples.
PARTS = {
    "rank": (
        "Rejections of the true rank at 5%",
        rank_size,
        grid((2, 3), (0, 1), (0, 1), ORDERS) + OTHER_MODELS,
        1000,
    ),
    "exact": (
        "Rejections of the true rank at 5%, each sample by its own 19 draws",
        exact_size,
        [PAIR(b=0.3, lags=1), Design(width=3, rank=1, lags=1, b=0.5)],
        150,
    ),
    "power": (
        "Rejections of rank 0 at 5%, where the rank is 1",
        rank_power,
        grid((2, 3), (1,), (0, 1), ORDERS),
        150,
    ),
    "drift": (
        "A rank above 0 among unrelated series, with the drift and season chosen",
        drift,
        [PAIR(b=1.0, drift=v) for v in (0.0, 0.15, 0.5)],
        50,
    ),
    "restrictions": (
        "Rejections of a true zero in alpha or beta, and of the true d = b, at 5%",
        restriction_size,
        grid((3,), (1,), (0, 1), (0.3, 0.6, 1.0)),
        500,
    ),
    "coverage": (
        "Coverage of 95% intervals; forecasts and responses are 8 rows ahead",
        coverage,
        # The usual gap halves at once, which any interval covers; the slow ones last.
        [
            *grid((2,), (1,), (0, 1), (0.6, 1.0)),
            PAIR(b=0.6, rank=1, speed=0.3),
            PAIR(b=1.0, rank=1, speed=0.15),
        ],
        200,
    ),
}


def describe(design):
    model = [design.deterministic]
    model += ["d and b free"] * (not design.equal_orders)
    model += [f"{design.initial} initial rows"] * (design.initial > 0)
    model += ["t(5), changing variance"] * (design.errors == "changing")
    model += [f"alpha times {design.speed:g}"] * (design.speed != 1)
    model += [f"drift {design.drift:g}"] * (design.drift != 0)
    sizes = {"series": design.width, "rank": design.rank, "lags": design.lags}
    return {"model": ", ".join(model), "rows": design.nobs, **sizes, "b": design.b}


def table(name, share, n_jobs):
    """Markdown, which is also printed as the rows arrive."""
    heading, measure, designs, samples = PARTS[name]
    samples = round(samples * share)
    tasks = (
        delayed(measure)(design, samples, np.random.default_rng([at, *name.encode()]))
        for at, design in enumerate(designs)
    )
    lines = [f"{heading}. In percent of {samples} samples a row.", ""]
    found = Parallel(n_jobs, return_as="generator")(tasks)
    for at, outcomes in enumerate(found):
        rates = {k: np.mean(v) for k, v in outcomes.items()}
        row = describe(designs[at])
        row |= {k: "" if np.isnan(v) else f"{100 * v:.1f}" for k, v in rates.items()}
        head = [] if at else [row, ["---"] * len(row)]
        for cells in (*head, row.values()):
            lines.append(f"| {' | '.join(map(str, cells))} |")
            print(lines[-1], flush=True)
    command = f"python -m benchmarks.fcvar_size --only {name}"
    return "\n".join([*lines, "", f"Written by `{command}`.", ""])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--share", type=float, default=1.0, help="of the usual samples")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for name in options.only:
        text = table(name, options.share, options.jobs)
        if options.share >= 1:
            (RESULTS / f"fcvar_{name}.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
