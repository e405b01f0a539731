"""A long or a wide table of many series, as one small table for each unit."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import patsy

from fracreg._typing import Frame, Ints
from fracreg.exceptions import DataError
from fracreg.inputs.design import Design
from fracreg.inputs.formula.factors import gather, names_in
from fracreg.inputs.formula.syntax import parse
from fracreg.inputs.limits import MIN_ROWS
from fracreg.inputs.messages import listing, recorded_warnings, warn
from fracreg.inputs.spec import Spec
from fracreg.inputs.tables import read_formula
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.values.degeneracy import check_regression
from fracreg.inputs.values.frames import (
    as_frame,
    find_column,
    no_such_column,
    subset_rows,
)
from fracreg.inputs.values.wild import report_wild

# The dates are looked for in this many of the longest units, as one may be faulty.
_UNITS_TRIED = 5


@dataclass
class Reader:
    """Turns units' tables into designs; ``scope`` has the caller's own objects.

    Units that differ only in the column ``bare``, which is the whole left side, have
    their dates and their deterministic terms read once.
    """

    formula: str
    scope: dict[str, Any]
    spec: Spec
    bare: str | None
    least: int = MIN_ROWS
    _last: tuple[pd.DataFrame, Design] | None = None

    def __call__(self, frame: pd.DataFrame) -> Design:
        """The design of one unit, as a single fit would read it."""
        if self.bare not in frame or frame[self.bare].dtype.kind != "f":
            return self._read(frame)
        y = frame[self.bare].to_numpy(dtype=float, na_value=np.nan)
        rest = frame.assign(**{self.bare: np.isnan(y) + 2 * np.isinf(y)})
        if self._last and self._last[0].equals(rest):
            design, y = self._last[1], y[self._last[1].positions]
            report_wild([(design.endog_name, y)], design.labels, [])
            check_regression(
                y, design.endog_name, list(design.exog.T), design.exog_names
            )
            return replace(design, endog=y)
        with recorded_warnings() as said:
            design = self._read(frame)
        for text in said:
            warn(text)
        if all(design.deterministic) and not said:
            self._last = rest, design
        return design

    def _read(self, frame: pd.DataFrame) -> Design:
        names = patsy.EvalEnvironment([self.scope])
        return read_formula(
            self.formula, frame, names, self.spec, holes=False, least=self.least
        )[0]


@dataclass(frozen=True)
class Units:
    """The units' names, how to read them, and the data that they are cut from."""

    names: pd.Index
    reader: Reader
    table: Callable[[int], pd.DataFrame]
    contents: Callable[[], Iterable[Any]]


def read_units(
    formula: str,
    data: Frame,
    env: patsy.EvalEnvironment,
    spec: Spec,
    *,
    by: Hashable | list[Hashable] = None,
    columns: Iterable[Hashable] | None = None,
    keyword: str = "by",
) -> Units:
    """Split a long table ``by`` its units, or a wide one into its ``columns``."""
    frame, (left, terms) = as_frame(data), parse(formula, [])
    if spec.subset is not None:
        frame = frame.take(subset_rows(frame.index, spec.subset))
    right = list({factor.code: None for term in terms for factor in term.factors})
    reads = names_in(left).variables
    shared = {name for code in right for name in names_in(code).variables}
    absent = [n for n in reads if find_column(frame, n) is None and n != "np"]
    if by is not None and columns is not None:
        raise ValueError("Give by= for a long table or columns= for a wide one.")
    wide = columns is not None or (by is None and keyword == "by" and bool(absent))
    stand_in = next(iter(absent or reads), left) if wide else None
    known = frame.iloc[:0].assign(**{stand_in: 0.0}) if stand_in else frame
    used, scope = gather([left, *right], known, env.namespace)
    # The caller's own series are columns, to be cut with the rest.
    own = {n: v for n, v in scope.items() if np.shape(v) == (len(frame),)}
    scope = {name: item for name, item in scope.items() if name not in own}
    bare = left if reads == (left,) and left not in shared else None
    reader = Reader(formula, scope, replace(spec, subset=None), bare)
    needed = [each.name for name, each in used.items() if name != stand_in]
    frame, needed = frame.assign(**own) if own else frame, [*needed, *own]
    if stand_in:
        return _wide(frame, reader, needed, stand_in, columns)
    if by is None and frame.index.nlevels == 1:
        other = ", or columns= for a wide table" * (keyword == "by")
        raise DataError(f"Name the column of units with {keyword}={other}.")
    return _long(frame, reader, needed, by)


