"""The fractionally cointegrated VAR."""

from typing import Any, ClassVar

import pandas as pd

from fracreg._typing import Seed
from fracreg.dynamics.fcvar.checks import read_start
from fracreg.dynamics.fcvar.covariance import covariance
from fracreg.dynamics.fcvar.fit import fit_fcvar
from fracreg.dynamics.fcvar.model import Deterministic
from fracreg.inputs.system import system_from_table
from fracreg.models.fcvar import saved_keys as saved
from fracreg.models.fcvar.choices import Selection
from fracreg.models.fcvar.options import Options, checked_order, seed_of, with_options
from fracreg.models.fcvar.results import FCVARResults
from fracreg.models.storage.registry import State, register
from fracreg.models.wording import raise_warnings, unique


@register
@with_options
class FCVAR:
    """Johansen and Nielsen's fractionally cointegrated vector autoregression.

    It tells how many relations tie several series, what they are, which series
    adjusts and how fast. At d = b = 1 it is statsmodels' ``VECM``.

    Parameters
    ----------
    {options}

    Notes
    -----
    With Y = X - mu, L_b = 1 - Δ^b and zeros before the sample, the model is::

        Δ^d Y = alpha Δ^(d-b) L_b (beta'Y + rho)
                + sum_i Gamma_i Δ^d L_b^i Y + xi + e,    i = 1..lags.

    The series have order d, and the relations beta'Y order d - b. ``deterministic``
    picks one of mu, rho and xi.

    References
    ----------
    Johansen, S. and Nielsen, M. Ø. (2012). Likelihood inference for a fractionally
    cointegrated vector autoregressive model. Econometrica 80, 2667-2732.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> model = fracreg.FCVAR(np.log(fracreg.datasets.crude()), rank=1)
    >>> model.fit().lags
    1
    """

    estimator: ClassVar[str] = "FCVAR"

    def __init__(
        self,
        frame: Any,
        *,
        rank: int | None = None,
        lags: int | None = None,
        deterministic: Deterministic = "level",
        equal_orders: bool = True,
        initial: int = 0,
        d: float | None = None,
        b: float | None = None,
        max_lags: int | None = None,
        method: str = "calibrated",
        reps: int = 199,
        rng: Seed = 0,
        n_jobs: int | None = 1,
        progress: bool | None = None,
        time: Any = None,
        missing: str = "raise",
    ) -> None:
        options = Options(
            rank=rank,
            lags=lags,
            deterministic=deterministic,
            equal_orders=equal_orders,
            initial=initial,
            d=checked_order("d", d),
            b=checked_order("b", b),
            max_lags=max_lags,
            method=method,
            reps=reps,
            seed=seed_of(rng),
            n_jobs=n_jobs,
            progress=progress,
        )
        system = system_from_table(frame, time=time, missing=missing)
        self._selection = Selection(system, options)

    @classmethod
    def _from_selection(cls, selection: Selection) -> "FCVAR":
        model = cls.__new__(cls)
        model._selection = selection
        return model

    @property
    def endog_names(self) -> list[str]:
        """The names of the series."""
        return self._selection.system.titles

    @property
    def lag_table(self) -> pd.DataFrame:
        """The full-rank fit with each number of lags, computed on first use.

        ``statistic`` and ``pvalue`` test the last lag by chi-squared. ``whiteness``
        is the p-value of the residuals' portmanteau test, and ``chosen`` marks the
        smallest BIC.
        """
        return self._selection.lag_choice().frame

    @property
    def rank_table(self) -> pd.DataFrame:
        """The test of each rank against full rank, computed on first use.

        ``pvalue`` follows ``method``, and ``published`` is always that of the limit
        law. ``chosen`` marks the first rank that ``pvalue`` does not reject at 5%.
        """
        return self._selection.rank_table()

    def fit(self, *, start: float | tuple[float, float] | None = None) -> FCVARResults:
        """Choose what was left open, and estimate by maximum likelihood.

        Parameters
        ----------
        start : float or (float, float), optional
            An order, or a pair (d, b), from which alone to search. By default the
            search has several starts, and the notes say which maximum it took. The
            choice of lags and rank does not depend on it.

        Returns
        -------
        FCVARResults

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = np.log(fracreg.datasets.crude())
        >>> round(fracreg.fcvar(oil, rank=1, lags=1).fit(start=0.8).d, 2)
        0.77
        """
        selection, start = self._selection, read_start(start)
        system, spec = selection.system, selection.specification()
        fit = fit_fcvar(system.values, spec, start=start, names=system.titles)
        errors = covariance(fit)
        warnings = unique([*selection.warnings, *fit.warnings, *errors.warnings])
        raise_warnings(warnings)
        return FCVARResults(self, selection, fit, errors, warnings)

    @classmethod
    def _results_from_state(cls, state: State) -> FCVARResults:
        selection = saved.unpack_selection(state)
        results = FCVARResults(
            cls._from_selection(selection),
            selection,
            saved.unpack_fit(state["fit"], selection),
            saved.unpack_covariance(state["covariance"]),
            state["warnings"],
        )
        results._adjustment_tests = saved.unpack_tests(state["adjustment"])
        return results

    def __repr__(self) -> str:
        return (
            f"<FCVAR of {', '.join(self.endog_names)}, {self._selection.system.span}>"
        )


@with_options
def fcvar(
    frame: Any,
    *,
    rank: int | None = None,
    lags: int | None = None,
    deterministic: Deterministic = "level",
    equal_orders: bool = True,
    initial: int = 0,
    d: float | None = None,
    b: float | None = None,
    max_lags: int | None = None,
    method: str = "calibrated",
    reps: int = 199,
    rng: Seed = 0,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    time: Any = None,
    missing: str = "raise",
) -> FCVAR:
    """The fractionally cointegrated VAR of several series.

    Parameters
    ----------
    {options}

    Returns
    -------
    FCVAR
        Its documentation has the model and the reference.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
    >>> res.beta.round(2)
           ec1
    WTI    1.0
    Brent -0.9
    """
    return FCVAR(
        frame,
        rank=rank,
        lags=lags,
        deterministic=deterministic,
        equal_orders=equal_orders,
        initial=initial,
        d=d,
        b=b,
        max_lags=max_lags,
        method=method,
        reps=reps,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
        time=time,
        missing=missing,
    )
