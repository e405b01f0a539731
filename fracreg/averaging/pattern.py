"""Fixed seasonal patterns: harmonics of each period, faded by their chance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Floats, Ints
from fracreg.averaging import assumptions
from fracreg.kernels.batches import batches


def seasonal_periods(periods: Sequence[float] | None, nobs: int) -> list[float]:
    """The periods that repeat often enough; the usual ones for undated rows."""
    given = assumptions.USUAL_PERIODS if periods is None else periods
    return [p for p in given if 2 <= p <= nobs / assumptions.FEWEST_CYCLES]


@dataclass(frozen=True)
class Harmonics:
    """Waves cos(frequency t + phase); ``group`` numbers the period of each."""

    frequency: Floats
    phase: Floats
    group: Ints

    def __len__(self) -> int:
        return len(self.group)

    def at(self, rows: Ints, waves: slice = slice(None)) -> Floats:
        """The waves at these rows, counted from zero: (waves, rows)."""
        return np.cos(np.outer(self.frequency[waves], rows) + self.phase[waves, None])

    def pattern(self, amplitudes: Floats, rows: Ints) -> Floats:
        """The sum of the waves, with these amplitudes."""
        total = np.zeros(len(rows))
        for some in batches(len(self), max(len(rows), 1)):
            total += amplitudes[some] @ self.at(rows, some)
        return total


def harmonics(periods: Sequence[float], basis: Floats) -> Harmonics:
    """The waves of each period that no shorter one has, nor the orthonormal rows."""
    waves: dict[tuple[float, float], tuple[float, float, int]] = {}
    for group, period in enumerate(periods):
        for j in range(1, min(int(period / 2), assumptions.HARMONICS) + 1):
            for phase in (0.0, np.pi / 2) if 2 * j < period else (0.0,):
                wave = (2 * np.pi * j / period, phase, group)
                waves.setdefault((round(j / period, 12), phase), wave)
    frequency, phase, groups = np.array(list(waves.values())).reshape(-1, 3).T
    every, rows = Harmonics(frequency, phase, groups), np.arange(basis.shape[-1])
    new = np.ones(len(every), dtype=bool)
    for i in range(len(every)):
        wave_i = every.at(rows, slice(i, i + 1))[0]
        new[i] = np.sum((basis @ wave_i) ** 2) < assumptions.PATTERN_HELD * (
            wave_i @ wave_i
        )
    return Harmonics(frequency[new], phase[new], groups[new].astype(np.intp))


def pattern_chances(scores: Floats, group: Ints) -> Floats:
    """For each wave, the chance that its period has a pattern.

    Without one the ``scores`` are standard normal; with one their variance is 1 + g.
    """
    g = np.array(assumptions.PATTERN_SIZES)
    count, squares = np.bincount(group), np.bincount(group, scores**2)
    logs = (np.outer(squares, g / (1 + g)) - np.outer(count, np.log1p(g))) / 2
    evidence = np.logaddexp.reduce(logs, axis=-1) - np.log(len(g))
    chances: Floats = special.expit(
        evidence + special.logit(assumptions.PATTERN_CHANCE)
    )
    return chances[group]
