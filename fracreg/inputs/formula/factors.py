"""Evaluate the Python expressions of a formula, one factor at a time."""

import ast
import builtins
import contextlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins
from numpy.typing import ArrayLike
from pandas.api.types import infer_dtype

from fracreg._typing import Bools, Floats, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.formula.syntax import unbox
from fracreg.inputs.limits import check_width
from fracreg.inputs.time.timeline import Timeline
from fracreg.inputs.values.cells import holds_dates
from fracreg.inputs.values.frames import find_column, no_such_column
from fracreg.inputs.values.missing import refuse_rows, require_finite
from fracreg.inputs.values.numbers import dates_as_numbers, is_category, read_numbers

_LAGGING = {"shift", "diff", "pct_change", "rolling", "ewm", "expanding", "roll"}
_LAGGING |= {"cumsum", "cumprod"}
_STANDARD = {*patsy.builtins.__all__, *vars(builtins)}


@dataclass(frozen=True, kw_only=True)
class Names:
    """The names that an expression reads, by the role they play in it."""

    variables: tuple[str, ...]
    functions: tuple[str, ...]
    categories: frozenset[str]
    lagged: bool
    sizes: tuple[str, ...]


@lru_cache(maxsize=1024)
def names_in(code: str) -> Names:
    """Find the names in an expression, those quoted with Q() included."""
    try:
        nodes = list(ast.walk(ast.parse(code.strip(), mode="eval")))
    except (SyntaxError, ValueError, RecursionError):
        raise DataError(
            f"The term {code!r:.100} is not valid Python. Join terms with +, and "
            "write a name that has spaces or signs as Q('name')."
        ) from None

    def calls(node: ast.AST | None, function: str) -> ast.expr | None:
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == function:
            return node.args[0] if node.args else None
        return None

    def name(node: ast.AST | None) -> Any:
        quoted = calls(node, "Q")
        if isinstance(quoted, ast.Constant):
            return quoted.value
        return node.id if isinstance(node, ast.Name) else None

    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    bound = {n.arg for n in nodes if isinstance(n, ast.arg)} | {
        n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
    }
    read = dict.fromkeys(name(node) for node in nodes if node not in called)
    options = [node for node in nodes if isinstance(node, ast.keyword)]
    return Names(
        variables=tuple(each for each in read if each not in (None, *bound)),
        functions=tuple(node.id for node in called if isinstance(node, ast.Name)),
        categories=frozenset(name(calls(node, "C")) for node in nodes),
        lagged=any(getattr(node, "attr", "") in _LAGGING for node in called),
        sizes=tuple(ast.unparse(n.value) for n in options if n.arg in ("df", "degree")),
    )


def gather(
    codes: list[str], frame: pd.DataFrame, outer: Mapping[str, Any]
) -> tuple[dict[str, pd.Series], dict[str, Any]]:
    """Split the names in a formula into columns and the caller's own objects."""
    columns: dict[str, pd.Series] = {}
    scope: dict[str, object] = {}
    for code in codes:
        names = names_in(code)
        # What cannot be called is not meant: a list named C leaves patsy's C alone.
        scope |= {n: outer[n] for n in names.functions if callable(outer.get(n))}
        for name in names.variables:
            if (column := find_column(frame, name)) is not None:
                columns[name] = column
            elif name in frame.index.names:
                level = frame.index.get_level_values(name)
                columns[name] = pd.Series(level, index=frame.index)
            elif name in outer and not (name == code and _is_scalar(outer[name])):
                scope[name] = outer[name]
            elif name == "np":
                scope[name] = np
            elif name not in _STANDARD or name == code:
                raise no_such_column(frame, name)
    return columns, scope


def mend(
    columns: Mapping[str, pd.Series], codes: list[str], notes: list[str]
) -> dict[str, pd.Series]:
    """Widen numbers to float64, leaving dates, booleans and categories alone."""
    categories = {name for code in codes for name in names_in(code).categories}
    mended = {}
    for name, column in columns.items():
        kind = column.dtype.kind
        if kind == "b" or (kind == "O" and infer_dtype(column) == "boolean"):
            mended[name] = column.astype("boolean" if column.hasnans else bool)
        elif (
            holds_dates(column)
            or is_category(column)
            or (name in categories and kind not in "fiu")
        ):
            mended[name] = column.copy()
        else:
            mended[name] = pd.Series(read_numbers(column, name, notes), column.index)
    return mended


@dataclass(frozen=True, kw_only=True)
class Value:
    """A factor's values: a float matrix, or categories with their coding."""

    data: Any
    contrast: object = None
    levels: Iterable[Hashable] | None = None

    @property
    def is_numeric(self) -> bool:
        """Whether the values are numbers and not categories."""
        return isinstance(self.data, np.ndarray)

    @property
    def gaps(self) -> Bools:
        """Rows where the value is missing."""
        if self.is_numeric:
            return np.asarray(np.isnan(self.data).any(axis=1))
        return np.asarray(self.data.isna())


