"""Run many samples of many designs, in parallel, with a seed for each design."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

Trial = Callable[[np.random.Generator], dict]


def _shares(trial: Trial, samples: int, seed: list[int]) -> pd.Series:
    rng = np.random.default_rng(seed)
    return pd.DataFrame([trial(rng) for _ in range(samples)]).astype(float).mean()


def shares(
    label: str, trials: Sequence[Trial], *, samples: int, seed: int, n_jobs: int
) -> pd.DataFrame:
    """A row a trial: the share of samples in which each of its outputs is true."""
    tasks = (
        delayed(_shares)(trial, samples, [seed, index, *label.encode()])
        for index, trial in enumerate(trials)
    )
    rows = Parallel(n_jobs, return_as="generator")(tasks)
    return pd.DataFrame(list(tqdm(rows, label, len(trials), disable=None)))


def markdown(frame: pd.DataFrame) -> str:
    """A table whose first column is the frame's index; shares are in percent."""

    def cell(value) -> str:
        if isinstance(value, float):
            return "" if np.isnan(value) else f"{100 * value:.1f}"
        return str(value)

    rows = [
        [frame.index.name or "", *frame.columns],
        ["---", *["---:"] * frame.shape[1]],
    ]
    rows += [list(map(cell, row)) for row in frame.itertuples()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
