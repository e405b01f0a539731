"""The keys under which an ARFIMA fit is saved.

They are a promise: a field that is renamed keeps its key, and a key that is added
gets a default for the files that lack it.
"""

from fracreg.dynamics.arfima.fit import ArfimaFit, OrderRow, Specification
from fracreg.dynamics.arfima.process import Process
from fracreg.dynamics.arfima.search import Maximum
from fracreg.inputs import Design
from fracreg.models.storage.registry import State

_SPECIFICATION_KEYS = ("order", "difference", "d", "max_order", "min_d")
_PLAIN_KEYS = (
    *("difference", "reason", "coefficients", "sigma2", "cov", "regular", "level"),
    *(
        "llf",
        "aic",
        "bic",
        "resid",
        "resid_variance",
        "d_on_bound",
        "notes",
        "warnings",
    ),
)


def _pack(process: Process) -> tuple[object, ...]:
    return process.d, process.ar_partials, process.ma_partials


def pack_fit(fit: ArfimaFit) -> State:
    """All of a fit but its data, which the design holds."""
    given = fit.specification
    return {key: getattr(fit, key) for key in _PLAIN_KEYS} | {
        "specification": {key: getattr(given, key) for key in _SPECIFICATION_KEYS},
        "process": _pack(fit.process),
        "table": [(_pack(row.process), row.llf, row.aic, row.bic) for row in fit.table],
        "others": [(_pack(other.process), other.llf) for other in fit.others],
    }


def unpack_fit(state: State, design: Design) -> ArfimaFit:
    """Undo `pack_fit`."""
    return ArfimaFit(
        **{key: state[key] for key in _PLAIN_KEYS},
        y=design.endog,
        x=design.exog.T,
        specification=Specification(**state["specification"]),
        process=Process(*state["process"]),
        table=tuple(
            OrderRow(process=Process(*process), llf=llf, aic=aic, bic=bic)
            for process, llf, aic, bic in state["table"]
        ),
        others=tuple(Maximum(Process(*each), llf) for each, llf in state["others"]),
    )
