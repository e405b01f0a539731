"""Autoregressive filters in lattice form, given by partial autocorrelations."""

import numpy as np

from fracreg._typing import Floats
from fracreg.kernels.spectrum import dot

# A hair over one half, so that an exactly periodic series still gives a stable filter.
_DAMPING = 0.5 + 1e-9


def burg(x: Floats, order: int) -> Floats:
    """Burg's partial autocorrelations, which always give a stable filter."""
    partials = np.empty((*x.shape[:-1], order))
    forward = backward = x
    for p in range(order):
        forward, backward = forward[..., 1:], backward[..., :-1]
        energy = dot(forward, forward) + dot(backward, backward)
        partials[..., p] = k = dot(forward, backward) / (_DAMPING * energy + 1e-300)
        if p == order - 1:
            break
        k = k[..., None]
        forward, backward = forward - k * backward, backward - k * forward
    return np.minimum(np.maximum(partials, -0.995), 0.995)


def select_order(partials: Floats, nobs: int, penalty: float) -> Floats:
    """Zero the partial autocorrelations past the order with the best criterion."""
    criterion = np.cumsum(nobs * np.log1p(-(partials**2)) + penalty, axis=-1)
    order = np.where(criterion.min(axis=-1) < 0, criterion.argmin(axis=-1) + 1, 0)
    kept = partials * (np.arange(partials.shape[-1]) < order[..., None])
    return kept[..., : order.max()]


def fit_autoregression(x: Floats) -> Floats:
    """Partial autocorrelations of the order that BIC picks, up to n^(1/3)."""
    nobs = x.shape[-1]
    longest = min(int(nobs ** (1 / 3) + 1e-9), 24)
    return select_order(burg(x, longest), nobs, np.log(nobs))


def polynomial(partials: Floats) -> Floats:
    """Coefficients 1, -a_1, -a_2, ... of the filter, by lag."""
    order = partials.shape[-1]
    terms = np.zeros((*partials.shape[:-1], order + 1))
    terms[..., 0] = 1
    for p in range(order):
        terms[..., : p + 2] -= partials[..., p, None] * terms[..., p + 1 :: -1]
    return terms
