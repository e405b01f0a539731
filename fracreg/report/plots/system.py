"""Pictures of a system's impulse responses, gaps, roots and residuals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fracreg._typing import Complexes, Floats
from fracreg.report.plots.canvas import (
    DATA,
    FITTED,
    GUIDE,
    literal,
    new_figure,
    time_axis,
)
from fracreg.report.plots.diagnostics import draw_autocorrelations
from fracreg.report.render.formats import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_responses(
    frame: pd.DataFrame, names: Sequence[str], orthogonal: bool, alpha: float
) -> Figure:
    """Draw the rows of (shock, series, lag), with a column a shock."""
    width = len(names)
    fig = new_figure(1 + 2.9 * width, 0.8 + 2.2 * width)
    axes = fig.subplots(
        width, width, sharex=True, sharey="row" if orthogonal else False
    )
    figures = frame.to_numpy().reshape(width, width, -1, 3)
    lags = np.arange(figures.shape[2])
    for shock, series in np.ndindex(width, width):
        ax, (path, lower, upper) = axes[series, shock], figures[shock, series].T
        ax.fill_between(lags, lower, upper, color=DATA, alpha=0.2, lw=0)
        ax.plot(lags, path, color=DATA)
        ax.axhline(0, color=GUIDE, lw=0.8)
        ax.locator_params(axis="x", integer=True)
    for at, name in enumerate(names):
        axes[0, at].set_title(literal(f"Shock to {name}", 28), fontsize="medium")
        axes[at, 0].set_ylabel(literal(name, 24))
        axes[-1, at].set_xlabel("Rows later")
    kind = "orthogonal shocks" if orthogonal else "unit shocks"
    fig.suptitle(f"Responses to {kind}, with {percent(1 - alpha)} bands")
    return fig


def plot_multipliers(frame: pd.DataFrame, y: str, unit: str, lasting: bool) -> Figure:
    """Draw the rows of (regressor, lag), with a panel a regressor."""
    names = frame.index.unique(0)
    down = -(-len(names) // (across := min(len(names), 2)))
    fig = new_figure(2 + 3.5 * across, 0.8 + 2.6 * down)
    for at, name in enumerate(names):
        ax, rows = fig.add_subplot(down, across, at + 1), frame.loc[name]
        ax.fill_between(rows.index, rows.lower, rows.upper, color=DATA, alpha=0.2, lw=0)
        ax.plot(rows.coef, color=DATA)
        ax.axhline(0, color=GUIDE, lw=0.8)
        ax.locator_params(axis="x", integer=True)
        ax.set(title=literal(name, 40), xlabel=f"{unit.capitalize()}s later")
    fig.suptitle(
        literal(f"Effect on {y} of a {'lasting' if lasting else 'passing'} unit rise")
    )
    return fig


def plot_system(
    *,
    time: pd.Index,
    names: Sequence[str],
    gaps: Mapping[str, Floats],
    resid: Floats,
    autocorrelations: Floats,
    roots: Complexes,
    boundary: Complexes,
) -> Figure:
    """Draw the gaps beside the roots, then a row for each series' residuals."""
    fig = new_figure(10, 2.5 * (len(names) + 1))
    (path, plane), *rows = fig.subplots(len(names) + 1, 2, width_ratios=[2, 1])
    for name, gap in gaps.items():
        path.plot(time_axis(path, time), gap, lw=0.9, label=name)
    path.set_title("Gaps from the relations")
    if gaps:
        path.axhline(0, color=GUIDE, lw=0.8)
        path.legend(fontsize="small")
    else:
        path.text(0.5, 0.5, "Rank 0 has no relation.", ha="center", va="center")
        path.set(xticks=[], yticks=[])
    _draw_roots(plane, roots, boundary)
    for (ax, lags), name, errors, values in zip(
        rows, names, resid, autocorrelations, strict=True
    ):
        ax.plot(time_axis(ax, time[-len(errors) :]), errors, color=DATA, lw=0.7)
        ax.axhline(0, color=GUIDE, lw=0.8)
        ax.set_title(literal(f"Residuals of {name}"))
        draw_autocorrelations(lags, values, len(errors))
    return fig


def _draw_roots(ax: Axes, roots: Complexes, boundary: Complexes) -> None:
    """A root far outside is harmless, and would shrink the boundary to a dot."""
    near = roots[np.abs(roots) < 4 * np.abs(boundary).max()]
    ax.fill(boundary.real, boundary.imag, color="0.85", label="explosive")
    ax.plot(near.real, near.imag, "x", color=FITTED)
    far = len(roots) - len(near)
    ax.set_title("Roots" + f" ({far} further out)" * bool(far))
    ax.set(xlabel="Real part", ylabel="Imaginary part")
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend(fontsize="small")
