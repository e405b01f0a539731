"""Null distributions of statistics of residuals, for the user's own regression."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.linear import system_residuals
from fracreg.kernels.simulation import random_walks

Sampler = Callable[[int, np.random.Generator], Floats]


def white_noise_sampler(
    nobs: int, regressors: int, drift: Floats | float = 0.0
) -> Sampler:
    """The published null: independent Gaussian walks, each with its ``drift``."""
    lines = np.outer(drift, np.arange(1.0, nobs + 1))
    return lambda size, rng: random_walks((size, 1 + regressors, nobs), rng) + lines


@dataclass(frozen=True)
class Null:
    """A way to draw the series, the fixed regressors, and a statistic of residuals."""

    sampler: Sampler
    basis: Floats
    series: int
    statistic: Callable[[Floats], Floats]

    def draw(self, reps: int, rng: np.random.Generator) -> Floats:
        """Rerun the regression and the statistic on each simulated sample."""

        def batch(size: int) -> Floats:
            return self.statistic(system_residuals(self.sampler(size, rng), self.basis))

        # A draw takes many short steps, so batches of four times the usual size pay.
        width = self.series * self.basis.shape[-1] // 4
        return simulate_in_batches(batch, reps, width, "tests of d = 1")
