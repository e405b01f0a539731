"""Fit the averaged model to a series, or to the errors of a regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Accounts
from fracreg.averaging.cosines import cosine_frequencies, dct, idct
from fracreg.averaging.family import Members, default_max_root, seasonal_filters
from fracreg.averaging.holes import SpectralHoles
from fracreg.averaging.likelihood import Likelihood
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.pattern import (
    Harmonics,
    harmonics,
    pattern_chances,
    seasonal_periods,
)
from fracreg.averaging.variance import (
    even_terms,
    find_outliers,
    is_stepwise,
    local_scale,
)
from fracreg.averaging.weights import Weights
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve
from fracreg.kernels.linear import least_squares, orthonormal, project_off
from fracreg.kernels.spectrum import log_gain


def affordable(size: int, nobs: int) -> int:
    """How many members to take: fewer in long samples, where they differ little."""
    fewest = min(size, assumptions.FEWEST_DRAWS)
    return int(np.clip(size * assumptions.TRUSTED_ROWS // nobs, fewest, size))


def mean_log_spectrum(members: Members, nobs: int) -> Floats:
    """The members' mean log spectrum at the cosine frequencies."""
    frequency, total = cosine_frequencies(nobs), np.zeros(nobs)
    for some in batches(len(members), nobs):
        total += members[some].log_spectrum(frequency).sum(axis=0)
    return total / len(members)


@dataclass(frozen=True, eq=False)
class Errors:
    """errors = pattern + outliers + a member's filter of (scale * shocks).

    ``residuals`` are the last part, and ``log_spectrum`` is the members' mean.
    ``scale`` has a mean of one, and is measured on differences of order ``pilot``.
    ``seasonal`` is the chance that each wave's period has a pattern, and ``d`` the
    order if it is known. Rows that were not ``observed`` hold conditional means.
    """

    likelihood: Likelihood
    first: Weights
    residuals: Floats
    log_spectrum: Floats
    pilot: float
    scale: Floats
    outliers: Floats
    waves: Harmonics
    amplitudes: Floats
    seasonal: Floats
    d: float | None
    observed: Bools | None

    @cached_property
    def weights(self) -> Weights:
        """The weight of every member of the family."""
        return self.likelihood.posterior(self.first.likely_seasons(), self.d)

    @property
    def accounts(self) -> Accounts:
        """The posterior over the long-run filters."""
        return self.weights.accounts

    @property
    def order(self) -> OrderDistribution:
        """The posterior of d."""
        return self.accounts.order

    @cached_property
    def own_shocks(self) -> Floats:
        """The series' shocks, at a size of one, then the rows by which they may be off.

        Those are the largest principal components of the members' shocks about their
        mean, and a constant for the unknown drift.
        """
        nobs, u = len(self.scale), self.residuals + self.outliers
        members = self.weights.members(affordable(assumptions.SHOCK_DRAWS, nobs))
        shocks = np.empty((len(members), nobs))
        for some in batches(len(members), 3 * nobs):
            weights = members[some].whitening_weights(nobs)
            level = weights.cumsum(axis=-1)
            start = np.stack([level, level.cumsum(axis=-1)], axis=1)
            shocks[some] = least_squares(convolve(u, weights), start)[1]
        mean = shocks.mean(axis=0)
        shocks -= mean
        axes = np.linalg.eigh(shocks @ shocks.T)[1][:, -assumptions.SHOCK_COMPONENTS :]
        rows = np.vstack([mean, axes.T @ shocks / np.sqrt(len(members))])
        return np.vstack([rows / (mean.std() or 1.0), np.full(nobs, nobs**-0.5)])

    @property
    def shocks(self) -> Floats:
        """The residuals whitened by the mean spectrum, at their changing scale."""
        return idct(dct(self.residuals) * np.exp(-self.log_spectrum / 2))

    def pattern(self, rows: Ints | None = None) -> Floats:
        """The fixed seasonal pattern in the sample, or at any rows."""
        rows = np.arange(len(self.scale)) if rows is None else rows
        return self.waves.pattern(self.amplitudes, rows)

    def even_terms(self, rows: Floats) -> Floats:
        """Cosine terms of these rows, weighted for the errors' changing variance."""
        return even_terms(rows, self.pilot, self.scale)


