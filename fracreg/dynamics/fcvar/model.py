"""The fractionally cointegrated VAR: its specification and its filters.

With Y = X - mu - tau t, L_b = 1 - Δ^b and zeros before the sample, the model is::

    Δ^d Y = alpha Δ^(d-b) L_b (beta'Y + rho) + sum_i Gamma_i Δ^d L_b^i Y + xi + e

for i = 1..k, where xi stands also for Phi Z, the effect of seasons and other
regressors. Collecting powers of L_b gives the form that is computed::

    e = sum_i A_i Δ^(d-b) L_b^i (Y, 1) - xi,    i = 0..k+1.

The first p columns of the A_i are the coefficients of the characteristic
polynomial (1 - u) I - alpha beta' u - sum_i Gamma_i (1 - u) u^i. Their last
column carries rho.

References
----------
Johansen, S. and Nielsen, M. Ø. (2012). Likelihood inference for a fractionally
cointegrated vector autoregressive model. Econometrica 80, 2667-2732.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from fracreg._typing import Complexes, Floats
from fracreg.kernels.filters import convolve, difference_weights, padded_length

Deterministic = Literal["level", "trend", "restricted", "unrestricted", "none"]

# The range of d and of b, as in the published programs.
LOWEST_ORDER = 0.01
HIGHEST_ORDER = 2.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Specification:
    """Which model is fitted, and what is held fixed in it.

    Attributes
    ----------
    rank, lags : int
        The number of relations r, and of short-run matrices k.
    deterministic : str
        The level mu, that with a drift tau, the restricted constant rho, the
        unrestricted xi, or none.
    equal_orders : bool
        Whether d = b.
    initial : int
        The first rows, which enter the filters but not the likelihood.
    d, b : float or None
        The value at which an order is held. With equal orders, either holds both.
    alpha_span, beta_span : ndarray or None
        A in alpha = A psi, and H in beta = H phi. With a restricted constant H has
        a last row for rho.
    exog : ndarray or None
        The regressors Z of every equation, (m, T). They are not filtered.
    """

    rank: int
    lags: int
    deterministic: Deterministic = "level"
    equal_orders: bool = True
    initial: int = 0
    d: float | None = None
    b: float | None = None
    alpha_span: Floats | None = None
    beta_span: Floats | None = None
    exog: Floats | None = None

    @property
    def level_terms(self) -> int:
        """How many of mu and tau the model has."""
        return {"level": 1, "trend": 2}.get(self.deterministic, 0)

    @property
    def exog_count(self) -> int:
        """The number of regressors Z."""
        return 0 if self.exog is None else len(self.exog)

    @property
    def has_b(self) -> bool:
        """Whether b enters the model. Without relations or lags it is set to d."""
        return self.rank > 0 or self.lags > 0

    @property
    def free_orders(self) -> tuple[str, ...]:
        """The names of the estimated orders; "d" stands for both if they are equal."""
        if self.equal_orders:
            return ("d",) if self.d is None and self.b is None else ()
        free = {"d": self.d is None, "b": self.b is None and self.has_b}
        return tuple(name for name in free if free[name])

    def point(self, d: Floats, b: Floats, level: Floats) -> Floats:
        """The parameters that are searched over: the free orders, mu, then tau."""
        orders = [{"d": d, "b": b}[name][..., None] for name in self.free_orders]
        kept = level if self.level_terms else level[..., :0]
        return np.concatenate([*orders, kept], axis=-1)

    def unpack(self, points: Floats, width: int) -> tuple[Floats, Floats, Floats]:
        """The d, b and mu (then any tau) of each point, for ``width`` series."""
        shape = points.shape[:-1]
        held = {"d": self.d, "b": self.b}
        orders = {k: np.full(shape, v) for k, v in held.items() if v is not None}
        orders |= {name: points[..., i] for i, name in enumerate(self.free_orders)}
        d = orders["d"] if "d" in orders else orders["b"]
        if self.level_terms:
            return d, orders.get("b", d), points[..., len(self.free_orders) :]
        return d, orders.get("b", d), np.zeros((*shape, width))

    def free_parameters(self, width: int) -> int:
        """How many parameters are estimated, apart from the errors' covariance."""
        adjusting = width if self.alpha_span is None else self.alpha_span.shape[1]
        entering = width + (self.deterministic == "restricted")
        if self.beta_span is not None:
            entering = self.beta_span.shape[1]
        return (
            len(self.free_orders)
            + self.rank * (adjusting + entering - self.rank)
            + self.lags * width**2
            + width * (self.deterministic == "unrestricted")
            + width * (self.level_terms + self.exog_count)
        )


