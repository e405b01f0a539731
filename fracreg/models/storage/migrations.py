"""Bring the state of a saved result to the current format, one format at a time."""

from fracreg._disk import FIRST_RELEASE
from fracreg.inputs.time.date_numbers import PLAIN
from fracreg.inputs.time.index_state import unpack_index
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
    """Format 2 kept the warnings of each record under the key ``doubts``."""
    records = [state.get(key) for key in ("design", "estimates", "fit", "covariance")]
    records += [state, *state.get("choices", ()), *(state.get("adjustment") or ())]
    for record in records:
        if record and "doubts" in record:
            record["warnings"] = record.pop("doubts")
    return state


# The step from each format to the next. The current format is the last one's successor.
MIGRATIONS = (from_format_1, from_format_2)