class _Regression:
    """Generalised least squares of u on the fixed rows and the seasonal waves."""

    def __init__(self, basis: Floats, waves: Harmonics, absorbed: int) -> None:
        self.basis, self.waves, self.rows = basis, waves, np.arange(basis.shape[-1])
        self.kept = np.ones(len(self.rows))
        self.kept[np.flatnonzero((dct(basis) ** 2).sum(axis=0) < 0.5)[:absorbed]] = 0

    def fit(
        self,
        u: Floats,
        log_spectrum: Floats,
        pilot: float,
        scale: Floats,
        holes: SpectralHoles,
    ) -> tuple[Floats, ...]:
        """Residuals, the waves' amplitudes and chances, the power and counts left."""
        p, root = len(self.basis), np.exp(-log_spectrum / 2)
        terms = np.empty((1 + p + len(self.waves), len(u)))
        terms[0], terms[1 : 1 + p] = u, self.basis
        for some in batches(len(self.waves), len(u)):
            terms[1 + p :][some] = self.waves.at(self.rows, some)
        for some in batches(*terms.shape):
            terms[some] = even_terms(holes.fill(terms[some]), pilot, scale) * (
                root * self.kept
            )
        z, x = terms[0], terms[1:].T
        q, r = linalg.qr(x, mode="economic", overwrite_a=True, check_finite=False)
        scores, chances = z @ q, np.ones(len(r))
        noise = np.sum((z - q @ scores) ** 2) / max(self.kept @ holes.seen - len(r), 1)
        noise = max(noise, 1e-24 * (z @ z)) or 1e-200
        chances[p:] = pattern_chances(scores[p:] / np.sqrt(noise), self.waves.group)
        chances *= np.abs(np.diag(r)) > 1e-9 * np.linalg.norm(r, axis=0)
        used, scores = chances > 1e-12, scores * chances
        b = np.zeros(len(r))
        b[used] = linalg.solve_triangular(r[np.ix_(used, used)], scores[used])
        residuals = u - b[:p] @ self.basis - self.waves.pattern(b[p:], self.rows)
        power = ((z - q @ scores) ** 2 + 1e-12 * noise * self.kept) / root**2
        q *= q
        counts = np.maximum(self.kept * holes.seen - q @ (1 - (1 - chances) ** 2), 0)
        return holes.fill(residuals[None])[0], b[p:], chances[p:], power, counts


def fit_errors(
    y: Floats,
    fixed: Floats,
    *,
    absorbed: int = 0,
    regressors: Floats | None = None,
    periods: Sequence[float] | None = None,
    max_root: float | None = None,
    d: float | None = None,
    continuous: bool | None = None,
    rounds: int = assumptions.ROUNDS,
    observed: Bools | None = None,
) -> Errors:
    """Fit the model to what the ``fixed`` rows, which span a constant, leave of y.

    If y is the residual on ``absorbed`` persistent regressors, as many of the lowest
    cosine terms are left out. Given those ``regressors``, least squares is done anew
    once outliers are out. ``periods`` is None for undated rows, and ``d`` is a known
    order. Each round weighs the family, then the outliers, then the scale; the last
    two only if the data are ``continuous``, which by default is read from y. Values in
    rows that were not ``observed`` play no part.
    """
    nobs, basis = len(y), orthonormal(fixed)
    periods = seasonal_periods(periods, nobs)
    seasons, top = seasonal_filters(periods), max_root or default_max_root(nobs)
    regression = _Regression(basis, harmonics(periods, basis), absorbed)
    u = project_off(y, basis)
    continuous = not is_stepwise(y) if continuous is None else continuous
    slopes = orthonormal(
        project_off(basis[:0] if regressors is None else regressors, basis)
    )
    # Start halfway between white noise and a random walk.
    log_spectrum, pilot = -log_gain(cosine_frequencies(nobs)), 0.0
    scale, outliers = np.ones(nobs), np.zeros(nobs)
    for remaining in range(
        rounds + assumptions.HOLE_ROUNDS * (observed is not None), -1, -1
    ):
        holes = SpectralHoles(observed, log_spectrum)
        rest, amplitudes, seasonal, power, counts = regression.fit(
            u - outliers, log_spectrum, pilot, scale, holes
        )
        likelihood = Likelihood(power, counts, seasons, top)
        first = likelihood.first_look(d)
        if not remaining:
            break
        members = first.members(affordable(assumptions.SPECTRUM_DRAWS, nobs))
        log_spectrum = mean_log_spectrum(members, nobs)
        pilot = float(np.clip(members.d.mean(), 0, 1.5))
        if not continuous or remaining > rounds:
            continue
        holes = SpectralHoles(observed, log_spectrum)
        rest = (
            regression.fit(u - outliers, log_spectrum, pilot, scale, holes)[0]
            + outliers
        )
        outliers = find_outliers(rest, log_spectrum, scale, outliers, observed)
        shocks = idct(
            dct(holes.fill((rest - outliers)[None])[0]) * np.exp(-log_spectrum / 2)
        )
        scale = local_scale(shocks, observed)
        if len(slopes):
            u = project_off(u - outliers, slopes) + outliers
    return Errors(
        likelihood,
        first,
        rest,
        log_spectrum,
        pilot,
        scale,
        outliers,
        regression.waves,
        amplitudes,
        seasonal,
        d,
        observed,
    )
