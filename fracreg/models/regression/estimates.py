"""The figures of one fit: all that its table shows, and all that is saved of it."""

from dataclasses import dataclass, field

from fracreg._typing import Floats


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """``intervals`` are those at 95%, and ``order`` is the d of the fit.

    ``kind`` is None in a result that fracreg 0.1.0 saved, and in a published fit.
    Only the latter has ``differencing``: the order and the correlation with the errors'
    shocks, a row for the errors and for each corrected regressor.
    """

    method: str
    params: Floats
    covariance: Floats
    dof: float
    pvalues: Floats
    intervals: Floats
    order: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    facts: dict[str, str] = field(default_factory=dict)
    kind: str | None = None
    differencing: Floats | None = None
