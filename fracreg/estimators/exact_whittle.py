"""Exact local Whittle estimation, which is valid for nonstationary series too.

With P and Q the low Fourier terms of the differenced series and of a differenced
constant, the objective needs only |P|^2, Re P conj(Q) and |Q|^2. These are smooth
in d, so they are computed on a lattice of step 0.025 and interpolated to one
eight times as fine, on which the minimum is found and then refined.
"""

import math
from functools import lru_cache

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.local_whittle import BOUNDS, tapered_whittle
from fracreg.kernels.batches import batches
from fracreg.kernels.difference_dft import DifferencedTransform, Orders, prepare_orders
from fracreg.kernels.linear import orthonormal, polynomial_terms, project_off
from fracreg.kernels.spectrum import dot

_STEP, _FINER, _REACH = 0.025, 8, 5
_NODES: Floats = np.arange(-46, 96, dtype=np.float64) * _STEP
_FINE = _NODES[0] + np.arange(len(_NODES) * _FINER) * (_STEP / _FINER)
_STORED_BANDWIDTH = 1024
# Central differences for the first three derivatives, in steps of the fine lattice.
_DERIVATIVES = (
    np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1], [-6, 12, 0, -12, 6]]).T / 12
)
_STENCIL = np.arange(-2, 3)


def mean_weight(d: Floats) -> Floats:
    """Shimotsu's weight on the sample mean, against the first value."""
    return np.cos(2 * np.pi * np.minimum(np.maximum(d, 0.5), 0.75)) ** 2


def remove_level(x: Floats, d: Floats) -> Floats:
    """Subtract the mean from stationary series and the first value from others."""
    x = x - x[..., :1]
    return x - (mean_weight(d) * x.mean(axis=-1))[..., None]


@lru_cache(maxsize=1)
def _interpolation() -> tuple[Floats, Floats]:
    """Lagrange weights (node, fine point), and the first value's weight by stencil."""
    offsets = np.arange(1 - _REACH, _REACH + 1)
    between = np.arange(_FINER) / _FINER
    cell = np.array(
        [
            np.prod([(between - k) / (j - k) for k in offsets if k != j], axis=0)
            for j in offsets
        ]
    )
    weights = np.zeros((len(_NODES), len(_FINE)))
    for node in range(_REACH - 1, len(_NODES) - _REACH):
        weights[node + offsets, node * _FINER : (node + 1) * _FINER] = cell
    # The weight has kinks at two nodes, so each cell continues its own smooth piece.
    middle = _FINE[:, None] + _STEP / _FINER / 2
    around = _FINE[:, None] + _STEP / _FINER * _STENCIL
    inside = (middle > 0.5) & (middle < 0.75)
    return weights, np.where(inside, np.sin(2 * np.pi * around) ** 2, middle > 0.75)


def _scales(nobs: int, m: int, d: Floats) -> Floats:
    """The factor that turns a sum of squared terms into exp(objective)."""
    return np.exp(-2 * d * (math.lgamma(m + 1) / m + math.log(2 * math.pi / nobs)))


@lru_cache(maxsize=8)
def _lattice(nobs: int, m: int) -> tuple[Orders, Floats, Floats]:
    """The orders of the lattice, the terms of a constant there, and the scales."""
    orders = prepare_orders(_NODES, nobs, m)
    ones = DifferencedTransform(np.ones((1, nobs)), m, _NODES[0], _NODES[-1])(orders)
    return orders, ones.view(np.float64), _scales(nobs, m, _NODES)


