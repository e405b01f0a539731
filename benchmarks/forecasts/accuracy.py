"""The size and power of the test of equal accuracy, beside Diebold and Mariano's."""

import numpy as np
import pandas as pd

from fracreg.dynamics.mean_loss import averaged_test, diebold_mariano

SAMPLES, SIZES = 1000, (100, 250, 1000)


def noise(nobs: int, d: float, rng: np.random.Generator) -> np.ndarray:
    """Stationary fractional noise of unit variance, by circulant embedding."""
    lags = np.arange(1, nobs + 1)
    own = np.append(1, np.cumprod((lags - 1 + d) / (lags - d)))
    root = np.sqrt(np.fft.rfft(np.append(own, own[-2:0:-1])).real)
    return np.fft.irfft(root * np.fft.rfft(rng.standard_normal(2 * nobs)))[:nobs]


def pvalues(z: np.ndarray, steps: int = 1) -> list[float]:
    return [test(z, steps).pvalue for test in (diebold_mariano, averaged_test)]


def _overlapping(z: np.ndarray) -> np.ndarray:
    return np.convolve(z, np.ones(5), "valid")


# How to draw a difference in loss, and the horizon.
DESIGNS = {
    "d = 0": (lambda n, rng: noise(n, 0, rng), 1),
    "d = 0.1": (lambda n, rng: noise(n, 0.1, rng), 1),
    "d = 0.2": (lambda n, rng: noise(n, 0.2, rng), 1),
    "d = 0.4": (lambda n, rng: noise(n, 0.4, rng), 1),
    "d = 0.2 under as much noise": (
        lambda n, rng: noise(n, 0.2, rng) + noise(n, 0, rng),
        1,
    ),
    "d = 0.4 under as much noise": (
        lambda n, rng: noise(n, 0.4, rng) + noise(n, 0, rng),
        1,
    ),
    "d = 0, 5 steps": (lambda n, rng: _overlapping(noise(n + 4, 0, rng)), 5),
    "d = 0.4, 5 steps": (lambda n, rng: _overlapping(noise(n + 4, 0.4, rng)), 5),
    "Power: d = 0, 2 standard errors": (
        lambda n, rng: noise(n, 0, rng) + 2 / n**0.5,
        1,
    ),
    "Power: d = 0, 3 standard errors": (
        lambda n, rng: noise(n, 0, rng) + 3 / n**0.5,
        1,
    ),
}


def tables() -> list[pd.DataFrame]:
    rng, table = np.random.default_rng(0), pd.DataFrame(index=list(DESIGNS))
    for nobs in SIZES:
        found = [
            [pvalues(draw(nobs, rng), steps) for _ in range(SAMPLES)]
            for draw, steps in DESIGNS.values()
        ]
        rates = 100 * np.mean(np.array(found) <= 0.05, axis=1)
        table[f"{nobs:,} forecasts"] = [
            f"{ours:.1f} ({peer:.0f})" for peer, ours in rates
        ]
    return [table.rename_axis(f"Difference in loss, {SAMPLES:,} samples")]
