"""The LM test of restrictions on the coefficients, as a method of results."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import ALTERNATIVES, linearise
from fracreg.exceptions import DataError
from fracreg.inputs import FORMS, Design, check_choice, read_restriction
from fracreg.kernels.findings import LEVELS, Finding
from fracreg.models.regression import caveats
from fracreg.models.regression.breaks import BreakResults
from fracreg.models.regression.published_fit import PublishedForm
from fracreg.models.results import Hypothesis
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import assumed, in_words, labelled, raise_warnings
from fracreg.report import HypothesisTest
from fracreg.report.render.formats import interval
from fracreg.report.results.hypothesis_test import Deferred

_TITLE = "LM test of restrictions under long memory"
_ORIGINS = {"published": "as published", "calibrated": "fracreg's own"}


class _Parameters(pd.Series):
    """Coefficients that a restriction may look up by name or by position."""

    def __getitem__(self, key: Any) -> Any:
        if np.asarray(key).dtype.kind in "iu":
            return self.iloc[key]
        return super().__getitem__(key)


def _tangent(
    function: Callable[..., Any], b: Floats, design: Design
) -> tuple[Floats, Floats]:
    def values(point: Floats) -> Floats:
        given = (
            _Parameters(point, index=list(design.exog_names))
            if design.labelled
            else point
        )
        try:
            with np.errstate(all="ignore"):
                return np.asarray(function(given), dtype=np.float64).ravel()
        except (KeyError, IndexError) as error:
            raise DataError(
                f"The restriction asks for a parameter that is not there ({error}). "
                f"The parameters are: {', '.join(design.exog_names)}."
            ) from None

    scales = design.endog.std() / np.sqrt(
        np.mean(design.exog**2, axis=0) * len(design.endog)
    )
    return read_restriction(*linearise(values, b, scales), design.exog_names)


@dataclass(frozen=True)
class _Hypothesis:
    """R b = r, or ``function(b) = 0`` if R is a function, and the alternative."""

    R: Any
    r: Any
    alternative: str
    design: Design

    def at(self, params: Floats) -> tuple[Floats, Floats]:
        """R and r; those of a function are its tangent at these estimates."""
        R, r = self.R, self.r
        if callable(R):
            R, r = _tangent(R, params, self.design)
        if self.alternative != "two-sided" and len(r) > 1:
            raise ValueError(f"A one-sided test takes one restriction, not {len(r)}.")
        return R, r


def _attempt(test: Callable[[], Finding], form: str, *, needed: bool) -> Finding:
    """The finding; one that fails and is not ``needed`` gives NaN and the reason."""
    try:
        with np.errstate(divide="raise", invalid="raise"):
            return test()
    except (DataError, ArithmeticError, np.linalg.LinAlgError) as error:
        if needed and isinstance(error, DataError):
            raise
        reason = str(error)
        if not isinstance(error, DataError):
            reason = "Its filtered regression is singular, or fits exactly."
        text = f"The {form} test cannot be computed. {reason}"
        if needed:
            raise DataError(text) from error
    return Finding(
        statistic=math.nan,
        pvalue=math.nan,
        critical_values=dict.fromkeys(LEVELS, math.nan),
        tail="right",
        notes=(text,),
    )


class LMResults(BreakResults):
    """The part of a result that runs the LM test of restrictions."""

    def _published_test(self, hypothesis: _Hypothesis, form: PublishedForm) -> Finding:
        fit = form.fit()
        finding = fit.test(*hypothesis.at(fit.coefficients), hypothesis.alternative)
        return replace(
            finding,
            settings=form.settings,
            notes=(*finding.notes, *form.design.closed_up),
            warnings=form.warnings,
        )

    def _calibrated_test(self, hypothesis: _Hypothesis, d: float | None) -> Finding:
        model, regression = self.model, self.model._averaged
        settings = assumed(regression, gap=d is None)
        if d is None:
            found, order = model._calibrated, regression.evidence.order
            settings["95% interval for d"] = interval(order.interval(0.05))
        else:
            found = model._coefficients(regression.sharing(d=d))
        R, r = hypothesis.at(found.params)
        notes = caveats.free_constant_notes(regression, "d and the coefficients")
        if d is None and R[:, regression.stochastic].any():
            notes = (*model._cointegration_notes, *notes)
        if d is None:
            notes += self._trend_notes(R, r, hypothesis.alternative)
        return replace(
            found.test(R, r, hypothesis.alternative),
            d=order.median if d is None else d,
            settings={"Source of d": "averaged" if d is None else "given", **settings},
            notes=notes,
            warnings=model._warnings,
        )

    @recomputing
    def lm_test(
        self,
        R: Hypothesis,
        r: ArrayLike | None = None,
        *,
        method: str = "calibrated",
        d: float | None = None,
        d_method: str = "2elw",
        bandwidth: float | None = None,
        regressor_order: float | None = None,
        alternative: str = "two-sided",
    ) -> HypothesisTest:
        """Test restrictions on the coefficients, whatever the memory of the errors.

        The result prints two rows. The published one is the LM test of Christensen,
        Kruse and Sibbertsen (2013), which takes the differenced errors as white noise
        of constant variance, and corrects for stochastic regressors unless these are
        declared exogenous. The calibrated one is fracreg's own: the F test on the
        coefficients of `gls`, which allows for short-run dynamics, changing variance
        and endogenous regressors.

        Parameters
        ----------
        R : array_like, str or callable
            The matrix of R b = r; or text such as ``"x = 1"``, as `t_test` takes
            it; or a function of the parameters that is zero under the null. The
            function may look them up by name or by position.
        r : array_like, optional
            The right side for a matrix; zero by default.
        method : {"calibrated", "published"}
            The row whose figures ``statistic``, ``pvalue`` and ``d`` hold.
        d : float, optional
            The order of the errors, if it is known. Both rows use it.
        d_method : {"2elw", "felw", "gph", "lw", "elw", "ml"}
            The published row's estimator of d, named as in `fracreg.memory`.
        bandwidth : int or float, optional
            Its frequencies, as a number or an exponent of the sample size; 0.75 by
            default.
        regressor_order : float, optional
            The order of the stochastic regressors, if it is known. The published row's
            correction then does not estimate it.
        alternative : {"two-sided", "larger", "smaller"}
            The side on which R b differs from r; one-sided for one restriction only.

        Returns
        -------
        HypothesisTest
            With ``df``, the number of restrictions, the ``d`` that it used, and both
            rows as ``forms["published"]`` and ``forms["calibrated"]``.

        References
        ----------
        Christensen, B. J., Kruse, R. and Sibbertsen, P. (2013). A unified framework
        for testing in the linear regression model under unknown order of fractional
        integration.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.gls("np.log(WTI) ~ np.log(Brent)", oil).fit()
        >>> res.lm_test("np.log(Brent) = 1").null
        'np.log(Brent) = 1'
        >>> res.lm_test([[0, 1]], [0.5], alternative="larger").pvalue < 0.05
        True
        """
        design = self.model.design
        check_choice("method", method, FORMS)
        check_choice("alternative", alternative, ALTERNATIVES)
        paper = PublishedForm.read(design, d, d_method, bandwidth, regressor_order)
        shared = [*design.warnings, *design.notes]
        if not callable(R):
            R, r = read_restriction(R, r, design.exog_names)
        elif r is not None:
            raise ValueError("A function is tested against zero, so leave out r.")
        else:
            shared.append("The restriction is replaced by its tangent at the estimate.")
        hypothesis = _Hypothesis(R, r, alternative, design)
        tests = {
            "published": lambda: self._published_test(hypothesis, paper),
            "calibrated": lambda: self._calibrated_test(hypothesis, paper.d),
        }
        words = in_words(
            None if callable(R) else R, np.asarray(r), design.exog_names, alternative
        )
        settings = {
            "Dep. Variable": design.endog_name,
            "No. Observations": str(len(design.endog)),
        }

        def run(form: str) -> HypothesisTest:
            finding = _attempt(tests[form], form, needed=form == method)
            raise_warnings([*design.warnings, *finding.warnings] * (form == method))
            title = f"{_TITLE} ({_ORIGINS[form]})"
            return labelled(
                finding,
                title,
                *words,
                settings=settings | {"Method": form},
                notes=shared,
            )

        forms = Deferred({form: partial(run, form) for form in tests})
        return replace(forms[method], forms=forms)
