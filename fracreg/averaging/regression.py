"""One regression under the averaged model: its kind, and each fit made once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.errors import Errors, fit_errors
from fracreg.averaging.family import default_max_root
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.variance import is_stepwise
from fracreg.kernels.linear import (
    orthonormal,
    system_residuals,
    with_constant,
)

Kind = Literal["trend", "long-run", "stationary"]
KINDS = ("long-run", "stationary")


@dataclass(frozen=True, eq=False)
class AveragedRegression:
    """The regression of y on the rows of x, of which some are ``stochastic``.

    ``periods`` are the seasons that the dates give, or None for undated rows.
    ``stated_kind`` overrides the rule, and ``d`` is a known order of the errors.
    A constant is always allowed for, since the level of persistent errors is unknown.
    """

    y: Floats
    x: Floats
    stochastic: Bools
    exogenous: bool = False
    periods: Sequence[float] | None = None
    stated_kind: str | None = None
    stated_max_root: float | None = None
    gap: float = assumptions.GAP
    d: float | None = None

    @property
    def max_root(self) -> float:
        """The slowest root that counts as short-run dynamics."""
        return self.stated_max_root or default_max_root(len(self.y))

    @cached_property
    def columns(self) -> Floats:
        """The rows of x, then a constant if they span none."""
        return with_constant(self.x)

    @cached_property
    def fixed(self) -> Floats:
        """Orthonormal rows that span the deterministic regressors and a constant."""
        return orthonormal(with_constant(self.x[~self.stochastic]))

    def fit(
        self,
        u: Floats,
        *,
        fixed: Floats | None = None,
        least_squares: bool = False,
        continuous: bool = True,
    ) -> Errors:
        """The model of a residual of this regression, on other ``fixed`` rows if given.

        That of ``least_squares`` is found anew once its outliers are out. Unless it
        is ``continuous``, it has no outliers and one variance.
        """
        return fit_errors(
            u,
            self.fixed if fixed is None else fixed,
            spent=int(self.stochastic.sum()),
            regressors=self.x[self.stochastic] if least_squares else None,
            periods=self.periods,
            max_root=self.max_root,
            d=self.d,
            continuous=continuous and not is_stepwise(self.y),
        )

    def _fit_series(self, series: Floats, fixed: Floats) -> Errors:
        return fit_errors(
            series, fixed, periods=self.periods, max_root=self.max_root, rounds=1
        )

    @cached_property
    def residuals(self) -> Floats:
        """The residuals of least squares."""
        return system_residuals(
            np.vstack([self.y, self.x[self.stochastic]]), self.fixed
        )

    @cached_property
    def errors(self) -> Errors:
        """The model of those residuals. Its ``order`` is the d of every answer."""
        return self.fit(self.residuals, least_squares=True)

    @cached_property
    def regressors(self) -> dict[int, Errors]:
        """The model of each stochastic regressor, by its row in x."""
        fixed = np.vstack([self.fixed, np.arange(len(self.y))])
        rows = np.flatnonzero(self.stochastic).tolist()
        return {i: self._fit_series(self.x[i], fixed) for i in rows}

    @cached_property
    def order_of_y(self) -> OrderDistribution:
        """The order of y itself, about the deterministic regressors."""
        return self._fit_series(self.y, self.fixed).order

    @cached_property
    def persistent(self) -> list[int]:
        """The rows of x that are stochastic and persistent."""
        return [i for i, fit in self.regressors.items() if is_persistent(fit)]

    @property
    def long_run_rows(self) -> list[int]:
        """The regressors of a long-run relation; all, if that kind is only stated."""
        return self.persistent or list(self.regressors)

    @cached_property
    def kind(self) -> Kind:
        """Long-run if y and a stochastic regressor are persistent; else stationary."""
        if not self.stochastic.any():
            return "trend"
        if self.stated_kind is not None:
            return "long-run" if self.stated_kind == "long-run" else "stationary"
        if self.persistent and self.order_of_y.median > assumptions.PERSISTENT:
            return "long-run"
        return "stationary"

    def at_order(self, d: float) -> "AveragedRegression":
        """The regression with errors of a known order; it shares the other fits."""
        known = replace(self, d=d)
        vars(known).update(regressors=self.regressors, kind=self.kind)
        return known


def is_persistent(series: Errors) -> bool:
    """Whether a series has enough memory to enter a long-run relation."""
    return series.order.median > assumptions.PERSISTENT
