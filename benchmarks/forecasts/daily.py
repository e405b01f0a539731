"""Forecasts in use: sums, a y that adjusts slowly, and the cost of each new row."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import signal
from statsmodels.tsa.api import ARDL

import fracreg
from benchmarks.forecasts.coverage import STEPS

ADJUSTING_SAMPLES, ROWS, ORIGINS, REPEATS = 20, 1000, 250, 5


def adjusting(rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Draw y = 0.95 y(-1) + 0.05 x + noise, with its future mean and variance."""
    x, noise = rng.standard_normal((2, 400 + STEPS))
    x, noise[-STEPS:] = x.cumsum(), 0
    y = signal.lfilter([1], [1, -0.95], 0.05 * x + 0.1 * noise)
    months = pd.period_range("1990", periods=len(y), freq="M")
    variance = 0.1**2 * np.cumsum(0.95 ** (2 * np.arange(STEPS)))
    return pd.DataFrame({"y": y, "x": x}, months)[100:], y[-STEPS:], variance


def adjustment_table() -> list[pd.DataFrame]:
    rng, squares = np.random.default_rng(0), []
    for _ in range(ADJUSTING_SAMPLES):
        frame, mean, variance = adjusting(rng)
        past, exog = frame[:-STEPS], frame[-STEPS:][["x"]]
        holed = past.drop(rng.choice(past.index[1:-1], 20, replace=False))
        fits = [fracreg.gls("y ~ x", rows).fit() for rows in (past, holed)]
        fits.append(ARDL(past["y"], 1, past[["x"]], 1).fit())
        found = np.array([fit.forecast(STEPS, exog=exog) for fit in fits])
        squares.append(1 + (found - mean) ** 2 / variance)
    names = pd.Index(["`gls`", "`gls`, 20 holes", "ARDL(1, 1)"], name="Model")
    table = pd.DataFrame(np.sqrt(np.mean(squares, axis=0)), names)[[0, 3, STEPS - 1]]
    return [table.rename(columns=lambda h: f"Step {h + 1}").map("{:.2f}".format)]


def _seconds(call: Callable[[], object], repeats: int = REPEATS) -> float:
    start = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - start) / repeats


def _costs(model: Callable[[pd.DataFrame], object], data: pd.DataFrame) -> list[str]:
    past, new = data[:ROWS], data[ROWS : ROWS + 1]
    (fit := model(past)).get_forecast()
    once = _seconds(lambda: model(past).get_forecast().conf_int())
    row = _seconds(lambda: fit.append(new).get_forecast().conf_int(), 4 * REPEATS)
    run = _seconds(
        lambda: fracreg.backtest({"m": model}, data, start=ROWS, window=ROWS), 1
    )
    return [
        f"{1000 * once:.0f}",
        f"{1000 * row:.1f}",
        f"{row / once:.2f}",
        f"{run / once:.0f}",
    ]


def speed_table() -> list[pd.DataFrame]:
    from arch.data import sp500

    prices = sp500.load()[-ROWS - ORIGINS :]
    data = np.log(np.log(prices["High"] / prices["Low"])).to_frame("y")
    models = {
        "`gls`": lambda past: fracreg.gls("y ~ 1", past).fit(),
        "`arfima`": lambda past: fracreg.arfima("y ~ 1", past).fit(),
        "`arfima`, orders given": lambda past: fracreg.arfima(
            "y ~ 1", past, order=(1, 0)
        ).fit(),
    }
    columns = ["Fit, ms", "New row, ms", "Row over fit", f"{ORIGINS} origins, in fits"]
    rows = [_costs(model, data) for model in models.values()]
    return [pd.DataFrame(rows, pd.Index(models, name="Model"), columns)]
