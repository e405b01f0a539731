"""The README shows the example of `make demo` and what it really prints."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
NUMBER = re.compile(r"-?\d+\.\d+")


def block(language):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


def assert_same_output(printed, shown):
    """The same words, and figures that differ by no more than their rounding."""
    assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", shown).split()
    figures = [list(map(float, NUMBER.findall(text))) for text in (printed, shown)]
    assert figures[0] == pytest.approx(figures[1], abs=0.0011)


def test_the_example_prints_what_the_readme_shows(capsys):
    exec(block("python"), {})
    assert_same_output(capsys.readouterr().out, block("text"))


def test_the_demo_prints_the_same(capsys):
    runpy.run_path(str(ROOT / "examples" / "oil.py"))
    assert_same_output(capsys.readouterr().out, block("text"))
