"""Test many pairs of series for cointegration, at a set false discovery rate."""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg._typing import Bools, Frame, Ints, Seed
from fracreg.batch.format_1_screen import ScreenMigration
from fracreg.batch.market import read_pairs, vet_columns
from fracreg.batch.pair_tasks import BOUND, SET_ASIDE, TOO_FEW, Market
from fracreg.batch.quiet import warn_of_rows
from fracreg.batch.runner import (
    CheckpointPath,
    Runner,
    Task,
    in_order,
    root_seed,
    running,
    split,
    with_options,
)
from fracreg.cointegration.pairs import (
    PAIR_TESTS,
    draws_needed,
    first_stage,
    qvalues,
    worth_drawing,
)
from fracreg.exceptions import DataWarning, ValidityWarning
from fracreg.inputs import (
    MIN_REPS,
    TRENDS,
    check_choice,
    check_count,
    check_number,
    read_panel,
    warn,
)
from fracreg.inputs.spec import Spec

# Rows times pairs, or rows times draws, in one task.
_FIT_IN_TASK, _DRAWN_IN_TASK = 1_000_000, 5_000_000
_GROWTH = 4
_ROWS_IN_LINE = 10_000


class _Screen:
    """The columns of the result, as the passes fill them in."""

    def __init__(self, market: Market, pairs: Ints, fdr: float, cap: int) -> None:
        self.market, self.pairs, self.fdr, self.cap = market, pairs, fdr, cap
        self.slope, self.d, self.pvalue, self.life = np.full((4, len(pairs)), np.nan)
        self.note = np.full(len(pairs), "", dtype=object)
        self.warned = np.zeros(len(pairs), dtype=bool)
        self.needed = np.zeros(len(pairs), dtype=np.int64)  # draws, if over the cap
        self.nobs = max(len(market.labels), 1)

    @property
    def _columns(self) -> tuple[np.ndarray, ...]:
        return (
            self.slope,
            self.d,
            self.pvalue,
            self.note,
            self.warned,
            self.needed,
            self.life,
        )

    def restore(self, runner: Runner) -> bool:
        """Take the table of a finished run, whatever this release would decide."""
        known = np.zeros(len(self.pairs), dtype=bool)
        for _, places, _ in runner.stored("table", self.pairs):
            known[places] = True
        if not known.all():
            return False
        for _, places, rows in runner.stored("table", self.pairs):
            for column, values in zip(
                self._columns, zip(*rows, strict=True), strict=False
            ):
                column[places] = np.array(values, dtype=column.dtype)
        return True

    def store(self, runner: Runner) -> None:
        """Add the finished table to the checkpoint."""
        for at in range(0, len(self.pairs) if runner.saved else 0, _ROWS_IN_LINE):
            part = slice(at, at + _ROWS_IN_LINE)
            columns = (column[part].tolist() for column in self._columns)
            runner.keep("table", self.pairs[part], list(zip(*columns, strict=True)))

    def add_note(self, rows: Ints | Bools | list[int], text: str) -> None:
        joined = {old: f"{old} {text}".strip() for old in set(self.note[rows])}
        self.note[rows] = np.array([joined[old] for old in self.note[rows]], object)

    def note_columns(self, texts: dict[int, str]) -> Bools:
        """Pass notes on columns to their pairs, and mark those."""
        marked: Bools = np.logical_or(*np.isin(self.pairs, list(texts)).T)
        rows = np.flatnonzero(marked)
        pairs = self.pairs[rows]
        for column, text in sorted(texts.items()):
            self.add_note(rows[(pairs == column).any(axis=1)], text)
        return marked

    def first_pass(self, runner: Runner, rows: Ints) -> Ints:
        """Fit these pairs, and give those that deserve a test."""
        # Square tiles of pairs need the fewest series.
        most = max(_FIT_IN_TASK // self.nobs, 1)
        rows = rows[np.lexsort((self.pairs[rows] // math.isqrt(most)).T)]
        pairs, runs = self.pairs[rows], split(len(rows), most, least=most // 8)

        def task(chunk: Ints) -> Task:
            return partial(self.market.part(pairs[chunk]).first_pass, pairs[chunk])

        rough, texts = np.full(len(self.pairs), np.nan), dict[str, str]()
        for chunk, found in runner.map("first pass", pairs, runs, task, unit="pair"):
            # Earlier releases kept no half-life.
            at, full = rows[chunk], ([*row, np.nan][:5] for row in found)
            self.slope[at], self.d[at], rough[at], notes, self.life[at] = zip(
                *full, strict=True
            )
            self.note[at] = np.array([texts.setdefault(n, n) for n in notes], object)
        kept, tested = worth_drawing(rough, self.fdr), ~np.isnan(rough)
        for _, places, _ in runner.stored("tests", self.pairs):
            kept[places] = tested[places]  # an earlier release may have kept more
        # In order, and out of reach of any discovery.
        self.pvalue = self.fdr + (1 - self.fdr) * rough
        self.add_note(tested & ~kept, SET_ASIDE)
        return np.flatnonzero(kept)

    def test(self, runner: Runner, rows: Ints) -> None:
        """Test these pairs; a bootstrap draws until each one is decided."""
        tests = int(np.count_nonzero(~np.isnan(self.pvalue)))
        done, enough = first_stage(tests, self.cap)
        level = self.fdr * len(rows) / max(tests, 1)
        most = max(_DRAWN_IN_TASK // (self.nobs * done), 1)

        pairs, runs = self.pairs[rows], split(len(rows), most)

        def task(chunk: Ints) -> Task:
            part = self.market.part(pairs[chunk])
            return partial(part.tests, pairs[chunk], done, enough, level)

        # Draws of one statistic cannot go on from those of another.
        results = runner.map(
            "tests", pairs, runs, task, unit="pair", lasts=lambda row: not row[-1]
        )
        unmatched = np.zeros(len(self.pairs), dtype=bool)
        for row, found in zip(rows, in_order(results), strict=True):
            self.pvalue[row], note, unmatched[row] = found
            if note:
                self.add_note([row], note)
                self.warned[row] = True
        self._refine(runner, np.flatnonzero(unmatched), done)

    def _refine(self, runner: Runner, rows: Ints, done: int) -> None:
        """Go on with the pairs that no draw has matched, as far as the level needs."""
        while len(rows):
            needed = draws_needed(self.pvalue, rows, self.fdr)
            goal = min(needed, self.cap, _GROWTH * done)
            if goal <= done:
                break
            first = self._first_matches(runner, rows, done, goal)
            self.pvalue[rows] = 1 / np.minimum(first, goal + 1)
            rows, done = rows[first > goal], goal
        self.add_note(rows, BOUND.format(done))
        short = rows[qvalues(self.pvalue)[rows] > self.fdr]
        if len(short):
            self.needed[short] = needed
            self.add_note(short, TOO_FEW.format(self.cap, needed))

    def _first_matches(self, runner: Runner, rows: Ints, done: int, goal: int) -> Ints:
        """The number of each pair's first matching draw; past ``goal`` if none."""
        length = max(_DRAWN_IN_TASK // self.nobs, 100)
        starts = np.arange(done, goal, length)
        spans = np.column_stack([starts, np.minimum(length, goal - starts)])
        blocks = np.hstack(
            [self.pairs[rows].repeat(len(spans), 0), np.tile(spans, (len(rows), 1))]
        )
        most = max(length // (goal - done), 1)

        def task(chunk: Ints) -> Task:
            return partial(
                self.market.part(blocks[chunk, :2]).more_draws, blocks[chunk]
            )

        results = runner.map(
            f"draws to {goal:,}",
            blocks,
            split(len(blocks), most),
            task,
            unit="draw",
            sizes=blocks[:, 3],
            lasts=lambda _: False,
        )
        found = np.array(in_order(results)).reshape(len(rows), -1)
        first: Ints = np.where(found > 0, found, goal + 1).min(axis=1)
        return first

    def table(self) -> pd.DataFrame:
        """The result, with one warning for each kind of trouble."""
        names = pd.Index(list(self.market.names.values()), tupleize_cols=False)
        qvalue = qvalues(self.pvalue)
        found = qvalue <= self.fdr
        untested, warned = np.isnan(self.pvalue), found & self.warned
        if self.needed.any():
            warn(
                f"{np.count_nonzero(self.needed):,} pair(s) might be discoveries, but "
                + TOO_FEW.format(self.cap, self.needed.max()),
                ValidityWarning,
            )
        warn_of_rows(untested, "pairs could not be tested", self.note, DataWarning)
        warn_of_rows(
            warned, "pairs are discoveries in doubt", self.note, ValidityWarning
        )
        return pd.DataFrame(
            {
                "y": names.take(self.pairs[:, 0]),
                "x": names.take(self.pairs[:, 1]),
                "slope": self.slope,
                "d": self.d,
                "pvalue": self.pvalue,
                "qvalue": qvalue,
                "cointegrated": found,
                "note": self.note,
                "half_life": self.life,
            },
            copy=False,
        )


@with_options
def screen(
    frame: Frame | ArrayLike,
    *,
    pairs: Iterable[Sequence[Hashable]] | pd.DataFrame | None = None,
    fdr: float = 0.05,
    test: str = "combined",
    trend: str = "c",
    max_root: float | None = None,
    time: Hashable = None,
    missing: str = "raise",
    max_reps: int = 10_000_000,
    n_jobs: int | None = 1,
    rng: Seed = 0,
    checkpoint: CheckpointPath = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Find the cointegrated pairs among many series.

    Each pair gets the test of ``fractional_tests`` on the rows that it has in common,
    and Benjamini and Hochberg's rule picks the discoveries. Among more than 45 pairs,
    a first pass sets the hopeless ones aside, with p-values above ``fdr`` that only
    rank them. That a series reverts to its mean by itself is no evidence for a pair.

    Parameters
    ----------
    frame : DataFrame
        A column for each series, in levels. Or a Polars frame, a dict or an array.
    pairs : list of (y, x), optional
        The pairs to test, by name. By default every pair is tested once, with the
        earlier column as y.
    fdr : float
        The expected share of false discoveries among all discoveries.
    test : str
        ``"combined"``, ``"adf"``, ``"pp"``, ``"mrr"``, ``"s_gph"``, ``"d_gph"``,
        ``"t_gph"`` or ``"tstar_gph"``.
    trend : {"c", "ct", "ctt"}
        The deterministic terms of each regression.
    max_root : float, optional
        The slowest root that counts as short-run dynamics, as in `ols`. A lower one
        finds more pairs, and more false ones if the series have slower roots.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "drop"}
        A pair with a missing value inside its span is left untested, or closed up.
    max_reps : int
        The most draws for one pair, in the bootstrap of a test other than
        ``"combined"``. A note says where that limits a result.
    {options}

    Returns
    -------
    DataFrame
        A row for each pair: ``y``, ``x``, the least-squares ``slope``, the ``d`` of
        the errors, ``pvalue``, ``qvalue``, ``cointegrated``, ``note`` and the
        ``half_life`` in rows of a first-order autoregression of the spread. A pair
        that cannot be tested has NaN, and the reason in ``note``.

    Notes
    -----
    With the p-values of m tested pairs in rising order, the q-value of the i-th is
    the least ``m * p[j] / j`` over j >= i.

    References
    ----------
    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate.
    *Journal of the Royal Statistical Society B* 57, 289-300.

    Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values.
    *Biometrika* 78, 301-304.

    Examples
    --------
    >>> import fracreg
    >>> from fracreg.batch import screen
    >>> prices = fracreg.simulate.cointegrated(500, 0.2, rng=1)
    >>> prices["z"] = fracreg.simulate.arfima(500, 1, rng=2)
    >>> screen(prices).query("cointegrated")[["y", "x"]].to_numpy().tolist()
    [['y', 'x']]
    """
    if check_number("fdr", fdr, 0, 1) in (0, 1):
        raise ValueError(f"fdr must lie between 0 and 1 (0.05 is 5%), not {fdr}.")
    cap = check_count("max_reps", max_reps, MIN_REPS, 10**9)
    options = {
        "test": check_choice("test", test, PAIR_TESTS),
        "trend": check_choice("trend", trend, TRENDS),
        "missing": check_choice("missing", missing, ("raise", "drop")),
        **Spec(max_root=max_root).stated(),
    }
    root, panel = root_seed(rng), read_panel(frame, time=time)
    market = Market.of(panel, root=root, **options)
    work = _Screen(market, read_pairs(pairs, panel.names), float(fdr), cap)
    settings: dict[str, object] = {"data": (panel.values, panel.names, market.labels)}
    settings |= {
        "pairs": work.pairs,
        **options,
        "fdr": fdr,
        "max_reps": cap,
        "rng": root,
    }
    with running(
        "screen",
        settings,
        ScreenMigration(settings, panel, market, every_pair=pairs is None),
        n_jobs=n_jobs,
        checkpoint=checkpoint,
        progress=progress,
    ) as runner:
        if not work.restore(runner):
            problems, warnings = vet_columns(panel, np.unique(work.pairs))
            usable = np.flatnonzero(~work.note_columns(problems))
            promising = work.first_pass(runner, usable)
            work.warned |= work.note_columns(warnings)
            work.test(runner, promising)
            work.store(runner)
    return work.table()
