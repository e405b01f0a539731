"""What a table says, as plain unescaped text, apart from how it is rendered."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Row = tuple[str, ...]

_BREAKS = re.compile(r"[\t-\r\x85\u2028\u2029]+")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def one_line(value: object) -> str:
    """Any value as one line of text, with control characters spelled out."""
    text = _BREAKS.sub(" ", str(value))
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def cells(values: Iterable[object]) -> Row:
    """Each value as one line of text."""
    return tuple(one_line(value) for value in values)


class Group:
    """Rows that belong together; the first cell of each is its label."""

    def __init__(self, rows: Iterable[Iterable[object]], *, heading: str = "") -> None:
        self.rows = tuple(cells(row) for row in rows)
        self.heading = one_line(heading)


class Block:
    """Groups of rows under one header, whose values are centred or set right."""

    def __init__(
        self, header: Iterable[object], groups: Iterable[Group], *, centre: bool = False
    ) -> None:
        self.header = cells(header)
        self.groups = tuple(groups)
        self.centre = centre
        if any(len(row) != len(self.header) for row in self.rows):
            raise ValueError(
                f"Every row needs {len(self.header)} cells, as the header."
            )

    @property
    def rows(self) -> list[Row]:
        """The rows of all groups."""
        return [row for group in self.groups for row in group.rows]


@dataclass(frozen=True, kw_only=True)
class Content:
    """The parts of a table, in the order in which they are shown."""

    title: str
    lead: Sequence[str]
    facts: Sequence[Row]
    blocks: Sequence[Block]
    findings: Sequence[str]
    notes: Sequence[str]

    @property
    def numbered_notes(self) -> list[str]:
        """The notes, each behind its number in brackets."""
        return [f"[{i}] {note}" for i, note in enumerate(self.notes, start=1)]
