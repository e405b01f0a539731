"""Finished rows on disk: a line of JSON a chunk, after a line that names the run.

A chunk is ``[stage, release, keys, rows]``, and each key says what its row is of.
These fields are a promise: a change takes a new `VERSION` and a migration.
"""

import io
import json
import os
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from fracreg._disk import FIRST_RELEASE, replace_file, this_release
from fracreg.batch.fingerprint import fingerprint

VERSION = 2
CURE = "Delete it to start again, or give another path."
_MARK = b"fracreg checkpoint "
_PYTHON = f"{sys.implementation.name} {sys.version_info[0]}.{sys.version_info[1]}"
# Their digests hold bytecode, which another Python spells otherwise.
_CODE = ("draw", "analyse")

# A stage, its keys, and a row for each key.
Chunk = tuple[str, list[list[int]], list[Any]]


class Migration(Protocol):
    """How one function reads what it wrote in format 1."""

    def differences(self, identity: Mapping[str, str]) -> list[str]:
        """The settings in which the stored run differs from this one."""

    def chunks(self, records: list[Any]) -> Iterator[Chunk]:
        """Key the stored rows by what they are of; a damaged record is None."""


def _seal(content: object) -> bytes:
    text = json.dumps(content, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _unseal(line: bytes) -> Any:
    """The content of a line, or None if it is cut short or damaged."""
    text = line[9:-1]
    whole = line.endswith(b"\n") and line[:9] == b"%08x " % zlib.crc32(text)
    return json.loads(text) if whole else None


class Checkpoint:
    """An append-only file of rows, tied to the function and settings of one run.

    A line counts only if its checksum holds, so a kill in mid-write costs one chunk.
    A file of format 1 is converted in memory, and on disk when a row is added.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        function: str,
        settings: Mapping[str, object],
        migration: Migration | None,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be the path of a file, not {path!r}.")
        self.path = Path(path).expanduser()
        if self.path.exists() and not self.path.is_file():
            raise ValueError(f"checkpoint {self.path} is not a file. Name a file.")
        if not self.path.parent.is_dir():
            raise FileNotFoundError(
                f"The folder of checkpoint {self.path} does not exist. Create it."
            )
        self._identity = {"function": function}
        self._identity |= {name: fingerprint(each) for name, each in settings.items()}
        self._places: dict[str, list[int]] = defaultdict(list)
        self._end = 0
        self._file: BinaryIO = self.path.open("rb" if self.path.exists() else "x+b")
        try:
            self._open(migration)
        except BaseException:
            self.close()
            raise

    def _open(self, migration: Migration | None) -> None:
        about = {"version": VERSION, "python": _PYTHON, "identity": self._identity}
        header = _MARK + _seal(about)
        line = self._file.readline(len(header) + 65_536)
        if line != header and header.startswith(line):
            self.prepare_to_write()
            self._append(header)
        elif self._require_same(line, migration) == 1 and migration:
            chunks = migration.chunks([_unseal(each) for each in self._file])
            lines = [_seal([stage, FIRST_RELEASE, *rest]) for stage, *rest in chunks]
            self._file.close()
            self._file = io.BytesIO(b"".join([header, *lines]))
        self._file.seek(0)
        self._end = len(self._file.readline())
        for line in self._file:
            if (chunk := _unseal(line)) is not None:
                self._places[chunk[0]].append(self._end)
            self._end += len(line) * line.endswith(b"\n")

    def _require_same(self, line: bytes, migration: Migration | None) -> int:
        """The file's format, if its first line names this run."""
        header = _unseal(line[len(_MARK) :]) if line.startswith(_MARK) else None
        if not isinstance(header, dict):
            raise ValueError(
                f"{self.path} is not a fracreg checkpoint, or its first line is "
                f"damaged; it was left as it is. {CURE}"
            )
        version, saved = header.get("version"), header.get("identity", {})
        if version not in range(1, VERSION + 1):
            raise ValueError(
                f"The checkpoint {self.path} has format {version}, and this fracreg "
                f"reads formats up to {VERSION}. Upgrade fracreg to resume it."
            )
        if saved.get("function") != self._identity["function"]:
            changed = ["the function"]
        elif version == 1 and migration:
            changed = migration.differences(saved)
        else:
            unknown = () if header["python"] == _PYTHON else _CODE
            changed = [
                name
                for name in self._identity | saved
                if name not in unknown and saved.get(name) != self._identity.get(name)
            ]
        if changed:
            raise ValueError(
                f"The checkpoint {self.path} belongs to a run with other data or "
                f"settings: it differs in {', '.join(changed)}. {CURE}"
            )
        return int(header["version"])

    def prepare_to_write(self) -> None:
        """Open for writing, before any work that could not be kept is done."""
        if isinstance(self._file, io.BytesIO):
            replace_file(self.path, self._file.getvalue())
        elif self._file.writable():
            return
        self._file.close()
        self._file = self.path.open("a+b")
        self._file.truncate(self._end)

    def _append(self, line: bytes) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(line)
        self._file.flush()

    def read(self, stage: str) -> Iterator[Chunk]:
        """The release, keys and rows of each chunk that earlier runs saved."""
        for place in self._places[stage]:
            self._file.seek(place)
            _, release, keys, rows = _unseal(self._file.readline())
            yield release, keys, rows

    def write(self, stage: str, keys: list[list[int]], rows: Sequence[object]) -> None:
        """Save rows made of builtins."""
        self.prepare_to_write()
        self._append(_seal([stage, this_release(), keys, rows]))

    def close(self) -> None:
        """Release the file."""
        self._file.close()
