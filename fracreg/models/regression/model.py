"""The base of the regression models: a statsmodels class with a checked design."""

from collections.abc import Collection, Hashable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
import patsy
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import RegressionModel

from fracreg._docstrings import sharing
from fracreg._typing import Floats, Frame
from fracreg.averaging import assumptions
from fracreg.averaging.errors import Errors
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.gls import calibrated_coefficients
from fracreg.coefficients.sandwich import sandwich
from fracreg.coefficients.student import Student
from fracreg.inputs import Design, design_from_arrays, design_from_formula
from fracreg.inputs.arrays import array_names
from fracreg.kernels.linear import (
    spans_constant,
)
from fracreg.models.regression import caveats
from fracreg.models.regression.estimates import Estimates
from fracreg.models.regression.inherited import SHORT_MEMORY, Withdrawn
from fracreg.models.regression.regressors import averaged_regression
from fracreg.models.regression.results import FracRegressionResults, FracResultsWrapper
from fracreg.models.regression.saved_keys import unpack_estimates, unpack_memory
from fracreg.models.storage.registry import MODELS, State
from fracreg.models.wording import assumed, raise_warnings

Model = TypeVar("Model", bound="FracModel")

SPEC = """trend : {"c", "ct", "ctt"}, optional
        Add a constant (if there is none), then ``trend`` (1, 2, ...), then
        ``trend_squared``. By default nothing is added.
    level_shift, trend_break : date or label, optional
        Add a column of that name that starts at this row.
    deterministic : list of str, optional
        The columns that are not random. By default they are detected.
    exogenous : bool
        Declare the stochastic regressors strictly exogenous. That gains power,
        and gives wrong p-values if it is not true.
    kind : {"long-run", "stationary"}, optional
        How to read a regression with stochastic regressors. By default it is
        long-run if y and a regressor are persistent, and else stationary, which
        covers predictive regressions.
    max_root : float, optional
        The slowest root that counts as short-run dynamics and not as memory, from
        0.1 to 0.999. By default it is 1 - 2 / sqrt(rows).
    gap : float, optional
        How far the order of the errors of a long-run relation is at least under
        that of the regressors; 0.2 by default.
    time : str or list of str, optional
        The column that holds the dates, or several such as year and month.
    missing : {"raise", "drop"}
        What a missing value inside the sample gets.
    subset : array_like, optional
        The rows to use, as in statsmodels."""
with_spec = sharing("{spec}", SPEC)


