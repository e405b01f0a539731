"""Which functions of statsmodels may read our results, and what the rest are told.

``anova_lm``, ``cov_hac`` and their like take plain figures such as ``ssr`` from any
result and judge them as if the errors had short memory. Those figures are right,
and users may read them, so only the caller shows that a wrong number is on its way.
"""

import sys
from types import FrameType
from typing import TYPE_CHECKING, Any

_PACKAGES = ("statsmodels.stats.", "statsmodels.graphics.", "statsmodels.sandbox.")
# These use our own covariance and tests, or only describe the data and residuals.
_SOUND = frozenset(
    {
        *("t_test_multi", "wald_test_noncent", "acorr_breusch_godfrey"),
        *("abline_plot", "plot_fit", "plot_regress_exog", "plot_partregress_grid"),
        *("plot_ccpr", "plot_ccpr_grid", "influence_plot", "plot_leverage_resid2"),
        "recursive_olsresiduals",
    }
)
_ADD_TERMS = "lm_test() on a fit with the further terms"
# By function, or else by module.
_INSTEAD = {
    "anova": "wald_test_terms(), or lm_test() on the larger model",
    "sandwich_covariance": "cov_params()",
    "contrast": "t_test() or lm_test()",
    "diagnostic": _ADD_TERMS,
    "reset_ramsey": _ADD_TERMS,
    "breaks_hansen": "breaks() or fracreg.rolling",
    "outliers_influence": "get_influence() on an ols fit, or fracreg.rlm",
    "regressionplots": "statsmodels' plot_ccpr or plot_partregress_grid",
    "predstd": "get_forecast() or get_prediction()",
    "tsaplots": "get_forecast().plot()",
}
_NOT_LEAST_SQUARES = (
    "needs a least-squares fit",
    "this result's own tests and summary()",
)


def _tool(frame: FrameType | None) -> tuple[str, str] | None:
    """The module and name of the statsmodels function that the user called, if any."""
    found = None
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if not module.startswith("statsmodels."):
            break
        if module.startswith(_PACKAGES):
            name = frame.f_code.co_name
            if name == "__init__":
                name = type(frame.f_locals["self"]).__name__
            found = module.rpartition(".")[2], name
        frame = frame.f_back
    return found


def _refusal(tool: tuple[str, str], reason: str, instead: str) -> Exception:
    # The sandwiches ask hasattr, which would hide an AttributeError.
    error = ValueError if tool[0] == "sandwich_covariance" else AttributeError
    return error(
        f"statsmodels' {tool[1]} is not offered on this result: it {reason}. Use "
        f"{instead} instead."
    )


class Guarded:
    """An ordinary attribute, but for the tools of statsmodels not known to be sound."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: object) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if tool := _tool(sys._getframe(1)):
            module, name = tool
            if isinstance(instance, NotLeastSquares):
                raise _refusal(tool, *_NOT_LEAST_SQUARES)
            if name not in _SOUND:
                instead = _INSTEAD.get(name) or _INSTEAD.get(module, "lm_test()")
                raise _refusal(
                    tool, "does not allow for errors with long memory", instead
                )
        return vars(instance)[self._name]


class Withdrawn:
    """An inherited attribute that is not offered, and what to call instead."""

    def __init__(
        self, instead: str, reason: str = "assumes errors with short memory"
    ) -> None:
        self._advice = f"{reason}. Use {instead} instead."
        self.__doc__ = f"Not offered: it {self._advice}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> "Withdrawn":
        if instance is None:
            return self
        raise AttributeError(f"{self._name} is not offered: it {self._advice}")


class NotLeastSquares:
    """For results that lack the attributes of a regression, which every tool needs."""

    model: Any = Guarded()

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            if tool := _tool(sys._getframe(1)):
                raise _refusal(tool, *_NOT_LEAST_SQUARES)
            return object.__getattribute__(self, name)
