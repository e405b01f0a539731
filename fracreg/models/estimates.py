"""The figures of one fit: all that its table shows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fracreg._typing import Floats
from fracreg.coefficients.student import Student


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """``intervals`` are those at 95%, and ``order`` is the d of the fit.

    A parameter without a standard error has NaN in ``covariance``. ``root``, if there
    is one, keeps the digits that a covariance loses far from zero. ``kind`` is that of
    a calibrated regression. Only a published one has ``differencing``: the order and
    the correlation with the errors' shocks, of the errors and each corrected regressor.
    """

    method: str
    params: Floats
    covariance: Floats
    dof: float
    pvalues: Floats
    intervals: Floats
    order: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    facts: dict[str, str] = field(default_factory=dict)
    kind: str | None = None
    differencing: Floats | None = None
    root: Floats | None = None

    @classmethod
    def of(cls, found: Student, **rest: Any) -> "Estimates":
        """The table of this distribution."""
        return cls(
            **vars(found),
            pvalues=found.pvalues,
            intervals=found.intervals(0.05),
            **rest,
        )

    @property
    def student(self) -> Student:
        """The distribution, in which what has no standard error is held fixed."""
        return Student(self.params, np.nan_to_num(self.covariance), self.dof, self.root)
