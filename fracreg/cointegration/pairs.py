"""The numerics of screening: many regressions of one series on one other.

The combined test needs no draws: its p-value comes from the averaged model.
The bootstrap of a single test has two stages. The first is Besag and Clifford's: it
stops at a set number of draws as extreme as the data, or at a set number of draws.
Only a pair that no draw has matched goes on, until one does; if that is draw t, its
p-value is 1/t. Under the null the data are the most extreme of t values with chance
1/t, so this is exact, and to stop sooner can only raise the p-value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fracreg._typing import Bools, Floats, Ints
from fracreg.averaging.assumptions import REVERSION_LEVEL
from fracreg.averaging.errors import fit_errors
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.dittmann import RESIDUAL_TESTS
from fracreg.cointegration.nulls import Null
from fracreg.cointegration.regression import Regression
from fracreg.kernels.linear import project_off
from fracreg.kernels.spectrum import dot

PAIR_TESTS = ("combined", *RESIDUAL_TESTS)
# Up to this many pairs (ten series), every one is tested.
FEW_PAIRS = 45
# The first pass keeps rough p-values up to this multiple of the level that a
# discovery needs, and always those under the floor.
_MARGIN, _FLOOR = 10, 0.003
_NUMBERS_IN_STEP = 50_000


def fit_pairs(y: Floats, x: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """Slopes and residuals of each row of y on that row of x and on the basis."""
    y, x = project_off(y, basis), project_off(x, basis)
    slopes = dot(x, y) / np.maximum(dot(x, x), 1e-300)
    return slopes, y - slopes[:, None] * x


def half_lives(u: Floats) -> Floats:
    """The rows in which each row of u halves, were it a first-order autoregression."""
    root = dot(u[:, 1:], u[:, :-1]) / dot(u[:, :-1], u[:, :-1])
    return np.where(
        root < 1, np.log(0.5) / np.log(np.clip(root, 1e-9, 1 - 1e-15)), np.inf
    )


def pair_regression(
    y: Floats,
    x: Floats,
    fixed: Floats,
    periods: Sequence[float] | None,
    max_root: float | None = None,
) -> AveragedRegression:
    """The regression of y on the `fixed` rows and on x. Nothing is fitted yet."""
    stochastic = np.arange(len(fixed) + 1) == len(fixed)
    return AveragedRegression(
        y, np.vstack([fixed, x]), stochastic, periods=periods, stated_max_root=max_root
    )


def own_order(
    y: Floats,
    fixed: Floats,
    periods: Sequence[float] | None,
    max_root: float | None = None,
) -> OrderDistribution:
    """The order of one series about its `fixed` rows."""
    return fit_errors(y, fixed, periods=periods, max_root=max_root, rounds=1).order


def reverts_alone(pair: AveragedRegression) -> bool:
    """Whether y rejects d = 1 by itself, and x takes none of its memory away.

    The errors of such a series reject d = 1 on any regressor whatever.
    """
    own = own_order(pair.y, pair.fixed, pair.periods, pair.max_root)
    return own.above(1) <= REVERSION_LEVEL < pair.errors.order.above(own.median)


def qvalues(pvalues: Floats) -> Floats:
    """Benjamini and Hochberg's adjusted p-values; a NaN is no test, and stays."""
    order = np.argsort(pvalues)[: np.count_nonzero(~np.isnan(pvalues))]
    scaled = pvalues[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted = np.full(len(pvalues), np.nan)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return adjusted


def discovery_level(pvalues: Floats, fdr: float) -> float:
    """The p-value that a discovery must reach, or a first one would have to."""
    tests = int(np.count_nonzero(~np.isnan(pvalues)))
    small = np.sort(pvalues[pvalues <= fdr])
    ranks = np.flatnonzero(small * tests / np.arange(1, len(small) + 1) <= fdr)
    return float(fdr * (ranks[-1] + 1 if len(ranks) else 1) / max(tests, 1))


def worth_drawing(rough: Floats, fdr: float) -> Bools:
    """The pairs whose rough p-value leaves them a chance of being discoveries."""
    if np.count_nonzero(~np.isnan(rough)) <= FEW_PAIRS:
        return ~np.isnan(rough)
    return rough <= max(_MARGIN * discovery_level(rough, fdr), _FLOOR)


def first_stage(pairs: int, cap: int) -> tuple[int, int]:
    """Its draws, and the matches that end it early; both fall as the pairs grow."""
    size = min(max(1000 * FEW_PAIRS // max(pairs, 1), 200), 1000)
    return min(size - 1, cap), size // 40


def sequential_pvalue(matches: Ints, draws: int, enough: int) -> float:
    """The p-value of a first stage, from the numbers of the draws that matched."""
    if len(matches) >= enough:
        return enough / int(matches[enough - 1])
    return (1 + len(matches)) / (1 + draws)


def draws_needed(pvalues: Floats, unmatched: Ints, fdr: float) -> int:
    """The draws that make discoveries of the unmatched pairs, if all stay so."""
    hoped = pvalues.copy()
    hoped[unmatched] = 0
    return math.ceil(1 / discovery_level(hoped, fdr))


@dataclass(frozen=True)
class PairTest:
    """A statistic of one regression, and the bootstrap that judges it."""

    null: Null
    observed: float

    @classmethod
    def of(cls, pair: AveragedRegression, name: str, m: int) -> "PairTest":
        """The single test of that name, as ``fractional_tests`` calibrates it."""
        data = Regression(pair.y, pair.x[:-1], pair.x[-1:], ["x"], pair)
        null = data.null([name], m, bootstrap=True)
        return cls(null, null.statistic(data.residuals).item())

    def matches(self, draws: int, enough: int, rng: np.random.Generator) -> Ints:
        """The numbers, from 1, of the first draws that are as extreme as the data."""
        width = self.null.series * self.null.basis.shape[-1]
        found: list[int] = []
        done = 0
        while done < draws and len(found) < enough:
            size = min(max(done, 16), max(_NUMBERS_IN_STEP // width, 1), draws - done)
            milder = self.null.draw(size, rng).ravel() > self.observed
            found.extend(done + 1 + np.flatnonzero(~milder))
            done += size
        return np.array(found[:enough], dtype=np.intp)
