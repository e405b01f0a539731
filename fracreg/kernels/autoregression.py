"""Autoregressive filters in lattice form, given by partial autocorrelations.

With a ``period`` above one, the lags are multiples of that period.
"""

import numpy as np

from fracreg._typing import Complexes, Floats
from fracreg.kernels.spectrum import dot

# A hair over one half, so that an exactly periodic series still gives a stable filter.
_DAMPING = 0.5 + 1e-9


def burg(x: Floats, order: int, *, period: int = 1) -> Floats:
    """Burg's partial autocorrelations, which always give a stable filter."""
    partials = np.empty((*x.shape[:-1], order))
    forward = backward = x
    for p in range(order):
        forward, backward = forward[..., period:], backward[..., :-period]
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


def innovations(x: Floats, partials: Floats, *, period: int = 1) -> Floats:
    """Prediction errors, with the first rows scaled as by Prais and Winsten."""
    early = []
    scales = np.sqrt(np.cumprod(1 - partials[..., ::-1] ** 2, axis=-1))[..., ::-1]
    forward = backward = x
    for p in range(partials.shape[-1]):
        early.append(forward[..., :period] * scales[..., p, None])
        forward, backward = forward[..., period:], backward[..., :-period]
        k = partials[..., p, None]
        forward, backward = forward - k * backward, backward - k * forward
    return np.concatenate([*early, forward], axis=-1) if early else x


def polynomial(partials: Floats, *, period: int = 1) -> Floats:
    """Coefficients 1, -a_1, -a_2, ... of the filter, by lag."""
    order = partials.shape[-1]
    coefficients = np.zeros((*partials.shape[:-1], order * period + 1))
    used = coefficients[..., ::period]
    used[..., 0] = 1
    for p in range(order):
        used[..., : p + 2] -= partials[..., p, None] * used[..., p + 1 :: -1]
    return coefficients


def response(partials: Floats, frequency: Floats) -> Complexes:
    """The filter's frequency response: (..., order) -> (..., frequencies)."""
    lags = np.arange(partials.shape[-1] + 1.0)
    values: Complexes = polynomial(partials) @ np.exp(-1j * np.outer(lags, frequency))
    return values
