"""Averages of a panel's coefficients, and the dependence among its units.

Units lie on the first axis and the panel's dates on the last, with NaN where a unit
was not observed.
"""

import numpy as np

from fracreg._typing import Floats
from fracreg.coefficients.student import Student
from fracreg.kernels.batches import batches


def mean_group(slopes: Floats) -> Student:
    """Pesaran and Smith's mean of (units, terms), with its error from their spread."""
    count = len(slopes)
    covariance = np.atleast_2d(np.cov(slopes, rowvar=False)) / count
    return Student(slopes.mean(axis=0), covariance, count - 1)


def means_of_others(series: Floats) -> Floats:
    """For each unit, the sum to date of the other units' mean step.

    In a balanced panel that is their mean, less a constant. In any other it does not
    jump by a unit's level when that unit enters, leaves or has a hole.
    """
    steps = np.diff(series, axis=-1, prepend=np.nan)
    seen, steps = ~np.isnan(steps), np.nan_to_num(steps)
    others = np.maximum(seen.sum(axis=0) - seen, 1)
    means: Floats = np.cumsum((steps.sum(axis=0) - steps) / others, axis=-1)
    return means


def dependence(residuals: Floats) -> tuple[float, float]:
    """Pesaran's CD statistic, and the mean correlation of the pairs of units.

    Each pair is correlated on the dates that it shares, if there are three or more.
    """
    seen = (~np.isnan(residuals)).astype(float)
    u = np.nan_to_num(residuals / np.nanstd(residuals, axis=-1, keepdims=True))
    units, squares, sums = np.arange(len(u)), u * u, np.zeros(3)
    for some in batches(len(u), len(u)):
        dates = seen[some] @ seen.T
        pairs = (dates > 2) & (units[some, None] < units)
        n, left, right = dates[pairs], u[some] @ seen.T, seen[some] @ u.T
        left, right = left[pairs], right[pairs]
        spread = (squares[some] @ seen.T)[pairs] - left**2 / n
        spread *= (seen[some] @ squares.T)[pairs] - right**2 / n
        rho = ((u[some] @ u.T)[pairs] - left * right / n) / np.sqrt(spread)
        sums += len(n), np.sqrt(n) @ rho, rho.sum()
    count, total, rho = sums
    return (total / count**0.5, rho / count) if count else (np.nan, np.nan)
