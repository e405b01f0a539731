"""Breaks at unknown dates, in the coefficients or in the order of memory."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.report.plots.canvas import DATA, FITTED, literal, new_figure, time_axis
from fracreg.report.render.formats import (
    fixed,
    index_label,
    interval_header,
    number,
    probability,
)
from fracreg.report.render.table import Summarised, Table, plain_block
from fracreg.report.results.hypothesis_test import HypothesisTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MemoryChange(HypothesisTest):
    """A test of one d throughout, with ``d_before`` and ``d_after`` its ``date``."""

    d_before: float
    d_after: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Breaks(Summarised):
    """The breaks that ``results.breaks()`` found.

    Attributes
    ----------
    pvalue : float
        Of no break, allowing for the search. The published method has none: NaN.
    number : int
        Zero if `pvalue` is over 0.05, else the likeliest; or BIC's, or the one given.
    by_number : DataFrame
        The best ``dates`` for each number, with its ``probability``, or with ``ssr``
        and ``bic``.
    d_without : float
        The averaged estimate of the errors' order without any break.
    """

    pvalue: float
    number: int
    by_number: pd.DataFrame
    d_without: float
    settings: dict[str, str]
    notes: tuple[str, ...]
    _series: pd.Series
    _chances: Floats
    _refit: Callable[[], Any]

    @property
    def dates(self) -> list[Hashable]:
        """The first row of each new regime, ready for ``level_shift=``."""
        return list(self.by_number["dates"][self.number])

    @property
    def probabilities(self) -> pd.Series:
        """The posterior probability of each number of breaks; NaN if published."""
        return self.by_number.reindex(columns=["probability"])["probability"]

    @property
    def d(self) -> float:
        """The order of the errors around the breaks."""
        return float(self.fit()._averaged_memory.d)

    def fit(self) -> Any:
        """The regression with these breaks; its inference takes the dates as known."""
        return self._refit()

    def _rows(self, alpha: float) -> list[np.ndarray]:
        if not 0 < alpha < 1:
            raise ValueError(f"alpha must lie between 0 and 1, not {alpha!r}.")
        ends = [
            (self._chances < share).sum(axis=1) for share in (alpha / 2, 1 - alpha / 2)
        ]
        return [np.minimum(rows, len(self._series) - 1) for rows in ends]

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Each ``date`` with its ``lower`` and ``upper`` end, at the level 1 - alpha.

        An interval takes the number of breaks and the other dates as known.
        """
        lower, upper = (list(self._series.index[rows]) for rows in self._rows(alpha))
        index = pd.RangeIndex(1, self.number + 1, name="break")
        return pd.DataFrame({"date": self.dates, "lower": lower, "upper": upper}, index)

    def summary(self) -> Table:
        """The answer, the dates with their intervals, and the case for each number."""
        dates, figures = self.conf_int(), self.by_number.drop(columns="dates")
        named = [", ".join(map(index_label, each)) for each in self.by_number["dates"]]
        lead = f"Breaks: {named[self.number] or 'none'}."
        facts = self.settings | {"d without breaks": fixed(self.d_without)}
        if not np.isnan(self.pvalue):
            lead += f" The p-value of no break is {probability(self.pvalue)}."
        numbers = [
            [m, *(number(value, 3) for value in values), named[m]]
            for m, *values in figures.itertuples()
        ]
        blocks = [plain_block(["number", *figures, "best dates"], numbers)]
        if self.number:
            facts["d with breaks"] = fixed(self.d)
            rows = [[j, *map(index_label, row)] for j, *row in dates.itertuples()]
            blocks.insert(
                0, plain_block(["break", "date", *interval_header(0.05)], rows)
            )
        return Table(
            title="Breaks at unknown dates",
            lead=[lead],
            facts=facts.items(),
            blocks=blocks,
            notes=self.notes,
            frame=dates,
        )

    def plot(self) -> Figure:
        """Draw the series, the fitted regimes and each date's 95% interval."""
        figure = new_figure(8, 3.5)
        ax = figure.subplots()
        time = time_axis(ax, self._series.index)
        ax.plot(time, self._series.to_numpy(), color=DATA, lw=0.8, label="data")
        fitted = np.asarray(self.fit().fittedvalues)
        ax.plot(time, fitted, color=FITTED, label="fit with the breaks")
        for low, high in zip(*self._rows(0.05), strict=True):
            ax.axvspan(time[low], time[high], color=FITTED, alpha=0.15)
        ax.set_ylabel(literal(self._series.name))
        ax.legend(frameon=False)
        return figure
