"""Size, warnings and power of nbls and of the tests for series of any order."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fracreg
from benchmarks.validity.designs import Process

DESIGNS = 8
# A p-value from 39 samples reaches 5% exactly, so so few cost power but not size.
REPS = 39
ANY_ORDER = ("souza", "hassler_breitung", "variance_ratio")

Generator = np.random.Generator
Draw = Callable[[Generator], pd.DataFrame]
# For each method, whether it rejected at 5% and whether it warned.
Outcome = dict[str, tuple[bool, bool]]


def _process(rng: Generator, d: float, order: float, *, most: int = 1) -> Process:
    """Mild dynamics, endogeneity, and perhaps heavy tails or a change of variance."""
    root = (rng.uniform(-0.4, 0.4),)
    short_run = [{}, {"ar": root}, {"ma": root}][rng.integers(3)]
    shocks = [{}, {"t_degrees": 5}, {"variance_shift": (0.5, 1.5)}][rng.integers(3)]
    return Process(
        nobs=int(rng.choice([150, 250, 500])),
        d=d,
        regressor_order=order,
        regressors=int(rng.integers(1, most + 1)),
        regressor_ar=rng.choice([0, rng.uniform(-0.4, 0.4)]),
        regressor_correlation=rng.uniform(0, 0.5),
        endogeneity=rng.uniform(-0.6, 0.6),
        level=rng.uniform(-100, 100),
        **short_run,
        **shocks,
    )


def _frame(process: Process, rng: Generator) -> pd.DataFrame:
    y, x = process.draw(rng)
    return pd.DataFrame({"y": y} | {f"x{i}": row for i, row in enumerate(x)})


def _system(
    rng: Generator, *, orders: tuple[float, float], gap: float, most: int = 1, **fixed
) -> Draw:
    """A regression whose errors have ``gap`` less memory than its regressors."""
    order = rng.uniform(*orders)
    process = replace(_process(rng, order - gap, order, most=most), **fixed)
    return partial(_frame, process)


def _apart(draw: Draw, rng: Generator) -> pd.DataFrame:
    frame = draw(rng)
    return frame.assign(y=frame["y"] - frame.iloc[:, 1:].sum(axis=1))


def _separate(rng: Generator, **features) -> Draw:
    """The errors and the regressors themselves, so that their orders can differ."""
    return partial(_apart, _system(rng, **features))


def _single(rng: Generator, *, orders: tuple[float, float], **fixed) -> Draw:
    nobs = int(rng.choice([250, 500, 1000]))
    plain = {"ar": (rng.uniform(-0.2, 0.2),), "t_degrees": int(rng.choice([0, 5]))}
    process = Process(nobs=nobs, d=rng.uniform(*orders), regressors=0, **plain)
    return partial(_frame, replace(process, **fixed))


def _shifting(nobs: int, rng: Generator) -> pd.DataFrame:
    jumps = rng.standard_normal(nobs) * (rng.random(nobs) < 6 / nobs)
    return pd.DataFrame({"y": jumps.cumsum() + rng.standard_normal(nobs)})


def _shifts(rng: Generator) -> Draw:
    return partial(_shifting, int(rng.choice([500, 1000, 2000])))


def _watched(call: Callable, *args, **options):
    """The result of a call, and the texts of its validity warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*args, **options)
    return result, {
        str(w.message) for w in caught if w.category is fracreg.ValidityWarning
    }


def _bare(name: str, frame: pd.DataFrame, rng: Generator) -> Outcome:
    test, warned = _watched(getattr(fracreg, name), frame)
    return {name: (test.pvalue <= 0.05, bool(warned))}


def _any_order(
    names: tuple[str, ...], frame: pd.DataFrame, rng: Generator, *, trend: str = "c"
) -> Outcome:
    model = fracreg.FracOLS(frame["y"], frame.iloc[:, 1:], trend=trend)
    res = _watched(model.fit)[0]
    tests, warned = _watched(res.fractional_tests, tests=names, reps=REPS, rng=rng)
    return {
        name: (test.pvalue <= 0.05, bool(warned & set(test.notes)))
        for name, test in tests.items()
    }


def _rank(above: int, frame: pd.DataFrame, rng: Generator) -> Outcome:
    result, warned = _watched(fracreg.cointegration_rank, frame, reps=REPS, rng=rng)
    return {"cointegration_rank": (result.rank > above, bool(warned))}


def _slope(
    modified: bool, value: float, frame: pd.DataFrame, rng: Generator
) -> Outcome:
    model = fracreg.FracNBLS(frame["y"], frame.iloc[:, 1:], trend="c")
    res, warned = _watched(model.fit, fully_modified=modified)
    lower, upper = res.conf_int().loc["x0"]
    name = "nbls, fully modified" if modified else "nbls"
    return {name: (not lower <= value <= upper, bool(warned))}


@dataclass(frozen=True)
class Case:
    """``kind`` is "size", "outside" (the assumptions) or "power"."""

    kind: str
    data: str
    design: Callable[[Generator], Draw]
    analyse: Callable[[pd.DataFrame, Generator], Outcome]


