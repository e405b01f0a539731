"""Digests of data, options and functions that are the same in every process.

Checkpoints hold these digests, so what goes into one of a given format is a promise.
Format 1 took dates and libraries' functions as they were spelled at the time, and
passed over more of the objects that a function refers to.
"""

import dataclasses
import datetime as dt
import dis
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType

import numpy as np
import pandas as pd

from fracreg.inputs.index_state import pack_label
from fracreg.inputs.time.dates import local_times
from fracreg.inputs.values.cells import is_dated

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range)
_TABLES = (np.ndarray, pd.Index, pd.Series, pd.DataFrame)
_SETTINGS = (*_PLAIN, *_TABLES, np.generic, tuple, frozenset, FunctionType, partial)
_DATES = (dt.date, pd.Period)
_LIBRARIES = ("fracreg", "numpy", "pandas", "scipy", "statsmodels")


def fingerprint(item: object, version: int = 2) -> str:
    """A digest that changes when the item's content does."""
    digest = hashlib.sha256()
    for piece in _pieces(item, (), version):
        digest.update(b"%d:%s" % (len(piece), piece))
    return digest.hexdigest()[:32]


def _pieces(item: object, parents: tuple[int, ...], version: int) -> Iterator[bytes]:
    if version > 1 and (plain := _without_spelling(item)) is not None:
        item = plain
    if isinstance(item, np.generic) and item.dtype.kind in "biufU":
        item = item.item()
    if isinstance(item, _PLAIN):
        yield repr(item).encode()
    elif isinstance(item, np.ndarray) and not item.dtype.hasobject:
        yield f"{item.dtype}{item.shape}".encode()
        content = np.ascontiguousarray(item).ravel().view(np.uint8)
        yield hashlib.sha256(content.data).digest()
    elif id(item) not in parents:
        yield b"("
        for part in _parts(item, version):
            yield from _pieces(part, (*parents, id(item)), version)
        yield b")"


def _without_spelling(item: object) -> object:
    """What stands for a date or a library's object in every version, or None."""
    if isinstance(item, pd.Index) and is_dated(item):
        item = local_times(item)
    if isinstance(item, np.ndarray | np.generic) and item.dtype.kind in "mM":
        seconds = item.astype(f"{item.dtype.kind}8[s]")
        parts = seconds, (item - seconds).astype("m8[ns]")
        return [np.asarray(part).view(np.int64) for part in parts]
    if isinstance(item, _DATES):
        return ["date", pack_label(item)]
    if _is_distribution(item):
        own = vars(item)
        return [type(own["dist"]).__name__, own["args"], own["kwds"]]
    if isinstance(item, MethodType) and _is_distribution(item.__self__):
        return [item.__name__, item.__self__]
    if isinstance(item, ModuleType | np.ufunc | BuiltinFunctionType):
        return item.__name__
    name = getattr(item, "__qualname__", "<") if callable(item) else "<"
    if isinstance(item, type):
        return name
    if "<" not in name and _is_library(item) and not isinstance(item, MethodType):
        return [item.__module__.split(".")[0], name]
    return None


def _is_library(item: object) -> bool:
    return str(getattr(item, "__module__", "")).split(".")[0] in _LIBRARIES


def _is_distribution(item: object) -> bool:
    """Tell what a call such as ``scipy.stats.t(df=3)`` gives."""
    return _is_library(type(item)) and all(
        name in getattr(item, "__dict__", ()) for name in ("dist", "args", "kwds")
    )


def _parts(item: object, version: int) -> Sequence[object]:
    if isinstance(item, Mapping):
        return list(item.items())
    if isinstance(item, list | tuple):
        return list(item)
    if isinstance(item, set | frozenset):
        return sorted(fingerprint(each, version) for each in item)
    if isinstance(item, _TABLES):
        return _table_parts(item)
    if isinstance(item, partial | MethodType | FunctionType | CodeType):
        return _function_parts(item, version)
    kind = type(item).__qualname__
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        return [kind, *(getattr(item, f.name) for f in dataclasses.fields(item))]
    if " at 0x" not in (text := repr(item)):
        return [kind, text]
    return [kind, _settings(getattr(item, "__dict__", {}), version)]


def _table_parts(
    item: np.ndarray | pd.Index | pd.Series | pd.DataFrame,
) -> list[object]:
    if isinstance(item, pd.DataFrame):
        return [item.index, item.columns, *(c.to_numpy() for _, c in item.items())]
    if isinstance(item, pd.Series):
        return [item.index, item.to_numpy()]
    return [item.to_numpy()] if isinstance(item, pd.Index) else [item.tolist()]


def _function_parts(
    item: partial[object] | MethodType | FunctionType | CodeType, version: int
) -> list[object]:
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names]
    if (item.__module__ or "").split(".")[0] == "fracreg":
        return ["fracreg", item.__qualname__]
    defaults = (item.__defaults__, item.__kwdefaults__)
    return [item.__code__, defaults, _settings(_outer_names(item, version), version)]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _outer_names(function: FunctionType, version: int) -> dict[str, object]:
    """What a function reads from its closure and its module, and never assigns."""
    code, scope = function.__code__, function.__globals__
    steps = list(_instructions(code))
    read = [s.argval for s in steps if s.opname == "LOAD_GLOBAL" and s.argval in scope]
    found = {name: scope[name] for name in read}
    for name, each in list(found.items()):
        if isinstance(each, FunctionType) and each.__globals__ is not scope:
            found[name] = each.__qualname__
            if version == 1:
                del found[name]
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            found[name] = cell.cell_contents
    assigned = {s.argval for s in steps if s.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    return {name: value for name, value in found.items() if name not in assigned}


def _settings(names: Mapping[str, object], version: int) -> dict[str, object]:
    """Leave out lists, dicts and other objects, where caches and counters live."""
    return {
        name: each
        for name, each in names.items()
        if isinstance(each, _SETTINGS)
        or (
            version > 1
            and (dataclasses.is_dataclass(each) or _without_spelling(each) is not None)
        )
    }
