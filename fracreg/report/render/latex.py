"""A table as LaTeX that needs only the booktabs package."""

import re
from collections.abc import Iterator

from fracreg.report.render.content import Content, Row
from fracreg.report.render.layout import Line, Panel, pair_facts, panels
from fracreg.report.render.tex_characters import escape, measure

# How many digits of each type size fit on a line of the standard classes.
_WIDTHS = {"small": 68, "footnotesize": 74, "scriptsize": 81}
_LINES_ON_A_PAGE = 30
_NUMBER = re.compile(r"(-?)(inf|[\d.]+(?:e[-+]\d+)?)(\*{0,3})")


def as_latex(content: Content) -> str:
    """Render the content as wide as the line, ready to stand in a float or alone."""
    size = _type_size(content)
    width = _WIDTHS[size]
    parts = []
    if content.title:
        parts.append(rf"{{\centering\textbf{{{_prose(content.title)}}}\par}}\nobreak")
    parts += [_prose(each) + r"\par" for each in content.lead]
    if content.facts:
        parts.append(_facts(content, width))
    for block in content.blocks:
        for panel in panels(block, width, measure):
            parts += [_panel(panel, lines) for lines in _pages(panel.lines)]
    parts += [_prose(finding) + r"\par" for finding in content.findings]
    parts += [rf"{{\footnotesize {_prose(n)}\par}}" for n in content.numbered_notes]
    setup = rf"\{size}\setlength{{\tabcolsep}}{{0.5em}}\setlength{{\parskip}}{{0.7ex}}"
    return "\n".join([r"\begin{flushleft}", setup, *parts, r"\end{flushleft}"]) + "\n"


def _type_size(content: Content) -> str:
    """The largest size among those that stack the fewest panels."""

    def count(size: str) -> int:
        return sum(len(panels(b, _WIDTHS[size], measure)) for b in content.blocks)

    return min(_WIDTHS, key=count)


def _prose(text: str) -> str:
    return escape(text, breakable=True)


def _value(cell: str) -> str:
    """A cell; a number gets a true minus sign and raised stars."""
    match = _NUMBER.fullmatch(cell)
    if not match:
        return escape(cell)
    minus, digits, stars = match.groups()
    return (
        (minus and "$-$")
        + digits.replace("inf", r"$\infty$")
        + (stars and rf"\rlap{{$^{{{stars}}}$}}")
    )


def _row(cells: Row, indent: int = 0) -> str:
    label = r"\quad " * bool(indent) + escape(cells[0])
    return " & ".join([label, *map(_value, cells[1:])]) + r" \\"


def _across(source: str, columns: int) -> str:
    """A wrapping line that spans the table and leaves its columns as they are."""
    box = rf"\parbox[t]{{\linewidth}}{{\raggedright\strut {source}\strut}}"
    return rf"\multicolumn{{{columns}}}{{@{{}}l}}{{\rlap{{{box}}}}} \\"


def _tabular(columns: str, lines: list[str]) -> str:
    begin = rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}}}"
    return "\n".join([begin, r"\toprule", *lines, r"\end{tabular*}\par"])


def _facts(content: Content, width: int) -> str:
    pairs, long = pair_facts(content.facts, width, measure)
    lines = [
        " & ".join(f"{escape(key and f'{key}:')} & {_value(v)}" for key, v in pair)
        + r" \\"
        for pair in pairs
    ]
    lines += [_across(_prose(": ".join(fact)), 4) for fact in long]
    return _tabular("lrlr@{}", lines) + r"\nopagebreak[3]"


def _pages(lines: list[Line]) -> Iterator[list[Line]]:
    """Cut a long panel, before a labelled row, into pieces that fit on a page."""
    page: list[Line] = []
    for line in lines:
        if len(page) >= _LINES_ON_A_PAGE and line.cells and line.cells[0]:
            yield page[:-1] if page[-1].kind == "rule" else page
            page = []
        page.append(line)
    yield page


def _panel(panel: Panel, lines: list[Line]) -> str:
    count = len(panel.widths)
    source = [*map(_row, panel.header), r"\midrule"]
    for kind, cells, indent in lines:
        if kind == "rule":
            source.append(r"\midrule")
        elif kind == "cells":
            source.append(_row(cells, indent))
        elif kind == "heading":
            source.append(_across(rf"\emph{{{_prose(cells[0])}}}", count))
        else:
            source.append(_across(r"\quad " * bool(indent) + _prose(cells[0]), count))
    # Centred columns keep room after the last one for its stars.
    align, end = ("c", r"@{\hspace{1.4em}}") if panel.centre else ("r", "@{}")
    return _tabular("l" + align * (count - 1) + end, [*source, r"\bottomrule"])
