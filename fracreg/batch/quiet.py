"""Keep the warnings of single rows quiet, and raise one for the whole table."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from fracreg._typing import Bools
from fracreg.inputs import warn

_THREAD = threading.local()


def _texts() -> list[str] | None:
    return getattr(_THREAD, "texts", None)


class _ByThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _texts() is not None


class _RecordedWarning(Warning, metaclass=_ByThread):
    """To a filter, every warning of a thread that records, and none of the others."""


_FILTER = ("always", None, _RecordedWarning, None, 0)


class _Divert:
    """A ``showwarning`` that leaves other threads to the one that it replaces."""

    def __init__(self) -> None:
        self.display = warnings.showwarning

    def __call__(self, message: Warning | str, *details: Any, **more: Any) -> None:
        if (texts := _texts()) is None:
            self.display(message, *details, **more)
        else:
            texts.append(str(message))


class _Diversion:
    """One filter and one hook in the process, for as long as any thread records.

    ``catch_warnings`` would undo what other threads do to the filters meanwhile.
    """

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.users = 0

    def join(self) -> None:
        with self.lock:
            if not self.users or warnings.filters[:1] != [_FILTER]:
                warnings.simplefilter("always", _RecordedWarning)
            if not isinstance(warnings.showwarning, _Divert):
                warnings.showwarning = _Divert()
            self.users += 1

    def leave(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                with suppress(ValueError):
                    cast(list[Any], warnings.filters).remove(_FILTER)
                if isinstance(warnings.showwarning, _Divert):
                    warnings.showwarning = warnings.showwarning.display


_DIVERSION = _Diversion()


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """A list that gets the texts of this thread's warnings, which are not shown."""
    texts: list[str] = []
    outer = _texts()
    _DIVERSION.join()
    _THREAD.texts = texts
    try:
        yield texts
    finally:
        _THREAD.texts = outer
        _DIVERSION.leave()


def warn_of_rows(marked: Bools, what: str, notes: Any, category: type[Warning]) -> None:
    """Warn once of the marked rows, quoting the first one's note."""
    if marked.any():
        warn(
            f"{marked.sum():,} of {len(marked):,} {what}; the column 'note' says why. "
            f"The first: {notes[marked.argmax()]}",
            category,
        )
