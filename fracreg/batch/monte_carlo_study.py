"""A Monte Carlo study: every design, many times, as one tidy frame."""

import datetime as dt
import inspect
import itertools
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from threading import current_thread, main_thread

import numpy as np
import pandas as pd

from fracreg._disk import this_release
from fracreg._typing import Ints, Seed
from fracreg.batch.checkpoint import CURE
from fracreg.batch.format_1 import StudyMigration
from fracreg.batch.quiet import recorded_warnings
from fracreg.batch.runner import (
    CheckpointPath,
    Runner,
    Task,
    in_order,
    root_seed,
    running,
    split,
    stream,
    with_options,
)
from fracreg.exceptions import ValidityWarning
from fracreg.inputs import MAX_REPS, MAX_ROWS, check_count, warn
from fracreg.inputs.index_state import pack_label, unpack_label

Design = dict[str, object]
_OWN_COLUMNS = ("rep", "warnings")
_GENERATOR_NAMES = ("rng", "generator", "gen", "random_state", "seed")
_DATES = (dt.date, pd.Period)
# On resuming, at most one stored row in this many is computed again.
_CHECKED = 20


def _levels(values: object) -> list[object]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        return [values]
    return list(values)


def _read_designs(designs: object) -> list[Design]:
    if isinstance(designs, pd.DataFrame):
        if not designs.columns.is_unique:
            raise ValueError("Two columns of designs have one name. Rename one.")
        rows = designs.to_dict("records")
    elif isinstance(designs, Mapping):
        grid = itertools.product(*map(_levels, designs.values()))
        rows = [dict(zip(designs, cell, strict=True)) for cell in grid]
    else:
        rows = _levels(designs)
    if not all(isinstance(row, Mapping) for row in rows):
        raise TypeError(
            "designs must be a list of dicts, a DataFrame or a dict of lists, such "
            'as {"nobs": [100, 500], "d": [0, 0.4]}.'
        )
    if not rows:
        raise ValueError("designs is empty. Give at least one; [{}] has no settings.")
    for name in (*_OWN_COLUMNS, "rng"):
        if any(name in row for row in rows):
            raise ValueError(f"study sets {name!r} itself. Rename it in designs.")
    return [dict(row) for row in rows]


def _ways(
    design: Design, rng: np.random.Generator | None
) -> dict[str, tuple[tuple[object, ...], Design]]:
    """The ways to call ``draw``, as arguments and keywords."""
    return {
        "keywords": ((), {**design, "rng": rng}),
        "rng first": ((rng,), design),
        "design, rng by name": ((dict(design),), {"rng": rng}),
        "design, rng": ((dict(design), rng), {}),
        "rng, design": ((rng, dict(design)), {}),
    }


def _way_to_call(draw: Callable[..., object], design: Design) -> str:
    try:
        signature = inspect.signature(draw)
    except ValueError:
        return "keywords"
    ways, names = _ways(design, None), list(signature.parameters)
    leads = bool(names) and names[0] in _GENERATOR_NAMES
    # A required argument that the design lacks must not be taken for the design.
    if leads:
        order = ["keywords", "rng first", "rng, design"]
    elif names[1:2] and names[1] in _GENERATOR_NAMES:
        order = ["keywords", "design, rng by name", "design, rng"]
    else:
        order = ["keywords"] if "rng" in names else ["keywords", "rng first"]
        order += [] if "rng" in names else ["design, rng"]
    if design.keys() & set(names):
        order = [way for way in order if "design" not in way]
    faults = []
    for way in order:
        arguments, keywords = ways[way]
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            faults.append(error)
        else:
            return way
    raise TypeError(
        f"draw cannot take the design {design}: {faults[0]}. Write it as "
        "draw(rng, **design) or draw(design, rng)."
    )


def _plain(name: object, value: object) -> object:
    """One output, in a form that a checkpoint returns unchanged."""
    if isinstance(value, np.datetime64):
        value = pd.Index([value])[0]
    elif isinstance(value, np.generic | np.ndarray) and not value.ndim:
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, _DATES):
        return {"date": pack_label(value)}
    raise TypeError(
        f"analyse gave a {type(value).__name__} for {name!r}. It must return numbers, "
        "text or dates: one, or a dict or Series of them."
    )


def _outputs(found: object, taken: set[str]) -> dict[str, object]:
    if not isinstance(found, Mapping | pd.Series):
        found = {"value": found}
    outputs = {str(name): _plain(name, value) for name, value in found.items()}
    if clash := sorted(outputs.keys() & taken):
        raise ValueError(
            f"analyse gave {clash[0]!r}, which is already a column of the study. "
            f"Rename the output, for instance to '{clash[0]}_hat'."
        )
    if len(outputs) < len(found):
        raise ValueError("analyse gave two outputs of one name. Rename one.")
    return outputs


def _replicate(
    draw: Callable[..., object],
    analyse: Callable[..., object],
    taken: set[str],
    root: int,
    cells: list[tuple[int, Design, str, int]],
) -> list[dict[str, object]]:
    rows = []
    for place, design, way, rep in cells:
        arguments, keywords = _ways(design, stream(root, place, rep))[way]
        try:
            # Python's own record of warnings is safe in the main thread alone.
            own: AbstractContextManager[list[warnings.WarningMessage] | None] = (
                warnings.catch_warnings(record=True)
                if current_thread() is main_thread()
                else nullcontext()
            )
            with recorded_warnings() as texts, own as others:
                if others is not None:
                    warnings.simplefilter("always")
                found = analyse(draw(*arguments, **keywords))
        except Exception as error:
            where = f"In replication {rep} of the design {design}."
            error.__dict__.setdefault("__notes__", []).append(where)
            raise
        rows.append(
            _outputs(found, taken) | {"warnings": len(texts) + len(others or ())}
        )
    return rows


