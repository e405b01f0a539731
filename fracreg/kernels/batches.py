"""Work through many rows in batches of bounded size."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from fracreg._typing import Floats
from fracreg.kernels.progress import progress_bar

_NUMBERS_IN_BATCH = 50_000
_NUMBERS_FOR_A_BAR = 10_000_000


@cache
def _raise_mmap_threshold() -> None:
    """Free one large block, whose pages are never touched.

    Until that has happened, glibc maps fresh pages for every array over 128 KiB,
    which is a third of the time of a simulation.
    """
    np.empty(3_000_000)


def batches(rows: int, width: int) -> Iterator[slice]:
    """Slices of ``rows`` rows, each small enough to stay in the processor's cache."""
    _raise_mmap_threshold()
    size = max(1, _NUMBERS_IN_BATCH // width)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


def simulate_in_batches(
    draw: Callable[[int], Floats], reps: int, width: int, label: str
) -> Floats:
    """Join ``draw(size)`` over batches, with a bar if a long run is watched."""
    progress = None if reps * width > _NUMBERS_FOR_A_BAR else False
    parts = []
    with progress_bar(progress, total=reps, desc=label, leave=False) as bar:
        for batch in batches(reps, width):
            parts.append(draw(batch.stop - batch.start))
            bar.update(batch.stop - batch.start)
    return np.concatenate(parts)
