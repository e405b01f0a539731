"""Run an example, and judge whether a page shows what it printed."""

import contextlib
import io
import os
import re
import tempfile
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

WIDTH = 88
FINE_NUMBER = re.compile(r"(-?\d+\.\d{3,})")


@contextlib.contextmanager
def session() -> Iterator[dict[str, object]]:
    """A page's namespace, in an empty directory, with no screen or terminal."""
    plt.switch_backend("agg")
    home = Path.cwd()
    display = pd.option_context("display.width", WIDTH, "display.max_columns", None)
    with tempfile.TemporaryDirectory() as directory, display:
        os.chdir(directory)
        try:
            yield {"__name__": "__main__"}
        finally:
            os.chdir(home)
            plt.close("all")


def run(
    code: str, filename: str, namespace: dict[str, object], *, show_warnings: bool
) -> tuple[str, list[str]]:
    """What the code prints, and the warnings that are not part of that."""
    stream, hidden = io.StringIO(), []

    def report(message: Warning, category: type[Warning], *_: object) -> None:
        text = f"{category.__name__}: {message}"
        if show_warnings:
            print(textwrap.fill(text, WIDTH), file=stream)
        else:
            hidden.append(text)

    with warnings.catch_warnings(), contextlib.redirect_stdout(stream):
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = report
        exec(compile(code, filename, "exec"), namespace)
    lines = stream.getvalue().rstrip().splitlines()
    return "".join(f"{line.rstrip()}\n" for line in lines), hidden


def agree(printed: str, shown: str) -> bool:
    """Whether two outputs differ by no more than two machines' rounding.

    A number with three or more decimals may be off by one in the last of them.
    Everything else must be equal, the layout included.
    """
    ours, theirs = FINE_NUMBER.split(printed), FINE_NUMBER.split(shown)
    return ours[::2] == theirs[::2] and all(map(_adjacent, ours[1::2], theirs[1::2]))


def _adjacent(one: str, other: str) -> bool:
    same_decimals = len(one.partition(".")[2]) == len(other.partition(".")[2])
    gap = int(one.replace(".", "")) - int(other.replace(".", ""))
    return same_decimals and abs(gap) <= 1


def take_figure() -> Figure | None:
    """The latest figure, if one is open. All are then closed."""
    figure = plt.gcf() if plt.get_fignums() else None
    plt.close("all")
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    """Write a PNG with a palette, which takes a third of the usual space."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=90)
    path.parent.mkdir(exist_ok=True)
    image = Image.open(full).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
