"""One test of "no unit is cointegrated" for a whole panel.

Under the null each unit's regression holds in changes. To it is added the past of y,
summed as sum_j dy[t - j] / j, which is the direction in which d leaves one; the same
sums of the regressors stand beside it, so that no slope has to be estimated first.
The statistic is the units' mean t-ratio of that term. A mean magnifies any bias that
the units share, so its null distribution comes from a wild bootstrap of these data,
which flips all units' shocks of a date together and so keeps their dependence.
"""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve, floor_power, harmonic_weights, shift
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import orthonormal, project_off

# Short-run dynamics get at most rows ** LAG_EXPONENT lags: 4 from 64 rows, 6 from 216.
LAG_EXPONENT = 1 / 3
# A unit takes part if its regression has this many rows more than terms.
SPARE_ROWS = 10


class Changes:
    """One unit's regression in changes; its series are NaN where it is not observed.

    ``x`` holds the stochastic regressors, and ``fixed`` the deterministic ones.
    """

    def __init__(self, y: Floats, x: Floats, fixed: Floats, lags: int) -> None:
        first, last = np.flatnonzero(~np.isnan(y))[[0, -1]]
        self.dates = slice(first + 1, last + 1)
        steps = np.diff(np.vstack([y, x, fixed])[:, first : last + 1])
        self.seen = ~np.isnan(steps[0])
        steps, count = np.where(self.seen, steps, 0), 1 + len(x)
        self.drifts = orthonormal(np.vstack([self.seen, steps[count:]]))
        self.steps, *own = project_off(steps[:count], self.drifts)
        self.lags = lags
        self.rows = self.seen & (np.arange(len(self.seen)) >= self.lags)
        controls = [self.drifts, *(np.vstack([v, self._past(v)]) for v in own)]
        self.controls = np.vstack(controls) * self.rows
        self.sums = len(self.drifts) + (self.lags + 2) * np.arange(1, count) - 1
        self.spare = int(self.rows.sum()) - len(self.controls) - self.lags - 1

    def _past(self, steps: Floats) -> Floats:
        """The lags, then the harmonic sum: (..., n) -> (..., lags + 1, n)."""
        lags = [shift(steps, lag) for lag in range(1, self.lags + 1)]
        sums = convolve(steps, harmonic_weights(steps.shape[-1]))
        return np.stack([*lags, sums], axis=-2)

    def criteria(self) -> Floats:
        """Akaike's criterion with 1, 2, ... lags of y, beside the harmonic sum."""
        terms = np.vstack([np.roll(self._past(self.steps), 1, axis=0), self.steps])
        terms = project_off(terms * self.rows, orthonormal(self.controls))
        left = np.cumsum(np.linalg.qr(terms.T, mode="r")[::-1, -1] ** 2)[-3::-1]
        return np.asarray(self.spare * np.log(left) + 2 * np.arange(self.lags))

    def _ratios(self, steps: Floats, basis: Floats) -> Floats:
        """The t-ratio of the harmonic sum in each sample of y's steps."""
        steps = project_off(steps * self.seen, self.drifts)
        terms = np.concatenate([self._past(steps), steps[:, None]], axis=1)
        terms = project_off(terms * self.rows, basis)
        gram = terms @ np.swapaxes(terms, 1, 2)
        lower = np.linalg.cholesky(gram * (1 + 1e-12 * np.eye(self.lags + 2)))
        ratios: Floats = lower[:, -1, -2] / lower[:, -1, -1] * np.sqrt(self.spare)
        return ratios

    def ratios(self, signs: Floats) -> Floats:
        """The unit's t-ratio, then those of null samples whose shocks have these signs."""
        lags = self._past(self.steps)[:-1] * self.rows
        null = orthonormal(np.delete(self.controls, self.sums, axis=0))
        ar = np.linalg.lstsq(project_off(lags, null).T, self.steps, rcond=None)[0]
        polynomial = np.append(1, -ar)
        driven = signal.lfilter(polynomial, 1, self.steps)
        shocks = project_off(driven * self.rows, null)
        basis = orthonormal(self.controls)
        found = [self._ratios(self.steps[None], basis)]
        for some in batches(len(signs), len(shocks) * self.lags):
            flipped = driven + (signs[some, self.dates] - 1) * shocks
            found.append(self._ratios(signal.lfilter([1], polynomial, flipped), basis))
        return np.concatenate(found)


def panel_test(
    units: Sequence[tuple[Floats, Floats, Floats]], reps: int, rng: np.random.Generator
) -> Finding | None:
    """Test d = 1 in every unit against less in some; None if no unit is long enough.

    All units get the number of lags that is best for them together.
    """
    rows = int(np.median([np.isfinite(y).sum() for y, _, _ in units]))
    longest = [Changes(*unit, floor_power(rows, LAG_EXPONENT)) for unit in units]
    criteria = [each.criteria() for each in longest if each.spare >= SPARE_ROWS]
    lags = 1 + int(np.argmin(np.sum(criteria, axis=0)))
    signs = 2 * rng.integers(2, size=(reps, len(units[0][0])), dtype=np.int8) - 1
    chosen = (Changes(*unit, lags) for unit in units)
    if not (ratios := [c.ratios(signs) for c in chosen if c.spare >= SPARE_ROWS]):
        return None
    means, settings = (
        np.mean(ratios, axis=0),
        {"Units tested": str(len(ratios)), "Lags": str(lags)},
    )
    return from_draws(means[0], means[1:], "left", settings=settings)
