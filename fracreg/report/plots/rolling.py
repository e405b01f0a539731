"""A picture of rolling estimates and verdicts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fracreg.report.plots.canvas import (
    DATA,
    FITTED,
    literal,
    mark_integer_orders,
    new_figure,
    time_axis,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ROLLING_COLUMNS = ("d", "pvalue", "verdict", "note")
_NO_VERDICT = "no verdict"
_VERDICT_ORDER = (
    _NO_VERDICT,
    "inconclusive",
    "short memory",
    "classical",
    "fractional",
    "unit root",
    "not cointegrated",
)


def plot_rolling(frame: pd.DataFrame) -> Figure:
    """Draw rolling estimates: a panel a coefficient, then d, p-value and verdict.

    Parameters
    ----------
    frame : DataFrame
        The result of `fracreg.rolling`, indexed by the end of each window.

    Returns
    -------
    Figure

    Examples
    --------
    >>> import pandas as pd
    >>> from fracreg.report import plot_rolling
    >>> frame = pd.DataFrame({"Brent": [0.9, 1.0], "d": 0.6, "pvalue": 0.01})
    >>> len(plot_rolling(frame.assign(verdict="fractional")).axes)
    4
    """
    lacking = [name for name in ROLLING_COLUMNS[:3] if name not in frame]
    if lacking or frame.empty:
        cause = f"has no column {lacking[0]!r}" if lacking else "has no rows"
        raise ValueError(f"The frame {cause}: pass the result of fracreg.rolling.")
    bands = {name: [f"{name}_lower", f"{name}_upper"] for name in frame}
    bands = {name: ends for name, ends in bands.items() if {*ends} <= {*frame}}
    others = {*ROLLING_COLUMNS, "half_life"}.union(*bands.values())
    terms = [name for name in frame if name not in others]
    titles = {name: f"Coefficient of {name}" for name in terms}
    titles["d"] = "Memory of the errors, d"
    if "half_life" in frame:
        titles["half_life"] = "Half-life of a shock in rows, where it is finite"
    titles["pvalue"] = "p-value of d = 1 (no cointegration)"
    titles["verdict"] = "Verdict"
    fig = new_figure(8, 0.5 + 1.6 * len(titles))
    axes = dict(zip(titles, fig.subplots(len(titles), sharex=True), strict=True))
    time = time_axis(axes["verdict"], frame.index)
    axes["verdict"].set_xlabel("End of the window")
    for name, ax in axes.items():
        ax.set_title(literal(titles[name], 70), loc="left", fontsize="medium")
        if name != "verdict":
            values = frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
            ax.plot(time, values, ".-", color=DATA, ms=3, lw=1, clip_on=False)
        if name in bands:
            ax.fill_between(time, *frame[bands[name]].to_numpy(float).T, alpha=0.2)
        if name == "half_life" and np.isfinite(values).any():
            ax.set_yscale("log", base=2)
            ax.yaxis.set_major_formatter("{x:g}")

    mark_integer_orders(axes["d"])
    axes["pvalue"].axhline(0.05, color=FITTED, ls="--", lw=1, label="5%")
    axes["pvalue"].set_yscale("log")
    axes["pvalue"].yaxis.set_major_formatter("{x:g}")
    axes["pvalue"].set_ylim(min(axes["pvalue"].get_ylim()[0], 0.008), 1.3)
    axes["pvalue"].legend(fontsize="small")
    _verdicts(axes["verdict"], time, frame["verdict"])
    return fig


def plot_losses(totals: pd.DataFrame, title: str) -> Figure:
    """Draw each column of running losses less the first."""
    ax = (fig := new_figure(8, 3.5)).add_subplot()
    first = totals.iloc[:, 0] * (totals.shape[1] > 1)
    lines = ax.plot(time_axis(ax, totals.index), totals.sub(first, axis=0), lw=1.2)
    ax.legend(lines, [literal(name) for name in totals], fontsize="small")
    title += f", less that of {totals.columns[0]}" * (totals.shape[1] > 1)
    ax.set_title(literal(title, 80), loc="left", fontsize="medium")
    return fig


def _verdicts(ax: Axes, time: NDArray[np.generic], verdicts: pd.Series) -> None:
    words = [v if isinstance(v, str) and v else _NO_VERDICT for v in verdicts]
    levels = [w for w in dict.fromkeys([*_VERDICT_ORDER, *words]) if w in words]
    heights = [levels.index(word) for word in words]
    ax.plot(time, heights, "s", color=DATA, ms=4, clip_on=False)
    ax.set_yticks(range(len(levels)), [literal(level) for level in levels])
    ax.set_ylim(-0.6, len(levels) - 0.4)
    ax.grid(axis="y", color="0.9")
