"""What all plots share: the optional import of matplotlib, safe labels, time axes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fracreg.report.render.content import one_line
from fracreg.report.render.layout import wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DATA, FITTED, GUIDE = "#0072B2", "#D55E00", "0.35"


def new_figure(width: float, height: float) -> Figure:
    """A pyplot figure of this size in inches."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib, which comes with the plot extra: "
            'pip install "fracreg[plot]"'
        ) from error
    return plt.figure(figsize=(width, height), layout="constrained")


def literal(text: object, width: int = 60) -> str:
    """Wrapped text that matplotlib does not read as mathematics."""
    return "\n".join(wrap(one_line(text), width, len)).replace("$", r"\$")


def time_axis(ax: Axes, time: ArrayLike) -> NDArray[np.generic]:
    """Prepare the horizontal axis for any index, and return the positions on it."""
    from matplotlib import dates, ticker

    index = time if isinstance(time, pd.Index) else pd.Index(time)
    ax.set_xlabel("Time" if index.name is None else literal(index.name))
    if isinstance(index, pd.PeriodIndex):
        # Periods may lie outside the range of timestamps, but not of datetime64[s].
        index = index.asfreq("s", how="start")
        moments = index.asi8.astype("datetime64[s]")
    elif isinstance(index, pd.DatetimeIndex):
        moments = index.tz_localize(None).to_numpy()
    elif pd.api.types.is_numeric_dtype(index.dtype):
        ax.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True))
        return index.to_numpy(dtype=np.float64)
    else:
        ticks = np.unique(np.linspace(0, len(index) - 1, 4).round().astype(int))
        ax.set_xticks(ticks, [literal(index[tick], 14) for tick in ticks])
        return np.arange(len(index))
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ax.set_xmargin(0)
    return moments


def mark_integer_orders(ax: Axes) -> None:
    """Draw guides at d = 0 and d = 1."""
    for order in (0, 1):
        ax.axhline(order, color=GUIDE, lw=0.8, ls=":")
