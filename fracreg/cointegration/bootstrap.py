"""A wild VAR-sieve bootstrap of series that are I(1) and not cointegrated."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from fracreg._typing import Complexes, Floats
from fracreg.averaging.errors import Errors
from fracreg.cointegration.dittmann import longest_lag
from fracreg.kernels.filters import shift
from fracreg.kernels.outliers import local_scale
from fracreg.kernels.simulation import random_signs

_LONGEST_LAG = 24
_LARGEST_TRANSFER = 40_000_000


def lags_available(nobs: int, series: int) -> int:
    """The longest VAR that the rows can support and whose response fits in memory."""
    if series**2 * nobs > _LARGEST_TRANSFER:
        return 0
    return min(longest_lag(nobs, series), _LONGEST_LAG)


def _moments(table: Floats) -> Floats:
    moments = table @ table.T
    ridged: Floats = moments + np.diag(1e-10 * np.diag(moments) + 1e-300)
    return ridged


def _slopes(moments: Floats, count: int, lags: int) -> Floats:
    past = slice(count, count * (lags + 1))
    slopes = np.linalg.solve(moments[past, past], moments[past, :count])
    return np.asarray(slopes.T, dtype=np.float64)


def _best_length(moments: Floats, count: int, rows: int) -> int:
    """The number of lags that AIC picks."""
    criteria = []
    for lags in range(len(moments) // count):
        slopes = _slopes(moments, count, lags)
        explained = slopes @ moments[count : count * (lags + 1), :count]
        misfit = np.linalg.slogdet(moments[:count, :count] - explained)[1]
        criteria.append(rows * misfit + 2 * slopes.size)
    return int(np.argmin(criteria))


def fit_var(steps: Floats, lags: float | None) -> Floats:
    """Matrices (lag, to, from) of a VAR with ``lags`` lags, or as many as AIC picks.

    A length between two whole numbers gives a weighted mean of the two fits. Rows
    are weighed by their local variance. AIC fits the quirks of whichever stretch
    counts most, so a lag must pay its way both with and without the weights.
    """
    count, n = steps.shape
    longest = lags_available(n + 1, count)
    longest = longest if lags is None else min(math.ceil(lags), longest)
    common = np.exp(np.log(local_scale(steps)).mean(axis=0))[longest:]
    table = np.concatenate([steps[:, longest - j : n - j] for j in range(longest + 1)])
    weighted = _moments(table / common)
    if lags is None:
        both = (weighted, _moments(table))
        longest = min(_best_length(each, count, len(common)) for each in both)
    slopes = _slopes(weighted, count, longest)
    if lags is not None and lags < longest:
        shorter = np.pad(_slopes(weighted, count, longest - 1), [(0, 0), (0, count)])
        slopes += (longest - lags) * (shorter - slopes)
    return slopes.reshape(count, -1, count).swapaxes(0, 1)


@dataclass(frozen=True)
class Season:
    """A fixed pattern, and the filter (1 + ma L^period) / (1 - ar L^period)."""

    pattern: Floats | float = 0.0
    period: int = 1
    ar: float = 0.0
    ma: float = 0.0

    @classmethod
    def of(cls, errors: Errors, unit: float = 1.0) -> "Season":
        """The pattern in this unit, and the mean filter at the likeliest period."""
        seasons = errors.weights.members(32).seasons
        period = int(np.bincount(seasons.period).argmax())
        likely = seasons[np.flatnonzero(seasons.period == period)]
        return cls(errors.pattern() / unit, period, likely.ar.mean(), likely.ma.mean())

    def response(self, length: int) -> Complexes:
        """The filter at the Fourier frequencies of this many rows."""
        z = np.exp(-2j * np.pi * self.period * fft.rfftfreq(length))
        gains: Complexes = (1 + self.ma * z) / (1 - self.ar * z)
        return gains


@dataclass(frozen=True)
class Sieve:
    """Shocks, and the response (to, from, frequency) that makes steps of them."""

    shocks: Floats
    transfer: Complexes | None
    mean_path: Floats

    def draw(self, size: int, rng: np.random.Generator) -> Floats:
        """Samples of shape (size, series, n); one sign a date serves every series."""
        count, n = self.shocks.shape
        steps = random_signs((size, 1, n), rng) * self.shocks
        if self.transfer is not None:
            # Filtering on a circle starts each sample in the stationary state.
            length = fft.next_fast_len(n, real=True)
            terms = fft.rfft(steps, length)
            mixed = sum(self.transfer[:, j] * terms[:, j, None] for j in range(count))
            steps = fft.irfft(mixed, length)[..., :n]
        levels = np.zeros((size, count, n + 1))
        np.cumsum(steps, axis=-1, out=levels[..., 1:])
        levels += self.mean_path
        return levels


def fit_sieve(series: Floats, season: Season, *, lags: float | None = None) -> Sieve:
    """Model the steps of the residuals (first row) and of the regressors.

    ``season`` is that of the residuals. The samples come in units of each
    series' step, on which no statistic of the residuals depends.
    """
    pattern = np.zeros_like(series)
    pattern[0] = season.pattern
    steps = np.diff(series - pattern)
    count, n = steps.shape
    units = np.sqrt(np.mean(steps**2, axis=-1, keepdims=True))
    steps /= units
    drift = steps.mean(axis=-1, keepdims=True)
    steps -= drift
    steps[0] = fft.irfft(fft.rfft(steps[0]) / season.response(n), n)
    matrices = fit_var(steps, lags)
    shocks = steps.copy()
    for lag, matrix in enumerate(matrices, start=1):
        shocks -= matrix @ shift(steps, lag)

    transfer, long_run = None, shocks
    if len(matrices) or (season.period > 1 and lags_available(n + 1, count)):
        length = fft.next_fast_len(n, real=True)
        frequency = 2 * np.pi * fft.rfftfreq(length)
        polynomial = np.tile(np.eye(count, dtype=np.complex128), (len(frequency), 1, 1))
        for lag, matrix in enumerate(matrices, start=1):
            polynomial -= np.exp(-1j * lag * frequency)[:, None, None] * matrix
        transfer = np.ascontiguousarray(np.linalg.inv(polynomial).transpose(1, 2, 0))
        transfer[0] *= season.response(length)
        long_run = transfer[..., 0].real @ shocks

    # A series keeps its drift only where that is significant.
    errors = long_run.std(axis=-1, keepdims=True) / np.sqrt(n)
    drift *= np.abs(drift) > special.ndtri(1 - 0.025 / count) * errors
    start = (series - pattern)[:, :1]
    return Sieve(shocks, transfer, (start + pattern) / units + drift * np.arange(n + 1))
