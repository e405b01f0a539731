"""Beran's (1994) ML and M estimates of d, for fractional white noise."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft, special, stats

from fracreg._typing import Bools, Complexes, Floats
from fracreg.estimators.local_whittle import whittle_minimum
from fracreg.kernels.filters import (
    convolve,
    difference_weights,
    harmonic_weights,
    padded_length,
)
from fracreg.kernels.linear import mad
from fracreg.kernels.outliers import flag_outliers, interpolate, neighbour_gaps
from fracreg.kernels.spectrum import dot, frequencies, log_gain, periodogram, squared

GRID = np.arange(-9, 31) / 20
LONG_NOISE = 200  # rows from which `beran_of_noise` takes its shortcut
_STEP = 0.05
_LARGE_OUTLIER = 6.0  # in standard deviations; Gaussian noise all but never has one


def _psi(x: Floats, peak: float, end: float) -> Floats:
    """X up to ``peak``, then a straight line down to zero at ``end``; odd in x."""
    rise, psi = x.clip(-peak, peak), x.clip(-end, end)
    psi -= rise
    psi *= peak / (peak - end)
    psi += rise
    return psi


def _variance_factor(peak: float, end: float) -> float:
    """E psi^2 / (E psi')^2 at the standard normal distribution."""
    cdf, pdf = special.ndtr([peak, end]), stats.norm.pdf([peak, end])
    inner, outer, fall = cdf[0] - 0.5, cdf[1] - cdf[0], peak / (end - peak)
    tail = (1 + end**2) * outer + (peak - 2 * end) * pdf[0] + end * pdf[1]
    square = inner - peak * pdf[0] + fall**2 * tail
    return float(square / (2 * (inner - fall * outer) ** 2))


@dataclass(frozen=True)
class Tuning:
    """The constants of the M estimate, as Peters and Sibbertsen (2001) name them.

    A standardised value counts in full up to ``alpha`` and not at all past ``beta``;
    the first of each pair is for the innovations, the second for their derivatives
    in d. ``gamma`` is where an innovation stops counting for the scale. The paper
    states no values; these reproduce its tables.
    """

    alpha: tuple[float, float] = (2.0, 2.0)
    beta: tuple[float, float] = (4.0, 4.0)
    gamma: float = 4.0

    def __str__(self) -> str:
        pairs = (
            dict.fromkeys(f"{v:g}" for v in pair) for pair in (self.alpha, self.beta)
        )
        alpha, beta = map("/".join, pairs)
        return f"alpha {alpha}, beta {beta}, gamma {self.gamma:g}"

    @cached_property
    def scale_target(self) -> float:
        """E r^2 max(0, gamma^2 - r^2) for a standard normal r."""
        inside = (self.gamma**2 - 3) * (2 * special.ndtr(self.gamma) - 1)
        return float(inside + 6 * self.gamma * stats.norm.pdf(self.gamma))

    @cached_property
    def variance_ratio(self) -> float:
        """The asymptotic variance of the M estimate over that of the ML estimate."""
        unit = 6**0.5 / np.pi  # one over the derivatives' standard deviation
        own = _variance_factor(self.alpha[0], self.beta[0])
        return own * _variance_factor(unit * self.alpha[1], unit * self.beta[1])


TUNING = Tuning()


def beran_error(nobs: int, *, robust: bool, tuning: Tuning = TUNING) -> float:
    """Asymptotic standard error of the ML or the M estimate."""
    return float(np.sqrt(6 * (tuning.variance_ratio if robust else 1) / nobs) / np.pi)


def m_scale(e: Floats, tuning: Tuning = TUNING) -> Floats:
    """The largest root of the scale equation for each row, or else the MAD."""
    target, cut = tuning.scale_target * e.shape[-1], tuning.gamma**2

    def variance(second: Floats, fourth: Floats) -> Floats:
        discriminant = (cut * second) ** 2 - 4 * target * fourth
        root = (cut * second + np.sqrt(np.abs(discriminant))) / (2 * target)
        return np.where(discriminant >= 0, root, 0.0)

    squares = e * e
    variances = variance(squares.sum(axis=-1), dot(squares, squares))
    # Where a value lies past the cut, each number of the smallest values is tried.
    if (beyond := squares.max(axis=-1) > cut * variances).any():
        ordered = np.sort(squares[beyond], axis=-1)
        sums = np.cumsum(ordered, axis=-1), np.cumsum(ordered * ordered, axis=-1)
        variances[beyond] = variance(*sums).max(axis=-1)
    scale: Floats = np.sqrt(variances)
    if not scale.all():
        scale = np.where(scale > 0, scale, np.maximum(mad(e), 1e-12))
    return scale


def _filter_pair(nobs: int, point: int) -> Complexes:
    """Transforms of the filter at a grid point and of its derivative in d."""
    weights = difference_weights(GRID[point], nobs)
    pair = np.array([weights, -convolve(weights, harmonic_weights(nobs))])
    transforms: Complexes = fft.rfft(pair, padded_length(nobs))
    return transforms


_stored_filter_pair = lru_cache(maxsize=len(GRID))(_filter_pair)


def _scores(terms: Complexes, nobs: int, point: int, tuning: Tuning | None) -> Floats:
    """The score of each row at one grid point; without a tuning, that of ML."""
    pair = (_stored_filter_pair if nobs <= 100_000 else _filter_pair)(nobs, point)
    product = pair.astype(terms.dtype, copy=False)[:, None] * terms
    e, slope = fft.irfft(product, padded_length(nobs))[..., 1:nobs]
    if tuning is None:
        return (nobs - 1) * dot(e, slope) / dot(e, e)
    unit = 1 / m_scale(e, tuning)[:, None]
    return dot(
        _psi(e * unit, tuning.alpha[0], tuning.beta[0]),
        _psi(slope * unit, tuning.alpha[1], tuning.beta[1]),
    )


def _transform(rows: Floats) -> Complexes:
    terms: Complexes = fft.rfft(rows, padded_length(rows.shape[-1]))
    return terms


def m_scores(u: Floats, tuning: Tuning = TUNING) -> Floats:
    """The M score of each row along the grid: (rows, n) -> (rows, len(GRID))."""
    terms = _transform(u)
    columns = [_scores(terms, u.shape[-1], at, tuning) for at in range(len(GRID))]
    return np.stack(columns, axis=-1)


def _pilot(u: Floats) -> Floats:
    """Whittle's estimate over all frequencies."""
    nobs = u.shape[-1]
    gains = log_gain(frequencies(nobs, (nobs - 1) // 2))
    return whittle_minimum(periodogram(u, len(gains)), gains, GRID[0], GRID[-1])


def _nearest_root(
    terms: Complexes, nobs: int, pilot: Floats, tuning: Tuning | None
) -> Floats:
    """Spread out from the pilot, and stop at the first upward crossing."""
    last = len(GRID) - 1
    nearest_cells = np.argsort(np.abs(GRID[:-1] + _STEP / 2 - pilot[:, None]), axis=-1)
    scores = np.full((len(terms), len(GRID)), np.nan)
    estimate = np.empty(len(terms))
    searching = np.arange(len(terms))
    for rank in range(last):
        cell = nearest_cells[searching, rank]
        rows, points = np.tile(searching, 2), np.concatenate([cell, cell + 1])
        new = np.isnan(scores[rows, points])
        for point in np.unique(points[new]).tolist():
            some = rows[new & (points == point)]
            scores[some, point] = _scores(terms[some], nobs, point, tuning)
        left, right = scores[searching, cell], scores[searching, cell + 1]
        found = (left < 0) & (right >= 0)
        share = left[found] / (left[found] - right[found])
        estimate[searching[found]] = GRID[cell[found]] + _STEP * share
        searching = searching[~found]
        if not len(searching):
            break
    estimate[searching] = np.where(scores[searching, last] < 0, GRID[last], GRID[0])
    return estimate


INTERPOLATED = (
    "Outliers leave the M score with no root near the order of the other values, so "
    "the estimate is that of the series with its outliers interpolated. This rule is "
    "fracreg's own."
)


def m_estimate(rows: Floats, tuning: Tuning = TUNING) -> tuple[Floats, Bools]:
    """The M estimate of each row, and whether its outliers had to be interpolated.

    The filter smears a large outlier over the values after it. The score then has
    several upward crossings, and often none near the true d. Where it has one, that
    is the estimate, as published. Where it has several, the estimate is the one
    nearest to a pilot from the series with its outliers interpolated; if even that
    is more than 0.1 from the M estimate of the interpolated series, the latter.
    """
    gaps = np.abs(neighbour_gaps(rows))
    spoilt = gaps.max(axis=-1) > _LARGE_OUTLIER * mad(gaps)
    cleaned = rows.copy()
    if spoilt.any():
        cleaned[spoilt] = interpolate(rows[spoilt], flag_outliers(rows[spoilt]))
    nobs, pilot = rows.shape[-1], _pilot(cleaned)
    estimate = _nearest_root(_transform(rows), nobs, pilot, tuning)
    # Each check is dearer than the last, and sees only the rows that failed it.
    doubtful = np.flatnonzero(spoilt & (np.abs(estimate - pilot) > _STEP))
    other = estimate.copy()
    if len(doubtful):
        terms = _transform(cleaned[doubtful])
        other[doubtful] = _nearest_root(terms, nobs, pilot[doubtful], tuning)
    replaced = np.abs(other - estimate) > 2 * _STEP
    if replaced.any():
        below = m_scores(rows[replaced], tuning) < 0
        replaced[np.flatnonzero(replaced)] = (below[:, :-1] & ~below[:, 1:]).sum(
            axis=-1
        ) > 1
    return np.where(replaced, other, estimate), replaced


def beran(u: Floats, *, robust: bool, tuning: Tuning = TUNING) -> Floats:
    """Where the ML or M score crosses zero from below, for series of mean zero.

    The score is evaluated on a grid of step 0.05 and interpolated linearly. Without
    any crossing the estimate is the end of the grid towards which the score points;
    `m_estimate` says what happens when outliers give the M score several.
    """
    rows = u.reshape(-1, u.shape[-1])
    rows = rows / np.abs(rows).max(axis=-1, keepdims=True)
    if robust:
        return m_estimate(rows, tuning)[0].reshape(u.shape[:-1])
    estimate = _nearest_root(_transform(rows), u.shape[-1], _pilot(rows), None)
    return estimate.reshape(u.shape[:-1])


def beran_of_noise(rows: Floats, *, robust: bool, tuning: Tuning = TUNING) -> Floats:
    """`beran` of rows that are close to Gaussian white noise, found faster.

    In a long row of that kind no value is an outlier and the score has one root near
    zero. The search may then start one scoring step from zero, and keeps the rows'
    precision.
    """
    nobs = rows.shape[-1]
    if nobs < LONG_NOISE or tuning != TUNING:
        return beran(rows.astype(np.float64), robust=robust, tuning=tuning)
    terms = _transform(rows)
    power, slope = squared(terms), _transform(harmonic_weights(nobs)).real
    start = 6 / np.pi**2 * (power @ slope.astype(power.dtype)) / power.sum(axis=-1)
    return _nearest_root(terms, nobs, start, tuning if robust else None)
