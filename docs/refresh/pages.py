"""Find the examples and marked regions of a page, and fill them in."""

import os
import re
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Block

from docs.refresh import examples, names

ROOT = Path(__file__).resolve().parents[2]
MARKER = re.compile(r"<!--\s*(table|names):(.*?)-->", re.DOTALL)

Edit = tuple[int, int, str]  # the lines from, and up to, which a text replaces


class PageError(Exception):
    """A fault in a page that no rewriting mends."""

    def __init__(self, block: Block, message: str) -> None:
        super().__init__(f"line {block.map[0] + 1}: {message}")


def all_pages() -> list[Path]:
    """The README and the pages under docs/."""
    pages = (ROOT / "docs").rglob("*.md")
    return [ROOT / "README.md", *sorted(p for p in pages if "_build" not in p.parts)]


def parse(text: str) -> Block:
    """The tree of a page's Markdown."""
    return Block(MarkdownIt("commonmark").enable("table").parse(text))


def refreshed(page: Path, *, check: bool = False) -> str:
    """The page as it should read.

    Under ``check`` no figure is saved, and output that differs from the page's by
    rounding alone is left as it stands.
    """
    text = page.read_text(encoding="utf-8")
    tree = parse(text)
    edits = [*_region_edits(tree, page), *_example_edits(tree, page, check)]
    return apply(text, edits)


def apply(text: str, edits: list[Edit]) -> str:
    """Make edits that do not overlap."""
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    for start, stop, new in sorted(edits, reverse=True):
        lines[start:stop] = [new]
    return "".join(lines)


def regions(tree: Block) -> Iterator[tuple[Block, Block, str, list[str]]]:
    """Each opening marker, its end marker, its kind and its words."""
    for block in tree.children:
        if found := MARKER.fullmatch(_comment(block)):
            end = block.next_sibling
            while end and not _comment(end):
                end = end.next_sibling
            if _comment(end) != "<!-- end -->":
                raise PageError(block, "this marker needs an <!-- end --> after it")
            yield block, end, found[1], found[2].split()


def _region_edits(tree: Block, page: Path) -> Iterator[Edit]:
    def link(name: str) -> str:
        target = Path(os.path.relpath(names.source(name), page.parent))
        return f"[`{name}`]({target.as_posix()})"

    for start, end, kind, words in regions(tree):
        try:
            if kind == "names":
                content = names.table(words, link)
            else:
                content = (ROOT / " ".join(words)).read_text(encoding="utf-8")
        except (OSError, AttributeError, TypeError) as error:
            raise PageError(start, str(error)) from error
        yield start.map[1], end.map[0], f"\n{content.strip()}\n\n"


def _example_edits(tree: Block, page: Path, check: bool) -> Iterator[Edit]:
    with examples.session() as namespace:
        for block in tree.walk():
            if not _is_fence(block, "python"):
                continue
            if _comment(block.previous_sibling) == "<!-- not run -->":
                continue
            if block.parent is not tree:
                raise PageError(block, "move this example out of its list or quotation")
            printed = _run(block, page, namespace)
            last, shown = block, ""
            if _is_fence(block.next_sibling, "text"):
                last, shown = block.next_sibling, block.next_sibling.content
            _keep_figure(last.next_sibling, page, check)
            if not (check and examples.agree(printed, shown)):
                yield block.map[1], last.map[1], _fenced(printed)


def _run(block: Block, page: Path, namespace: dict[str, object]) -> str:
    show = _comment(block.previous_sibling) == "<!-- show warnings -->"
    code = (
        "\n" * (block.map[0] + 1) + block.content
    )  # tracebacks count the page's lines
    try:
        printed, hidden = examples.run(code, str(page), namespace, show_warnings=show)
    except Exception as error:
        message = f"the example failed.\n{traceback.format_exc()}"
        raise PageError(block, message) from error
    for warning in dict.fromkeys(hidden):
        where = f"{page.name}: line {block.map[0] + 1}"
        print(f"{where} does not show this {warning}", file=sys.stderr)
    return printed


def _keep_figure(block: Block | None, page: Path, check: bool) -> None:
    """Save the example's figure, if the block after it is an image in figures/."""
    figure = examples.take_figure()
    if block is None or block.type != "paragraph":
        return
    source = block.children[0].children[0].attrs.get("src", "")
    path = page.parent / str(source)
    if path.parent.name != "figures" or not source:
        return
    if figure is None:
        raise PageError(block, f"the example before {source} draws no figure")
    if not check:
        examples.save_figure(figure, path)
    elif not path.exists():
        raise PageError(block, f"{source} is missing: run `make refresh`")


def _fenced(printed: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", printed))])
    return f"\n{fence}text\n{printed}{fence}\n" if printed else ""


def _is_fence(block: Block | None, language: str) -> bool:
    return bool(block) and block.type == "fence" and block.info.strip() == language


def _comment(block: Block | None) -> str:
    is_html = block is not None and block.type == "html_block"
    return block.content.strip() if is_html and block.content.startswith("<!--") else ""
