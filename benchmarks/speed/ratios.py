"""Our CPU time against a peer's, in turns, on fresh data in every round."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pyelw
from arch.unitroot.cointegration import phillips_ouliaris
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import coint

import fracreg
from benchmarks.fcvar_designs import Design
from benchmarks.market import market
from fracreg import simulate
from fracreg.cointegration.dittmann import RESIDUAL_TESTS

Times = tuple[float, float]
_DRAWS = 999


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def each(function: Callable[..., object], samples: list[tuple]) -> float:
    """The mean time of a call."""
    return seconds(lambda: [function(*sample) for sample in samples]) / len(samples)


def forget() -> None:
    """Empty every cache in the package."""
    for name, module in list(sys.modules.items()):
        if name.startswith("fracreg"):
            for item in vars(module).values():
                if hasattr(type(item), "cache_clear"):
                    item.cache_clear()


def _pairs(nobs: int, count: int, rng: np.random.Generator) -> list[tuple]:
    frames = (simulate.cointegrated(nobs, 0.6, ar=0.3, rng=rng) for _ in range(count))
    return [(frame["y"].to_numpy(), frame["x"].to_numpy()) for frame in frames]


def bootstrap_draw(nobs: int, rng: np.random.Generator) -> Times:
    pairs = _pairs(nobs, 10, rng)
    fit = fracreg.FracOLS(*pairs[0], trend="c").fit()
    tests = partial(fit.fractional_tests, tests=RESIDUAL_TESTS, reps=_DRAWS)
    return seconds(tests) / _DRAWS, each(phillips_ouliaris, pairs)


def analysis(nobs: int, rng: np.random.Generator, tests: list | None = None) -> Times:
    pairs = _pairs(nobs, 10, rng)
    frame = pd.DataFrame(dict(zip("yx", pairs[0], strict=True)))

    def work() -> object:
        fit = fracreg.gls("y ~ x", frame).fit()
        return fit.fractional_tests(tests=tests).verdict, fit.lm_test("x = 1").pvalue

    forget()
    return seconds(work), each(coint, pairs)


def published(nobs: int, rng: np.random.Generator) -> Times:
    pairs = _pairs(nobs, 10, rng)

    def work(y: np.ndarray, x: np.ndarray) -> float:
        fit = fracreg.ols("y ~ x", pd.DataFrame({"y": y, "x": x})).fit()
        return fit.lm_test("x = 1", method="published").pvalue

    return each(work, pairs), each(coint, pairs)


def with_holes(nobs: int, rng: np.random.Generator) -> Times:
    whole = simulate.cointegrated(nobs, 0.4, ar=0.3, rng=rng)
    holed = whole.assign(y=whole["y"].mask(rng.random(nobs) < 0.1))

    def work(frame: pd.DataFrame) -> float:
        return fracreg.gls("y ~ x", frame, missing="keep").fit().lm_test("x = 1").pvalue

    return seconds(partial(work, holed)), seconds(partial(work, whole))


def _series(nobs: int, count: int, rng: np.random.Generator) -> list[tuple]:
    orders = rng.uniform(0, 1.2, count)
    return [(simulate.arfima(nobs, d, rng=rng),) for d in orders]


def _peer_whittle(x: np.ndarray) -> object:
    return pyelw.TwoStepELW().fit(x, m=int(len(x) ** 0.65))


def whittle(nobs: int, rng: np.random.Generator) -> Times:
    series = _series(nobs, max(10_000 // nobs, 1), rng)
    return each(fracreg.memory, series), each(_peer_whittle, series)


def whittle_table(nobs: int, rng: np.random.Generator) -> Times:
    series = _series(nobs, 1000, rng)
    table = np.concatenate(series).T
    ours = seconds(partial(fracreg.memory, table))
    return ours, len(series) * each(_peer_whittle, series[:50])


def screening(nobs: int, rng: np.random.Generator, **design: int) -> Times:
    prices = market(rng, series=40, nobs=nobs, **design)
    pairs = list(itertools.combinations(prices.to_numpy().T.copy(), 2))
    ours = seconds(partial(fracreg.screen, prices, progress=False))
    return ours, len(pairs) * each(coint, pairs[::20])


def arfima_fit(nobs: int, rng: np.random.Generator) -> Times:
    y = simulate.arfima(nobs, 0.3, ar=0.5, ma=0.3, rng=rng)
    ours = seconds(lambda: fracreg.FracARFIMA(y, order=(1, 1)).fit().bse)
    return ours, seconds(lambda: ARIMA(y, order=(1, 0, 1)).fit().bse)


def system(nobs: int, rng: np.random.Generator, *, rank_table: bool = False) -> Times:
    """Two lags on three series, against ``coint`` on two of them."""
    samples = Design(width=3, rank=1, lags=1, b=0.8, nobs=nobs).draw(3, rng)

    def work(frame: pd.DataFrame) -> object:
        model = fracreg.fcvar(frame, rank=1, lags=2, method="published")
        return model.rank_table if rank_table else model.fit(start=0.8).bse

    frames = [(pd.DataFrame(x.T),) for x in samples]
    return each(work, frames), each(coint, [tuple(x[:2]) for x in samples])


@dataclass(frozen=True)
class Race:
    """Some work and its peer."""

    work: str
    peer: str
    times: Callable[[int, np.random.Generator], Times]
    rounds: dict[int, int]  # by the number of rows

    def rows(self, rng: np.random.Generator) -> Iterator[dict[str, str]]:
        """The round with the middle ratio, for each length."""
        for nobs, rounds in self.rounds.items():
            found = [self.times(nobs, rng) for _ in range(rounds)]
            ours, peer = sorted(found, key=lambda t: t[1] / t[0])[(rounds - 1) // 2]
            yield {
                "Work": self.work,
                "Rows": f"{nobs:,}",
                "Peer": self.peer,
                "Ours": duration(ours),
                "Peer's": duration(peer),
                "Ratio": ratio(ours, peer),
            }


def ratio(ours: float, peer: float) -> str:
    """How many times faster we are, or else how many of the peer's calls we take."""
    return f"{peer / ours:.3g}×" if ours <= peer else f"{ours / peer:.3g} calls"


