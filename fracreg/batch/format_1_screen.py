"""Read a screen's checkpoint of format 1, which does not say what its rows are of.

The pairs of the first pass are known by their slopes. Those of the later stages
follow from the stored numbers by the rules of the release that wrote them, which
are repeated here and must not follow later changes to `screen`.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import combinations, count, takewhile
from typing import Any

import numpy as np

from fracreg._typing import Floats, Ints
from fracreg.batch.checkpoint import Chunk
from fracreg.batch.format_1 import differing, spellings
from fracreg.batch.market import vet_columns
from fracreg.batch.pair_tasks import BOUND, SET_ASIDE, TOO_FEW, Market
from fracreg.cointegration.pairs import discovery_level, fit_pairs, qvalues
from fracreg.inputs import Panel
from fracreg.kernels.linear import orthonormal, polynomial_terms

_UNTESTED = "Not tested by the release that wrote the checkpoint."


def _panels(panel: Panel) -> Iterator[tuple[Floats, tuple[Hashable, ...], Ints]]:
    """Values, names and today's column numbers, with columns of time as series."""
    own = dict(
        zip(panel.columns, zip(panel.values, panel.names, strict=True), strict=True)
    )
    yield panel.values, panel.names, np.arange(len(own))
    extra = panel.time_as_numbers()
    for size in range(1, min(len(extra), 4) + 1):
        for chosen in combinations(extra, size):
            columns = own | {at: extra[at] for at in chosen}
            values, names = zip(*(columns[at] for at in sorted(columns)), strict=True)
            known = np.isin(sorted(columns), panel.columns)
            yield np.array(values), names, np.where(known, known.cumsum() - 1, -1)


