"""The checked options of a fractionally cointegrated VAR."""

from dataclasses import dataclass

from fracreg._docstrings import sharing
from fracreg._typing import Seed
from fracreg.dynamics.fcvar.bootstrap import Bootstrap
from fracreg.dynamics.fcvar.model import (
    HIGHEST_ORDER,
    LOWEST_ORDER,
    Deterministic,
    Specification,
)
from fracreg.inputs import (
    FORMS,
    MAX_ROWS,
    check_choice,
    check_count,
    check_number,
    check_reps,
    make_rng,
)
from fracreg.inputs.options import check_workers
from fracreg.inputs.system import MAX_SERIES

MOST_LAGS = 24
DETERMINISTIC = ("level", "restricted", "unrestricted", "none")

with_options = sharing(
    "{options}",
    """frame : DataFrame or array_like
        From 2 to 12 series, in columns.
    rank : int, optional
        The number of relations; by default the first that the tests in
        ``rank_table`` do not reject at 5%.
    lags : int, optional
        The number of short-run matrices; by default that with the smallest BIC in
        ``lag_table``.
    deterministic : {"level", "restricted", "unrestricted", "none"}
        A level for each series, a constant in each relation, a constant in each
        equation (which lets the series drift), or nothing.
    equal_orders : bool
        Whether d = b, so that the relations have short memory.
    initial : int
        The first rows, which enter the filters but not the likelihood.
    d, b : float, optional
        Hold an order at this value. With equal orders, either holds both.
    max_lags : int, optional
        The most lags to try; by default 3, or as many as the rows allow.
    method : {"calibrated", "published"}
        Where the p-values of the rank, of ``lr_test`` and of the summary come from:
        a wild bootstrap, which takes seconds, or the limit laws.
    reps : int
        The number of bootstrap samples behind each p-value and interval.
    rng : int or Generator
        The source of those samples; None is the fixed default.
    n_jobs : int or None
        The number of processes; -1 takes every core, and None leaves it to
        ``joblib.parallel_config``. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar; by default on a terminal or in Jupyter.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "drop"}
        What a missing value inside the sample gets.""",
)


def seed_of(rng: Seed) -> int:
    """A number that stands for ``rng``, so that a test repeats and can be saved."""
    return int(make_rng(rng).integers(2**63))


def checked_order(name: str, value: float | None) -> float | None:
    """An order within the range that is searched, if one is given."""
    if value is None:
        return None
    return check_number(name, value, LOWEST_ORDER, HIGHEST_ORDER)


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user asked for. A rank or lags of None are to be chosen."""

    rank: int | None
    lags: int | None
    deterministic: Deterministic = "level"
    equal_orders: bool = True
    initial: int = 0
    d: float | None = None
    b: float | None = None
    max_lags: int | None = None
    method: str
    reps: int
    seed: int
    n_jobs: int | None = 1
    progress: bool | None = None

    def __post_init__(self) -> None:
        """Refuse a bad option before the data are read."""
        most = {"rank": MAX_SERIES, "lags": MOST_LAGS, "max_lags": MOST_LAGS}
        for name, high in most.items():
            if (count := getattr(self, name)) is not None:
                check_count(name, count, 0, high)
        check_choice("deterministic", self.deterministic, DETERMINISTIC)
        check_choice("equal_orders", self.equal_orders, (True, False))
        check_count("initial", self.initial, 0, MAX_ROWS)
        check_choice("method", self.method, FORMS)
        check_reps(self.reps)
        check_workers(self.n_jobs, self.progress)

    def specification(self, *, rank: int, lags: int) -> Specification:
        """The model of this rank and these lags."""
        return Specification(
            rank=int(rank),
            lags=int(lags),
            deterministic=self.deterministic,
            equal_orders=self.equal_orders,
            initial=int(self.initial),
            d=self.d,
            b=self.b,
        )

    @property
    def bootstrap(self) -> Bootstrap:
        """How samples are drawn."""
        return Bootstrap(
            reps=self.reps, rng=self.seed, n_jobs=self.n_jobs, progress=self.progress
        )

    @property
    def calibration(self) -> Bootstrap | None:
        """The bootstrap behind the p-values; the published ones have none."""
        return self.bootstrap if self.method == "calibrated" else None

    @property
    def pvalues(self) -> str:
        """Where the p-values come from, in words."""
        return f"calibrated, {self.reps} draws" if self.calibration else "published"
