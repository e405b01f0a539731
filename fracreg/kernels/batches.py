"""Work through many rows in batches of bounded size."""

from collections.abc import Callable, Iterator

import numpy as np
from tqdm import tqdm

from fracreg._typing import Floats

_NUMBERS_IN_BATCH = 50_000

# glibc maps fresh pages for every array over 128 KiB, until a larger block has been
# freed once. Freeing one here saves a third of the time of every simulation.
np.empty(3_000_000)


def batches(rows: int, width: int) -> Iterator[slice]:
    """Slices of ``rows`` rows, each small enough to stay in the processor's cache."""
    size = max(1, _NUMBERS_IN_BATCH // width)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


def simulate_in_batches(
    draw: Callable[[int], Floats], reps: int, width: int, label: str
) -> Floats:
    """Join ``draw(size)`` over batches, with a progress bar if the run is long."""
    long_run = reps * width > 10_000_000
    parts = []
    with tqdm(
        total=reps, desc=label, disable=not long_run, delay=2, leave=False
    ) as bar:
        for batch in batches(reps, width):
            parts.append(draw(batch.stop - batch.start))
            bar.update(batch.stop - batch.start)
    return np.concatenate(parts)
