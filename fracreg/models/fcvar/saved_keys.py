"""The keys under which a fractionally cointegrated VAR is saved.

They are a promise: a field that is renamed keeps its key, and a key that is added
gets a default for the files that lack it.
"""

from collections.abc import Sequence

from fracreg.dynamics.fcvar.covariance import Covariance
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.dynamics.fcvar.maxima import Maximum
from fracreg.dynamics.fcvar.roots import Roots
from fracreg.inputs.system import System
from fracreg.kernels.findings import Finding
from fracreg.models.fcvar.choices import Choice, Selection
from fracreg.models.fcvar.options import Options
from fracreg.models.storage.registry import State

# Workers and the progress bar belong to a run, not to its result.
_OPTIONS = (
    *("rank", "lags", "deterministic", "equal_orders", "initial", "d", "b"),
    *("max_lags", "method", "reps", "seed"),
)
_FIT = (
    *("start", "d", "b", "alpha", "beta", "anchors", "gamma", "level", "rho"),
    *("constant", "sigma_u", "resid", "llf", "polynomial", "notes", "warnings"),
)
_MAXIMUM = ("d", "b", "llf", "starts", "converged", "on_bound", "taken")
_ROOTS = ("values", "growth")
_COVARIANCE = ("keys", "params", "matrix", "warnings")
_CHOICE = ("name", "columns", "chosen", "notes", "warnings")
_TEST = ("statistic", "pvalue", "critical_values", "tail", "notes", "warnings")


def _pack(record: object, keys: Sequence[str]) -> State:
    return {key: getattr(record, key) for key in keys}


def pack(
    selection: Selection,
    fit: Fit,
    errors: Covariance,
    tests: Sequence[Finding] | None,
) -> State:
    """A fit under its saved keys, with the tables and tests computed so far."""
    return {
        "system": selection.system.to_state(),
        "options": _pack(selection.options, _OPTIONS),
        "choices": [_pack(choice, _CHOICE) for choice in selection.choices.values()],
        "fit": {
            **_pack(fit, _FIT),
            **_pack(fit.spec, ("rank", "lags")),
            "roots": _pack(fit.roots, _ROOTS),
            "maxima": [_pack(maximum, _MAXIMUM) for maximum in fit.maxima],
        },
        "covariance": _pack(errors, _COVARIANCE),
        "adjustment": None if tests is None else [_pack(t, _TEST) for t in tests],
    }


def unpack_selection(state: State) -> Selection:
    """The saved series and options, with their tables of lags and rank."""
    selection = Selection(
        System.from_state(state["system"]), Options(**state["options"])
    )
    selection.choices = {each["name"]: Choice(**each) for each in state["choices"]}
    return selection


def unpack_fit(state: State, selection: Selection) -> Fit:
    """The saved estimate."""
    return Fit(
        **{key: state[key] for key in _FIT},
        x=selection.system.values,
        spec=selection.options.specification(rank=state["rank"], lags=state["lags"]),
        roots=Roots(**state["roots"]),
        maxima=tuple(Maximum(**maximum) for maximum in state["maxima"]),
    )


def unpack_covariance(state: State) -> Covariance:
    """The saved standard errors."""
    return Covariance(**state)


def unpack_tests(states: Sequence[State] | None) -> list[Finding] | None:
    """The saved tests of who adjusts, if a summary had asked for them."""
    return None if states is None else [Finding(**state) for state in states]
