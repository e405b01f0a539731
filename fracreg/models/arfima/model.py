"""Regression with ARFIMA errors, from arrays or from a formula."""

from typing import Any

from numpy.typing import ArrayLike

from fracreg._docstrings import takes
from fracreg._typing import Frame, State
from fracreg.dynamics.arfima.fit import ArfimaFit, Specification, fit_arfima
from fracreg.exceptions import DataError
from fracreg.inputs import Design
from fracreg.inputs.spec import Sample
from fracreg.kernels.holes import among, on_grid
from fracreg.models.arfima.results import FracARFIMAResults, error_names
from fracreg.models.model import FormulaModel
from fracreg.models.storage.records import unpack
from fracreg.models.storage.registry import register
from fracreg.models.wording import raise_warnings, static_warnings


@register
@takes(Specification, Sample)
class FracARFIMA(FormulaModel):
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

    estimator = "ARFIMA"
    options = (Sample, Specification)

    def __init__(
        self, endog: ArrayLike, exog: ArrayLike | None = None, **options: object
    ) -> None:
        if exog is None and options.get("trend") is None:
            options["trend"] = "c"
        super().__init__(endog, exog, **options)

    def _adopt(self, design: Design, *settings: Any) -> None:
        super()._adopt(design, *settings)
        (self.specification,) = settings
        if taken := set(design.exog_names) & set(
            error_names(self.specification.orders[-1])
        ):
            raise DataError(
                f"The regressor {min(taken)!r} has the name of a parameter of the "
                "errors. Rename the column."
            )
        self.endog, self.exog, self.formula = design.endog, design.exog, design.formula  # type: ignore[assignment]
        self.endog_names, self.exog_names = design.endog_name, list(design.exog_names)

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
        design, seen = self.design, self.design.observed
        fit = fit_arfima(
            among(design.endog, seen, float("nan")),
            on_grid(design.centred, seen),
            self.specification,
        )
        raise_warnings([*design.warnings, *static_warnings(design), *fit.warnings])
        return FracARFIMAResults(self, fit, centred=True)

    @classmethod
    def _results_from_state(cls, state: State) -> FracARFIMAResults:
        design, centred = (
            Design.from_state(state["design"]),
            state.get("centred", False),
        )
        y = among(design.endog, design.observed, float("nan"))
        x = on_grid(design.centred if centred else design.exog.T, design.observed)
        fit = unpack(ArfimaFit, state["fit"], y=y, x=x)
        return FracARFIMAResults(
            cls._from_design(design, fit.specification), fit, centred=centred
        )


@takes(Specification, Sample)
def arfima(formula: str, data: Frame, **options: Any) -> FracARFIMA:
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
    return FracARFIMA.from_formula(formula, data, eval_env=1, **options)
