"""How often intervals cover, on errors of random order and short-run dynamics.

Each sample goes on in many futures, so a few hundred samples pin the coverage of a
forecast interval down. Nothing of fracreg draws them or knows their half-life.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal

import fracreg
from benchmarks.validity.designs import BURN_IN, LARGEST_ROOT, difference_weights

STEPS, FUTURES = 12, 500
SAMPLES, ARFIMA_SAMPLES = 20, 40
_LAGS = 2**14


@dataclass(frozen=True, kw_only=True)
class Design:
    """y = 10 + errors, with a trend, a regressor or a season if asked for."""

    orders: tuple[float, float] = (0.0, 1.2)
    nobs: int = 250
    trend: bool = False
    regressor: bool = False
    season: bool = False
    rough: bool = False


DESIGNS = {
    "d from 0 to 0.4": Design(orders=(0.0, 0.4)),
    "d from 0.4 to 0.8": Design(orders=(0.4, 0.8)),
    "d from 0.8 to 1.2": Design(orders=(0.8, 1.2)),
    "A trend, 100 rows": Design(trend=True, nobs=100),
    "An endogenous random walk as regressor": Design(regressor=True),
    "A fixed and a random season, not in the formula": Design(season=True),
    "t(5) shocks, whose size changes once": Design(rough=True),
}


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The rows seen, the regressor's next values, and futures of y, one a row."""

    past: pd.DataFrame
    exog: pd.DataFrame
    futures: np.ndarray
    d: float
    half_life: float


def _polynomial(rng: np.random.Generator) -> np.ndarray:
    """Of degree 0, 1 or 2; a third of those of degree 2 have complex roots."""
    roots = rng.uniform(-LARGEST_ROOT, LARGEST_ROOT, rng.integers(3))
    if len(roots) == 2 and rng.random() < 1 / 3:
        roots = abs(roots[0]) * np.exp(np.array([1j, -1j]) * rng.uniform(0, np.pi))
    return np.atleast_1d(np.poly(roots)).real


def _half_life(responses: np.ndarray, d: float) -> float:
    """Counted among the lags at hand, and by the power law h^(d - 1) past them."""
    size = np.abs(responses)
    if d >= 1:
        return np.inf
    if size[-1] < 0.5:
        return np.flatnonzero(size >= 0.5)[-1] + 1.0
    with np.errstate(over="ignore"):
        return len(size) * (2 * size[-1]) ** (1 / (1 - d))


def draw(design: Design, rng: np.random.Generator) -> Sample:
    d, ma, ar = rng.uniform(*design.orders), _polynomial(rng), _polynomial(rng)
    if design.season:
        ar = np.convolve(ar, [1, *[0] * 11, -rng.uniform(0, LARGEST_ROOT)])
    responses = signal.lfilter(ma, ar, difference_weights(-d, _LAGS))
    seen, rows = BURN_IN + design.nobs, np.arange(design.nobs + STEPS)
    shape = (FUTURES, seen + STEPS)
    shocks = rng.standard_t(5, shape) if design.rough else rng.standard_normal(shape)
    shocks[:, :seen] = shocks[0, :seen]
    if design.rough:
        start = BURN_IN + int(design.nobs * rng.uniform(0.2, 0.8))
        shocks[:, start:] *= 3 ** rng.uniform(-1, 1)
    steps = rng.standard_normal(seen + STEPS)
    if design.regressor:
        shocks = 0.5 * steps + np.sqrt(0.75) * shocks
    errors = signal.fftconvolve(shocks, responses[None, : shape[1]], axes=-1)
    x = np.cumsum(steps[BURN_IN:])
    y = 10 + errors[:, BURN_IN : shape[1]] + design.regressor * x
    y += design.trend * 0.05 * rows
    y += design.season * np.resize(rng.standard_normal(12), len(rows))
    dates = pd.date_range("1990-01-01", periods=len(rows), freq="MS")
    frame = pd.DataFrame({"y": y[0], "x": x}, dates)
    return Sample(
        past=frame[:-STEPS],
        exog=frame[-STEPS:][["x"]],
        futures=y[:, -STEPS:],
        d=d,
        half_life=_half_life(responses, d),
    )


def _covered(results, sample: Sample) -> dict[str, float]:
    lower, upper = results.get_forecast(STEPS, sample.exog).conf_int(0.1).to_numpy().T
    inside = np.mean((lower <= sample.futures) & (sample.futures <= upper), axis=0)
    sums = results.get_forecast(STEPS, sample.exog, cumulative=True).conf_int(0.1)
    (low, high), totals = sums.iloc[-1], sample.futures.sum(axis=-1)
    least, most = results.half_life().conf_int()
    return {
        "90% interval, step 1": inside[0],
        f"90% interval, step {STEPS}": inside[-1],
        f"90% interval, sum of {STEPS}": np.mean((low <= totals) & (totals <= high)),
        "95% interval of the half-life": float(least <= sample.half_life <= most),
    }


def _with_errors(outcomes: pd.DataFrame) -> pd.Series:
    """Each column's mean in percent, with its Monte Carlo error."""
    return outcomes.apply(lambda c: f"{100 * c.mean():.1f} ({100 * c.sem():.1f})")


def averaged_table() -> list[pd.DataFrame]:
    outcomes = {}
    for seed, (name, design) in enumerate(DESIGNS.items()):
        rng, rows = np.random.default_rng(seed), []
        formula = "y ~ x" if design.regressor else "y ~ 1"
        for sample in (draw(design, rng) for _ in range(SAMPLES)):
            model = fracreg.gls(
                formula, sample.past, trend="ct" if design.trend else "c"
            )
            rows.append(_covered(model.fit(), sample))
        outcomes[name] = pd.DataFrame(rows)
    outcomes["All"] = pd.concat(outcomes)
    table = pd.DataFrame({name: _with_errors(each) for name, each in outcomes.items()})
    return [table.T.rename_axis("Design")]


def arfima_table() -> list[pd.DataFrame]:
    rng, rows = np.random.default_rng(len(DESIGNS)), []
    for sample in (draw(Design(trend=True), rng) for _ in range(ARFIMA_SAMPLES)):
        results = fracreg.arfima("y ~ 1", sample.past, trend="ct").fit()
        lower, upper = results.conf_int().loc["d"]
        gaps = (
            results.params - pd.Series({"d": sample.d, "trend": 0.05})
        ) / results.bse
        rows.append(
            _covered(results, sample)
            | {
                "95% interval of d, from `conf_int`": lower <= sample.d <= upper,
                "d within 1.96 standard errors": abs(gaps["d"]) <= 1.96,
                "True trend not rejected at 5%, by `lm_test`": (
                    results.lm_test("trend = 0.05").pvalue > 0.05
                ),
                "The same by the z test": abs(gaps["trend"]) <= 1.96,
            }
        )
    shares = _with_errors(pd.DataFrame(rows).astype(float))
    return [shares.to_frame("Percent").rename_axis("`arfima`")]
