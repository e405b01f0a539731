"""The base of regression results: statsmodels' members, kept, mended or withdrawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from statsmodels.regression.linear_model import OLS, RegressionResults
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

from fracreg._typing import Floats
from fracreg.coefficients.lm import ScoreLaw
from fracreg.exceptions import ValidityWarning
from fracreg.inputs import warn
from fracreg.models.estimates import Estimates
from fracreg.models.results import Hypothesis, Results
from fracreg.models.statsmodels_tools import Guarded, Withdrawn
from fracreg.models.storage.files import recomputed
from fracreg.models.wording import raise_warnings


class RegressionBase(Results, RegressionResults):
    """A ``RegressionResults`` whose inference comes from its `Estimates` alone.

    Those are computed on first use. ``fitted`` are the arguments that ``fit`` had.
    """

    # Every tool of statsmodels reads one of these two.
    model: Any = Guarded()
    df_resid = cast(float, Guarded())

    def __init__(
        self,
        model: Any,
        estimate: Callable[[], Estimates],
        params: Floats | None,
        fitted: Mapping[str, object],
    ) -> None:
        self.__dict__.update(
            vars(RegressionResults(model, params, use_t=True)), _cache={}
        )
        for later in ("params", "normalized_cov_params", "scale"):
            self.__dict__.pop(later, None)
        self._estimate, self._known, self._fitted = estimate, params, dict(fitted)
        self.param_names = list(model.exog_names)
        self.cov_type = "long memory"
        self.cov_kwds = {"description": "Standard errors allow for long memory."}

    @cached_property
    def _estimates(self) -> Estimates:  # type: ignore[override]
        found = self._estimate()
        raise_warnings(found.warnings)
        return found if self._known is None else replace(found, params=self._known)

    def _by_parameter(
        self, values: Floats, columns: Sequence[object] | None = None
    ) -> Floats:
        """Bare, as in statsmodels: the wrapper puts the labels on."""
        return values.copy()

    @cached_property
    def params(self) -> Floats:
        """The estimates."""
        return (self._estimates.params if self._known is None else self._known).copy()

    @property
    def normalized_cov_params(self) -> Floats:
        """The covariance over the residuals' variance."""
        return np.asarray(self._estimates.covariance / self.scale)

    @property
    def df_resid_inference(self) -> float:
        """The degrees of freedom of the t and F tests."""
        return self._estimates.dof

    HC0_se, HC1_se, HC2_se, HC3_se = (Withdrawn("bse") for _ in range(4))
    cov_HC0, cov_HC1, cov_HC2, cov_HC3, get_robustcov_results = (  # noqa: N815
        Withdrawn("cov_params()") for _ in range(5)
    )
    llf, aic, bic, info_criteria, compare_f_test, compare_lm_test, compare_lr_test = (
        Withdrawn("lm_test() to compare models") for _ in range(7)
    )
    summary2 = Withdrawn("summary()")
    t_test_pairwise = Withdrawn(
        "t_test() or lm_test()", "needs patsy's coding of the terms"
    )
    remove_data = Withdrawn("save()", "would leave nothing for the tests to run on")
    el_test, conf_int_el = (Withdrawn("lm_test()") for _ in range(2))
    outlier_test = Withdrawn("plot_diagnostics() or fracreg.rlm")

    @property
    def get_influence(self) -> Callable[[], object]:
        """On an ``ols`` fit, the method of statsmodels' own least-squares results.

        Leverage, studentized residuals, DFBETA and Cook's distance describe the fit
        in levels. Their usual cut-offs and p-values assume independent errors.
        """
        if self.model.estimator != "OLS":
            raise AttributeError(
                "get_influence is not offered: it describes least squares. Use "
                "plot_diagnostics() instead, or get_influence() on an ols fit."
            )
        data = self.model.data
        model = OLS(data.orig_endog, data.orig_exog)
        model.data.xnames, model.data.ynames = data.xnames, data.ynames
        return lambda: model.fit().get_influence()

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

    def _intervals(self, alpha: float) -> Floats:
        if law := self._score_law:
            return law.intervals(self.params, self._estimates.covariance, alpha)
        if self._inverts_old_test:
            raise_warnings(recomputed(self, "intervals at this level were"))
            return self.model._calibrated.intervals(alpha)
        return super()._intervals(alpha)

    def _overall_test(self) -> ContrastResults:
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

    def _constraint(self, r_matrix: Hypothesis) -> tuple[Floats, Floats]:
        if self._inverts_old_test:
            warn(
                "This gls fit was saved by fracreg 0.1.0, whose table does not come "
                "from Wald tests and may disagree with this one. Fit the model again.",
                ValidityWarning,
            )
        return super()._constraint(r_matrix)

    def _judged(self, test: ContrastResults, count: int, own: bool) -> ContrastResults:
        """A published fit refers statistics on its ``own`` covariance to its law."""
        if (law := self._score_law) and own:
            if not count:
                test.pvalue = np.squeeze(law.pvalue(test.tvalue**2, 1))
                test.dist, test.dist_args = law, ()
            else:
                wald = test.statistic * (count if test.distribution == "F" else 1)
                test.pvalue = np.squeeze(law.pvalue(wald, count))
        return test

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: list[tuple[str, Hypothesis]] | None = None,
        combine_terms: Sequence[str] | None = None,
        scalar: bool = True,
    ) -> WaldTestResults:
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
        constraints = [(name, rows[at]) for name, at in tests] + (
            extra_constraints or []
        )
        return RegressionResults.wald_test_terms(self, True, constraints, None, scalar)
