"""The progress bar of every long run."""

import sys

from tqdm import tqdm


def _watched() -> bool:
    """Whether both streams reach a person; a job's log should hold no bar."""
    return all(
        getattr(stream, "isatty", bool)() or "ipykernel" in type(stream).__module__
        for stream in (sys.stdout, sys.stderr)
    )


def progress_bar(progress: bool | None, **options: object) -> tqdm:
    """A bar. Unless asked for, it waits a second and needs a terminal or Jupyter."""
    return tqdm(
        disable=not (_watched() if progress is None else progress),
        delay=0 if progress else 1,
        **options,
    )
