"""Maximise the likelihood of the fractionally cointegrated VAR, and pick a maximum.

The likelihood often has several maxima, so each sample is optimised from several
starts. All searches advance together, which is what makes the bootstrap affordable:
SciPy's optimisers take one problem at a time, and cannot use the Gauss-Newton matrix.

References
----------
Carlini, F. and Santucci de Magistris, P. (2019). On the identification of
fractionally cointegrated VAR models with the F(d) condition. Journal of Business &
Economic Statistics 37, 134-146.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Bools, Floats, Ints
from fracreg.dynamics.fcvar.likelihood import profile, transposed
from fracreg.dynamics.fcvar.model import HIGHEST_ORDER, LOWEST_ORDER, Specification
from fracreg.kernels.batches import batches

Start = tuple[float, float] | None
# Starts for d = b. One is exactly 1, where series far from zero give a narrow peak.
STARTS = (0.2, 0.5, 0.8, 1.0, 1.4)
# Further starts (d, b) where the two differ.
UNEQUAL_STARTS = (
    (0.2, 0.9),
    (0.5, 0.2),
    (0.6, 1.4),
    (1.0, 0.4),
    (1.0, 1.6),
    (1.4, 0.7),
)
# A search ends when it expects to gain less than this in log-likelihood.
TOLERANCE = 1e-11
# A gain too small to print. It counts as convergence where rounding stops a search.
NEGLIGIBLE = 1e-4
# A gain too small to move a p-value. It ends the searches of a bootstrap.
ENOUGH = 1e-3
MAX_STEPS = 200
# No step moves an order further, so that a search stays on the hill where it began.
LONGEST_STEP = 0.2
# The level at which a maximum counts as clearly lower than another.
RIVAL_LEVEL = 0.05
# Searches that end this close, in their orders and in likelihood, found one maximum.
SAME_MAXIMUM = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Optima:
    """Where each search ended. The first two axes are samples and starts."""

    points: Floats
    llf: Floats
    converged: Bools


def starts_at(x: Floats, spec: Specification, orders: Floats) -> Floats:
    """Points (samples, starts, m) at the rows (d, b), with mu at the first values."""
    d, b = np.broadcast_to(orders.T[:, None], (2, len(x), len(orders)))
    return spec.point(d, b, np.repeat(first_line(x, spec)[:, None], len(orders), 1))


def first_line(x: Floats, spec: Specification) -> Floats:
    """The mu and any tau of the line through the first and the last row."""
    drift = (x[..., -1] - x[..., 0]) / (x.shape[-1] - 1)
    return np.concatenate([x[..., 0], drift][: max(spec.level_terms, 1)], axis=-1)


def usual_starts(
    x: Floats, spec: Specification, start: Start = None, near: Floats | None = None
) -> Floats:
    """Where a search begins: at all our points, the user's (d, b), or ``near``."""
    if near is not None:
        return np.broadcast_to(near[..., None, :], (len(x), 1, near.shape[-1]))
    if start is not None:
        return starts_at(x, spec, np.array([start], dtype=np.float64))
    orders = [(order, order) for order in STARTS]
    if len(spec.free_orders) == 2:
        orders += UNEQUAL_STARTS
    return starts_at(x, spec, np.array(orders if spec.free_orders else orders[:1]))


def search(x: Floats, spec: Specification, starts: Floats) -> tuple[Floats, Floats]:
    """The point and likelihood of each sample's `preferred` maximum, for a test."""
    optima = optimise(x, spec, starts, quick=True)
    taken = np.arange(len(x)), preferred(optima, spec, x.shape[-2])
    return optima.points[taken], optima.llf[taken]


def rival_margin(spec: Specification, width: int) -> float:
    """What one more lag gains in log-likelihood by chance; zero without lags."""
    return float(special.chdtri(width**2, RIVAL_LEVEL)) / 2 if spec.lags else 0.0


def preferred(optima: Optima, spec: Specification, width: int) -> Ints:
    """Which search each sample takes: the largest d + b among the near-highest.

    Notes
    -----
    A model is also one with more lags at b / 2, or one of higher rank at d - b. So
    where the lags have room to spare, the likelihood repeats its maximum at smaller
    orders, and which copy is higher is chance. Maxima within `rival_margin` of the
    highest count as equally good, and the largest orders are taken.

    As b goes to zero the lags become powers of log(1 - L), which fit any smooth
    path. With lags, a search that ends on b's lower bound is therefore a last resort,
    as is one that did not converge.
    """
    d, b, _ = spec.unpack(optima.points, width)
    degenerate = (b <= LOWEST_ORDER) & (spec.lags > 0)
    sound = optima.converged & ~degenerate
    llf = np.where(sound | ~sound.any(axis=1, keepdims=True), optima.llf, -np.inf)
    gap = llf.max(axis=1, keepdims=True) - llf
    rival = (gap <= rival_margin(spec, width)) & (np.maximum(d, b) < HIGHEST_ORDER)
    size = np.where(rival | (gap == 0), d + b, -np.inf)
    largest = size >= size.max(axis=1, keepdims=True) - SAME_MAXIMUM
    taken: Ints = np.where(largest, llf, -np.inf).argmax(axis=1)
    return taken


def above(
    x: Floats,
    spec: Specification,
    llf: Floats,
    nested: Specification,
    nested_points: Floats,
    nested_llf: Floats,
) -> Floats:
    """The wider model's likelihood, mended where it fell short of a nested model's.

    There it is optimised again from the nested estimate, so that no ratio is negative.
    """
    llf, short = llf.copy(), llf < nested_llf
    if short.any():
        starts = spec.point(*nested.unpack(nested_points[short], x.shape[-2]))
        llf[short] = optimise(x[short], spec, starts[:, None]).llf[:, 0]
    return np.maximum(llf, nested_llf)


