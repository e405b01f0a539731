"""Treat the caller's own series as data, so that they are sorted with the rest."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fracreg.inputs.factors import names_in
from fracreg.inputs.limits import MIN_ROWS


def as_rows(item: object, index: pd.Index) -> Any:
    """Give a series, table or matrix that has a value for each row, else None."""
    if isinstance(item, pd.Series | pd.DataFrame):
        if item.index.equals(index):
            return item
        shared = item.index.is_unique and index.isin(item.index).any()
        return item.reindex(index) if shared else None
    # A short list is one of knots or levels, even if it is as long as the new rows.
    listed = (
        isinstance(item, np.ndarray | list | range | pd.Index)
        and len(index) >= MIN_ROWS
    )
    if not listed or np.shape(item)[:1] != index.shape:
        return None
    return pd.Series(item, index=index) if np.ndim(item) == 1 else np.asarray(item)


def reach(
    code: str, scope: Mapping[str, object], columns: dict[str, Any], index: pd.Index
) -> str:
    """Add to `columns` the series behind a key, attribute or call; name them by Q()."""
    found: list[str] = []
    own = {name for name, item in scope.items() if item is not np} - columns.keys()
    names, code = names_in(code), code.strip()
    nodes = (
        ast.walk(ast.parse(code)) if own & {*names.variables, *names.functions} else ()
    )
    for node in reversed(list(nodes)):  # the innermost first, so that lags come after
        if not isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
            continue
        part = ast.get_source_segment(code, node) or ""
        root, reads = re.split(r"\W", part)[0], names_in(part).variables
        if root not in own or columns.keys() & reads or any(p in part for p in found):
            continue
        if "(" in part and any(as_rows(scope.get(n), index) is not None for n in reads):
            continue
        try:
            item = as_rows(eval(part, dict(scope)), index)
        except Exception:  # noqa: BLE001 (the whole term will fail, with its message)
            continue
        if item is not None:
            columns[part] = item
            found.append(part)
    pattern = "|".join(map(re.escape, found))
    return (
        re.sub(rf"(?<![\w.])({pattern})(?!\w)", lambda hit: f"Q({hit[0]!r})", code)
        if found
        else code
    )
