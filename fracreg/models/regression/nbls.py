"""The narrow-band least-squares model."""

from dataclasses import replace
from typing import Any

import numpy as np

from fracreg._typing import Frame
from fracreg.coefficients.narrow_band import (
    NARROW_EXPONENT,
    NarrowBand,
    widest_modified,
)
from fracreg.exceptions import DataError
from fracreg.inputs import check_choice, resolve_bandwidth
from fracreg.models.estimates import Estimates
from fracreg.models.regression.caveats import free_constant_notes
from fracreg.models.regression.model import FracModel, with_spec
from fracreg.models.regression.regressors import split_regression
from fracreg.models.regression.results import FracResultsWrapper
from fracreg.models.storage.registry import register
from fracreg.models.wording import raise_warnings


@register
@with_spec
class FracNBLS(FracModel):
    """Narrow-band least squares: the regression on the lowest frequencies alone.

    It is consistent when the errors have less memory than the regressors, even if
    these are stationary and correlated with the errors, where least squares is not.

    Parameters
    ----------
    endog, exog : array_like
        As for `FracOLS`.
    {options}

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> res = fracreg.FracNBLS(oil["WTI"], oil[["Brent"]], trend="c").fit()
    >>> round(float(res.params["Brent"]), 1)
    0.9
    """

    estimator = "NBLS"

    def fit(
        self,
        *,
        bandwidth: float | None = None,
        fully_modified: bool = False,
        **options: object,
    ) -> FracResultsWrapper:
        """Estimate the coefficients, with inference that allows for long memory.

        Parameters
        ----------
        bandwidth : int or float, optional
            A number of frequencies, or an exponent of the sample size; 0.4 by default.
        fully_modified : bool
            Subtract Nielsen and Frederiksen's estimate of the bias that correlation
            between regressors and errors causes. It widens the intervals.
        **options
            None is accepted; ``cov_type`` is refused with the reason.

        Returns
        -------
        FracRegressionResults

        Examples
        --------
        >>> import fracreg
        >>> model = fracreg.nbls("WTI ~ Brent", fracreg.datasets.crude())
        >>> "fully modified" in str(model.fit(fully_modified=True).summary())
        True
        """
        self._refuse(options)
        check_choice("fully_modified", fully_modified, (False, True))
        nobs, count = len(self.design.endog), self.design.deterministic.count(False)
        if not count:
            raise ValueError(
                "nbls needs a stochastic regressor, and every column here is "
                "deterministic. Use ols or gls."
            )
        m = resolve_bandwidth(
            bandwidth, nobs, default=NARROW_EXPONENT, minimum=max(count, 2)
        )
        if fully_modified and m > (most := widest_modified(nobs, count)):
            raise ValueError(
                "The fully modified form learns the bias from the frequencies above "
                f"the band, so here the band can hold at most {most}, not {m}. Use a "
                "smaller bandwidth or fewer regressors."
            )
        found = self._on_band(m, modified=fully_modified)
        results = self._finish(
            lambda: found, None, bandwidth=bandwidth, fully_modified=fully_modified
        )
        results._results._estimates = found
        return results

    def _on_band(self, m: int, *, modified: bool) -> Estimates:
        design = self.design
        band = NarrowBand(design.centred, ~design.stochastic, m)
        if not band.identified:
            raise DataError(
                f"On the lowest {m} frequencies a regressor is flat, or is a linear "
                "function of the others. Use a larger bandwidth, or name seasonal "
                "columns in deterministic=."
            )
        y = design.endog
        weights = band.modified_weights(y) if modified else band.weights()
        method = "fully modified narrow band" if modified else "narrow band"
        found = self._sandwich(weights @ y, weights)
        notes = None
        if modified:
            notes = (
                "The slopes are corrected for endogeneity at low frequencies; the "
                "standard errors take the orders in that correction as known.",
                *free_constant_notes(self._averaged, "d"),
            )
        fit = self._table(method, found, notes)
        warnings = fit.warnings
        if self._may_be_endogenous and not modified:
            errors = np.sqrt(np.diag(fit.covariance))
            warnings += band.warnings(y, split_regression(design).names, errors)
        facts = fit.facts | {"Frequencies in the band": str(m)}
        raise_warnings(warnings)
        return replace(
            fit, warnings=warnings, facts=facts, notes=(*fit.notes, *design.closed_up)
        )


@with_spec
def nbls(formula: str, data: Frame, **options: Any) -> FracNBLS:
    """Narrow-band least squares: the regression on the lowest frequencies alone.

    It suits regressors that are not I(1), such as volatilities. ``fit`` takes
    ``bandwidth`` and ``fully_modified``.

    Parameters
    ----------
    formula, data
        As for `ols`.
    {options}

    Returns
    -------
    FracNBLS

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.nbls("WTI ~ Brent", fracreg.datasets.crude()).fit(bandwidth=12)
    >>> round(float(res.params["Brent"]), 1)
    0.9
    """
    return FracNBLS.from_formula(formula, data, eval_env=1, **options)
