"""Carry a function of time on past the sample: a trend, a season, a wave or a step."""

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.inputs.deterministic import (
    is_polynomial,
    is_wave,
    season_of,
    through_holes,
)
from fracreg.inputs.rows import Rows
from fracreg.inputs.values.cells import is_dated
from fracreg.inputs.values.degeneracy import ROUNDING

# What a column may follow though it does not repeat by rows, as months do in days.
_CALENDAR = (("month",), ("day_of_week",), ("hour", "minute"), ("month", "day"))


def continued(column: Floats, rows: Rows, following: pd.Index) -> Floats | None:
    """The column's values on the rows that follow; None if no rule gives its past."""
    steps, low, size = len(following), column.min(), np.ptp(column)
    if not size:
        return np.full(steps, low)
    x = (column - low) / size
    tol = 1e-9 + ROUNDING * np.abs(column).max() / size
    values = None
    if is_dated(dates := rows.labels) and is_dated(following):
        for fields in _CALENDAR:
            past, future = (_key(each, fields) for each in (dates, following))
            keys, first, at = np.unique(past, return_index=True, return_inverse=True)
            if np.abs(x - x[first][at]).max() > tol:
                continue
            come_round = np.count_nonzero(np.diff(at)) >= 2 * len(keys) - 1
            if come_round and np.isin(future, keys).all():
                return np.asarray(column[first][np.searchsorted(keys, future)])
            if fields == ("month",):  # a month that was seen once may be an event
                return None
    x = through_holes(x, rows.ticks)
    for rule in (_by_season, _by_polynomial, _by_wave, _by_last_line):
        values = rule(x, steps, tol) if values is None else values
    return None if values is None else low + size * values


def _key(dates: pd.Index, fields: tuple[str, ...]) -> Ints:
    parts = [np.asarray(getattr(dates, field), np.intp) for field in fields]
    return np.asarray(100 ** np.arange(len(parts)) @ parts)


def _by_season(x: Floats, steps: int, tol: float) -> Floats | None:
    if not (period := season_of(x, np.diff(x), tol)):
        return None
    rounds, at = np.divmod(np.arange(steps), period)
    last, before = x[-period:][at], x[-2 * period : -period][at]
    return np.asarray(last + (rounds + 1) * (last - before))


def _by_polynomial(x: Floats, steps: int, tol: float) -> Floats | None:
    """The lowest power that fits exactly, or but for the jitter of rounded dates."""
    rows = np.arange(len(x) + steps)
    curves = [np.polynomial.Legendre.fit(rows[: len(x)], x, k)(rows) for k in (1, 2, 3)]
    misses = [np.std(curve[: len(x)] - x) for curve in curves]
    if misses[-1] > tol and not is_polynomial(x):
        return None
    best = next(k for k, miss in enumerate(misses) if miss <= 2 * misses[-1] + tol)
    return np.asarray(curves[best][len(x) :])


def _by_wave(x: Floats, steps: int, tol: float) -> Floats | None:
    if not is_wave(changes := np.diff(x)):
        return None
    middle, sides = changes[1:-1], changes[2:] + changes[:-2]
    cosine = np.clip(middle @ sides / (middle @ middle) / 2, -1, 1)
    angles = np.arccos(cosine) * np.arange(len(x) + steps)
    waves = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    curve = waves @ np.linalg.lstsq(waves[: len(x)], x, rcond=None)[0]
    return curve[len(x) :] if np.abs(curve[: len(x)] - x).max() <= 1e-3 else None


def _by_last_line(x: Floats, steps: int, tol: float) -> Floats | None:
    """Go on straight after one or two jumps, unless one is in the last row."""
    bends = np.abs(np.diff(x, 2)) > tol
    if bends.sum() > 4 or bends[-1]:
        return None
    return np.asarray(x[-1] + (x[-1] - x[-2]) * np.arange(1, steps + 1))
