"""The picture of size and power, ours beside the peers'."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

OURS, THEIRS = "#0b6e99", "#8a8a8a"
POWER_ROWS = (
    "combined: 250 rows, d = 0.7",
    "robust_lr: 250 rows, d = 0.3",
    "lm_test: trend of 0.005, d = 0.4",
    "lm_test: slope, d = 0.4",
)


def draw(sizes: dict[str, pd.DataFrame], power: pd.DataFrame, path: Path) -> None:
    """A row a test: a dot for each null design, and a bar for one alternative."""
    figure = Figure(figsize=(10, 9), layout="constrained")
    heights = [frame.shape[1] + 0.5 for frame in sizes.values()]
    rows = figure.subplots(
        len(sizes), 2, width_ratios=[2, 1], height_ratios=heights, sharey="row"
    )
    rng = np.random.default_rng(0)
    for (left, right), (title, frame), case in zip(
        rows, sizes.items(), POWER_ROWS, strict=True
    ):
        for place, (name, rates) in enumerate(frame.items()):
            colour = OURS if name == "fracreg" else THEIRS
            left.plot(
                100 * rates,
                place + rng.uniform(-0.25, 0.25, len(rates)),
                ".",
                color=colour,
                alpha=0.6,
            )
            left.vlines(100 * rates.median(), place - 0.38, place + 0.38, color="black")
            right.bar_label(
                right.barh(place, 100 * power.loc[case, name], 0.6, color=colour),
                fmt="%.0f",
                padding=3,
            )
        left.axvline(5, color="#c0392b", linestyle="--", linewidth=1)
        left.set_yticks(range(frame.shape[1]), frame.columns)
        left.set_xlim(-1, 101)
        right.set_xlim(0, 115)
        right.set_xticks([0, 25, 50, 75, 100])
        left.set_title(f"Size of {title}", loc="left", fontsize=11)
        right.set_title(f"Power: {case.split(': ')[1]}", loc="left", fontsize=11)
    rows[-1, 0].set_xlabel(
        "True nulls rejected (%): a dot a design, the median in black, 5% dashed"
    )
    rows[-1, 1].set_xlabel("False nulls rejected (%)")
    figure.savefig(path, dpi=110)
