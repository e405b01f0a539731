"""Forecasts and responses of the averaged model: those of its members, mixed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from fracreg._typing import Floats
from fracreg.averaging.cosines import dct
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.regression import AveragedRegression
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.forecasts import Mixture, Predictor, summed
from fracreg.dynamics.responses import DRAWS, Draws, Dynamics, Season
from fracreg.kernels.linear import spans_constant

MEMBERS = 64
# A wild value in this many last rows may be an outlier, or the start of a new level.
_LAST_ROWS = 3
# A root that sampling error has put on the unit circle is drawn in to this.
_LARGEST_ROOT = 0.999
# With more rows than this for each seasonal wave, their uncertainty is negligible.
_ROWS_A_WAVE = 200


def members_of(errors: Errors, size: int) -> list[Dynamics]:
    """Equally likely members of the averaged model, by rising d."""
    members = errors.weights.members(size)
    seasons = zip(
        members.seasons.period.tolist(),
        members.seasons.ar,
        members.seasons.ma,
        strict=True,
    )
    return [
        Dynamics(
            Process.from_coefficients(d, -_invertible(ar), _invertible(ma)),
            Season(*season),
        )
        for d, ar, ma, season in zip(
            members.d.tolist(), members.ar, members.ma, seasons, strict=True
        )
    ]


def draws_of(errors: Errors) -> Draws:
    """The members from which responses and the half-life are read."""
    return Draws(members_of(errors, DRAWS))


def _invertible(polynomial: Floats) -> Floats:
    """The terms after the leading one, with roots mirrored into the stable range."""
    roots = np.roots(np.trim_zeros(polynomial, "b"))
    size = np.abs(roots)
    if size.max(initial=0) <= _LARGEST_ROOT:
        return polynomial[1 : 1 + len(roots)]
    wanted = np.minimum(np.minimum(size, 1 / size), _LARGEST_ROOT)
    return np.asarray(np.poly(roots * wanted / size).real[1:])


@dataclass(frozen=True, eq=False)
class AveragedForecaster:
    """Forecasts of a regression whose stochastic regressors have these ``slopes``.

    Notes
    -----
    The slopes are the estimator's own, and the averaged model is fitted to what they
    leave of y. Each member estimates the deterministic terms and the variance by
    exact generalised least squares, which makes its forecast a Student t. Its scale
    adds G cov(b) G' to the variance of the shocks to come, where G is the part of the
    future regressors that the member does not predict from their past.
    """

    regression: AveragedRegression
    slopes: Floats

    @cached_property
    def _rest(self) -> Floats:
        regression = self.regression
        return regression.y - self.slopes @ regression.x[regression.stochastic]

    @cached_property
    def errors(self) -> Errors:
        """The averaged model of y less its stochastic regressors."""
        if not len(self.slopes):
            return self.regression.errors
        return self.regression.fit(self._rest)

    @property
    def ends_wildly(self) -> bool:
        """Whether one of the last rows is far from what the others predict."""
        errors = self.errors
        usual = np.diff(errors.residuals).std() * errors.scale[-1]
        return bool(np.abs(errors.outliers[-_LAST_ROWS:]).max() > 2 * usual)

    def ahead(self, future: Floats) -> Mixture:
        """The distribution of y at the regressors' next values, (k, steps)."""
        regression, errors = self.regression, self.errors
        nobs, stochastic = len(regression.y), regression.stochastic
        x, rows = np.hstack([regression.x, future]), np.arange(nobs + future.shape[-1])
        fixed = np.vstack([x[~stochastic], _waves(errors, len(rows))])
        if not spans_constant(fixed[:, :nobs]):
            fixed = np.vstack([fixed, np.ones(len(rows))])
        pattern = errors.pattern(rows)
        clean = self._rest - errors.outliers - pattern[:nobs]
        recent = errors.outliers * (rows[:nobs] >= nobs - _LAST_ROWS)
        # Two series: the last rows' wild values left out, and left in.
        series = np.array([clean, clean + recent])
        growth = errors.scale[-1] ** 2 / np.mean(errors.scale**2)

        members = members_of(errors, affordable(MEMBERS, nobs))
        changes, found = None, []
        for turn, member in enumerate(members):
            times = int(max(member.process.d + 0.5, 0))
            if changes is None or changes.times != times:
                changes = _Changes.of(series, fixed, x[stochastic], times)
            found.append(changes.forecast(member, turn % 2, growth))
        centres, scales = np.array(found).swapaxes(0, 1)
        known = self.slopes @ future[stochastic] + pattern[nobs:]
        return Mixture(centres + known, scales, nobs - len(fixed) - len(self.slopes))


