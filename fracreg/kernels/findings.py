"""The outcome of a test, in plain numbers and sentences."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np
from scipy import stats

from fracreg._typing import Floats

if TYPE_CHECKING:
    from typing_extensions import Unpack

Tail = Literal["left", "right"]
LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A statistic and its p-value. ``warnings`` say why that may not be trusted."""

    statistic: float
    pvalue: float
    critical_values: dict[str, float]
    tail: Tail
    settings: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    df: int | None = None
    d: float | None = None
    draws: Floats | None = None
    reference: tuple[str, tuple[float, ...]] | None = None


class Details(TypedDict, total=False):
    """The fields of a `Finding` that do not follow from the null distribution."""

    settings: dict[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    df: int | None
    d: float | None


def simulated_critical_values(
    draws: Floats, tail: Tail, levels: dict[str, float] = LEVELS
) -> dict[str, float]:
    """The points past which the simulated p-value is at or under each level."""
    sign = 1.0 if tail == "left" else -1.0
    ordered = np.concatenate([[-np.inf], np.sort(sign * draws)])
    # One step outwards, so that a tie with a draw does not count as a rejection.
    points = np.nextafter(ordered, -np.inf)
    return {
        key: sign * float(points[int(level * len(ordered) + 1e-9)])
        for key, level in levels.items()
    }


def from_draws(
    statistic: float, draws: Floats, tail: Tail, **details: "Unpack[Details]"
) -> Finding:
    """Judge a statistic by simulated ones, counting itself among them."""
    milder = draws > statistic if tail == "left" else draws < statistic
    return Finding(
        statistic=float(statistic),
        pvalue=float((1 + len(draws) - milder.sum()) / (1 + len(draws))),
        critical_values=simulated_critical_values(draws, tail),
        tail=tail,
        draws=draws,
        **details,
    )


def from_distribution(
    statistic: float,
    name: str,
    shape: tuple[float, ...],
    tail: Tail,
    **details: "Unpack[Details]",
) -> Finding:
    """Judge a statistic by the SciPy distribution of that name."""
    law = getattr(stats, name)
    chance, quantile = (law.cdf, law.ppf) if tail == "left" else (law.sf, law.isf)
    points = quantile(list(LEVELS.values()), *shape)
    return Finding(
        statistic=float(statistic),
        pvalue=float(chance(statistic, *shape)),
        critical_values=dict(zip(LEVELS, points.tolist(), strict=True)),
        tail=tail,
        reference=(name, shape),
        **details,
    )
