"""The summary of one fit, in the shape that statsmodels users know."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg.report.render.formats import fixed, interval_header, number, probability
from fracreg.report.render.table import Table, plain_block

_FORMATS = (number, number, fixed, probability, number, number)


def regression_summary(
    *,
    title: str,
    facts: list[tuple[str, str]],
    names: Sequence[str],
    params: ArrayLike,
    bse: ArrayLike,
    tvalues: ArrayLike,
    pvalues: ArrayLike,
    conf_int: ArrayLike,
    alpha: float,
    notes: Iterable[str],
    statistic: str = "t",
) -> Table:
    """Two columns of facts, a row a coefficient, and the notes.

    The first half of the facts goes left and the second right; one that is too long
    for half a line follows them on a line of its own. ``conf_int`` has a row a
    coefficient, and its ends may be infinite.
    """
    header = ["coef", "std err", statistic, f"P>|{statistic}|", *interval_header(alpha)]
    columns = (params, bse, tvalues, pvalues, conf_int)
    figures = np.column_stack([np.asarray(c, dtype=np.float64) for c in columns])
    rows = [
        [name, *(show(value) for show, value in zip(_FORMATS, row, strict=True))]
        for name, row in zip(names, figures, strict=True)
    ]
    return Table(
        title=title,
        facts=facts,
        blocks=[plain_block(["", *header], rows)],
        notes=notes,
        frame=pd.DataFrame(figures, index=list(names), columns=header),
    )