class ScreenMigration:
    """`values` and `pairs` are as that release saw them, once `differences` has run."""

    def __init__(
        self,
        settings: Mapping[str, Any],
        panel: Panel,
        market: Market,
        *,
        every_pair: bool,
    ) -> None:
        self.settings, self.panel, self.market = settings, panel, market
        self.every_pair, self.nobs = every_pair, max(len(market.labels), 1)
        self.stored: dict[str, Any] = {}

    def differences(self, identity: Mapping[str, str]) -> list[str]:
        """The settings in which the stored run differs from this one."""
        forms = {k: [v] for k, v in self.settings.items() if k != "data"}
        for self.values, names, numbers in _panels(self.panel):  # noqa: B020
            labels = spellings(self.market.labels, self.panel.index)
            data = ((self.values, names, each) for each in labels)
            if not differing(identity, {"data": data}):
                if self.every_pair:
                    self.pairs = np.column_stack(np.triu_indices(len(names), 1))
                else:
                    self.pairs = np.flatnonzero(numbers >= 0)[self.settings["pairs"]]
                self.keys = numbers[self.pairs]
                return differing(identity, forms | {"pairs": [self.pairs]})
        return ["data", *differing(identity, forms)]

    def _stage(self, name: str) -> list[Any]:
        """The chunks of a stage, up to the first that is missing."""
        keys = takewhile(self.stored.__contains__, (f"{name}/{at}" for at in count()))
        return [self.stored[key] for key in keys]

    def _has_slope(self, pair: Ints, slope: float) -> bool:
        both = self.values[pair]
        y, x = both[:, None, ~np.isnan(both).any(axis=0)]
        terms = len(self.market.trend)
        if y.size <= terms + 1:
            return False
        with np.errstate(all="ignore"):
            found = fit_pairs(y, x, orthonormal(polynomial_terms(y.size, terms)))[0]
            unit = y.std() / x.std() if x.std() else 0
        return math.isclose(found.item(), slope, rel_tol=1e-7, abs_tol=1e-11 * unit)

    def _first_pass(self) -> dict[int, list[Any]]:
        """The rows of tested pairs, which ran in tiles past some of the columns."""
        side = math.isqrt(max(1_000_000 // self.nobs, 1))
        order = iter(np.lexsort((self.pairs // side).T).tolist())
        found = {}
        for chunk in self._stage("first pass"):
            for row in zip(*chunk["numbers"], chunk["notes"], strict=True):
                if not math.isnan(row[0]):
                    like = (
                        at for at in order if self._has_slope(self.pairs[at], row[0])
                    )
                    if (at := next(like, None)) is None:
                        return {}
                    found[at] = list(row)
        return found

    def _replay(self, first: dict[int, list[Any]]) -> tuple[dict[int, list[Any]], bool]:
        """By decided pair: p-value, warning, note, draws needed. And if that is all."""
        fdr, cap = self.settings["fdr"], self.settings["max_reps"]
        rough = np.full(len(self.pairs), np.nan)
        rough[list(first)] = [row[2] for row in first.values()]
        limit = max(30 * discovery_level(rough, fdr), 0.01) if len(first) > 45 else 1
        rows, pvalue = np.flatnonzero(rough <= limit), rough * 0 + 1
        done = min(min(max(45_000 // max(len(first), 1), 200), 1000) - 1, cap)
        drawn = [row for chunk in self._stage("bootstrap") for row in chunk]
        finished, rows = len(drawn) == len(rows), rows[: len(drawn)]
        pvalue[rows] = [p for p, _ in drawn[: len(rows)]]
        warnings = {at: row[1] for at, row in zip(rows.tolist(), drawn, strict=False)}
        rows, needed = rows[pvalue[rows] == 1 / (1 + done)], 0
        while finished and len(rows):
            hoped = pvalue.copy()
            hoped[rows] = 0
            needed = math.ceil(1 / discovery_level(hoped, fdr))
            if (goal := min(needed, cap, 4 * done)) <= done:
                break
            blocks = math.ceil((goal - done) / max(5_000_000 // self.nobs, 100))
            found = [at for chunk in self._stage(f"draws to {goal:,}") for at in chunk]
            if finished := len(found) == blocks * len(rows):
                matches = np.reshape([at or goal + 1 for at in found], (-1, blocks))
                pvalue[rows] = 1 / matches.min(axis=1)
                rows, done = rows[matches.min(axis=1) > goal], goal
        decided = {at: [pvalue[at], warning, "", 0] for at, warning in warnings.items()}
        for at, qvalue in zip(rows.tolist(), qvalues(pvalue)[rows], strict=True):
            if not finished:
                del decided[at]
            elif qvalue <= fdr:
                decided[at][2] = BOUND.format(done)
            else:
                note = f"{BOUND.format(done)} {TOO_FEW.format(cap, needed)}"
                decided[at][2:] = note, needed
        return decided, finished

    def _table(
        self, first: dict[int, list[Any]], decided: dict[int, list[Any]]
    ) -> dict[int, list[object]]:
        """The finished rows. Notes on columns and untested pairs were not stored."""
        places = np.flatnonzero((self.keys >= 0).all(axis=1))
        problems, warnings = vet_columns(self.panel, np.unique(self.keys[places]))
        table = {}
        for at, pair in zip(places.tolist(), self.keys[places], strict=True):
            said = [problems[c] for c in sorted(set(pair)) if c in problems]
            warned = [warnings[c] for c in sorted(set(pair)) if c in warnings]
            if at in first:
                slope, d, _, note = first[at]
                p, warning, bound, needed = decided.get(at, (1.0, "", "", 0))
                said = [
                    note,
                    SET_ASIDE * (at not in decided),
                    *said,
                    *warned,
                    warning,
                    bound,
                ]
                note = " ".join(filter(None, said))
                table[at] = [slope, d, p, note, bool(warned or warning), needed]
            else:
                if not said:
                    *numbers, note, _ = self.market.first_pass(pair[None])[0]
                    said = [note if math.isnan(numbers[0]) else _UNTESTED]
                table[at] = [*[math.nan] * 3, " ".join(said + warned), False, 0]
        return table

    def _chunk(self, stage: str, rows: Mapping[int, object]) -> Chunk:
        known = [at for at in rows if self.keys[at].min() >= 0]
        return stage, self.keys[known].tolist(), [rows[at] for at in known]

    def chunks(self, records: list[Any]) -> Iterator[Chunk]:
        """Key each row by its pair."""
        self.stored = dict(filter(None, records))
        first = self._first_pass()
        yield self._chunk("first pass", first)
        if first and self._is_whole(first, damaged=None in records[:-1]):
            decided, finished = self._replay(first)
            if finished:
                yield self._chunk("table", self._table(first, decided))
            else:
                rows = {
                    at: [p, warning, False] for at, (p, warning, *_) in decided.items()
                }
                yield self._chunk("tests", rows)

    def _is_whole(self, first: Iterable[int], *, damaged: bool) -> bool:
        """Whether the first pass has no chunk missing, at its end either."""
        chunks = self._stage("first pass")
        used = np.unique(self.pairs[list(first)])
        if damaged or not any(key.startswith("bootstrap") for key in self.stored):
            # Nothing says that it ended, so expect all that can be tested today.
            numbers = np.unique(self.keys[self.keys >= 0])
            good = set(numbers) - set(vet_columns(self.panel, numbers)[0])
            used = np.union1d(used, self.pairs[np.isin(self.keys, list(good))])
        rows = sum(len(chunk["notes"]) for chunk in chunks)
        return bool(rows >= np.isin(self.pairs, used).all(axis=1).sum())
