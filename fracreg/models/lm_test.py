"""The LM test of restrictions on the coefficients, as a method of results."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.coefficients.calibrated import CalibratedFit
from fracreg.coefficients.lm import PUBLISHED_EXPONENT, PublishedFit, fit_published
from fracreg.coefficients.restrictions import ALTERNATIVES, linearise
from fracreg.estimators.whitening import PLUG_INS
from fracreg.exceptions import DataError
from fracreg.inputs import (
    FORMS,
    Design,
    check_choice,
    check_order,
    describe_restriction,
    read_restriction,
    resolve_bandwidth,
)
from fracreg.models.estimates import calibrated_fit
from fracreg.models.inherited import InheritedResults
from fracreg.models.regressors import may_be_endogenous
from fracreg.models.wording import RELATIONS, labelled, raise_doubts
from fracreg.report import HypothesisTest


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


class LMResults(InheritedResults):
    """The part of a result that runs the LM test of restrictions."""

    def lm_test(
        self,
        R: Any,
        r: Any = None,
        *,
        method: str = "calibrated",
        d: float | None = None,
        d_method: str = "2elw",
        bandwidth: float | None = None,
        alternative: str = "two-sided",
    ) -> HypothesisTest:
        """Test restrictions on the coefficients, whatever the memory of the errors.

        Parameters
        ----------
        R : array_like, str or callable
            The matrix of R b = r; or text such as ``"x = 1"``, as `t_test` takes
            it; or a function of the parameters that is zero under the null. The
            function may look them up by name or by position.
        r : array_like, optional
            The right side for a matrix; zero by default.
        method : {"calibrated", "published"}
            Our test, which allows for short-run dynamics, changing variance and
            endogenous regressors; or that of Christensen, Kruse and Sibbertsen
            (2013), with their correction for stochastic regressors unless these
            are declared exogenous.
        d : float, optional
            The order of the errors, if it is known.
        d_method : {"2elw", "felw"}
            The estimator of d: two-step exact, or fully extended, local Whittle.
            The calibrated test starts from it.
        bandwidth : int or float, optional
            A number of frequencies, or an exponent of the sample size. The default
            is 0.75 when published; when calibrated it is 0.65, or 0.72 for the
            joint fit.
        alternative : {"two-sided", "larger", "smaller"}
            The side on which R b differs from r; one-sided for one restriction only.

        Returns
        -------
        HypothesisTest
            With ``df``, the number of restrictions, and the ``d`` that it used.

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
        check_choice("d_method", d_method, PLUG_INS)
        check_choice("alternative", alternative, ALTERNATIVES)
        d = None if d is None else check_order(d)
        function = R if callable(R) else None
        if function is None:
            R, r = read_restriction(R, r, design.exog_names)
        elif r is not None:
            raise ValueError("A function is tested against zero, so leave out r.")

        fit: CalibratedFit | PublishedFit
        if method == "published":
            m = resolve_bandwidth(
                bandwidth, len(design.endog), default=PUBLISHED_EXPONENT
            )
            x, corrected = design.exog.T, may_be_endogenous(design)
            fit = fit_published(design.endog, x, x[corrected], m, plug_in=d_method, d=d)
            form = (
                "endogeneity corrected" if corrected.any() else "exogenous regressors"
            )
        else:
            default = (bandwidth, d, d_method) == (None, None, "2elw")
            fit = (
                self.model._joint
                if default
                else calibrated_fit(design, bandwidth, d, d_method)
            )
            m = fit.bandwidth
            form = "joint local Whittle" if fit.joint else "filtered least squares"
        if function is not None:
            R, r = _tangent(function, fit.coefficients, design)
        if alternative != "two-sided" and len(r) > 1:
            raise ValueError(f"A one-sided test takes one restriction, not {len(r)}.")
        finding = fit.test(R, r, alternative)
        raise_doubts([*design.doubts, *finding.doubts])

        sides = describe_restriction(R, r, design.exog_names)
        notes = [*design.doubts, *design.notes]
        if function is not None:
            sides = [("f(params)", "0")]
            notes.append("The restriction is replaced by its tangent at the estimate.")
        origin = "fracreg's own" if method == "calibrated" else "as published"
        return labelled(
            finding,
            f"LM test of restrictions under long memory ({origin})",
            " and ".join(f"{left} = {right}" for left, right in sides),
            " or ".join(
                f"{left} {RELATIONS[alternative]} {right}" for left, right in sides
            ),
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog)),
                "Method": method,
                "Fit": form,
                "Source of d": "given" if d is not None else d_method,
                "Frequencies": str(m),
            },
            notes=notes,
        )
