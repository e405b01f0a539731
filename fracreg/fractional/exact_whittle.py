"""Exact local Whittle estimation, which is valid for nonstationary series too."""

import math

import numpy as np

from fracreg._typing import Floats
from fracreg.fractional.batches import batches
from fracreg.fractional.linear import orthonormal, polynomial_terms, project_off
from fracreg.fractional.local_whittle import BOUNDS, tapered_whittle
from fracreg.fractional.search import grid_minimum
from fracreg.fractional.spectrum import dot, frequencies
from fracreg.fractional.transform import DifferencedTransform

_GRID_STEP = 0.025


def mean_weight(d: Floats) -> Floats:
    """Shimotsu's weight on the sample mean, against the first value."""
    return (1 + np.cos(4 * np.pi * np.minimum(np.maximum(d, 0.5), 0.75))) / 2


def remove_level(x: Floats, d: Floats) -> Floats:
    """Subtract the mean from stationary series and the first value from others."""
    weight = mean_weight(d)[..., None]
    return x - weight * x.mean(axis=-1, keepdims=True) - (1 - weight) * x[..., :1]


def _search(
    x: Floats, m: int, low: Floats, high: Floats, width: float, *, adapt_level: bool
) -> Floats:
    transform = DifferencedTransform(x, m, low.min(), high.max(), constant=adapt_level)
    mean = x.mean(axis=-1, keepdims=True)
    mean_log = np.log(frequencies(x.shape[-1], m)).mean()

    def objective(d: Floats) -> Floats:
        power = np.empty_like(d)
        for span in batches(d.shape[-1], m // 8 + 1):
            level = mean_weight(d[:, span]) * mean if adapt_level else None
            parts = transform(d[:, span], level).view(np.float64)
            power[:, span] = dot(parts, parts)
        value: Floats = np.log(power) - 2 * mean_log * d
        return value

    return grid_minimum(objective, low, high, max(math.ceil(width / _GRID_STEP), 2) + 1)


def exact_whittle(x: Floats, m: int) -> Floats:
    """Shimotsu and Phillips's (2005) estimate, on the series less its mean."""
    rows = x.reshape(-1, x.shape[-1])
    d = np.empty(len(rows))
    for batch in batches(len(rows), max(x.shape[-1], 100 * m)):
        centred = rows[batch] - rows[batch].mean(axis=-1, keepdims=True)
        low, high = (np.full(len(centred), bound) for bound in BOUNDS)
        d[batch] = _search(centred, m, low, high, high[0] - low[0], adapt_level=False)
    return d.reshape(x.shape[:-1])


def two_step_whittle(x: Floats, m: int) -> Floats:
    """Shimotsu's (2010) estimate for a series of unknown level."""
    rows = x.reshape(-1, x.shape[-1])
    d = np.empty(len(rows))
    for batch in batches(len(rows), max(x.shape[-1], 16 * m)):
        series = rows[batch] - rows[batch, :1]
        first, error = tapered_whittle(series, m)
        reach = 2.576 * error
        low, high = (
            np.maximum(first - reach, BOUNDS[0]),
            np.minimum(first + reach, BOUNDS[1]),
        )
        width = min(2 * reach, BOUNDS[1] - BOUNDS[0])
        d[batch] = _search(series, m, low, high, width, adapt_level=True)
    return d.reshape(x.shape[:-1])


def detrended_orders(x: Floats, m: int) -> Floats:
    """The two-step estimate for each row about its linear trend."""
    return two_step_whittle(
        project_off(x, orthonormal(polynomial_terms(x.shape[-1], 2))), m
    )
