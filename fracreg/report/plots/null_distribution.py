"""Pictures of a test's null distribution, with the observed value on it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from scipy import stats

from fracreg._typing import Floats
from fracreg.report.plots.canvas import DATA, FITTED, GUIDE, literal, new_figure
from fracreg.report.render.formats import fixed, probability

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TAIL_LEFT_OUT = 0.002


class NullPicture(NamedTuple):
    """What is drawn of a test: a SciPy distribution by name, or else ``draws``."""

    title: str
    null: str
    statistic: float
    pvalue: float
    critical_values: Mapping[str, float]
    tail: str
    draws: Floats | None
    reference: tuple[str, tuple[float, ...]] | None


def plot_null(test: NullPicture, *, ax: Axes | None = None) -> Figure:
    """Draw one test, in a new figure unless ``ax`` is given."""
    ax = new_figure(6.4, 4.2).subplots() if ax is None else ax
    _draw(ax, test, f"{literal(test.title)}\n{literal(f'Null: {test.null}')}")
    return cast("Figure", ax.figure)


def plot_nulls(tests: Mapping[str, NullPicture]) -> Figure:
    """Draw a panel for each test, three to a row."""
    columns = min(len(tests), 3)
    rows = math.ceil(len(tests) / columns)
    fig = new_figure(4.0 * columns, 3.1 * rows)
    for position, (name, test) in enumerate(tests.items(), start=1):
        title = f"{literal(name)}\n{literal(f'Null: {test.null}', 42)}"
        _draw(fig.add_subplot(rows, columns, position), test, title)
    return fig


def _draw(ax: Axes, test: NullPicture, title: str) -> None:
    ax.set_title(title, fontsize="medium")
    if math.isnan(test.statistic):
        ax.text(0.5, 0.5, "The test does not apply.", ha="center", va="center")
        ax.set(xticks=[], yticks=[])
        return
    _draw_density(ax, test)
    critical = test.critical_values.get("5%", math.nan)
    if math.isfinite(critical):
        ax.axvline(critical, color=GUIDE, ls="--", label=f"5% point {fixed(critical)}")
    label = f"observed {fixed(test.statistic)} (p-value {probability(test.pvalue)})"
    _mark_observed(ax, test.statistic, label)
    ax.set_xlabel(f"Statistic (rejects to the {test.tail})")
    ax.set_ylabel("Density")
    ax.set_ylim(0, 1.45 * ax.get_ylim()[1])  # room for the legend
    ax.legend(loc="upper center", fontsize="small", framealpha=1)


def _mark_observed(ax: Axes, statistic: float, label: str) -> None:
    """A line, or an arrow at the edge if a line would squeeze the null out of sight."""
    left, right = ax.get_xlim()
    reach = 2 * (right - left)
    if left - reach <= statistic <= right + reach:
        ax.axvline(statistic, color=FITTED, lw=2, label=label)
        return
    edge, marker = (0.97, ">") if statistic > right else (0.03, "<")
    label += ", off the scale"
    ax.plot(edge, 0.1, marker, color=FITTED, ms=9, label=label, transform=ax.transAxes)


def _draw_density(ax: Axes, test: NullPicture) -> None:
    draws = np.asarray([] if test.draws is None else test.draws)
    draws = draws[np.isfinite(draws)]
    ends = [_TAIL_LEFT_OUT, 1 - _TAIL_LEFT_OUT]
    style: dict[str, Any] = {"color": DATA, "alpha": 0.45, "linewidth": 0}
    if draws.size and test.reference is None:
        # A few extreme draws would squeeze all others into one bar.
        lower, upper = np.quantile(draws, ends)
        counts, edges = np.histogram(draws, bins=30, range=(lower, upper))
        density = counts / (draws.size * np.diff(edges))
        ax.stairs(density, edges, fill=True, label="simulated null", **style)
    elif test.reference is not None:
        name, arguments = test.reference
        law = getattr(stats, name)(*arguments)
        # Averages over cells stay finite where the density itself has a pole.
        lower, upper = law.ppf(ends)
        edges = np.linspace(lower, upper, 121)
        density = np.diff(law.cdf(edges)) / np.diff(edges)
        shape = f"({', '.join(f'{a:.4g}' for a in arguments)})" if arguments else ""
        middles = (edges[:-1] + edges[1:]) / 2
        ax.fill_between(middles, density, label=f"null: {name}{shape}", **style)
