"""The checked options of a fractionally cointegrated VAR."""

from collections.abc import Hashable
from dataclasses import dataclass

from fracreg._typing import Data, Seed
from fracreg.dynamics.fcvar.bootstrap import Bootstrap
from fracreg.dynamics.fcvar.model import HIGHEST_ORDER, LOWEST_ORDER, Deterministic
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

MOST_LAGS, LONGEST_SEASON, _RANGE = 24, 53, (LOWEST_ORDER, HIGHEST_ORDER)
DETERMINISTIC = (None, "level", "trend", "restricted", "unrestricted", "none")


def checked_order(name: str, value: float | None) -> float | None:
    """An order within the range that is searched, if one is given."""
    return value if value is None else check_number(name, value, *_RANGE)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How the table is read.

    Parameters
    ----------
    exog : DataFrame, array_like or list of str, optional
        Other regressors of every equation, or their names among the columns.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "drop"}
        What a missing value inside the sample gets. The model needs unbroken rows.
    """

    exog: Data = None
    time: Hashable | list[Hashable] = None
    missing: str = "raise"


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user asked for; what is None is to be chosen.

    Parameters
    ----------
    rank : int, optional
        The number of relations; by default the first that the tests in
        ``rank_table`` do not reject at 5%.
    lags : int, optional
        The number of short-run matrices; by default that with the smallest BIC in
        ``lag_table``.
    deterministic : {"level", "trend", "restricted", "unrestricted", "none"}, optional
        A level for each series, that with a drift, a constant in each relation, a
        constant in each equation, or nothing. By default it is the level, and in a
        calibrated model the drift too where the data show one.
    seasonal : int or False, optional
        The period of centred seasonal dummies in each equation. By default a
        calibrated model has them where the dates and the data show a season.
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
    """

    rank: int | None = None
    lags: int | None = None
    deterministic: Deterministic | None = None
    seasonal: int | None = None
    equal_orders: bool = True
    initial: int = 0
    d: float | None = None
    b: float | None = None
    max_lags: int | None = None
    method: str = "calibrated"
    reps: int = 199
    rng: Seed = 0
    n_jobs: int | None = 1
    progress: bool | None = None

    def __post_init__(self) -> None:
        most = {"rank": MAX_SERIES, "lags": MOST_LAGS, "max_lags": MOST_LAGS}
        for name, high in most.items():
            if (count := getattr(self, name)) is not None:
                check_count(name, count, 0, high)
        if self.seasonal:
            check_count("seasonal", self.seasonal, 2, LONGEST_SEASON)
        check_choice("deterministic", self.deterministic, DETERMINISTIC)
        check_choice("equal_orders", self.equal_orders, (True, False))
        check_count("initial", self.initial, 0, MAX_ROWS)
        check_choice("method", self.method, FORMS)
        check_reps(self.reps)
        check_workers(self.n_jobs, self.progress)
        # A number stands for ``rng``, so that a test repeats and can be saved.
        seed = int(make_rng(self.rng).integers(2**63))
        vars(self).update(
            d=checked_order("d", self.d), b=checked_order("b", self.b), seed=seed
        )

    def changed(self, *, seed: int | None = None, **changes: object) -> "Options":
        """These options with changes, and the same samples unless ``rng`` is one."""
        known = {name: value for name, value in vars(self).items() if name != "seed"}
        other = Options(**known | {"rng": 0} | changes)  # type: ignore[arg-type]
        if "rng" not in changes:
            vars(other)["seed"] = vars(self)["seed"] if seed is None else seed
        return other

    @property
    def bootstrap(self) -> Bootstrap:
        """How samples are drawn."""
        return Bootstrap(
            reps=self.reps,
            rng=vars(self)["seed"],
            n_jobs=self.n_jobs,
            progress=self.progress,
        )

    @property
    def calibration(self) -> Bootstrap | None:
        """The bootstrap behind the p-values; the published ones have none."""
        return self.bootstrap if self.method == "calibrated" else None

    @property
    def pvalues(self) -> str:
        """Where the p-values come from, in words."""
        return f"calibrated, {self.reps} draws" if self.calibration else "published"
