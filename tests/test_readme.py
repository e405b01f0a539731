"""The README shows the example of `make demo` and what it really prints."""

import pytest

from docs.refresh import examples, pages

README = (pages.ROOT / "README.md").read_text(encoding="utf-8")
DEMO = (pages.ROOT / "examples" / "oil.py").read_text(encoding="utf-8")


def first_block(language):
    fences = (block for block in pages.parse(README).children if block.type == "fence")
    return next(block for block in fences if block.info == language)


@pytest.mark.parametrize(
    "code", [first_block("python").content, DEMO], ids=["readme", "demo"]
)
def test_the_example_prints_what_the_readme_shows(code):
    printed, warned = examples.run(code, "example", {}, show_warnings=False)
    assert examples.agree(printed, first_block("text").content), printed
    assert not warned


def test_the_first_screen_has_the_commands_and_the_example():
    commands = first_block("sh")
    assert "make demo" in commands.content
    assert "make test" in commands.content
    assert commands.map[1] < first_block("python").map[1] <= 30
