"""Run chunks of work on joblib, with a progress bar and a checkpoint."""

import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import joblib
import numpy as np
from numpy.typing import NDArray

from fracreg._disk import this_release
from fracreg._docstrings import sharing
from fracreg._typing import Ints, Seed
from fracreg.batch.checkpoint import Checkpoint, Migration
from fracreg.exceptions import ValidityWarning
from fracreg.inputs import make_rng, warn
from fracreg.inputs.options import check_workers
from fracreg.kernels.progress import progress_bar

Row = TypeVar("Row")
Task = Callable[[], list[Row]]
CheckpointPath = str | os.PathLike[str] | None

OPTIONS = """n_jobs : int or None
        The number of processes; -1 takes every core, and None leaves it to
        ``joblib.parallel_config``. Under its Dask backend the whole cluster works.
    rng : int or Generator
        The source of randomness. The result does not depend on the workers, and
        None is the fixed default.
    checkpoint : path, optional
        A file that keeps finished chunks, so that the same call resumes a run that
        was stopped. It is refused if the data or the settings differ.
    progress : bool, optional
        Whether to show a progress bar; by default on a terminal or in Jupyter, and
        not where output is redirected."""
with_options = sharing("{options}", OPTIONS)


def root_seed(rng: Seed) -> int:
    """The number from which every stream of one run descends."""
    return int(make_rng(rng).integers(2**63))


def stream(root: int, *key: int) -> np.random.Generator:
    """The generator of one piece of work, whichever chunk or worker has it."""
    return np.random.default_rng(np.random.SeedSequence(root, spawn_key=key))


def split(count: int, most: int, *, least: int = 1) -> list[range]:
    """About 64 runs of positions, as far as the limits on their length allow."""
    size = min(max(count // 64, least, 1), most)
    return [range(at, min(at + size, count)) for at in range(0, count, size)]


def _compute(
    tasks: Iterator[Task[Row]], n_jobs: int | None
) -> Generator[list[Row], None, None]:
    # Data travel inside the task. Dask would scatter an argument to one worker,
    # and could not recompute it if that worker were lost.
    calls = (joblib.delayed(task)() for task in tasks)
    try:
        parallel = joblib.Parallel(n_jobs, batch_size=1, return_as="generator")
    except ValueError:  # this backend returns lists only
        with joblib.Parallel(n_jobs, batch_size=1) as parallel:
            while wave := list(islice(calls, 8 * joblib.effective_n_jobs(n_jobs))):
                yield from parallel(wave)
    else:
        yield from parallel(calls)


def _as_scalars(keys: Ints) -> NDArray[np.void]:
    """Each row of whole numbers as one value that can be sorted."""
    keys = np.ascontiguousarray(keys, dtype=np.int64)
    return keys.view(f"V{8 * keys.shape[1]}").ravel()


@dataclass
class Runner:
    """Where the rows of one run are computed, shown and kept.

    A row is made of builtins that JSON returns unchanged. Its key is a row of whole
    numbers that says what it is of, so that no change of chunks can misplace it.
    """

    n_jobs: int | None
    progress: bool | None
    saved: Checkpoint | None
    releases: set[str] = field(default_factory=set)

    def compute(self, tasks: Iterator[Task[Row]]) -> Generator[list[Row], None, None]:
        """The rows of each task, in order; nothing is kept."""
        return _compute(tasks, self.n_jobs)

    def stored(self, stage: str, keys: Ints) -> Iterator[tuple[str, Ints, list[Any]]]:
        """By chunk: the release that wrote it, its places among `keys`, its rows."""
        order = None
        for release, own, rows in self.saved.read(stage) if self.saved else ():
            if not len(own) or not len(keys):
                continue
            wanted, held = _as_scalars(keys), _as_scalars(np.array(own))
            order = wanted.argsort() if order is None else order
            places = order[wanted.searchsorted(held, sorter=order) % len(order)]
            known = np.flatnonzero(wanted[places] == held)
            yield release, places[known], [rows[at] for at in known]

    def keep(self, stage: str, keys: Ints, rows: Sequence[object]) -> None:
        """Add rows to the checkpoint, if there is one."""
        if self.saved:
            self.saved.write(stage, keys.tolist(), rows)

    def map(
        self,
        stage: str,
        keys: Ints,
        runs: Sequence[range],
        task: Callable[[Ints], Task[Row]],
        *,
        unit: str,
        sizes: Ints | None = None,
        lasts: Callable[[Row], bool] = lambda _: True,
    ) -> Iterator[tuple[Ints, list[Row]]]:
        """Places among `keys` with their rows: first those stored, then the rest.

        ``task(places)`` runs here, just in time, and packs what those rows need.
        `lasts` tells whether a row of another release can be built upon.
        """
        missing = np.ones(len(keys), dtype=bool)
        for release, places, rows in self.stored(stage, keys):
            own = release == this_release()
            if good := [at for at, row in enumerate(rows) if own or lasts(row)]:
                missing[places[good]] = False
                self.releases.add(release)
                yield places[good], [rows[at] for at in good]
        if not missing.any():
            return
        if self.saved:
            self.saved.prepare_to_write()
        self.releases.add(this_release())
        chunks = [
            run.start + np.flatnonzero(missing[run.start : run.stop]) for run in runs
        ]
        chunks = [chunk for chunk in chunks if len(chunk)]
        sizes = np.broadcast_to(1, len(keys)) if sizes is None else sizes
        bar = progress_bar(
            self.progress,
            total=int(sizes.sum()),
            initial=int(sizes[~missing].sum()),
            desc=stage,
            unit=unit,
        )
        with bar, closing(self.compute(map(task, chunks))) as fresh:
            for chunk, rows in zip(chunks, fresh, strict=True):
                self.keep(stage, keys[chunk], rows)
                bar.update(int(sizes[chunk].sum()))
                yield chunk, rows


def in_order(found: Iterator[tuple[Ints, list[Row]]]) -> list[Row]:
    """The rows that `Runner.map` gives, in the order of their keys."""
    rows: dict[int, Row] = {}
    for places, chunk in found:
        rows.update(zip(places.tolist(), chunk, strict=True))
    return [rows[at] for at in range(len(rows))]


@contextmanager
def running(
    function: str,
    settings: Mapping[str, object],
    migration: Migration | None,
    *,
    n_jobs: int | None,
    checkpoint: CheckpointPath,
    progress: bool | None,
) -> Iterator[Runner]:
    """A runner whose checkpoint is tied to these data and settings."""
    check_workers(n_jobs, progress)
    if checkpoint is None:
        yield Runner(n_jobs, progress, None)
        return
    with closing(Checkpoint(checkpoint, function, settings, migration)) as saved:
        yield (runner := Runner(n_jobs, progress, saved))
    if len(runner.releases) > 1:
        warn(
            f"The checkpoint {saved.path} mixes the work of fracreg "
            f"{' and '.join(sorted(runner.releases))}, whose methods may differ. "
            "Delete it to compute every row with this release.",
            ValidityWarning,
        )
