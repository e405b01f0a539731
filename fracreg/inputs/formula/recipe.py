"""What it takes to rebuild a formula's columns on new rows."""

import importlib
import re
import sys
import types
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fracreg._typing import Floats, State
from fracreg.exceptions import DataError
from fracreg.inputs.formula.factors import Factor, Value, gather, mend, names_in
from fracreg.inputs.index_state import pack_index, unpack_index
from fracreg.inputs.messages import listing
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.cells import holds_dates

# Factors that are multiplied together, each with its contrast matrix if it has one.
Product = list[tuple[str, Floats | None]]
_MODULES = (
    *("numpy", "pandas", "math", "patsy.builtins", "patsy", "scipy", "scipy.special"),
    *("scipy.stats", "scipy.signal", "scipy.ndimage"),
)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The right side of a formula, free of patsy's objects.

    `training` holds the columns from which transforms such as center() learn,
    `history` those that are lagged, and `lost` the caller's names that could not be
    saved.
    """

    products: list[Product]
    levels: dict[str, pd.Index]
    training: dict[str, pd.Index]
    scope: dict[str, object]
    lost: tuple[str, ...] = ()
    history: dict[str, Floats] = field(default_factory=dict)

    def columns(self, values: Mapping[str, Value], nobs: int) -> list[Floats]:
        """Multiply the factors out, the first one varying fastest as in patsy."""
        columns = []
        for product in self.products:
            block = [np.ones(nobs)]
            for code, contrast in product:
                matrix = self._matrix(code, values[code], contrast)
                block = [left * right for right in matrix.T for left in block]
            columns += block
        return columns

    def _matrix(self, code: str, value: Value, contrast: Floats | None) -> Floats:
        if contrast is None:
            if not value.is_numeric:
                raise DataError(f"{code!r} held numbers in the sample; give numbers.")
            return value.data
        cells = pd.Index(value.data.ravel() if value.is_numeric else value.data.array)
        codes, distinct = pd.factorize(cells)
        known = {level: at for at, level in enumerate(self.levels[code])}
        if unseen := [level for level in distinct if level not in known]:
            raise DataError(
                f"{code!r} has the category {listing(unseen[:1])}, which the sample "
                f"lacks. Use one of {listing(known)}."
            )
        rows = contrast[[known[level] for level in distinct]]
        return np.vstack([rows, np.full(contrast.shape[1], np.nan)])[codes]

    def apply(
        self, frame: pd.DataFrame, line: Timeline, *, follows: bool = False
    ) -> tuple[list[Floats], list[str]]:
        """Compute new rows in the order of `line`; name terms that other rows move.

        If the frame `follows` the sample, lags reach back into it.
        """
        codes = list({code: None for each in self.products for code, _ in each})
        if lost := [
            n for n in self.lost if any(re.search(rf"\b{n}\b", c) for c in codes)
        ]:
            raise DataError(
                f"The formula uses {listing(lost)}, which could not be saved "
                "with the result. Fit the model again to predict from new data."
            )
        columns, scope = gather(codes, frame, self.scope)
        data = in_time_order(mend(columns, codes, []), line)
        training = {name: pd.Series(cells) for name, cells in self.training.items()}
        values, moved = {}, []
        for code in codes:
            (factor := Factor(code, scope)).learn(training)
            if (
                follows
                and names_in(code).lagged
                and factor.own(data).keys() <= self.history.keys()
            ):
                both = {
                    n: pd.Series(np.r_[self.history[n], x])
                    for n, x in factor.own(data).items()
                }
                index = next(iter(both.values())).index
                value = factor.evaluate(
                    both, Timeline(rows=np.asarray(index), index=index)
                )
                values[code] = replace(value, data=value.data[-len(frame) :])
                continue
            values[code] = factor.evaluate(data, line)
            if (
                len(frame)
                and code not in data
                and not factor.is_rowwise(data, values[code])
            ):
                moved.append(code)
        return self.columns(values, len(line.rows)), moved

    def to_state(self) -> State:
        """Reduce to plain state, keeping of the caller's names those that are plain."""
        saved = {name: _pack_object(each) for name, each in self.scope.items()}
        return {
            "products": self.products,
            "history": self.history,
            "levels": {key: pack_index(each) for key, each in self.levels.items()},
            "training": {key: pack_index(each) for key, each in self.training.items()},
            "scope": {name: each for name, each in saved.items() if each},
            "lost": (*self.lost, *(name for name in saved if not saved[name])),
        }

    @classmethod
    def from_state(cls, state: State) -> "Recipe":
        """Undo `to_state`, without running any of the formula."""
        return cls(
            products=state["products"],
            levels={key: unpack_index(each) for key, each in state["levels"].items()},
            training={k: unpack_index(each) for k, each in state["training"].items()},
            scope={key: _unpack_object(*each) for key, each in state["scope"].items()},
            lost=tuple(state["lost"]),
            history=state.get("history", {}),
        )


def in_time_order(columns: Mapping[str, pd.Series], line: Timeline) -> State:
    """Take the rows of each variable, with parsed dates in the time column."""
    data = {}
    for name, column in columns.items():
        if name in line.columns[:1] and column.ndim == 1 and holds_dates(column):
            data[name] = pd.Series(line.dates, index=line.index)
        else:
            data[name] = column.take(line.rows, axis=0)
    return data


def _pack_object(item: object) -> tuple[str, object] | None:
    if isinstance(item, np.number):
        item = item.item()
    plain = (bool, int, float, str)
    parts = item if type(item) is list or type(item) is tuple else [item]
    if all(type(each) in plain for each in parts):
        return "value", item
    if isinstance(item, types.ModuleType):
        return (item.__name__, None) if item.__name__ in _MODULES else None
    for module in filter(sys.modules.__contains__, _MODULES):
        known = vars(sys.modules[module])
        names = [n for n in (getattr(item, "__name__", ""), *known) if n[:1] != "_"]
        if name := next((n for n in names if known.get(n, known) is item), None):
            return module, name
    return None


def _unpack_object(source: str, item: object) -> object:
    if source == "value":
        return item
    module = importlib.import_module(_MODULES[_MODULES.index(source)])
    return module if item is None else getattr(module, str(item))
