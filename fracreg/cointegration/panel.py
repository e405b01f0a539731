"""One test of "no unit is cointegrated" for a whole panel.

To each unit's regression in changes is added sum_j dy[t - j] / j, the direction in
which d leaves one, with the same sums of the regressors. The statistic is the units'
mean t-ratio of that term. Its null distribution is a wild bootstrap that flips all
units' shocks of a date together, and so keeps their dependence.
"""

import numpy as np
from scipy import signal

from fracreg._typing import Bools, Floats
from fracreg.exceptions import DataError
from fracreg.kernels.autoregression import burg
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve, floor_power, harmonic_weights, shift
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import least_squares, orthonormal, project_off

# A mean magnifies what bias the units share, so it takes more lags than Akaike's.
EXTRA_LAGS = 2
# A unit takes part if its regression has this many rows more than terms.
SPARE_ROWS = 10


def _past(steps: Floats, lags: int) -> Floats:
    """The lags, the harmonic sum and the series: (..., n) -> (..., lags + 2, n)."""
    sums = convolve(steps, harmonic_weights(steps.shape[-1]))
    return np.stack([*(shift(steps, j + 1) for j in range(lags)), sums, steps], axis=-2)


def _ratios(steps: Floats, random: Bools, lags: int, signs: Floats) -> Floats:
    """A unit's t-ratio, then those of null samples; ``steps`` are y's, x's and time's.

    A step across a hole counts in the past, but is no row of the regression.
    """
    seen, drifts = steps[-1] > 0, orthonormal(steps[~random])
    rows = (steps[-1] == 1) & (seen.cumsum() > lags)
    own = project_off(steps[random], drifts)
    y, terms = own[0], _past(own, lags) * rows
    basis = orthonormal(np.vstack([drifts * rows, *terms[1:]]))
    if (spare := rows.sum() - len(basis) - lags - 1) < SPARE_ROWS:
        return np.empty(0)
    null = orthonormal(np.vstack([drifts * rows, *np.delete(terms[1:], -2, axis=1)]))
    left = project_off(terms[0], null)
    ar, shocks = least_squares(left[-1], left[:lags])
    found = []
    for some in batches(len(signs), len(y) * lags):
        moved = signal.lfilter([1], np.append(1, -ar), (signs[some] - 1) * shocks)
        drawn = _past(project_off((y + moved) * seen, drifts), lags)
        drawn = project_off(drawn * rows, basis)
        gram = drawn @ drawn.swapaxes(1, 2) * (1 + 1e-12 * np.eye(lags + 2))
        last = np.linalg.cholesky(gram)[:, -1]
        found.append(last[:, -2] / last[:, -1] * np.sqrt(spare))
    return np.concatenate(found)


def panel_test(
    units: list[tuple[Floats, Floats, Bools]],
    seen: Bools,
    reps: int,
    rng: np.random.Generator,
) -> Finding:
    """Test units of y, x and which x are random, ``seen`` at these of the dates."""
    longest = floor_power(int(np.median(seen.sum(axis=1))), 1 / 3)
    criteria, steps = np.zeros(longest + 1), []
    for (y, x, random), dates in zip(units, seen, strict=True):
        u = project_off(
            np.diff(y), orthonormal(np.vstack([np.diff(x), np.ones(len(y) - 1)]))
        )
        criteria[1:] += np.cumsum(len(u) * np.log1p(-(burg(u, longest) ** 2)) + 2)
        held = np.vstack([y, x, np.flatnonzero(dates)])[:, (dates.cumsum() - 1).clip(0)]
        steps.append((np.diff(held), np.r_[True, random, False]))
    lags = int(criteria.argmin()) + EXTRA_LAGS
    signs = rng.choice([-1.0, 1.0], (reps + 1, seen.shape[1] - 1))
    signs[0] = 1  # the data themselves
    if not (ratios := [r for each in steps if len(r := _ratios(*each, lags, signs))]):
        raise DataError("No unit has enough unbroken rows to test. Use fewer terms.")
    means = np.mean(ratios, axis=0)
    settings = {"Units tested": str(len(ratios)), "Lags": str(lags)}
    return from_draws(means[0], means[1:], "left", settings=settings)
