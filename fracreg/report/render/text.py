"""A table as plain text that fits a terminal."""

import unicodedata

from fracreg.report.render.content import Content, Row
from fracreg.report.render.layout import GAP, Panel, pair_facts, panels, wrap

_WIDTH = 78
_NARROWEST = 60


def as_text(content: Content) -> str:
    """Render the content in at most 78 columns."""
    laid_out = [p for block in content.blocks for p in panels(block, _WIDTH, _columns)]
    width = max([_WIDTH if content.facts else _NARROWEST, *(p.width for p in laid_out)])
    rule = "=" * width
    lines = [_centre(line, width) for line in _paragraph(content.title, width)]
    lines.append(rule)
    if content.lead:
        lines += [
            *(line for each in content.lead for line in _paragraph(each, width)),
            rule,
        ]
    if content.facts:
        lines += [*_facts(content, width), rule]
    for panel in laid_out:
        lines += [*_panel(panel, width), rule]
    for finding in content.findings:
        lines += _paragraph(finding, width)
    if content.notes:
        lines += ["", "Notes:"]
    for i, note in enumerate(content.notes, start=1):
        lines += _paragraph(note, width, lead=f"[{i}] ")
    return "\n".join(line.rstrip() for line in lines)


def _columns(text: str) -> int:
    """The terminal columns that the text may take: East Asian letters take two."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)


def _paragraph(text: str, width: int, lead: str = "") -> list[str]:
    """Wrapped text that hangs behind its lead."""
    if not text and not lead:
        return []
    hang = _columns(lead)
    first, *rest = wrap(text, width - hang, _columns)
    return [lead + first, *(" " * hang + line for line in rest)]


def _apart(left: str, right: str, width: int) -> str:
    return left + " " * (width - _columns(left + right)) + right


def _centre(text: str, width: int) -> str:
    return _apart(" " * ((width - _columns(text)) // 2) + text, "", width)


def _facts(content: Content, width: int) -> list[str]:
    pairs, long = pair_facts(content.facts, width, _columns)
    half = width // 2 - GAP
    lines = []
    for pair in pairs:
        left, right = (_apart(key and f"{key}:", value, half) for key, value in pair)
        lines.append(_apart(left, right, width))
    for key, value in long:
        if _columns(key) < half:
            lines += _paragraph(value, width, lead=f"{key}: ")
        else:
            lines += _paragraph(f"{key}: {value}", width)
    return lines


def _panel(panel: Panel, width: int) -> list[str]:
    share = (width - panel.width) // len(panel.widths)
    widths = [w + GAP + share for w in panel.widths[1:]]

    def value(cell: str, room: int) -> str:
        if not panel.centre:
            return _apart("", cell, room)
        # Significance stars hang to the right of the centred number, room allowing.
        stars = len(cell) - len(cell.rstrip("*"))
        lead = min(stars, room - 1 - _columns(cell))
        return " " + _centre(" " * lead + cell, room - 1)

    def row(cells: Row, indent: int = 0) -> str:
        values = "".join(map(value, cells[1:], widths))
        return _apart(" " * indent + cells[0], values, width)

    lines = [*map(row, panel.header), "-" * width]
    for kind, cells, indent in panel.lines:
        if kind == "rule":
            lines.append("-" * width)
        elif kind == "cells":
            lines.append(row(cells, indent))
        else:
            lines += _paragraph(cells[0], width, lead=" " * indent)
    return lines
