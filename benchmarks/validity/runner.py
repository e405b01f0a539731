"""Run many samples of many designs in subprocesses, through a checkout of fracreg.

This file must not import fracreg: each subprocess first chooses which one it gets.
"""

import importlib
import multiprocessing
import os
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

Trial = Callable[[np.random.Generator], dict[str, float]]
OURS, BASELINE = "fracreg", "baseline"


def _import_from(checkout: Path) -> None:
    sys.path.insert(0, str(checkout))
    found = Path(importlib.import_module("fracreg").__file__).parents[1]
    sys.path.remove(str(checkout))
    if found != checkout:
        raise ImportError(f"fracreg came from {found}, not from {checkout}.")


def shares(trial: Trial, samples: int, key: list[int]) -> dict:
    """The share of samples in which each output of a trial is true.

    A sample depends on the key and on its own number alone. One that is refused, or
    that breaks the arithmetic, is left out of the shares and counted as failed.
    """
    outcomes, errors, start = [], [], time.process_time()
    for sample in range(samples):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                outcomes.append(trial(np.random.default_rng([*key, sample])))
        except (ValueError, ArithmeticError) as error:
            errors.append(f"sample {sample}: {error!r}")
    return pd.DataFrame(outcomes).astype(float).mean().to_dict() | {
        "samples": samples,
        "failed": len(errors),
        "first error": errors[0] if errors else "",
        "seconds": time.process_time() - start,
    }


class Runner:
    """A pool of processes for this checkout, and one for the baseline if given."""

    def __init__(self, seed: int, jobs: int | None, baseline: Path | None = None):
        for library in ("OMP", "OPENBLAS", "MKL"):
            os.environ.setdefault(f"{library}_NUM_THREADS", "1")
        checkouts = {OURS: Path(__file__).parents[2], BASELINE: baseline}
        fresh = multiprocessing.get_context("spawn")
        self.seed = seed
        self.pools = {
            name: ProcessPoolExecutor(jobs, fresh, _import_from, (path.resolve(),))
            for name, path in checkouts.items()
            if path is not None
        }

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_) -> None:
        for pool in self.pools.values():
            pool.shutdown(cancel_futures=True)

    def run(
        self, label: str, trials: dict[str, Trial], samples: int, *, alone: str = ""
    ) -> pd.DataFrame:
        """A row for each design and checkout, or for the one method named ``alone``.

        Runs that share a label and a design's name share its samples.
        """
        rows, samples = [], max(samples, 1)
        keys = [[self.seed, *f"{label}: {design}".encode()] for design in trials]
        for method, pool in (
            {alone: self.pools[OURS]} if alone else self.pools
        ).items():
            found = pool.map(shares, trials.values(), [samples] * len(keys), keys)
            found = tqdm(found, f"{label}, {method}", len(keys), False, disable=None)
            rows += [
                {"design": design, "method": method, **row}
                for design, row in zip(trials, found, strict=True)
            ]
        return pd.DataFrame(rows)
