"""The fractionally cointegrated VAR."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd

from fracreg._docstrings import takes
from fracreg._typing import Data, State
from fracreg.dynamics.fcvar.checks import read_start
from fracreg.dynamics.fcvar.covariance import Covariance, covariance
from fracreg.dynamics.fcvar.fit import Fit, fit_fcvar
from fracreg.exceptions import DataError
from fracreg.inputs.system import System, system_from_table
from fracreg.kernels.findings import Finding
from fracreg.models.fcvar.choices import Choice, Selection
from fracreg.models.fcvar.options import Options, Reading
from fracreg.models.fcvar.results import FCVARResults
from fracreg.models.model import split_options
from fracreg.models.storage.records import unpack
from fracreg.models.storage.registry import register
from fracreg.models.wording import raise_warnings, unique


@register
@takes(Options, Reading)
class FCVAR:
    """Johansen and Nielsen's fractionally cointegrated vector autoregression.

    It tells how many relations tie several series, what they are, which series
    adjusts and how fast. At d = b = 1 it is statsmodels' ``VECM``.

    Parameters
    ----------
    frame : DataFrame or array_like
        From 2 to 12 series, in columns.
    {options}

    Notes
    -----
    With Y = X - mu - tau t, L_b = 1 - Δ^b and zeros before the sample, the model is::

        Δ^d Y = alpha Δ^(d-b) L_b (beta'Y + rho)
                + sum_i Gamma_i Δ^d L_b^i Y + xi + Phi Z + e,    i = 1..lags.

    The series have order d, and the relations beta'Y order d - b. ``deterministic``
    picks mu, mu and tau, rho or xi. Z holds the seasonal dummies and ``exog``.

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

    def __init__(self, frame: Data, **options: object) -> None:
        own, reading = split_options("fcvar", options, Options, Reading)
        checked = Options(**own)
        self._selection = Selection(
            system_from_table(frame, **vars(Reading(**reading))), checked
        )

    @classmethod
    def _from_selection(cls, selection: Selection) -> "FCVAR":
        model = cls.__new__(cls)
        model._selection = selection
        return model

    @property
    def design(self) -> System:
        """The checked series."""
        return self._selection.system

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
        try:
            spec = selection.specification()
            fit = fit_fcvar(
                self.design.values, spec, start=start, names=self.endog_names
            )
        except np.linalg.LinAlgError as error:
            raise DataError(
                "One series follows exactly from the others and their past, as a "
                "fractional difference does, so it has no errors to model. Drop it."
            ) from error
        errors = covariance(fit)
        warnings = unique([*selection.warnings, *fit.warnings, *errors.warnings])
        raise_warnings(warnings)
        return FCVARResults(self, fit, errors, warnings)

    @classmethod
    def _results_from_state(cls, state: State) -> FCVARResults:
        system, saved = System.from_state(state["design"]), state["fit"]
        selection = Selection(
            system, Options().changed(**state["options"]), state.get("terms")
        )
        selection.choices = {c["name"]: unpack(Choice, c) for c in state["choices"]}
        spec = replace(
            selection.base,
            **saved.get("spec") or {k: saved[k] for k in ("rank", "lags")},
        )
        fit = unpack(Fit, saved, x=system.values, spec=spec)
        errors, tests = unpack(Covariance, state["covariance"]), state["adjustment"]
        results = FCVARResults(
            cls._from_selection(selection), fit, errors, state["warnings"]
        )
        results._adjustment_tests = tests and [unpack(Finding, test) for test in tests]
        return results

    def __repr__(self) -> str:
        return f"<FCVAR of {self.design.endog_name}, {' to '.join(self.design.span)}>"


@takes(Options, Reading)
def fcvar(frame: Data, **options: object) -> FCVAR:
    """The fractionally cointegrated VAR of several series.

    Parameters
    ----------
    frame : DataFrame or array_like
        From 2 to 12 series, in columns.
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
    return FCVAR(frame, **options)
