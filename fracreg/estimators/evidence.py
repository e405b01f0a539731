"""Weigh orders d against each other, averaging over ARMA short-run dynamics.

Every calibrated test rests on this. The models are ARFIMA(p, d, q) with p up to
4 and q up to 2, compared by Whittle's likelihood. The order and the moving
average lie on grids; for each pair, Schur's recursion gives the best
autoregression of every length at once, and Laplace's rule integrates it out.
Averaging, rather than picking one model, keeps the doubt about the short run in
the result.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from fracreg._typing import Complexes, Floats
from fracreg.estimators.bands import Band
from fracreg.kernels.autoregression import response
from fracreg.kernels.spectrum import log_gain, squared

# With fewer rows than this, the models cannot show that there is no short run.
LONG_SAMPLE = 200
_NO_WEIGHT = 1e-300
# "Near zero" is this many times the width of the most persistent AR(1)'s peak.
_NEAR_ZERO = 3.0


@dataclass(frozen=True)
class Family:
    """Prior weights of each AR and MA length, and the grid of moving averages."""

    ar_weights: tuple[float, ...]
    ma_weights: tuple[float, float, float]
    ma_step: float = 0.05
    ma_limit: float = 0.9


# The tests lean to rich models. Their warnings ask what simple ones make of the data.
PLAIN_FAMILY = Family(ar_weights=(1, 0.3, 0.15, 0.08), ma_weights=(1, 0.5, 0.5))


@lru_cache(maxsize=8)
def _moving_averages(family: Family) -> tuple[Floats, Floats]:
    """Partial autocorrelations of the MA polynomials, and their log prior weights."""

    def grid(step: float, limit: float) -> Floats:
        points = np.arange(step, limit + 1e-9, step)
        return np.concatenate([-points, points])

    first = grid(family.ma_step, family.ma_limit)
    coarse = np.array([-0.97, -0.9, -0.8, -0.67, -0.52, -0.36, -0.18, 0.0])
    coarse = np.concatenate([coarse, -coarse[-2::-1]])
    pairs = np.array([(a, b) for a in coarse for b in grid(0.2, 0.6)])
    # Only polynomials whose roots respect the limit take part.
    inside = np.abs(pairs[:, 0]) * (1 - pairs[:, 1]) * family.ma_limit
    pairs = pairs[inside <= family.ma_limit**2 - pairs[:, 1]]
    groups = [np.zeros((1, 2)), np.column_stack([first, 0 * first]), pairs]
    weights = [
        np.full(len(g), w / len(g))
        for g, w in zip(groups, family.ma_weights, strict=True)
    ]
    return np.concatenate(groups), np.log(np.concatenate(weights))


@lru_cache(maxsize=16)
def _tables(band: Band, family: Family) -> tuple[Floats, Floats]:
    """Log MA spectra by bin, and the matrices that give filtered autocovariances."""
    shapes = squared(response(_moving_averages(family)[0], band.stretched))
    cosines = np.cos(np.outer(np.arange(len(family.ar_weights)), band.stretched))
    return np.log(shapes), cosines[:, :, None] / shapes.T / band.size


def root_limit(band: Band) -> float:
    """The largest AR root that counts as short memory; it nears 1 as n grows."""
    return float(1 - 2 / np.sqrt(2 * band.size + 2))


@dataclass(frozen=True)
class Evidence:
    """Log weights of the models, with axes (AR length, ..., order, moving average)."""

    band: Band
    family: Family
    orders: Floats
    log_weights: Floats
    variances: Floats
    partials: Floats

    def by_order(self) -> Floats:
        """Log of the summed weights at each order: (..., orders)."""
        top = self.log_weights.max(axis=(0, -1), keepdims=True)
        total = np.exp(np.maximum(self.log_weights - top, -50)).sum(axis=(0, -1))
        result: Floats = np.log(total) + top[0, ..., 0]
        return result

    def without_short_run(self) -> Floats:
        """What `by_order` would be, were the whole prior weight on white noise."""
        ar, ma = self.family.ar_weights, self.family.ma_weights
        share = np.log(max(ar[0], _NO_WEIGHT) / sum(ar)) + np.log(ma[0] / sum(ma))
        logs: Floats = self.log_weights[0, ..., 0] - share
        return logs

    def sample(self, log_prior: Floats, size: int = 256) -> "Models":
        """Equally likely models for one series, picked without randomness."""
        logs = self.log_weights + log_prior[:, None]
        total = np.cumsum(np.exp(np.maximum(logs - logs.max(), -50)))
        picks = np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])
        length, order, average = np.unravel_index(picks, logs.shape)
        noise = _normal_lattice(size, len(self.partials) + 1) / np.sqrt(
            2 * self.band.size
        )
        best = np.clip(self.partials[:, order, average].T, -0.999, 0.999)
        partials = np.tanh(
            np.arctanh(best) + noise[:, 1:] / np.sqrt(1 - np.minimum(best**2, 0.9))
        )
        return Models(
            band=self.band,
            d=self.orders[order],
            ar=partials * (np.arange(best.shape[1]) < length[:, None]),
            ma=_moving_averages(self.family)[0][average],
            log_variance=np.log(self.variances[length, order, average])
            + 2**0.5 * noise[:, 0],
        )


@lru_cache(maxsize=4)
def _normal_lattice(size: int, width: int) -> Floats:
    steps = np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0])[:width]
    normal: Floats = special.ndtri(np.outer(np.arange(1, size + 1), steps) % 1)
    return normal


@dataclass(frozen=True)
class Models:
    """ARFIMA models, one a row; the polynomials are partial autocorrelations."""

    band: Band
    d: Floats
    ar: Floats
    ma: Floats
    log_variance: Floats

    def _short_run(self, frequency: Floats, rows: slice) -> Complexes:
        stretched = frequency * (self.band.stretched[0] / self.band.frequency[0])
        stretched = np.minimum(stretched, np.pi)
        return response(self.ma[rows], stretched) / response(self.ar[rows], stretched)

    def log_spectrum(self, frequency: Floats) -> Floats:
        """Log spectra: (frequencies,) -> (models, frequencies)."""
        short_run = np.log(squared(self._short_run(frequency, slice(None))))
        memory = -2 * np.outer(self.d, log_gain(frequency))
        return self.log_variance[:, None] + memory + short_run

    def typical_log_filter(self, frequency: Floats) -> Complexes:
        """The mean log response of the filters that undo the short-run dynamics."""
        logs = np.log(self._short_run(frequency, slice(2, None, 4)))
        mean: Complexes = -logs.mean(axis=0)
        return mean

    def dip(self) -> float:
        """How far the typical log short-run spectrum at zero lies under its peak."""
        logs = -2 * self.typical_log_filter(self.band.frequency).real
        return float(logs.max() - logs[0])


def _allow_for(
    lost: Floats, power: Floats, band: Band
) -> tuple[Floats, Floats, float, float]:
    """Power and counts by bin, and the weight and place of the missing frequencies.

    Schur's recursion takes the frequencies as evenly spread. Away from zero the
    losses are therefore evened out, and the power scaled to match. Those near
    zero, and zero itself, take ``weight * log(AR polynomial at place)`` from the
    likelihood; the place makes that exact for the most persistent AR(1).
    """
    root = root_limit(band)
    far = band.stretched > min(_NEAR_ZERO * (1 - root), np.pi / 2)
    even = band.counts * (1 - lost[far].sum() / band.counts[far].sum())
    counts = np.where(far, even, band.counts - lost)
    extra = np.maximum(even - counts, 0) * band.size / even.sum()
    weight = 1 + 2 * extra.sum()
    logs = np.log(squared(response(np.array([root]), band.stretched)))
    place = (1 - np.exp((np.log(1 - root) + extra @ logs) / weight)) / root
    share = even.sum() / band.size
    return power * counts / (band.counts - lost), counts, weight * share, place


def weigh(
    power: Floats,
    band: Band,
    orders: Floats,
    family: Family,
    *,
    lost: Floats | None = None,
    limit: float | None = None,
) -> Evidence:
    """Weigh the models on a binned periodogram of shape (..., bins).

    ``lost`` is the number of frequencies in each bin that a regression has used
    up; leaving them out of the determinant, as restricted likelihood does, stops
    the fit from biasing d downwards. ``limit`` bounds the real AR roots.
    """
    log_shapes, kernels = _tables(band, family)
    counts, missing, place = band.counts, 1.0, 1.0
    if lost is not None:
        power, counts, missing, place = _allow_for(lost, power, band)
    size = counts.sum()
    filtered = power[..., None, :] * np.exp(2 * np.outer(orders, band.log_gain))
    moments = filtered.reshape(-1, len(counts)) @ kernels * (band.size / size)
    moments = moments.reshape(len(kernels), *filtered.shape[:-1], -1)
    fixed = _moving_averages(family)[1] - log_shapes @ counts
    fixed = fixed + 2 * (counts @ band.log_gain) * orders[:, None]
    limit = root_limit(band) if limit is None else limit

    log_weights, variances = np.empty_like(moments), np.empty_like(moments)
    partials = np.empty_like(moments[1:])
    variances[0] = variance = moments[0]
    priors = np.log(np.maximum(family.ar_weights, _NO_WEIGHT))
    log_weights[0] = fixed + priors[0] - size * np.log(variance)
    upper, lower = moments[1:], moments[:-1]
    # The AR polynomial and its mirror image at 1 / limit, and both at `place`.
    x = 1 / limit
    forward = backward = ahead = behind = np.ones(())
    reach = cross = np.zeros(())
    for p in range(1, len(moments)):
        reach = reach + (x * backward) ** 2 / variance
        cross = cross + x * backward * place * behind / variance
        partials[p - 1] = k = upper[0] / variance
        upper, lower = upper[1:] - k * lower[1:], lower[:-1] - k * upper[:-1]
        forward, backward = forward - k * x * backward, x * backward - k * forward
        ahead, behind = ahead - k * place * behind, place * behind - k * ahead
        variances[p] = variance = np.maximum(variance * (1 - k * k), 1e-12 * variance)
        # A root past the limit is pulled back to it, at a cost in fit.
        pull = np.minimum(forward, 0) / reach
        total = np.maximum(ahead - pull * cross, (1 - limit * place) ** 2)
        laplace = priors[p] + p * np.log(0.6 * np.sqrt(np.pi / size))
        log_weights[p] = fixed + laplace - size * np.log(variance + pull * forward)
        log_weights[p] -= missing * np.log(total)
    return Evidence(band, family, orders, log_weights, variances, partials)


def over_filters(
    logs: Floats, gains: Floats, band: Band, lost: Floats | float = 0.0
) -> Floats:
    """Average log evidence (filters, orders) over filters with these squared gains."""
    jacobians = band.binned(np.log(gains)) @ (1 - lost / band.counts)
    total: Floats = np.logaddexp.reduce(logs + jacobians[:, None])
    return total - np.log(len(gains))
