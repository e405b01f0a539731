"""Linear hypotheses R b = r, from matrices or text and back to text."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import patsy

from fracreg._typing import Floats
from fracreg.exceptions import DataError
from fracreg.inputs.limits import check_text
from fracreg.inputs.values.degeneracy import LARGEST


def read_restriction(
    R: object, r: object, names: Sequence[str]
) -> tuple[Floats, Floats]:
    """Return a (q, p) matrix of full row rank and its (q,) right side."""
    try:
        matrix, target = _read(R, r, list(names))
        _check(matrix, target, len(names))
    except (
        patsy.PatsyError,
        TypeError,
        ValueError,
        ArithmeticError,
        RecursionError,
    ) as error:
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise DataError(
            f"The hypothesis cannot be used: {cause:.300}. "
            f"The parameters are: {', '.join(names)}."
        ) from None
    return matrix, target


def _read(R: Any, r: object, names: list[str]) -> tuple[Floats, Floats]:
    if isinstance(R, tuple) and len(R) == 2 and np.ndim(R[0]) > 0 and r is None:
        R, r = R
    lines = [R] if isinstance(R, str) else R
    if isinstance(lines, list | tuple) and lines and isinstance(lines[0], str):
        if r is not None:
            raise ValueError("text holds its own right side, so leave out r")
        return _parse(lines, names)
    labels = list(getattr(R, "columns", getattr(R, "keys", list)()))
    if any(isinstance(label, str) for label in labels):
        if isinstance(R, dict) or set(labels) != set(names):
            raise ValueError("give text, or a matrix with a column for each parameter")
        R = R[names]
    try:
        matrix = np.array(R, dtype=float, ndmin=2)
        target = np.array(0 if r is None else r, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("R must be text or a matrix, and r numbers") from None
    return matrix, np.full(len(matrix), target) if target.ndim == 0 else target.ravel()


def _parse(lines: Sequence[str], names: list[str]) -> tuple[Floats, Floats]:
    # Stand-ins keep the parser from splitting a name, or matching a part of one.
    longest = sorted(names, key=len, reverse=True)
    pattern = rf"(?<![\w.])(?:{'|'.join(map(re.escape, longest))})(?!\w)"
    keys = {name: f"\0{column}\0" for column, name in enumerate(names)}
    coded = [re.sub(pattern, lambda hit: keys[hit[0]], line) for line in lines]
    for line in coded:
        check_text(line.replace("\0", ""), "text")
        if unknown := re.search(r"(?<![\w.])[^\W\d][\w.()\[\]']*", line):
            raise ValueError(f"{unknown[0]!r} is not a parameter")
    with np.errstate(all="ignore"):
        found = patsy.DesignInfo(list(keys.values())).linear_constraint(coded)
    return found.coefs + 0.0, found.constants.ravel() + 0.0


def _rank(matrix: Floats) -> int:
    """Rank after scaling rows and columns, so that units do not matter."""
    for axis in (1, 0, 1):
        size = np.abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(size > 0, size, 1)
    return int(np.linalg.matrix_rank(matrix, tol=1e-12))


def _check(matrix: Floats, target: Floats, width: int) -> None:
    if matrix.ndim != 2 or matrix.shape[1] != width or not len(matrix):
        raise ValueError(f"R has shape {matrix.shape}, but needs {width} columns")
    if len(target) != len(matrix):
        raise ValueError(f"R has {len(matrix)} row(s) but r has {len(target)} values")
    if not (np.isfinite(matrix).all() and np.isfinite(target).all()):
        raise ValueError("it holds a missing or infinite number")
    if np.abs(target).max() > LARGEST:
        raise ValueError("its right side is beyond 1e100")
    if not matrix.any(axis=1).all():
        raise ValueError("a row involves no parameter")
    if (rank := _rank(matrix)) < len(matrix):
        if _rank(np.column_stack([matrix, target])) > rank:
            raise ValueError("its rows are contradictory")
        raise ValueError("a row is redundant, since the others imply it")


def describe_restriction(
    R: Floats, r: Floats, names: Sequence[str]
) -> list[tuple[str, str]]:
    """Write the left and the right side of each row."""
    sides = []
    for row, target in zip(R, r, strict=True):
        left = ""
        for weight, name in zip(row, names, strict=True):
            if weight:
                signs = (" + ", " - ") if left else ("", "-")
                size = "" if abs(weight) == 1 else f"{abs(weight):.10g} * "
                left += f"{signs[int(weight < 0)]}{size}{name}"
        sides.append((left, f"{target + 0.0:.10g}"))
    return sides
