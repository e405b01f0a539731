"""The smallest and largest inputs that are accepted."""

import re

from fracreg.exceptions import DataError

MIN_ROWS = 30
MIN_PANEL_ROWS = 20  # of each unit, for the published estimators of a panel
MIN_UNITS = 3
SPARE_ROWS = 10  # needed beyond twice the number of regressors
TRUSTED_ROWS = 100
MAX_ROWS = 20_000_000
MAX_REGRESSORS = 100
MAX_CELLS = 600_000_000  # rows times columns
MIN_REPS = 19
MAX_REPS = 1_000_000
MAX_CHARACTERS = 20_000  # of a formula or hypothesis
MAX_OPERATORS = 300  # chained, each bracket counting as five


def check_size(rows: int, columns: int = 1) -> None:
    """Refuse a table that is too large to hold."""
    if rows > MAX_ROWS:
        raise DataError(
            f"The data have {rows:,} rows; the limit is {MAX_ROWS:,}. "
            "Use a shorter stretch or a lower frequency."
        )
    if rows * columns > MAX_CELLS:
        raise DataError(
            f"The data have {rows:,} rows of {columns:,} columns; the limit is "
            f"{MAX_CELLS:,} values. Use fewer rows or fewer columns."
        )


def check_width(rows: int, columns: int, source: str = "The model") -> None:
    """Refuse a regression with too many regressors."""
    if columns > MAX_REGRESSORS:
        raise DataError(
            f"{source} gives {columns:,} or more regressors; the limit is "
            f"{MAX_REGRESSORS}, dummies included. Use fewer terms or categories."
        )
    check_size(rows, columns)


def check_text(text: str, what: str) -> None:
    """Refuse a formula or hypothesis that is too long or too deep to parse."""
    bare = re.sub(r"'[^']*'|\"[^\"]*\"", "", text[:MAX_CHARACTERS])
    depths = [[0, 0]]  # for each open bracket: its operators, its deepest child
    for sign in re.findall(r"\*\*|\b(?:not|if|lambda)\b|\.(?!\d)|[^\w\s=.]", bare):
        if sign in "([{":
            depths.append([5, 0])
        elif sign in ")]}" and len(depths) > 1:
            depth = sum(depths.pop())
            depths[-1][1] = max(depths[-1][1], depth)
        else:
            depths[-1][0] += 1
    if len(text) > MAX_CHARACTERS or sum(map(sum, depths)) > MAX_OPERATORS:
        raise DataError(
            f"The {what} {text!r:.60} is past a limit: {MAX_CHARACTERS:,} characters, "
            f"{MAX_OPERATORS} chained operators, {MAX_REGRESSORS} regressors. Compute "
            "long terms as columns, and give a long hypothesis as a matrix."
        )


def check_length(rows: int, needed: int) -> None:
    """Refuse a sample that is too short."""
    if rows < needed:
        raise DataError(
            f"Too few rows: {rows} usable rows given, at least {needed} needed. "
            "Use a longer sample."
        )


def short_sample(rows: int) -> tuple[str, ...]:
    """The warning that a sample of this length calls for, if any."""
    if rows >= TRUSTED_ROWS:
        return ()
    return (
        f"The sample has only {rows} rows. Under {TRUSTED_ROWS}, memory is "
        "estimated poorly and p-values are rough.",
    )
