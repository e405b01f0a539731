"""Pictures of size and power, ours beside the peers'."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.validity.runner import OURS
from benchmarks.validity.tables import TITLES


def false_findings(rates: pd.DataFrame, path: Path) -> None:
    """The size of each method against d, for a trend and for a slope."""
    figure = Figure(figsize=(9, 3), layout="constrained")
    titles = {
        "trend": "A trend is found where none is",
        "slope": "A true slope is rejected",
    }
    colours = {OURS: "#0b6e99", "OLS": "#8a8a8a", "statsmodels HAC": "#c0392b"}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (term, title) in zip(panels, titles.items(), strict=True):
        for method, own in rates[rates["test"] == term].groupby("method", sort=False):
            style = {"color": colours.get(method, "#e09f3e"), "label": method}
            width = 3 if method == OURS else 1.5
            axes.plot(own["design"], 100 * own["size"], "o-", lw=width, ms=4, **style)
        axes.axhline(5, color="black", linestyle=":", linewidth=1)
        axes.set(xlabel="Memory of the errors, d", ylim=(0, 100))
        axes.set_title(title, loc="left", fontsize=11)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Samples (%), testing at 5%")
    figure.legend(*panels[1].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=100)


def draw(rates: pd.DataFrame, path: Path) -> None:
    """A row a test: a dot for the size of each design, and a bar for mean power."""
    figure = Figure(figsize=(10, 9), layout="constrained")
    tests = rates.groupby("test", sort=False)
    heights = tests["method"].nunique() + 0.5
    rows = figure.subplots(
        len(tests), 2, width_ratios=[2, 1], height_ratios=heights, sharey="row"
    )
    rng = np.random.default_rng(0)
    for (left, right), (test, frame) in zip(rows, tests, strict=True):
        methods = frame["method"].unique()
        for place, method in enumerate(methods):
            own = frame[frame["method"] == method]
            sizes, power = 100 * own["size"].dropna(), 100 * own["power"].mean()
            colour = "#0b6e99" if method == OURS else "#8a8a8a"
            spread = place + rng.uniform(-0.25, 0.25, len(sizes))
            left.plot(sizes, spread, ".", color=colour, alpha=0.6)
            left.vlines(sizes.mean(), place - 0.38, place + 0.38, color="black")
            bar = right.barh(place, power, 0.6, color=colour)
            right.bar_label(bar, fmt="%.0f", padding=3)
        left.axvline(5, color="#c0392b", linestyle="--", linewidth=1)
        left.set_yticks(range(len(methods)), methods)
        left.set_xlim(-1, 101)
        left.set_title(f"Size: {TITLES[test]}", loc="left", fontsize=11)
        right.set(xlim=(0, 115), xticks=[0, 25, 50, 75, 100])
        right.set_title("Mean power", loc="left", fontsize=11)
    rows[-1, 0].set_xlabel(
        "True nulls rejected (%): a dot a design, the mean in black, 5% dashed"
    )
    rows[-1, 1].set_xlabel("False nulls rejected (%)")
    figure.savefig(path, dpi=110)