def _waves(errors: Errors, count: int) -> Floats:
    """The seasonal waves of each period whose pattern stands out from the noise."""
    waves, nobs = errors.waves, len(errors.scale)
    if len(waves) * _ROWS_A_WAVE < nobs:
        return np.empty((0, count))
    values, precision = waves.at(np.arange(count)), np.exp(-errors.log_spectrum)
    noise = dct(errors.residuals) ** 2 @ precision / nobs
    kept = np.zeros(len(waves), dtype=bool)
    for own in waves.group == np.unique(waves.group)[:, None]:
        pattern = errors.amplitudes[own] @ values[own, :nobs]
        kept[own] = dct(pattern) ** 2 @ precision > noise * own.sum()
    return values[kept]


@dataclass(frozen=True, eq=False)
class _Changes:
    """A regression after ``times`` differences, which leave a member stationary.

    ``basis`` spans the regressors, its first ``fixed`` rows the deterministic ones. It
    is orthonormal in the sample, and goes on through the future. ``line`` is the
    least-squares fit of the first of ``series`` on those rows.
    """

    series: Floats
    times: int
    basis: Floats
    fixed: int
    line: Floats

    @classmethod
    def of(
        cls, series: Floats, fixed: Floats, random: Floats, times: int
    ) -> "_Changes":
        nobs = series.shape[-1] - times
        basis = _extended(np.empty((0, fixed.shape[-1] - times)), fixed, times, nobs)
        line = basis[:, :nobs] @ np.diff(series[0], times) @ basis
        return cls(
            series, times, _extended(basis, random, times, nobs), len(basis), line
        )

    def forecast(self, member: Dynamics, which: int, growth: float) -> Floats:
        """The centre and the scale of one member's forecast of one of the series.

        ``growth`` is the variance of the shocks to come over that of the sample's.
        """
        times, fixed, season = self.times, self.fixed, member.season
        nobs = self.series.shape[-1] - times
        steps, size = len(self.line) - nobs, len(self.basis)
        # The seasonal filter starts from zeros; the rest of the member is exact.
        basis = season.inverse(self.basis)
        z = season.inverse(np.diff(self.series, times) - self.line[:nobs])
        predictor = Predictor(member.process.differenced(times), nobs, steps)
        gram = predictor.covariance.gram(np.vstack([basis[:, :nobs], z[0]]))
        b = np.linalg.solve(gram[:fixed, :fixed], gram[:fixed, -1])
        sigma2 = (gram[-1, -1] - b @ gram[:fixed, -1]) / (nobs - size)

        carried = predictor.ahead(np.vstack([basis[:, :nobs], z[which]]))
        news = basis[:, nobs:] - carried[:-1]
        path = season(np.append(z[which], carried[-1] + b @ news[:fixed]))
        centre = summed((path + self.line)[nobs:], times, self.series[which])
        forward, backward = summed(season(predictor.generators()), times)
        gradient = summed(season(news), times)
        estimation = (gradient * np.linalg.solve(gram[:size, :size], gradient)).sum(
            axis=0
        )
        shocks = growth * np.cumsum(forward**2 - backward**2)
        return np.array([centre, np.sqrt(sigma2 * (shocks + estimation))])


def _extended(basis: Floats, x: Floats, times: int, nobs: int) -> Floats:
    """The basis with what the differences of x add, orthonormal over ``nobs`` rows."""
    units = np.abs(x).max(axis=-1, keepdims=True)
    x = np.diff(x / units, times)
    for _ in range(2):  # the second round removes the first one's rounding
        x = x - x[:, :nobs] @ basis[:, :nobs].T @ basis
    if not len(x):
        return basis
    r, order = linalg.qr(x[:, :nobs].T, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(np.diag(r)) > 1e-13 * np.sqrt(nobs))
    new = np.linalg.solve(r[:rank, :rank].T, x[order[:rank]])
    return np.vstack([basis, new])
