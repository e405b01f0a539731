"""Fit the averaged model to a series, or to the errors of a regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from fracreg._typing import Floats, Ints
from fracreg.averaging import calibration
from fracreg.averaging.cosines import cosine_frequencies, dct, idct
from fracreg.averaging.family import Members, default_max_root, seasonal_filters
from fracreg.averaging.likelihood import Likelihood, LogPrior, Weights
from fracreg.averaging.order import OrderDistribution, tilted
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
from fracreg.kernels.batches import batches
from fracreg.kernels.linear import orthonormal, project_off
from fracreg.kernels.spectrum import log_gain

_ROUNDS = 2


def affordable(size: int, nobs: int) -> int:
    """How many members to take: fewer in long samples, where they differ little."""
    return int(np.clip(size * 2000 // nobs, min(size, 6), size))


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
    ``spent`` counts the stochastic regressors that were fitted.
    """

    first: Weights
    residuals: Floats
    log_spectrum: Floats
    pilot: float
    scale: Floats
    outliers: Floats
    waves: Harmonics
    amplitudes: Floats
    spent: int

    @property
    def likelihood(self) -> Likelihood:
        """The likelihood of any spectrum on these errors."""
        return self.first.likelihood

    @cached_property
    def weights(self) -> Weights:
        """The weight of every member of the family."""
        return self.likelihood.refine(self.likelihood.on_full_grids(self.first))

    def weights_under(self, log_prior: LogPrior) -> Weights:
        """The same weights, with orders added where they peak under this prior."""
        return self.likelihood.refine(self.weights, log_prior)

    @cached_property
    def order(self) -> OrderDistribution:
        """The distribution of d, calibrated for the rows and the regressors."""
        by_rows = [
            np.interp(self.spent, calibration.REGRESSORS, row)
            for row in calibration.TILTS
        ]
        tilt = np.interp(np.log(len(self.scale)), np.log(calibration.ROWS), by_rows)
        raw = OrderDistribution(self.weights.orders, self.weights.by_order)
        return tilted(raw, float(tilt))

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

    def __init__(self, basis: Floats, waves: Harmonics, spent: int) -> None:
        self.basis, self.waves, self.rows = basis, waves, np.arange(basis.shape[-1])
        self.kept = np.ones(len(self.rows))
        self.kept[np.flatnonzero((dct(basis) ** 2).sum(axis=0) < 0.5)[:spent]] = 0

    def fit(
        self, u: Floats, log_spectrum: Floats, pilot: float, scale: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Residuals, the waves' amplitudes, and the power and counts that are left."""
        p, root = len(self.basis), np.exp(-log_spectrum / 2)
        terms = np.empty((1 + p + len(self.waves), len(u)))
        terms[0], terms[1 : 1 + p] = u, self.basis
        for some in batches(len(self.waves), len(u)):
            terms[1 + p :][some] = self.waves.at(self.rows, some)
        for some in batches(*terms.shape):
            terms[some] = even_terms(terms[some], pilot, scale) * (root * self.kept)
        z, x = terms[0], terms[1:].T
        q, r = linalg.qr(x, mode="economic", overwrite_a=True, check_finite=False)
        scores, chances = z @ q, np.ones(len(r))
        noise = np.sum((z - q @ scores) ** 2) / max(self.kept.sum() - len(r), 1)
        noise = max(noise, 1e-24 * (z @ z))
        chances[p:] = pattern_chances(scores[p:] / np.sqrt(noise), self.waves.group)
        chances *= np.abs(np.diag(r)) > 1e-9 * np.linalg.norm(r, axis=0)
        used, scores = chances > 1e-12, scores * chances
        b = np.zeros(len(r))
        b[used] = linalg.solve_triangular(r[np.ix_(used, used)], scores[used])
        residuals = u - b[:p] @ self.basis - self.waves.pattern(b[p:], self.rows)
        power = ((z - q @ scores) ** 2 + 1e-12 * noise * self.kept) / root**2
        q *= q
        return residuals, b[p:], power, self.kept - q @ (1 - (1 - chances) ** 2)


def fit_errors(
    y: Floats,
    fixed: Floats,
    *,
    spent: int = 0,
    regressors: Floats | None = None,
    periods: Sequence[float] | None = None,
    max_root: float | None = None,
    d: float | None = None,
    continuous: bool | None = None,
    rounds: int = _ROUNDS,
) -> Errors:
    """Fit the model to what the ``fixed`` rows, which span a constant, leave of y.

    If y is the residual on ``spent`` stochastic regressors, as many of the lowest
    cosine terms are left out. Given those ``regressors``, least squares is done anew
    once outliers are out. ``periods`` is None for undated rows, and ``d`` is a known
    order. Each round weighs the family, then the outliers, then the scale; the last
    two only if the data are ``continuous``, which by default is read from y.
    """
    nobs, basis = len(y), orthonormal(fixed)
    periods = seasonal_periods(periods, nobs)
    seasons, top = seasonal_filters(periods), max_root or default_max_root(nobs)
    regression = _Regression(basis, harmonics(periods, basis), spent)
    u = project_off(y, basis)
    continuous = not is_stepwise(y) if continuous is None else continuous
    slopes = orthonormal(
        project_off(basis[:0] if regressors is None else regressors, basis)
    )
    # Start halfway between white noise and a random walk.
    log_spectrum, pilot = -log_gain(cosine_frequencies(nobs)), 0.0
    scale, outliers = np.ones(nobs), np.zeros(nobs)
    for remaining in range(rounds, -1, -1):
        rest, amplitudes, *left = regression.fit(
            u - outliers, log_spectrum, pilot, scale
        )
        first = Likelihood(left[0], left[1], seasons, top).first_look(d)
        if not remaining:
            break
        members = first.members(affordable(32, nobs))
        log_spectrum = mean_log_spectrum(members, nobs)
        pilot = float(np.clip(members.d.mean(), 0, 1.5))
        if not continuous:
            continue
        rest = regression.fit(u - outliers, log_spectrum, pilot, scale)[0] + outliers
        outliers = find_outliers(rest, log_spectrum, scale, outliers)
        scale = local_scale(idct(dct(rest - outliers) * np.exp(-log_spectrum / 2)))
        if len(slopes):
            u = project_off(u - outliers, slopes) + outliers
    return Errors(
        first,
        rest,
        log_spectrum,
        pilot,
        scale,
        outliers,
        regression.waves,
        amplitudes,
        spent,
    )
