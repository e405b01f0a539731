"""The mean slope of a panel, and its units' dependence; NaN marks an absent date."""

import numpy as np

from fracreg._typing import Floats
from fracreg.coefficients.student import Student


def mean_group(slopes: Floats, dof: float) -> Student:
    """Pesaran and Smith's mean of (units, terms), with its error from their spread."""
    return Student(slopes.mean(0), np.atleast_2d(np.cov(slopes.T)) / len(slopes), dof)


def cross_section_means(series: Floats, *, others: bool) -> Floats:
    """For each unit of (..., units, dates), the mean of all units or of the others.

    The latter sums their mean step, so it does not jump when one enters or leaves.
    """
    if not others:
        return np.broadcast_to(np.nanmean(series, -2, keepdims=True), series.shape)
    steps = np.diff(series, prepend=np.nan)
    both = np.stack([np.nan_to_num(steps), ~np.isnan(steps)])
    total, count = both.sum(axis=-2, keepdims=True) - both
    return np.asarray(np.cumsum(total / np.maximum(count, 1), axis=-1))


def dependence(residuals: Floats) -> tuple[float, float]:
    """Pesaran's CD, and the mean correlation; pairs need three dates in common."""
    seen, u = 1.0 - np.isnan(residuals), np.nan_to_num(residuals)
    squares, sums = u * u, np.zeros(3)
    for i in range(1, len(u)):
        n, left, right = seen[:i] @ seen[i], seen[:i] @ u[i], u[:i] @ seen[i]
        spread = (n * (seen[:i] @ squares[i]) - left**2) * (
            n * (squares[:i] @ seen[i]) - right**2
        )
        rho = (n * (u[:i] @ u[i]) - left * right)[n > 2] / np.sqrt(spread[n > 2])
        sums += len(rho), np.sqrt(n[n > 2]) @ rho, rho.sum()
    count = sums[0] or np.nan
    return float(sums[1] / count**0.5), float(sums[2] / count)
