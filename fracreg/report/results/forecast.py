"""Forecasts and the regression line, with their intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.report.plots.fan_chart import plot_fan
from fracreg.report.render.formats import index_label, interval_header, number
from fracreg.report.render.table import Summarised, Table, plain_block

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN_ROWS = 60


class Distribution(Protocol):
    """One distribution for each row."""

    @property
    def mean(self) -> Floats:
        """The means."""

    @property
    def deviation(self) -> Floats:
        """The standard errors."""

    def quantile(self, chance: float) -> Floats:
        """The values under which the rows fall with this chance."""


def require_share(name: str, value: float) -> None:
    """Refuse a level that does not lie strictly between 0 and 1."""
    if not 0 < value < 1:
        raise ValueError(
            f"{name} must lie between 0 and 1 (0.05 is 5%), not {value!r}."
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Prediction(Summarised):
    """The regression line at some rows, with its band; made by ``get_prediction``.

    Attributes
    ----------
    predicted_mean, se_mean : Series or ndarray
        The values and their standard errors.
    row_labels : Index
        The rows' dates or labels.
    notes : tuple of str
        Caveats.

    Examples
    --------
    >>> import fracreg
    >>> oil = fracreg.datasets.crude()
    >>> res = fracreg.gls("WTI ~ Brent", oil).fit()
    >>> list(res.get_prediction({"Brent": [60, 80]}).summary_frame())
    ['mean', 'mean_se', 'mean_ci_lower', 'mean_ci_upper']
    """

    _title = "Regression line of"

    distribution: Distribution
    name: str
    row_labels: pd.Index
    labelled: bool
    notes: tuple[str, ...] = ()

    @property
    def predicted_mean(self) -> Any:
        """The expected values."""
        return self._column(self.distribution.mean, "predicted_mean")

    @property
    def se_mean(self) -> Any:
        """Their standard errors."""
        return self._column(self.distribution.deviation, "mean_se")

    @property
    def var_pred_mean(self) -> Any:
        """The squares of `se_mean`."""
        return self._column(self.distribution.deviation**2, "var_pred_mean")

    def conf_int(self, alpha: float = 0.05) -> Any:
        """Intervals with equal tails, each for its own row.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper ends, a row each.
        """
        ends = self._ends(alpha)
        if not self.labelled:
            return ends
        names = [f"lower {self.name}", f"upper {self.name}"]
        return pd.DataFrame(ends, self.row_labels, names)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean, its standard error and its interval, named as in statsmodels."""
        found = self.distribution
        return pd.DataFrame(
            np.column_stack([found.mean, found.deviation, self._ends(alpha)]),
            self.row_labels,
            ["mean", "mean_se", "mean_ci_lower", "mean_ci_upper"],
        )

    def summary(self, alpha: float = 0.05) -> Table:
        """The rows of `summary_frame`, or the first and last of many, and the notes."""
        frame = self.summary_frame(alpha)
        cut, half = len(frame) > _SHOWN_ROWS, _SHOWN_ROWS // 4
        rows = [
            [index_label(label), *map(number, values)]
            for label, *values in (
                pd.concat([frame.head(half), frame.tail(half)]) if cut else frame
            ).itertuples()
        ]
        if cut:
            rows.insert(half, ["..."] * 5)
        return Table(
            title=f"{self._title} {self.name}",
            blocks=[
                plain_block(["", "mean", "std err", *interval_header(alpha)], rows)
            ],
            notes=self.notes,
            frame=frame,
        )

    def _ends(self, alpha: float) -> Floats:
        require_share("alpha", alpha)
        chances = alpha / 2, 1 - alpha / 2
        return np.column_stack([self.distribution.quantile(p) for p in chances])

    def _column(self, values: Floats, name: str) -> Any:
        if not self.labelled:
            return values.copy()
        return pd.Series(values, self.row_labels, name=name, copy=True)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Forecast(Prediction):
    """The rows that follow the sample, with intervals; made by ``get_forecast``.

    Attributes
    ----------
    predicted_mean, se_mean : Series or ndarray
        The forecasts and their standard errors. As in statsmodels' time-series
        models, these and the intervals include the shocks still to come.
    row_labels : Index
        The dates that follow the sample, or else the row numbers.
    notes : tuple of str
        Caveats.

    Examples
    --------
    >>> import fracreg
    >>> res = fracreg.arfima("WTI ~ 1", fracreg.datasets.crude(), order=(1, 0)).fit()
    >>> ahead = res.get_forecast(12)
    >>> ahead.conf_int(0.1).shape, bool(ahead.se_mean.is_monotonic_increasing)
    ((12, 2), True)
    """

    _title = "Forecast of"

    past: pd.Series

    def plot(
        self,
        *,
        levels: Sequence[float] = (0.5, 0.8, 0.95),
        history: int | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw a fan chart: the end of the sample, then the forecast in its bands.

        Parameters
        ----------
        levels : sequence of float
            The coverage of each band.
        history : int, optional
            The rows of the sample to show; by default four times the steps, and at
            least 40.
        ax : Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        Figure
        """
        if history is None:
            history = max(4 * len(self.row_labels), 40)
        if not isinstance(history, Integral) or history < 0:
            raise ValueError(f"history must be a number of rows, not {history!r}.")
        bands = {}
        for level in np.ravel(levels).tolist():
            require_share("Each of levels", level)
            bands[level] = self._ends(1 - level)
        mean = pd.Series(self.distribution.mean, self.row_labels)
        return plot_fan(self.past.tail(history), mean, bands, ax)
