"""Controls that take the regressors' endogeneity out of a long-run slope.

They are the regressors' steps, with their leads and lags, and their shocks. Each has
a normal prior, in standard deviations of the errors' shocks, of one of several sizes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from fracreg._typing import Floats
from fracreg.averaging import assumptions
from fracreg.averaging.errors import Errors
from fracreg.kernels.filters import shift

# Every pair of a size at once and a size of feedback, and the log of its chance.
STEP, SHOCK, FEEDBACK, GRADUAL, LOG_CHANCES = np.array(
    [
        (max(step, feedback), shock, feedback, gradual, np.log(first * second))
        for (step, shock), first in assumptions.AT_ONCE.items()
        for (feedback, gradual), second in assumptions.FEEDBACK.items()
    ]
).T


def _exponential_means(steps: Floats, spans: Sequence[float]) -> Floats:
    """Means of the steps up to each row, over about each span of rows."""
    return np.vstack([signal.lfilter([1 / s], [1, 1 / s - 1], steps) for s in spans])


@dataclass(frozen=True, eq=False)
class Controls:
    """The rows that a filtered regression adds, by the filters that they pass through.

    ``free`` rows pass through none, and have the prior ``sizes`` (pairs, rows).
    ``steps`` pass through the short-run filter alone, and ``delays`` through both.
    With ``delays`` the regressors are exogenous, and steps serve slow roots only.
    """

    free: Floats
    sizes: Floats
    steps: Floats
    delays: Floats

    @classmethod
    def of(cls, x: Floats, fits: Sequence[Errors], *, exogenous: bool) -> "Controls":
        """The controls for the persistent rows x, whose own models are ``fits``."""
        nobs, spans = x.shape[-1], assumptions.ADJUSTMENT_ROWS
        steps = np.diff(x, prepend=x[:, :1])
        steps[:, 1:] -= steps[:, 1:].mean(axis=-1, keepdims=True)
        steps /= np.maximum(steps.std(axis=-1, keepdims=True), 1e-300)
        first = np.eye(assumptions.EDGE_ROWS, nobs)
        parts = [(first[:1], np.maximum(STEP, 1)), (first[1:], FEEDBACK)]
        delays = _exponential_means(steps, (1, *spans))
        if not exogenous:
            count = min(assumptions.LEADS, assumptions.ALL_LEADS // len(x), nobs // 8)
            lags = np.arange(1, max(count, 1) + 1)
            span = np.array(spans)[:, None]
            # What the unknown steps outside the sample add to the means.
            fading = (1 - 1 / span) ** np.arange(nobs) / np.sqrt(2 * span)
            around = [shift(steps, j) / np.sqrt(abs(j)) for j in (*lags, *-lags)]
            coming = _exponential_means(steps[:, ::-1], spans)[:, ::-1]
            means = delays[len(x) :], coming, fading, fading[:, ::-1]
            parts += [(rows, GRADUAL) for rows in means]
            parts += [(steps, STEP), *((fit.own_shocks, SHOCK) for fit in fits)]
            parts += [(rows, FEEDBACK) for rows in (*around, first[:, ::-1])]
            delays = delays[:0]
        sizes = np.array([size for rows, size in parts for _ in rows]).T
        return cls(np.vstack([rows for rows, _ in parts]), sizes, steps, delays)
