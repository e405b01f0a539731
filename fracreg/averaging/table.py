"""An error-correcting regression for each long-run filter F, and its weight.

The regression is W(L) F(L) (y - b x) = controls + shocks, with a flat prior on b. W
whitens the short run: it is that filter's posterior mean from the pass before. The
weight is the regression's marginal likelihood, times the ratio of the whole short-run
family's likelihood to W's on the power that the residuals are expected to have.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, signal, special

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Accounts, Filters, Mixture
from fracreg.averaging.controls import GRADUAL, LOG_CHANCES, STEP, Controls
from fracreg.averaging.cosines import bins, dct, idct
from fracreg.averaging.errors import Errors
from fracreg.averaging.family import Members, Seasons, seasonal_filters
from fracreg.averaging.likelihood import Likelihood
from fracreg.averaging.weights import Weights
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve
from fracreg.kernels.holes import project_holes
from fracreg.kernels.linear import factor, least_squares

Pilots = tuple[Floats, Floats]


@dataclass(eq=False)
class Table:
    """For each filter of ``weights``: the coefficients' mean and covariance.

    ``alone`` is the log Bayes factor of the tested coefficients being zero, and
    ``errors`` the model whose outliers, variance and seasons all filters share.
    ``plain`` is the coarse table without those.
    """

    weights: Weights
    params: Floats
    covariances: Floats
    alone: Floats
    errors: Errors = field(init=False)
    plain: "Table" = field(init=False)

    @property
    def accounts(self) -> Accounts:
        """The posterior over the filters."""
        return self.weights.accounts

    @property
    def log_unrelated(self) -> float:
        """The log weight of a unit root, or of a series that fades alone."""
        accounts = self.accounts
        alone = Accounts(accounts.filters, accounts.logs + self.alone).log_fading
        return float(np.logaddexp(accounts.log_masses[0], alone))

    def __add__(self, other: "Table") -> "Table":
        rows = zip(
            *((t.params, t.covariances, t.alone) for t in (self, other)), strict=True
        )
        return Table(self.weights + other.weights, *map(np.concatenate, rows))

    def mixture(self, log_prior: Floats | float = 0.0) -> Mixture:
        """The posterior of the coefficients, under this further prior on the cells."""
        logs = self.accounts.log_weights_given() + log_prior
        return self.accounts.mixture(logs, self.params, self.covariances)


def _cholesky(gram: Floats, terms: Floats) -> Floats:
    """The factor of what the controls leave of the rows ``terms``.

    Under a filter far from the truth, a very long sample leaves less than the rounding
    of their squares. A ridge of that size lowers the filter's weight further.
    """
    with suppress(np.linalg.LinAlgError):
        return np.asarray(np.linalg.cholesky(gram), dtype=float)
    squares = (terms**2).sum(axis=-1)[:, None]
    for ridge in (1e-9, 1e-6):
        with suppress(np.linalg.LinAlgError):
            lift = ridge * squares[..., None] * np.eye(gram.shape[-1])
            return np.asarray(np.linalg.cholesky(gram + lift), dtype=float)
    raise np.linalg.LinAlgError("The filtered regression is singular.")


class _FreeControls:
    """The controls that every filter shares, solved once for each pair of sizes."""

    def __init__(self, rows: Floats, sizes: Floats) -> None:
        self.terms = rows
        for some in batches(*rows.shape):
            rows[some] = dct(rows[some])
        parts = np.split(rows, bins(rows.shape[-1])[0][1:], axis=-1)
        by_bin = np.array([part @ part.T for part in parts])
        outer = sizes[:, None] * sizes[..., None]
        gram = by_bin.sum(axis=0) * outer + np.eye(len(self.terms))
        self.inverse = np.linalg.inv(gram) * outer
        self.logs = LOG_CHANCES - np.linalg.slogdet(gram)[1] / 2
        self.leverage = np.tensordot(self.inverse, by_bin, ((1, 2), (1, 2)))


class _Regressions:
    """Filtered regressions of y on x, whose last ``tested`` rows make the relation."""

    def __init__(
        self,
        y: Floats,
        x: Floats,
        tested: int,
        controls: Controls,
        max_root: float,
        observed: Bools | None,
    ) -> None:
        self.nobs, self.tested = len(y), tested
        self.controls, self.max_root, self.observed = controls, max_root, observed
        self.dof = (len(y) if observed is None else observed.sum()) - len(x)
        # Orthonormal regressors and the residual of least squares keep their digits.
        self.basis, self.inverse = factor(x)
        self.start = self.basis @ y
        self.left = y - self.start @ self.basis
        # The prior variance of each tested coefficient, if they are to explain y.
        self.spread = (
            np.sum(self.start[-tested:] ** 2) + self.left @ self.left
        ) / tested
        counts = 1, len(controls.steps), len(controls.delays)
        self.sizes = np.repeat([np.maximum(STEP, 1), STEP, GRADUAL], counts, 0).T
        self.prepare(np.zeros(self.nobs), np.ones(self.nobs), seasonal_filters(()))

    def _unseasoned(self, rows: Floats) -> Floats:
        if self.family.seasons.period[0] == 1:
            return rows
        none = np.ones((1, 1))
        season = Members(np.zeros(1), none, none, self.family.seasons)
        return convolve(rows, season.whitening_weights(self.nobs))

    def allow_for(self, errors: Errors) -> None:
        """Go on with the outliers, changing variance and seasons of this model."""
        known = errors.pattern() + errors.outliers - errors.outliers.mean()
        self.prepare(known, errors.scale, errors.first.mean_season())

    def prepare(self, known: Floats, scale: Floats, season: Seasons) -> None:
        """Take what is ``known`` out of y, and weigh and filter the rows so."""
        ones = np.ones(self.nobs)
        self.family = Likelihood(ones, ones, season, self.max_root)
        self.scale, self.free = scale, None
        if self.observed is None:
            self.free = _FreeControls(self.controls.free / scale, self.controls.sizes)
        self.steps = np.vstack(
            [np.eye(1, self.nobs), self._unseasoned(self.controls.steps)]
        )
        levels = self.controls.delays, self.basis, self.left - known
        self.levels = self._unseasoned(np.vstack(levels))

    def _whitened(self, filters: Filters, ar: Floats, ma: Floats) -> Floats:
        """The start, the steps, the delays, x and y under each filter."""
        count = len(self.steps)
        rows = np.empty((len(filters), count + len(self.levels), self.nobs))
        rows[:, :count] = self.steps
        rows[:, count:] = convolve(self.levels, filters.weights(self.nobs)[:, None])
        # Under a slow root the error before the sample is a stationary one.
        before = filters.root / np.sqrt(1 - filters.root**2)
        rows[:, 0, 0] = before * ma.sum(axis=-1) / ar.sum(axis=-1)
        if len(self.controls.delays):
            rows[~filters.slow, 1:count] = 0
        for i in range(len(filters)):
            rows[i] = signal.lfilter(ar[i], ma[i], rows[i])
        rows /= self.scale
        return rows

    def _regress(self, filters: Filters, ar: Floats, ma: Floats) -> list[Floats]:
        """`_solve` these filters; with holes, one filter, whose holes are unknowns."""
        rows = self._whitened(filters, ar, ma)
        if self.observed is None:
            assert self.free is not None
            return self._solve(dct(rows), self.free)
        weights = Members.of(filters, ar, ma, self.family.seasons).whitening_weights(
            self.nobs
        )[0]
        both = np.vstack([rows[0], self.controls.free / self.scale])
        both, holes = project_holes(both, weights, self.observed, self.scale)
        free = _FreeControls(both[rows.shape[1] :], self.controls.sizes)
        free.logs -= holes.log_determinant / 2
        taken = holes.taken(np.abs(fft.rfft(weights, 2 * self.nobs)[:-1]) ** 2)
        free.leverage += np.add.reduceat(taken, bins(self.nobs)[0])
        return self._solve(dct(both[None, : rows.shape[1]]), free)

    def _solve(self, terms: Floats, free: _FreeControls) -> list[Floats]:
        """Log weights, coefficients, covariances, ``alone``, power and residuals."""
        count, dof, diagonal = self.sizes.shape[-1], self.dof, np.arange(terms.shape[1])
        cross = (terms @ free.terms.T)[:, None]
        loadings = cross @ free.inverse
        gram = (terms @ terms.swapaxes(1, 2))[:, None] - loadings @ cross.swapaxes(2, 3)
        gram[..., diagonal[:count], diagonal[:count]] += self.sizes**-2
        gram[..., diagonal, diagonal] *= 1 + 1e-10
        lower = _cholesky(gram, terms)
        pivots = np.log(lower[..., diagonal, diagonal])
        logs = free.logs - np.log(self.sizes).sum(axis=-1)
        logs = logs - pivots[..., :-1].sum(axis=-1) - dof * pivots[..., -1]
        root = np.linalg.inv(lower[..., :-1, :-1])
        b = (lower[..., -1:, :-1] @ root)[..., 0, :]
        inverse, variance = (
            root.swapaxes(2, 3) @ root,
            lower[..., -1, -1] ** 2 / (dof - 2),
        )
        total = np.logaddexp.reduce(logs, axis=-1)
        chances = np.exp(logs - total[:, None])

        def mean(values: Floats) -> Floats:
            return np.asarray(np.einsum("fs,fs...->f...", chances, values))

        # Savage and Dickey's ratio: the posterior density at zero over the prior one.
        last = slice(-1 - self.tested, -1)
        tested = (b[..., count:] + self.start)[..., None, -self.tested :]
        squares = np.sum((tested @ lower[..., last, last]) ** 2, axis=(2, 3))
        alone = pivots[..., last].sum(axis=-1) + self.tested / 2 * np.log(
            self.spread / variance
        )
        alone -= dof / 2 * np.log1p(squares / (dof * variance))
        alone = np.logaddexp.reduce(logs + alone, axis=-1) - total

        centre = mean(b)
        gaps = b - centre[:, None]
        covariance = mean(
            inverse * variance[..., None, None] + gaps[..., None] * gaps[..., None, :]
        )
        terms -= mean(loadings) @ free.terms
        residuals = terms[:, -1] - (centre[:, None] @ terms[:, :-1])[:, 0]
        power = residuals**2 + ((covariance @ terms[:, :-1]) * terms[:, :-1]).sum(
            axis=1
        )
        power = np.add.reduceat(power, bins(self.nobs)[0], axis=-1)
        power += (chances * variance) @ free.leverage
        flat = slice(count, None)
        return [
            total,
            centre[:, flat],
            covariance[:, flat, flat],
            alone,
            power,
            residuals,
        ]

    def weigh(
        self, filters: Filters, pilots: Pilots, *, coarse: bool = False
    ) -> tuple[Table, Floats]:
        """The table of these filters, and the cosine terms of their shocks."""
        (ar, ma), width = pilots, len(self.steps) + len(self.levels)
        parts = [
            self._regress(filters[some], ar[some], ma[some])
            for some in batches(len(filters), width * self.nobs if self.free else 10**9)
        ]
        logs, b, covariances, alone, power, residuals = map(
            np.concatenate, zip(*parts, strict=True)
        )
        weights = self.family.weigh_whitened(
            filters, power, pilots, logs, coarse=coarse
        )
        params = (b + self.start) @ self.inverse.T
        covariances = self.inverse @ covariances @ self.inverse.T
        return Table(weights, params, covariances, self.family.trust * alone), residuals

    def first_look(self, filters: Filters) -> tuple[Table, Floats]:
        """A coarse table, and the errors that its controls leave, on average."""
        none = np.ones((len(filters), 1))
        ar, ma = self.weigh(filters, (none, none), coarse=True)[
            0
        ].weights.mean_dynamics()
        table, residuals = self.weigh(filters, (ar, ma), coarse=True)
        chances = special.softmax(table.weights.by_filter)
        rows = np.flatnonzero(chances > chances.max() * np.exp(-assumptions.DEPTH))
        members = Members.of(
            filters[rows], ar[rows], ma[rows], self.family.seasons[0 * rows]
        )
        errors = convolve(idct(residuals[rows]), members.impulse_responses(self.nobs))
        return table, chances[rows] @ errors


def fit_table(
    y: Floats,
    x: Floats,
    tested: int,
    controls: Controls,
    fit: Callable[[Floats], Errors],
    *,
    max_root: float,
    d: float | None,
    observed: Bools | None,
) -> Table:
    """The table of y on x, which spans a constant and ends in the ``tested`` rows.

    ``fit`` gives the model of a residual, whose outliers, changing variance and
    seasonal filter all rows of the table share. ``d`` is the errors' order, if known.
    """
    nobs, regressions = len(y), _Regressions(y, x, tested, controls, max_root, observed)
    filters = Filters.first(nobs, max_root, d)
    plain, residuals = regressions.first_look(filters)
    errors = fit(residuals)
    if np.abs(errors.outliers).max() > assumptions.WILD_SIZE * errors.shocks.std():
        wild = errors.outliers - errors.outliers.mean()
        regressions.prepare(wild, np.ones(nobs), seasonal_filters(()))
        plain, residuals = regressions.first_look(filters)
        errors = fit(residuals + wild)
    regressions.allow_for(errors)
    pilots = plain.weights.mean_dynamics()

    def settled(new: Filters) -> Table:
        below, above, share = plain.accounts.between(new)
        ar, ma = (p[below] + share[:, None] * (p[above] - p[below]) for p in pilots)
        again = regressions.weigh(new, (ar, ma))[0].weights.mean_dynamics()
        return regressions.weigh(new, again)[0]

    table = settled(filters)
    while len(new := table.accounts.finer()):
        table += settled(new)
    # The outliers' mean, and its noise, belong to the constant.
    level = least_squares(np.ones(nobs), x)[0]
    table.covariances += np.outer(level, level) * np.mean(errors.outliers**2) / nobs
    table.errors, table.plain = errors, plain
    return table
