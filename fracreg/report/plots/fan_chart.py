"""The fan chart of a forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.report.plots.canvas import DATA, FITTED, literal, new_figure, time_axis
from fracreg.report.render.formats import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_fan(
    past: pd.Series,
    mean: pd.Series,
    bands: dict[float, Floats],
    ax: Axes | None = None,
) -> Figure:
    """Draw the past, and from its last value the forecast in nested bands.

    ``bands`` maps each coverage to its lower and upper ends, a row a step.
    """
    ax = new_figure(9, 4.5).add_subplot() if ax is None else ax
    time = time_axis(ax, past.index.append(mean.index).rename(mean.index.name))
    ax.plot(time[: len(past)], past.to_numpy(), color=DATA, lw=1, label="observed")
    start = past.to_numpy()[-1:]
    ahead = time[len(past) - len(start) :]
    ax.plot(ahead, np.append(start, mean), color=FITTED, lw=1.5, label="forecast")
    # Each band is opaque, and lies over the wider ones: the legend shows its shade.
    for rank, coverage in enumerate(sorted(bands)):
        lower, upper = (np.append(start, end) for end in bands[coverage].T)
        ax.fill_between(
            ahead,
            lower,
            upper,
            color=_tint(0.5 * (1 - rank / len(bands))),
            lw=0,
            zorder=1 - rank / len(bands),
            label=f"{percent(coverage)} interval",
        )
    ax.set(title=literal(f"Forecast of {past.name}"), ylabel=literal(past.name, 40))
    ax.set_xmargin(0)
    ax.legend(loc="best", fontsize="small")
    figure: Figure = ax.figure  # type: ignore[assignment]
    return figure


def _tint(strength: float) -> tuple[float, ...]:
    from matplotlib.colors import to_rgb

    return tuple(1 - strength * (1 - part) for part in to_rgb(FITTED))
