"""Size and power of nbls and of the tests for series of any order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import fracreg
from benchmarks.validity.designs import Process
from benchmarks.validity.parts import Parts
from benchmarks.validity.runner import OURS
from benchmarks.validity.tables import markdown, percent
from benchmarks.validity.trials import DRAWS, covers, rejects

DESIGNS = 8
ANY_ORDER = ("souza", "hassler_breitung", "variance_ratio")

Generator = np.random.Generator
Draw = Callable[[Generator], pd.DataFrame]
# For each method, whether it rejected at 5%.
Outcome = dict[str, bool]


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


def _bare(name: str, frame: pd.DataFrame, rng: Generator) -> Outcome:
    return {name: rejects(getattr(fracreg, name)(frame))}


def _any_order(
    names: tuple[str, ...], frame: pd.DataFrame, rng: Generator, *, trend: str = "c"
) -> Outcome:
    fit = fracreg.FracOLS(frame["y"], frame.iloc[:, 1:], trend=trend).fit()
    tests = fit.fractional_tests(tests=names, reps=DRAWS, rng=rng)
    return {name: rejects(tests[name]) for name in names}


def _rank(above: int, frame: pd.DataFrame, rng: Generator) -> Outcome:
    rank = fracreg.cointegration_rank(frame, reps=DRAWS, rng=rng).rank
    return {"cointegration_rank": rank > above}


def _slope(
    modified: bool, value: float, frame: pd.DataFrame, rng: Generator
) -> Outcome:
    model = fracreg.FracNBLS(frame["y"], frame.iloc[:, 1:], trend="c")
    interval = model.fit(fully_modified=modified).conf_int().loc["x0"].to_numpy()
    return {"nbls, fully modified" if modified else "nbls": not covers(interval, value)}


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


def _trial(case: Case, draw: Draw, rng: Generator) -> Outcome:
    return case.analyse(draw(rng), rng)


def measure(parts: Parts) -> pd.DataFrame:
    """The designs of a row share its samples; rows of size get the most."""
    frames, seed = [], parts.runner.seed
    for i, case in enumerate(_cases()):
        draws = [
            case.design(np.random.default_rng([seed, i, j])) for j in range(DESIGNS)
        ]
        work = {str(j): partial(_trial, case, draw) for j, draw in enumerate(draws)}
        samples = parts.samples // (2 if case.kind == "size" else 8)
        rates = parts.runner.run(f"toolbox {i}", work, samples, alone=OURS)
        shared = ["design", "method", "samples", "failed", "first error", "seconds"]
        rates["seconds"] /= max(rates.shape[1] - len(shared), 1)
        rates = rates.melt(shared, var_name="test", value_name="rejected")
        frames.append(rates.assign(measures=case.kind, data=case.data))
    return pd.concat(frames)


def table(rates: pd.DataFrame) -> str:
    tests = rates["test"].unique().tolist()
    rows = rates.groupby(["test", "measures", "data"], sort=False)
    cells = rows["rejected"].mean().map(percent).to_frame()
    cells.insert(0, "samples", rows["samples"].sum())
    cells = cells.reset_index(["measures", "data"])
    cells = cells.loc[tests].rename(index="`{}`".format).rename_axis("method")
    return markdown(cells, rates)
