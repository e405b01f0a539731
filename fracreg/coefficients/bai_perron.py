"""Bai and Perron's (1998, 2003) least-squares breaks, with BIC and Bai's intervals."""

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.kernels.linear import orthonormal, project_off

Dates = tuple[int, ...]
# Every segment is fitted, so the time grows with the square of the rows.
MOST_ROWS = 5000


def partitions(y: Floats, z: Floats, most: int, span: int) -> list[Dates]:
    """The best starts of new regimes for 0 to ``most`` breaks in all of z's slopes."""
    z, nobs = orthonormal(z), len(y)
    rows = np.vstack([z, project_off(y, z)]).T
    ridge = 1e-13 * np.eye(len(z))
    least = np.full((most + 2, nobs + 1), np.inf)
    least[0, 0], last = 0, np.zeros(least.shape, dtype=int)
    products = rows[:, :, None] * rows[:, None]
    for end in (*range(span, nobs - span + 1), nobs):
        sums = products[end - 1 :: -1].cumsum(axis=0)[span - 1 :][::-1]
        gram, scores = sums[:, :-1, :-1] + ridge, sums[:, :-1, -1:]
        fitted = (scores * np.linalg.solve(gram, scores)).sum(axis=(1, 2))
        totals = least[:-1, : len(sums)] + sums[:, -1, -1] - fitted
        least[1:, end], last[1:, end] = totals.min(axis=1), totals.argmin(axis=1)
    sets = []
    for number in range(most + 1):
        ends = [nobs]
        for regimes in range(number + 1, 1, -1):
            ends.append(int(last[regimes, ends[-1]]))
        sets.append(tuple(ends[:0:-1]))
    return sets


def _later_than(x: Floats, ratio: float) -> Floats:
    """Bai's (1997) chance that the true date is over x scaled rows past the estimate.

    ``ratio`` is the variance before the break over that after it.
    """
    far = ratio * (1 + ratio) * x / 2 + special.log_ndtr(-(0.5 + ratio) * np.sqrt(x))
    lead = (1 + 2 * ratio) / (ratio * (1 + ratio))
    near = (x / 2 - 2 + lead * (1 + 2 * ratio)) * special.ndtr(-np.sqrt(x) / 2)
    return np.asarray(
        near - lead * np.exp(far) - np.sqrt(x / 2 / np.pi) * np.exp(-x / 8)
    )


def squares_and_bic(y: Floats, z: Floats, dates: Dates) -> tuple[float, float]:
    """The sum of squares and Schwarz's criterion, in which dates and variance count."""
    parts = zip(np.split(y, dates), np.split(z, dates, axis=1), strict=True)
    squares = sum(np.sum(project_off(a, orthonormal(b)) ** 2) for a, b in parts)
    count, nobs = (len(z) + 1) * (len(dates) + 1), len(y)
    return squares, nobs * np.log(2 * np.pi * np.e * squares / nobs) + count * np.log(
        nobs
    )


def date_chances(y: Floats, z: Floats, dates: Dates) -> Floats:
    """The chance that each break has happened by each row, for independent errors."""
    ys, zs = np.split(y, dates), np.split(z, dates, axis=1)
    b = np.array([np.linalg.pinv(x.T) @ each for x, each in zip(zs, ys, strict=True)])
    noise = [np.var(ys[j] - b[j] @ zs[j]) + 1e-12 * y.var() for j in range(len(b))]
    totals = np.empty((len(dates), len(y)))
    for j, date in enumerate(dates):
        old, new = (
            np.mean(((b[j + 1] - b[j]) @ zs[i]) ** 2) / noise[i] for i in (j, j + 1)
        )
        ratio = noise[j] / noise[j + 1]
        totals[j, date:] = 1 - _later_than(old * np.arange(len(y) - date), ratio)
        totals[j, :date] = _later_than(new * np.arange(date), 1 / ratio)[::-1]
    return totals
