"""The tables by which the lags and the rank of a system are chosen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.checks import check_series, check_specification
from fracreg.dynamics.fcvar.deterministic import (
    deterministic_warnings,
    drifts,
    has_season,
    seasonal_dummies,
)
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.dynamics.fcvar.lags import lag_table
from fracreg.dynamics.fcvar.model import Deterministic, Specification
from fracreg.dynamics.fcvar.rank import RankTable, rank_table
from fracreg.exceptions import DataError
from fracreg.inputs import short_sample
from fracreg.inputs.system import System
from fracreg.models.fcvar.options import LONGEST_SEASON, Options
from fracreg.models.wording import raise_warnings


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A table with a row for each of 0, 1, ... lags or relations, and the row taken."""

    name: str
    columns: dict[str, list[float]]
    chosen: int | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def frame(self) -> pd.DataFrame:
        """The columns, and one that marks the choice."""
        frame = pd.DataFrame(self.columns).rename_axis(self.name)
        return frame.assign(chosen=frame.index == self.chosen)


class Selection:
    """A system and its options, with each table that has been computed on them.

    ``terms`` are the deterministic term and the seasonal period, or zero.
    """

    def __init__(
        self,
        system: System,
        options: Options,
        terms: tuple[Deterministic, int] | None = None,
    ) -> None:
        self.system, self.options = system, options
        self.choices: dict[str, Choice] = {}
        given = options.deterministic or "level", int(options.seasonal or 0)
        self.terms: tuple[Deterministic, int] = terms or given
        spec = replace(self.base, rank=options.rank or 0, lags=options.lags or 0)
        check_specification(spec, len(system.names))
        check_series(system.values, spec, system.titles)
        if terms is None and options.calibration:
            self._choose_terms()

    def _choose_terms(self) -> None:
        x, options = self.system.values, self.options
        longest = min(LONGEST_SEASON, x.shape[-1] / 5) * (options.seasonal is None)
        for period in (
            int(p) for p in self.system.periods if p <= longest and not p % 1
        ):
            if has_season(x, period, self.system.regressors):
                self.terms = self.terms[0], period
        if options.deterministic is None and drifts(x, self.base):
            self.terms = "trend", self.terms[1]

    def regressors(self, exog: Floats, start: int = 0) -> Floats:
        """The seasonal dummies from this row on, and then ``exog``."""
        rows = start + np.arange(exog.shape[-1])
        return np.vstack([seasonal_dummies(self.terms[1], rows), exog])

    @property
    def base(self) -> Specification:
        """The model without relations or lags."""
        options, exog = self.options, self.regressors(self.system.regressors)
        return Specification(
            rank=0,
            lags=0,
            deterministic=self.terms[0],
            equal_orders=options.equal_orders,
            initial=int(options.initial),
            d=options.d,
            b=options.b,
            exog=exog if len(exog) else None,
        )

    def lag_choice(self) -> Choice:
        """The table of lags."""
        if "lags" not in self.choices:
            self.choices["lags"] = _choose_lags(self.system, self.options, self.base)
        return self.choices["lags"]

    def rank_choice(self) -> Choice:
        """The tests of the rank, at the lags that were given or chosen."""
        if "rank" not in self.choices:
            spec = replace(self.base, lags=self.lags)
            self.choices["rank"] = _choose_rank(self.system, self.options, spec)
        return self.choices["rank"]

    def rank_table(self) -> pd.DataFrame:
        """Those tests, after a warning of whatever speaks against them."""
        raise_warnings([*self.warnings, *self.rank_choice().warnings])
        return self.rank_choice().frame

    @property
    def deciding(self) -> dict[str, Choice]:
        """The tables of what the user left open."""
        return {
            k: v for k, v in self.choices.items() if getattr(self.options, k) is None
        }

    @property
    def lags(self) -> int:
        """The lags that were given, or else chosen."""
        given = self.options.lags
        return (self.lag_choice().chosen or 0) if given is None else given

    def specification(self) -> Specification:
        """The model to estimate."""
        rank = self.options.rank
        if rank is None and (rank := self.rank_choice().chosen) is None:
            reasons = " ".join([*self.rank_choice().warnings, *self.warnings])
            raise DataError(f"The rank cannot be chosen; rank= sets it. {reasons}")
        return replace(self.base, rank=int(rank), lags=int(self.lags))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What speaks against a fit of any rank."""
        x, spec = self.system.values, replace(self.base, lags=self.lags)
        return *short_sample(x.shape[-1]), *deterministic_warnings(x, spec)


def _figures(fits: Sequence[Fit], *names: str) -> dict[str, list[float]]:
    return {name: [getattr(fit, name) for fit in fits] for name in names}


def _choose_lags(system: System, options: Options, spec: Specification) -> Choice:
    """Compare the full-rank fits with each number of lags."""
    table = lag_table(
        system.values, spec, max_lags=options.max_lags, names=system.titles
    )
    notes = table.notes
    if (by_aic := min(table.fits, key=lambda fit: fit.aic).spec.lags) != table.chosen:
        notes += (
            f"AIC would choose {by_aic} lag(s). The orders and the rank can change "
            f"with the lags, so compare the fit at lags={by_aic}.",
        )
    return Choice(
        name="lags",
        columns={
            **_figures(table.fits, "d", "b", "llf", "aic", "bic"),
            "statistic": [test.statistic if test else math.nan for test in table.tests],
            "pvalue": [test.pvalue if test else math.nan for test in table.tests],
            "whiteness": [white.system.pvalue for white in table.whiteness],
        },
        chosen=table.chosen,
        notes=notes,
        warnings=(),
    )


def _choose_rank(system: System, options: Options, spec: Specification) -> Choice:
    """Test each rank against full rank."""
    table = rank_table(
        system.values, spec, bootstrap=options.calibration, names=system.titles
    )
    return Choice(
        name="rank",
        columns={
            **_figures(table.fits, "d", "b", "llf"),
            "statistic": [*(test.statistic for test in table.tests), math.nan],
            "pvalue": [*table.pvalues, math.nan],
            "published": [*(test.published_pvalue for test in table.tests), math.nan],
        },
        chosen=table.chosen,
        notes=(*table.notes, *_rank_notes(table, options)),
        warnings=table.warnings,
    )


def _rank_notes(table: RankTable, options: Options) -> list[str]:
    """What is unsure in the fits and the p-values on which the choice rests."""
    if table.chosen is None:
        return []
    notes = []
    used = [*table.fits[: table.chosen], table.fits[-1]]
    # A warning about the chosen fit is raised by itself, and others would repeat it.
    for fit in [] if table.fits[table.chosen].warnings else used:
        if fit.warnings:
            notes.append(
                f"In the rank tests, at rank {fit.spec.rank}: {fit.warnings[0]}"
            )
    if options.calibration:
        # The numbers of larger draws that a true p-value of 5% commonly gives.
        low, high = stats.binom.interval(0.95, options.reps, table.level)
        counts = np.array(table.pvalues[: table.chosen + 1]) * (options.reps + 1)
        close = [str(r) for r, n in enumerate(counts.round() - 1) if low <= n <= high]
        if close:
            notes.append(
                f"The p-value of rank {' and '.join(close)} is within simulation error "
                "of 5%, so other draws may choose another rank. Raise reps."
            )
    return notes
