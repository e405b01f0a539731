"""Beran's (1994) ML and M estimates of d, for fractional white noise."""

from functools import lru_cache

import numpy as np
from scipy import fft, stats

from fracreg._typing import Bools, Complexes, Floats, Ints
from fracreg.estimators.local_whittle import whittle_minimum
from fracreg.kernels.filters import (
    convolve,
    difference_weights,
    harmonic_weights,
    padded_length,
)
from fracreg.kernels.linear import mad
from fracreg.kernels.outliers import flag_outliers, interpolate, neighbour_gaps
from fracreg.kernels.spectrum import dot, frequencies, log_gain, periodogram

GRID = np.arange(-9, 31) / 20
_ALPHA, _GAMMA = 2.0, 4.0
_STEP = 0.05
_LARGE_OUTLIER = 6.0  # in standard deviations; Gaussian noise all but never has one
_cdf, _pdf = stats.norm.cdf, stats.norm.pdf
_SCALE_TARGET = (_GAMMA**2 - 3) * (2 * _cdf(_GAMMA) - 1) + 6 * _GAMMA * _pdf(_GAMMA)


def _variance_factor(x: float) -> float:
    """E psi^2 / (E psi')^2 for the triangular psi with its peak at x."""
    square = 4 * x * (_pdf(2 * x) - 2 * _pdf(x)) - 1
    square += 2 * (1 + 4 * x**2) * _cdf(2 * x) - 8 * x**2 * _cdf(x)
    return float(square / (4 * _cdf(x) - 2 * _cdf(2 * x) - 1) ** 2)


M_VARIANCE_RATIO = _variance_factor(_ALPHA) * _variance_factor(_ALPHA * 6**0.5 / np.pi)


def beran_error(nobs: int, *, robust: bool) -> float:
    """Asymptotic standard error of the ML or the M estimate."""
    return float(np.sqrt(6 * (M_VARIANCE_RATIO if robust else 1) / nobs) / np.pi)


def m_scale(e: Floats) -> Floats:
    """The largest root of the scale equation, or the MAD where it has none."""
    squares = np.sort(e * e, axis=-1)
    target = _SCALE_TARGET * e.shape[-1]
    linear = _GAMMA**2 * np.cumsum(squares, axis=-1)
    discriminant = linear * linear - 4 * target * np.cumsum(squares * squares, axis=-1)
    roots = (linear + np.sqrt(np.abs(discriminant))) * (discriminant >= 0)
    scale: Floats = np.sqrt(roots.max(axis=-1) / (2 * target))
    if not scale.all():
        scale = np.where(scale > 0, scale, np.maximum(mad(e), 1e-12))
    return scale


def _psi(x: Floats) -> Floats:
    peaked = np.clip(x, -_ALPHA, _ALPHA)
    return 2 * peaked - np.clip(x, -2 * _ALPHA, 2 * _ALPHA)


def _filter_pair(nobs: int, point: int) -> Complexes:
    """Transforms of the filter at a grid point and of its derivative in d."""
    weights = difference_weights(GRID[point], nobs)
    pair = np.array([weights, -convolve(weights, harmonic_weights(nobs))])
    transforms: Complexes = fft.rfft(pair, padded_length(nobs))
    return transforms


_stored_filter_pair = lru_cache(maxsize=len(GRID))(_filter_pair)


def _scores(terms: Complexes, nobs: int, points: Ints, *, robust: bool) -> Floats:
    pair = _stored_filter_pair if nobs <= 100_000 else _filter_pair
    scores = np.empty(len(points))
    for point in np.unique(points):
        rows = points == point
        product = terms[rows, None] * pair(nobs, int(point))
        both = fft.irfft(product, padded_length(nobs))[..., 1:nobs]
        if robust:
            both = _psi(both / m_scale(both[:, 0])[:, None, None])
            scores[rows] = dot(both[:, 0], both[:, 1])
        else:
            e = both[:, 0]
            scores[rows] = (nobs - 1) * dot(e, both[:, 1]) / dot(e, e)
    return scores


def beran_scores(u: Floats, points: Ints, *, robust: bool) -> Floats:
    """The score of each row at ``GRID[points]``: (rows, n) -> (rows, len(points))."""
    nobs = u.shape[-1]
    terms = fft.rfft(u, padded_length(nobs))
    columns = [
        _scores(terms, nobs, np.full(len(u), point), robust=robust) for point in points
    ]
    return np.stack(columns, axis=-1)


def _pilot(u: Floats) -> Floats:
    """Whittle's estimate over all frequencies."""
    nobs = u.shape[-1]
    gains = log_gain(frequencies(nobs, (nobs - 1) // 2))
    return whittle_minimum(periodogram(u, len(gains)), gains, GRID[0], GRID[-1])


def _nearest_root(rows: Floats, pilot: Floats, *, robust: bool) -> Floats:
    """Spread out from the pilot, and stop at the first upward crossing."""
    nobs, last = rows.shape[-1], len(GRID) - 1
    terms = fft.rfft(rows, padded_length(nobs))
    nearest_cells = np.argsort(np.abs(GRID[:-1] + _STEP / 2 - pilot[:, None]), axis=-1)
    scores = np.full((len(rows), len(GRID)), np.nan)
    estimate = np.empty(len(rows))
    searching = np.arange(len(rows))
    for rank in range(last):
        cell = nearest_cells[searching, rank]
        for points in (cell, cell + 1):
            new = np.isnan(scores[searching, points])
            row, point = searching[new], points[new]
            scores[row, point] = _scores(terms[row], nobs, point, robust=robust)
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


def m_estimate(rows: Floats) -> tuple[Floats, Bools]:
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
    pilot = _pilot(cleaned)
    estimate = _nearest_root(rows, pilot, robust=True)
    # Each check is dearer than the last, and sees only the rows that failed it.
    doubtful = np.flatnonzero(spoilt & (np.abs(estimate - pilot) > _STEP))
    other = estimate.copy()
    if len(doubtful):
        other[doubtful] = _nearest_root(cleaned[doubtful], pilot[doubtful], robust=True)
    replaced = np.abs(other - estimate) > 2 * _STEP
    if replaced.any():
        below = beran_scores(rows[replaced], np.arange(len(GRID)), robust=True) < 0
        replaced[np.flatnonzero(replaced)] = (below[:, :-1] & ~below[:, 1:]).sum(
            axis=-1
        ) > 1
    return np.where(replaced, other, estimate), replaced


def beran(u: Floats, *, robust: bool) -> Floats:
    """Where the ML or M score crosses zero from below, for series of mean zero.

    The score is evaluated on a grid of step 0.05 and interpolated linearly. Without
    any crossing the estimate is the end of the grid towards which the score points;
    `m_estimate` says what happens when outliers give the M score several.
    """
    rows = u.reshape(-1, u.shape[-1])
    rows = rows / np.abs(rows).max(axis=-1, keepdims=True)
    if robust:
        return m_estimate(rows)[0].reshape(u.shape[:-1])
    return _nearest_root(rows, _pilot(rows), robust=False).reshape(u.shape[:-1])
