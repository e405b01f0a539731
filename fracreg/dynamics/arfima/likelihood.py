"""The exact Gaussian likelihood of a regression with ARFIMA errors."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from fracreg._typing import Floats, Ints
from fracreg.dynamics.arfima.covariance import Covariance
from fracreg.dynamics.arfima.process import Process
from fracreg.exceptions import DataError
from fracreg.kernels.holes import on_grid
from fracreg.kernels.linear import factor, least_squares, project_off, spans_constant

# Where the errors' variance is this many times the innovations', rounding moves a
# forecast by up to a hundredth of its standard error. The search goes no further.
LARGEST_VARIANCE = 1e8


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    """Generalised least squares under one process, and the likelihood there.

    ``variance_ratio`` is the errors' variance over the innovations'.
    """

    llf: float
    sigma2: float
    variance_ratio: float
    coefficients: Floats
    inverse_moments: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Likelihood:
    """A regression in levels or differences, ready for many trial processes.

    ``rows`` holds an orthonormal basis of the regressors and, last, the least-squares
    residuals over ``scale``. The coefficients are ``least_squares`` plus ``loadings``
    times those of the last row on the others. ``constant`` is set by `of_changes`,
    and ``contrasts`` by `restricted`. The levels in the rows ``holes`` are unknowns.
    """

    rows: Floats
    scale: float
    least_squares: Floats
    loadings: Floats
    difference: int
    holes: Ints
    constant: Floats | None = None
    contrasts: Floats | None = None

    @property
    def nobs(self) -> int:
        """The number of values whose density this is."""
        return self.rows.shape[-1] - len(self.holes) - (self.constant is not None)

    def profile(self, process: Process) -> Profile:
        """Maximise over the coefficients and the variance; d is that of the levels.

        With S the weighted sum of squares and V the errors' covariance over the
        innovations' variance, llf = -(n log(2 pi e S / n) + log det V) / 2.
        """
        covariance = Covariance(
            process.differenced(self.difference), self.rows.shape[-1]
        )
        rows, log_determinant = self.rows, covariance.log_determinant
        if len(self.holes):
            levels = (
                np.pad(rows, ((0, 0), (1, 0))).cumsum(axis=-1)
                if self.difference
                else rows
            )
            levels, more = covariance.fill(levels, self.holes)
            rows, log_determinant = (
                np.diff(levels, self.difference),
                log_determinant + more,
            )
        gram = covariance.gram(rows)
        root = np.linalg.cholesky(gram)
        inverse = np.linalg.inv(root[:-1, :-1])
        loadings = self.loadings @ inverse.T
        if self.constant is not None:
            precision = self.constant @ gram[:-1, :-1] @ self.constant
            log_determinant += float(np.log(precision))
        deviation = self.scale * root[-1, -1] / np.sqrt(self.nobs)
        if self.contrasts is not None and len(self.contrasts):
            spread = np.linalg.qr((deviation * self.contrasts @ loadings).T, mode="r")
            log_determinant -= 2 * np.log(np.abs(np.diag(spread))).sum()
        entropy = np.log(2 * np.pi * np.e) / 2 + np.log(deviation)
        return Profile(
            llf=float(-self.nobs * entropy - log_determinant / 2),
            sigma2=float(deviation**2),
            variance_ratio=covariance.variance,
            coefficients=self.least_squares + self.scale * loadings @ root[-1, :-1],
            inverse_moments=loadings @ loadings.T,
        )

    def llf(self, process: Process) -> float:
        """The log-likelihood; minus infinity where rounding leaves none."""
        try:
            with np.errstate(all="ignore"):
                found = self.profile(process)
        except np.linalg.LinAlgError:
            return -np.inf
        sound = np.isfinite(found.llf) and 0 < found.variance_ratio < LARGEST_VARIANCE
        return found.llf if sound else -np.inf

    def of_changes(self) -> "Likelihood":
        """The likelihood of the changes of these rows, under the same processes.

        That is their own likelihood with the mean integrated out. It stays finite
        as d nears the edge of the stationary range, and there joins the likelihood
        with one more difference, with which it can therefore be compared.
        """
        basis, residuals = self.rows[:-1], self.rows[-1]
        ones = np.ones(len(residuals))
        if spans_constant(basis):
            return replace(self, constant=basis @ ones)
        rest = project_off(ones, basis)
        size = np.linalg.norm(rest)
        # The new row is the constant less its fit on the regressors.
        loadings = np.column_stack(
            [self.loadings, -self.loadings @ (basis @ ones) / size]
        )
        basis = np.vstack([basis, rest / size])
        return replace(
            self,
            rows=np.vstack([basis, residuals]),
            loadings=loadings,
            constant=basis @ ones,
        )

    def restricted(self, x: Floats) -> "Likelihood":
        """A likelihood of changes with the coefficients of x integrated out.

        Up to a constant, that adds half the log determinant of their covariance. The
        intercept, which the changes have lost already, is left out.
        """
        level = level_weights(x)
        contrasts = np.eye(len(x))
        if level.any():
            pivot = _pivot(level, x)
            contrasts[:, pivot] -= level / level[pivot]
            contrasts = np.delete(contrasts, pivot, axis=0)
        return replace(self, contrasts=contrasts)


def level_weights(x: Floats) -> Floats:
    """Weights that make the rows of x sum to one; zeros if there are none."""
    if not spans_constant(x):
        return np.zeros(len(x))
    weights = least_squares(np.ones(x.shape[-1]), x)[0]
    return np.where(np.abs(weights) * np.abs(x).max(axis=-1) > 1e-8, weights, 0.0)


def _pivot(level: Floats, x: Floats) -> int:
    """The row of x that does most to make up the constant."""
    return int(np.argmax(np.abs(level) * np.abs(x).max(axis=-1)))


def prepare(y: Floats, x: Floats, difference: int) -> Likelihood:
    """The likelihood of y (n,) on x (k, n), after 0 or 1 differences of both.

    Differences say nothing of the intercept, or of the sum of a full set of
    dummies. That level is set so that the first error is zero. Holes are NaN in y.
    """
    if (holes := np.isnan(y)).any():
        y, x = (on_grid(each[..., ~holes], ~holes) for each in (y, x))
    level = level_weights(x) if difference else np.zeros(len(x))
    kept = np.ones(len(x), dtype=bool)
    if level.any():
        kept[_pivot(level, x)] = False
    target = np.diff(y, difference)
    basis, inverse = factor(np.diff(x[kept], difference))
    scores = basis @ target
    residuals = target - scores @ basis
    scale = float(linalg.norm(residuals))
    if not scale > 1e-14 * linalg.norm(target):
        raise DataError(
            "The regressors fit the series, or its changes, exactly, so there are no "
            "errors to model. Remove the regressor that repeats the series."
        )
    loadings = (np.eye(len(x)) - np.outer(level, x[:, 0]))[:, kept] @ inverse
    return Likelihood(
        rows=np.vstack([basis, residuals / scale]),
        scale=scale,
        least_squares=loadings @ scores + level * y[0],
        loadings=loadings,
        difference=difference,
        holes=np.flatnonzero(holes),
    )
