"""Restrictions R b = r, and the step from a test statistic to its p-value."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fracreg._typing import Floats
from fracreg.kernels.findings import Finding, Tail, from_distribution

ALTERNATIVES = ("two-sided", "larger", "smaller")


def linearise(
    function: Callable[[Floats], Floats], b: Floats, scales: Floats
) -> tuple[Floats, Floats]:
    """R and r of the tangent to ``function(b) = 0`` at b, by central differences."""
    steps = 1e-5 * np.where(np.abs(b) > 1e-3 * scales, np.abs(b), scales)
    slopes = [function(b + step) - function(b - step) for step in np.diag(steps)]
    R = np.array(slopes).T / (2 * steps)
    return R, R @ b - function(b)


def quadratic_form(gap: Floats, covariance: Floats) -> Floats:
    """Gap' inverse(covariance) gap, whatever the units of each entry."""
    if gap.shape[-1] == 1:
        return gap[..., 0] ** 2 / covariance[..., 0, 0]
    scale = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    correlation = covariance / (scale[..., :, None] * scale[..., None, :])
    gap = gap / scale
    form: Floats = (gap * np.linalg.solve(correlation, gap[..., None])[..., 0]).sum(-1)
    return form


def judge(
    statistic: float,
    gap: Floats,
    alternative: str,
    *,
    dof: float | None = None,
    **details: Any,
) -> Finding:
    """Refer a statistic to chi-squared, or with ``dof`` to F.

    A one-sided test takes its root, with the sign of the gap R b - r.
    """
    q = len(gap)
    if alternative == "two-sided":
        name, shape = ("chi2", (q,)) if dof is None else ("f", (q, dof))
        return from_distribution(statistic, name, shape, "right", df=q, **details)
    root = float(np.copysign(np.sqrt(statistic), gap[0]))
    tail: Tail = "right" if alternative == "larger" else "left"
    if dof is None:
        return from_distribution(root, "norm", (), tail, df=q, **details)
    return from_distribution(root, "t", (dof,), tail, df=q, **details)
