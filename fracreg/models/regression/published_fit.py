"""The fit of Christensen, Kruse and Sibbertsen (2013), for `gls` and `lm_test`."""

from dataclasses import dataclass

import numpy as np

from fracreg.coefficients.lm import (
    PLUG_INS,
    PUBLISHED_EXPONENT,
    PublishedFit,
    ScoreLaw,
    fit_published,
)
from fracreg.exceptions import DataError
from fracreg.inputs import (
    Design,
    check_choice,
    check_number,
    check_order,
    resolve_bandwidth,
)
from fracreg.kernels.filters import fracdiff
from fracreg.models.estimates import Estimates
from fracreg.models.regression.regressors import may_be_endogenous
from fracreg.models.wording import static_warnings
from fracreg.report.render.formats import fixed

# The paper's correction needs this much more memory in a regressor than in the errors.
_LEAST_GAP = 0.75
# A first value this many standard deviations from zero is no shock like the others.
_FAR_START = 4.0


@dataclass(frozen=True)
class PublishedForm:
    """A design, and where the orders of its errors and regressors come from."""

    design: Design
    d: float | None
    d_method: str
    m: int
    regressor_order: float | None

    @classmethod
    def read(
        cls,
        design: Design,
        d: float | None,
        d_method: str,
        bandwidth: float | None,
        regressor_order: float | None,
    ) -> "PublishedForm":
        """Check the user's options."""
        check_choice("d_method", d_method, PLUG_INS)
        if d_method == "ml" and bandwidth is not None:
            raise ValueError(
                "d_method='ml' uses every frequency, so leave out bandwidth."
            )
        if regressor_order is not None:
            regressor_order = check_number("regressor_order", regressor_order, -1, 2.5)
            if not may_be_endogenous(design).any():
                raise ValueError(
                    "regressor_order serves the correction for endogeneity, and here "
                    "every regressor is deterministic or declared exogenous. Leave it "
                    "out."
                )
        m = resolve_bandwidth(bandwidth, len(design.endog), default=PUBLISHED_EXPONENT)
        d = None if d is None else check_order(d)
        return cls(design, d, d_method, m, regressor_order)

    def fit(self) -> PublishedFit:
        """Least squares after differencing, corrected for endogeneity."""
        x = self.design.exog.T
        return fit_published(
            self.design.endog,
            x,
            x[may_be_endogenous(self.design)],
            self.m,
            plug_in=self.d_method,
            d=self.d,
            regressor_order=self.regressor_order,
        )

    @property
    def settings(self) -> dict[str, str]:
        """The choices, as text."""
        corrected = may_be_endogenous(self.design).any()
        settings = {
            "Fit": "endogeneity corrected" if corrected else "exogenous regressors",
            "Source of d": self.d_method if self.d is None else "given",
        }
        if self.d_method != "ml":
            settings["Frequencies"] = str(self.m)
        if self.regressor_order is not None:
            settings["Regressors' order"] = f"{self.regressor_order:g}, given"
        return settings

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the design has that the paper rules out."""
        return static_warnings(self.design)

    def estimates(self) -> Estimates:
        """The table of the fit, whose p-values and intervals are the LM test's."""
        try:
            with np.errstate(divide="raise", invalid="raise"):
                fit = self.fit()
                covariance = fit.covariance
                squares = fit.coefficients**2 / np.diag(covariance)
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise DataError(
                "The published fit cannot be computed: its differenced regression is "
                "singular, or fits exactly. Use method='calibrated'."
            ) from error
        nobs, size = self.design.exog.shape
        law, facts = ScoreLaw(nobs, nobs - size), self.settings
        notes = [
            "This is the fit of Christensen, Kruse and Sibbertsen (2013), with their "
            "LM test's p-values: it takes the differenced errors as white noise. "
            "Memory d is fracreg's own estimate, and plays no part in it."
        ]
        notes += self.design.closed_up
        columns = np.flatnonzero(may_be_endogenous(self.design)).tolist()
        behind = np.column_stack([fit.regressor_orders, fit.correlations])
        for column, (order, correlation) in zip(columns, behind, strict=True):
            name = self.design.exog_names[column]
            facts[f"Order of {name}"] = fixed(order)
            facts[f"Correlation with {name}"] = fixed(correlation)
            notes += self._regressor_notes(column, order, float(fit.d))
        return Estimates(
            method="differenced OLS, as published",
            params=fit.coefficients,
            covariance=covariance,
            dof=law.dof,
            pvalues=law.pvalue(squares, 1),
            intervals=law.intervals(fit.coefficients, covariance, 0.05),
            order=float(fit.d),
            notes=tuple(notes),
            warnings=self.warnings,
            facts=facts,
            differencing=np.vstack([[float(fit.d), 1], behind]),
        )

    def _regressor_notes(self, column: int, order: float, d: float) -> list[str]:
        name, notes = self.design.exog_names[column], []
        if order - d < _LEAST_GAP:
            notes.append(
                f"The order of {name} exceeds the errors' by {order - d:.2f}. Under "
                f"{_LEAST_GAP}, the paper's test rejects too often if {name} is "
                "endogenous: compare method='calibrated'."
            )
        shocks = fracdiff(self.design.exog[:, column], order)
        if abs(shocks[0]) > _FAR_START * shocks[1:].std():
            notes.append(
                f"{name} does not start from zero, as the paper assumes, which weakens "
                "the correction. Subtract its first value."
            )
        return notes
