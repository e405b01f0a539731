"""Look for a deterministic part of the series that the model has no term for.

A relation can take up a drift, or a distance from zero, so that the rank tests find
it among unrelated series. Both are therefore sought in the model without relations.

References
----------
Johansen, S. and Nielsen, M. Ø. (2016). The role of initial values in conditional
sum-of-squares estimation of nonstationary fractional time series models.
Econometric Theory 32, 1095-1139.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from fracreg._typing import Floats, Ints
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.search import search, starts_at
from fracreg.kernels.linear import orthonormal, project_off

# The share of samples from a right model that may get each warning.
LEVEL = 0.01
# The share of samples without a drift that are given one by default.
CHOSEN = 0.05
# Every fit pays for these searches, so they are few.
STARTS = np.array([[0.5, 0.5], [1.0, 1.0]])


def deterministic_warnings(x: Floats, spec: Specification) -> tuple[str, ...]:
    """Whether the series (p, T) start too far from zero, or drift, for this model.

    Notes
    -----
    Each is judged by a likelihood ratio against chi-squared on p degrees of freedom.
    For the first, the model is fitted to the series less their first row. For the
    second, a constant in each equation of those series is set against a level. The
    mean of the residuals would not do, since lags can take up a drift.
    """
    spec, shifted = replace(spec, rank=0), x - x[:, :1]
    limit = special.chdtri(len(x), LEVEL) / 2
    from_zero = not spec.level_terms and spec.initial > 0
    if from_zero and _llf(shifted, spec) - _llf(x, spec) > limit:
        return (
            "The series start far from zero. Unless d = 1, initial rows do not remove "
            "that, and the rank tests may take it for a relation. Pass "
            "frame - frame.iloc[0], or use deterministic='level'.",
        )
    if spec.deterministic in ("unrestricted", "trend"):
        return ()
    level = replace(spec, deterministic="level", initial=0)
    drifting = replace(level, deterministic="unrestricted")
    if _llf(shifted, drifting) - _llf(x, level) > limit:
        return (
            "The series drift, and the model has no term for that: the rank tests may "
            "take the drift for a relation, and forecasts miss it. Use "
            "deterministic='trend'.",
        )
    return ()


def drifts(x: Floats, spec: Specification) -> bool:
    """Whether a drift in each series fits better than a level alone, at rank 0."""
    level, trend = (
        _llf(x, replace(spec, deterministic=each)) for each in ("level", "trend")
    )
    return bool(2 * (trend - level) > special.chdtri(len(x), CHOSEN))


def seasonal_dummies(period: int, rows: Ints) -> Floats:
    """Centred dummies for all seasons but the last, as in statsmodels' VECM."""
    period = max(period, 1)
    return np.asarray((rows % period == np.arange(period - 1)[:, None]) - 1 / period)


def has_season(x: Floats, period: int, exog: Floats) -> bool:
    """Whether some series' steps differ by season, and ``exog`` has no such dummy."""
    rows = np.arange(1, x.shape[-1])
    known = orthonormal(np.vstack([exog[:, 1:], rows**0]))
    both = orthonormal(np.vstack([known, seasonal_dummies(period, rows)]))
    if len(both) < len(known) + period - 1 or (dof := len(rows) - len(both)) < 1:
        return False
    before, after = (project_off(np.diff(x), each).var(-1) for each in (known, both))
    least = special.betainc(dof / 2, (period - 1) / 2, np.min(after / before))
    return bool(least * len(x) < LEVEL)


def _llf(x: Floats, spec: Specification) -> float:
    return float(search(x[None], spec, starts_at(x[None], spec, STARTS))[1][0])
