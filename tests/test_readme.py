"""The README shows the example of `make demo` and what it really prints."""

import re
from pathlib import Path

import pytest

from docs.refresh import examples

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
DEMO = (ROOT / "examples" / "oil.py").read_text(encoding="utf-8")


def first_block(language):
    return re.search(rf"```{language}\n(.*?)```", README, re.DOTALL)[1]


@pytest.mark.parametrize("code", [first_block("python"), DEMO], ids=["readme", "demo"])
def test_the_example_prints_what_the_readme_shows(code):
    printed, warned = examples.run(code, "example", {}, show_warnings=False)
    assert examples.agree(printed, first_block("text")), printed
    assert not warned


def test_the_first_screen_has_the_commands_and_the_example():
    screen = "\n".join(README.split("\n")[:30])
    for part in ("make demo", "make test", first_block("python")):
        assert part in screen
