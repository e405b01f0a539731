"""The results of a fit."""

from functools import cached_property
from typing import Any

import pandas as pd
from statsmodels.regression.linear_model import RegressionResultsWrapper

from fracreg.models import storage
from fracreg.models.coefficient_tests import CoefficientTests
from fracreg.models.error_tests import ErrorTests
from fracreg.models.inherited import InheritedResults
from fracreg.models.wording import unique
from fracreg.report import MemoryEstimate, Table, regression_summary


class FracRegressionResults(ErrorTests, CoefficientTests, InheritedResults):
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

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
    >>> res.conf_int().shape
    (2, 2)
    """

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats, among them the text of every warning."""
        design, fit = self.model.design, self._estimates
        return unique([*design.doubts, *fit.doubts, *design.notes, *fit.notes])

    @cached_property
    def _shown_memory(self) -> MemoryEstimate:
        """The summary's estimate of d, which a loaded result takes from its file."""
        return self.memory()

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
            rows, index = design.exog, design.index if design.labelled else None
        else:
            rows, index = design.new_exog(exog, transform=transform)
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
        design, fit, memory = self.model.design, self._estimates, self._shown_memory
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
        notes = [*self.notes, *memory.notes]
        if self.rsquared < -0.0005:
            notes.append(
                "R-squared is that of the levels, which this estimator does not "
                "maximise, so it can be negative."
            )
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
            notes=notes,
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
        storage.write(FracResultsWrapper(self), fname)

    @classmethod
    def load(cls, fname: Any) -> Any:
        """Open a saved result, as :func:`fracreg.load` does."""
        return storage.load(fname)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.reduce(self, wrapped=False)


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
        return storage.reduce(self._results, wrapped=True)
