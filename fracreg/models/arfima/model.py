"""Regression with ARFIMA errors, from arrays or from a formula."""

from collections.abc import Collection, Hashable
from typing import Any, ClassVar

import patsy
from numpy.typing import ArrayLike

from fracreg._docstrings import sharing
from fracreg._typing import Frame
from fracreg.dynamics.arfima.fit import MAX_ORDER, MIN_D, Specification, fit_arfima
from fracreg.exceptions import DataError
from fracreg.inputs import Design, design_from_arrays, design_from_formula
from fracreg.models.arfima.keys import unpack_fit
from fracreg.models.arfima.results import FracARFIMAResults, error_names
from fracreg.models.storage.registry import State, register
from fracreg.models.wording import raise_warnings

_OPTIONS = """order : (int, int), optional
        The AR and MA orders p and q. By default BIC chooses them.
    difference : {0, 1}, optional
        0 fits the levels, with d under 1/2; 1 the differences, with d from 1/2 to
        3/2. By default the data choose, and the summary says why.
    d : float, optional
        The order of the errors, if it is known. With 0 or 1 the model is an ARIMA.
    max_order : (int, int)
        The largest orders that BIC may choose.
    min_d : float
        The least d to try, down to -1. Under -1/2 a slow AR root often stands in
        for memory.
    trend : {"c", "ct", "ctt"}, optional
        Add a constant (if there is none), then ``trend`` (1, 2, ...), then
        ``trend_squared``. Under differencing, ``trend`` is the drift.
    level_shift, trend_break : date or label, optional
        Add a column of that name that starts at this row.
    deterministic : list of str, optional
        The columns that are not random. By default they are detected.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "drop"}
        What a missing value inside the sample gets.
    subset : array_like, optional
        The rows to use, as in statsmodels."""
_with_options = sharing("{options}", _OPTIONS)


@register
@_with_options
class FracARFIMA:
    """Regression with ARFIMA(p, d, q) errors, by exact maximum likelihood.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like, optional
        The regressors, in columns. Without any, the model has a constant.
    {options}

    See Also
    --------
    arfima : The same from a formula, with the model's equation.

    Examples
    --------
    >>> import fracreg
    >>> y = fracreg.simulate.arfima(2000, 0.3, ar=-0.5, rng=1)
    >>> res = fracreg.FracARFIMA(y).fit()
    >>> res.order, round(res.d, 1)
    ((1, 0), 0.3)
    """

    estimator: ClassVar[str] = "ARFIMA"

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        *,
        order: tuple[int, int] | None = None,
        difference: int | None = None,
        d: float | None = None,
        max_order: tuple[int, int] = MAX_ORDER,
        min_d: float = MIN_D,
        trend: str | None = None,
        level_shift: Hashable = None,
        trend_break: Hashable = None,
        deterministic: Collection[str] | None = None,
        time: Hashable | list[Hashable] = None,
        missing: str = "raise",
        subset: ArrayLike | None = None,
    ) -> None:
        specification = Specification(
            order=order, difference=difference, d=d, max_order=max_order, min_d=min_d
        )
        design = design_from_arrays(
            endog,
            exog,
            trend="c" if exog is None and trend is None else trend,
            level_shift=level_shift,
            trend_break=trend_break,
            deterministic=deterministic,
            time=time,
            missing=missing,
            subset=subset,
        )
        self._adopt(design, specification)

    def _adopt(self, design: Design, specification: Specification) -> None:
        if taken := set(design.exog_names) & set(error_names(specification.orders[-1])):
            raise DataError(
                f"The regressor {min(taken)!r} has the name of a parameter of the "
                "errors. Rename the column."
            )
        self.design, self.specification = design, specification
        self.endog, self.exog, self.formula = design.endog, design.exog, design.formula
        self.endog_names, self.exog_names = design.endog_name, list(design.exog_names)

    @classmethod
    def _from_design(cls, design: Design, specification: Specification) -> "FracARFIMA":
        model = cls.__new__(cls)
        model._adopt(design, specification)
        return model

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Frame,
        subset: ArrayLike | None = None,
        *,
        eval_env: int | patsy.EvalEnvironment = 0,
        order: tuple[int, int] | None = None,
        difference: int | None = None,
        d: float | None = None,
        max_order: tuple[int, int] = MAX_ORDER,
        min_d: float = MIN_D,
        trend: str | None = None,
        level_shift: Hashable = None,
        trend_break: Hashable = None,
        deterministic: Collection[str] | None = None,
        time: Hashable | list[Hashable] = None,
        missing: str = "raise",
    ) -> "FracARFIMA":
        """Create the model from a patsy formula, which may use the caller's names.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(y) ~ x"``.
        data : DataFrame
            Or a Polars frame, or a dict of arrays.
        subset : array_like, optional
            The rows to use.
        eval_env : int or patsy.EvalEnvironment
            How many frames above the caller to look for names.
        order, difference, d, max_order, min_d
            The model of the errors, as for the class.
        trend, level_shift, trend_break, deterministic, time, missing
            As for the class.

        Returns
        -------
        FracARFIMA

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> fracreg.FracARFIMA.from_formula("WTI ~ Brent", oil).exog_names
        ['Intercept', 'Brent']
        """
        specification = Specification(
            order=order, difference=difference, d=d, max_order=max_order, min_d=min_d
        )
        design = design_from_formula(
            formula,
            data,
            eval_env=patsy.EvalEnvironment.capture(eval_env, reference=1),
            trend=trend,
            level_shift=level_shift,
            trend_break=trend_break,
            deterministic=deterministic,
            time=time,
            missing=missing,
            subset=subset,
        )
        return cls._from_design(design, specification)

    def fit(self) -> FracARFIMAResults:
        """Find the highest maximum of the likelihood, from several starts.

        Returns
        -------
        FracARFIMAResults

        Warns
        -----
        ValidityWarning
            If d sits on a bound, a root is on the unit circle, or a maximum with
            another d fits about as well.

        Examples
        --------
        >>> import fracreg
        >>> model = fracreg.arfima("WTI ~ 1", fracreg.datasets.crude(), order=(0, 0))
        >>> model.fit().difference
        1
        """
        design = self.design
        fit = fit_arfima(design.endog, design.exog.T, self.specification)
        raise_warnings([*design.warnings, *fit.warnings])
        return FracARFIMAResults(self, fit)

    @classmethod
    def _results_from_state(cls, state: State) -> FracARFIMAResults:
        design = Design.from_state(state["design"])
        fit = unpack_fit(state["fit"], design)
        return FracARFIMAResults(cls._from_design(design, fit.specification), fit)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_design, (self.design, self.specification)


