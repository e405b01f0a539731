"""Find additive outliers, and replace them from their neighbours."""

import numpy as np
from scipy import ndimage

from fracreg._typing import Bools, Floats
from fracreg.kernels.linear import mad, median
from fracreg.kernels.spectrum import dot

THRESHOLD = 3.5


def _sorted_three(a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats, Floats]:
    low, high = np.minimum(a, b), np.maximum(a, b)
    middle = np.maximum(low, np.minimum(high, c))
    return np.minimum(low, c), middle, np.maximum(high, c)


def neighbour_gaps(u: Floats) -> Floats:
    """Each value less the median of the three before and the three after it."""
    low, middle, high = _sorted_three(u[..., :-2], u[..., 1:-1], u[..., 2:])
    pairs = [(low[..., :-4], high[..., 4:]), (middle[..., :-4], middle[..., 4:])]
    pairs.append((high[..., :-4], low[..., 4:]))
    # Opposite ranks of two sorted triples split them into a lower and an upper half.
    third = np.maximum.reduce([np.minimum(a, b) for a, b in pairs])
    fourth = np.minimum.reduce([np.maximum(a, b) for a, b in pairs])
    centre = np.empty_like(u)
    centre[..., 3:-3] = (third + fourth) / 2
    for t in range(3):
        near = np.delete(np.arange(t + 4), t)
        centre[..., t], centre[..., -1 - t] = (
            median(u[..., near]),
            median(u[..., -1 - near]),
        )
    return u - centre


def local_scale(x: Floats) -> Floats:
    """A slowly moving standard deviation, on which single outliers have little pull."""
    width = 2 * int(x.shape[-1] ** 0.6 / 2) + 1

    def smooth(values: Floats) -> Floats:
        for _ in range(2):
            values = ndimage.uniform_filter1d(values, width, axis=-1, mode="reflect")
        return values

    size = np.abs(x)
    typical = smooth(np.minimum(size, 10 * mad(x)[..., None]))
    # The floor keeps a stretch without movement from being blown up.
    floor = 0.1 * np.maximum(typical.mean(axis=-1), 1e-6 * size.max(axis=-1))[..., None]
    return np.maximum(
        np.sqrt(np.abs(smooth(np.minimum(size, 4 * typical) ** 2))), floor
    )


def flag_outliers(
    u: Floats, *, changing_scale: bool = False, threshold: float = THRESHOLD
) -> Bools:
    """Mark the values that lie far from their neighbours' median."""
    gaps = neighbour_gaps(u)
    if changing_scale:
        scale = local_scale(gaps)
        gaps = gaps / np.where(scale > 0, scale, 1.0)
    spread = mad(gaps)[..., None]
    flagged: Bools = (np.abs(gaps) > threshold * spread) & (spread > 0)
    return flagged


def interpolate(u: Floats, flagged: Bools) -> Floats:
    """Replace flagged values by what an AR(1) expects, given the nearest others."""
    nobs = u.shape[-1]
    rows, bad = u.reshape(-1, nobs), flagged.reshape(-1, nobs)
    good = ~bad
    mean = (rows * good).sum(axis=-1, keepdims=True) / good.sum(axis=-1, keepdims=True)
    z = (rows - mean) * good
    now, before = z[:, 1:] * good[:, :-1], z[:, :-1] * good[:, 1:]
    norm = np.sqrt(dot(now, now)) * np.sqrt(dot(before, before))
    rho = np.clip(dot(now, before) / np.where(norm > 0, norm, 1.0), -0.99, 0.99)
    dates = np.arange(nobs)
    row, date = np.nonzero(bad)
    left = np.maximum.accumulate(np.where(good, dates, -1), axis=-1)[row, date]
    reverse = np.where(good, dates, nobs)[:, ::-1]
    right = np.minimum.accumulate(reverse, axis=-1)[:, ::-1][row, date]
    a = np.where(left >= 0, rho[row] ** (date - left), 0.0)
    b = np.where(right < nobs, rho[row] ** (right - date), 0.0)
    filled = a * (1 - b**2) * z[row, left] + b * (1 - a**2) * z[row, right % nobs]
    cleaned = rows.copy()
    cleaned[row, date] = mean[row, 0] + filled / (1 - (a * b) ** 2)
    return cleaned.reshape(u.shape)
