"""The sup-LM test for a level shift, a trend break or both at an unknown date.

Each member of the averaged model whitens the data, and has its own statistic and
wild bootstrap. The p-value is the mean of theirs. Members are weighed by the
likelihood with a break, summed over its dates.
"""

import math

import numpy as np
from scipy import fft, special

from fracreg._typing import Floats
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.regression import AveragedRegression
from fracreg.averaging.weights import pick
from fracreg.exceptions import DataError
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve, padded_length
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.holes import on_grid, seen_rows
from fracreg.kernels.linear import factor, orthonormal, project_off, system_residuals
from fracreg.kernels.simulation import random_signs
from fracreg.kernels.spectrum import dot

KINDS = ("level", "trend", "both")
TRIMMING = 0.15
_MEMBERS = 32


def break_columns(kind: str, start: int, nobs: int) -> Floats:
    """The rows of a break whose new regime begins at ``start``, counted from zero."""
    age = np.maximum(np.arange(1.0, nobs + 1) - start, 0)
    step = np.minimum(age, 1)
    return np.array({"level": [step], "trend": [age], "both": [step, age]}[kind])


class BreakSearch:
    """The fit that a break adds at each date, after one whitening filter.

    A filtered break is the same shape at every date, so one FFT correlation gives
    its products with a series at all dates.
    """

    def __init__(self, x: Floats, weights: Floats, kind: str, trim: float) -> None:
        nobs = len(weights)
        self.dates = slice(math.ceil(trim * nobs), math.floor((1 - trim) * nobs) + 1)
        self.basis = factor(convolve(x, weights))[0]
        shapes = convolve(break_columns(kind, 0, nobs), weights)
        self._kernels = fft.rfft(shapes, padded_length(nobs)).conj()
        own = np.cumsum(shapes[:, None] * shapes, axis=-1)[..., ::-1][..., self.dates]
        overlap = self._products(self.basis)
        left = own - np.einsum("pit,pjt->ijt", overlap, overlap)
        # A date at which the model already has this break adds nothing.
        floor = 1e-9 * own[range(len(own)), range(len(own))]
        self._first = np.where(left[0, 0] > floor[0], left[0, 0], np.inf)
        self._slope = left[-1, 0] / self._first
        second = left[-1, -1] - self._slope * left[-1, 0]
        self._second = np.where(second > floor[-1], second, np.inf)
        self.log_sizes = np.log(self._first * (self._second if kind == "both" else 1))

    def _products(self, rows: Floats) -> Floats:
        size = padded_length(rows.shape[-1])
        terms = fft.rfft(rows, size)[..., None, :] * self._kernels
        products: Floats = fft.irfft(terms, size)[..., self.dates]
        return products

    def shares(self, shocks: Floats) -> Floats:
        """(S0 - S1) / S0 of whitened series at each date: (..., n) -> (..., dates)."""
        u = project_off(shocks, self.basis)
        scores = self._products(u)
        first, last = scores[..., 0, :], scores[..., -1, :]
        gain = first**2 / self._first + (last - self._slope * first) ** 2 / self._second
        shares: Floats = np.minimum(gain / dot(u, u)[..., None], 1 - 1e-15)
        return shares


def errors_with(regression: AveragedRegression, columns: Floats) -> Errors:
    """The model of the errors that these break columns leave."""
    fixed = orthonormal(np.vstack([regression.fixed, columns]))
    rows = np.vstack([regression.y, regression.x[regression.stochastic]])
    seen, before = regression.observed, regression.residuals
    basis = fixed if seen is None else orthonormal(fixed[:, seen])
    u = on_grid(system_residuals(seen_rows(rows, seen), basis), seen)
    if not u @ u > 1e-20 * (before @ before):
        raise DataError(
            "One break explains the residuals exactly, or a few do, so there is no "
            "noise to test against."
        )
    return regression.fit(u, fixed=fixed)


def break_test(
    regression: AveragedRegression,
    kind: str,
    reps: int,
    rng: np.random.Generator,
    *,
    trim: float = TRIMMING,
) -> tuple[Finding, int]:
    """Test for one break; also the new regime's first row.

    The statistic is the members' mean of the largest T (S0 - S1) / S0. Each member's
    draws are scaled by that mean over its own statistic, which keeps its p-value.
    """
    u, x = regression.residuals, orthonormal(regression.columns)
    nobs = len(u)
    search = BreakSearch(x, np.eye(1, nobs)[0], kind, trim)
    start = search.dates.start + int(search.shares(u).argmax())
    errors = errors_with(regression, break_columns(kind, start, nobs))
    members = errors.weights.members(affordable(_MEMBERS, nobs))
    u = u - errors.pattern() - errors.outliers

    def whitened(i: int) -> tuple[BreakSearch, Floats]:
        weights = members[i : i + 1].whitening_weights(nobs)[0]
        return BreakSearch(x, weights, kind, trim), convolve(u, weights)

    statistics, logs = np.empty(len(members)), []
    for i in range(len(members)):
        search, shocks = whitened(i)
        shares = search.shares(shocks)
        by_date = -((nobs - len(x)) * np.log1p(-shares) + search.log_sizes) / 2
        statistics[i] = nobs * shares.max()
        logs.append(by_date - max(by_date[start - search.dates.start], -1e6))
    chances = special.softmax(logs)
    weights, draws = chances.sum(axis=1), []
    statistic = weights @ statistics
    for i, count in zip(
        *np.unique(pick(weights, reps), return_counts=True), strict=True
    ):
        search, shocks = whitened(i)
        shocks = project_off(shocks, search.basis)
        for some in batches(count, nobs):
            signs = random_signs((some.stop - some.start, nobs), rng)
            largest = nobs * search.shares(signs * shocks).max(axis=-1)
            draws.append(largest * statistic / statistics[i])
    finding = from_draws(
        statistic, np.concatenate(draws), "right", d=errors.order.median
    )
    return finding, search.dates.start + int(chances.sum(axis=0).argmax())