class FracModel(RegressionModel):
    """What the estimators share. ``design`` holds the checked data, in time order."""

    estimator: ClassVar[str]
    by_estimator: ClassVar = MODELS

    get_distribution = Withdrawn(SHORT_MEMORY, "fracreg.simulate")
    loglike, score, hessian, information = (
        Withdrawn(SHORT_MEMORY, "fit().lm_test()") for _ in range(4)
    )

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        *,
        trend: str | None = None,
        level_shift: Hashable = None,
        trend_break: Hashable = None,
        deterministic: Collection[str] | None = None,
        exogenous: bool = False,
        kind: str | None = None,
        max_root: float | None = None,
        gap: float | None = None,
        time: Hashable | list[Hashable] = None,
        missing: str = "raise",
        subset: ArrayLike | None = None,
    ) -> None:
        design = design_from_arrays(
            endog,
            exog,
            trend=trend,
            level_shift=level_shift,
            trend_break=trend_break,
            deterministic=deterministic,
            exogenous=exogenous,
            kind=kind,
            max_root=max_root,
            gap=gap,
            time=time,
            missing=missing,
            subset=subset,
        )
        self._adopt(design)

    def _adopt(self, design: Design) -> None:
        self.design = design
        endog: Any = design.endog
        exog: Any = design.exog
        if design.labelled:
            endog = pd.Series(endog, design.index, name=design.endog_name, copy=False)
            exog = pd.DataFrame(exog, design.index, list(design.exog_names), copy=False)
        super().__init__(endog, exog, hasconst=spans_constant(design.exog.T))
        self.data.xnames, self.data.ynames = list(design.exog_names), design.endog_name
        self.rank = len(design.exog_names)
        if design.formula is not None:
            self.formula = design.formula

    @classmethod
    def _from_design(cls: type[Model], design: Design) -> Model:
        model = cls.__new__(cls)
        model._adopt(design)
        return model

    @classmethod
    def from_formula(
        cls: type[Model],
        formula: str,
        data: Frame,
        subset: ArrayLike | None = None,
        *,
        eval_env: int | patsy.EvalEnvironment = 0,
        trend: str | None = None,
        level_shift: Hashable = None,
        trend_break: Hashable = None,
        deterministic: Collection[str] | None = None,
        exogenous: bool = False,
        kind: str | None = None,
        max_root: float | None = None,
        gap: float | None = None,
        time: Hashable | list[Hashable] = None,
        missing: str = "raise",
    ) -> Model:
        """Create the model from a patsy formula, which may use the caller's names.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(y) ~ x"``.
        data : DataFrame
            Or a Polars frame, or a dict of arrays.
        subset : array_like, optional
            The rows to use.
        eval_env : int or patsy.EvalEnvironment
            How many frames above the caller to look for names.
        trend, level_shift, trend_break, deterministic, exogenous, time, missing
            As for the class.
        kind, max_root, gap
            Its assumptions, as for the class too.

        Returns
        -------
        model

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> fracreg.FracOLS.from_formula("WTI ~ Brent", oil).exog_names
        ['Intercept', 'Brent']
        """
        names = patsy.EvalEnvironment.capture(eval_env, reference=1)
        design = design_from_formula(
            formula,
            data,
            eval_env=names,
            trend=trend,
            level_shift=level_shift,
            trend_break=trend_break,
            deterministic=deterministic,
            exogenous=exogenous,
            kind=kind,
            max_root=max_root,
            gap=gap,
            time=time,
            missing=missing,
            subset=subset,
        )
        return cls._from_design(design)

    @classmethod
    def _results_from_state(cls, state: State) -> FracResultsWrapper:
        model = cls._from_design(Design.from_state(state["design"]))
        results = model._results(unpack_estimates(state["estimates"]))
        results._results._shown_memory = unpack_memory(state["memory"])
        if kind := state.get("kind"):
            results._results.kind = kind
        return results

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_design, (self.design,)

    def _get_init_kwds(self) -> dict[str, Any]:
        """What ``cls(endog, exog, **keywords)`` needs to be this model again."""
        design = self.design
        names = array_names(list(design.exog.T))
        known = list(compress(names, design.deterministic))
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

    @cached_property
    def _calibrated(self) -> Student:
        """The coefficients behind `gls` and the calibrated `lm_test`."""
        return calibrated_coefficients(self._averaged)

    @cached_property
    def _cointegration_notes(self) -> tuple[str, ...]:
        return caveats.cointegration_notes(self.design, self._averaged)

    @cached_property
    def _cycle_warnings(self) -> tuple[str, ...]:
        return caveats.cycle_warnings(self._averaged.errors)

    def _sandwich(
        self, params: Floats, weights: Floats, errors: Errors | None = None
    ) -> Student:
        """The distribution of coefficients that are off by ``weights @ errors``."""
        regression = self._averaged
        chance = assumptions.SHORT_MEMORY_CHANCE * (regression.kind == "stationary")
        errors = errors or regression.errors
        return sandwich(params, weights, regression.x, errors, short_memory=chance)

    @property
    def _may_be_endogenous(self) -> bool:
        """Whether a persistent regressor is not declared exogenous."""
        return not self.design.exogenous and bool(self._averaged.persistent)

    def _table(
        self, method: str, found: Student, notes: Sequence[str] | None = None
    ) -> Estimates:
        """The table of these coefficients; by default with the notes of `ols`."""
        regression = self._averaged
        if notes is None:
            notes = [caveats.EXOGENOUS] * self._may_be_endogenous
            notes += caveats.free_constant_notes(regression, "d")
        level = caveats.level_notes(self.design, regression)
        return Estimates(
            method=method,
            params=found.params,
            covariance=found.covariance,
            dof=found.dof,
            pvalues=found.pvalues,
            intervals=found.intervals(0.05),
            order=regression.errors.order.median,
            notes=(*self._cointegration_notes, *notes, *level),
            warnings=self._cycle_warnings,
            facts=assumed(regression, gap=self.estimator == "GLS"),
            kind=regression.kind,
        )

    def _estimate(self) -> Estimates:
        raise NotImplementedError

    def _results(self, estimates: Estimates) -> FracResultsWrapper:
        return FracResultsWrapper(FracRegressionResults(self, estimates))

    def _finish(self, estimates: Estimates) -> FracResultsWrapper:
        raise_warnings([*self.design.warnings, *estimates.warnings])
        return self._results(estimates)

    @staticmethod
    def _refuse(options: dict[str, Any]) -> None:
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
        return self._finish(self._estimate())