def _cases() -> list[Case]:
    high = partial(_system, orders=(0.7, 1.3))
    low = partial(_system, orders=(0.3, 0.45))
    mixed = partial(_system, orders=(0.35, 1.0), gap=0.35)
    pair = partial(_separate, orders=(0.4, 1.2))
    plain, modified = partial(_slope, False), partial(_slope, True)
    three, souza = partial(_any_order, ANY_ORDER), partial(_any_order, ANY_ORDER[:1])
    two = partial(_any_order, ANY_ORDER[1:])
    equal, qu = partial(_bare, "equal_memory"), partial(_bare, "spurious_memory")
    stationary = partial(_single, orders=(0, 0.4))
    exogenous = partial(mixed, endogeneity=0.0)
    rows = [
        ("size", "exogenous", exogenous, partial(plain, 1)),
        (
            "outside",
            "stationary, correlation 0.7",
            partial(low, gap=0.3, endogeneity=0.7),
            partial(plain, 1),
        ),
        ("power", "slope 1 against 0.5", exogenous, partial(plain, 0.5)),
        ("size", "endogenous", mixed, partial(modified, 1)),
        (
            "outside",
            "not cointegrated, correlation 0.7",
            partial(low, gap=0, endogeneity=0.7),
            partial(modified, 1),
        ),
        ("power", "slope 1 against 0.5", mixed, partial(modified, 0.5)),
        ("size", "order 0.7 to 1.3", partial(high, gap=0, most=3), three),
        (
            "size",
            "the same, with drift and a trend",
            partial(high, gap=0, drift=0.2),
            partial(three, trend="ct"),
        ),
        ("size", "order 0.3 to 0.45", partial(low, gap=0), souza),
        ("outside", "order 0.3 to 0.45", partial(low, gap=0), two),
        (
            "outside",
            "y unrelated, of order 0.6 less",
            partial(pair, orders=(0.7, 1.3), gap=0.6),
            three,
        ),
        (
            "outside",
            "errors with MA root 0.7",
            partial(high, gap=0, ar=(), ma=(0.7,)),
            three,
        ),
        ("power", "errors of order 0.5 less", partial(high, gap=0.5, most=3), three),
        ("power", "order 0.3 to 0.45, errors 0.3 less", partial(low, gap=0.3), souza),
        ("size", "rank 0", partial(high, gap=0, most=2), partial(_rank, 0)),
        ("size", "rank 1", partial(high, gap=0.7, most=2), partial(_rank, 1)),
        ("outside", "order 0.3 to 0.45", partial(low, gap=0), partial(_rank, 0)),
        (
            "power",
            "errors of order 0.5 less",
            partial(high, gap=0.5, most=2),
            partial(_rank, 0),
        ),
        ("size", "not cointegrated", partial(pair, gap=0, most=3), equal),
        ("size", "cointegrated", partial(high, gap=0.5), equal),
        (
            "outside",
            "AR root 0.7 in one series",
            partial(pair, gap=0, ar=(0.7,), ma=()),
            equal,
        ),
        ("power", "orders 0.4 apart", partial(pair, gap=0.4), equal),
        ("size", "order 0 to 0.4", stationary, qu),
        ("outside", "order 0.7 to 1.3", partial(_single, orders=(0.7, 1.3)), qu),
        ("outside", "AR root 0.6", partial(stationary, ar=(0.6,)), qu),
        ("power", "white noise and about 6 shifts", _shifts, qu),
    ]
    return [Case(*row) for row in rows]


def _simulate(case: Case, key: list[int], samples: int) -> dict[str, np.ndarray]:
    """For each method, the shares that reject, warn, and reject without a warning."""
    rng = np.random.default_rng(key)
    draw = case.design(rng)
    outcomes = [case.analyse(draw(rng), rng) for _ in range(samples)]
    shares = {}
    for name in outcomes[0]:
        rejected, warned = np.array([outcome[name] for outcome in outcomes]).T
        shares[name] = np.mean([rejected, warned, rejected & ~warned], axis=1)
    return shares


def run(*, seed: int, samples: int, n_jobs: int) -> str:
    """A Markdown table; a row of size takes ``samples``, any other a quarter."""
    cases = _cases()
    counts = [
        max(samples // (DESIGNS * (1 if c.kind == "size" else 4)), 1) for c in cases
    ]
    results = Parallel(n_jobs=n_jobs)(
        delayed(_simulate)(case, [seed, i, j], counts[i])
        for i, case in enumerate(cases)
        for j in range(DESIGNS)
    )
    rows: dict[str, list[str]] = {}
    for i, case in enumerate(cases):
        designs = results[i * DESIGNS : (i + 1) * DESIGNS]
        for name in designs[0]:
            shares = np.array([design[name] for design in designs])
            figures = [
                np.median(shares[:, 0]),
                shares[:, 0].max(),
                *shares.mean(axis=0),
            ]
            cells = [f"`{name}`", case.kind, case.data, str(DESIGNS * counts[i])]
            cells += [f"{figure:.1%}" for figure in figures]
            rows.setdefault(name, []).append(f"| {' | '.join(cells)} |")
    return "\n".join(
        [
            f"Rejection rates at the 5% level, seed {seed}. Each row has {DESIGNS} "
            "designs drawn at random, which share its samples; the median and the "
            "largest are over designs. For `nbls` a rejection is a 95% interval that "
            "misses the value, so coverage is 100% less the size. Rows marked "
            '"outside" break an assumption of the method. Bootstraps use '
            f"{REPS} samples, which understates power.",
            "",
            "| method | measures | data | samples | median | largest | mean | warned "
            "| rejected unwarned |",
            "|---|---|---|--:|--:|--:|--:|--:|--:|",
            *(row for group in rows.values() for row in group),
            "",
        ]
    )
