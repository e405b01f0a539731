"""Describe public names from their signatures and docstrings."""

import inspect
import re
from collections.abc import Callable
from functools import reduce
from pathlib import Path

import fracreg


def find(name: str) -> object:
    """The object that ``fracreg.<name>`` is."""
    return reduce(getattr, name.split("."), fracreg)


def source(name: str) -> Path:
    """The file that defines it."""
    return Path(inspect.getfile(inspect.unwrap(find(name))))


def is_called(name: str) -> bool:
    """Whether users call it: they make models, but not results or exceptions."""
    found = find(name)
    return not inspect.isclass(found) or hasattr(found, "fit")


def arguments(name: str) -> str:
    """Its signature, without ``self`` and the types."""
    parameters = inspect.signature(find(name)).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def purpose(name: str) -> str:
    """The first paragraph of its docstring, as Markdown."""
    first = " ".join((inspect.getdoc(find(name)) or "").split("\n\n")[0].split())
    return re.sub(r":\w+:`~?", "`", first).replace("``", "`")


def table(names: list[str], link: Callable[[str], str]) -> str:
    """A row for each name, whose first cell ``link`` writes."""
    lines = ["| Name | Purpose and arguments |", "|---|---|"]
    for name in names:
        text = purpose(name)
        if is_called(name) and arguments(name) != "()":
            text += f"<br>`{arguments(name)}`"
        cells = link(name), text.replace("|", r"\|")
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
