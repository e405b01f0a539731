"""Choose the lags of the fractionally cointegrated VAR."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.checks import rows_needed
from fracreg.dynamics.fcvar.fit import Fit, fit_fcvar
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.rank import nested_statistic
from fracreg.dynamics.fcvar.whiteness import Whiteness, whiteness
from fracreg.kernels.findings import Finding, from_distribution

# Each lag of L_b reaches into the whole past, so fewer are needed than in a VAR.
MAX_LAGS = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class LagTable:
    """Full-rank fits with 0, 1, ... lags, all on the same rows.

    Attributes
    ----------
    tests : tuple of Finding or None
        The likelihood ratio of each fit against one lag fewer; None for no lags.
    whiteness : tuple of Whiteness
        The tests of each fit's residuals.
    chosen : int
        The lags with the smallest BIC.
    """

    fits: tuple[Fit, ...]
    tests: tuple[Finding | None, ...]
    whiteness: tuple[Whiteness, ...]
    chosen: int
    notes: tuple[str, ...]


def lag_table(
    x: Floats,
    spec: Specification,
    *,
    max_lags: int | None = None,
    start: float | tuple[float, float] | None = None,
    names: Sequence[str] | None = None,
) -> LagTable:
    """Fit the series (p, T) with each number of lags; spec's rank and lags are unused.

    BIC chooses, because a spare lag leaves the orders poorly identified.
    """
    width, nobs = x.shape
    if max_lags is None:
        max_lags = sum(nobs >= rows_needed(width, k + 1, spec) for k in range(MAX_LAGS))
    # The longest comes first, so that a sample too short for it is refused at once.
    fits = [
        fit_fcvar(x, replace(spec, rank=width, lags=lags), start=start, names=names)
        for lags in range(max_lags, -1, -1)
    ][::-1]
    df = width**2
    tests = [
        from_distribution(nested_statistic(*pair), "chi2", (df,), "right", df=df)
        for pair in pairwise(fits)
    ]
    chosen = int(np.argmin([fit.bic for fit in fits]))
    at_end = f"BIC chose the most lags that were tried, {chosen}. max_lags= tries more."
    return LagTable(
        fits=tuple(fits),
        tests=(None, *tests),
        whiteness=tuple(whiteness(fit) for fit in fits),
        chosen=chosen,
        notes=(at_end,) if chosen == max_lags else (),
    )