def duration(span: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if span >= size:
            return f"{span / size:.3g} {unit}"
    return f"{span * 1e6:.3g} µs"


_LENGTHS = {500: 5, 499: 5, 20_000: 3, 20_011: 3, 1_000_000: 1, 999_983: 1}
RACES = {
    "draw": Race(
        "One bootstrap draw of the seven tests",
        "arch `phillips_ouliaris`",
        bootstrap_draw,
        {500: 5, 499: 5},
    ),
    "verdict": Race(
        "`gls` fit, the verdict's two tests, `lm_test`",
        "statsmodels `coint`",
        partial(analysis, tests=["combined", "robust_lr"]),
        {500: 7, 499: 7},
    ),
    "analysis": Race(
        "`gls` fit, all eleven tests, `lm_test`",
        "statsmodels `coint`",
        analysis,
        {500: 7, 499: 7},
    ),
    "published": Race(
        "`ols` fit and the published `lm_test`",
        "statsmodels `coint`",
        published,
        {500: 5},
    ),
    "holes": Race(
        "`gls` fit and `lm_test`, 10% of rows missing",
        "the same on whole rows",
        with_holes,
        {500: 5},
    ),
    "whittle": Race("Two-step ELW", "pyelw", whittle, _LENGTHS),
    "table": Race(
        "Two-step ELW, 1,000 series", "pyelw", whittle_table, {500: 3, 499: 3}
    ),
    "arfima": Race(
        "`arfima` (1, d, 1), all starts and both differences",
        "statsmodels `ARIMA` (1, 0, 1)",
        arfima_fit,
        {500: 5, 10_000: 5},
    ),
    "system": Race(
        "`fcvar` of 3 series, one start, with standard errors",
        "statsmodels `coint`",
        system,
        {316: 5, 3160: 3},
    ),
    "ranks": Race(
        "`fcvar` of 3 series, the published rank table",
        "statsmodels `coint`",
        partial(system, rank_table=True),
        {316: 5, 3160: 3},
    ),
    "screen": Race(
        "`screen`, 40 unrelated series",
        "a loop of `coint`",
        screening,
        {500: 3, 499: 3},
    ),
    "planted": Race(
        "`screen`, 40 series with 3 planted pairs",
        "a loop of `coint`",
        partial(screening, planted=3),
        {500: 3},
    ),
}


def warm_up(rng: np.random.Generator) -> None:
    """Pay for imports and first calls on both sides, at a length that no race has."""
    for times in (bootstrap_draw, analysis, system, arfima_fit, whittle):
        times(300, rng)
