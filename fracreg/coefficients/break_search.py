"""Several breaks at unknown dates, weighed together with the averaged model's members.

A member's spectrum weights the cosine terms of the data and of the break columns, so
the breaks' sizes integrate out in closed form. Members are drawn from the posteriors
of the errors with and without breaks, and weighted back to the prior. The sum over
dates is the likeliest set's weight times each date's own sum, given the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from fracreg._typing import Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import cosine_frequencies
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.holes import SpectralHoles
from fracreg.averaging.likelihood import Likelihood
from fracreg.averaging.regression import AveragedRegression
from fracreg.averaging.variance import even_terms
from fracreg.coefficients.breaks import break_columns, errors_with
from fracreg.kernels.linear import orthonormal

Dates = tuple[int, ...]
# The log odds of a break that each of SHARES of the samples without one exceed, pooled
# over d from 0 to 1 and over shifts and bends: `python -m benchmarks.breaks calibrate`.
SHARES, POINTS = (0.9, 0.5, 0.25, 0.1, 0.05), (-2.7, -1.2, -0.6, -0.1, 0.3)
# Numerical settings: evenly spaced dates, the largest jumps that are tried beside
# them, and the members drawn from each posterior.
GRID, JUMPS, MEMBERS = 64, 6, 48
# The most values in one break's columns, of which a scan holds about 150 sets.
MOST_VALUES = 200_000


class Draws(NamedTuple):
    """Members of the averaged model: their orders, log spectra and log weights."""

    orders: Floats
    spectra: Floats
    logs: Floats


class Scan:
    """The weight of sets of dates under each of the ``draws``.

    ``terms`` are y, ``known`` regressors, and a break's columns at each of ``dates``,
    scaled to a standard normal prior. Each term counts as much as ``counts`` says, and
    no regime is shorter than ``span``.
    """

    def __init__(
        self,
        terms: Floats,
        known: int,
        dates: Ints,
        span: int,
        counts: Floats,
        draws: Draws,
    ) -> None:
        self.terms, self.first, self.dates, self.span = terms, 1 + known, dates, span
        self.draws, self.logs = draws, draws.logs - draws.spectra @ counts / 2
        self.precision = precision = counts.max() * np.exp(-draws.spectra)
        self.size = counts.sum() - known * counts.max()
        columns = terms[self.first :].reshape(len(dates), -1, terms.shape[-1])
        self.width, each = columns.shape[1], columns.swapaxes(0, 1)
        self._own = np.array([[precision @ (a * b).T for a in each] for b in each])
        self._own += np.eye(self.width)[..., None, None]
        gaps = np.diff(dates, prepend=dates[0] - 1, append=dates[-1] + 1)
        self.cells = (gaps[1:] + gaps[:-1]) / 2
        self._products: dict[int, Floats] = {}
        self._added: dict[Dates, Floats] = {}

    def _gram(self, dates: Dates) -> tuple[list[int], Floats, Floats]:
        """The rows of a regression, y last; their products with all, and among them."""
        starts = self.first + self.width * np.searchsorted(self.dates, dates)
        rows = [*range(1, self.first), *(starts[:, None] + range(self.width)).flat, 0]
        for row in set(rows) - self._products.keys():
            self._products[row] = (self.precision * self.terms[row]) @ self.terms.T
        products = np.stack([self._products[row] for row in rows], axis=1)
        gram = products[..., rows] * (1 + 1e-11 * np.eye(len(rows)))
        return rows, products, gram + np.diag(np.array(rows) >= self.first)

    def _weight(self, root: NDArray[np.floating]) -> Floats:
        logs = np.log(np.diagonal(root, axis1=1, axis2=2))
        return np.asarray(self.logs - logs[:, :-1].sum(-1) - self.size * logs[:, -1])

    def weigh_residuals(self, residuals: Floats) -> Floats:
        """The log weight under each spectrum of these terms as y, with no break."""
        rows = np.vstack([self.terms[1 : self.first], residuals])
        gram = np.stack([(self.precision * row) @ rows.T for row in rows], axis=1)
        return self._weight(np.linalg.cholesky(gram))

    def weigh(self, dates: Dates) -> Floats:
        """The log weight of these dates under each spectrum."""
        return self._weight(np.linalg.cholesky(self._gram(dates)[2]))

    def fit(self, dates: Dates) -> tuple[Floats, Floats]:
        """The posterior mean of the breaks' sizes, and the terms of the residuals."""
        rows, _, gram = self._gram(dates)
        each = np.linalg.solve(gram[:, :-1, :-1], gram[:, :-1, -1:])[..., 0]
        b = special.softmax(self.weigh(dates)) @ each
        return b[self.first - 1 :], self.terms[0] - b @ self.terms[rows[:-1]]

    def by_member(self, others: Dates) -> Floats:
        """`weigh` of the others and each further date: (spectra, dates)."""
        _, products, gram = self._gram(others)
        root = np.linalg.cholesky(gram)
        parts = np.linalg.inv(root) @ products[..., self.first :]
        parts = np.moveaxis(parts.reshape(*parts.shape[:2], -1, self.width), -1, 0)
        held, scores = parts[:, :, :-1].copy(), parts[:, :, -1].copy()
        left = self._own - np.einsum("ikag,jkag->ijkg", held, held)
        share, volume = 0.0, 1.0
        for i in range(self.width):
            pivot = np.maximum(left[i, i], 1)
            share, volume = share + scores[i] ** 2 / pivot, volume * pivot
            slopes = left[i + 1 :, i] / pivot
            scores[i + 1 :] -= slopes * scores[i]
            left[i + 1 :] -= slopes[:, None] * left[i]
        gain = np.log(volume) + self.size * np.log(np.maximum(1 - share, 1e-15))
        return np.asarray(self._weight(root)[:, None] - gain / 2)

    def added(self, others: Dates) -> Floats:
        """The same, summed over the spectra; a date too near another has no weight."""
        if others not in self._added:
            logs = self.by_member(others)
            top = logs.max(axis=0)
            total = top + np.log(np.exp(np.maximum(logs - top, -50)).sum(axis=0))
            near = (np.abs(self.dates[:, None] - others) < self.span).any(axis=1)
            self._added[others] = np.where(near, -np.inf, total)
        return self._added[others]

    def extended(self, others: Dates) -> tuple[float, Dates]:
        """The others with the likeliest further date, after their log weight."""
        logs = self.added(others)
        return logs.max(), tuple(sorted((*others, int(self.dates[logs.argmax()]))))

    def improved(self, dates: Dates) -> tuple[float, Dates]:
        """Move one date at a time, for as long as the weight rises."""
        best = -np.inf
        while True:
            moves = [
                self.extended(dates[:j] + dates[j + 1 :]) for j in range(len(dates))
            ]
            if max(moves)[0] <= best + 1e-6:
                return best, dates
            best, dates = max(moves)

    def likeliest(self, starts: Sequence[Dates]) -> list[Dates]:
        """The best set of each size, from its start or from the set before it."""
        sets: list[Dates] = [()]
        for start in starts[1:]:
            weight, grown = self.extended(sets[-1])
            tried = {start, grown} if np.isfinite(weight) else {start}
            sets.append(max(map(self.improved, tried))[1])
        return sets

    def around(self, dates: Dates) -> Floats:
        """The log weight of each break's dates, between its neighbours."""
        logs = np.empty((len(dates), len(self.dates)))
        for j in range(len(dates)):
            others = dates[:j] + dates[j + 1 :]
            between = np.searchsorted(others, self.dates) == j
            logs[j] = np.where(between, self.added(others), -np.inf)
        return logs


