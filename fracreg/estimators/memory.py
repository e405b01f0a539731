"""The estimators of d, with their standard errors and limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, optimize

from fracreg._typing import Bools, Floats, Ints
from fracreg.estimators.beran import (
    GRID,
    INTERPOLATED,
    TUNING,
    Tuning,
    beran,
    beran_error,
    m_estimate,
)
from fracreg.estimators.exact_whittle import exact_whittle, two_step_whittle
from fracreg.estimators.gph import gph
from fracreg.estimators.local_whittle import (
    BOUNDS,
    FELW_BOUNDS,
    fitting_bias,
    fully_extended_whittle,
    local_whittle,
    tapered_power,
    whittle_error,
)
from fracreg.kernels.batches import batches
from fracreg.kernels.linear import biweight, orthonormal
from fracreg.kernels.outliers import flag_outliers, interpolate
from fracreg.kernels.spectrum import dot, frequencies, periodogram

GPH_METHODS = ("gph", "d_gph", "t_gph", "tstar_gph")
METHODS = (*GPH_METHODS, "lw", "elw", "2elw", "felw", "ml", "m", "hou_perron")
MEMORY_EXPONENT = 0.65
# Hou and Perron's estimator needs more frequencies, to tell shifts from memory.
OWN_EXPONENTS = {"hou_perron": 0.8}
# The methods whose authors advise another default bandwidth.
_WHITTLE: dict[str, Callable[[Floats, int], Floats]] = {
    "lw": local_whittle,
    "elw": exact_whittle,
    "felw": fully_extended_whittle,
}
_SEARCHED = {"felw": FELW_BOUNDS, "ml": (GRID[0], GRID[-1]), "m": (GRID[0], GRID[-1])}
# Where the differenced and the tapered GPH estimates are asymptotically normal.
_SEARCHED |= {"d_gph": (0.5, 1.75), "t_gph": (-0.5, 1.5), "tstar_gph": (-0.5, 1.5)}
_BLOCKS = 6
# The weight on the squared move, and its cap in units of the usual variance. Without
# the cap, an ordinary AR term gives monthly prices an interval from d = 0 to d = 1.
_BIAS_WEIGHT, _MOST_BIAS = 1.5, 4.0
_CONSISTENT_UP_TO_ONE = ("gph", "lw", "elw")
_OUTLIER = 4.5
CYCLE = (
    "A regular cycle, such as the seasons, lies among the frequencies used and "
    "distorts d. Use method='averaged' on dated rows, or remove the cycle."
)
# A cycle repeats this often, and chance puts one in this share of series.
_FEWEST_CYCLES, _FALSE_ALARMS = 3, 0.001
_NEIGHBOURS = 20


@dataclass(frozen=True)
class Estimates:
    """One estimate a series, and each caveat with the series that it concerns."""

    d: Floats
    bse: Floats
    caveats: dict[str, Bools]


@lru_cache(maxsize=8)
def _scoring(m: int, wide: int) -> tuple[Floats, float]:
    """Weights for a scoring step in d on two bands, and their gap's variance."""
    weights = np.zeros((wide, 4))
    for column, size in enumerate((m, wide)):
        logs = np.log(np.arange(1.5, size + 1))
        weights[:size, column] = (logs - logs.mean()) / (2 * logs.var())
        weights[:size, column + 2] = 1
    return weights, 1.5 * (whittle_error(m) ** 2 - whittle_error(wide) ** 2)


