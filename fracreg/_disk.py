"""What saved results and checkpoints share: the release, and a safe way to write."""

import errno
import os
import sys
import uuid
from pathlib import Path

# Format 1 names no release, and only this one wrote it.
FIRST_RELEASE = "0.1.0"


def this_release() -> str:
    """The version of the fracreg that is running."""
    return str(sys.modules["fracreg"].__version__)


def replace_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside a path and then over it, so that a failure leaves the old file."""
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if replaces := Path(path).exists():
            _require_replaceable(Path(path))
        with draft.open("xb") as file:
            if replaces:
                draft.chmod(target.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise type(error)(
            error.errno, error.strerror or str(error), str(path)
        ) from error
    finally:
        if draft.exists():
            draft.unlink()


def _require_replaceable(path: Path) -> None:
    """A rename asks only the folder's leave, and would replace a pipe or a device."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "This is a folder. Name a file in it")
    if not path.is_file():
        raise OSError(
            errno.EINVAL, "Not a regular file. Open it, and pass the open file"
        )
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only. Name another")
