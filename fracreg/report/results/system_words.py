"""What a fitted system says, in sentences."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Floats
from fracreg.report.render.formats import fixed, probability

LEVEL = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class SystemFigures:
    """The figures of a fit with p series and r relations.

    Attributes
    ----------
    anchors, intercepts
        For each relation, the series it is solved for, and its constant.
    alone : list of int
        The series that seem to be a relation by themselves.
    adjustment : ndarray
        For each series, the statistic and p-value of a zero row of alpha.
    half_lives : list
        For each relation the estimate, then the ends of its interval if it has one.
    whiteness, robust_whiteness
        The p-value of the system's portmanteau test, and those of each series.
    lag_table, rank_table : DataFrame or None
        The tables that made a choice.
    """

    names: Sequence[str]
    d: float
    b: float
    equal_orders: bool
    beta: Floats
    beta_bse: Floats
    alone: list[int]
    regressors: Sequence[str]
    unit: str
    alpha: Floats
    anchors: Sequence[int]
    intercepts: Floats
    adjustment: Floats
    half_lives: list[list[float]]
    nobs: int
    whiteness: float
    robust_whiteness: Floats
    lag_table: pd.DataFrame | None
    rank_table: pd.DataFrame | None

    @property
    def rank(self) -> int:
        """The number of relations."""
        return len(self.anchors)


def joined(words: Iterable[str]) -> str:
    """The words as ``a, b and c``."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def combination(weights: Iterable[float], names: Iterable[str]) -> str:
    """A weighted sum, as ``y - 0.9 x``; an empty name stands for a constant."""
    text = ""
    for weight, name in zip(weights, names, strict=True):
        size = f"{abs(weight):.4g}"
        term = name if size == "1" and name else f"{size} {name}".strip()
        if weight:
            signs = (" + ", " - ") if text else ("", "-")
            text += signs[int(weight < 0)] + term
    return text or "0"


def findings(fit: SystemFigures) -> list[str]:
    """The rank, the relations, who adjusts, how long a gap lasts, and the residuals."""
    said = [_rank(fit), _orders(fit)]
    if 0 < fit.rank < len(fit.names):
        said += [_relation(fit, at) for at in range(fit.rank)]
        said += [_adjustment(fit)] * bool(len(fit.adjustment))
        said += [_half_life(fit, at) for at in range(fit.rank)]
    return [*said, _residuals(fit)]


def _named(fit: SystemFigures, rows: Bools) -> str:
    return joined(compress(fit.names, rows))


def _p(pvalue: float) -> str:
    text = probability(pvalue)
    return f"p {text[0]} {text[1:]}" if text[0] == "<" else f"p = {text}"


def _rank(fit: SystemFigures) -> str:
    rank, table = fit.rank, fit.rank_table
    if table is None:
        return f"Rank: {rank}, taken as given. rank_table tests it."
    pvalues = table["pvalue"]
    if not rank:
        return (
            f"Rank: 0. The tests do not show a relation at the 5% level "
            f"({_p(pvalues[0])}). That is a lack of evidence, not proof that there is "
            "none; rank=1 fits the likeliest one."
        )
    text = f"Rank: {rank}. The tests reject rank {rank - 1} ({_p(pvalues[rank - 1])})"
    if rank == len(fit.names):
        return f"{text} and every lower one."
    return (
        f"{text} but not rank {rank} ({_p(pvalues[rank])}). A lack of evidence for "
        "more relations is not proof that there are none."
    )


def _orders(fit: SystemFigures) -> str:
    series, left = f"Memory: the series have order d = {fixed(fit.d)}", fit.d - fit.b
    if not fit.rank:
        return f"{series}."
    if fit.rank == len(fit.names):
        return (
            "Full rank leaves no common trend, and so no cointegration to read: the "
            f"model gives each series the order d - b = {fixed(left)} by itself. If "
            "they look more persistent than that, try other lags or another "
            "deterministic term."
        )
    if fit.equal_orders:
        return f"{series}. The gaps have short memory, since d = b is assumed."
    lasting = " They are not stationary." if left >= 0.5 else ""
    return f"{series}, and the gaps d - b = {fixed(left)}.{lasting}"


def _relation(fit: SystemFigures, at: int) -> str:
    others = [row for row in range(len(fit.names)) if row not in fit.anchors]
    weights = [fit.intercepts[at], *-fit.beta[others, at]]
    right = combination(weights, ["", *(fit.names[row] for row in others)])
    text = f"Relation ec{at + 1}: {fit.names[fit.anchors[at]]} = {right} + gap."
    return text + "".join(
        f" One relation may say only that {fit.names[row]} is stationary: no other "
        "series clearly enters it."
        for row in fit.alone * (at == len(fit.anchors) - 1)
    )


def _adjustment(fit: SystemFigures) -> str:
    pvalues = fit.adjustment[:, 1]
    shown, text = pvalues <= LEVEL, "Adjustment:"
    if (untested := np.isnan(pvalues)).any():
        text += f" {_named(fit, untested)} could not be tested;"
    if not shown.any():
        return f"{text} the data do not show at the 5% level which series adjusts."
    if fit.rank == 1:
        pairs = zip(fit.names, fit.alpha[:, 0], strict=True)
        moves = (f"{name} {'falls' if a < 0 else 'rises'}" for name, a in pairs)
        text += f" after a positive gap, {joined(compress(moves, shown))}."
        if (away := shown & (fit.alpha[:, 0] * fit.beta[:, 0] > 0)).any():
            text += f" The move of {_named(fit, away)} by itself widens the gap."
    else:
        verb = "responds" if shown.sum() == 1 else "respond"
        text += f" {_named(fit, shown)} {verb} to the gaps."
    if (unshown := pvalues > LEVEL).any():
        names = _named(fit, unshown)
        text += f" The data do not show a response of {names} at the 5% level."
    return text


def _half_life(fit: SystemFigures, at: int) -> str:
    def rows(count: float) -> str:
        return f"{count:,.0f}" if math.isfinite(count) else f"over {fit.nobs:,}"

    estimate, *ends = fit.half_lives[at]
    interval = ""
    if ends and math.isfinite(ends[0]):
        interval = f" (95% interval: {' to '.join(map(rows, ends))})"
    verb = "is gone after" if math.isfinite(estimate) else "lasts"
    return (
        f"Half-life: half of an unexpected gap in ec{at + 1} {verb} "
        f"{rows(estimate)} {fit.unit}{'s' * (estimate != 1)}{interval}."
    )


def _residuals(fit: SystemFigures) -> str:
    if fit.whiteness > LEVEL:
        return f"Residuals: no evidence of autocorrelation ({_p(fit.whiteness)})."
    text = f"Residuals: the portmanteau test rejects white noise ({_p(fit.whiteness)})."
    if (rows := fit.robust_whiteness <= LEVEL).any():
        return (
            f"{text} For {_named(fit, rows)} so does a test that "
            "allows for changing variance: try more lags, or look for seasons."
        )
    return (
        f"{text} No test of one series that allows for changing variance does, so the "
        "cause may be that, or a correlation across series."
    )
