"""Tests of a trend and of a slope on monthly data with rows taken out."""

import numpy as np
import pandas as pd

import fracreg
from benchmarks.validity.designs import Process
from benchmarks.validity.tables import markdown, percent
from benchmarks.validity.trials import rejects

NOBS, ORDER = 300, 0.3
# The regression, the true null and a false one.
TERMS = {
    "trend": ({"formula": "y ~ 1", "trend": "ct"}, "trend = 0", "trend = 0.01"),
    "slope": ({"formula": "y ~ x"}, "x = 1", "x = 1.15"),
}
# Which rows are kept.
PATTERNS = {
    "none": lambda row, rng: row >= 0,
    "20% at random": lambda row, rng: rng.random(NOBS) > 0.2,
    "20% in one block": lambda row, rng: (row - rng.integers(30, 210)) // 60 != 0,
    "3 months of every 12": lambda row, rng: row % 12 < 9,
}


def trial(term: str, pattern: str, rng: np.random.Generator) -> dict:
    y, x = Process(nobs=NOBS, d=ORDER, regressors=int(term == "slope")).draw(rng)
    months = pd.date_range("1990-01-01", periods=NOBS, freq="MS")
    frame = pd.DataFrame(dict(zip("yx", [y, *x], strict=False)), months)
    regression, true, false = TERMS[term]
    kept = frame[PATTERNS[pattern](np.arange(NOBS), rng)]
    fit = fracreg.gls(data=kept, **regression).fit()
    return {
        "size": rejects(fit.lm_test(true)),
        "power": rejects(fit.lm_test(false)),
        "d": fit.memory(method="averaged").d,
    }


def table(rates: pd.DataFrame) -> str:
    cells = pd.DataFrame(index=pd.Index(PATTERNS, name="rows missing"))
    for term, own in rates.set_index("method").groupby("design", sort=False):
        cells[f"{term}: size"] = own["size"].map(percent)
        cells[f"{term}: power"] = own["power"].map(percent)
        cells[f"{term}: mean d"] = own["d"].map("{:.2f}".format)
    return markdown(cells, rates)
