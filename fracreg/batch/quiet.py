"""Keep the warnings of single rows quiet, and raise one for the whole table."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fracreg._typing import Bools
from fracreg.inputs import warn


class _Diversion:
    """One change to the process's warning filters, shared by all who record."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.users = 0
        self.undo = ExitStack()
        self.thread = threading.local()
        self.display = warnings.showwarning

    def show(self, message: Warning | str, *details: Any, **more: Any) -> None:
        if (texts := getattr(self.thread, "texts", None)) is None:
            self.display(message, *details, **more)
        else:
            texts.append(str(message))

    def join(self) -> None:
        with self.lock:
            if not self.users:
                self.undo.enter_context(warnings.catch_warnings())
                self.display, warnings.showwarning = warnings.showwarning, self.show
                warnings.simplefilter("always")
            self.users += 1

    def leave(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                self.undo.close()


_DIVERSION = _Diversion()


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """A list that gets the texts of this thread's warnings, which are not shown."""
    texts: list[str] = []
    outer = getattr(_DIVERSION.thread, "texts", None)
    _DIVERSION.join()
    _DIVERSION.thread.texts = texts
    try:
        yield texts
    finally:
        _DIVERSION.thread.texts = outer
        _DIVERSION.leave()


def warn_of_rows(marked: Bools, what: str, notes: Any, category: type[Warning]) -> None:
    """Warn once of the marked rows, quoting the first one's note."""
    if marked.any():
        warn(
            f"{marked.sum():,} of {len(marked):,} {what}; the column 'note' says why. "
            f"The first: {notes[marked.argmax()]}",
            category,
        )
