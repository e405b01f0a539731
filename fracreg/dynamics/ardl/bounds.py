"""The statistics of the bounds test, and their distributions without a relation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.averaging.errors import Errors
from fracreg.dynamics.ardl.lags import Lags
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import convolve
from fracreg.kernels.linear import orthonormal, polynomial_terms, project_off

# The samples and rows behind the limit of t, and the models drawn for y.
_LIMIT_REPS, _LIMIT_ROWS, _MEMBERS = 20_000, 400, 64


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """The step of y on levels, steps and ``fixed`` rows; the last may be ``tested``."""

    fixed: Floats
    counts: Sequence[int]
    rows: Bools
    tested: bool = False

    def statistics(self, levels: Floats) -> Floats:
        """F of all levels, t of y's (the last), and F of the others: (..., 3)."""
        k, steps = levels.shape[-2] - 1, np.diff(levels, prepend=0.0)
        short = Lags([max(n - 1, 0) for n in self.counts], np.ones(k, bool))
        lagged = np.append(self.counts[1:], 1) > 0
        parts = (
            short.columns(steps)[..., lagged[short.terms[0]], :],
            np.broadcast_to(self.fixed, (*levels.shape[:-2], *self.fixed.shape)),
            np.roll(levels - steps * lagged[:, None], 1, axis=-2),
            steps[..., -1:, :],
        )
        table = np.concatenate(parts, axis=-2)[..., self.rows]
        r = np.asarray(np.linalg.qr(table.swapaxes(-1, -2), "r"))
        sigma = np.abs(r[..., -1, -1:]) / np.sqrt(self.rows.sum() - r.shape[-1] + 1)
        z = r[..., :-1, -1] / sigma
        own = np.linalg.inv(r[..., -k - 2 : -1, -k - 2 : -1])[..., 0, :]
        t = (own * z[..., -k - 1 :]).sum(axis=-1) / np.linalg.norm(own, axis=-1)
        f = [np.mean(z[..., -n:] ** 2, axis=-1) for n in (k + 1 + self.tested, k)]
        return np.stack([f[0], t, f[1]], axis=-1)

    def unrelated(
        self, levels: Floats, y: Errors, reps: int, rng: np.random.Generator
    ) -> Floats:
        """The last statistic if y keeps its trend, with new shocks in its own model."""
        lines = orthonormal(polynomial_terms(len(y.scale), 2))
        filters = y.weights.members(_MEMBERS).impulse_responses(len(y.scale))
        own = project_off(levels[-1] - y.pattern(), lines)

        def draw(size: int) -> Floats:
            shocks = y.scale * rng.standard_normal((size, len(own)))
            new = project_off(convolve(shocks, rng.choice(filters, size)), lines)
            samples = np.tile(levels, (size, 1, 1))
            new *= np.diff(own).std() / np.diff(new).std(axis=-1, keepdims=True)
            samples[:, -1] += new - own
            return self.statistics(samples)[:, 2]

        return simulate_in_batches(draw, reps, 3 * levels.size, "bounds test")


@cache
def limit_of_t(count: int, powers: int) -> Floats:
    """Draws of t for a random walk on so many others, and on powers of time."""
    rng, n = np.random.default_rng(0), _LIMIT_ROWS
    rows = np.arange(n) > 0
    form = ErrorCorrection(polynomial_terms(n, powers), [1, *[0] * count], rows)

    def draw(size: int) -> Floats:
        return form.statistics(rng.normal(size=(size, count + 1, n)).cumsum(-1))[:, 1]

    return simulate_in_batches(draw, _LIMIT_REPS, count * n, "bounds of t")