def lag_filters(d: Floats, b: Floats, lags: int, nobs: int) -> tuple[Floats, Complexes]:
    """Weights of Δ^(d-b) L_b^i, and their transforms: (...) -> (..., lags + 2, nobs).

    L_b is applied again and again. Expanding its powers in Δ^b would be quicker,
    but loses two digits a lag at b = 0.01.
    """
    size = padded_length(nobs)
    lag = -difference_weights(b, nobs)
    lag[..., 0] = 0.0
    lag_transform = fft.rfft(lag, size)
    weights = [difference_weights(d - b, nobs)]
    if np.any(d - b):
        transforms = [fft.rfft(weights[0], size)]
    else:
        weights.append(lag)
        transforms = [np.ones_like(lag_transform), lag_transform]
    while len(weights) < lags + 2:
        weights.append(fft.irfft(transforms[-1] * lag_transform, size)[..., :nobs])
        transforms.append(fft.rfft(weights[-1], size))
    return np.stack(weights, axis=-2), np.stack(transforms, axis=-2)


def baseline(level: Floats, width: int, nobs: int) -> Floats:
    """The lines mu + tau t, with t = 0 in the first row; ``level`` is mu, then tau."""
    mu, tau = level[..., :width, None], level[..., width:, None]
    return mu + tau * np.arange(nobs) if tau.size else mu


def filtered(x: Floats, d: Floats, b: Floats, level: Floats, lags: int) -> Floats:
    """Δ^(d-b) L_b^i (x - level, 1): (..., p, T) -> (..., lags + 2, p + 1, T)."""
    *batch, width, nobs = x.shape
    size, x = padded_length(nobs), x - baseline(level, width, nobs)
    weights, transforms = lag_filters(d, b, lags, nobs)
    # At d = b the first filter leaves the series as they are.
    first = int(not np.any(d - b))
    product = transforms[..., first:, None, :] * fft.rfft(x, size)[..., None, :, :]
    terms = np.empty((*batch, lags + 2, width + 1, nobs))
    terms[..., :first, :width, :] = x[..., None, :, :]
    terms[..., first:, :width, :] = fft.irfft(product, size)[..., :nobs]
    np.cumsum(weights, axis=-1, out=terms[..., width, :])
    return terms


def filtered_lines(terms: Floats, count: int) -> list[Floats]:
    """The first ``count`` of 1 and t, under the filters of `filtered` series."""
    ones = terms[..., -1, :]
    return [ones, np.cumsum(ones, axis=-1) - ones] if count > 1 else [ones] * count


def apply_polynomial(polynomial: Floats, terms: Floats) -> Floats:
    """The sum of A_i times term i: (..., k + 2, p, p + 1) on `filtered` series."""
    *batch, _, width, _ = polynomial.shape
    wide = np.swapaxes(polynomial, -3, -2).reshape(*batch, width, -1)
    return wide @ terms.reshape(*terms.shape[:-3], -1, terms.shape[-1])


def moving_average(polynomial: Floats, d: Floats, b: Floats, count: int) -> Floats:
    """The first ``count`` matrices Psi_h of the inverse filter: (..., p, p, count).

    Newton's step Psi + Psi (I - Pi Psi) doubles the number of known matrices.
    """
    *batch, terms, width, _ = polynomial.shape
    weights = lag_filters(d, b, terms - 2, count)[0]
    ar = np.moveaxis(polynomial[..., :width], -3, -1) @ weights[..., None, :, :]
    psi = np.broadcast_to(np.eye(width)[..., None], (*batch, width, width, 1)).copy()
    while (known := psi.shape[-1]) < count:
        new = min(known, count - known)
        excess = _product(ar[..., : known + new], psi)[..., known:]
        psi = np.concatenate([psi, -_product(psi[..., :new], excess)], axis=-1)
    return psi


def _product(left: Floats, right: Floats) -> Floats:
    """The product of two matrix power series, as long as the first."""
    count = left.shape[-1]
    size = padded_length(count)
    transforms = fft.rfft(left, size), fft.rfft(right, size)
    product = np.einsum("...ijf,...jkf->...ikf", *transforms)
    return np.ascontiguousarray(fft.irfft(product, size)[..., :count])


def propagate(psi: Floats, shocks: Floats) -> Floats:
    """The paths that shocks (..., p, T) cause, under the matrices psi (p, p, T)."""
    return convolve(shocks[..., None, :, :], psi).sum(axis=-2)
