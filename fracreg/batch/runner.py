"""Run chunks of work on joblib, with a progress bar and a checkpoint."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from itertools import islice
from typing import Any

import joblib
import numpy as np
from tqdm import tqdm

from fracreg._docstrings import sharing
from fracreg._typing import Seed
from fracreg.batch.checkpoint import Checkpoint
from fracreg.batch.fingerprint import fingerprint
from fracreg.inputs import check_choice, check_count, make_rng

Task = Callable[[], Any]

OPTIONS = """n_jobs : int or None
        The number of processes; -1 takes every core, and None leaves it to
        ``joblib.parallel_config``. Under its Dask backend the whole cluster works.
    rng : int or Generator
        The source of randomness. The result does not depend on the workers.
    checkpoint : path, optional
        A file that keeps finished chunks, so that the same call resumes a run that
        was stopped. It is refused if the data or the settings differ.
    progress : bool, optional
        Whether to show a progress bar; by default on a terminal or in Jupyter."""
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


def _watched() -> bool:
    terminal = getattr(sys.stderr, "isatty", bool)()
    return bool(terminal or "ipykernel" in type(sys.stderr).__module__)


def _compute(tasks: Iterator[Task], n_jobs: int | None) -> Any:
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


@dataclass(frozen=True)
class Runner:
    """Where the chunks of one run are computed, shown and kept."""

    n_jobs: int | None
    progress: bool | None
    saved: Checkpoint | None

    def map(
        self,
        stage: str,
        chunks: Sequence[Any],
        task: Callable[[Any], Task],
        *,
        unit: str,
        size: Callable[[Any], int] = len,
    ) -> Iterator[Any]:
        """The result of ``task(chunk)()`` for each chunk, in order.

        ``task`` runs here, just in time, and packs what its chunk needs. Results
        are builtins that JSON returns unchanged.
        """
        saved, keys = self.saved, [f"{stage}/{at}" for at in range(len(chunks))]
        missing = [saved is None or key not in saved for key in keys]
        todo = [chunk for chunk, new in zip(chunks, missing, strict=True) if new]
        total = sum(map(size, chunks))
        bar = tqdm(
            total=total,
            initial=total - sum(map(size, todo)),
            desc=stage,
            unit=unit,
            disable=not (_watched() if self.progress is None else self.progress),
            delay=0 if self.progress else 1,
        )
        with bar, closing(_compute(map(task, todo), self.n_jobs)) as fresh:
            for key, chunk, new in zip(keys, chunks, missing, strict=True):
                if saved is not None and not new:
                    yield saved.read(key)
                    continue
                result = next(fresh)
                if saved is not None:
                    saved.write(key, result)
                bar.update(size(chunk))
                yield result
            next(fresh, None)  # lets joblib end its run, where closing would abort it


@contextmanager
def running(
    function: str,
    settings: Mapping[str, Any],
    *,
    n_jobs: int | None,
    checkpoint: Any,
    progress: bool | None,
) -> Iterator[Runner]:
    """A runner whose checkpoint is tied to these data and settings."""
    if n_jobs is not None and not check_count("n_jobs", n_jobs, -4096, 4096):
        raise ValueError("n_jobs must not be 0: give 1 or more, or -1 for every core.")
    check_choice("progress", progress, (None, False, True))
    opened: Any = nullcontext()
    if checkpoint is not None:
        identity = {"function": function}
        identity |= {name: fingerprint(value) for name, value in settings.items()}
        opened = closing(Checkpoint(checkpoint, identity))
    with opened as saved:
        yield Runner(n_jobs, progress, saved)
