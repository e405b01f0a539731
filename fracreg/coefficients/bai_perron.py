"""Bai and Perron's (1998, 2003) least-squares breaks, with BIC and Bai's intervals."""

from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class BaiPerron:
    """The slopes of z break, and those of x stay."""

    y: Floats
    z: Floats
    x: Floats

    def _fit(self, dates: Dates, z: Floats, x: Floats) -> tuple[Floats, Floats]:
        """The coefficients, by regime and then of x, and the residuals."""
        regime = np.searchsorted(dates, np.arange(len(self.y)), side="right")
        rows = np.vstack([*(z * (regime == j) for j in range(len(dates) + 1)), x])
        sizes = np.linalg.norm(rows, axis=1) + 1e-300
        b = np.linalg.lstsq(rows.T / sizes, self.y, rcond=None)[0] / sizes
        return b, self.y - b @ rows

    def squares(self, dates: Dates) -> float:
        """The residual sum of squares."""
        return float(np.sum(self._fit(dates, self.z, self.x)[1] ** 2))

    def sets(self, most: int, span: int) -> list[Dates]:
        """The dates for each number. With x, they and its slopes are found in turn."""
        z, x, both = self.z, self.x, np.vstack([self.z, self.x])
        sets = partitions(self.y, both, most, span)
        for m in range(1, most + 1 if len(x) else 0):
            u = self._fit(sets[m], both, x[:0])[0].reshape(m + 1, -1)[:, len(z) :]
            regime = np.searchsorted(sets[m], np.arange(len(self.y)), side="right")
            b = np.linalg.lstsq(x.T, (u[regime] * x.T).sum(axis=1), rcond=None)[0]
            seen: list[Dates] = []
            while (dates := partitions(self.y - b @ x, z, m, span)[m]) not in seen:
                seen.append(dates)
                b = self._fit(dates, z, x)[0][-len(x) :]
            sets[m] = min([sets[m], *seen], key=self.squares)
        return sets

    def bic(self, dates: Dates) -> float:
        """Schwarz's criterion, in which each date and the variance count."""
        nobs = len(self.y)
        count = (len(self.z) + 1) * (len(dates) + 1) + len(self.x)
        fit = np.log(2 * np.pi * self.squares(dates) / nobs) + 1
        return float(nobs * fit + count * np.log(nobs))

    def chances(self, dates: Dates) -> Floats:
        """The chance that each break has happened by each row, for independent errors."""
        (b, u), nobs, width = self._fit(dates, self.z, self.x), len(self.y), len(self.z)
        ends, totals = (0, *dates, nobs), np.empty((len(dates), nobs))
        for j, date in enumerate(dates):
            move = np.diff(b[j * width : (j + 2) * width].reshape(2, -1), axis=0)[0]
            sides = slice(ends[j], date), slice(date, ends[j + 2])
            noise = np.array([np.mean(u[s] ** 2) for s in sides]) + 1e-6 * u.var()
            rates = [np.mean((move @ self.z[:, s]) ** 2) for s in sides] / noise
            ratio = noise[0] / noise[1]
            totals[j, date:] = 1 - _later_than(rates[0] * np.arange(nobs - date), ratio)
            totals[j, :date] = _later_than(rates[1] * np.arange(date), 1 / ratio)[::-1]
        return totals
