"""The results of a fit."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import (
    RegressionResults,
    RegressionResultsWrapper,
)

from fracreg._typing import Floats
from fracreg.inputs import check_alpha
from fracreg.regression import storage
from fracreg.regression.coefficient_tests import CoefficientTests
from fracreg.regression.error_tests import ErrorTests
from fracreg.regression.estimates import Estimates, wald_intervals
from fracreg.regression.wording import unique
from fracreg.report import Table, regression_summary

_SHORT_MEMORY = "assumes errors with short memory"


class _Withdrawn:
    """An inherited attribute that is not offered, and what to call instead."""

    def __init__(self, reason: str, instead: str) -> None:
        self._advice = f"{reason}. Use {instead} instead."
        self.__doc__ = f"Not offered: it {self._advice}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        raise AttributeError(f"{self._name} is not offered: it {self._advice}")


class FracRegressionResults(ErrorTests, CoefficientTests, RegressionResults):
    """A fitted regression, with inference that allows for long memory.

    This is a statsmodels ``RegressionResults``. ``t_test``, ``f_test`` and
    ``wald_test`` are Wald tests on our ``cov_params()``. Residuals, sums of squares
    and R-squared describe the fit in levels. Whatever would assume short-memory
    errors, such as ``aic`` or ``HC0_se``, raises an AttributeError that names what
    to use.

    Attributes
    ----------
    params, bse, tvalues, pvalues : Series or ndarray
        The columns of the table. For ``gls`` a p-value is that of ``lm_test``.
    resid, fittedvalues : Series or ndarray
        In time order, with the labels of the data.
    notes : tuple of str
        Caveats, among them the text of every warning.

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
    >>> res.conf_int().shape
    (2, 2)
    """

    def __init__(self, model: Any, estimates: Estimates) -> None:
        residuals = model.endog - model.exog @ estimates.params
        scale = residuals @ residuals / model.df_resid
        super().__init__(
            model,
            estimates.params.copy(),
            estimates.covariance / scale,
            scale,
            use_t=True,
        )
        self._estimates = estimates
        self.cov_type = "long memory"
        self.cov_kwds = {"description": "Standard errors allow for long memory."}
        self.df_resid_inference = estimates.dof
        design = model.design
        self.notes = unique(
            [*design.doubts, *estimates.doubts, *design.notes, *estimates.notes]
        )

    HC0_se, HC1_se, HC2_se, HC3_se = (
        _Withdrawn(_SHORT_MEMORY, "bse") for _ in range(4)
    )
    cov_HC0, cov_HC1, cov_HC2, cov_HC3, get_robustcov_results = (  # noqa: N815
        _Withdrawn(_SHORT_MEMORY, "cov_params()") for _ in range(5)
    )
    llf, aic, bic, info_criteria, compare_f_test, compare_lm_test, compare_lr_test = (
        _Withdrawn(_SHORT_MEMORY, "lm_test() to compare models") for _ in range(7)
    )
    get_prediction = _Withdrawn(_SHORT_MEMORY, "predict()")
    summary2 = _Withdrawn(_SHORT_MEMORY, "summary()")
    t_test_pairwise = _Withdrawn(
        "needs patsy's coding of the terms", "t_test() or lm_test()"
    )
    remove_data = _Withdrawn("would leave nothing for the tests to run on", "save()")

    @property
    def pvalues(self) -> Floats:
        """The p-value of each coefficient against zero."""
        return self._estimates.pvalues.copy()

    def conf_int(self, alpha: float = 0.05, cols: Any = None) -> Floats:
        """Confidence intervals; for ``gls``, the values that `lm_test` does not reject.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        cols : None
            Not supported: index the result.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper ends, a row a coefficient. They may be infinite.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> bool((res.conf_int(0.1)[0] > res.conf_int()[0]).all())
        True
        """
        if cols is not None:
            raise ValueError("cols is not supported: pick rows of the result instead.")
        fit = self._estimates
        if check_alpha(alpha) == 0.05:
            return fit.intervals.copy()
        if self.model.estimator == "GLS":
            return np.array(
                [
                    self.model._calibrated.interval(i, alpha)
                    for i in range(len(fit.params))
                ]
            )
        return wald_intervals(fit.params, fit.covariance, fit.dof, alpha)

    def _overall_test(self) -> Any:
        varying = np.ptp(self.model.exog, axis=0) > 0
        if self.model.estimator == "GLS" or not 0 < varying.sum() == self.df_model:
            raise AttributeError(
                "There is no overall Wald test for this fit. Use lm_test() on the "
                "slopes instead."
            )
        # In units of standard errors, so that no slope is lost to the scale of another.
        return self.f_test(np.diag(1 / self.bse)[varying])

    @property
    def fvalue(self) -> float:
        """The Wald F statistic of all slopes; for ``gls``, use `lm_test`."""
        return float(self._overall_test().fvalue)

    @property
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`."""
        return float(self._overall_test().pvalue)

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Any = None,
        combine_terms: Any = None,
        scalar: bool = True,
    ) -> Any:
        """Wald tests of each term on our ``cov_params()``, as in statsmodels."""
        rows = np.eye(len(self.params))
        terms = [
            (name, rows[list(columns)])
            for name, columns in self.model.design.terms.items()
            if len(columns) > skip_single
        ]
        return super().wald_test_terms(
            True, terms + list(extra_constraints or []), combine_terms, scalar
        )

    def predict(self, exog: Any = None, transform: bool = True) -> Any:
        """The regression line at new rows; it does not forecast the errors.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The new rows; by default the sample. Trend and break columns follow the
            rows' dates or, without dates, go on from the end of the sample.
        transform : bool
            If False, ``exog`` already has one column for each parameter.

        Returns
        -------
        Series or ndarray

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("WTI ~ Brent", oil[:-12], trend="ct").fit()
        >>> len(res.predict(oil[-12:]))
        12
        """
        design = self.model.design
        if exog is None:
            return design.exog @ self.params
        rows, index = design.new_exog(exog if transform else np.asarray(exog))
        values = rows @ self.params
        return values if index is None else pd.Series(values, index)

    def summary(
        self,
        yname: str | None = None,
        xname: Any = None,
        title: str | None = None,
        alpha: float = 0.05,
    ) -> Table:
        """The table of coefficients, with the memory of the errors and the caveats.

        Parameters
        ----------
        yname, xname, title : optional
            Other names for the dependent variable, the regressors and the table.
        alpha : float
            One minus the coverage of the intervals.

        Returns
        -------
        Table
            It prints as text, and has ``as_text``, ``as_latex``, ``as_html``,
            ``as_markdown`` and ``as_csv``.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> "toprule" in res.summary().as_latex()
        True
        """
        design, fit, memory = self.model.design, self._estimates, self.memory()
        if xname is not None and len(xname) != len(fit.params):
            raise ValueError(f"xname needs {len(fit.params)} names, not {len(xname)}.")
        fixed = [
            n
            for n, known in zip(design.exog_names, design.deterministic, strict=True)
            if known
        ]
        facts = {
            "Dep. Variable": design.endog_name if yname is None else yname,
            "Model": type(self.model).__name__,
            "Method": fit.method,
            "Time": design.time,
            "Sample": " to ".join(design.span),
            "Deterministic": ", ".join(fixed) or "none",
            "No. Observations": str(len(design.endog)),
            "R-squared": f"{self.rsquared:.3f}",
            "Memory d (std err)": f"{memory.d:.3f} ({memory.bse:.3f})",
            "Frequencies for d": str(memory.bandwidth),
        }
        if abs(fit.order - memory.d) >= 0.0005:
            facts["Order used in the fit"] = f"{fit.order:.3f}"
        if not all(design.deterministic):
            facts["Declared exogenous"] = "yes" if design.exogenous else "no"
        return regression_summary(
            title=title
            or f"{self.model.estimator} Regression Results under Long Memory",
            facts=list((facts | fit.facts).items()),
            names=design.exog_names if xname is None else [str(name) for name in xname],
            params=self.params,
            bse=self.bse,
            tvalues=self.tvalues,
            pvalues=self.pvalues,
            conf_int=self.conf_int(alpha),
            alpha=alpha,
            notes=(*self.notes, *memory.notes),
        )

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Write the data and the estimates to a file that later releases can open.

        If the write fails, an earlier file of that name stays whole.

        Parameters
        ----------
        fname : path or binary file
            Where to write.
        remove_data : False
            The tests need the data, so they are always kept.

        Examples
        --------
        >>> import io, fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> res.save(file := io.BytesIO())
        >>> fracreg.load(io.BytesIO(file.getvalue())).params.equals(res.params)
        True
        """
        if remove_data:
            raise ValueError("remove_data is not offered: the tests need the data.")
        storage.write(self, fname)

    @classmethod
    def load(cls, fname: Any) -> Any:
        """Open a saved result, as :func:`fracreg.load` does."""
        return storage.load(fname)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.reduce(self.model, self._estimates, wrapped=False)


class FracResultsWrapper(RegressionResultsWrapper):
    """Puts the labels of the data on a `FracRegressionResults`."""

    _results: FracRegressionResults

    def cov_params(self, *args: Any, **options: Any) -> Any:
        """The covariance of the coefficients, which allows for long memory."""
        covariance = self._results.cov_params(*args, **options)
        return (
            covariance
            if args or options
            else self._results.model.data.wrap_output(covariance, "cov")
        )

    def conf_int(self, alpha: float = 0.05, cols: Any = None) -> Any:
        """Confidence intervals, labelled by the parameters."""
        return self._results.model.data.wrap_output(
            self._results.conf_int(alpha, cols), "columns"
        )

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Write the data and the estimates to a file that later releases can open."""
        self._results.save(fname, remove_data)

    @classmethod
    def load(cls, fname: Any) -> Any:
        """Open a saved result, as :func:`fracreg.load` does."""
        return storage.load(fname)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.reduce(
            self._results.model, self._results._estimates, wrapped=True
        )
