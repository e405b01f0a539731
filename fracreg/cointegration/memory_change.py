"""A sup-LM test for a change in the order of memory at an unknown date."""

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging.regression import AveragedRegression
from fracreg.exceptions import DataError
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import convolve, fracdiff, harmonic_weights
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.simulation import random_signs

# Each side needs this many rows for an order of its own.
FEWEST = 20
# The date is that of the best fit, with each side's d this far from the common one.
MOVES = np.linspace(-1, 1, 21)


def change_scores(shocks: Floats, span: int) -> Floats:
    """The LM statistic of a change in d at each date: (..., n) -> (..., dates).

    The score in d is a shock times the harmonic sum of those before it. Its running
    sum is set against its share of the total, so a misfit on both sides cancels.
    """
    past = convolve(shocks, harmonic_weights(shocks.shape[-1]))
    scores, sizes = (shocks * past).cumsum(axis=-1), (past * past).cumsum(axis=-1)
    share = sizes[..., span - 1 : -span] / sizes[..., -1:]
    gaps = scores[..., span - 1 : -span] - share * scores[..., -1:]
    variance = np.mean(shocks**2, axis=-1, keepdims=True) * sizes[..., -1:]
    return np.asarray(gaps**2 / (variance * share * (1 - share) + 1e-300))


def memory_change_test(
    regression: AveragedRegression, trim: float, reps: int, rng: np.random.Generator
) -> tuple[Finding, int, list[float]]:
    """The test on the averaged model's shocks, the date, and d on each side of it."""
    errors, nobs = regression.errors, len(regression.y)
    span = max(int(trim * nobs), FEWEST)
    if nobs < 3 * FEWEST:
        raise DataError(
            f"A change in memory takes at least {3 * FEWEST} rows, not {nobs}."
        )
    shocks = errors.shocks / errors.scale
    shocks -= shocks.mean()
    draws = simulate_in_batches(
        lambda size: change_scores(shocks * random_signs((size, nobs), rng), span).max(
            -1
        ),
        reps,
        nobs,
        "Change in memory",
    )
    squares = (fracdiff(shocks, MOVES) ** 2).cumsum(axis=-1)
    before = squares[:, span - 1 : -span]
    fit = before.min(axis=0) + (squares[:, -1:] - before).min(axis=0)
    start = span + int(fit.argmin())
    orders = [
        AveragedRegression(
            u, np.ones((1, len(u))), np.zeros(1, bool), periods=regression.periods
        ).errors.order.median
        for u in np.split(regression.residuals, [start])
    ]
    statistic = change_scores(shocks, span).max()
    return from_draws(statistic, draws, "right", d=errors.order.median), start, orders
