"""Forecasts and responses of the averaged model: those of its members, mixed."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy import linalg, signal

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import dct
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.evidence import Evidence
from fracreg.averaging.family import Members
from fracreg.averaging.holes import SpectralHoles
from fracreg.averaging.regression import AveragedRegression
from fracreg.averaging.variance import local_scale
from fracreg.dynamics.arfima.covariance import Covariance
from fracreg.dynamics.arfima.predictor import Predictor
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.seasonal import Dynamics, Season
from fracreg.dynamics.forecasts import Paths
from fracreg.dynamics.responses import DRAWS, Draws
from fracreg.kernels.filters import convolve

# A wild value in this many last rows may be an outlier, or the start of a new level.
_LAST_ROWS = 3
# A root that sampling error has put on the unit circle is drawn in to this.
_LARGEST_ROOT = 0.999
# With more rows than this for each seasonal wave, their uncertainty is negligible.
_ROWS_A_WAVE = 200
# A y that adjusts slowly closes from 1% to 70% of its gap in each row.
_ADJUSTMENT_ROOTS = 1 - np.geomspace(0.01, 0.7, 40)


def as_dynamics(members: Members) -> list[Dynamics]:
    """Members of the averaged model, as processes."""
    seasons = members.seasons
    ar, ma = (-invertible(p) for p in members.ar), map(invertible, members.ma)
    processes = map(Process.from_coefficients, members.d.tolist(), ar, ma)
    echoes = map(Season, seasons.period.tolist(), seasons.ar, seasons.ma)
    return list(map(Dynamics, processes, echoes))


def draws_of(evidence: Evidence) -> Draws:
    """The members from which responses and the half-life are read."""
    return Draws([one for some in evidence.members(DRAWS) for one in as_dynamics(some)])


def invertible(polynomial: Floats) -> Floats:
    """The terms after the leading one, with roots mirrored into the stable range."""
    roots = np.roots(np.trim_zeros(polynomial, "b"))
    size = np.abs(roots)
    if size.max(initial=0) <= _LARGEST_ROOT:
        return polynomial[1 : 1 + len(roots)]
    wanted = np.minimum(np.minimum(size, 1 / size), _LARGEST_ROOT)
    return np.asarray(np.poly(roots * wanted / size).real[1:])


@dataclass(frozen=True, eq=False)
class AveragedForecaster:
    """Forecasts of a regression, from the end of its sample or of later rows.

    ``errors`` is the averaged model of what the ``slopes`` of the stochastic regressors
    leave of y, and ``seen`` counts the rows so far. ``shocks`` are the sample's own
    where its outliers recur, and else None. ``adjustment`` carries the regressors'
    steps into the errors of a long-run relation.

    Notes
    -----
    The slopes are the estimator's own. Each member estimates the deterministic terms
    and the variance by exact generalised least squares, which makes its forecast a
    Student t. Its scale adds G cov(b) G' to the variance of the shocks to come, where G
    is the part of the future regressors that the member does not predict from their
    past.
    """

    terms: "_Terms"
    errors: Errors
    groups: tuple["_Group", ...]
    shocks: Floats | None
    seen: int
    adjustment: "_Adjustment"

    @classmethod
    def of(cls, regression: AveragedRegression, slopes: Floats) -> "AveragedForecaster":
        """The forecaster at the end of the sample."""
        nobs, x, stochastic = len(regression.y), regression.x, regression.stochastic
        gaps = regression.y - slopes @ x[stochastic]
        adjustment, further = _Adjustment.of(regression, gaps)
        x, slopes = np.vstack([x, adjustment.rows(nobs)]), np.append(slopes, further)
        stochastic = np.append(stochastic, np.ones(len(further), dtype=bool))
        rest = regression.y - slopes @ x[stochastic]
        errors = regression.fit(rest) if len(slopes) else regression.errors
        if recurring := _outliers_recur(errors):
            errors = regression.fit(rest, continuous=False)
        drawn = errors.weights.members(affordable(assumptions.FORECAST_DRAWS, nobs))
        members = as_dynamics(drawn[drawn.d.argsort(kind="stable")])
        scale, shocks = errors.scale, None
        if recurring:
            scale, shocks = _own_shocks(members[len(members) // 2], errors.residuals)
        growth = scale[-1] ** 2 / np.mean(scale**2)

        terms = _Terms(errors, _clear_waves(errors), stochastic, slopes, x.mean(-1))
        known, rows = terms.at(x, 0)
        clean = regression.y - known - errors.outliers
        if (seen := regression.observed) is not None:
            # The holes take their conditional means, which carry no noise.
            holes = SpectralHoles(seen, errors.log_spectrum)
            filled = holes.fill(np.vstack([rows, clean]))
            fit = np.linalg.lstsq(rows[:, seen].T, clean[seen], rcond=None)[0]
            clean = filled[-1] + fit @ (rows - filled[:-1])
            growth /= seen.mean()
        recent = errors.outliers * (np.arange(nobs) >= nobs - _LAST_ROWS)
        # Two series: the last rows' wild values left out, and left in.
        series, fixed = np.array([clean, clean + recent]), len(rows) - len(slopes)
        groups = tuple(
            _Group.of(list(some), times, series, rows, fixed, growth)
            for times, some in groupby(members, _differences)
        )
        return cls(terms, errors, groups, shocks, nobs, adjustment)

    @property
    def ends_wildly(self) -> bool:
        """Whether one of the sample's last rows is far from what the others predict."""
        errors = self.errors
        usual = np.diff(errors.residuals).std() * errors.scale[-1]
        last = errors.outliers[self.seen - _LAST_ROWS :]
        return bool(np.abs(last).max(initial=0) > 2 * usual)

    def after(self, y: Floats, x: Floats) -> "AveragedForecaster":
        """The forecaster that has also seen these rows, and takes them as they are."""
        adjustment = self.adjustment.after(x)
        known, rows = self.terms.at(np.vstack([x, adjustment.rows(len(y))]), self.seen)
        groups = tuple(group.after(y - known, rows) for group in self.groups)
        seen = self.seen + len(y)
        return replace(self, groups=groups, seen=seen, adjustment=adjustment)

    def ahead(self, future: Floats) -> Paths:
        """The distribution of y at the regressors' next values, (k, steps)."""
        further = self.adjustment.after(future).rows(future.shape[-1])
        known, rows = self.terms.at(np.vstack([future, further]), self.seen)
        paths = Paths.mixed([group.ahead(rows) for group in self.groups])
        return replace(paths, centres=paths.centres + known, shocks=self.shocks)