def _restored(row: dict[str, object]) -> dict[str, object]:
    return {
        name: unpack_label(value["date"]) if isinstance(value, dict) else value
        for name, value in row.items()
    }


def _unlike(first: dict[str, object], second: dict[str, object]) -> set[str]:
    """The outputs in which two rows differ by more than machines do."""
    first, second = _restored(first), _restored(second)

    def same(a: object, b: object) -> bool:
        if isinstance(a, float) and isinstance(b, float):
            return math.isclose(a, b, rel_tol=1e-6) or (math.isnan(a) and math.isnan(b))
        return bool(a == b)

    unlike = {n for n in first.keys() & second.keys() if not same(first[n], second[n])}
    return (unlike | (first.keys() ^ second.keys())) - {"warnings"}


def _rows_to_check(places: list[int], reps: int) -> Ints:
    """A row of each design as far as that is cheap, and the last row."""
    firsts = list({at // reps: at for at in reversed(places)}.values())[::-1]
    step = math.ceil(len(firsts) / max(len(places) // _CHECKED, 1))
    return np.unique([*firsts[::step], places[-1]])


def _check_stored(
    runner: Runner, keys: Ints, reps: int, task: Callable[[Ints], Task]
) -> None:
    """Compute a few stored rows again: no reading of code sees every change."""
    stored: dict[str, dict[int, dict[str, object]]] = {}
    for release, places, rows in runner.stored("study", keys):
        stored.setdefault(release, {}).update(zip(places.tolist(), rows, strict=True))
    for release, known in stored.items():
        places = _rows_to_check(sorted(known), reps)
        for at, (row,) in zip(
            places, list(runner.compute(map(task, places[:, None]))), strict=True
        ):
            if unlike := _unlike(known[at], row):
                # An output that never repeats, such as a timing, says nothing.
                ((again,),) = runner.compute(iter([task(at[None])]))
                unlike -= _unlike(row, again)
            if not unlike:
                continue
            said = (
                f"replication {keys[at, 1]} of design {keys[at, 0]} now gives another "
                f"{min(unlike)!r} than the checkpoint holds"
            )
            if release == this_release():
                raise ValueError(
                    f"The checkpoint belongs to another study: {said}, so draw, "
                    f"analyse or something that they use has changed. {CURE}"
                )
            warn(
                f"The rows that fracreg {release} stored are kept, but {said}. Either "
                f"a method or your code has changed since. {CURE}",
                ValidityWarning,
            )
            break


@with_options
def study(
    draw: Callable[..., object],
    analyse: Callable[..., object],
    designs: object,
    *,
    reps: int,
    n_jobs: int | None = 1,
    rng: Seed = 0,
    checkpoint: CheckpointPath = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run a Monte Carlo study.

    Each replication of each design has a generator of its own, so more
    replications, or more designs at the end, leave the earlier rows as they were.
    An error in ``draw`` or ``analyse`` stops the study: leaving the sample out
    would bias it.

    Parameters
    ----------
    draw : callable
        Gives one sample. It is called as ``draw(rng=generator, **design)``, or as
        ``draw(generator, **design)`` or ``draw(design, generator)`` if its
        signature asks for that.
    analyse : callable
        Takes a sample, and gives a dict or Series of scalars, or one scalar.
    designs : list of dict, DataFrame or dict of lists
        The settings of ``draw``. A dict of lists stands for every combination.
    reps : int
        The number of samples of each design.
    {options}

    Returns
    -------
    DataFrame
        A row for each design and replication: the design's columns, ``rep``, the
        outputs (``value`` for a lone scalar), and ``warnings``, the number of
        warnings that the replication raised. These are not shown. In a thread, only
        fracreg's own are counted.

    Examples
    --------
    >>> import fracreg
    >>> from fracreg.batch import study
    >>> table = study(
    ...     fracreg.simulate.arfima,
    ...     lambda x: {"estimate": fracreg.memory(x).d},
    ...     {"nobs": [500], "d": [0.2, 0.8]},
    ...     reps=50,
    ... )
    >>> table.groupby("d")["estimate"].mean().round(1).tolist()
    [0.2, 0.8]
    """
    for name, function in (("draw", draw), ("analyse", analyse)):
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r}.")
    rows = _read_designs(designs)
    reps = check_count("reps", reps, 1, min(MAX_REPS, MAX_ROWS // len(rows)))
    ways, root = [_way_to_call(draw, row) for row in rows], root_seed(rng)
    table = designs if isinstance(designs, pd.DataFrame) else pd.DataFrame(rows)
    taken = {*table.columns, *_OWN_COLUMNS}

    keys = np.column_stack(np.divmod(np.arange(len(rows) * reps), reps))

    def task(chunk: Ints) -> Task:
        cells = [(at, rows[at], ways[at], rep) for at, rep in keys[chunk].tolist()]
        return partial(_replicate, draw, analyse, taken, root, cells)

    settings = {"draw": draw, "analyse": analyse, "designs": rows, "reps": reps}
    settings["rng"] = root
    with running(
        "study",
        settings,
        StudyMigration(settings, keys),
        n_jobs=n_jobs,
        checkpoint=checkpoint,
        progress=progress,
    ) as runner:
        _check_stored(runner, keys, reps, task)
        done = runner.map("study", keys, split(len(keys), 200), task, unit="sample")
        found = pd.DataFrame([_restored(row) for row in in_order(done)])
    found["warnings"] = found.pop("warnings")
    found.insert(0, "rep", np.tile(np.arange(reps), len(rows)))
    table = table.take(np.repeat(np.arange(len(rows)), reps)).reset_index(drop=True)
    return pd.concat([table, found], axis=1)
