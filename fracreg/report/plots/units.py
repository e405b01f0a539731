"""The estimates of many series, in order, with their intervals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from fracreg._typing import Floats
from fracreg.report.plots.canvas import DATA, FITTED, GUIDE, literal, new_figure
from fracreg.report.results.units import unit_labels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 60


def plot_units(frame: pd.DataFrame, term: str, mean: Floats | None = None) -> Figure:
    """Draw one term of a table of units; ``mean`` is a panel's (lower, upper, mean)."""
    frame = frame.dropna(subset=[term]).sort_values(term)
    b, bse, p = frame[[term, f"{term}_se", f"{term}_pvalue"]].to_numpy(dtype=float).T
    # The t that gives the row's p-value, so that interval and p-value agree on zero.
    dof = special.stdtridf(p / 2, -np.abs(b / bse))
    dof = np.where((p > 1e-100) & (p < 0.999) & (dof > 1), dof, 1e9)
    reach, rows = special.stdtrit(dof, 0.975) * bse, np.arange(len(b))
    few = len(b) <= _MOST_LABELS
    fig = new_figure(7, 1.5 + 0.22 * len(b) if few else 6)
    ax = fig.subplots()
    ax.hlines(rows, b - reach, b + reach, color=DATA, lw=1.2 if few else 0.2)
    ax.plot(b, rows, "o", color=DATA if few else GUIDE, ms=4 if few else 1)
    ax.axvline(0, color=GUIDE, lw=0.8, ls=":")
    if mean is not None:
        ax.axvspan(mean[0], mean[1], color=FITTED, alpha=0.15, lw=0)
        ax.axvline(mean[2], color=FITTED, label="Mean of the units")
        ax.legend(fontsize="small", loc="lower right")
    if few:
        ax.set_yticks(rows, [literal(label, 40) for label in unit_labels(frame)])
    else:
        ax.set_ylabel("Rank of the series")
    ax.set_xlabel(literal(f"Coefficient of {term}, with its 95% interval"))
    return fig
