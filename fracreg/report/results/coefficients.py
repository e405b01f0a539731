"""A row for each coefficient, in the shape that statsmodels users know."""

from collections.abc import Sequence

import pandas as pd

from fracreg._typing import Floats
from fracreg.report.render.content import Block
from fracreg.report.render.formats import fixed, interval_header, number, probability
from fracreg.report.render.table import plain_block

_FORMATS = (number, number, fixed, probability, number, number)


def coefficient_block(
    names: Sequence[object],
    figures: Floats,
    alpha: float,
    statistic: str,
    corner: str = "",
) -> tuple[Block, pd.DataFrame]:
    """The table of estimates and their inference: as printed, and unrounded."""
    header = ["coef", "std err", statistic, f"P>|{statistic}|", *interval_header(alpha)]
    rows = [
        [name, *(show(value) for show, value in zip(_FORMATS, row, strict=True))]
        for name, row in zip(names, figures, strict=True)
    ]
    return plain_block([corner, *header], rows), pd.DataFrame(
        figures, list(map(str, names)), header
    )
