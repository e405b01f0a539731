"""Forecasts of real series from rolling origins, against the usual benchmarks."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from arch.data import core_cpi, crude, default, sp500
from statsmodels.datasets import macrodata, nile, sunspots
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import kpss

import fracreg

STEPS, ORIGINS = 12, 40
# The orders of ARIMA and of `arfima` are chosen anew at every tenth origin.
RECHOOSE = 10
METHODS = ("`gls`", "`arfima`", "ARIMA", "AR(1)", "Last value")


def series() -> dict[str, pd.Series]:
    macro, bonds = macrodata.load_pandas().data, default.load()
    squares = np.log(sp500.load()["Adj Close"]).diff() ** 2
    months = [squares.index.year, squares.index.month]
    return {
        "Nile flow": nile.load_pandas().data["volume"],
        "Sunspots": sunspots.load_pandas().data["SUNACTIVITY"],
        "US inflation": macro["infl"][1:],
        "US unemployment": macro["unemp"],
        "Treasury bill rate": macro["tbilrate"],
        "US core inflation": np.log(core_cpi.load()["CPILFESL"]).diff()[1:],
        "Baa less Aaa yield": bonds["BAA"] - bonds["AAA"],
        "Log price of WTI": np.log(crude.load()["WTI"]),
        "Log S&P 500 volatility": np.log(squares.groupby(months).mean()) / 2,
    }


def _arima_order(y: np.ndarray) -> tuple[int, int, int]:
    """One difference if KPSS rejects at 5%, then the best BIC up to (2, 2)."""
    d = int(kpss(y, nlags="auto")[1] < 0.05)
    orders = [(p, d, q) for p, q in product(range(3), repeat=2)]
    return min(orders, key=lambda order: ARIMA(y, order=order).fit().bic)


def _forecasts(y: np.ndarray, origins: np.ndarray) -> Iterator[np.ndarray]:
    """For each origin: (methods, the mean and the ends of a 90% interval, steps)."""
    for turn, past in enumerate(y[:origin] for origin in origins):
        if turn % RECHOOSE == 0:
            order, peer_order = None, _arima_order(past)
        exact = fracreg.FracARFIMA(past, order=order).fit()
        order = exact.order
        peers = (peer_order, (1, 0, 0), (0, 1, 0))
        fits = [fracreg.FracGLS(past, trend="c").fit(), exact]
        fits += [ARIMA(past, order=each).fit() for each in peers]
        ahead = [fit.get_forecast(STEPS) for fit in fits]
        yield np.array([[f.predicted_mean, *f.conf_int(alpha=0.1).T] for f in ahead])


def tables() -> list[pd.DataFrame]:
    ratios, covered = {1: {}, STEPS: {}}, []
    for name, values in series().items():
        y = values.to_numpy() / values.std()
        origins = np.linspace(len(y) // 2, len(y) - STEPS, ORIGINS).round().astype(int)
        origins = np.unique(origins)
        found = np.array(list(_forecasts(y, origins)))
        mean, lower, upper = np.moveaxis(found, 2, 0)
        truth = y[origins[:, None, None] + np.arange(STEPS)]
        rmse = np.sqrt(np.mean((truth - mean) ** 2, axis=0))
        for step, table in ratios.items():
            table[f"{name} ({len(y):,})"] = rmse[:, step - 1] / rmse[-1, step - 1]
        covered.append(np.mean((lower <= truth) & (truth <= upper), axis=0))
    parts = []
    for step, table in ratios.items():
        frame = pd.DataFrame(table, METHODS).T
        frame.loc["Geometric mean"] = np.exp(np.log(frame).mean())
        frame = frame.apply(lambda column: column.map("{:.2f}".format))
        shares = np.mean(covered, axis=0)[:, step - 1]
        frame.loc["Coverage of 90% intervals"] = [f"{share:.0%}" for share in shares]
        parts.append(frame.rename_axis(f"Step {step}: series (rows)"))
    return parts
