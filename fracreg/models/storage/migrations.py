"""Bring the state of a saved result to the current format, one format at a time."""

from fracreg._disk import FIRST_RELEASE
from fracreg.averaging.order import OrderDistribution
from fracreg.cointegration.verdict import word_for
from fracreg.inputs.index_state import unpack_index
from fracreg.inputs.time.date_numbers import PLAIN
from fracreg.inputs.values.cells import is_dated
from fracreg.models.storage.registry import State


def from_format_1(state: State) -> State:
    """Format 1 named no release, and knew one column of time and the day's place."""
    design = state["design"]
    dates, column = design["dates"], design["time_column"]
    if column is None and len(names := design["index"]["names"]) == 1:
        column = names[0]
    layout = {True: "%d", False: "%m", None: ""}[design["day_first"]]
    time = {
        "time_columns": () if dates is None else (column,),
        "layouts": (
            layout if dates is None or is_dated(unpack_index(dates)) else PLAIN,
        ),
    }
    return state | {"release": FIRST_RELEASE, "design": design | time}


def from_format_2(state: State) -> State:
    """Format 2 said ``doubts`` and ``system``, and read its verdict off the order."""
    records = [state.get(key) for key in ("design", "estimates", "fit", "covariance")]
    records += [state, *state.get("choices", ()), *(state.get("adjustment") or ())]
    for record in records:
        if record and "doubts" in record:
            record["warnings"] = record.pop("doubts")
    if "system" in state:
        state["design"] = state.pop("system")
    if orders := state.get("memory", {}).get("distributions"):
        order = OrderDistribution(*orders[0])
        rejected = order.above(1) <= 0.05, order.below(0) <= 0.05
        state["verdict"] = {
            "pvalue": order.above(1),
            "word": word_for(*rejected, state["kind"]),
        }
    return state


# The step from each format to the next. The current format is the last one's successor.
MIGRATIONS = (from_format_1, from_format_2)
