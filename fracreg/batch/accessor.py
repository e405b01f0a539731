"""``frame.fracreg``, which serves a slice or a reloaded copy of a result too."""

from typing import TYPE_CHECKING

import pandas as pd

from fracreg.report import Table, plot_rolling
from fracreg.report.plots.units import plot_units
from fracreg.report.results.units import units_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@pd.api.extensions.register_dataframe_accessor("fracreg")
class Accessor:
    """Pictures and exports of the frames that `rolling` and `fit_each` return."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def plot_rolling(self) -> "Figure":
        """Draw the result of `rolling`: the coefficients, d, p-value and verdict."""
        return plot_rolling(self._frame)

    def plot_units(self, term: str | None = None) -> "Figure":
        """Draw a term of `fit_each`, by default the last, with its 95% intervals."""
        return plot_units(self._frame, term)

    def summary(self, term: str | None = None) -> Table:
        """The result of `fit_each` as a table to export; by default every slope."""
        return units_summary(self._frame, term)
