"""Parameters that several public docstrings share."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def sharing(mark: str, parameters: str) -> Callable[[T], T]:
    """A decorator that writes ``parameters`` where a docstring has ``mark``."""

    def fill(documented: T) -> T:
        text = documented.__doc__ or ""
        # From Python 3.13 on, docstrings come without their indentation.
        indent = "\n    " if f"\n    {mark}" in text else "\n"
        documented.__doc__ = text.replace(mark, parameters.replace("\n    ", indent))
        return documented

    return fill
