"""Digests of data, options and functions that are the same in every process."""

import dataclasses
import dis
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np
import pandas as pd

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range)
_TABLES = (np.ndarray, pd.Index, pd.Series, pd.DataFrame)


def fingerprint(item: Any) -> str:
    """A digest that changes when the item's content does."""
    digest = hashlib.sha256()
    for piece in _pieces(item, ()):
        digest.update(b"%d:%s" % (len(piece), piece))
    return digest.hexdigest()[:32]


def _pieces(item: Any, parents: tuple[int, ...]) -> Iterator[bytes]:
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
        for part in _parts(item):
            yield from _pieces(part, (*parents, id(item)))
        yield b")"


def _parts(item: Any) -> list[Any]:
    if isinstance(item, Mapping):
        return list(item.items())
    if isinstance(item, list | tuple):
        return list(item)
    if isinstance(item, set | frozenset):
        return sorted(map(fingerprint, item))
    if isinstance(item, _TABLES):
        return _table_parts(item)
    if isinstance(item, partial | MethodType | FunctionType | CodeType):
        return _function_parts(item)
    kind = type(item).__qualname__
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        return [kind, *(getattr(item, f.name) for f in dataclasses.fields(item))]
    if " at 0x" not in (text := repr(item)):
        return [kind, text]
    return [kind, _settings(getattr(item, "__dict__", {}))]


def _table_parts(item: Any) -> list[Any]:
    if isinstance(item, pd.DataFrame):
        return [item.index, item.columns, *(c.to_numpy() for _, c in item.items())]
    if isinstance(item, pd.Series):
        return [item.index, item.to_numpy()]
    return [item.to_numpy()] if isinstance(item, pd.Index) else [item.tolist()]


def _function_parts(item: Any) -> list[Any]:
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names]
    # Our own functions go by name, so that a checkpoint outlives an upgrade.
    if (item.__module__ or "").split(".")[0] == "fracreg":
        return ["fracreg", item.__qualname__]
    defaults = (item.__defaults__, item.__kwdefaults__)
    return [item.__code__, defaults, _settings(_outer_names(item))]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _outer_names(function: FunctionType) -> dict[str, Any]:
    """What a function reads from its closure and its module, and never assigns."""
    code, scope = function.__code__, function.__globals__
    steps = list(_instructions(code))
    read = [s.argval for s in steps if s.opname == "LOAD_GLOBAL" and s.argval in scope]
    found = {
        name: scope[name]
        for name in read
        if not isinstance(scope[name], FunctionType) or scope[name].__globals__ is scope
    }
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            found[name] = cell.cell_contents
    assigned = {s.argval for s in steps if s.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    return {name: value for name, value in found.items() if name not in assigned}


def _settings(names: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out lists, dicts and other objects, where caches and counters live."""
    kinds = (*_PLAIN, *_TABLES, np.generic, tuple, frozenset, FunctionType, partial)
    return {name: value for name, value in names.items() if isinstance(value, kinds)}
