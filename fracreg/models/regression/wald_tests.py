"""The t, F and Wald tests of statsmodels, made right under long memory."""

from typing import Any

import numpy as np
import patsy

from fracreg._typing import Floats
from fracreg.coefficients.lm import ScoreLaw
from fracreg.coefficients.student import Student
from fracreg.exceptions import ValidityWarning
from fracreg.inputs import check_alpha, read_restriction, warn
from fracreg.models.regression.inherited import InheritedResults
from fracreg.models.storage.files import recomputed
from fracreg.models.wording import raise_warnings


class WaldResults(InheritedResults):
    """The part of a result that gives p-values, intervals and Wald tests."""

    @property
    def pvalues(self) -> Floats:
        """The p-value of each coefficient against zero."""
        return self._estimates.pvalues.copy()

    def conf_int(self, alpha: float = 0.05, cols: Any = None) -> Floats:
        """Confidence intervals: the values that `t_test` lets stand.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        cols : None
            Not supported: index the result.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper ends, a row a coefficient.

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
        if law := self._score_law:
            return law.intervals(fit.params, fit.covariance, alpha)
        if self._inverts_old_test:
            raise_warnings(recomputed(self, "intervals at this level were"))
            return self.model._calibrated.intervals(alpha)
        return Student(fit.params, fit.covariance, fit.dof).intervals(alpha)

    @property
    def _score_law(self) -> ScoreLaw | None:
        """What a published fit has in place of the t and F distributions."""
        fit = self._estimates
        return None if fit.differencing is None else ScoreLaw(int(self.nobs), fit.dof)

    @property
    def _inverts_old_test(self) -> bool:
        """Whether this is a ``gls`` fit of 0.1.0, whose table is not a Wald test's."""
        old = self._estimates.kind is None and self._score_law is None
        return old and self.model.estimator == "GLS"

    def _overall_test(self) -> Any:
        varying = np.ptp(self.model.exog, axis=0) > 0
        if self._inverts_old_test or not 0 < varying.sum() == self.df_model:
            raise AttributeError(
                "There is no overall Wald test for this fit. Use lm_test() on the "
                "slopes instead."
            )
        return self.f_test(np.eye(len(varying))[varying])

    @property
    def fvalue(self) -> float:
        """The Wald F statistic of all slopes."""
        return float(self._overall_test().fvalue)

    @property
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`."""
        return float(self._overall_test().pvalue)

    def _constraint(self, r_matrix: Any) -> tuple[Floats, Floats]:
        """Read a hypothesis in any form that statsmodels takes, or say why not."""
        if self._inverts_old_test:
            warn(
                "This gls fit was saved by fracreg 0.1.0, whose table does not come "
                "from Wald tests and may disagree with this one. Fit the model again.",
                ValidityWarning,
            )
        names = self.model.exog_names
        try:
            found = patsy.DesignInfo(names).linear_constraint(r_matrix)
        except (patsy.PatsyError, TypeError, ValueError):
            return read_restriction(r_matrix, None, names)
        return found.coefs, found.constants.ravel()

    def t_test(self, r_matrix: Any, cov_p: Any = None, use_t: Any = None) -> Any:
        """A Wald test of each row on our ``cov_params()``, as in statsmodels."""
        test = super().t_test(self._constraint(r_matrix), cov_p, use_t)
        if (law := self._score_law) and cov_p is None:
            test.pvalue = np.squeeze(law.pvalue(test.tvalue**2, 1))
            test.dist, test.dist_args = law, ()
        return test

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Any = None,
        invcov: Any = None,
        use_f: Any = None,
        df_constraints: Any = None,
        scalar: bool = True,
    ) -> Any:
        """A joint Wald test on our ``cov_params()``, as in statsmodels."""
        R, r = self._constraint(r_matrix)
        if invcov is None and df_constraints is None:
            R, r = read_restriction(R, r, self.model.exog_names)
            # In standard errors, so that the inverse loses no row to another's units.
            bse = np.sqrt(np.diag(self.cov_params(r_matrix=R, cov_p=cov_p)))
            R, r = R / bse[:, None], r / bse
        test = super().wald_test((R, r), cov_p, invcov, use_f, df_constraints, scalar)
        if (law := self._score_law) and cov_p is None and invcov is None:
            count = df_constraints or len(r)
            wald = test.statistic * (count if test.distribution == "F" else 1)
            test.pvalue = np.squeeze(law.pvalue(wald, count))
        return test

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Any = None,
        combine_terms: Any = None,
        scalar: bool = True,
    ) -> Any:
        """Wald tests of each term on our ``cov_params()``, as in statsmodels."""
        rows, terms = np.eye(len(self.params)), self.model.design.terms
        tests = [
            (name, list(at)) for name, at in terms.items() if len(at) > skip_single
        ]
        for part in combine_terms or ():
            if not (at := [i for name in terms if part in name for i in terms[name]]):
                raise ValueError(
                    f"combine_terms holds {part!r}, which is in none of the terms "
                    f"{', '.join(terms)}."
                )
            tests.append((part, at))
        constraints = [(name, rows[at]) for name, at in tests]
        constraints += extra_constraints or []
        return super().wald_test_terms(True, constraints, None, scalar)
