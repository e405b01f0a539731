"""The options of the models that take a formula: declared, checked and described."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from fracreg.inputs.options import (
    MISSING,
    TRENDS,
    check_choice,
    check_max_root,
    check_number,
)


@dataclass(frozen=True, kw_only=True)
class Sample:
    """Which rows are used, and which columns are added to them.

    Parameters
    ----------
    trend : {"c", "ct", "ctt"}, optional
        Add a constant (if there is none), then ``trend`` (1, 2, ...), then
        ``trend_squared``. By default nothing is added.
    level_shift, trend_break : date or label, or a list of them, optional
        Add a column of that name that starts at each of these rows.
    deterministic : list of str, optional
        The columns that are not random. By default they are detected.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "keep", "drop"}
        What a missing value inside the sample gets. With ``"keep"`` its row keeps its
        place in time, as an absent date always does; ``"drop"`` closes up undated rows.
    subset : array_like, optional
        The rows to use, as in statsmodels.
    """

    trend: str | None = None
    level_shift: Hashable | Collection[Hashable] = None
    trend_break: Hashable | Collection[Hashable] = None
    deterministic: Collection[str] | None = None
    time: Hashable | list[Hashable] = None
    missing: str = "raise"
    subset: ArrayLike | None = None

    def __post_init__(self) -> None:
        check_choice("trend", self.trend, (None, "n", *TRENDS))
        check_choice("missing", self.missing, MISSING)
        if not isinstance(self.deterministic, Collection | None):
            raise TypeError("deterministic must be a list of column names.")


@dataclass(frozen=True, kw_only=True)
class Spec(Sample):
    """The same, and what a regression assumes.

    Parameters
    ----------
    exogenous : bool
        Declare the stochastic regressors strictly exogenous. That gains power,
        and gives wrong p-values if it is not true.
    kind : {"long-run", "stationary"}, optional
        How to read a regression with stochastic regressors. By default it is dynamic
        if one is y's own past; long-run if y and a regressor are persistent; and else
        stationary, which covers predictive regressions.
    max_root : float, optional
        The slowest root that counts as short-run dynamics, from 0.1 to 0.999. By
        default it is 1 - 2 / sqrt(rows).
    gap : float, optional
        How far the order of the errors of a long-run relation is at least under
        that of the regressors; 0.2 by default.
    """

    exogenous: bool = False
    kind: str | None = None
    max_root: float | None = None
    gap: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("exogenous", self.exogenous, (False, True))
        self.stated()

    def stated(self) -> dict[str, str | float]:
        """The assumptions that the user gave, by keyword; a design saves these."""
        stated: dict[str, str | float] = {}
        if check_choice("kind", self.kind, (None, "long-run", "stationary")):
            stated["kind"] = str(self.kind)
        if self.max_root is not None:
            stated["max_root"] = check_max_root(self.max_root)
        if self.gap is not None:
            stated["gap"] = check_number("gap", self.gap, 0.01, 2)
        return stated