def _members(residuals: Sequence[Floats], errors: Errors, d: float | None) -> Draws:
    """Members from the posterior of each residual.

    A member's weight is its prior over the sum of those posteriors' densities.
    """
    like, seasons = errors.likelihood, errors.first.likely_seasons()
    fits, drawn, totals = [], [], []
    for terms in residuals:
        power = terms**2 * (like.counts > 0)
        fits.append(Likelihood(power, like.counts, like.seasons, like.max_root))
        weights = fits[-1].posterior(seasons, d)
        drawn.append(
            weights.members(
                affordable(MEMBERS, like.nobs), weights.accounts.log_weights
            )
        )
        totals.append(np.logaddexp.reduce(weights.accounts.log_weights))
    frequency = cosine_frequencies(like.nobs)
    spectra = np.vstack([members.log_spectrum(frequency) for members in drawn])
    densities = like.trust * np.array([fit.of(spectra)[0] for fit in fits]).T - totals
    orders = np.concatenate([members.d for members in drawn])
    return Draws(orders, spectra, -np.logaddexp.reduce(densities, axis=1))


@dataclass(frozen=True, eq=False)
class Search:
    """Up to ``most`` breaks of one kind, with ``span`` rows or more in each regime.

    Dates count the observed rows. ``changing`` are the regressors whose slopes break.
    """

    regression: AveragedRegression
    kind: str
    most: int
    span: int
    changing: Sequence[int] = ()

    @cached_property
    def _places(self) -> Ints:
        seen = self.regression.observed
        return np.arange(len(self.regression.y)) if seen is None else seen.nonzero()[0]

    @property
    def unit(self) -> float:
        """The size of the residuals, in which the scans measure y."""
        return float(self.regression.residuals.std())

    @cached_property
    def _known(self) -> Floats:
        """The regressors, with the steps of persistent ones that may be endogenous."""
        regression, places = self.regression, self._places
        if regression.exogenous or regression.kind != "long-run":
            return orthonormal(regression.columns)
        x = regression.x[regression.long_run_rows]
        steps = np.zeros(x.shape)
        steps[:, places[1:]] = np.diff(x[:, places])
        return orthonormal(np.vstack([regression.columns, steps]))

    def columns(self, dates: Dates | Ints) -> Floats:
        """The columns of a break at each date, scaled to a standard normal prior."""
        nobs, starts = len(self.regression.y), self._places[list(dates)]
        kind = "level" if self.kind == "slope" else self.kind
        rows = np.array([break_columns(kind, start, nobs) for start in starts])
        if kind != "level":
            rows[:, -1] /= assumptions.BEND_SPAN * nobs
        if self.kind == "slope":
            x = self.regression.x[list(self.changing)]
            seen = x[:, self._places]
            x = (x - seen.mean(axis=1)[:, None]) / seen.std(axis=1)[:, None]
            rows = rows * np.vstack([np.ones(nobs), x])
        return assumptions.BREAK_SIZE * rows.reshape(-1, nobs)

    def _dates(self, sets: Sequence[Dates], *, fine: bool) -> Ints:
        """A grid, the largest jumps, these dates and, if ``fine``, those around."""
        low, high = self.span, len(self._places) - self.span
        jumps = np.abs(np.diff(self.regression.residuals[self._places]))[low - 1 : high]
        largest = low + np.argsort(-jumps)[:JUMPS, None] + [-1, 0, 1]
        reach = np.arange(2 * np.log2(max((high - low) / GRID, 2)) + 1) * fine
        steps = np.round(2 ** (reach / 2)).astype(int) * fine
        near = np.array(sum(sets, ()))[:, None] + [0, *steps, *-steps]
        grid = np.linspace(low, high, GRID).astype(int)
        return np.unique(np.clip([*grid, *largest.flat, *near.flat], low, high))

    def _round(
        self, errors: Errors, sets: list[Dates], before: Draws | None
    ) -> "Found":
        """An answer, from the sets and the members of the round ``before``.

        The first starts from least squares. It leaves in the outliers and changing
        variance of ``errors``, since those of a fit without breaks would blur them.
        """
        regression, later = self.regression, before is not None
        dates = self._dates(sets, fine=later)
        u = regression.residuals - errors.pattern() - errors.outliers * later
        holes = SpectralHoles(errors.observed, errors.log_spectrum)
        rows = holes.fill(np.vstack([u / self.unit, self._known, self.columns(dates)]))
        terms = even_terms(rows, errors.pilot, errors.scale**later)
        counts = errors.likelihood.trust * holes.seen
        under = partial(Scan, terms, len(self._known), dates, self.span, counts)
        pilot = under(before or Draws(np.zeros(1), np.zeros((1, len(u))), np.zeros(1)))
        sets = sets if later else pilot.likeliest(sets)
        numbers = {0, 1, 2, 3, self.most} if later else {0, 2, self.most}
        fitted = [pilot.fit(sets[m])[1] for m in sorted(numbers) if m <= self.most]
        scan = under(_members(fitted, errors, regression.d))
        return self._found(scan, scan.likeliest(sets))

    def _found(self, scan: Scan, sets: list[Dates]) -> "Found":
        nobs, logs = len(self._places), [np.logaddexp.reduce(scan.weigh(()))]
        for m, dates in enumerate(sets[1:], 1):
            each = scan.around(dates)
            peak = np.logaddexp.reduce(scan.weigh(dates))
            sums = np.logaddexp.reduce(each - peak + np.log(scan.cells), axis=1)
            count = special.comb(nobs - (m + 1) * self.span + m, m)
            logs.append(peak + sums.sum() - np.log(count))
        prior = assumptions.FURTHER_BREAK ** np.arange(self.most)
        prior = np.log(np.append(1, prior / prior.sum()))
        return Found(self, scan, sets, np.array(logs) + prior)

    @cached_property
    def glance(self) -> "Found":
        """A first answer, without outliers or changing variance."""
        regression, nobs = self.regression, len(self._places)
        long_run = regression.kind == "long-run"
        errors = regression.relation.tables[0].errors if long_run else regression.errors
        even = [
            tuple(nobs * (j + 1) // (m + 1) for j in range(m))
            for m in range(self.most + 1)
        ]
        return self._round(errors, even, None)

    @cached_property
    def found(self) -> "Found":
        """The answer, with the errors' model fitted around the likeliest breaks."""
        found = self.glance
        # The grid is coarse in long samples, so those take a further round.
        for _ in range(1 + (len(self._places) > 16 * GRID)):
            dates = found.sets[found.number]
            errors = errors_with(self.regression, self.columns(dates))
            found = self._round(errors, found.sets, found.scan.draws)
        return found


@dataclass(frozen=True, eq=False)
class Found:
    """For each number of breaks from none, the likeliest dates and the log weight."""

    search: Search
    scan: Scan
    sets: list[Dates]
    logs: Floats

    @property
    def number(self) -> int:
        """The likeliest number of breaks, if there are any."""
        return 1 + int(self.logs[1:].argmax())

    @property
    def log_odds(self) -> float:
        """The log odds of a break against none."""
        return float(np.logaddexp.reduce(self.logs[1:]) - self.logs[0])

    @property
    def pvalue(self) -> float:
        """The share of samples without a break that have larger odds.

        Odds have a mean of one there, so past the table the share falls as 1 / odds.
        """
        beyond = self.log_odds - np.clip(self.log_odds, POINTS[0], POINTS[-1])
        logit = np.interp(self.log_odds, POINTS, special.logit(SHARES))
        return float(special.expit(logit - beyond))

    def chances(self, number: int) -> Floats:
        """The chance that each break has happened by each row, given the others."""
        dates, rows = self.scan.dates, np.arange(len(self.search._places))
        totals = np.empty((number, len(rows)))
        for j, logs in enumerate(self.scan.around(self.sets[number])):
            weights = np.exp(logs - logs.max())
            totals[j] = np.interp(rows, dates, weights, 0, 0).cumsum()
        return totals / totals[:, -1:]

    def one_break(self) -> AveragedRegression:
        """The regression with its likeliest break taken out of y.

        That break was chosen to fit. So the odds that shocks fade are corrected by how
        much more it flatters them than a unit root, beside all dates and sizes.
        """
        scan, regression, dates = self.scan, self.search.regression, self.sets[1]
        sizes, residuals = scan.fit(dates)
        y = regression.y - self.search.unit * sizes @ self.search.columns(dates)
        moved = regression.sharing(y=y)
        chosen = scan.weigh_residuals(residuals)
        every = np.logaddexp.reduce(scan.by_member(()) + np.log(scan.cells), axis=1)
        lasting = scan.draws.orders >= min(1, scan.draws.orders.max())
        fading = scan.draws.orders <= max(np.nextafter(1, 0), scan.draws.orders.min())
        gains = [
            np.logaddexp.reduce(chosen[rows]) - np.logaddexp.reduce(every[rows])
            for rows in (lasting, fading)
        ]
        odds = moved.evidence.odds + gains[0] - gains[1]
        vars(moved)["evidence"] = replace(moved.evidence, odds=odds)
        return moved
