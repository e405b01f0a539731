"""Simulate the limit law of the FCVAR rank test, and write the table that ships.

The law is that of tr(B' A^-1 B), with A the integral of F F', B that of F dW', and
F type II fractional Brownian motion of order b. Plain sums over n steps converge as
n^(1 - 2b), far too slowly near b = 1/2. So F is averaged over each step, and what
the averages leave out is put back: its mean in A, and a normal of its variance in B.
That remainder is noise only while F is rough. For b > 3/2, F has a derivative and the
remainder follows it, so nothing is put back.

With 400 steps the mean for q = 12 is still off by 0.1% at b = 1, and by 0.4% at
worst, which 100,000 draws can see. That error falls as n^-min(2b, 2). So each path is
also taken in half as many steps, and the draws are moved to the mean and the
coefficient of variation that Richardson's extrapolation gives.

Every b uses the same normals, which makes the table smooth in b.

Run as ``python -m benchmarks.fcvar_table``; it takes about four CPU minutes.
"""

from functools import partial
from pathlib import Path

import numpy as np
from scipy import linalg, special, stats
from tqdm import tqdm

from fracreg.dynamics.fcvar.limit import LARGEST_Q, SMALLEST_B, TABLE

REPS = 100_000
STEPS = 400
BATCH = 250
ORDERS = (SMALLEST_B, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.45, 1.7, 2.0)
SMALL_TAILS = (0.0001, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35)
TAILS = (*(1 - tail for tail in SMALL_TAILS), 0.5, *SMALL_TAILS[::-1])


def statistics(steps, extra, b):
    """Draws (constant, samples, q) from normals (samples, q, n) and (samples, q, q).

    Leading blocks of A and B give every smaller q, and so do those of A's Cholesky
    factor.
    """
    samples, q, n = steps.shape
    lag = np.arange(float(n))
    kernel = (lag + 1) ** (b + 1) - 2 * lag ** (b + 1) + (lag - 1).clip(0) ** (b + 1)
    kernel /= special.gamma(b + 2)
    whole = n ** (2 * b) / (special.gamma(b) ** 2 * 2 * b * (2 * b - 1))
    missing, same_step = whole - (n - lag) @ kernel**2, n * kernel[0] ** 2
    if b > 1.5:
        missing = 0.0
    motion = (steps.reshape(-1, n) @ np.triu(linalg.toeplitz(kernel))).reshape(-1, q, n)
    motion = np.concatenate([np.ones((samples, 1, n)), motion], axis=1)
    gram, cross = motion @ motion.swapaxes(1, 2), motion @ steps.swapaxes(1, 2)
    gram[:, 1:, 1:] += missing * np.eye(q)
    cross[:, 1:] += (
        np.sqrt(max(missing - same_step, 0)) * (extra + extra.swapaxes(1, 2)) / 2
        + np.sqrt(missing + same_step) * (extra - extra.swapaxes(1, 2)) / 2
        - n * kernel[0] * np.eye(q)
    )
    draws = []
    for first in (1, 0):
        root = np.linalg.cholesky(gram[:, first:, first:])
        sums = (np.linalg.solve(root, cross[:, first:]) ** 2).cumsum(1).cumsum(2)
        draws.append(np.diagonal(sums[:, -q:], axis1=1, axis2=2))
    return np.array(draws)


def extrapolated(fine, coarse, b):
    """Draws (constant, samples, q) in the limit of many steps: a power of ``fine``."""

    def limit(moment):
        return moment(fine) + (moment(fine) - moment(coarse)) / (4 ** min(b, 1) - 1)

    mean = partial(np.mean, axis=1, keepdims=True)
    variation = partial(stats.variation, axis=1, keepdims=True)
    draws = fine ** (limit(variation) / variation(fine))
    return draws * limit(mean) / mean(draws)


def simulate(orders, q, reps, rng):
    """Draws of shape (orders, constant, reps, q)."""
    parts = []
    for _ in tqdm(range(reps // BATCH), disable=None):
        steps = rng.standard_normal((BATCH, q, STEPS))
        extra = rng.standard_normal((BATCH, q, q))
        grids = steps, (steps[..., ::2] + steps[..., 1::2]) / np.sqrt(2)
        found = [[statistics(grid, extra, b) for grid in grids] for b in orders]
        parts.append(np.float32(found))
    pairs = zip(np.concatenate(parts, axis=3), orders, strict=True)
    return np.array([extrapolated(*np.float64(pair), b) for pair, b in pairs])


def main():
    draws = simulate(ORDERS, LARGEST_Q, REPS, np.random.default_rng(0))
    lines = [
        "# Quantiles of the limit law of the FCVAR rank test, by upper-tail chance.",
        f"# Written by benchmarks/fcvar_table.py: {REPS} replications, "
        f"extrapolated from {STEPS // 2} and {STEPS} steps.",
        ",".join(["constant", "q", "b", *(f"{tail:g}" for tail in TAILS)]),
    ]
    for constant, q, at in np.ndindex(2, LARGEST_Q, len(ORDERS)):
        points = np.quantile(draws[at, constant, :, q], 1 - np.array(TAILS))
        lines.append(
            ",".join(f"{v:.5g}" for v in (constant, q + 1, ORDERS[at], *points))
        )
    path = Path(__file__).resolve().parents[1] / "fracreg/dynamics/fcvar" / TABLE
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
