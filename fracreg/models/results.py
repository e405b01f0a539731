"""What every result has: its table, its tests of restrictions, and its summary."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import patsy
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.stats.contrast import ContrastResults

from fracreg._typing import Floats, Labelled
from fracreg.estimators.diagnostics import diagnostics
from fracreg.exceptions import DataError
from fracreg.inputs import check_alpha, read_restriction
from fracreg.models.forecasts import Forecasts
from fracreg.models.memory import memory_of
from fracreg.models.wording import unique
from fracreg.report import Column, Table, coefficient_block, plot_diagnostics
from fracreg.report.render.content import Block

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Text such as "x = 1", a matrix R, or a pair (R, r).
Hypothesis = Any


class Results(Forecasts):
    """The base of every family's results.

    A family supplies ``_estimates`` with their ``param_names``, its ``_title`` and
    ``_facts``, what `Forecasts` needs, and ``_to_state``.
    """

    param_names: list[str]
    _title: str

    def _facts(self, alpha: float) -> dict[str, str]:
        """What the summary says above the coefficients, after the sample."""
        raise NotImplementedError

    def _name_parameters(self) -> None:
        """Put the names where statsmodels' ``summary_col`` looks for them."""
        known = vars(self.model)
        known["data"] = SimpleNamespace(param_names=self.param_names)
        if not hasattr(self.model, "endog_names"):
            known["endog_names"] = self.model.design.endog_name

    def _by_parameter(
        self, values: Floats, columns: Sequence[object] | None = None
    ) -> Labelled:
        if not self._sample.labelled:
            return values.copy()
        if values.ndim == 1:
            return pd.Series(values, self.param_names, copy=True)
        return pd.DataFrame(values, self.param_names, columns, copy=True)

    @property
    def params(self) -> Labelled:
        """The estimates."""
        return self._by_parameter(self._estimates.params)

    @property
    def bse(self) -> Labelled:
        """Their standard errors; NaN where there is none."""
        return self._by_parameter(np.sqrt(np.diag(self._estimates.covariance)))

    @property
    def tvalues(self) -> Labelled:
        """The estimates over their standard errors."""
        return self.params / self.bse

    @property
    def pvalues(self) -> Labelled:
        """The p-value of each estimate against zero."""
        return self._by_parameter(self._estimates.pvalues)

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats, among them the text of every warning."""
        sample, fit = self._sample, self._estimates
        own = [*sample.warnings, *fit.warnings, *sample.notes, *fit.notes]
        return unique([*own, *self._appended_notes])

    def _intervals(self, alpha: float) -> Floats:
        fit = self._estimates
        return np.where(np.isnan(fit.intervals), np.nan, fit.student.intervals(alpha))

    def conf_int(self, alpha: float = 0.05, cols: None = None) -> Labelled:
        """Confidence intervals, which agree with `pvalues`.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        cols : None
            Not supported: index the result.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper ends, a row a parameter.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> bool((res.conf_int(0.1)[0] > res.conf_int()[0]).all())
        True
        """
        if cols is not None:
            raise ValueError("cols is not supported: pick rows of the result instead.")
        usual = check_alpha(alpha) == 0.05
        return self._by_parameter(
            self._estimates.intervals if usual else self._intervals(alpha)
        )

    def _plain(
        self, params: Floats, covariance: Floats, names: list[str]
    ) -> LikelihoodModelResults:
        """These figures as a result of statsmodels, whose tests then serve."""
        data = SimpleNamespace(cov_names=names, param_names=names, xnames=names)
        plain = LikelihoodModelResults(SimpleNamespace(data=data), params, covariance)
        plain.df_resid = self._estimates.dof
        plain.use_t = bool(np.isfinite(plain.df_resid))
        return plain

    def cov_params(self, *args: object, **options: object) -> Labelled:
        """The covariance of `params`; the arguments are those of statsmodels."""
        fit = self._estimates
        if args or options:
            plain = self._plain(fit.params, fit.covariance, self.param_names)
            return plain.cov_params(*args, **options)
        return self._by_parameter(fit.covariance, self.param_names)

    def _constraint(self, r_matrix: Hypothesis) -> tuple[Floats, Floats]:
        """Read a hypothesis in any form that statsmodels takes, or say why not."""
        try:
            found = patsy.DesignInfo(self.param_names).linear_constraint(r_matrix)
            R, r = found.coefs, found.constants.ravel()
        except (patsy.PatsyError, TypeError, ValueError):
            R, r = read_restriction(r_matrix, None, self.param_names)
        if (
            held := R.any(axis=0) & np.isnan(np.diag(self._estimates.covariance))
        ).any():
            raise DataError(
                f"{self.param_names[held.argmax()]!r} has no standard error, so it "
                "cannot be in a Wald test. The summary's notes say why."
            )
        return R, r

    def _contrasts(self, R: Floats, cov_p: Floats | None) -> LikelihoodModelResults:
        found = self._estimates.student.transformed(R)
        covariance = found.covariance if cov_p is None else R @ np.asarray(cov_p) @ R.T
        return self._plain(found.params, covariance, [f"c{i}" for i in range(len(R))])

    def t_test(
        self,
        r_matrix: Hypothesis,
        cov_p: Floats | None = None,
        use_t: bool | None = None,
    ) -> ContrastResults:
        """A Wald test of each row on `cov_params`, as in statsmodels."""
        R, r = self._constraint(r_matrix)
        test = self._contrasts(R, cov_p).t_test((np.eye(len(r)), r), use_t=use_t)
        return self._judged(test, 0, cov_p is None)

    def wald_test(
        self,
        r_matrix: Hypothesis,
        cov_p: Floats | None = None,
        invcov: Floats | None = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> ContrastResults:
        """A joint Wald test on `cov_params`, as in statsmodels."""
        R, r = self._constraint(r_matrix)
        if invcov is None and df_constraints is None:
            R, r = read_restriction(R, r, self.param_names)
            # In standard errors, so that the inverse loses no row to another's units.
            bse = self._contrasts(R, cov_p).bse
            R, r = R / bse[:, None], r / bse
        rows = np.eye(len(r)), r
        test = self._contrasts(R, cov_p).wald_test(
            rows, None, invcov, use_f, df_constraints, scalar
        )
        return self._judged(
            test, df_constraints or len(r), cov_p is None and invcov is None
        )

    def _judged(self, test: ContrastResults, count: int, own: bool) -> ContrastResults:
        """The joint test of ``count`` restrictions, or of each, as it is reported."""
        return test

    def f_test(
        self,
        r_matrix: Hypothesis,
        cov_p: Floats | None = None,
        invcov: Floats | None = None,
    ) -> ContrastResults:
        """`wald_test` in its F form, where the degrees of freedom are finite."""
        return self.wald_test(
            r_matrix, cov_p, invcov, bool(np.isfinite(self._estimates.dof))
        )

    def _blocks(
        self, coefficients: Block, alpha: float
    ) -> tuple[list[Block], list[str]]:
        """The summary's tables, and the sentences under them."""
        return [coefficients], []

    def _summary_notes(self) -> Sequence[str]:
        return self.notes

    def _frame(self, alpha: float) -> Floats:
        figures = (
            self.params,
            self.bse,
            self.tvalues,
            self.pvalues,
            self.conf_int(alpha),
        )
        return np.column_stack(figures)

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
    ) -> Table:
        """The estimates, with what was chosen or assumed, and the caveats.

        Parameters
        ----------
        yname, xname, title : optional
            Other names for the dependent variable, the parameters and the table.
        alpha : float
            One minus the coverage of the intervals. It may also come first.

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
        yname, alpha = (None, yname) if isinstance(yname, Real) else (yname, alpha)
        alpha, names = check_alpha(alpha), self.param_names if xname is None else xname
        if len(names) != len(self.param_names):
            raise ValueError(
                f"xname needs {len(self.param_names)} names, not {len(names)}."
            )
        statistic = "t" if np.isfinite(self._estimates.dof) else "z"
        block, frame = coefficient_block(names, self._frame(alpha), alpha, statistic)
        blocks, findings = self._blocks(block, alpha)
        facts = {
            "Dep. Variable": self._sample.endog_name if yname is None else yname,
            "Sample": " to ".join(self._sample.span),
            "No. Observations": f"{self.nobs:.0f}",
        }
        return Table(
            title=title or self._title,
            facts=(facts | self._facts(alpha) | self._estimates.facts).items(),
            blocks=blocks,
            findings=findings,
            notes=unique(self._summary_notes()),
            frame=frame,
        )

    def _column(self, shown: Sequence[int] | None = None, **rest: object) -> Column:
        """The column in `compare` of the parameters ``shown``."""
        at = list(range(len(self.param_names)) if shown is None else shown)
        own: dict[str, Any] = {
            "estimator": self.model.estimator,
            "dependent": self._sample.endog_name,
            "nobs": int(self.nobs),
            "terms": [self.param_names[i] for i in at],
            "d": self._estimates.order,
            "notes": self.notes,
        }
        for name in ("params", "bse", "pvalues"):
            own[name] = np.asarray(getattr(self, name))[at]
        own.update(rest)
        return Column(**own)

    def _lines(self) -> tuple[dict[str, Floats], Floats]:
        """Fitted values under their labels, and the errors whose memory is drawn."""
        line = np.asarray(self.predict())
        return {f"fitted by {self.model.estimator}": line}, self._sample.endog - line

    def plot_diagnostics(self, *, fig: Figure | None = None) -> Figure:
        """Draw y with its fitted line, and the residuals with their memory.

        Below them stand their autocorrelations, their periodogram and the two-step
        exact local Whittle estimate of d at each bandwidth. A regression shows the
        residuals of least squares, as its ``memory`` does, and both lines.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        Figure
            It has four ``axes``; y is drawn in an inset of the first.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> len(res.plot_diagnostics().axes)
        4
        """
        design, (lines, errors) = self._sample, self._lines()
        estimate = memory_of(errors[None], "2elw", None, name="errors")
        bandwidth = estimate.bandwidth or 0
        return plot_diagnostics(
            observed=design.endog,
            lines=lines,
            time=design.labels,
            errors=errors,
            name=design.endog_name,
            bandwidth=bandwidth,
            d=estimate.d,
            fig=fig,
            **diagnostics(errors, estimate.d, bandwidth),
        )

    def __repr__(self) -> str:
        sample = self._sample
        span = " to ".join(sample.span)
        return f"<{type(self).__name__} of {sample.endog_name}, {span}>"
