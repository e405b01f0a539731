"""Dataclasses as builtins and arrays, and back.

The names of their fields are the keys of saved files, and so a promise: a field that
is renamed takes a migration, and one that is added takes a default.
"""

from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, get_args, get_type_hints

from fracreg._typing import State

Record = TypeVar("Record")


def pack(record: object, *without: str) -> Any:
    """The fields by name, with dataclasses inside packed too."""
    if isinstance(record, tuple | list):
        return type(record)(map(pack, record))
    if not is_dataclass(record):
        return record
    names = (field.name for field in fields(record) if field.name not in without)
    return {name: pack(getattr(record, name)) for name in names}


def unpack(
    kind: type[Record], state: State | tuple[object, ...], **given: object
) -> Record:
    """Undo `pack`, with the fields that were left out ``given``.

    Earlier formats hold some records as tuples, in the order of the fields.
    """
    hints = get_type_hints(kind)
    names = [name for name in hints if name not in given]
    held = state if isinstance(state, dict) else dict(zip(names, state, strict=False))
    return kind(**{n: _value(hints[n], held[n]) for n in names if n in held}, **given)


def _value(hint: object, state: Any) -> Any:
    if isinstance(hint, type) and is_dataclass(hint):
        return unpack(hint, state)
    if get_args(hint)[1:] == (...,):
        return tuple(_value(get_args(hint)[0], each) for each in state)
    return state
