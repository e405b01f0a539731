"""The published p-values of the rank test, from a table of its limit law.

References
----------
MacKinnon, J. G. and Nielsen, M. Ø. (2014). Numerical distribution functions of
fractional unit root and cointegration tests. Journal of Applied Econometrics 29,
161-171.
"""

from functools import cache
from importlib import resources

import numpy as np
from scipy import interpolate, special

from fracreg._typing import Floats

TABLE = "rank_quantiles.csv"
# Under this b the published rule reads chi-squared with q^2 degrees of freedom.
SMALLEST_B = 0.51
LARGEST_Q = 12


@cache
def _table() -> tuple[Floats, interpolate.CubicSpline]:
    """The normal scores of the columns, and the cube roots of the quantiles in b."""
    text = resources.files(__package__).joinpath(TABLE).read_text("utf-8")
    head, *lines = (line for line in text.splitlines() if not line.startswith("#"))
    tails = np.array(head.split(",")[3:], dtype=np.float64)
    rows = np.loadtxt(lines, delimiter=",").reshape(2, LARGEST_Q, -1, 3 + len(tails))
    spline = interpolate.CubicSpline(rows[0, 0, :, 2], np.cbrt(rows[..., 3:]), axis=2)
    return -special.ndtri(tails), spline


def _interpolate(value: float, known: Floats, wanted: Floats) -> float:
    """A monotone curve through the points, continued in straight lines."""
    if known[0] <= value <= known[-1]:
        return float(interpolate.PchipInterpolator(known, wanted)(value))
    # The slope spans several columns, since the outermost are the noisiest.
    end, inner = (0, 3) if value < known[0] else (-1, -4)
    slope = (wanted[end] - wanted[inner]) / (known[end] - known[inner])
    return float(wanted[end] + slope * (value - known[end]))


def limit_pvalue(statistic: float, q: int, b: float, *, constant: bool) -> float:
    """The chance of a larger statistic, with q = p - r common trends of order b.

    Notes
    -----
    For b > 1/2 the law is that of tr(int dW F' (int F F')^-1 int F dW'), where F is
    fractional Brownian motion, with a 1 appended for a constant. Cube roots of its
    quantiles are almost linear in normal scores, and are interpolated there. The
    table ends at q = 12; beyond it the result is NaN.
    """
    if b < SMALLEST_B:
        return float(special.chdtrc(q**2, statistic))
    if q > LARGEST_Q:
        return np.nan
    scores, spline = _table()
    roots = spline(b)[int(constant), q - 1]
    return float(special.ndtr(-_interpolate(np.cbrt(statistic), roots, scores)))


def limit_critical_value(level: float, q: int, b: float, *, constant: bool) -> float:
    """The statistic whose `limit_pvalue` is ``level``."""
    if b < SMALLEST_B:
        return float(special.chdtri(q**2, level))
    if q > LARGEST_Q:
        return np.nan
    scores, spline = _table()
    roots = spline(b)[int(constant), q - 1]
    return _interpolate(-special.ndtri(level), scores, roots) ** 3