def _whittle(x: Floats, method: str, m: int) -> tuple[Floats, Floats]:
    """Estimates, and errors widened for short-run bias and changing variance.

    If the estimate moves when the band is made three times as wide, short-run
    dynamics reach into it. That move, less its own noise, stands in for the bias.
    """
    steps, wide = x[:, 1:] - x[:, :-1], min(3 * m, x.shape[-1] // 2)
    power, logs = tapered_power(steps, wide)
    d = (
        two_step_whittle(x, m, power=power)
        if method == "2elw"
        else _WHITTLE[method](x, m)
    )
    weights, noise = _scoring(m, wide)
    sums = (power * np.exp((2 * d - 2)[:, None] * logs)) @ weights
    move = sums[:, 1] / sums[:, 3] - sums[:, 0] / sums[:, 2]
    length = steps.shape[-1] // _BLOCKS
    blocks = steps[:, -_BLOCKS * length :].reshape(len(x), _BLOCKS, length)
    energy = dot(blocks, blocks) + 1e-300
    shares = energy / energy.sum(axis=-1, keepdims=True)
    unevenness = np.maximum(_BLOCKS * dot(shares, shares) - 2 / length, 1)
    variance = whittle_error(m) ** 2
    bias = np.minimum(
        np.maximum(move * move - noise, 0) * _BIAS_WEIGHT, _MOST_BIAS * variance
    )
    return d, np.sqrt(variance * unevenness + bias)


def _hou_perron(x: Floats, m: int) -> tuple[float, float]:
    """Hou and Perron's (2014) local Whittle estimate, and its standard error.

    The spectrum has a further term theta / (n frequency^2) for level shifts. The error
    allows for the estimate of theta, which the limit 1 / (2 sqrt(m)) does not.
    """
    logs, power = np.log(frequencies(len(x), m)), periodogram(x / np.ptp(x), m) + 1e-250
    shifts = np.exp(-2 * logs) / len(x)

    def shape(point: Floats) -> tuple[Floats, Floats]:
        own = np.exp(-2 * point[0] * logs)
        total = own + point[1] * shifts
        return total, np.array([-2 * logs * own, shifts]) / total

    def objective(point: Floats) -> tuple[float, Floats]:
        total, slopes = shape(point)
        flat = power / total
        value = np.log(flat.mean()) + np.log(total).mean()
        return value, slopes @ (1 - flat / flat.mean()) / m

    best = optimize.minimize(
        objective, np.zeros(2), jac=True, bounds=[BOUNDS, (0, 1e4)], tol=1e-12
    ).x
    information = m * np.cov(shape(best)[1], bias=True)
    return best[0], np.sqrt(np.linalg.pinv(information)[0, 0])


def _estimate(
    x: Floats, method: str, m: int, *, centre: bool, tuning: Tuning = TUNING
) -> tuple[Floats, Floats | float, Bools | bool]:
    """Estimates, standard errors, and whether outliers had to be interpolated."""
    if method in GPH_METHODS:
        return *gph(x, m, "s_gph" if method == "gph" else method), False
    if method == "hou_perron":
        d, bse = np.array([_hou_perron(row, m) for row in x]).T
        return d, bse, False
    if method not in ("ml", "m"):
        return *_whittle(x, method, m), False
    if centre:
        x = x - x.mean(axis=-1, keepdims=True)
        x = biweight(x, np.ones((1, x.shape[-1])))[1] if method == "m" else x
    error = beran_error(x.shape[-1], robust=method == "m", tuning=tuning)
    if method == "ml":
        return beran(x, robust=False), error, False
    d, interpolated = m_estimate(x / np.abs(x).max(axis=-1, keepdims=True), tuning)
    return d, error, interpolated


def estimate_memory(
    x: Floats,
    method: str,
    m: int,
    *,
    regressors: Floats | None = None,
    demean: bool = True,
    tuning: Tuning = TUNING,
) -> Estimates:
    """Estimate d in each row of x.

    If the rows are residuals on ``regressors``, ML and M take their mean as zero, as
    they do without ``demean``. The other standard errors allow for the fit's bias.
    """
    centre = demean and regressors is None
    d, bse, interpolated = np.empty((3, len(x)))
    for batch in batches(
        len(x), x.shape[-1] // 8 + 1 if method == "2elw" else x.shape[-1]
    ):
        d[batch], bse[batch], interpolated[batch] = _estimate(
            x[batch], method, m, centre=centre, tuning=tuning
        )
    if regressors is not None and method not in ("ml", "m"):
        bse = np.hypot(bse, fitting_bias(orthonormal(regressors), m))
    caveats: dict[str, Bools] = {}
    if method not in ("ml", "m"):
        flat = periodogram(np.diff(x), min(m, (x.shape[-1] - 1) // 2))
        flat *= np.arange(1.0, flat.shape[-1] + 1) ** (2 * d[:, None] - 2)
        caveats[CYCLE] = cycle_peaks(flat) > 0
    low, high = _SEARCHED.get(method, BOUNDS)
    extreme = np.abs(d - (low + high) / 2) > (high - low) / 2 - 1e-4
    if extreme.any():
        text = (
            f"The estimate is at or past a bound of the range [{low:g}, {high:g}] "
            "that this method covers, so d may lie beyond it."
        )
        caveats[text] = extreme
    if method in _CONSISTENT_UP_TO_ONE:
        text = (
            f"Method {method!r} is pulled towards 1 when d is larger, and its standard "
            "error holds only for d under 3/4. Method '2elw' has neither limit."
        )
        caveats[text] = d > 0.75
    if method == "hou_perron":
        text = (
            "This estimator needs a long, stationary series: with under 500 rows, or d "
            "from 1/2 on, it may take memory for level shifts. Compare with breaks()."
        )
        caveats[text] = (local_whittle(x, m) >= 0.5) | (x.shape[-1] < 500)
    if method in ("ml", "m"):
        text = (
            "This estimator assumes white-noise innovations; short-run dynamics bias "
            "it."
        )
        caveats[text] = np.ones(len(x), dtype=bool)
        caveats[f"The tuning constants are {tuning}."] = np.full(
            len(x), tuning != TUNING
        )
        caveats[INTERPOLATED] = interpolated > 0
    return Estimates(
        d, bse, {text: rows for text, rows in caveats.items() if rows.any()}
    )


def cycle_peaks(power: Floats) -> Ints:
    """How often a regular cycle repeats in each row of a flat periodogram, or 0.

    Each local peak is set against the k-th smallest of its n neighbours. An
    exponential ordinate is over c times that with chance prod i / (i + c), i > n - k.
    """
    m = power.shape[-1]
    count, cycles = min(_NEIGHBOURS, m - 1), np.zeros(len(power), dtype=np.intp)
    rows, at = np.nonzero(power == ndimage.maximum_filter1d(power, count + 1))
    near = np.clip(at - count // 2, 0, m - count - 1)[:, None] + np.arange(count + 1)
    middle = np.sort(power[rows[:, None], near])[:, count // 2, None]
    i = np.arange(count - count // 2, count + 1) * (middle + 1e-300)
    chances = m * np.prod(i / (i + power[rows, at, None]), axis=-1)
    found = np.flatnonzero((chances < _FALSE_ALARMS) & (at + 1 >= _FEWEST_CYCLES))
    clearest_last = found[np.argsort(-chances[found])]
    cycles[rows[clearest_last]] = at[clearest_last] + 1
    return cycles


def outlier_note(u: Floats, method: str, m: int, d: float, bse: float) -> list[str]:
    """A caveat if outliers pull the errors' d down by over one standard error."""
    flagged = flag_outliers(u, changing_scale=True, threshold=_OUTLIER)
    if not flagged.any():
        return []
    cleaned = interpolate(u, flagged)
    if not np.ptp(cleaned) > 1e-6 * np.ptp(u):
        return []
    without = _estimate(cleaned[None], method, m, centre=True)[0][0]
    if without - d <= bse:
        return []
    return [
        f"Outliers pull the estimate of d down: it is {without:.2f} once they are "
        f"replaced from their neighbours ({flagged.sum()} of {len(u)} errors). "
        "method='averaged' allows for them."
    ]
