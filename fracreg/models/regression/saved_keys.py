"""The keys under which a regression's figures are saved.

They are a promise: a field that is renamed keeps its key, and a key that is added
gets a default for the files that lack it.
"""

from fracreg.averaging.order import OrderDistribution
from fracreg.models.regression.estimates import Estimates
from fracreg.models.storage.registry import State
from fracreg.report import MemoryEstimate


def pack_estimates(fit: Estimates) -> State:
    """The table of a fit, under its saved keys."""
    return {
        "method": fit.method,
        "params": fit.params,
        "covariance": fit.covariance,
        "dof": fit.dof,
        "pvalues": fit.pvalues,
        "intervals": fit.intervals,
        "order": fit.order,
        "notes": fit.notes,
        "warnings": fit.warnings,
        "facts": fit.facts,
        "kind": fit.kind,
        "differencing": fit.differencing,
    }


def unpack_estimates(state: State) -> Estimates:
    """Undo `pack_estimates`."""
    return Estimates(
        method=state["method"],
        params=state["params"],
        covariance=state["covariance"],
        dof=state["dof"],
        pvalues=state["pvalues"],
        intervals=state["intervals"],
        order=state["order"],
        notes=state["notes"],
        warnings=state["warnings"],
        facts=state["facts"],
        kind=state.get("kind"),
        differencing=state.get("differencing"),
    )


def pack_memory(memory: MemoryEstimate) -> State:
    """The summary's estimate of d, under its saved keys."""
    return {
        "d": memory.d,
        "bse": memory.bse,
        "bandwidth": memory.bandwidth,
        "method": memory.method,
        "nobs": memory.nobs,
        "name": memory.name,
        "notes": memory.notes,
        "max_root": memory.max_root,
        "distributions": [(each.orders, each.logs) for each in memory.distributions],
    }


def unpack_memory(state: State) -> MemoryEstimate:
    """Undo `pack_memory`."""
    return MemoryEstimate(
        d=state["d"],
        bse=state["bse"],
        bandwidth=state["bandwidth"],
        method=state["method"],
        nobs=state["nobs"],
        name=state["name"],
        notes=state["notes"],
        max_root=state.get("max_root"),
        distributions=tuple(
            OrderDistribution(*each) for each in state.get("distributions", ())
        ),
    )
