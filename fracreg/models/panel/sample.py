"""The units of a panel, on one line of dates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints, State
from fracreg.coefficients.mean_group import means_of_others
from fracreg.exceptions import DataError
from fracreg.inputs import Design
from fracreg.inputs.index_state import pack_index, unpack_index
from fracreg.inputs.limits import MIN_UNITS
from fracreg.inputs.messages import listing, recorded_warnings, show
from fracreg.inputs.units import Units
from fracreg.inputs.values.degeneracy import check_regression
from fracreg.report.render.formats import attributed


@dataclass(frozen=True, eq=False)
class PanelSample:
    """A design for each of the ``names``; ``warnings`` tell of any left out."""

    names: pd.Index
    designs: tuple[Design, ...]
    warnings: tuple[str, ...]
    notes, labelled = (), True

    @classmethod
    def read(cls, units: Units) -> "PanelSample":
        """Leave out units that are too short, and refuse any other fault by name."""
        designs, said = {}, []
        for at, name in enumerate(map(show, units.names)):
            try:
                with recorded_warnings() as texts:
                    designs[at] = units.reader(units.table(at))
            except DataError as error:
                if not str(error).startswith(("Too few rows", "No row is complete")):
                    text = str(error).partition(" For a panel use")[0]
                    raise DataError(f"In the unit {name!r}: {text}") from None
                texts = [
                    f"Left out, for want of {units.reader.least} complete rows or more."
                ]
            said.append((name, texts))
        names, warnings = units.names[list(designs)], tuple(attributed(said))
        if len(names) < MIN_UNITS:
            raise DataError(
                f"Too few units: {listing(names) or 'none'} can be fitted, and a panel needs "
                f"{MIN_UNITS}, of {units.reader.least} rows each (method='published' takes 20). "
                "Add units, or use fit_each."
            )
        if any(design.dates is None for design in designs.values()):
            raise DataError(
                "The units have no dates to be matched by. Name them with time=."
            )
        return cls(names, tuple(designs.values()), warnings)

    @property
    def endog_name(self) -> str:
        """The left side."""
        return self.designs[0].endog_name

    @cached_property
    def dates(self) -> pd.Index:
        """Those of any unit, in order."""
        first, *rest = (design.labels for design in self.designs)
        return first.append(rest).unique().sort_values()

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last of them."""
        return show(self.dates[0]), show(self.dates[-1])

    def places(self, design: Design) -> Ints:
        """Where a unit's rows lie among the dates."""
        return np.asarray(self.dates.get_indexer(design.labels))

    def spread(self, design: Design, values: Floats) -> Floats:
        """A unit's values at all dates, with NaN where it is not observed."""
        full = np.full((*values.shape[:-1], len(self.dates)), np.nan)
        full[..., self.places(design)] = values
        return full

    @cached_property
    def series(self) -> dict[str, Floats]:
        """The left side and each term that all units have: (units, dates)."""
        each = [
            dict(
                zip(
                    (d.endog_name, *d.exog_names),
                    self.spread(d, np.vstack([d.endog, d.exog.T])),
                    strict=True,
                )
            )
            for d in self.designs
        ]
        shared = (name for name in each[0] if all(name in own for own in each))
        return {name: np.array([own[name] for own in each]) for name in shared}

    @cached_property
    def own_terms(self) -> list[str]:
        """The stochastic regressors that differ from unit to unit."""
        random = {
            d.exog_names[i] for d in self.designs for i in np.flatnonzero(d.stochastic)
        }
        return [
            name
            for name, x in self.series.items()
            if name in random and (np.nanmax(x, axis=0) > np.nanmin(x, axis=0)).any()
        ]

    def with_means(self, *, published: bool) -> list[Design]:
        """The designs with cross-section means: Pesaran's, or those of the other units.

        They are taken as given, since the means are often cointegrated among themselves.
        """
        series = {
            f"mean({n})": self.series[n] for n in (self.endog_name, *self.own_terms)
        }
        means = np.array(
            [
                np.broadcast_to(np.nanmean(x, axis=0), x.shape)
                if published
                else means_of_others(x)
                for x in series.values()
            ]
        )
        found = []
        for at, (name, own) in enumerate(zip(self.names, self.designs, strict=True)):
            exog = np.column_stack([own.exog, means[:, at, self.places(own)].T])
            names, fixed = (
                (*own.exog_names, *series),
                own.deterministic + (True,) * len(means),
            )
            try:
                check_regression(own.endog, own.endog_name, list(exog.T), names)
            except DataError as error:
                raise DataError(
                    f"In the unit {show(name)!r}: {error} Or pass factors=False."
                ) from None
            found.append(replace(own, exog=exog, exog_names=names, deterministic=fixed))
        return found

    def to_state(self) -> State:
        """Reduce to builtins and numeric arrays."""
        designs = [design.to_state() for design in self.designs]
        return {
            "names": pack_index(self.names),
            "designs": designs,
            "warnings": self.warnings,
        }

    @classmethod
    def from_state(cls, state: State) -> "PanelSample":
        """Undo `to_state`."""
        designs = tuple(map(Design.from_state, state["designs"]))
        return cls(unpack_index(state["names"]), designs, state["warnings"])
