"""One-dimensional minimisation of many objectives at once."""

from collections.abc import Callable

import numpy as np

from fracreg._typing import Floats

_STENCIL = np.array([-1e-4, 0.0, 1e-4])


def newton(
    derivatives: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
) -> Floats:
    """Minimise between bounds, given the first two derivatives.

    A step that leaves the bracket goes to its end if that is an untried bound,
    and otherwise to its middle.
    """
    x = start
    left, right = np.full_like(x, -np.inf), np.full_like(x, np.inf)
    for _ in range(60):
        slope, curvature = derivatives(x)
        left, right = np.where(slope < 0, x, left), np.where(slope > 0, x, right)
        new = x - slope / np.maximum(curvature, 1e-9)
        new = np.minimum(np.maximum(new, low), high)
        stray = ((new <= left) | (new >= right)) & (new != x)
        if stray.any():
            middle = (np.maximum(left, low) + np.minimum(right, high)) / 2
            new = np.where(stray, middle, new)
        # Newton's error is about the square of its last step.
        if (np.abs(new - x) < np.where(stray, 1e-8, 2e-5)).all():
            return new
        x = new
    return x


def grid_minimum(
    objective: Callable[[Floats], Floats], low: Floats, high: Floats, points: int
) -> Floats:
    """Take the best of equally spaced points, then refine between its neighbours.

    ``objective`` maps points of shape (rows, g) to values of that shape.
    """
    step = (high - low) / (points - 1)
    values = objective(low[:, None] + step[:, None] * np.arange(points))
    best = values.argmin(axis=-1)
    rows, inner = np.arange(len(low)), np.minimum(np.maximum(best, 1), points - 2)
    before, at, after = (values[rows, inner + k] for k in (-1, 0, 1))
    vertex = inner + (before - after) / np.maximum(2 * (before + after - 2 * at), 1e-12)
    left = low + step * np.maximum(best - 1, 0)
    right = low + step * np.minimum(best + 1, points - 1)

    def derivatives(x: Floats) -> tuple[Floats, Floats]:
        below, centre, above = objective(x[:, None] + _STENCIL).T
        h = _STENCIL[-1]
        return (above - below) / (2 * h), (above + below - 2 * centre) / h**2

    start = np.minimum(np.maximum(low + step * vertex, left), right)
    return newton(derivatives, start, left, right)
