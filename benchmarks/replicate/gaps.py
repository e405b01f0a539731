"""A simulated figure, and its distance from a printed one in standard errors."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

LIMIT = 3.5


@dataclass(frozen=True)
class Figure:
    """An estimate from ``draws`` samples; its error is ``spread / sqrt(draws)``."""

    value: float
    spread: float
    draws: int


def quantile(x, level):
    """A quantile, with the density read off the neighbouring quantiles."""
    step = min(level, 1 - level) / 4
    low, value, high = np.quantile(x, [level - step, level, level + step])
    spread = np.sqrt(level * (1 - level)) * (high - low) / (2 * step)
    return Figure(value, spread, len(x))


def moment(x, name):
    """A moment, with the spread of its influence function."""
    sd = x.std()
    z = (x - x.mean()) / (sd or 1)
    third, fourth = np.mean(z**3), np.mean(z**4)
    value, influence = {
        "mean": (x.mean(), x),
        "sd": (sd, sd * z**2 / 2),
        "variance": (sd**2, sd**2 * z**2),
        "skewness": (third, z**3 - 3 * z - 1.5 * third * z**2),
        "excess_kurtosis": (fourth - 3, z**4 - 4 * third * z - 2 * fourth * z**2),
    }[name]
    return Figure(value, influence.std(), len(x))


def _nearest_unrounded(printed, ours):
    """Of the values that round to the printed text, the nearest to ours."""
    half = 10.0 ** Decimal(printed).as_tuple().exponent / 2
    return float(np.clip(ours, float(printed) - half, float(printed) + half))


def _cell(ours, nearest, error, draws):
    gap = 0.0 if ours == nearest else (ours - nearest) / error
    return {"ours": ours, "draws": draws, "se": error, "gap": gap}


def compare(printed, figure, paper_draws):
    """Our figure, the error of the difference, and the gap that rounding leaves."""
    error = figure.spread * np.sqrt(1 / figure.draws + 1 / paper_draws)
    nearest = _nearest_unrounded(printed, figure.value)
    return _cell(figure.value, nearest, error, figure.draws)


def compare_rate(printed, rejections, paper_draws, *, unit=1, extra_variance=0.0):
    """The same for a rejection rate, printed as a share of ``unit``.

    The error is binomial at the pooled rate. One rejection and one acceptance are
    added to the pool, which keeps it positive at rates of 0 and 1.
    """
    draws, ours = len(rejections), unit * np.mean(rejections)
    nearest = _nearest_unrounded(printed, ours)
    count = (draws * ours + paper_draws * nearest) / unit
    pooled = (count + 1) / (draws + paper_draws + 2)
    variance = pooled * (1 - pooled) * (1 / draws + 1 / paper_draws) + extra_variance
    return _cell(ours, nearest, unit * np.sqrt(variance), draws)
