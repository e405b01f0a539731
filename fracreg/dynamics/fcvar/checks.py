"""Refuse what the fractionally cointegrated VAR cannot be fitted to."""

from collections.abc import Sequence

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.model import HIGHEST_ORDER, LOWEST_ORDER, Specification
from fracreg.exceptions import DataError
from fracreg.kernels.linear import orthonormal

# Rows needed beyond twice the number of coefficients in an equation.
SPARE_ROWS = 10
# A series is redundant when the others leave less than this share of its changes.
COLLINEAR = 1e-7


def rows_needed(width: int, lags: int, spec: Specification) -> int:
    """The shortest sample for this many series and lags, at any rank."""
    return spec.initial + 2 * (width * (lags + 1) + 1 + spec.exog_count) + SPARE_ROWS


def read_start(start: float | tuple[float, float] | None) -> tuple[float, float] | None:
    """An order, or a pair (d, b), as a pair."""
    if start is None:
        return None
    orders = np.asarray(start)
    if orders.shape not in ((), (2,)) or orders.dtype.kind not in "fiu":
        raise ValueError(f"start must be an order or a pair (d, b), not {start!r}.")
    if not LOWEST_ORDER <= orders.min() <= orders.max() <= HIGHEST_ORDER:
        raise ValueError(f"start must lie between 0.01 and 2, not {start!r}.")
    return float(orders.flat[0]), float(orders.flat[-1])


def check_specification(spec: Specification, width: int) -> None:
    """Refuse settings that describe no model of ``width`` series."""
    if not 0 <= spec.rank <= width:
        raise ValueError(
            f"rank must lie between 0 and the number of series, {width}, "
            f"not {spec.rank}."
        )
    if spec.equal_orders and None not in (spec.d, spec.b) and spec.d != spec.b:
        raise ValueError(
            f"The model has d = b, so d = {spec.d:g} and b = {spec.b:g} cannot both "
            "hold. Fit it with equal_orders=False."
        )
    _check_span("alpha", spec.alpha_span, width, width, spec.rank)
    entering = width + (spec.deterministic == "restricted")
    _check_span("beta", spec.beta_span, entering, width, spec.rank)


def _check_span(
    name: str, span: Floats | None, rows: int, width: int, rank: int
) -> None:
    if span is None:
        return
    if rank == 0:
        raise ValueError(f"A model of rank 0 has no {name} to restrict.")
    if span.ndim != 2 or len(span) != rows or not np.isfinite(span).all():
        raise ValueError(
            f"The restriction on {name} must be a matrix of finite numbers with a row "
            f"for each of the {width} series; its shape is {span.shape}."
        )
    if span.shape[1] < rank or np.linalg.matrix_rank(span[:width]) < rank:
        raise ValueError(
            f"The restriction on {name} leaves too little free for rank {rank}. "
            "Restrict fewer rows, or fit a lower rank."
        )
    if np.linalg.matrix_rank(span) < span.shape[1]:
        raise ValueError(
            f"The columns of the restriction on {name} are collinear. "
            "Drop the redundant ones."
        )


def check_series(
    x: Floats, spec: Specification, names: Sequence[str] | None = None
) -> None:
    """Refuse too few rows, and a series that the others or the past fix exactly."""
    width, nobs = x.shape
    if nobs < (needed := rows_needed(width, spec.lags, spec)):
        cures = ["a longer sample", "fewer series"]
        cures += ["fewer seasons or exog"] * (spec.exog_count > 0)
        cures += ["fewer lags"] * (spec.lags > 0)
        cures += ["fewer initial rows"] * (spec.initial > 0)
        raise DataError(
            f"Too few rows: {width} series with {spec.lags} lag(s) and {spec.initial} "
            f"initial row(s) need {needed}, and there are {nobs}. "
            f"Use {', or '.join(cures)}."
        )
    if spec.exog is not None:
        fixed = np.vstack([spec.exog, np.ones(nobs)])[:, spec.initial :]
        if len(orthonormal(fixed)) < len(fixed):
            raise DataError(
                "After the initial rows, exog is collinear with the seasonal dummies "
                "or a constant. Leave out a column, or pass seasonal=False."
            )
    labels = [repr(name) for name in names or range(1, width + 1)]
    changes = np.diff(x[:, max(spec.initial - 1, 0) :])
    ones = np.ones((1, changes.shape[-1]))
    for series, label in zip(changes, labels, strict=True):
        if _exact_fit(series, ones) is not None:
            raise DataError(
                f"Series {label} is constant or a straight line, so it has no errors "
                "to model. Drop it."
            )
    for at in range(1, width):
        used = _exact_fit(changes[at], np.vstack([changes[:at], ones]))
        if used is not None:
            others = ", ".join(labels[i] for i in used if i < at)
            raise DataError(
                f"The series are collinear: {labels[at]} is an exact combination of "
                f"{others}, up to a constant or a trend. Drop one of them."
            )
    windows = np.lib.stride_tricks.sliding_window_view(changes, spec.lags + 2, axis=-1)
    now, past = windows[..., -1], np.vstack(list(np.moveaxis(windows[..., :-1], -1, 0)))
    for at, label in enumerate(labels):
        known = np.vstack([now[:at], past, np.ones(now.shape[-1])])
        if _exact_fit(now[at], known) is not None:
            raise DataError(
                f"Series {label} follows exactly from earlier rows of the system, as "
                "a lagged copy or a fixed curve does, so it has no errors to model. "
                "Drop it."
            )


def _exact_fit(y: Floats, x: Floats) -> list[int] | None:
    """The rows of x that add up to y, or None if no combination does."""
    norms, size = np.linalg.norm(x, axis=-1), np.linalg.norm(y)
    scaled = x.T / np.where(norms > 0, norms, 1.0)
    weights = np.linalg.lstsq(scaled, y, rcond=None)[0]
    if np.linalg.norm(y - scaled @ weights) > COLLINEAR * size:
        return None
    return [int(i) for i in np.flatnonzero(np.abs(weights) > np.sqrt(COLLINEAR) * size)]
