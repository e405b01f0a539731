"""The estimates of many series, in order, with their intervals."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from fracreg.report.plots.canvas import DATA, FITTED, GUIDE, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = ("", "_se", "_pvalue", "_qvalue")


def terms_of(frame: pd.DataFrame, term: str | None) -> list[str]:
    """The term asked for; by default all but a constant that is not alone."""
    terms = [name for name in frame if all(f"{name}{s}" in frame for s in SUFFIXES)]
    if not terms or term not in (None, *terms):
        raise ValueError(f"No estimates of {term or 'any term'}. The terms: {terms}.")
    return [term] if term else [name for name in terms if name != "Intercept"] or terms


def plot_units(frame: pd.DataFrame, term: str | None, mean: object = None) -> "Figure":
    """Draw one term of a table of units; ``mean`` is the interval of a panel's."""
    term = terms_of(frame, term)[-1]
    frame = frame.dropna(subset=[term]).sort_values(term)
    b, bse, p, _ = (frame[term + end].to_numpy(float) for end in SUFFIXES)
    # The t that gives the row's p-value, so that interval and p-value agree on zero.
    dof = special.stdtridf(p / 2, -np.abs(b / bse))
    reach = special.stdtrit(np.where((p > 0) & (dof > 1), dof, 1e9), 0.975) * bse
    few, rows = len(b) <= 60, np.arange(len(b))
    ax = (fig := new_figure(7, 1.5 + 0.22 * len(b) if few else 6)).subplots()
    ax.errorbar(
        b, rows, xerr=reach, fmt=".", c=GUIDE, ecolor=DATA, lw=1 if few else 0.2
    )
    ax.axvline(0, color=GUIDE, lw=0.8, ls=":")
    if mean is not None:
        ax.axvspan(*np.asarray(mean), color=FITTED, alpha=0.2, lw=0, label="Mean")
        ax.legend(loc="lower right")
    ax.set_yticks(rows[: few * 60], [literal(n, 40) for n in frame.index[: few * 60]])
    ax.set_xlabel(literal(f"Coefficient of {term}, with its 95% interval"))
    return fig
