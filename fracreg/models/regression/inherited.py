"""The base of regression results: what statsmodels offers, kept or withdrawn."""

from typing import Any, Protocol, cast

from statsmodels.base.data import ModelData
from statsmodels.regression.linear_model import OLS, RegressionResults

from fracreg._typing import Floats
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.student import Student
from fracreg.inputs import Design
from fracreg.models.regression.estimates import Estimates
from fracreg.models.statsmodels_tools import Guarded

SHORT_MEMORY = "assumes errors with short memory"


class Withdrawn:
    """An inherited attribute that is not offered, and what to call instead."""

    def __init__(self, reason: str, instead: str) -> None:
        self._advice = f"{reason}. Use {instead} instead."
        self.__doc__ = f"Not offered: it {self._advice}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        raise AttributeError(f"{self._name} is not offered: it {self._advice}")


class FittedModel(Protocol):
    """What a result may ask of its model."""

    design: Design
    endog: Floats
    exog: Floats
    exog_names: list[str]
    df_resid: float
    data: ModelData

    @property
    def estimator(self) -> str:
        """The model's name in the registry."""

    @property
    def _averaged(self) -> AveragedRegression: ...

    @property
    def _calibrated(self) -> Student: ...

    @property
    def _cointegration_notes(self) -> tuple[str, ...]: ...

    @property
    def _cycle_warnings(self) -> tuple[str, ...]: ...


class InheritedResults(RegressionResults):
    """A ``RegressionResults`` whose inference comes from the `Estimates` alone."""

    # Every tool of statsmodels reads one of these two.
    model = cast(FittedModel, Guarded())
    df_resid = cast(float, Guarded())

    def __init__(self, model: FittedModel, estimates: Estimates) -> None:
        residuals = model.endog - model.exog @ estimates.params
        scale = residuals @ residuals / model.df_resid
        super().__init__(
            model,
            estimates.params.copy(),
            estimates.covariance / scale,
            scale,
            use_t=True,
        )
        self._estimates = estimates
        self.cov_type = "long memory"
        self.cov_kwds = {"description": "Standard errors allow for long memory."}
        self.df_resid_inference = estimates.dof

    HC0_se, HC1_se, HC2_se, HC3_se = (Withdrawn(SHORT_MEMORY, "bse") for _ in range(4))
    cov_HC0, cov_HC1, cov_HC2, cov_HC3, get_robustcov_results = (  # noqa: N815
        Withdrawn(SHORT_MEMORY, "cov_params()") for _ in range(5)
    )
    llf, aic, bic, info_criteria, compare_f_test, compare_lm_test, compare_lr_test = (
        Withdrawn(SHORT_MEMORY, "lm_test() to compare models") for _ in range(7)
    )
    summary2 = Withdrawn(SHORT_MEMORY, "summary()")
    t_test_pairwise = Withdrawn(
        "needs patsy's coding of the terms", "t_test() or lm_test()"
    )
    remove_data = Withdrawn("would leave nothing for the tests to run on", "save()")
    el_test, conf_int_el = (Withdrawn(SHORT_MEMORY, "lm_test()") for _ in range(2))
    outlier_test = Withdrawn(SHORT_MEMORY, "plot_diagnostics() or fracreg.rlm")

    @property
    def get_influence(self) -> Any:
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