def _with_time(frames: Iterable[pd.DataFrame], spec: Spec) -> list[Hashable]:
    """The columns that date the rows, in the first of these tables that has no fault."""
    faults = []
    for frame in frames:
        try:
            return list(find_time(frame, spec.time, []).columns)
        except DataError as error:
            faults.append(error)
    raise faults[0]


def _keep(frame: pd.DataFrame, names: list[Hashable]) -> pd.DataFrame:
    return frame.loc[:, frame.columns.isin(names)]


def _wide(
    frame: pd.DataFrame,
    reader: Reader,
    needed: list[Hashable],
    stand_in: str,
    columns: Iterable[Hashable] | None,
) -> Units:
    labels = frame.columns
    if labels.has_duplicates:
        twice = listing(labels[labels.duplicated()].unique())
        raise DataError(f"More than one column is named {twice}. Rename one.")
    if columns is None:
        needed = needed + _with_time([frame], reader.spec)
        places = np.flatnonzero(~labels.isin(needed))
    else:
        columns = [columns] if isinstance(columns, str) else [*dict.fromkeys(columns)]
        if ((places := labels.get_indexer(columns)) < 0).any():
            raise no_such_column(frame, columns[places.argmin()])
        needed = needed + _with_time([frame.drop(columns=columns)], reader.spec)
    if not len(places):
        raise DataError("There is no series to fit. Name some columns in columns=.")
    common = _keep(frame, needed).pipe(lambda t: t.set_axis(list(t.columns), axis=1))
    return Units(
        labels[places],
        reader,
        lambda at: common.assign(**{stand_in: frame.iloc[:, places[at]].array}),
        lambda: (common, *(frame.iloc[:, at].to_numpy() for at in places)),
    )


def _long(
    frame: pd.DataFrame,
    reader: Reader,
    needed: list[Hashable],
    by: Hashable | list[Hashable],
) -> Units:
    keys = by if isinstance(by, list) else [] if by is None else [by]
    for key in keys:
        if not isinstance(key, Hashable):
            raise TypeError("Name the column of units; do not give its values.")
        if key not in frame.columns and key not in frame.index.names:
            raise no_such_column(frame, key)
    groups = frame.groupby(keys or None, level=None if keys else 0, observed=True)
    codes, sizes = groups.ngroup().to_numpy(), groups.size()
    if not len(codes) or not (codes >= 0).all():
        where = f"Data row {np.argmin(codes >= 0) + 1}" if len(codes) else "The table"
        raise DataError(f"{where} names no unit. Fill that in, or drop the row.")
    order: Ints = np.argsort(codes, kind="stable")
    ends = np.append(0, np.cumsum(sizes.to_numpy()))
    levels = [key for key in keys if key not in frame.columns] if keys else [0]
    index = frame.index
    if levels and len(levels) < index.nlevels:
        frame = frame.droplevel(levels)
    # Labels that no two units share are the rows' numbers, not their dates.
    numbered = index.name is None and index.dtype.kind in "iu" and index.is_unique
    numbered |= len(levels) == index.nlevels

    def cut(source: pd.DataFrame, at: int) -> pd.DataFrame:
        part = source.take(order[ends[at] : ends[at + 1]])
        return part.reset_index(drop=True) if numbered else part

    longest = np.argsort(-sizes.to_numpy(), kind="stable")[:_UNITS_TRIED]
    tried = (cut(frame, at).drop(columns=keys, errors="ignore") for at in longest)
    kept = _keep(frame, needed + _with_time(tried, reader.spec))
    if reader.spec.time is None and levels and kept.index.nlevels == 1 and not numbered:
        kept = kept.rename_axis("time" if kept.index.name is None else kept.index.name)
        reader.spec = replace(reader.spec, time=kept.index.name)

    def contents() -> Iterator[Any]:
        yield list(kept.columns), codes
        for cells in (kept.index, *(column for _, column in kept.items())):
            yield cells.to_numpy() if cells.dtype.kind in "fiub" else cells.factorize()

    return Units(sizes.index, reader, lambda at: cut(kept, at), contents)
