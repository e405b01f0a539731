"""Every page reads whole on a git host, and the manual leaves nothing out."""

import re

import pytest

import fracreg
from docs.refresh import pages

DOCS = pages.ROOT / "docs"
EACH_PAGE = pytest.mark.parametrize(
    "page", pages.all_pages(), ids=lambda page: page.relative_to(pages.ROOT).as_posix()
)


def nodes(page, *types):
    tree = pages.parse(page.read_text(encoding="utf-8"))
    return [node for node in tree.walk() if node.type in types]


def anchors(page):
    titles = (heading.children[0].content for heading in nodes(page, "heading"))
    return {re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles}


@EACH_PAGE
def test_a_page_has_nothing_that_only_sphinx_shows(page):
    assert page.read_text(encoding="utf-8").startswith("# ")
    assert not [f.info for f in nodes(page, "fence") if f.info.startswith("{")]
    before_code = [code.previous_sibling for code in nodes(page, "code_inline")]
    texts = [node.content for node in before_code if node and node.type == "text"]
    assert not [text for text in texts if re.search(r"\{[\w:]+\}$", text)]


@EACH_PAGE
def test_links_have_text_and_lead_somewhere(page):
    for link in nodes(page, "link", "image"):
        target = link.attrs.get("href") or link.attrs["src"]
        assert link.children, target
        if "://" not in target:
            name, _, anchor = target.partition("#")
            path = page.parent / name if name else page
            assert path.exists(), target
            assert not anchor or anchor in anchors(path), target


def test_the_index_links_every_page_and_notebook():
    links = nodes(DOCS / "index.md", "link")
    linked = {(DOCS / link.attrs["href"]).resolve() for link in links}
    wanted = {*pages.all_pages(), *(pages.ROOT / "notebooks").glob("*.ipynb")}
    assert wanted - linked == {pages.ROOT / "README.md", DOCS / "index.md"}


def test_the_reference_lists_every_public_name():
    tree = pages.parse((DOCS / "reference.md").read_text(encoding="utf-8"))
    listed = {name for *_, names in pages.regions(tree) for name in names}
    assert set(fracreg.__all__) - {name.split(".")[0] for name in listed} == set()


def test_the_citation_names_this_version():
    citation = (pages.ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {fracreg.__version__}\n" in citation
