"""Fit a block to a page of limited width, for the text and LaTeX forms.

Nothing is cut short. A long heading or cell wraps, a long label gets a line of its
own, and columns that still do not fit move to a further panel below.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal, NamedTuple

from fracreg.report.render.content import Block, Row

Measure = Callable[[str], int]

GAP = 2
_LONGEST_WHOLE_WORD = 16  # above the width of any formatted number
_NARROWEST_LABEL = 14
_STACKED_LABEL = 24
_WIDEST_STACKED_COLUMN = 36


class Line(NamedTuple):
    """One line of a panel: a heading or a label spans it, a rule has no cells."""

    kind: Literal["cells", "heading", "label", "rule"]
    cells: Row = ()
    indent: int = 0


@dataclass(frozen=True)
class Panel:
    """The labels of a block beside as many of its columns as fit."""

    widths: list[int]
    header: list[Row]
    lines: list[Line]
    centre: bool

    @property
    def width(self) -> int:
        """The width of the columns and the gaps between them."""
        return _span(self.widths)


def wrap(text: str, width: int, measure: Measure) -> list[str]:
    """Break text at spaces, and inside a word only if it is wider than a line."""
    lines = []
    while measure(text) > width:
        end = 1
        while measure(text[: end + 1]) <= width:
            end += 1
        space = text.rfind(" ", 1, end + 1)
        end = space if space > 0 else end
        lines.append(text[:end].rstrip())
        text = text[end:].lstrip(" ")
    return [*lines, text] if text or not lines else lines


def pair_facts(
    facts: Sequence[Row], width: int, measure: Measure
) -> tuple[list[tuple[Row, Row]], list[Row]]:
    """The facts that fit half a line, in two columns, and those that do not."""
    half = width // 2 - GAP
    short = [fact for fact in facts if measure(": ".join(fact)) <= half]
    middle = (len(short) + 1) // 2
    pairs = zip_longest(short[:middle], short[middle:], fillvalue=("", ""))
    return list(pairs), [fact for fact in facts if fact not in short]


def panels(block: Block, width: int, measure: Measure) -> list[Panel]:
    """Lay the block out in as few panels as the width allows."""
    columns = list(zip(block.header, *block.rows, strict=True))
    natural = [max(1, *map(measure, column)) for column in columns]
    natural[0] += GAP * any(group.heading for group in block.groups)
    floors = [_NARROWEST_LABEL, *(_narrowest(c, measure) for c in columns[1:])]
    for cap in range(width, 7, -1):
        widths = [min(n, max(cap, f)) for n, f in zip(natural, floors, strict=True)]
        if _span(widths) <= width:
            break
    else:
        widths[0] = min(natural[0], _STACKED_LABEL)

    result = []
    for chosen in _pack(widths, width):
        values = [widths[j] for j in chosen]
        label = min(natural[0], width - _span([0, *values]))
        result.append(_panel(block, [0, *chosen], [label, *values], measure))
    return result


def _narrowest(column: Row, measure: Measure) -> int:
    """The width that keeps ordinary words whole and long cells to a few lines."""
    word = max(map(measure, " ".join(column).split(" ")))
    third = max(map(measure, column)) // 3
    return max(min(word, _LONGEST_WHOLE_WORD), min(third, _WIDEST_STACKED_COLUMN))


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + GAP * (len(widths) - 1)


def _pack(widths: list[int], width: int) -> list[list[int]]:
    """The positions of the value columns of each panel."""
    packed: list[list[int]] = [[]]
    for column in range(1, len(widths)):
        if _span([widths[j] for j in (0, *packed[-1], column)]) > width:
            packed.append([])
        packed[-1].append(column)
    return packed


def _panel(
    block: Block, chosen: list[int], widths: list[int], measure: Measure
) -> Panel:
    def fold(row: Row) -> Iterator[Row]:
        parts = (wrap(row[j], w, measure) for j, w in zip(chosen, widths, strict=True))
        return zip_longest(*parts, fillvalue="")

    lines = []
    for position, group in enumerate(block.groups):
        indent = GAP if group.heading else 0
        if position:
            lines.append(Line("rule"))
        if group.heading:
            lines.append(Line("heading", (group.heading,)))
        for label, *values in group.rows:
            fits = indent + measure(label) <= widths[0]
            if not fits:
                lines.append(Line("label", (label,), indent))
            folded = fold((label if fits else "", *values))
            lines.extend(Line("cells", row, indent) for row in folded)
    return Panel(widths, list(fold(block.header)), lines, block.centre)
