"""What all forecasts share: the exact linear predictor, and mixtures of its results."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special, stats

from fracreg._typing import Floats
from fracreg.dynamics.arfima.covariance import Covariance
from fracreg.dynamics.arfima.process import Process
from fracreg.kernels.batches import batches


class Predictor:
    """The best linear prediction of a stationary process from ``nobs`` values.

    Notes
    -----
    With V the covariance of the sample and C that of the sample with the future,
    the forecast is C' inverse(V) z, and its covariance is V_h - C' inverse(V) C. The
    latter is a Schur complement of a Toeplitz matrix, so two vectors generate it,
    and C is never formed.
    """

    def __init__(self, process: Process, nobs: int, steps: int) -> None:
        self._process, self._nobs = process, nobs
        self._autocovariances = process.autocovariances(nobs + steps)
        self.covariance = Covariance(process, nobs)

    def ahead(self, z: Floats) -> Floats:
        """The next values of each row, were it the process: (k, n) -> (k, steps)."""
        later = self._autocovariances[None, 1:]
        return np.vstack(
            [
                signal.fftconvolve(later, self.covariance.solve(z[rows]), axes=-1)[
                    :, self._nobs - 1 : later.size
                ]
                for rows in batches(len(z), later.size)
            ]
        )

    def generators(self) -> Floats:
        """Two rows (f, b) such that the errors' covariance is F F' - B B'.

        F and B are the lower triangular Toeplitz matrices with these first columns:
        the covariances of the future with two standardised errors of prediction. One
        is of the first future value from the sample; the other of the first value of
        the sample from the ``nobs`` after it.
        """
        size = self._nobs + 1
        weights = Covariance(self._process, size).solve(np.eye(1, size))[0]
        weights /= np.sqrt(weights[0])
        pair = weights[::-1], weights
        return np.array(
            [signal.convolve(self._autocovariances, side, "valid") for side in pair]
        )


def summed(changes: Floats, times: int, past: Floats | None = None) -> Floats:
    """Undo ``times`` differences, going on from the series ``past`` or from zeros."""
    for order in reversed(range(times)):
        changes = changes.cumsum(axis=-1)
        if past is not None:
            changes += np.diff(past[..., -1 - order :], order)
    return changes


@dataclass(frozen=True, eq=False)
class Mixture:
    """Equally likely Student distributions at each step; normal if ``dof`` is infinite.

    ``centres`` and ``scales`` have a row a member and a column a step.
    """

    centres: Floats
    scales: Floats
    dof: float = np.inf

    @property
    def mean(self) -> Floats:
        """The mean at each step."""
        return np.asarray(self.centres.mean(axis=0))

    @property
    def deviation(self) -> Floats:
        """The standard deviation, within and between the members."""
        within = np.mean(self.scales**2, axis=0) / (1 - 2 / self.dof)
        return np.asarray(np.sqrt(within + self.centres.var(axis=0)))

    def quantile(self, chance: float) -> Floats:
        """The value under which each step falls with this chance."""
        if chance > 0.5:  # a small tail keeps its digits
            return -Mixture(-self.centres, self.scales, self.dof).quantile(1 - chance)
        own = self.centres + self.scales * stats.t.ppf(chance, self.dof)
        if len(own) == 1:
            return np.asarray(own[0])
        # Newton's steps, and halves of the bracket where they would leave it.
        lower, upper, point = own.min(axis=0), own.max(axis=0), own.mean(axis=0)
        for _ in range(60):
            z = (point - self.centres) / self.scales
            gap = special.stdtr(self.dof, z).mean(axis=0) - chance
            settled = np.abs(gap) <= 1e-9 * chance
            if settled.all():
                break
            lower = np.where(gap < 0, point, lower)
            upper = np.where(gap > 0, point, upper)
            density = (stats.t.pdf(z, self.dof) / self.scales).mean(axis=0)
            with np.errstate(all="ignore"):
                trial = point - gap / density
            inside = (lower < trial) & (trial < upper)
            point = np.select([settled, inside], [point, trial], (lower + upper) / 2)
        return np.asarray(point)


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values with their standard errors, which have ``dof`` degrees of freedom."""

    mean: Floats
    deviation: Floats
    dof: float = np.inf

    def quantile(self, chance: float) -> Floats:
        """An end of each value's interval."""
        return np.asarray(self.mean + self.deviation * stats.t.ppf(chance, self.dof))
