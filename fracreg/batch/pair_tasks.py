"""What a worker does with a chunk of pairs."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.tsa.adfvalues import mackinnonp

from fracreg._typing import Floats, Ints
from fracreg.averaging.regression import AveragedRegression
from fracreg.batch.quiet import recorded_warnings
from fracreg.batch.runner import stream
from fracreg.cointegration.dittmann import GPH_EXPONENT, GPH_MINIMUM, dickey_fuller
from fracreg.cointegration.pairs import (
    PairTest,
    fit_pairs,
    half_lives,
    pair_regression,
    reverts_alone,
    sequential_pvalue,
)
from fracreg.estimators.exact_whittle import two_step_whittle
from fracreg.estimators.local_whittle import whittle_error
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.exceptions import DataError
from fracreg.inputs import MIN_ROWS, TRUSTED_ROWS, Panel, resolve_bandwidth
from fracreg.inputs.limits import check_length
from fracreg.inputs.messages import show
from fracreg.inputs.values.degeneracy import check_regression
from fracreg.inputs.values.missing import complete_rows
from fracreg.kernels.batches import batches
from fracreg.kernels.linear import orthonormal, polynomial_terms

SET_ASIDE = "Set aside by the first pass."
BOUND = "None of {:,} draws was as extreme: p is a bound."
TOO_FEW = "max_reps={:,} is too few to decide; {:,} may do."
_FAILURES = (ValueError, ArithmeticError)
# Under this share of a series' size, variation may be rounding error.
_SUSPECT = 1e-9


@lru_cache
def _adf_table(trend: str) -> tuple[Floats, Floats]:
    points = np.linspace(-9, 1, 41)
    return points, np.log([mackinnonp(point, trend, 2) for point in points])


def _rough_pvalues(u: Floats, d: Floats, m: int, trend: str) -> Floats:
    """The smaller of two asymptotic p-values, of the ADF ratio and of d, as one."""
    by_level = np.exp(np.interp(dickey_fuller(u), *_adf_table(trend)))
    by_memory = special.ndtr((d - 1) / whittle_error(m))
    least = np.fmin(by_level, by_memory)
    return np.asarray(least * (2 - least))


@dataclass(frozen=True, kw_only=True)
class Market:
    """Series by column number, and the settings of their screen."""

    series: dict[int, Floats]
    names: dict[int, Hashable]
    labels: pd.Index
    periods: tuple[float, ...] | None
    test: str
    trend: str
    missing: str
    root: int
    max_root: float | None = None

    @classmethod
    def of(cls, panel: Panel, **settings: Any) -> "Market":
        """The whole panel."""
        return cls(
            series=dict(enumerate(panel.values)),
            names=dict(enumerate(panel.names)),
            labels=panel.index if panel.dates is None else panel.dates,
            periods=None if panel.dates is None else panel.periods,
            **settings,
        )

    def part(self, pairs: Ints) -> "Market":
        """Only what these pairs need, to be sent to a worker."""
        used = np.unique(pairs).tolist()
        return replace(
            self,
            series={at: self.series[at] for at in used},
            names={at: self.names[at] for at in used},
        )

    def _common_rows(self, y: int, x: int) -> tuple[Ints, str]:
        """The rows that two series share, and a note if that is not all."""
        gaps = {self.names[at]: np.isnan(self.series[at]) for at in (y, x)}
        with recorded_warnings() as notes:
            keep = complete_rows(gaps, self.labels, self.missing, [])
        rows = np.arange(len(self.labels))[keep]
        check_length(len(rows), MIN_ROWS)
        if len(rows) < len(self.labels):
            first, last = (show(self.labels[rows[end]]) for end in (0, -1))
            notes.insert(0, f"Common span: {len(rows)} rows, {first} to {last}.")
        if len(rows) < TRUSTED_ROWS:
            notes.append(f"With under {TRUSTED_ROWS} rows the p-value is rough.")
        return rows, " ".join(notes)

    def _by_span(self, pairs: Ints, notes: list[str]) -> list[tuple[Ints, list[int]]]:
        """Each set of common rows, with the pairs that have it; fills the notes."""
        whole = {at for at, x in self.series.items() if not np.isnan(x).any()}
        groups: dict[bytes, tuple[Ints, list[int]]] = {}
        full = None
        for at, (y, x) in enumerate(pairs.tolist()):
            try:
                if y in whole and x in whole:
                    rows, notes[at] = full = full or self._common_rows(y, x)
                    key = b""
                else:
                    rows, notes[at] = self._common_rows(y, x)
                    key = rows.tobytes()
            except DataError as error:
                notes[at] = str(error)
            else:
                groups.setdefault(key, (rows, []))[1].append(at)
        return list(groups.values())

    def _fault(self, pair: Ints, y: Floats, x: Floats) -> str:
        left, right = (str(self.names[at]) for at in pair)
        columns = [*polynomial_terms(len(y), len(self.trend)), x]
        names = ["Intercept", "trend", "trend_squared"][: len(self.trend)]
        try:
            check_regression(y, left, columns, [*names, right])
        except DataError as error:
            return str(error)
        return ""

    def first_pass(self, pairs: Ints) -> list[list[Any]]:
        """Each pair's slope, d, rough p-value, note and half-life, or NaN."""
        found, notes = np.full((4, len(pairs)), np.nan), [""] * len(pairs)
        for rows, members in self._by_span(pairs, notes):
            basis = orthonormal(polynomial_terms(len(rows), len(self.trend)))
            m = resolve_bandwidth(None, len(rows), default=MEMORY_EXPONENT)
            for batch in batches(len(members), len(rows) // 2):
                places = np.array(members[batch])
                y, x = (
                    np.array([self.series[at] for at in side]).take(rows, axis=1)
                    for side in pairs[places].T.tolist()
                )
                slopes, u = fit_pairs(y, x, basis)
                size = np.abs(u).max(axis=-1)
                good = size > _SUSPECT * np.abs(y).max(axis=-1)
                bend = np.abs(np.diff(x, len(self.trend))).max(axis=-1)
                good &= bend > _SUSPECT * np.abs(x).max(axis=-1)
                for at in np.flatnonzero(~good):
                    fault = self._fault(pairs[places[at]], y[at], x[at])
                    good[at], notes[places[at]] = not fault, fault or notes[places[at]]
                if good.any():
                    u = u[good] / size[good, None]
                    d = two_step_whittle(u, m)
                    rough = _rough_pvalues(u, d, m, self.trend)
                    found[:, places[good]] = slopes[good], d, rough, half_lives(u)
        return [
            [*row, note, life]
            for (*row, life), note in zip(found.T.tolist(), notes, strict=True)
        ]

    def _regression(self, y: int, x: int) -> AveragedRegression:
        values = np.array([self.series[y], self.series[x]])
        values = values.compress(~np.isnan(values).any(axis=0), axis=1)
        fixed = polynomial_terms(values.shape[-1], len(self.trend))
        return pair_regression(values[0], values[1], fixed, self.periods, self.max_root)

    def _bootstrap(self, y: int, x: int) -> PairTest:
        nobs = len((pair := self._regression(y, x)).y)
        m = resolve_bandwidth(None, nobs, default=GPH_EXPONENT, minimum=GPH_MINIMUM)
        return PairTest.of(pair, self.test, m)

    def _test(
        self, y: int, x: int, draws: int, enough: int, level: float
    ) -> list[object]:
        pair, unmatched = self._regression(y, x), False
        if self.test == "combined":
            return [pair.evidence.unit_root, "", False]
        rng = stream(self.root, y, x, 0)
        matches = self._bootstrap(y, x).matches(draws, enough, rng)
        pvalue = sequential_pvalue(matches, draws, enough)
        unmatched = not len(matches)
        if (unmatched or pvalue <= level) and reverts_alone(pair):
            note = (
                f"{self.names[y]!r} reverts to its mean by itself, and no faster "
                f"beside {self.names[x]!r}."
            )
            return [1.0, note, False]
        return [pvalue, "", unmatched]

    def tests(
        self, pairs: Ints, draws: int, enough: int, level: float
    ) -> list[list[object]]:
        """Each pair's p-value so far, its note, and whether no draw has matched.

        No p-value above `level` can make a discovery.
        """
        results = []
        for y, x in pairs.tolist():
            try:
                with np.errstate(all="ignore"):
                    results.append(self._test(y, x, draws, enough, level))
            except _FAILURES as error:
                results.append([np.nan, f"The test failed: {error}.", False])
        return results

    def more_draws(self, blocks: Ints) -> list[int]:
        """For rows (y, x, draws done, draws to do): the first match's number, or 0."""
        results = []
        for y, x, done, draws in blocks.tolist():
            rng = stream(self.root, y, x, done)
            with np.errstate(all="ignore"):
                matches = self._bootstrap(y, x).matches(draws, 1, rng)
            results.append(done + int(matches[0]) if len(matches) else 0)
        return results
