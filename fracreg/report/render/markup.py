"""A table as HTML, Markdown or CSV: the forms whose reader does the layout."""

import csv
import io
import re
from collections.abc import Iterable
from html import escape

from fracreg.report.render.content import Block, Content, Row
from fracreg.report.render.layout import pair_facts

_NUMBER = re.compile(r"[-+]?(inf|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)")
_MARKDOWN_SIGN = re.compile(r"[\\`*_\[\]|~$#]")
_LIST_MARKER = re.compile(r"^(\s*\d*)([-+.)])(?=\s|-|$)")


def as_html(content: Content) -> str:
    """Render the content as an HTML fragment that MathJax leaves alone."""
    parts = ['<div class="fracreg tex2jax_ignore mathjax_ignore">']
    if content.title:
        parts.append(f"<p><strong>{escape(content.title)}</strong></p>")
    parts += [f"<p>{escape(each)}</p>" for each in content.lead]
    if content.facts:
        pairs, long = pair_facts(content.facts, 100, len)
        parts.append("<table>")
        parts += [f"<tr>{_fact(left)}{_fact(right)}</tr>" for left, right in pairs]
        parts += [f"<tr>{_fact(fact, span=3)}</tr>" for fact in long]
        parts.append("</table>")
    for block in content.blocks:
        parts += _html_block(block)
    parts += [f"<p>{escape(finding)}</p>" for finding in content.findings]
    parts += [f"<p><small>{escape(n)}</small></p>" for n in content.numbered_notes]
    return "\n".join([*parts, "</div>"])


def _cell(tag: str, text: str, align: str = "left", span: int = 1) -> str:
    colspan = f' colspan="{span}"' if span > 1 else ""
    return f'<{tag}{colspan} style="text-align: {align}">{escape(text)}</{tag}>'


def _fact(fact: Row, span: int = 1) -> str:
    key, value = fact
    return _cell("th", key and f"{key}:") + _cell("td", value, span=span)


def _html_block(block: Block) -> list[str]:
    def row(cells: Row, tag: str) -> str:
        align = "center" if block.centre else "right"
        values = "".join(_cell(tag, cell, align) for cell in cells[1:])
        return f"<tr>{_cell(tag, cells[0])}{values}</tr>"

    parts = ["<table>", f"<thead>{row(block.header, 'th')}</thead>"]
    for group in block.groups:
        parts.append('<tbody style="border-top: 1px solid">')
        if group.heading:
            heading = _cell("th", group.heading, span=len(block.header))
            parts.append(f"<tr>{heading}</tr>")
        parts += [*(row(cells, "td") for cells in group.rows), "</tbody>"]
    return [*parts, "</table>"]


def as_markdown(content: Content) -> str:
    """Render the content as Markdown with pipe tables."""
    parts = [f"**{_markdown(content.title.strip())}**"] if content.title else []
    parts += map(_prose, content.lead)
    if content.facts:
        parts.append("\n".join(f"- {_prose(': '.join(f))}" for f in content.facts))
    for block in content.blocks:
        values = len(block.header) - 1
        align = [":---", *[":---:" if block.centre else "---:"] * values]
        lines = [_pipes(map(_markdown, block.header)), _pipes(align)]
        for group in block.groups:
            if group.heading:
                heading = f"**{_markdown(group.heading.strip())}**"
                lines.append(_pipes([heading, *[""] * values]))
            lines += [_pipes(map(_markdown, row)) for row in group.rows]
        parts.append("\n".join(lines))
    parts += map(_prose, [*content.findings, *content.numbered_notes])
    return "\n\n".join(parts) + "\n"


def _markdown(text: str) -> str:
    return _MARKDOWN_SIGN.sub(r"\\\g<0>", escape(text, quote=False))


def _prose(text: str) -> str:
    """Text that starts a line, where it must not start a list."""
    return _LIST_MARKER.sub(r"\1\\\2", _markdown(text.strip()))


def _pipes(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def grid(content: Content) -> list[list[str]]:
    """All that the table says, as rows of one length."""
    rows: list[Row] = [(content.title,)] if content.title else []
    rows += [*((each,) for each in content.lead), *content.facts]
    for block in content.blocks:
        rows.append(block.header)
        for group in block.groups:
            rows += [(group.heading,), *group.rows] if group.heading else group.rows
    rows += [(line,) for line in (*content.findings, *content.numbered_notes)]
    width = max(map(len, rows), default=0)
    return [[*row, *[""] * (width - len(row))] for row in rows]


def as_csv(content: Content) -> str:
    """Render the content as CSV in which a spreadsheet finds no formula."""
    file = io.StringIO()
    rows = (map(_inert, row) for row in grid(content))
    csv.writer(file, lineterminator="\n").writerows(rows)
    return file.getvalue()


def _inert(cell: str) -> str:
    formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula and not _NUMBER.fullmatch(cell) else cell
