"""The base of the regression models: a statsmodels class with a checked design."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import RegressionModel

from fracreg._docstrings import takes
from fracreg._typing import Floats, State
from fracreg.averaging import assumptions
from fracreg.averaging.errors import Errors
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.gls import calibrated_coefficients
from fracreg.coefficients.sandwich import sandwich
from fracreg.coefficients.student import Student
from fracreg.inputs import Design
from fracreg.inputs.arrays import array_names
from fracreg.inputs.spec import Spec
from fracreg.kernels.holes import among
from fracreg.kernels.linear import spans_constant
from fracreg.models.estimates import Estimates
from fracreg.models.model import FormulaModel
from fracreg.models.regression import caveats
from fracreg.models.regression.regressors import averaged_regression
from fracreg.models.regression.results import FracRegressionResults, FracResultsWrapper
from fracreg.models.statsmodels_tools import Withdrawn
from fracreg.models.storage.registry import MODELS
from fracreg.models.wording import assumed, raise_warnings

with_spec = takes(Spec)


class FracModel(FormulaModel, RegressionModel):
    """What the estimators share. ``design`` holds the checked data, in time order."""

    options = (Spec,)
    by_estimator: ClassVar = MODELS

    get_distribution = Withdrawn("fracreg.simulate")
    loglike, score, hessian, information = (
        Withdrawn("fit().lm_test()") for _ in range(4)
    )

    @with_spec
    def __init__(
        self, endog: ArrayLike, exog: ArrayLike | None = None, **options: object
    ) -> None:
        super().__init__(endog, exog, **options)

    def _adopt(self, design: Design, *settings: object) -> None:
        endog, exog = design.endog, design.exog
        if design.labelled:
            endog = pd.Series(endog, design.index, name=design.endog_name, copy=False)
            exog = pd.DataFrame(exog, design.index, list(design.exog_names), copy=False)
        RegressionModel.__init__(
            self, endog, exog, hasconst=spans_constant(design.exog.T)
        )
        self.data.xnames, self.data.ynames = list(design.exog_names), design.endog_name
        self.rank = len(design.exog_names)
        super()._adopt(design, *settings)

    @classmethod
    def _results_from_state(cls, state: State) -> FracRegressionResults:
        return FracRegressionResults.restored(
            cls._from_design(Design.from_state(state["design"])), state
        )

    def _get_init_kwds(self) -> dict[str, object]:
        """What ``cls(endog, exog, **keywords)`` needs to be this model again."""
        design = self.design
        known = list(compress(array_names(list(design.exog.T)), design.deterministic))
        return {"deterministic": known, "exogenous": design.exogenous, **design.stated}

    @property
    def weights(self) -> Floats:
        """Ones: residuals and sums of squares count every row alike."""
        return np.ones(len(self.design.endog))

    def whiten(self, x: Floats) -> Floats:
        """Leave the data as they are: residuals and sums of squares refer to levels."""
        return x

    @cached_property
    def _averaged(self) -> AveragedRegression:
        """The one model of the errors behind every calibrated answer."""
        return averaged_regression(self.design)

    def _coefficients(self, regression: AveragedRegression) -> Student:
        return calibrated_coefficients(regression).transformed(self.design.centring[1])

    @cached_property
    def _calibrated(self) -> Student:
        """The coefficients behind `gls` and the calibrated `lm_test`."""
        return self._coefficients(self._averaged)

    @cached_property
    def _cointegration_notes(self) -> tuple[str, ...]:
        return caveats.cointegration_notes(self.design, self._averaged)

    @cached_property
    def _warnings(self) -> tuple[str, ...]:
        """What speaks against every calibrated answer."""
        return caveats.model_warnings(self.design, self._averaged)

    def _sandwich(
        self, params: Floats, weights: Floats, errors: Errors | None = None
    ) -> Student:
        """Coefficients on centred regressors that are off by ``weights @ errors``."""
        regression = self._averaged
        chance = assumptions.SHORT_MEMORY_CHANCE * (
            regression.kind in ("stationary", "dynamic")
        )
        weights, errors = (
            among(weights, regression.observed),
            errors or regression.errors,
        )
        found = sandwich(params, weights, regression.x, errors, short_memory=chance)
        return found.transformed(self.design.centring[1])

    @property
    def _may_be_endogenous(self) -> bool:
        """Whether a persistent regressor is not declared exogenous."""
        regression = self._averaged
        return (
            not self.design.exogenous
            and regression.kind != "dynamic"
            and bool(regression.persistent)
        )

    def _table(
        self, method: str, found: Student, notes: Sequence[str] | None = None
    ) -> Estimates:
        """The table of these coefficients; by default with the notes of `ols`."""
        regression = self._averaged
        if notes is None:
            notes = [caveats.EXOGENOUS] * self._may_be_endogenous
            notes += caveats.free_constant_notes(regression, "d")
            notes += [caveats.BIASED] * (regression.kind == "dynamic")
        return Estimates.of(
            found,
            method=method,
            order=regression.evidence.order.median,
            notes=(*self._cointegration_notes, *notes),
            warnings=self._warnings,
            facts=assumed(regression, gap=self.estimator == "GLS"),
            kind=regression.kind,
        )

    def _estimate(self) -> Estimates:
        raise NotImplementedError

    def _finish(
        self,
        estimate: Callable[[], Estimates],
        params: Floats | None = None,
        **fitted: object,
    ) -> FracResultsWrapper:
        """Results that ``estimate`` once a figure is read; ``params`` if known."""
        raise_warnings(self.design.warnings)
        return FracResultsWrapper(FracRegressionResults(self, estimate, params, fitted))

    @staticmethod
    def _refuse(options: dict[str, object]) -> None:
        if options.keys() & {"cov_type", "cov_kwds"}:
            raise ValueError(
                "cov_type is not offered: the HC and HAC covariances assume "
                "short-memory errors. The standard errors already allow for long "
                "memory, short-run dynamics and changing variance, so call fit() "
                "without it."
            )
        if options:
            raise TypeError(f"fit() got an unexpected option {next(iter(options))!r}.")

    def fit(self, **options: Any) -> FracResultsWrapper:
        """Estimate the coefficients, with inference that allows for long memory.

        The averaged model runs, and warns, when the first figure from it is read.

        Parameters
        ----------
        **options
            None is accepted; ``cov_type`` is refused with the reason.

        Returns
        -------
        FracRegressionResults

        Examples
        --------
        >>> import fracreg
        >>> fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit().nobs
        393.0
        """
        self._refuse(options)
        return self._finish(self._estimate, self._params())

    def _params(self) -> Floats | None:
        """The estimates, if they need no model of the errors."""
        return None
