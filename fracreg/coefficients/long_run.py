"""Controls that take the regressors' endogeneity out of a long-run slope.

The errors are u = psi(L) (e + g'v) + leads and lags of the regressors' steps. Here
psi is a member's filter, v holds the regressors' shocks and e is independent of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import cosine_frequencies
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.regression import AveragedRegression
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve, shift
from fracreg.kernels.linear import least_squares
from fracreg.kernels.spectrum import log_gain

# The principal components that stand for what is not known of a regressor's shocks.
_COMPONENTS = 3
_PEAK_POINTS = 24
_RATES = 1 / np.array(assumptions.ADJUSTMENT_ROWS)
SIZES = np.array(list(assumptions.FEEDBACK))
CHANCES = np.array(list(assumptions.FEEDBACK.values()))


def shocks_of(series: Errors) -> tuple[Floats, float]:
    """A regressor's shocks, then the rows by which they may be off; and their size.

    The rows are the members' mean, the largest principal components of the
    members about it, and a constant for the unknown drift.
    """
    nobs = len(series.scale)
    members = series.weights.members(affordable(48, nobs))
    u = series.residuals + series.outliers
    shocks = np.empty((len(members), nobs))
    for some in batches(len(members), 3 * nobs):
        weights = members[some].whitening_weights(nobs)
        level = weights.cumsum(axis=-1)
        start = np.stack([level, level.cumsum(axis=-1)], axis=1)
        shocks[some] = least_squares(convolve(u, weights), start)[1]
    mean = shocks.mean(axis=0)
    shocks -= mean
    directions = np.linalg.eigh(shocks @ shocks.T)[1][:, -_COMPONENTS:]
    components, size = directions.T @ shocks / np.sqrt(len(members)), float(mean.std())
    return np.vstack([mean / size, components / size, np.full(nobs, nobs**-0.5)]), size


def leads_and_lags(x: Floats) -> Floats:
    """Exponential means of the past steps of x and of the coming ones, at each rate."""
    steps = np.diff(x, prepend=x[0])
    steps[1:] -= steps[1:].mean()
    rows = []
    for rate in _RATES:
        terms = [rate], [1, rate - 1]
        rows.append(signal.lfilter(*terms, steps))
        rows.append(signal.lfilter(*terms, shift(steps, -1)[::-1])[::-1])
    return np.array(rows)


@dataclass(frozen=True, eq=False)
class Controls:
    """The controls of k regressors.

    ``shocks`` (k, rows, n) pass through each member's filter, and ``steps``
    (k, rows, n) do not. ``log_gains`` (k, rates, frequencies) are the log spectra of
    the latter at ``frequency``. The errors' order is under ``edge``, to ``spread``.
    """

    shocks: Floats
    steps: Floats
    frequency: Floats
    log_gains: Floats
    edge: float
    spread: float

    def log_prior(self, d: Floats) -> Floats:
        """The log of the chance that errors of order d are cointegrated."""
        logs: Floats = special.log_ndtr((self.edge - np.maximum(d, 0)) / self.spread)
        return logs

    def prior_sizes(self, log_spectra: Floats, loadings: Floats) -> Floats:
        """The prior standard deviation of each control: (members, sizes, controls).

        A lead or lag is measured at the frequency where it is largest beside the
        errors. What is not known of the shocks counts as much as they do.
        """
        k, rows = self.shocks.shape[:2]
        peaks = (self.log_gains - log_spectra[:, None, None]).max(axis=-1)
        steps = SIZES[:, None] * np.exp(-peaks / 2)[:, None]
        shocks = np.repeat(loadings[:, None], rows, axis=1)
        shocks[:, 0] = assumptions.SHARED_SHOCK
        shape = (len(log_spectra), len(SIZES))
        return np.concatenate(
            [
                np.broadcast_to(shocks.ravel(), (*shape, k * rows)),
                np.repeat(steps, 2, axis=-1).reshape(*shape, 2 * peaks[0].size),
            ],
            axis=-1,
        )


def controls_for(regression: AveragedRegression) -> Controls:
    """The controls for the persistent regressors; none if those are exogenous."""
    nobs, rates = len(regression.y), _RATES[:, None]
    rows = [] if regression.exogenous else regression.long_run_rows
    at = np.unique(np.geomspace(1, nobs - 1, _PEAK_POINTS).astype(np.intp))
    frequency = cosine_frequencies(nobs)[at]
    smoothing = rates**2 / (rates**2 + 2 * (1 - rates) * (1 - np.cos(frequency)))
    shocks = np.empty((len(rows), _COMPONENTS + 2, nobs))
    steps = np.empty((len(rows), 2 * len(rates), nobs))
    log_gains = np.tile(2 * log_gain(frequency) + np.log(smoothing), (len(rows), 1, 1))
    for i, row in enumerate(rows):
        shocks[i], size = shocks_of(regression.regressors[row])
        steps[i] = leads_and_lags(regression.x[row] / size)
        log_gains[i] += regression.regressors[row].log_spectrum[at]
    if not rows or regression.d is not None:
        return Controls(shocks, steps, frequency, log_gains, np.inf, 1.0)
    orders = [regression.regressors[row].order for row in rows]
    least = min(orders, key=lambda order: order.median)
    edge = least.median - regression.gap
    return Controls(shocks, steps, frequency, log_gains, edge, least.std)
