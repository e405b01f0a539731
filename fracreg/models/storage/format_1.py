"""Bring the state of a result saved in format 1 to format 2."""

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
