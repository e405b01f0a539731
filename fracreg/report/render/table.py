"""The one class that renders results, and the base of those that print as it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import pandas as pd

from fracreg.report.render import latex, markup, text
from fracreg.report.render.content import Block, Content, Group, cells, one_line


class Table:
    """A summary that renders as text, LaTeX, HTML, Markdown or CSV.

    Every part is given as plain text, and each form escapes it in its own way.

    Parameters
    ----------
    title : str
        The line above the table.
    lead : iterable of str
        Sentences that give the answer, before anything else.
    facts : iterable of (str, str)
        Names and values, shown in two columns below the title.
    blocks : iterable of Block
        The body: each has a header and groups of rows.
    findings : iterable of str
        Sentences that state the outcome, below the body.
    notes : iterable of str
        Caveats, numbered at the end.
    frame : DataFrame, optional
        The unrounded figures, which `summary_frame` returns.

    Examples
    --------
    >>> import fracreg
    >>> table = fracreg.memory(fracreg.datasets.crude()["WTI"]).summary()
    >>> "WTI" in table.as_text() and "toprule" in table.as_latex()
    True
    """

    def __init__(
        self,
        *,
        title: str = "",
        lead: Iterable[str] = (),
        facts: Iterable[tuple[str, object]] = (),
        blocks: Iterable[Block] = (),
        findings: Iterable[str] = (),
        notes: Iterable[str] = (),
        frame: pd.DataFrame | None = None,
    ) -> None:
        self._frame = frame
        self._content = Content(
            title=one_line(title),
            lead=cells(lead),
            facts=[cells((key.removesuffix(":"), value)) for key, value in facts],
            blocks=tuple(blocks),
            findings=cells(findings),
            notes=cells(notes),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """The caveats at the end of the table."""
        return tuple(self._content.notes)

    @property
    def tables(self) -> list["Table"]:
        """The facts and each block as tables of their own, as in statsmodels."""
        facts = [(key, value) for key, value in self._content.facts]
        head = [Table(title=self._content.title, facts=facts)] if facts else []
        return head + [Table(blocks=[block]) for block in self._content.blocks]

    @property
    def data(self) -> list[list[str]]:
        """The cells as they are printed, row by row."""
        return markup.grid(self._content)

    def summary_frame(self) -> pd.DataFrame:
        """The unrounded figures, or the printed cells of a table that has none."""
        return pd.DataFrame(self.data) if self._frame is None else self._frame.copy()

    def as_text(self) -> str:
        """Plain text of at most 80 columns; what is too wide wraps or stacks."""
        return text.as_text(self._content)

    def as_latex(self) -> str:
        """LaTeX source as wide as the line, which needs the booktabs package.

        It is not a float: put it in a ``table`` environment to add a caption. A
        character that pdflatex has no glyph for is shown as its code point.
        """
        return latex.as_latex(self._content)

    def as_html(self) -> str:
        """An HTML fragment."""
        return markup.as_html(self._content)

    def as_markdown(self) -> str:
        """Markdown with pipe tables."""
        return markup.as_markdown(self._content)

    def as_csv(self) -> str:
        """CSV; an apostrophe precedes text that a spreadsheet would evaluate."""
        return markup.as_csv(self._content)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


def plain_block(header: Iterable[object], rows: Iterable[Iterable[object]]) -> Block:
    """A block whose rows form one group."""
    return Block(header, [Group(rows)])


class Summarised(ABC):
    """A result that prints as its summary, in a terminal and in Jupyter."""

    @abstractmethod
    def summary(self) -> Table:
        """The result as a table."""

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
