"""Warnings, and the pieces that error messages share."""

import difflib
import keyword
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

import numpy as np
import pandas as pd

from fracreg.exceptions import DataWarning

_RECORDED: ContextVar[list[str] | None] = ContextVar("recorded", default=None)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """A list that gets the texts of this thread's fracreg warnings instead."""
    texts: list[str] = []
    token = _RECORDED.set(texts)
    try:
        yield texts
    finally:
        _RECORDED.reset(token)


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Warn, pointing at the first caller outside the package."""
    if (texts := _RECORDED.get()) is not None:
        texts.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == "fracreg":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def caution(notes: list[str], message: str) -> None:
    """Raise a DataWarning and keep its text among the notes."""
    if message not in notes:
        notes.append(message)
        warn(message)


def show(label: object) -> str:
    """Write a date or a row label briefly."""
    if isinstance(label, tuple):
        return f"({', '.join(map(show, label))})"
    if isinstance(label, pd.Timestamp):
        return str(label.tz_localize(None)).removesuffix(" 00:00:00")
    if isinstance(label, float | np.floating):
        return f"{label:.12g}"
    return str(label)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Quote the first few names."""
    quoted = [repr(str(name)[:60]) for name in names]
    return ", ".join(quoted[:most]) + (", ..." if len(quoted) > most else "")


def needs_quotes(name: str) -> bool:
    """Tell a name that a formula cannot hold bare; patsy reads inf as a number."""
    number = name.lower() in ("inf", "infinity", "nan")
    return number or keyword.iskeyword(name) or not name.isidentifier()


def suggest(name: object, names: Iterable[object]) -> str:
    """Offer the nearest name, if one is near, and list the rest."""
    known = [str(each) for each in names]
    folded = {each.casefold(): each for each in known}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)
    offer = f"Did you mean {folded[near[0]]!r}? " if near else ""
    return f"{offer}The names are: {listing(known) or 'none'}."
