"""Finished chunks on disk: one line of JSON each, after a line that names the run."""

import json
import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

VERSION = 1
_MARK = b"fracreg checkpoint "
_CURE = "Delete it to start again, or give another path."


def _seal(content: Any) -> bytes:
    text = json.dumps(content, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _unseal(line: bytes) -> Any:
    """The content of a line, or None if it is cut short or damaged."""
    text = line[9:-1]
    whole = line.endswith(b"\n") and line[:9] == b"%08x " % zlib.crc32(text)
    return json.loads(text) if whole else None


class Checkpoint:
    """An append-only file of results by key, tied to the run's ``identity``.

    A line counts only if its checksum holds, so a kill in mid-write costs one chunk.
    """

    def __init__(self, path: Any, identity: Mapping[str, str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be the path of a file, not {path!r}.")
        self.path = Path(path).expanduser()
        if self.path.exists() and not self.path.is_file():
            raise ValueError(f"checkpoint {self.path} is not a file. Name a file.")
        if not self.path.parent.is_dir():
            raise FileNotFoundError(
                f"The folder of checkpoint {self.path} does not exist. Create it."
            )
        self._places: dict[str, int] = {}
        self._file: BinaryIO = self.path.open("a+b")
        try:
            self._open(dict(identity))
        except BaseException:
            self.close()
            raise

    def _open(self, identity: dict[str, str]) -> None:
        header = _MARK + _seal({"version": VERSION, "identity": identity})
        self._file.seek(0)
        line = self._file.readline(len(header) + 65_536)
        if line != header and header.startswith(line):
            self._append(header[len(line) :])
            return
        self._require_same(line, identity)
        place = len(line)
        for line in self._file:
            if (record := _unseal(line)) is not None:
                self._places[record[0]] = place
            place += len(line)
        if not line.endswith(b"\n"):
            self._file.truncate(place - len(line))

    def _require_same(self, line: bytes, identity: dict[str, str]) -> None:
        header = _unseal(line[len(_MARK) :]) if line.startswith(_MARK) else None
        if not isinstance(header, dict):
            raise ValueError(
                f"{self.path} is not a fracreg checkpoint, or its first line is "
                f"damaged; it was left as it is. {_CURE}"
            )
        if header.get("version") != VERSION:
            raise ValueError(
                f"The checkpoint {self.path} has format {header.get('version')}, and "
                f"this fracreg reads format {VERSION}. {_CURE}"
            )
        saved = header.get("identity", {})
        changed = [key for key in identity if saved.get(key) != identity[key]]
        if changed:
            names = "the function" if "function" in changed else ", ".join(changed)
            raise ValueError(
                f"The checkpoint {self.path} belongs to a run with other data or "
                f"settings: it differs in {names}. {_CURE}"
            )

    def _append(self, line: bytes) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(line)
        self._file.flush()

    def __contains__(self, key: str) -> bool:
        return key in self._places

    def read(self, key: str) -> Any:
        """The result that an earlier run saved under this key."""
        self._file.seek(self._places[key])
        return _unseal(self._file.readline())[1]

    def write(self, key: str, result: Any) -> None:
        """Save a result made of builtins."""
        self._append(_seal([key, result]))

    def close(self) -> None:
        """Release the file."""
        self._file.close()
