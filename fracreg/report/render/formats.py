"""Numbers, levels and notes as a reader wants them."""

import math
from collections.abc import Iterable

import pandas as pd

MISSING = "n/a"


def number(value: float, decimals: int = 4) -> str:
    """Fixed decimals for ordinary sizes, more or an exponent where digits would go."""
    size = abs(value)
    if math.isnan(size):
        return MISSING
    if size == 0:
        return f"{0:.{decimals}f}"
    if size < 1e-3 or size >= 1e7:
        return f"{value:.3e}"
    if size >= 1e3:
        decimals = 1
    elif size < 0.01:
        decimals += 1
    return f"{value:.{decimals}f}"


def fixed(value: float) -> str:
    """Three decimals, for unit-free quantities such as d and test statistics."""
    return f"{round(value, 3) + 0.0:.3f}" if abs(value) < 1e3 else number(value)


def probability(value: float) -> str:
    """A p-value, which is never shown as zero."""
    return "<0.001" if value < 0.001 else fixed(value)


def percent(level: float) -> str:
    """A level such as 0.05 as ``5%``."""
    return f"{100 * level:.6g}%"


def interval(ends: Iterable[float]) -> str:
    """The ends of an interval for a unit-free quantity, in brackets."""
    return f"[{', '.join(map(fixed, ends))}]"


def interval_header(alpha: float) -> tuple[str, str]:
    """The headings that statsmodels gives to the ends of an interval."""
    return f"[{alpha / 2:.6g}", f"{1 - alpha / 2:.6g}]"


def span(rows: float, unit: str, longest: float) -> str:
    """A number of rows in the data's own unit, unless it outlasts the sample."""
    if rows > longest or math.isinf(rows):
        return "longer than the sample"
    return (
        MISSING
        if math.isnan(rows)
        else f"{rows:,.0f} {unit}{'s' * bool(unit and rows != 1)}".strip()
    )


def index_label(label: object) -> str:
    """An index label; a date loses its time of day if that is midnight."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return str(label)


def attributed(notes: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """Each distinct note once, behind the names of those that it belongs to."""
    owners: dict[str, list[str]] = {}
    for name, own in notes:
        for note in dict.fromkeys(own):
            owners.setdefault(note, []).append(name)
    return [f"{', '.join(names)}: {note}" for note, names in owners.items()]
