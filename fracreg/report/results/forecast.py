"""Forecasts and the regression line, with their intervals."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, Protocol, cast

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Labelled, Seed
from fracreg.report.plots.canvas import new_figure
from fracreg.report.plots.fan_chart import plot_fan
from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import index_label, interval_header, number
from fracreg.report.render.table import Summarised, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN_ROWS, _MOST_VALUES = 60, 50_000_000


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


class Sampler(Protocol):
    """A distribution of whole paths."""

    def simulate(self, count: int, rng: np.random.Generator) -> Floats:
        """Paths, one a row."""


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

    series: Mapping[Hashable, Distribution]
    row_labels: pd.Index
    labelled: bool
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What is predicted."""
        return ", ".join(map(str, self.series))

    @property
    def predicted_mean(self) -> Labelled:
        """The expected values."""
        return self._columns(lambda found: found.mean, "predicted_mean")

    @property
    def se_mean(self) -> Labelled:
        """Their standard errors."""
        return self._columns(lambda found: found.deviation, "mean_se")

    @property
    def var_pred_mean(self) -> Labelled:
        """The squares of `se_mean`."""
        return self._columns(lambda found: found.deviation**2, "var_pred_mean")

    def conf_int(self, alpha: float = 0.05) -> Labelled:
        """Intervals with equal tails, each for its own row.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        DataFrame or ndarray
            The lower ends of all series and then the upper ones, as in statsmodels.
        """
        ends = np.stack([_ends(each, alpha) for each in self.series.values()], axis=-1)
        ends = ends.reshape(len(ends), 2 * len(self.series))
        names = [
            f"{side} {name}" for side in ("lower", "upper") for name in self.series
        ]
        return pd.DataFrame(ends, self.row_labels, names) if self.labelled else ends

    def _frames(self, alpha: float) -> dict[Hashable, pd.DataFrame]:
        columns = ["mean", "mean_se", "mean_ci_lower", "mean_ci_upper"]
        return {
            name: pd.DataFrame(
                np.c_[each.mean, each.deviation, _ends(each, alpha)],
                self.row_labels,
                columns,
            )
            for name, each in self.series.items()
        }

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The mean, its standard error and its interval, named as in statsmodels."""
        frames = self._frames(alpha)
        return pd.concat(frames, axis=1) if len(frames) > 1 else frames.popitem()[1]

    def summary(self, alpha: float = 0.05) -> Table:
        """The rows of `summary_frame`, or the first and last of many, and the notes."""
        groups, half = [], _SHOWN_ROWS // 4
        for name, frame in self._frames(alpha).items():
            cut = len(frame) > _SHOWN_ROWS
            shown = pd.concat([frame.head(half), frame.tail(half)]) if cut else frame
            rows = [
                [index_label(at), *map(number, row)] for at, *row in shown.itertuples()
            ]
            rows[half:half] = [["..."] * 5] * cut
            groups.append(Group(rows, heading=str(name) * (len(self.series) > 1)))
        return Table(
            title=f"{self._title} {self.name}",
            blocks=[Block(["", "mean", "std err", *interval_header(alpha)], groups)],
            notes=self.notes,
            frame=self.summary_frame(alpha),
        )

    def _columns(self, figure: Callable[[Distribution], Floats], name: str) -> Labelled:
        first, *rest = values = [figure(each).copy() for each in self.series.values()]
        if rest:
            return pd.DataFrame(
                dict(zip(self.series, values, strict=True)), self.row_labels
            )
        return pd.Series(first, self.row_labels, name=name) if self.labelled else first


def _ends(found: Distribution, alpha: float) -> Floats:
    require_share("alpha", alpha)
    return np.column_stack([found.quantile(p) for p in (alpha / 2, 1 - alpha / 2)])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Forecast(Prediction):
    """The rows that follow the sample, with intervals; made by ``get_forecast``.

    Attributes
    ----------
    predicted_mean, se_mean : Series, DataFrame or ndarray
        The forecasts and their standard errors. As in statsmodels' time-series
        models, these and the intervals include the shocks still to come. A system
        has a column a series, and ``forecast[name]`` is the forecast of one.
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

    past: pd.DataFrame

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.series)

    def __getitem__(self, name: Hashable) -> Forecast:
        if name not in self.series:
            raise KeyError(f"{name!r} is not one of the series {list(self)}.")
        past = self.past.iloc[:, [list(self).index(name)]]
        return replace(self, series={name: self.series[name]}, past=past)

    def simulate(self, paths: int = 1000, *, rng: Seed = 0) -> Labelled:
        """Draw future paths, which have these means and intervals.

        Parameters
        ----------
        paths : int
            How many.
        rng : int or Generator
            Their source; None is the fixed default.

        Returns
        -------
        DataFrame or ndarray
            A row a step and a column a path. Those of a system stand under the names
            of its series, which share each path's shocks.
        """
        most = _MOST_VALUES // len(self.row_labels)
        if not isinstance(paths, Integral) or not 0 < paths <= most:
            raise ValueError(
                f"paths must be a whole number from 1 to {most:,}, not {paths!r}."
            )
        seed = np.random.default_rng(0 if rng is None else rng).integers(2**63)
        drawn = {
            name: pd.DataFrame(
                cast(Sampler, each).simulate(paths, np.random.default_rng(seed)).T,
                self.row_labels,
            )
            for name, each in self.series.items()
        }
        frame = pd.concat(drawn, axis=1) if len(drawn) > 1 else drawn.popitem()[1]
        return frame if self.labelled else frame.to_numpy()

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
        for level in (levels := np.ravel(levels).tolist()):
            require_share("Each of levels", level)
        count = len(self.series)
        axes = new_figure(9, 2.8 * count).subplots(count) if count > 1 else [ax]
        for at, (name, each) in enumerate(self.series.items()):
            past = self.past.iloc[:, at].tail(history).rename(name)
            bands = {level: _ends(each, 1 - level) for level in levels}
            fig = plot_fan(past, pd.Series(each.mean, self.row_labels), bands, axes[at])
        for later in axes[1:]:
            later.get_legend().remove()
        return fig