@dataclass(frozen=True, eq=False)
class _Adjustment:
    """The steps of the persistent regressors ``x``, fading as the errors' shocks do.

    Where y adjusts slowly, these keep it from jumping to a new relation at once. They
    fade like the powers of one root instead, if BIC prefers that.
    """

    at: list[int]
    x: Floats
    fading: Members | float = 0.0

    @classmethod
    def of(cls, model: AveragedRegression, u: Floats) -> tuple["_Adjustment", Floats]:
        """Also the coefficients of its rows in the errors u."""
        if model.kind != "long-run" or model.exogenous:
            return cls([], model.x[:0]), np.zeros(0)
        errors, at, n = model.evidence.posteriors[0], model.long_run_rows, len(u)
        members = errors.members(assumptions.FEWEST_DRAWS, errors.accounts.log_weights)
        weights, fits = members.whitening_weights(n).mean(axis=0), []
        for fading in (members, *_ADJUSTMENT_ROOTS):
            rows = (found := cls(at, model.x[at], fading)).rows(n)
            *x, y = convolve(np.vstack([model.fixed, rows, u]), weights)[:, 1:]
            b = np.linalg.lstsq(np.transpose(x), y, rcond=None)[0]
            cost = np.sum((y - b @ x) ** 2) * n ** ((fading is not members) / n)
            fits.append((cost, found, b[-len(at) :]))
        return min(fits, key=lambda fit: fit[0])[1:]

    def after(self, x: Floats) -> "_Adjustment":
        return replace(self, x=np.hstack([self.x, x[self.at]]))

    def rows(self, count: int) -> Floats:
        """The values in the last ``count`` rows."""
        steps = np.diff(self.x, prepend=self.x[:, :1])
        if isinstance(self.fading, float):
            return signal.lfilter([1], [1, -self.fading], steps)[:, -count:]
        responses = self.fading.impulse_responses(steps.shape[-1]).mean(axis=0)
        return convolve(steps, responses)[:, -count:]


def _differences(member: Dynamics) -> int:
    return int(max(member.process.d + 0.5, 0))


def _outliers_recur(errors: Errors) -> bool:
    """Whether the outliers are too many, or too one-sided, to be accidents.

    They are then the tail of the series' own shocks, as wet days are of rainfall.
    """
    outliers, shocks = errors.outliers, errors.shocks
    noise = np.sqrt(outliers @ outliers + shocks @ shocks)
    return bool(
        abs(outliers.sum()) > assumptions.RECURRING_BIAS * noise
        or np.mean(np.abs(outliers) > shocks.std()) > assumptions.RECURRING_SHARE
    )


def _own_shocks(member: Dynamics, u: Floats) -> tuple[Floats, Floats]:
    """The changing scale of a member's shocks, and the shocks in standard units."""
    times = _differences(member)
    z = member.season.inverse(np.diff(u, times))
    e, variances = Covariance(member.process.differenced(times), len(z)).innovations(z)
    scale = local_scale(e := e / np.sqrt(variances))
    e /= scale
    return scale, (e - e.mean()) / e.std()


