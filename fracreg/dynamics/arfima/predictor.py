"""The exact linear predictor of ARFIMA processes, as a filter that takes new rows."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.dynamics.arfima.covariance import Covariance
from fracreg.dynamics.arfima.seasonal import Dynamics
from fracreg.dynamics.forecasts import next_generators
from fracreg.kernels.batches import batches

# Steps that are predicted beyond those asked for. Each new row uses one up.
_RESERVE = 256


class Predictor:
    """What each member predicts of each row of ``series``, were that row the member.

    The members are stationary after so many ``differences``, and their shocks have a
    variance of one. ``grams`` holds Z inverse(V) Z' for each, on the first sample.

    Notes
    -----
    With V the covariance of the sample and C that of the sample with the future,
    the forecast is C' inverse(V) z, and its covariance is V_h - C' inverse(V) C. The
    latter is a Schur complement of a Toeplitz matrix, so two vectors generate it,
    and C is never formed. The first of them is the gain of the next row, so a new
    row costs one step of Schur's algorithm, however long the sample.
    """

    def __init__(
        self, members: Sequence[Dynamics], differences: int, series: Floats
    ) -> None:
        self._members, self._differences, self._series = members, differences, series
        self.grams = self._predict(0)

    def ahead(self, steps: int) -> tuple[Floats, Floats, Floats]:
        """The next values, (members, rows, steps), and the generators of `Paths`."""
        if steps > self._state.shape[-1]:
            self._predict(steps)
        state = self._state[..., :steps]
        return state[:, :-2], state[:, -2:-1], state[:, -1:]

    def after(self, new: Floats) -> "Predictor":
        """The predictor that has also seen these values of the rows, (rows, count)."""
        later, state = copy(self), self._state
        later._series = np.hstack([self._series, new])
        if new.shape[-1] >= state.shape[-1]:
            later._state = state[..., :0]
            return later
        values, forward, backward = state[:, :-2], state[:, -2:-1], state[:, -1:]
        for row in new.T:
            gain = forward[..., 1:] / forward[..., :1]
            values = values[..., 1:] + (row[:, None] - values[..., :1]) * gain
            forward, backward = next_generators(forward, backward)
        later._state = np.hstack([values, forward, backward])
        return later

    def _predict(self, steps: int) -> Floats:
        changes = np.diff(self._series, self._differences)
        found = [self._one(each, changes, steps + _RESERVE) for each in self._members]
        self._state, grams = map(np.array, zip(*found, strict=True))
        return np.asarray(grams)

    def _one(
        self, member: Dynamics, changes: Floats, steps: int
    ) -> tuple[Floats, Floats]:
        """One member's predictions over its two generators, and its Gram matrix."""
        times, nobs, season = self._differences, changes.shape[-1], member.season
        process = member.process.differenced(times)
        autocovariances = process.autocovariances(nobs + steps)
        covariance, later = Covariance(process, nobs), autocovariances[None, 1:]
        # The seasonal filter starts from zeros; the rest of the member is exact.
        z = season.inverse(changes)
        ahead, gram = np.empty((len(z), steps)), np.empty((len(z), len(z)))
        for rows in batches(len(z), later.size):
            solved = covariance.solve(z[rows])
            carried = signal.fftconvolve(later, solved, axes=-1)
            ahead[rows], gram[rows] = carried[:, nobs - 1 : later.size], solved @ z.T
        ahead = season(np.hstack([z, ahead]))[:, nobs:]
        # The covariances of the future with two standardised errors of prediction: of
        # its first value from the sample, and of the sample's first from those after.
        weights = Covariance(process, nobs + 1).solve(np.eye(1, nobs + 1))[0]
        pair = np.array([weights[::-1], weights]) / np.sqrt(weights[0])
        generators = signal.fftconvolve(autocovariances[None], pair, axes=-1)
        generators = season(generators[:, nobs : nobs + steps])
        rows_ahead = _summed(ahead, times, self._series), _summed(generators, times)
        return np.vstack(rows_ahead), (gram + gram.T) / 2


def _summed(changes: Floats, times: int, past: Floats | None = None) -> Floats:
    """Undo ``times`` differences, going on from the series ``past`` or from zeros."""
    for order in reversed(range(times)):
        changes = changes.cumsum(axis=-1)
        if past is not None:
            changes += np.diff(past[..., -1 - order :], order)
    return changes
