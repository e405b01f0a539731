"""Find the regressors that are the dependent variable's own past."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fracreg._typing import Floats, Ints

# Lags are sought up to a quarter of daily rows, on this many of the last rows.
_LONGEST_LAG, _ROWS = 66, 500
# The share of a column's variation that y's past leaves: rounding, or a little more.
_EXACT, _NEARLY = 1e-6, 0.1


def own_past(
    y: Floats, columns: Floats, ticks: Ints | None
) -> tuple[dict[int, Floats], list[int]]:
    """The rows of ``columns`` that are sums of y's lags, and those that nearly are.

    The first come with the weights of lags 1, 2 and so on.
    """
    at = np.arange(len(y)) if ticks is None else ticks
    grid = np.full(at[-1] + 1, np.nan)
    grid[at] = y - y.mean()
    found: dict[int, Floats] = {}
    near: set[int] = set()
    # Holes may leave too few complete windows of the longest lags.
    for lags in (min(_LONGEST_LAG, len(y) // 4), *(22, 5, 1) * (ticks is not None)):
        late = np.flatnonzero(at >= lags)[-_ROWS:]
        past = sliding_window_view(grid, lags)[at[late] - lags, ::-1]
        whole = ~np.isnan(past).any(axis=1)
        if whole.sum() < 2 * lags + 5:
            continue
        past, x = past[whole] - past[whole].mean(axis=0), columns[:, late[whole]]
        x = x - x.mean(axis=-1, keepdims=True)
        gram = past.T @ past
        gram += (1e-13 * gram.trace() or 1) * np.eye(lags)
        weights = np.linalg.solve(gram, past.T @ x.T).T
        left = np.sum((x - weights @ past.T) ** 2, axis=-1) / (len(past) - lags - 1)
        size = np.minimum(x.var(axis=-1), np.diff(x).var(axis=-1))
        for row in np.flatnonzero(left < _EXACT * size).tolist():
            own = weights[row] * (abs(weights[row]) > 1e-4 * abs(weights[row]).max())
            found[row] = np.trim_zeros(own.round(9), "b")
        near.update(np.flatnonzero(left < _NEARLY * size).tolist())
        break
    return found, sorted(near - found.keys())
