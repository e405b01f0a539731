"""The joint local Whittle objective of errors and regressors, on a grid of orders.

For orders d and d_z, the low Fourier terms of the differenced errors are
regressed on those of the regressors' innovations, which absorbs endogeneity. The
slopes then have a closed form at every point of the grid.
"""

from dataclasses import dataclass

import numpy as np

from fracreg._typing import Complexes, Floats
from fracreg.coefficients.links import Links
from fracreg.kernels.batches import batches
from fracreg.kernels.difference_dft import DifferencedTransform
from fracreg.kernels.filters import difference_weights, fracdiff
from fracreg.kernels.linear import factor, polynomial_terms, project_off
from fracreg.kernels.spectrum import frequencies, log_gain

_LOWEST_ORDER = -0.4
_STEPS_IN_ERROR = 3
_DRIFT_RATIO = 2.5
_REGRESSOR_STEPS = 2 * np.arange(-5, 6)


def _flip(a: Floats) -> Floats:
    return np.swapaxes(a, -1, -2)


def _terms(transform: DifferencedTransform, x: Floats, orders: Floats) -> Complexes:
    """Fourier terms 0 to m of the differenced rows: -> (orders, rows, m + 1)."""
    sums = difference_weights(orders - 1, x.shape[-1])[:, ::-1].copy() @ x.T
    terms = transform(orders)
    return np.concatenate([sums[..., None] / np.sqrt(2), terms], axis=-1)


def _real_rows(terms: Complexes) -> Floats:
    """Real and imaginary parts, which for white noise have equal variances."""
    return np.delete(np.ascontiguousarray(terms).view(np.float64), 1, axis=-1)


def _inverse(moments: Floats, sizes: Floats) -> Floats:
    """Invert cross-products; a column absorbed by others gets a vast variance."""
    scale = np.sqrt(sizes[..., :, None] * sizes[..., None, :])
    return np.linalg.inv(moments / scale + 1e-11 * np.eye(moments.shape[-1])) / scale


@dataclass(frozen=True)
class Innovations:
    """The regressors' innovations, for each of a few shifts of their orders."""

    m: int
    step: float
    orders: Floats
    terms: Complexes
    objective: Floats


def _without_drift(z: Floats, order: float) -> Floats:
    """The series less its starting level, and less its drift if it clearly has one."""
    line = polynomial_terms(len(z), 2)
    basis, inverse = factor(fracdiff(line, order))
    v = fracdiff(z, order)
    scores = basis @ v
    if abs(scores[1]) < _DRIFT_RATIO * (v - scores @ basis).std():
        scores[1] = 0
    result: Floats = z - inverse @ scores @ line
    return result


def regressor_innovations(z: Floats, orders: Floats, m: int) -> Innovations:
    """Difference regressors whose orders are about ``orders``."""
    k, nobs = z.shape
    step = 0.5 / np.sqrt(m) / _STEPS_IN_ERROR
    shifts = step * _REGRESSOR_STEPS
    terms = np.empty((len(shifts), k, m + 1), dtype=np.complex128)
    for i, order in enumerate(orders.tolist()):
        x, grid = _without_drift(z[i], order)[None], order + shifts
        terms[:, i] = _terms(DifferencedTransform(x, m, grid[0], grid[-1]), x, grid)[
            :, 0
        ]
    rows = _real_rows(terms)[..., 1:]
    objective = np.linalg.slogdet(rows @ _flip(rows))[1]
    objective -= 2 * k * shifts * log_gain(frequencies(nobs, m)).mean()
    return Innovations(m, step, orders.max() + shifts, terms, objective)


def order_grid(innovations: Innovations, near: float) -> Floats:
    """Orders of the errors to try: fine near ``near`` and near the regressors'."""
    step, top = innovations.step, np.median(innovations.orders)
    places = np.arange(
        int((min(_LOWEST_ORDER, top - 0.3) - top) / step), int(0.7 / step)
    )
    orders: Floats = top + step * places
    fine = (np.abs(orders - near) < 15 * step) | (
        np.abs(places) <= _REGRESSOR_STEPS[-1]
    )
    return orders[fine | (places % max(round(0.05 / step), 1) == 0)]


