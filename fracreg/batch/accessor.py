"""``frame.fracreg``, which serves a slice or a reloaded copy of a result too."""

from typing import TYPE_CHECKING

import pandas as pd

from fracreg.report import plot_rolling

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@pd.api.extensions.register_dataframe_accessor("fracreg")
class Accessor:
    """Pictures of the frames that `rolling` returns."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def plot_rolling(self) -> "Figure":
        """Draw the result of `rolling`: the coefficients, d, p-value and verdict."""
        return plot_rolling(self._frame)
