"""The short-run family: ARMA models, each with or without one seasonal term."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import signal

from fracreg._typing import Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Filters
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import difference_weights
from fracreg.kernels.spectrum import log_gain


def default_max_root(nobs: int) -> float:
    """The slowest root that counts as short-run dynamics, unless the user says."""
    return float(1 - assumptions.ROOT_RATE / np.sqrt(nobs))


def ar_weights(nobs: int) -> Floats:
    """The prior weight of each AR length, from none to the longest."""
    longest = int(np.clip(nobs**assumptions.AR_GROWTH, *assumptions.AR_LAGS))
    further = np.maximum(np.arange(longest + 1.0) - assumptions.AR_USUAL_LAGS, 0)
    weights: Floats = assumptions.AR_DECAY**further
    return weights


def _root_grid(low: float, high: float, count: int) -> tuple[Floats, Floats]:
    """Points that crowd towards a root of one, and their shares of a flat prior."""
    edges = np.sin(np.linspace(np.arcsin(low), np.arcsin(high), count + 1))
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges) / (high - low)


@lru_cache(maxsize=32)
def moving_averages(max_root: float, *, coarse: bool = False) -> tuple[Floats, Floats]:
    """MA polynomials 1 + a L + b L^2, one a row, and their prior weights.

    The ``coarse`` grid, for a first look, has a few single roots only.
    """
    none, one, two = assumptions.MA_WEIGHTS
    count = assumptions.PAIRED_ROOTS if coarse else assumptions.SINGLE_ROOTS
    roots, shares = _root_grid(-max_root, max_root, count)
    sums, products = [np.zeros(1), roots], [np.zeros(1 + count)]
    weights = [np.array([none]), one * shares]
    if not coarse:
        roots, shares = _root_grid(-max_root, max_root, assumptions.PAIRED_ROOTS)
        i, j = np.triu_indices(len(roots))
        sums.append(roots[i] + roots[j])
        products.append(roots[i] * roots[j])
        real = two * (1 - assumptions.COMPLEX_SHARE)
        weights.append(real * shares[i] * shares[j] * (1 + (i != j)))
        moduli, shares = _root_grid(0, max_root, assumptions.MODULI)
        angles = np.pi * (np.arange(assumptions.ANGLES) + 0.5) / assumptions.ANGLES
        sums.append(2 * np.outer(moduli, np.cos(angles)).ravel())
        products.append(np.repeat(moduli**2, assumptions.ANGLES))
        weights.append(
            np.repeat((two - real) * shares / assumptions.ANGLES, assumptions.ANGLES)
        )
    a, b = np.concatenate(sums), np.concatenate(products)
    return np.column_stack([np.ones(len(a)), -a, b]), np.concatenate(weights)


def squared_gain(polynomials: Floats, frequency: Floats) -> Floats:
    """|p(exp(-i frequency))|^2 of each lag polynomial: (rows, frequencies)."""
    count, gains = polynomials.shape[-1], np.empty((len(polynomials), len(frequency)))
    for some in batches(len(frequency), count):
        powers = np.vander(np.exp(1j * frequency[some]), count, increasing=True).T
        real, imaginary = polynomials @ powers.real, polynomials @ powers.imag
        gains[:, some] = real * real + imaginary * imaginary
    return gains


@dataclass(frozen=True)
class Seasons:
    """Seasonal filters (1 + ma L^period) / (1 - ar L^period), with prior weights."""

    period: Ints
    ar: Floats
    ma: Floats
    weight: Floats

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, rows: Ints | slice) -> "Seasons":
        return Seasons(*(each[rows] for each in vars(self).values()))

    def squared_gain(self, frequency: Floats) -> Floats:
        """What each filter multiplies a spectrum by: (filters, frequencies)."""
        periods, rows = np.unique(self.period, return_inverse=True)
        cosine = (2 * np.cos(np.outer(periods, frequency)))[rows]
        ar, ma = self.ar[:, None], self.ma[:, None]
        gains: Floats = (1 + ma * ma + ma * cosine) / (1 + ar * ar - ar * cosine)
        return gains


def seasonal_filters(periods: Sequence[float]) -> Seasons:
    """No seasonal term, then a grid of AR terms and of MA terms at each period."""
    top, count = assumptions.SEASONAL_ROOT, len(periods)
    ar, ar_shares = _root_grid(0, top, assumptions.SEASONAL_AR)
    ma, ma_shares = _root_grid(
        assumptions.LEAST_SEASONAL_MA, top, assumptions.SEASONAL_MA
    )
    shares = np.concatenate([ar_shares, ma_shares]) / 2
    weights = np.tile(shares, count) * assumptions.SEASONAL_CHANCE / max(count, 1)
    return Seasons(
        np.append(1, np.repeat(np.round(periods), len(shares))).astype(np.intp),
        np.append(0, np.tile(np.append(ar, 0 * ma), count)),
        np.append(0, np.tile(np.append(0 * ar, ma), count)),
        np.append(1 - weights.sum(), weights),
    )


@dataclass(frozen=True)
class Members:
    """Members of the family, one a row: ar(L) (1 - L)^d u = ma(L) seasons(L) e.

    ``ar`` and ``ma`` are lag polynomials that begin with one.
    """

    d: Floats
    ar: Floats
    ma: Floats
    seasons: Seasons

    @classmethod
    def of(
        cls, filters: Filters, ar: Floats, ma: Floats, seasons: Seasons
    ) -> "Members":
        """The members with these long-run filters; a slow root joins ``ar``."""
        longer = np.column_stack([ar, np.zeros(len(ar))])
        longer[:, 1:] -= filters.root[:, None] * ar
        return cls(filters.d, longer, ma, seasons)

    def __len__(self) -> int:
        return len(self.d)

    def __getitem__(self, rows: Ints | slice) -> "Members":
        return Members(*(each[rows] for each in vars(self).values()))

    def log_spectrum(self, frequency: Floats) -> Floats:
        """Log spectra for shocks of unit variance: (members, frequencies)."""
        gains = squared_gain(self.ma, frequency) / squared_gain(self.ar, frequency)
        if self.seasons.period.max() > 1:
            gains *= self.seasons.squared_gain(frequency)
        logs: Floats = np.log(gains) - np.outer(2 * self.d, log_gain(frequency))
        return logs

    def impulse_responses(self, steps: int) -> Floats:
        """The weights that turn shocks into errors: (members, steps)."""
        return self._weights(steps, 1)

    def whitening_weights(self, steps: int) -> Floats:
        """The weights that turn errors into shocks: (members, steps)."""
        return self._weights(steps, -1)

    def _weights(self, steps: int, power: int) -> Floats:
        weights, seasons = difference_weights(-power * self.d, steps), self.seasons
        for i, period in enumerate(seasons.period.tolist()):
            weights[i] = signal.lfilter(*(self.ma[i], self.ar[i])[::power], weights[i])
            if 1 < period < steps:
                years = np.append(weights[i], np.zeros(-steps % period))
                terms = ([1, seasons.ma[i]], [1, -seasons.ar[i]])[::power]
                years = signal.lfilter(*terms, years.reshape(-1, period), axis=0)
                weights[i] = years.ravel()[:steps]
        return weights
