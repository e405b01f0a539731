"""A long or a wide table of many series, as one small table for each unit."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from patsy import EvalEnvironment

from fracreg._typing import Floats, Frame, State
from fracreg.exceptions import DataError
from fracreg.inputs import limits
from fracreg.inputs.design import Design
from fracreg.inputs.formula.factors import gather, names_in
from fracreg.inputs.formula.syntax import parse
from fracreg.inputs.index_state import pack_index
from fracreg.inputs.messages import listing, recorded_warnings, show
from fracreg.inputs.spec import Spec
from fracreg.inputs.tables import read_formula
from fracreg.inputs.time.columns import find_time
from fracreg.inputs.values.frames import as_frame, no_such_column, subset_rows

Keys = Hashable | list[Hashable]


class Reader(NamedTuple):
    """How to read each unit; ``scope`` has the caller's own objects."""

    formula: str
    scope: dict[str, object]
    spec: Spec

    def design(self, frame: pd.DataFrame, least: int = limits.MIN_ROWS) -> Design:
        """The design of one unit, as a single fit would read it."""
        given = self.formula, frame, EvalEnvironment([self.scope]), self.spec
        return read_formula(*given, holes=False, least=least)[0]


class Units(NamedTuple):
    """The units' names, their reader, each one's table, and what those are cut from."""

    names: pd.Index
    reader: Reader
    table: Callable[[int], pd.DataFrame]
    source: pd.DataFrame


def read_units(
    formula: str,
    data: Frame,
    env: EvalEnvironment,
    spec: Spec,
    by: Keys,
    columns: Iterable[Hashable] | None,
) -> Units:
    """Split a long table ``by`` its units, or a wide one into its ``columns``."""
    frame, (left, terms) = as_frame(data), parse(formula, [])
    if by is not None and columns is not None:
        raise ValueError("Give by= for a long table or columns= for a wide one.")
    reads = [n for n in names_in(left).variables if n != "np"] or [left]
    name = next((n for n in reads if n not in frame), reads[0])
    wide = by is None and (columns is not None or name not in frame)
    codes = [left, *(factor.code for term in terms for factor in term.factors)]
    known = frame.iloc[:0].set_axis(frame.columns.to_flat_index(), axis=1)
    known = known.assign(**{name: 0.0}) if wide else frame
    used, scope = gather(codes, known, env.namespace)
    # The caller's own series are columns, to be cut with the rest.
    own = {n: scope.pop(n) for n in [*scope] if np.shape(scope[n]) == (len(frame),)}
    frame = frame.assign(**own) if own else frame
    if spec.subset is not None:
        frame = frame.take(subset_rows(frame.index, spec.subset))
    reader = Reader(formula, scope, replace(spec, subset=None))
    if not wide:
        return _long(frame, reader, by)
    columns = [columns] if isinstance(columns, str) else columns
    picked = [] if columns is None else [*dict.fromkeys(columns)]
    if absent := [label for label in picked if label not in frame]:
        raise no_such_column(frame, absent[0])
    needed = [*own, *(each.name for n, each in used.items() if n != name)]
    needed += find_time(frame.drop(columns=picked), spec.time, []).columns
    shared = frame.columns.to_flat_index().isin(needed)
    names = frame.columns[~shared] if columns is None else pd.Index(picked)
    if names.empty or frame.columns.has_duplicates:
        raise DataError("A wide table needs some series, each under its own name.")
    rest = pd.DataFrame(dict(frame.loc[:, shared].items()), frame.index)
    return Units(names, reader, lambda i: rest.assign(**{name: frame[names[i]]}), frame)


def _long(frame: pd.DataFrame, reader: Reader, by: Keys) -> Units:
    keys = by if isinstance(by, list) else [] if by is None else [by]
    if (index := frame.index).nlevels == 1 and not keys:
        raise DataError("Name the column of units: by= in fit_each, entity= in panel.")
    for key in keys:
        if not isinstance(key, Hashable) or key not in (*frame, *index.names):
            raise no_such_column(frame, key)
    groups = frame.groupby(keys or None, level=None if keys else 0, observed=True)
    sizes, codes = groups.size(), groups.ngroup().to_numpy()
    if not len(codes) or not (codes >= 0).all():
        lost = f"{len(codes) - sizes.sum()} of {len(codes)} rows name no unit."
        raise DataError(f"{lost} Fill that in, or drop them.")
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(sizes.to_numpy()))
    levels, kept = [key for key in keys if key not in frame] if keys else [0], frame
    if 0 < len(levels) < index.nlevels:  # what is left of the index is time
        kept = frame.droplevel(levels)
        if reader.spec.time is None and kept.index.nlevels == 1:
            kept = kept.rename_axis(time := kept.index.name or "date")
            reader = reader._replace(spec=replace(reader.spec, time=time))
    elif levels or (index.name is None and index.dtype.kind in "iu"):
        kept = frame.set_axis(groups.cumcount().to_numpy())  # row numbers are no dates
    return Units(sizes.index, reader, lambda at: kept.take(rows[at]), frame)


@dataclass(frozen=True, eq=False)
class PanelSample:
    """A design for each of the ``names``, and the ``warnings`` that reading gave."""

    names: pd.Index
    designs: list[Design]
    warnings: list[str]
    notes, labelled = (), True

    @classmethod
    def read(cls, units: Units, least: int) -> "PanelSample":
        """Leave out units that are too short, and refuse any other fault by name."""
        designs, said = {}, []
        for at, name in enumerate(map(show, units.names)):
            try:
                with recorded_warnings() as texts:
                    designs[at] = units.reader.design(units.table(at), least)
            except DataError as error:
                fault = str(error).partition(" For a panel use")[0]
                if not fault.startswith(("Too few rows", "No row is complete")):
                    raise DataError(f"In the unit {name!r}: {fault}") from None
                texts = [f"It is left out. {fault}"]
            said += [f"In the unit {name!r}: {text}" for text in texts]
        if len(names := units.names[[*designs]]) < limits.MIN_UNITS:
            raise DataError(
                f"Too few units ({listing(names) or 'none'}): a panel needs "
                f"{limits.MIN_UNITS}, of {least} rows each (20 if published). Add some."
            )
        if any(design.dates is None for design in designs.values()):
            raise DataError("The units' rows have no dates. Name them with time=.")
        return cls(names, [*designs.values()], said)

    @property
    def endog_name(self) -> str:
        """The left side."""
        return self.designs[0].endog_name

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last date of any unit."""
        ends = sorted(d.labels[at] for d in self.designs for at in (0, -1))
        return show(ends[0]), show(ends[-1])

    def aligned(self, values: Iterable[Floats]) -> Floats:
        """The units' series in rows, with NaN at the dates that only others have."""
        each = map(pd.Series, values, (design.labels for design in self.designs))
        return np.asarray(pd.concat(each, axis=1, sort=True), dtype=float).T

    def column(self, name: str) -> Floats:
        """The same of a regressor."""
        return self.aligned(d.exog[:, d.exog_names.index(name)] for d in self.designs)

    def to_state(self) -> State:
        """Reduce to builtins and numeric arrays."""
        designs = [design.to_state() for design in self.designs]
        return vars(self) | {"names": pack_index(self.names), "designs": designs}
