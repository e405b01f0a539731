"""Constant series, collinear terms and exact fits, whatever the units."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.exceptions import DataError
from fracreg.inputs.messages import listing

ROUNDING = 16 * float(np.finfo(float).eps)
LARGEST = 1e100  # sums of squares stay finite, and their reciprocals too
_BLOCK = 1 << 14


def is_flat(low: float | Floats, high: Any) -> bool | Bools:
    """Tell whether a range is no wider than rounding error."""
    return high - low <= ROUNDING * abs(high)


def check_spread(
    low: float, high: float, name: Hashable, *, allow_constant: bool = False
) -> None:
    """Refuse a series that is constant, or too large or small to square."""
    size = max(abs(low), abs(high))
    if size > LARGEST or 0 < size < 1 / LARGEST:
        raise DataError(
            f"{name!r} has values of size {size:.3g}, beyond the range 1e-100 to "
            "1e100. Change its units."
        )
    if not allow_constant and is_flat(low, high):
        raise DataError(
            f"{name!r} is constant (always {high:.6g}), so it carries no "
            "information. Check the column and the rows chosen."
        )


def first_dependent(columns: Sequence[Floats]) -> tuple[int, list[int]] | None:
    """Find a column that earlier ones reproduce, and which of them it takes.

    A remainder counts as nothing if rounding of the stored values could explain it.
    """
    nobs = len(columns[0])
    size = np.array([np.abs(column).max() or 1.0 for column in columns])
    centre = np.zeros(len(columns))
    if columns[0][0] and is_flat(columns[0].min(), columns[0].max()):
        centre[1:] = [column.mean() for column in columns[1:]]
    upper: Any = np.zeros((len(columns), len(columns)))
    for start in range(0, nobs, _BLOCK):
        block = np.array([column[start : start + _BLOCK] for column in columns]).T
        upper = np.linalg.qr(np.vstack([upper, (block - centre) / size]), mode="r")
    spread = np.linalg.norm(upper, axis=0)
    noise = ROUNDING * np.hypot(spread, np.sqrt(nobs) * centre / size) + 1e-13 * spread
    for j in range(len(columns)):
        weights = np.abs(np.linalg.solve(upper[:j, :j], upper[:j, j]))
        if abs(upper[j, j]) <= noise[j] + weights @ noise[:j]:
            used = weights * spread[:j] > 1e-6 * spread[j]
            return j, np.flatnonzero(used).tolist()
    return None


def constant_column(columns: Sequence[Floats]) -> int | None:
    """Position of the first column that is a non-zero constant."""
    flat = (j for j, c in enumerate(columns) if c[0] and is_flat(c.min(), c.max()))
    return next(flat, None)


def spans_constant(columns: Sequence[Floats]) -> bool:
    """Tell whether there is a constant, or dummies that add up to one."""
    if constant_column(columns) is not None:
        return True
    return bool(columns) and bool(first_dependent([*columns, np.ones_like(columns[0])]))


def check_regression(
    endog: Floats, endog_name: str, columns: Sequence[Floats], names: Sequence[str]
) -> None:
    """Refuse a constant series, collinear regressors or an exact fit."""
    check_spread(endog.min(), endog.max(), endog_name)
    constant = constant_column(columns)
    for j, column in enumerate(columns):
        check_spread(column.min(), column.max(), names[j], allow_constant=j == constant)
    order = sorted(range(len(columns)), key=lambda j: j != constant)
    found = first_dependent([*(columns[j] for j in order), endog])
    if found is None:
        return
    others = listing(names[order[j]] for j in found[1])
    if found[0] == len(columns):
        raise DataError(
            f"{endog_name!r} is an exact fit of {others}: no errors are left to "
            "study. Check that it was not computed from the right side."
        )
    raise DataError(
        f"The terms are collinear: {names[order[found[0]]]!r} is a linear function "
        f"of {others}. Leave one of them out."
    )
