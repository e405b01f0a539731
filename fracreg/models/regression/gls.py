"""Generalised least squares under long memory."""

from typing import Any

from fracreg._typing import Frame
from fracreg.inputs import FORMS, check_choice
from fracreg.models.estimates import Estimates
from fracreg.models.regression.caveats import free_constant_notes
from fracreg.models.regression.model import FracModel, with_spec
from fracreg.models.regression.published_fit import PublishedForm
from fracreg.models.regression.results import FracResultsWrapper
from fracreg.models.storage.registry import register


@register
@with_spec
class FracGLS(FracModel):
    """The estimator that suits the kind of regression, under long memory.

    A trend gets generalised least squares, averaged over d and the short-run dynamics,
    and a long-run relation an error-correcting regression for each. With y's own past
    on the right, the model is that of `ardl`. A stationary or
    predictive regression gets least squares, or IVX if a regressor is persistent.
    The table, ``t_test``, ``f_test`` and the calibrated ``lm_test`` agree.

    Parameters
    ----------
    endog, exog : array_like
        As for `FracOLS`.
    {options}

    Examples
    --------
    >>> import fracreg
    >>> y = fracreg.simulate.arfima(500, 0.3, rng=1)
    >>> fracreg.FracGLS(y, trend="ct").fit().model.exog_names
    ['const', 'trend']
    """

    estimator = "GLS"

    def _estimate(self) -> Estimates:
        regression, method = self._averaged, "averaged GLS"
        if regression.kind == "stationary" and not regression.exogenous:
            method = "IVX" if regression.persistent else "least squares"
        method = "averaged over d" if regression.kind == "dynamic" else method
        notes = free_constant_notes(regression, "d and the coefficients")
        return self._table(method, self._calibrated, notes)

    def fit(
        self,
        *,
        method: str = "calibrated",
        d: float | None = None,
        d_method: str = "2elw",
        bandwidth: float | None = None,
        regressor_order: float | None = None,
        **options: object,
    ) -> FracResultsWrapper:
        """Estimate the coefficients, with inference that allows for long memory.

        Parameters
        ----------
        method : {"calibrated", "published"}
            fracreg's estimator, or the fully modified one of Christensen, Kruse and
            Sibbertsen (2013).
        d, d_method, bandwidth, regressor_order
            For the published fit, as in ``lm_test``. With the same values, that test's
            published row has the p-values of the table, ``t_test`` and ``f_test``.
        **options
            None is accepted; ``cov_type`` is refused with the reason.

        Returns
        -------
        FracRegressionResults
            A published fit also has ``differencing``, its orders and correlations.

        Notes
        -----
        With D = 1 - L, the published fit regresses ``D^d y - V g`` on ``D^d X`` by
        least squares, which also gives ``bse``. The order d is that of the
        least-squares residuals u. V holds each stochastic regressor differenced at its
        own order, and g is the coefficient of ``D^d u`` on V. With ``exogenous=True``
        V is empty.

        References
        ----------
        Christensen, B. J., Kruse, R. and Sibbertsen, P. (2013). A unified framework
        for testing in the linear regression model under unknown order of fractional
        integration. Sections 3.2 and 4.3.

        Examples
        --------
        >>> import fracreg
        >>> frame = fracreg.simulate.cointegrated(2000, 0, endogeneity=0.5, rng=1)
        >>> res = fracreg.gls("y ~ x", frame).fit(method="published")
        >>> res.differencing.loc["x"].round(1).tolist()
        [1.0, 0.5]
        """
        self._refuse(options)
        given = d, d_method, bandwidth, regressor_order
        if check_choice("method", method, FORMS) == "published":
            found = PublishedForm.read(self.design, *given).estimates()
            names = "d", "d_method", "bandwidth", "regressor_order"
            fitted = dict(zip(names, given, strict=True))
            return self._finish(lambda: found, None, method=method, **fitted)
        if given != (None, "2elw", None, None):
            raise ValueError(
                "d, d_method, bandwidth and regressor_order serve "
                "fit(method='published'). The calibrated fit averages over d; to test "
                "at a known order, use lm_test(d=...)."
            )
        return self._finish(self._estimate)


@with_spec
def gls(formula: str, data: Frame, **options: Any) -> FracGLS:
    """Generalised least squares, averaged over d and the short-run dynamics.

    This is the estimator to report when a regressor may be endogenous. A stationary
    or predictive regression is not filtered: it gets least squares, or IVX.

    Parameters
    ----------
    formula, data
        As for `ols`.
    {options}

    Returns
    -------
    FracGLS

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.gls("np.log(WTI) ~ np.log(Brent)", fracreg.datasets.crude()).fit()
    >>> lower, upper = res.conf_int().loc["np.log(Brent)"]
    >>> bool(0.5 < lower < upper < 1.5)
    True
    """
    return FracGLS.from_formula(formula, data, eval_env=1, **options)
