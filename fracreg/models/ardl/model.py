"""An autoregressive distributed lag model whose errors may have long memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from fracreg._docstrings import takes
from fracreg._typing import Frame, State
from fracreg.dynamics.ardl.lags import Lags
from fracreg.exceptions import DataError
from fracreg.inputs import Design, check_count, check_order
from fracreg.inputs.limits import MAX_REGRESSORS, SPARE_ROWS
from fracreg.inputs.messages import listing
from fracreg.inputs.spec import Sample
from fracreg.models.ardl.regression import LaggedRegression
from fracreg.models.ardl.results import FracARDLResults
from fracreg.models.estimates import Estimates
from fracreg.models.model import FormulaModel
from fracreg.models.storage.records import unpack
from fracreg.models.storage.registry import register
from fracreg.models.wording import raise_warnings


@dataclass(frozen=True, kw_only=True)
class Orders:
    """How far back the regression looks, and the memory of its errors.

    Parameters
    ----------
    lags : int or list of int, optional
        The last lag of y, then of each stochastic regressor; or one for all. By
        default BIC chooses them.
    max_lags : int, optional
        The most that BIC tries: 12 for months and else 4, or what the rows allow.
    d : float, optional
        The errors' order, with 0 for least squares. By default it is averaged over.
    hold_back : int
        At least so many first rows serve as lags only.
    """

    lags: int | Sequence[int] | None = None
    max_lags: int | None = None
    d: float | None = None
    hold_back: int = 0

    def __post_init__(self) -> None:
        if self.lags is not None:
            object.__setattr__(self, "lags", np.array(self.lags, object).tolist())
            for i, count in enumerate(np.ravel(np.array(self.lags, object))):
                check_count("lags" if i else "y's lags", count, i == 0, MAX_REGRESSORS)
        if self.max_lags is not None:
            check_count("max_lags", self.max_lags, 1, MAX_REGRESSORS)
            if self.lags is not None:
                raise ValueError("Give lags, or max_lags for BIC to choose; not both.")
        if self.d is not None:
            check_order(self.d)
        check_count("hold_back", self.hold_back, 0, 10**9)


@register
@takes(Orders, Sample)
class FracARDL(FormulaModel):
    """The model of `ardl`, from arrays; ``trend="c"`` adds a constant.

    Parameters
    ----------
    endog, exog : array_like
        The levels of the dependent variable, and of the regressors in columns.
    {options}

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> fracreg.FracARDL(oil.WTI, oil.Brent, trend="c", lags=2).fit().lags
    (2, 2)
    """

    estimator = "ARDL"
    options = (Sample, Orders)

    def _adopt(self, design: Design, *settings: Any) -> None:
        super()._adopt(design, *settings)
        (self.orders,) = (given,) = settings
        names = [design.endog_name, *compress(design.exog_names, design.stochastic)]
        if design.own_lags or not names[1:]:
            raise DataError(
                "ardl makes the lags itself, of y and at least one stochastic "
                "regressor: name the levels, as in 'y ~ x'. For other lags use gls."
            )
        spare = len(design.endog) - 2 * len(design.exog_names) - SPARE_ROWS
        usual = 12 if 12 in design.periods and len(names) < 7 else 4
        self._most = given.max_lags or int(np.clip(spare // (4 * len(names)), 1, usual))
        if isinstance(given.lags, list) and np.shape(given.lags) != (len(names),):
            raise DataError(
                f"lags has {len(given.lags)} count(s), but needs {len(names)}: one for "
                f"each of {listing(names)}. Deterministic columns take none."
            )
        counts = np.full(len(names), given.lags or self._most).tolist()
        self._longest = Lags(counts, design.stochastic)
        self._regression(self._longest).lagged  # noqa: B018 (refuses too many lags)

    def _regression(self, lags: Lags) -> LaggedRegression:
        return LaggedRegression(self.design, lags, self.orders.d, self.orders.hold_back)

    def fit(self) -> FracARDLResults:
        """Choose the lags unless they are given, and estimate; see `ardl`."""
        lags = self._longest
        if self.orders.lags is None:
            rows = self._regression(lags).lagged
            lags = lags.best(rows.endog, rows.centred, self.orders.d)
        raise_warnings(self.design.warnings)
        return FracARDLResults(self, lags.counts, None)

    @classmethod
    def _results_from_state(cls, state: State) -> FracARDLResults:
        orders = unpack(Orders, state["orders"])
        model = cls._from_design(Design.from_state(state["design"]), orders)
        return FracARDLResults(
            model, state["lags"], unpack(Estimates, state["estimates"])
        )


@takes(Orders, Sample)
def ardl(formula: str, data: Frame, **options: Any) -> FracARDL:
    """The regression phi(L) y = beta(L) x + (1 - L)^-d e, with white noise e.

    Parameters
    ----------
    formula : str
        A patsy formula of the levels. Deterministic columns get no lags.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {options}

    Returns
    -------
    FracARDL

    References
    ----------
    Pesaran, M. H., Shin, Y. and Smith, R. J. (2001). Bounds testing approaches to the
    analysis of level relationships. Journal of Applied Econometrics 16, 289-326.

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.ardl("WTI ~ Brent", fracreg.datasets.crude(), lags=(1, 1)).fit()
    >>> list(res.params.index)
    ['Intercept', 'WTI.L1', 'Brent.L0', 'Brent.L1']
    """
    return FracARDL.from_formula(formula, data, eval_env=1, **options)
