"""Gregory and Hansen's (1996) least ADF statistic over the dates of one break."""

import math

import numpy as np

from fracreg._typing import Floats
from fracreg.cointegration.dittmann import dickey_fuller
from fracreg.cointegration.regression import Regression
from fracreg.kernels.batches import batches
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import orthonormal, project_off
from fracreg.kernels.spectrum import dot

# The share of rows at each end where Gregory and Hansen (1996) seek no break.
TRIMMING = 0.15
# The null is simulated on at most this many rows, and the data's statistic takes at
# most this many evenly spaced dates.
_SIMULATED_ROWS, _MOST_DATES = 100, 2000


def _residuals(series: Floats, basis: Floats, starts: Floats, slopes: bool) -> Floats:
    """Those of the first series on the rest, with a break at each start."""
    steps = (np.arange(series.shape[-1]) >= starts[:, None]).astype(np.float64)
    x = series[1:] - series[1:].mean(axis=-1, keepdims=True)
    basis = orthonormal(np.vstack([basis, x]))
    u, done = project_off(series[0], basis), list[Floats]()
    for column in (steps, *(steps * row for row in x if slopes)):
        new = project_off(column, basis)
        for old in done:
            new -= dot(new, old)[:, None] * old
        new /= np.sqrt(dot(new, new) + 1e-14 * dot(column, column) + 1e-300)[:, None]
        u = u - dot(new, u)[:, None] * new
        done.append(new)
    return u


def _starts(nobs: int) -> Floats:
    low, high = math.ceil(TRIMMING * nobs), math.floor((1 - TRIMMING) * nobs)
    return np.linspace(low, high, min(high - low + 1, _MOST_DATES)).round()


def gregory_hansen(
    data: Regression, slopes: bool, reps: int, rng: np.random.Generator
) -> Finding:
    """The test with a shift in the level, or the ``slopes`` too, on random walks."""
    series, starts = np.vstack([data.y, data.stochastic]), _starts(len(data.y))
    statistic = min(
        dickey_fuller(_residuals(series, data.basis, starts[some], slopes)).min()
        for some in batches(len(starts), len(data.y))
    )
    rows = np.linspace(0, len(data.y) - 1, min(len(data.y), _SIMULATED_ROWS)).astype(
        int
    )
    draws, starts = np.empty(reps), _starts(len(rows))
    for i in range(reps):
        walks = rng.standard_normal((len(series), len(rows))).cumsum(axis=-1)
        u = _residuals(walks, data.basis[:, rows], starts, slopes)
        past, steps = u[:, :-1], np.diff(u)
        r = (dot(past, steps) / np.sqrt(dot(past, past) * dot(steps, steps))).min()
        draws[i] = r * np.sqrt((len(rows) - 2) / (1 - r * r))
    note = "Gregory and Hansen's test takes the series as I(1)."
    return from_draws(statistic, draws, "left", notes=(note,))
