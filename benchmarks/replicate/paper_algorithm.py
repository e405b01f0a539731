"""Section 4 of Peters and Sibbertsen (2001), with other readings of its last step.

These are evidence on why some printed cells differ. fracreg offers none of them.
"""

import numpy as np
from scipy import stats

import fracreg

# The paper leaves d = 0 off its grid.
GRID = np.delete(np.arange(-9, 31), 9) / 20
_STATIONARY = np.count_nonzero(GRID <= 0.5)
_ALPHA, _GAMMA, _DIFFERENCE = 2, 4, 1e-7
_TARGET = (_GAMMA**2 - 3) * (2 * stats.norm.cdf(_GAMMA) - 1)
_TARGET += 6 * _GAMMA * stats.norm.pdf(_GAMMA)


def _scale(e):
    """The largest root of equation (9), over each number of the smallest values."""
    squares, target = np.sort(e**2), _TARGET * e.shape[-1]
    linear = _GAMMA**2 * squares.cumsum(axis=-1)
    discriminant = linear**2 - 4 * target * (squares**2).cumsum(axis=-1)
    roots = (linear + np.sqrt(np.abs(discriminant))) * (discriminant >= 0)
    return np.sqrt(roots.max(axis=-1, keepdims=True) / (2 * target))


def _psi(x):
    return np.sign(x) * np.clip(np.minimum(np.abs(x), 2 * _ALPHA - np.abs(x)), 0, None)


def _scores(u, grid, *, robust):
    scores = np.empty((len(u), len(grid)))
    for at, d in enumerate(grid if len(u) else ()):
        e, moved = (fracreg.fracdiff(u.T, d + h)[1:].T for h in (0, _DIFFERENCE))
        pair = np.array([e, (moved - e) / _DIFFERENCE])
        pair /= _scale(e) if robust else np.linalg.norm(e, axis=-1, keepdims=True)
        scores[:, at] = (_psi(pair) if robust else pair).prod(axis=0).sum(axis=-1)
    return scores


def _crossing(grid, scores, cell):
    rows = np.arange(len(scores))
    left, right = scores[rows, cell], scores[rows, cell + 1]
    return grid[cell] + (grid[cell + 1] - grid[cell]) * left / (left - right)


def without_zero(u, estimate, *, robust):
    """The estimate when the grid steps from -0.05 straight to 0.05."""
    near, ends = np.flatnonzero(np.abs(estimate) < 0.05), np.array([-0.05, 0.05])
    scores = _scores(u[near], ends, robust=robust)
    crosses = (scores[:, 0] < 0) & (scores[:, 1] >= 0)
    moved = estimate.copy()
    moved[near[crosses]] = _crossing(ends, scores[crosses], 0)
    return moved


def other_roots(u):
    """The M score's first upward crossing, and its last change of sign up to 0.5."""
    scores = np.ones((len(u), len(GRID)))
    scores[:, :_STATIONARY] = _scores(u, GRID[:_STATIONARY], robust=True)
    signs = np.diff((scores[:, :_STATIONARY] >= 0).astype(int))
    later = ~(signs > 0).any(axis=-1)
    scores[later, _STATIONARY:] = _scores(u[later], GRID[_STATIONARY:], robust=True)
    upward = (scores[:, :-1] < 0) & (scores[:, 1:] >= 0)
    first = _crossing(GRID, scores, upward.argmax(axis=-1))
    end = np.where(scores[:, -1] < 0, GRID[-1], GRID[0])
    first = np.where(upward.any(axis=-1), first, end)
    last = signs.shape[-1] - 1 - (signs[:, ::-1] != 0).argmax(axis=-1)
    return first, np.where(signs.any(axis=-1), _crossing(GRID, scores, last), first)
