"""Geweke and Porter-Hudak's (1983) log-periodogram estimate of d."""

import numpy as np

from fracreg._typing import Floats
from fracreg.kernels.spectrum import dot, frequencies, log_gain, periodogram


def log_periodogram_fit(
    power: Floats, frequency: Floats
) -> tuple[Floats, Floats, float]:
    """Slope, residual sum of squares and regressor's spread in the GPH regression."""
    regressor = -2 * log_gain(frequency)
    regressor -= regressor.mean()
    spread = float(regressor @ regressor)
    logs = np.log(np.maximum(power, np.finfo(float).tiny))
    logs -= logs.mean(axis=-1, keepdims=True)
    slope = logs @ regressor / spread
    return slope, np.maximum(dot(logs, logs) - spread * slope**2, 1e-12), spread


def gph(x: Floats, m: int) -> tuple[Floats, float]:
    """Geweke and Porter-Hudak's estimate and its asymptotic standard error."""
    slope, _, spread = log_periodogram_fit(
        periodogram(x, m), frequencies(x.shape[-1], m)
    )
    return slope, np.pi / np.sqrt(6 * spread)
