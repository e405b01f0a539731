"""A pandas index as builtins and numeric arrays, and back."""

import contextlib
import datetime as dt
import re
from collections.abc import Callable, Hashable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import State
from fracreg.inputs.values.cells import MONTHS
from fracreg.inputs.values.frames import levels_of_index

_READERS: dict[str, Callable[..., Hashable]] = {
    "timestamp": pd.Timestamp,
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
    "decimal": Decimal,
    "period": lambda pair: pd.Period(pair[0], _unpack_step(pair[1])),
    "interval": lambda ends: pd.Interval(*map(unpack_label, ends)),
}


def _pack_step(step: pd.DateOffset) -> list[object]:
    """A frequency by its class, multiple and anchor: its letters vary with pandas."""
    anchor = {key: each for key, each in step.kwds.items() if type(each) in (int, str)}
    return [type(step).__name__, int(step.n), anchor]


def _unpack_step(state: list[Any] | str) -> pd.DateOffset | str:
    """Undo `_pack_step`, or read the letters that format 1 holds."""
    if not isinstance(state, str):
        return getattr(pd.offsets, state[0])(state[1], **state[2])
    if year := re.fullmatch(r"(\d*)[AY]E?-(\w+)", state):
        month = MONTHS.split("|").index(year[2].lower()) + 1
        return pd.offsets.YearEnd(int(year[1] or 1), month=month)
    letters = {"H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}
    return re.sub(r"(?<![A-Z])[HTSLUN]$", lambda hit: letters[hit[0]], state)


def pack_label(label: object) -> object:
    """Reduce one label to builtins; a label of an unknown type becomes its text."""
    if isinstance(label, np.number | np.bool_ | np.str_):
        label = label.item()
    if label is None or type(label) in (bool, int, float, str, bytes):
        return label
    if label is pd.NA or label is pd.NaT:
        return None
    if isinstance(label, tuple):
        return tuple(map(pack_label, label))
    if isinstance(label, pd.Period):
        return ["period", (str(label), _pack_step(label.freq))]
    if isinstance(label, pd.Interval):
        return ["interval", pack_label((label.left, label.right, label.closed))]
    kinds = {
        "timestamp": dt.datetime,
        "date": dt.date,
        "time": dt.time,
        "decimal": Decimal,
    }
    tag = next((tag for tag, kind in kinds.items() if isinstance(label, kind)), None)
    return [tag, str(label)] if tag else str(label)


def unpack_label(state: object) -> Any:
    """Undo `pack_label`."""
    if isinstance(state, list):
        return _READERS[state[0]](state[1])
    return tuple(map(unpack_label, state)) if isinstance(state, tuple) else state


def _zone_name(zone: dt.tzinfo | None) -> str | int | None:
    if zone is None:
        return None
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    if path := getattr(zone, "_filename", None):
        return f"dateutil/{path.split('zoneinfo/')[-1]}"
    offset = zone.utcoffset(dt.datetime(2000, 1, 1))
    return None if offset is None else int(offset.total_seconds())


def _pack(index: pd.Index) -> State:
    if isinstance(index, pd.RangeIndex):
        return {"kind": "range", "range": (index.start, index.stop, index.step)}
    if isinstance(index, pd.MultiIndex):
        levels = [pack_index(level) for level in levels_of_index(index)]
        return {"kind": "multi", "levels": levels}
    if isinstance(index, pd.CategoricalIndex):
        return {
            "kind": "categorical",
            "values": np.array(index.codes),
            "categories": pack_index(index.categories),
            "ordered": bool(index.ordered),
        }
    if isinstance(index, pd.PeriodIndex):
        return {
            "kind": "period",
            "values": np.array(index.asi8),
            "freq": _pack_step(index.freq),
        }
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return {
            "kind": "time",
            "values": np.array(index.asi8),
            "dtype": f"{index.dtype.kind}8[{index.unit}]",
            "zone": _zone_name(getattr(index, "tz", None)),
            "freq": index.freq and _pack_step(index.freq),
        }
    if isinstance(index.dtype, np.dtype) and index.dtype.kind in "fiub":
        return {"kind": "numeric", "values": np.array(index)}
    labels = [pack_label(label) for label in index]
    return {"kind": "labels", "values": labels, "dtype": str(index.dtype)}


def pack_index(index: pd.Index) -> State:
    """Reduce an index to plain state."""
    return {**_pack(index), "names": [pack_label(name) for name in index.names]}


def _unpack(state: State) -> pd.Index:
    kind, values = state["kind"], state.get("values", ())
    if kind == "range":
        return pd.RangeIndex(*state["range"])
    if kind == "multi":
        return pd.MultiIndex.from_arrays([unpack_index(s) for s in state["levels"]])
    if kind == "categorical":
        levels = unpack_index(state["categories"])
        return pd.Index(pd.Categorical.from_codes(values, levels, state["ordered"]))
    if kind == "period":
        dtype = pd.PeriodDtype(_unpack_step(state["freq"]))
        return pd.PeriodIndex(pd.arrays.PeriodArray(values, dtype=dtype))
    if kind == "numeric":
        return pd.Index(values)
    # Names of frequencies and dtypes vary with pandas; the labels matter more.
    if kind == "time":
        index = pd.Index(values.view(state["dtype"]))
        if (zone := state["zone"]) is not None:
            zone = (
                dt.timezone(dt.timedelta(seconds=zone)) if type(zone) is int else zone
            )
            index = index.tz_localize("UTC").tz_convert(zone)
        with contextlib.suppress(ValueError, TypeError):
            index = type(index)(
                index, freq=state["freq"] and _unpack_step(state["freq"])
            )
        return index
    index = pd.Index(list(map(unpack_label, values)), dtype=object, tupleize_cols=False)
    with contextlib.suppress(TypeError, ValueError, ImportError):
        index = index.astype(state["dtype"])
    return index


def unpack_index(state: State) -> pd.Index:
    """Undo `pack_index`."""
    return _unpack(state).set_names([unpack_label(name) for name in state["names"]])
