"""What a regression shows in its summary, and in its column of ``compare``."""

import math
from functools import cached_property
from itertools import compress
from typing import Any, cast

import pandas as pd

from fracreg.averaging.order import OrderDistribution
from fracreg.cointegration.verdict import verdict
from fracreg.exceptions import DataError
from fracreg.inputs import check_alpha
from fracreg.models.regression.fractional_tests import CointegrationResults
from fracreg.models.regression.regressors import may_be_endogenous
from fracreg.models.regression.wald_tests import WaldResults
from fracreg.models.storage.files import recomputed
from fracreg.models.wording import unique
from fracreg.report import Column, MemoryEstimate, Table, regression_summary
from fracreg.report.render.formats import fixed, interval, percent


class SummaryResults(CointegrationResults, WaldResults):
    """The part of a result that prints."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats, among them the text of every warning."""
        design, fit = self.model.design, self._estimates
        return unique([*design.warnings, *fit.warnings, *design.notes, *fit.notes])

    @cached_property
    def kind(self) -> str:
        """``"trend"``, ``"long-run"`` or ``"stationary"``; ``kind=`` can set it."""
        return self._estimates.kind or self.model._averaged.kind

    @property
    def differencing(self) -> pd.DataFrame:
        """The orders and correlations behind ``gls(...).fit(method="published")``.

        The rows are ``"errors"`` and each corrected regressor. The columns are ``d``,
        and the ``correlation`` of its differences with those of the errors.
        """
        design, found = self.model.design, self._estimates.differencing
        if found is None:
            raise AttributeError(
                "differencing belongs to gls(...).fit(method='published'). For this "
                "fit, use memory()."
            )
        names = ["errors", *compress(design.exog_names, may_be_endogenous(design))]
        return pd.DataFrame(found.copy(), names, ["d", "correlation"])

    @cached_property
    def _shown_memory(self) -> MemoryEstimate:
        """The summary's estimate of d, which a loaded result takes from its file."""
        return self._averaged_memory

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
        alpha = check_alpha(alpha)
        design, fit, memory = self.model.design, self._estimates, self._shown_memory
        if xname is not None and len(xname) != len(fit.params):
            raise ValueError(f"xname needs {len(fit.params)} names, not {len(xname)}.")
        known_terms = [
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
            "Deterministic": ", ".join(known_terms) or "none",
        }
        if not all(design.deterministic):
            facts["Declared exogenous"] = "yes" if design.exogenous else "no"
        facts |= {
            "No. Observations": str(len(design.endog)),
            "R-squared": f"{self.rsquared:.3f}",
            "Memory d (std err)": f"{fixed(memory.d)} ({fixed(memory.bse)})",
        }
        if memory.distributions:
            ends = interval(memory.conf_int(alpha))
            facts[f"{percent(1 - alpha)} interval for d"] = ends
        else:  # saved by fracreg 0.1.0
            facts["Frequencies for d"] = str(memory.bandwidth)
        if abs(fit.order - memory.d) >= 0.0005 or fit.differencing is not None:
            facts["Order used in the fit"] = f"{fit.order:.3f}"
        notes = list(unique([*self.notes, *memory.notes]))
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

    def _comparison_column(self) -> Column:
        memory = self._shown_memory
        notes = [*self.notes, *memory.notes]
        newer = recomputed(self, "the verdict and its p-value were")
        pvalue, word = math.nan, None
        if newer and memory.distributions:
            order = cast(OrderDistribution, memory.distributions[0])
            pvalue, word = order.above(1), verdict(order, 0.05, self.kind)
        else:
            try:
                tests = self.fractional_tests(tests=["combined", "robust_lr"])
            except DataError as error:  # long enough to fit, but not to test
                notes.append(f"No verdict. {error}")
            else:
                pvalue, word = tests["combined"].pvalue, tests.verdict
                notes += [*newer, *tests.notes]
        return Column(
            estimator=self.model.estimator,
            dependent=self.model.design.endog_name,
            nobs=int(self.nobs),
            terms=self.model.exog_names,
            params=self.params,
            bse=self.bse,
            pvalues=self.pvalues,
            d=memory.d,
            d_bse=memory.bse,
            unit_root_pvalue=pvalue,
            verdict=word,
            notes=notes,
        )
