"""Read the printed cells, and simulate their designs through `study`."""

import math
import zlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fracreg import study

BATCH = 50


def read_published(*names):
    """The cells as text, which keeps their digits; a blank is the empty string."""
    folder = Path(__file__).parent / "published"
    parts = [pd.read_csv(folder / f"{name}.csv", dtype=str) for name in names]
    table = pd.concat(parts, ignore_index=True).fillna("")
    return table.rename(columns={"value": "published"})


def _as_scalars(analyse, keys, sample):
    found = analyse(sample, keys)
    return dict(enumerate(np.concatenate([found[key] for key in keys]).tolist()))


@dataclass(frozen=True)
class Simulator:
    """The number of samples behind a critical value and behind a rate."""

    null_draws: int
    rate_draws: int
    n_jobs: int = 1

    def reduced(self, share, n_jobs):
        """The first share of the samples, on as many processes."""
        draws = (
            math.ceil(share * count) for count in (self.null_draws, self.rate_draws)
        )
        return Simulator(*draws, n_jobs)

    def run(self, draw, analyse, design, keys, draws):
        """The draws of each key's statistic under one design.

        A replication of the study is a batch: ``draw`` gives `BATCH` samples and
        ``analyse(samples, keys)`` maps each key to as many values. The seed comes
        from the design alone, so a cell does not depend on which others are run.
        """
        keys = list(dict.fromkeys(keys))
        table = study(
            draw,
            partial(_as_scalars, analyse, keys),
            [design],
            reps=-(-draws // BATCH),
            n_jobs=self.n_jobs,
            rng=zlib.crc32(repr(sorted(design.items())).encode()),
        )
        values = table.drop(columns=[*design, "rep", "warnings"]).to_numpy(float)
        if not np.isfinite(values).all():
            raise FloatingPointError(f"A statistic is not finite in {design}.")
        values = values.reshape(len(table), len(keys), BATCH)
        return {key: values[:, at].ravel() for at, key in enumerate(keys)}


def join(cells, found):
    """The printed cells beside ours; ``found`` holds (cell, variant, comparison)."""
    index = [cell.Index for cell, _, _ in found]
    ours = pd.DataFrame([{"variant": name, **row} for _, name, row in found], index)
    return cells.join(ours).sort_index(kind="stable").reset_index(drop=True)