def _clear_waves(errors: Errors) -> Ints:
    """The seasonal waves of each period whose pattern stands out from the noise."""
    waves, nobs = errors.waves, len(errors.scale)
    kept = np.zeros(len(waves), dtype=bool)
    if len(waves) * _ROWS_A_WAVE >= nobs:
        values, precision = waves.at(np.arange(nobs)), np.exp(-errors.log_spectrum)
        noise = dct(errors.residuals) ** 2 @ precision / nobs
        for own in waves.group == np.unique(waves.group)[:, None]:
            pattern = errors.amplitudes[own] @ values[own]
            kept[own] = dct(pattern) ** 2 @ precision > noise * own.sum()
    return np.flatnonzero(kept)


@dataclass(frozen=True, eq=False)
class _Terms:
    """How regressors enter a forecast; ``means`` are theirs in the sample."""

    errors: Errors
    waves: Ints
    stochastic: Bools
    slopes: Floats
    means: Floats

    def at(self, x: Floats, start: int) -> tuple[Floats, Floats]:
        """What the slopes and the season explain from this row on, and the regressors.

        Those are a constant, the deterministic ones, the waves and the stochastic ones.
        """
        rows, random = start + np.arange(x.shape[-1]), self.stochastic
        known = self.slopes @ x[random] + self.errors.pattern(rows)
        waves = self.errors.waves.at(rows)[self.waves] if len(self.waves) else x[:0]
        x = x - self.means[:, None]
        return known, np.vstack([np.ones(len(rows)), x[~random], waves, x[random]])


@dataclass(frozen=True, eq=False)
class _Group:
    """The members that one number of differences leaves stationary.

    ``basis`` combines the regressors into rows whose differences are orthonormal in the
    sample, and ``line`` into a first fit. Each member has ``coefficients`` of the basis
    on top of that, a root of their covariance, and the size of the shocks to come.
    """

    predictor: Predictor
    basis: Floats
    line: Floats
    coefficients: Floats
    roots: Floats
    sigmas: Floats
    dof: int

    @classmethod
    def of(
        cls,
        members: list[Dynamics],
        times: int,
        series: Floats,
        x: Floats,
        fixed: int,
        growth: float,
    ) -> "_Group":
        """``growth`` is the variance of the shocks to come over the sample's."""
        units = np.abs(x).max(axis=-1, keepdims=True)
        units[units == 0] = 1
        # The identity behind the changes records how they are combined.
        rows = np.hstack([np.diff(x, times), np.eye(len(x))]) / units
        nobs = x.shape[-1] - times
        first = _extended(rows[:0], rows[:fixed], nobs)
        line = first[:, :nobs] @ np.diff(series[0], times) @ first[:, nobs:]
        basis, p = _extended(first, rows[fixed:], nobs)[:, nobs:], len(first)
        predictor = Predictor(members, times, np.vstack([basis @ x, series - line @ x]))

        size, grams = len(basis), predictor.grams
        b = np.zeros((len(members), size))
        b[:, :p] = np.linalg.solve(grams[:, :p, :p], grams[:, :p, size, None])[..., 0]
        squares = grams[:, size, size] - (b * grams[:, :size, size]).sum(axis=-1)
        sigmas = np.sqrt(squares / (nobs - size))[:, None, None]
        roots = sigmas * np.linalg.inv(np.linalg.cholesky(grams[:, :size, :size]))
        sigmas = np.sqrt(growth) * sigmas
        return cls(predictor, basis, line, b, roots, sigmas, nobs - size)

    def after(self, y: Floats, x: Floats) -> "_Group":
        rest = y - self.line @ x
        new = np.vstack([self.basis @ x, rest, rest])
        return replace(self, predictor=self.predictor.after(new))

    def ahead(self, x: Floats) -> Paths:
        carried, forward, backward = self.predictor.ahead(x.shape[-1])
        turn, size = np.arange(len(carried)), len(self.basis)
        news = self.basis @ x - carried[:, :size]
        centres = carried[turn, size + turn % 2] + self.line @ x
        centres += (self.coefficients[:, None] @ news)[:, 0]
        sigmas, gradient = self.sigmas, self.roots @ news
        return Paths(centres, sigmas * forward, sigmas * backward, gradient, self.dof)


def _extended(basis: Floats, x: Floats, nobs: int) -> Floats:
    """The basis with what the rows of x add, orthonormal over ``nobs`` columns."""
    for _ in range(2):  # the second round removes the first one's rounding
        x = x - x[:, :nobs] @ basis[:, :nobs].T @ basis
    if not len(x):
        return basis
    r, order = linalg.qr(x[:, :nobs].T, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(np.diag(r)) > 1e-13 * np.sqrt(nobs))
    new = np.linalg.solve(r[:rank, :rank].T, x[order[:rank]])
    return np.vstack([basis, new])