class Factor:
    """One expression, with what its transforms have learnt."""

    def __init__(self, code: str, scope: Mapping[str, object]) -> None:
        self.code, self.names = code, names_in(code)
        self._factor, self._scope = patsy.EvalFactor(code), scope
        self._state: dict[str, object] = {}
        used = scope.keys() & {*self.names.variables, *self.names.functions}
        # Whether it uses an object of the caller's, behind which may be an array.
        self.reaches = not all(_is_plain(scope[name]) for name in used)
        # A column shadows a caller's object in this factor only: C may be both.
        self.passes = self._guard(
            self._factor.memorize_passes_needed,
            self._state,
            patsy.EvalEnvironment([dict(scope)]),
        )

    def _guard(self, function: Callable[..., object], *args: object) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*args)
        except Exception as error:  # noqa: BLE001 (the user's own code)
            cause = error.__cause__ or error
            hint = "Check its functions, and that its columns hold numbers."
            if "^" in self.code:
                hint = "Write a power as I(x**2)."
            elif "knots" in str(cause) and isinstance(cause, NotImplementedError):
                cause = ValueError("a value lies outside the spline's knots")
                hint = "Give bs() a lower_bound= and upper_bound=, or use cr()."
            raise DataError(
                f"The term {self.code!r:.100} cannot be computed "
                f"({type(cause).__name__}: {cause!s:.200}). {hint}"
            ) from None

    def own(self, data: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
        """Pick the variables that this factor reads."""
        return {name: data[name] for name in self.names.variables if name in data}

    def learn(self, data: Mapping[str, pd.Series]) -> None:
        """Let transforms such as center() see the sample, if they are not too wide."""
        term = f"The term {self.code!r:.100}"
        for size in self.names.sizes if self.passes else ():
            with contextlib.suppress(NameError, TypeError):
                check_width(0, int(eval(size, dict(self._scope))), term)
        for turn in range(self.passes):
            self._guard(self._factor.memorize_chunk, self._state, turn, self.own(data))
            self._guard(self._factor.memorize_finish, self._state, turn)
        if self.passes and (few := self.attempt(data, np.zeros(2, int))) is not None:
            check_width(0, np.size(few) // 2, term)

    def attempt(
        self, data: Mapping[str, pd.Series], rows: Ints, scale: float | Floats = 1
    ) -> Any:
        """Compute the factor on some rows with floats scaled; None if it fails."""
        own = {name: each.take(rows, axis=0) for name, each in self.own(data).items()}
        floats = [
            n for n, each in own.items() if each.ndim == 1 and each.dtype == float
        ]
        own |= {name: own[name] * scale for name in floats}
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            return unbox(self._factor.eval(self._state, own))[0]
        return None

    def is_rowwise(self, data: Mapping[str, pd.Series], value: Value) -> bool:
        """Tell whether values stay the same with other rows before and after them."""
        nobs, known = len(value.gaps), ~value.gaps
        rows, old = np.r_[0, :nobs, [nobs - 1] * 3], np.asarray(value.data)[known]
        for scale in (0.8, 1.2):
            again = self.attempt(data, rows, np.r_[2 - scale, [1] * nobs, [scale] * 3])
            if np.shape(again)[:1] == rows.shape:
                new = np.asarray(again)[1:-3][known].reshape(old.shape)
                if not np.all(
                    np.isclose(new, old, atol=0) if value.is_numeric else new == old
                ):
                    return False
        return True

    def _require_movable(self, data: Mapping[str, pd.Series], nobs: int) -> None:
        """Refuse a term that reaches an array, which would stay behind in a sort."""
        fewer = self.attempt(data, np.arange(1, nobs))
        aligned = isinstance(fewer, pd.Series) and not self.names.lagged
        if fewer is None or (len(fewer) == nobs and not aligned):
            raise DataError(
                f"The term {self.code!r:.100} uses an array that cannot be sorted with "
                "the rows. Make it a column, or sort the data by time first."
            )

    def evaluate(self, data: Mapping[str, pd.Series], line: Timeline) -> Value:
        """Compute the factor on data that hold the rows of `line`."""
        own, labels = self.own(data), line.labels
        result = self._guard(self._factor.eval, self._state, own)
        value = self._guard(_as_value, result, line.index)
        if self.reaches and (np.diff(line.rows) < 0).any():
            self._require_movable(data, len(labels))
        if value.is_numeric:
            require_finite(value.data, self.code, labels)
            self._refuse_undefined(value.gaps, own, labels)
        elif not self.code.startswith("C(") and holds_dates(value.data):
            raise dates_as_numbers(self.code)
        return value

    def _refuse_undefined(
        self, gaps: Bools, own: Mapping[str, pd.Series], labels: pd.Index
    ) -> None:
        """Refuse a NaN that arithmetic made, as opposed to a lag or a missing input."""
        for column in own.values() if gaps.any() else ():
            gaps = gaps & ~np.asarray(pd.isna(column)).reshape(len(gaps), -1).any(1)
        if not (own and gaps.any()):
            return
        # Lags and local functions make NaN too; only arithmetic raises this flag.
        try:
            with np.errstate(invalid="raise", divide="ignore", over="ignore"):
                self._factor.eval(self._state, own)
        except patsy.PatsyError:
            inner = gaps & np.logical_or.accumulate(~gaps)
            refuse_rows(inner if inner.any() else gaps, self.code, labels, "undefined")


def _is_scalar(item: ArrayLike) -> bool:
    return not isinstance(item, list | tuple) and np.ndim(item) == 0


def _is_plain(item: object) -> bool:
    of_patsy = str(getattr(item, "__module__", "")).startswith("patsy.")
    return item is np or np.isscalar(item) or isinstance(item, np.ufunc) or of_patsy


def _as_value(result: object, index: pd.Index) -> Value:
    data, boxed = unbox(result)
    if isinstance(data, pd.Series | pd.DataFrame) and not data.index.equals(index):
        data = data.reindex(index)
    if np.ndim(data) not in (1, 2) or len(data) != len(index):
        raise ValueError(f"it must give one value for each of the {len(index)} rows")
    if np.ndim(data) == 2 and not boxed:
        return Value(data=np.asarray(data, dtype=float))
    column = pd.Series(getattr(data, "array", data))
    if boxed:
        return Value(data=column, **boxed)
    if column.dtype.kind in "bM" or holds_dates(column) or is_category(column):
        return Value(data=column)
    return Value(data=read_numbers(column, "result", [])[:, None])