def _sums(x: Floats, m: int, span: slice) -> Floats:
    """The three scaled sums at a run of nodes: -> (3, rows, nodes)."""
    nobs, nodes = x.shape[-1], _NODES[span]
    sums = np.empty((len(nodes), len(x), 3))

    def fill(part: slice, own: Floats, constant: Floats) -> None:
        sums[part, :, 0], sums[part, :, 2] = dot(own, own), dot(constant, constant)
        sums[part, :, 1:2] = own @ constant.transpose(0, 2, 1)

    if m <= _STORED_BANDWIDTH:
        orders, ones, scales = _lattice(nobs, m)
        terms = DifferencedTransform(x, m, nodes[0], nodes[-1])(orders.part(span))
        fill(slice(None), terms.view(np.float64), ones[span])
        return sums.T * scales[span]
    transform = DifferencedTransform(
        np.vstack([x, np.ones(nobs)]), m, nodes[0], nodes[-1]
    )
    for part in batches(len(nodes), m // 8):
        both = transform(nodes[part]).view(np.float64)
        fill(part, both[:, :-1], both[:, -1:])
    return sums.T * _scales(nobs, m, nodes)


def _combine(sums: Floats, level: Floats) -> Floats:
    """The sum of squared terms of the series less ``level``."""
    total: Floats = sums[0] + level * (level * sums[2] - 2 * sums[1])
    return total


def _search(
    x: Floats, m: int, low: Floats, high: Floats, *, adapt_level: bool
) -> Floats:
    """The minimiser for each row, between its own bounds."""
    x = x - x.sum(axis=-1, keepdims=True) / x.shape[-1]
    first = int((low.min() - _NODES[0]) / _STEP - 0.6)
    last = int((high.max() - _NODES[0]) / _STEP + 1.6)
    span, fine = (
        slice(first + 1 - _REACH, last + _REACH),
        slice(first * _FINER, last * _FINER),
    )
    weights, first_value = _interpolation()
    sums = _sums(x, m, span) @ weights[span, fine]
    start = x[:, :1] * adapt_level
    values = _combine(sums, start * first_value[fine, 2])
    d, step = _FINE[fine], _STEP / _FINER
    inside = (d > low[:, None] - step / 2) & (d < high[:, None] + step / 2)
    best = np.where(inside, values, np.inf).argmin(axis=-1)
    rows = np.arange(len(x))
    # Refine from the left end of the cell that holds the minimum.
    best -= values[rows, best - 1] < values[rows, best + 1]
    near = _combine(
        sums[:, rows[:, None], best[:, None] + _STENCIL],
        start * first_value[fine][best],
    )
    slope, curvature, third = (near @ _DERIVATIVES).T / (
        np.abs(near).max(axis=-1) + 1e-300
    )
    # The nearer root of the cubic's derivative, at most a step away.
    root = np.sqrt(np.abs(curvature * curvature - 2 * slope * third))
    move = slope / np.maximum((curvature + root) / 2, np.abs(slope) + 1e-300)
    return np.minimum(np.maximum(d[best] - step * move, low), high)


def exact_whittle(x: Floats, m: int) -> Floats:
    """Shimotsu and Phillips's (2005) estimate, on the series less its mean."""
    rows = x.reshape(-1, x.shape[-1])
    low, high = (np.full(len(rows), bound) for bound in BOUNDS)
    parts = [
        _search(rows[batch], m, low[batch], high[batch], adapt_level=False)
        for batch in batches(len(rows), max(x.shape[-1], 100 * m))
    ]
    return np.concatenate([low[:0], *parts]).reshape(x.shape[:-1])


def two_step_whittle(x: Floats, m: int, *, power: Floats | None = None) -> Floats:
    """Shimotsu's (2010) estimate for a series of unknown level.

    ``power`` is the rows' tapered periodogram, if that is already at hand.
    """
    rows = x.reshape(-1, x.shape[-1])
    d, error = tapered_whittle(rows, m, power=power)
    low, high = (
        np.maximum(d - 2.576 * error, BOUNDS[0]),
        np.minimum(d + 2.576 * error, BOUNDS[1]),
    )
    # Series of like order share a batch, and so a short run of the lattice.
    order = d.argsort()
    for batch in batches(len(rows), max(x.shape[-1], 32 * m)):
        some = order[batch]
        d[some] = _search(rows[some], m, low[some], high[some], adapt_level=True)
    return d.reshape(x.shape[:-1])


def detrended_orders(x: Floats, m: int) -> Floats:
    """The two-step estimate for each row about its linear trend."""
    return two_step_whittle(
        project_off(x, orthonormal(polynomial_terms(x.shape[-1], 2))), m
    )