def optimise(
    x: Floats, spec: Specification, starts: Floats, *, quick: bool = False
) -> Optima:
    """Go uphill from each start (samples, starts, m) on its sample (samples, p, T).

    Notes
    -----
    Newton steps use the Gauss-Newton matrix plus a secant estimate of what it
    leaves out (Dennis, Gay and Welsch 1981). A step that does not gain is cut.
    ``quick`` searches end at a gain of `ENOUGH`, and only one goes up each hill.
    """
    tolerance = ENOUGH if quick else TOLERANCE
    samples, count, size = starts.shape
    orders = len(spec.free_orders)
    owner = np.repeat(np.arange(samples), count)
    points = starts.reshape(samples * count, size).copy()
    llf, score, information = _evaluate(x, owner, spec, points)
    correction = np.zeros_like(information)
    length, expected = np.ones(len(points)), np.zeros(len(points))
    at, heading = np.arange(len(points) if size else 0), np.zeros(len(points))
    for _ in range(MAX_STEPS if size else 0):
        step = _newton_step(
            points[at], score[at], information[at], correction[at], orders
        )
        expected[at] = (step * score[at]).sum(axis=-1) / 2
        # A gain under the rounding error of the likelihood cannot be seen.
        enough = np.maximum(tolerance, 1e-14 * np.abs(llf[at]))
        going = (expected[at] > enough) & (length[at] > 1e-6)
        if quick and orders == 1:
            heading[at] = step[:, 0]
            going &= ~_overtaken(points[:, 0], llf, heading, count)[at]
        at, step = at[going], step[going]
        if not len(at):
            break
        reach = np.abs(step[:, :orders]).max(axis=-1, initial=LONGEST_STEP)
        trial = points[at] + step * (length[at] * LONGEST_STEP / reach)[:, None]
        trial[:, :orders] = np.clip(trial[:, :orders], LOWEST_ORDER, HIGHEST_ORDER)
        new_llf, new_score, new_information = _evaluate(x, owner[at], spec, trial)
        better = new_llf > llf[at]
        length[at] = np.where(better, np.minimum(4 * length[at], 1), length[at] / 4)
        up = at[better]
        correction[up] = _secant(
            correction[up],
            new_information[better],
            trial[better] - points[up],
            score[up] - new_score[better],
        )
        points[up], llf[up] = trial[better], new_llf[better]
        score[up], information[up] = new_score[better], new_information[better]
    return Optima(
        points=points.reshape(starts.shape),
        llf=llf.reshape(samples, count),
        converged=(expected <= max(tolerance, NEGLIGIBLE)).reshape(samples, count),
    )


def _overtaken(order: Floats, llf: Floats, heading: Floats, count: int) -> Bools:
    """Which searches would step most of the way to a neighbour that is higher."""
    order, llf, heading = (each.reshape(-1, count) for each in (order, llf, heading))
    half, rise = np.abs(np.diff(order)) / 2, np.diff(llf)
    behind = np.zeros(order.shape, dtype=bool)
    behind[:, :-1] = (rise > 0) & (heading[:, :-1] > half)
    behind[:, 1:] |= (rise < 0) & (heading[:, 1:] < -half)
    return behind.ravel()


def _evaluate(
    x: Floats, owner: Ints, spec: Specification, points: Floats
) -> tuple[Floats, Floats, Floats]:
    """The likelihood, score and information of each point, on its own sample."""
    parts = [
        profile(x[owner[rows]], spec, points[rows])
        for rows in batches(len(points), x[0].size)
    ]
    return (
        np.concatenate([part.llf for part in parts]),
        np.concatenate([part.score for part in parts]),
        np.concatenate([part.information for part in parts]),
    )


def _newton_step(
    points: Floats, score: Floats, information: Floats, correction: Floats, orders: int
) -> Floats:
    """An uphill step, in which an order that presses on its bound stays put."""
    pressing = np.where(score > 0, points >= HIGHEST_ORDER, points <= LOWEST_ORDER)
    pressing[:, orders:] = False
    diagonal = np.diagonal(information, axis1=-2, axis2=-1)
    moving = ~pressing & (diagonal > 0)
    scale = moving / np.sqrt(np.where(moving, diagonal, 1.0))
    curvature = (information + correction) * scale[:, None] * scale[..., None]
    values, vectors = np.linalg.eigh(curvature)
    rotated = transposed(vectors) @ (scale * score)[..., None]
    rotated /= np.maximum(np.abs(values), 1e-10)[..., None]
    step: Floats = scale * (vectors @ rotated)[..., 0]
    return step


def _secant(
    correction: Floats, information: Floats, step: Floats, fall: Floats
) -> Floats:
    """The correction under which the last step explains the fall in the score."""

    def inner(a: Floats, b: Floats) -> Floats:
        return transposed(a) @ b

    step, fall = step[..., None], fall[..., None]
    weight = information @ step
    unexplained = fall - weight
    # Shrink a correction that has proved too large, before it is updated.
    wanted, held = inner(step, unexplained), inner(step, correction @ step)
    correction = correction * np.minimum(1, np.abs(wanted) / (np.abs(held) + 1e-300))
    miss = unexplained - correction @ step
    weight = weight / np.maximum(inner(weight, step), 1e-100)
    change = (miss - inner(miss, step) * weight / 2) @ transposed(weight)
    return correction + change + transposed(change)
