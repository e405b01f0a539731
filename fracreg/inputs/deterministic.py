"""Tell functions of time (trends, dummies, waves) from stochastic series."""

import numpy as np
from scipy import interpolate

from fracreg._typing import Floats, Ints
from fracreg.inputs.values.degeneracy import ROUNDING, is_flat

_LONGEST_SEASON = 366
_MOST_BREAKS = 3


def is_deterministic(column: Floats, ticks: Ints | None = None) -> bool:
    """Judge one column, with its places in time; units and level do not matter."""
    low, high = column.min(), column.max()
    if is_flat(low, high):
        return True
    x = (column - low) / (high - low)
    tol = 1e-9 + ROUNDING * max(abs(low), abs(high)) / (high - low)
    steps = np.diff(x)
    # A count of periods rises by one, or by more where it has holes.
    counts = steps / max(steps.min(), tol)
    if (np.minimum(x, 1 - x) <= tol).all() or _is_smooth(steps, tol):
        return True
    if (
        steps.min() > tol
        and np.median(counts) < 1.1
        and np.abs(counts - counts.round()).max() < 1e-3
    ):
        return True
    steps = np.diff(x := through_holes(x, ticks))
    return bool(is_polynomial(x) or is_wave(steps) or season_of(x, steps, tol))


def through_holes(column: Floats, ticks: Ints | None) -> Floats:
    """A function of time in every period: by its season, if any, else smoothly."""
    if ticks is None:
        return column
    every, tol = np.arange(ticks[-1] + 1), 1e-9 * np.ptp(column)
    for period in range(2, min(len(column) // 3, _LONGEST_SEASON) + 1):
        pattern = np.zeros(period)
        pattern[ticks % period] = column
        if np.abs(pattern[ticks % period] - column).max() <= tol:
            return np.asarray(pattern[every % period])
    if len(np.unique(column)) == 2:
        return np.asarray(column[np.searchsorted(ticks, every)])
    return np.asarray(interpolate.CubicSpline(ticks, column)(every))


def is_polynomial(x: Floats) -> bool:
    """Tell a line or cubic with jitter that, unlike a walk's, does not build up."""
    t, rest = np.linspace(-1, 1, len(x)), x - x.mean()
    square = t * t
    # Each further power takes up more of a walk, so its remainder must be rougher.
    powers = t, square - square.mean(), t * (square - square @ square / square.sum())
    for power, most in zip(powers, (1.5, 0.9, 0.9), strict=True):
        rest = rest - power * (power @ rest / (power @ power))
        if rest.var() <= 1e-5 * x.var() and rest.std() <= most * np.diff(rest).std():
            return True
    return False


def is_wave(steps: Floats) -> bool:
    """Tell a sinusoid: each step is a fixed multiple of its neighbours' sum."""
    middle, sides = steps[1:-1], steps[2:] + steps[:-2]
    energy = middle @ middle
    if not energy:
        return False
    rest = sides - middle * (middle @ sides / energy)
    return bool(rest @ rest <= 1e-8 * energy)


def season_of(x: Floats, steps: Floats, tol: float) -> int:
    """The period of a pattern that repeats, or grows linearly by seasons; else 0."""
    periods = np.arange(2, min(len(x) // 3, _LONGEST_SEASON) + 1)[:, None]
    # A few rows, the largest jump among them, rule out nearly every period.
    probes = np.append(np.linspace(0, len(x), 8, dtype=int), np.abs(steps).argmax() + 1)
    t = np.clip(probes, 2 * periods, len(x) - 1)
    close = np.abs(x[t] - 2 * x[t - periods] + x[t - 2 * periods]) <= tol
    for s in periods[close.all(axis=1), 0]:
        if np.abs(x[2 * s :] - 2 * x[s:-s] + x[: -2 * s]).max() <= tol:
            return int(s)
    return 0


def _is_smooth(steps: Floats, tol: float) -> bool:
    """Tell a smooth curve, or one with only a few jumps and kinks."""
    third = np.diff(steps, 2)
    rising = third[np.abs(third) > tol] > 0
    turns = np.count_nonzero(rising[1:] != rising[:-1])
    return bool(turns < 3 * _MOST_BREAKS and len(rising) <= 3 * _MOST_BREAKS) or bool(
        turns < 0.1 * len(rising)
    )
