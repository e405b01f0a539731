"""Whittle's approximation to the ARFIMA likelihood: its maxima and its curvature."""

from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats, Ints
from fracreg.dynamics.arfima.process import Order, Process, polynomial_slopes
from fracreg.kernels.autoregression import polynomial
from fracreg.kernels.spectrum import frequencies, log_gain, periodogram, squared

# Ordinates are pooled in bands, so that a step costs the same at any length. A band
# spans at most this share of its own frequency, and this share of all frequencies.
_RELATIVE_WIDTH = 1 / 16
_WIDTH = 1 / 200
_MAX_STEPS = 100
_SAME_POINT = 0.05


@dataclass(frozen=True, eq=False)
class Bands:
    """Runs of Fourier frequencies: where each starts, its size and its middle."""

    starts: Ints
    counts: Floats
    frequency: Floats

    @classmethod
    def of(cls, nobs: int) -> "Bands":
        """Bands that cover the frequencies of a sample, between zero and pi."""
        m = (nobs - 1) // 2
        edges = [0]
        while edges[-1] < m:
            width = min(_RELATIVE_WIDTH * edges[-1], _WIDTH * m)
            edges.append(min(edges[-1] + max(1, int(width)), m))
        starts, counts = np.array(edges[:-1]), np.diff(edges).astype(np.float64)
        return cls(
            starts, counts, np.add.reduceat(frequencies(nobs, m), starts) / counts
        )

    def power(self, u: Floats) -> Floats:
        """The periodogram of u, summed over each band."""
        return np.add.reduceat(periodogram(u, (len(u) - 1) // 2), self.starts)

    def log_spectrum(self, points: Floats, p: int) -> tuple[Floats, Floats]:
        """Log spectra (s, bands) at s points, and their slopes (s, 1 + p + q, bands).

        Both are centred over frequencies, which concentrates out the variance.
        """
        slopes = np.empty((*points.shape, len(self.frequency)))
        slopes[:, 0] = -2 * log_gain(self.frequency)
        values = points[:, :1] * slopes[:, 0]
        for sign, part in (-1, slice(1, 1 + p)), (1, slice(1 + p, None)):
            partials = points[:, part]
            if partials.size:
                lags = np.arange(partials.shape[-1] + 1)
                waves = np.exp(-1j * np.outer(lags, self.frequency))
                response = polynomial(partials) @ waves
                values += sign * np.log(squared(response) + 1e-300)
                ratios = (waves / response[:, None]).real
                slopes[:, part] = 2 * sign * polynomial_slopes(partials) @ ratios
        shares = self.counts / self.counts.sum()
        return values - (values @ shares)[:, None], slopes - (slopes @ shares)[
            ..., None
        ]

    def information(self, process: Process) -> Floats:
        """Fisher's information about ``process.point``."""
        slopes = self.log_spectrum(process.point[None], process.order[0])[1][0]
        return (slopes * self.counts) @ slopes.T


def starting_points(order: Order) -> Floats:
    """Points from which each usual kind of maximum can be reached."""
    p, q = order
    starts: list[tuple[float, list[float], list[float]]] = [(0.0, [], [])]
    if p:  # a slow autoregressive root stands in for a difference
        starts += [(-0.4, [0.95], []), (0.4, [-0.3], [])]
    if q:  # and a slow moving-average root undoes one
        starts += [(0.4, [], [0.9]), (-0.3, [], [-0.6])]
    if p and q:  # roots that nearly cancel
        starts += [(0.0, [root], [0.95 * root]) for root in (-0.95, -0.6, 0.6, 0.98)]
        starts += [(0.3, [0.85], [0.97]), (0.0, [-0.85], [-0.97])]
    if p > 1:
        starts += [(-0.4, [0.95, -0.6], []), (-0.4, [0.9, 0.5], [])]
    if q > 1:
        starts += [(0.4, [], [0.95, -0.5]), (0.4, [], [0.9, 0.5])]
    for root in (-0.9, 0.9) if min(p, q) and max(p, q) > 1 else ():
        # A slow root, or its undoing, beside a pair that cancels.
        pair = [0.97, -root]
        starts += [(-0.4, pair, [root])] if p > 1 else []
        starts += [(0.4, [root], pair)] if q > 1 else []
    if p > 1 and q > 1:  # cycles that nearly cancel
        cosines = np.cos(np.pi * np.arange(0.5, 6) / 6)
        starts += [(0.0, [cosine, -0.9], [cosine, -0.8]) for cosine in cosines]
    points = np.zeros((len(starts), 1 + p + q))
    for point, (d, ar, ma) in zip(points, starts, strict=True):
        point[0], point[1 : 1 + len(ar)], point[1 + p : 1 + p + len(ma)] = d, ar, ma
    return points


def whittle_maxima(
    bands: Bands, power: Floats, order: Order, lower: Floats, upper: Floats
) -> Floats:
    """The distinct maxima within a box, one a row, the highest first.

    All starts advance together, by Fisher's scoring with Marquardt's damping.
    """
    m = bands.counts.sum()

    def evaluate(points: Floats) -> tuple[Floats, Floats, Floats]:
        values, slopes = bands.log_spectrum(points, order[0])
        ratios = (power + 1e-30) * np.exp(-values)  # all power may lie at pi
        total = ratios.sum(axis=-1)
        scores = m * (slopes @ ratios[..., None])[..., 0] / total[:, None]
        return (
            -m * np.log(total),
            scores,
            (slopes * bands.counts) @ slopes.swapaxes(1, 2),
        )

    points = np.clip(starting_points(order), lower, upper)
    llf, scores, information = evaluate(points)
    damping, identity = np.full(len(points), 0.1), np.eye(points.shape[-1])
    moving = np.arange(len(points))
    for _ in range(_MAX_STEPS):
        here, score = points[moving], scores[moving]
        free = np.where(score > 0, here < upper, here > lower)
        curvature = information[moving] * free[:, None, :] * free[:, :, None]
        curvature += m * damping[moving, None, None] * identity
        step = np.linalg.solve(curvature, (score * free)[..., None])[..., 0]
        trial = np.clip(here + step, lower, upper)
        found = evaluate(trial)
        better = found[0] > llf[moving]
        for kept, new in zip(
            (points, llf, scores, information), (trial, *found), strict=True
        ):
            kept[moving[better]] = new[better]
        damping[moving] = np.maximum(damping[moving] * np.where(better, 0.3, 8), 1e-9)
        moving = moving[(step * score).sum(axis=-1) > 1e-4]
        if not len(moving):
            break
    distinct: list[Floats] = []
    for point in points[np.argsort(-llf, kind="stable")]:
        if not any(same_point(point, other) for other in distinct):
            distinct.append(point)
    return np.array(distinct)


def same_point(one: Floats, other: Floats) -> bool:
    """Whether two searches have ended at the same maximum."""
    return bool(np.abs(one - other).max() < _SAME_POINT)