@_with_options
def arfima(
    formula: str,
    data: Frame,
    *,
    order: tuple[int, int] | None = None,
    difference: int | None = None,
    d: float | None = None,
    max_order: tuple[int, int] = MAX_ORDER,
    min_d: float = MIN_D,
    trend: str | None = None,
    level_shift: Hashable = None,
    trend_break: Hashable = None,
    deterministic: Collection[str] | None = None,
    time: Hashable | list[Hashable] = None,
    missing: str = "raise",
    subset: ArrayLike | None = None,
) -> FracARFIMA:
    """Regression with ARFIMA(p, d, q) errors, by exact maximum likelihood.

    The regressors are taken as strictly exogenous; ``gls`` does not need that.

    Parameters
    ----------
    formula : str
        A patsy formula, which may use the caller's names; ``"y ~ 1"`` for one series.
    data : DataFrame
        Or a Polars frame, or a dict of arrays.
    {options}

    Returns
    -------
    FracARFIMA

    Notes
    -----
    The model is y = b'x + u, with phi(L) (1 - L)^d u = theta(L) e and Gaussian white
    noise e. The signs of phi and theta are those of statsmodels' ``ARIMA``. Either u
    or its difference is stationary, with an infinite past; d is always that of the
    levels. The likelihood is exact, and costs O(n log n).

    References
    ----------
    Sowell, F. (1992). Maximum likelihood estimation of stationary univariate
    fractionally integrated time series models. Journal of Econometrics 53, 165-188.

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> res = fracreg.arfima("WTI ~ Brent", oil, order=(1, 0)).fit()
    >>> list(res.params.index)
    ['Intercept', 'Brent', 'd', 'ar.L1', 'sigma2']
    """
    return FracARFIMA.from_formula(
        formula,
        data,
        subset,
        eval_env=1,
        order=order,
        difference=difference,
        d=d,
        max_order=max_order,
        min_d=min_d,
        trend=trend,
        level_shift=level_shift,
        trend_break=trend_break,
        deterministic=deterministic,
        time=time,
        missing=missing,
    )
