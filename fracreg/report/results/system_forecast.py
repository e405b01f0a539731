"""The forecasts of several series, with their intervals."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from fracreg.report.plots.canvas import new_figure
from fracreg.report.render.content import Block, Group
from fracreg.report.render.table import Summarised, Table
from fracreg.report.results.forecast import Forecast

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SystemForecast(Summarised):
    """The rows that follow a system's sample; made by ``get_forecast``.

    Indexed by the name of a series, it gives the `Forecast` of that series.

    Attributes
    ----------
    predicted_mean, se_mean : DataFrame
        The forecasts and their standard errors, with a column a series.
    notes : tuple of str
        Caveats.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
    >>> ahead = res.get_forecast(12)
    >>> ahead.se_mean.shape, ahead["WTI"].conf_int().shape
    ((12, 2), (12, 2))
    """

    def __init__(
        self, parts: Mapping[Hashable, Forecast], *, notes: Sequence[str] = ()
    ) -> None:
        self._parts, self.notes = dict(parts), tuple(notes)

    def __getitem__(self, name: Hashable) -> Forecast:
        if name not in self._parts:
            raise KeyError(f"{name!r} is not one of the series {list(self._parts)}.")
        return self._parts[name]

    @property
    def predicted_mean(self) -> pd.DataFrame:
        """The expected values."""
        return pd.DataFrame({k: part.predicted_mean for k, part in self._parts.items()})

    @property
    def se_mean(self) -> pd.DataFrame:
        """Their standard errors."""
        return pd.DataFrame({k: part.se_mean for k, part in self._parts.items()})

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals with equal tails, each for its own row and series.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        DataFrame
            The lower ends of all series and then the upper ones, as in statsmodels.
        """
        ends = [part.conf_int(alpha) for part in self._parts.values()]
        return pd.concat([e.iloc[:, side] for side in (0, 1) for e in ends], axis=1)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Under each series, its mean, standard error and interval."""
        frames = {k: part.summary_frame(alpha) for k, part in self._parts.items()}
        return pd.concat(frames, axis=1)

    def summary(self, alpha: float = 0.05) -> Table:
        """The forecasts of one series after another, and the notes."""
        cells = {
            str(name): part.summary(alpha).tables[0].data
            for name, part in self._parts.items()
        }
        groups = [Group(rows[1:], heading=name) for name, rows in cells.items()]
        return Table(
            title="Forecasts",
            blocks=[Block(next(iter(cells.values()))[0], groups)],
            notes=self.notes,
            frame=self.summary_frame(alpha),
        )

    def plot(
        self, *, levels: Sequence[float] = (0.5, 0.8, 0.95), history: int | None = None
    ) -> Figure:
        """Draw a fan chart for each series.

        Parameters
        ----------
        levels : sequence of float
            The coverage of each band.
        history : int, optional
            The rows of the sample to show; by default four times the steps, and at
            least 40.

        Returns
        -------
        Figure
        """
        fig = new_figure(9, 2.8 * len(self._parts))
        axes = fig.subplots(len(self._parts))
        for ax, part in zip(axes, self._parts.values(), strict=True):
            part.plot(levels=levels, history=history, ax=ax)
        for ax in axes[1:]:
            ax.get_legend().remove()
        return fig