class Surface:
    """The objective, the best slopes and their spread, by (d, d_z).

    The objective at other slopes is ``objective + log1p(quadratic_form(gap, spread))``.
    """

    def __init__(
        self,
        u: Floats,
        fixed: Floats,
        z: Floats,
        innovations: Innovations,
        orders: Floats,
        links: Links,
    ) -> None:
        self.d, self._innovations = orders, innovations
        self._k, m = len(z), innovations.m
        self._columns = np.vstack([z, u, fixed])
        self._transform = DifferencedTransform(self._columns, m, orders[0], orders[-1])
        self._prefilter = links.prefilter
        terms = links.responses[:, None] * innovations.terms[:, None]
        self._controls = v = _real_rows(terms.reshape(len(terms), -1, m + 1))
        self._moments = v @ _flip(v)
        unit = self._moments[:, : self._k, : self._k] / (2 * m)
        for block, variance in enumerate(links.variances, start=1):
            span = slice(block * self._k, (block + 1) * self._k)
            self._moments[:, span, span] += unit / variance
        self.gap = innovations.orders - orders[:, None]
        self.dof = 2 * m + 1 - len(fixed) - 2 * self._k - (2 if len(orders) > 1 else 1)
        width = (len(self._columns) * m + len(u)) // 8
        parts = [self._solve(orders[span]) for span in batches(len(orders), width)]
        (
            self.objective,
            self.slopes,
            self.spread,
            self.unexplained,
            self.without_slopes,
        ) = (np.concatenate(part) for part in zip(*parts, strict=True))

    def _rows(self, orders: Floats) -> tuple[Floats, Floats]:
        """Rows of z and u less their projection on the fixed columns, and its basis."""
        rows = _real_rows(
            _terms(self._transform, self._columns, orders) * self._prefilter
        )
        basis = _flip(np.linalg.qr(_flip(rows[:, self._k + 1 :]))[0])
        own = rows[:, : self._k + 1]
        return own - own @ _flip(basis) @ basis, basis

    def _solve(self, orders: Floats) -> tuple[Floats, ...]:
        k, v = self._k, self._controls
        own, basis = self._rows(orders)
        both = np.concatenate([own, basis], axis=1)
        cross = both.reshape(-1, v.shape[-1]) @ v.reshape(-1, v.shape[-1]).T
        cross = cross.reshape(len(orders), -1, *v.shape[:2]).transpose(0, 2, 1, 3)
        with_v, absorbed = cross[:, :, : k + 1], cross[:, :, k + 1 :]
        plain = (own @ _flip(own))[:, None]
        controls = self._moments - _flip(absorbed) @ absorbed
        left = plain - with_v @ np.linalg.solve(controls, _flip(with_v))
        inverse = _inverse(
            left[..., :k, :k], np.diagonal(plain, axis1=-2, axis2=-1)[..., :k]
        )
        slopes = (inverse @ left[..., :k, k:])[..., 0]
        total = np.maximum(left[..., k, k], 1e-14 * plain[..., k, k])
        ssr = np.maximum(
            total - (slopes * left[..., k, :k]).sum(axis=-1), 1e-13 * total
        )
        weights = np.concatenate([-slopes, np.ones_like(slopes[..., :1])], axis=-1)
        before = (weights[..., None, :] @ plain @ weights[..., None])[..., 0, 0]

        gain = log_gain(
            frequencies(self._columns.shape[-1], self._innovations.m)
        ).mean()
        jacobian = -2 * gain * orders[:, None]
        # As in restricted likelihood, the slopes' share of the band is charged for.
        charge = (np.linalg.slogdet(plain[..., :k, :k])[1] + k * jacobian) / self.dof
        rest = jacobian + charge + self._innovations.objective
        spread = inverse * ssr[..., None, None]
        return (
            np.log(ssr) + rest,
            slopes,
            spread,
            ssr / np.maximum(before, ssr),
            np.log(total) + rest,
        )

    def best(self, least_gap: float) -> tuple[int, int]:
        """The best point with d at least ``least_gap`` below d_z, if there is one."""
        allowed = self.gap >= min(least_gap, self.gap.max())
        i, j = np.unravel_index(
            np.where(allowed, self.objective, np.inf).argmin(), self.gap.shape
        )
        return int(i), int(j)

    def influence(self, point: tuple[int, int]) -> Floats:
        """The weight of each date's shock in each slope, up to a common factor."""
        own, basis = self._rows(self.d[point[:1],])
        v, z = project_off(self._controls[point[1]], basis[0]), own[0, : self._k]
        absorbed = self._controls[point[1]] @ basis[0].T
        z = (
            z
            - np.linalg.solve(
                self._moments[point[1]] - absorbed @ absorbed.T, v @ z.T
            ).T
            @ v
        )
        rows = self.spread[point] @ z
        rows /= np.abs(rows).max() or 1.0
        terms = np.concatenate(
            [rows[:, :1] * np.sqrt(2), rows[:, 1:].copy().view(np.complex128)], axis=-1
        )
        return np.fft.irfft(terms, self._columns.shape[-1])

    def covariance(self, point: tuple[int, int]) -> Floats:
        """Inverse curvature of the objective in the slopes, the orders being free."""
        covariance: Floats = self.spread[point] / self.dof
        near = np.abs(self.d - self.d[point[0]])[:, None] < 3.5 * self._innovations.step
        near = near & (np.abs(np.arange(self.gap.shape[1]) - point[1]) <= 1)
        near &= self.gap >= min(self.gap[point] / 2, self.gap[point])
        grids = np.broadcast_arrays(self.d[:, None], self._innovations.orders)
        moves = np.array(
            [grid[near] - grid[point] for grid in grids[len(self.d) == 1 :]]
        )
        pairs = np.triu_indices(len(moves))
        terms = np.vstack(
            [np.ones(moves.shape[1]), moves, moves[pairs[0]] * moves[pairs[1]]]
        )
        values = np.column_stack([self.objective[near], self.slopes[near]])
        fitted = np.linalg.lstsq(terms.T, values, rcond=None)[0]
        bend = np.zeros((len(moves), len(moves)))
        bend[pairs] = fitted[1 + len(moves) :, 0]
        sharpness, axes = np.linalg.eigh((bend + bend.T) * self.dof / 2)
        # On a bound the objective may be flat; the orders are then known to 0.25.
        drift = (
            axes.T
            @ fitted[1 : 1 + len(moves), 1:]
            / np.sqrt(np.maximum(sharpness, 16))[:, None]
        )
        return covariance + drift.T @ drift
