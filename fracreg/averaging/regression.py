"""One regression under the averaged model: its kind, and each fit made once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.dynamic import DynamicFit
from fracreg.averaging.errors import Errors, fit_errors
from fracreg.averaging.evidence import Evidence
from fracreg.averaging.family import default_max_root
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.relation import Relation
from fracreg.averaging.variance import is_stepwise
from fracreg.kernels.holes import on_grid, seen_rows
from fracreg.kernels.linear import orthonormal, system_residuals, with_constant

Kind = Literal["trend", "long-run", "stationary", "dynamic"]


@dataclass(frozen=True, eq=False)
class AveragedRegression:
    """The regression of y on the rows of x, of which some are ``stochastic``.

    ``periods`` are the seasons that the dates give, or None for undated rows, and
    ``observed`` marks the periods that are no holes. A ``dynamic`` regression has y's
    own past in x. ``stated_kind`` overrides the rule, and ``d`` is a known order of
    the errors. A constant is always allowed for, since the level of persistent errors
    is unknown.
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
    observed: Bools | None = None
    dynamic: bool = False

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
            absorbed=len(self.persistent),
            regressors=self.x[self.stochastic] if least_squares else None,
            periods=self.periods,
            max_root=self.max_root,
            d=self.d,
            continuous=continuous and not is_stepwise(self.y),
            observed=self.observed,
        )

    def _fit_series(self, series: Floats, *, trend: bool) -> Errors:
        fixed = np.vstack([self.fixed, np.arange(len(series))]) if trend else self.fixed
        return fit_errors(
            series,
            fixed,
            periods=self.periods,
            max_root=self.max_root,
            rounds=1,
            observed=self.observed,
        )

    @cached_property
    def residuals(self) -> Floats:
        """The residuals of least squares."""
        series, seen = np.vstack([self.y, self.x[self.stochastic]]), self.observed
        fixed = self.fixed if seen is None else orthonormal(self.fixed[:, seen])
        return on_grid(system_residuals(seen_rows(series, seen), fixed), seen)

    @cached_property
    def errors(self) -> Errors:
        """The model of those residuals."""
        return self.fit(self.residuals, least_squares=True)

    @cached_property
    def regressors(self) -> dict[int, Errors]:
        """The model of each stochastic regressor about a trend, by its row in x."""
        rows = np.flatnonzero(self.stochastic).tolist()
        return {i: self._fit_series(self.x[i], trend=True) for i in rows}

    @cached_property
    def response(self) -> Errors:
        """The same of y."""
        return self._fit_series(self.y, trend=True)

    @cached_property
    def order_of_y(self) -> OrderDistribution:
        """The order of y itself, about the deterministic regressors."""
        return self._fit_series(self.y, trend=False).order

    @cached_property
    def persistent(self) -> list[int]:
        """The rows of x that are stochastic and persistent."""
        return [i for i, fit in self.regressors.items() if is_persistent(fit.order)]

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
        if self.dynamic:
            return "dynamic"
        if self.persistent and (
            is_persistent(self.response.order) or is_persistent(self.order_of_y)
        ):
            return "long-run"
        return "stationary"

    @cached_property
    def relation(self) -> Relation:
        """The long-run relation of y and the regressors in `long_run_rows`."""
        rows = self.long_run_rows
        return Relation(
            np.vstack([self.y, self.x[rows]]),
            [self.response, *(self.regressors[i] for i in rows)],
            np.delete(self.columns, rows, axis=0),
            lambda left, u: self.sharing(y=left).fit(u),
            self.max_root,
            self.gap,
            self.observed,
        )

    @cached_property
    def lagged(self) -> DynamicFit:
        """The fit of a dynamic regression."""
        return DynamicFit(self.y, self.columns, self.d, self.observed)

    @cached_property
    def evidence(self) -> Evidence:
        """What every answer says of the errors: their order, and how shocks fade."""
        if self.kind == "long-run":
            return self.relation.evidence
        if self.kind == "dynamic":
            u = self.y - self.lagged.params @ self.columns
            errors = fit_errors(
                u,
                self.fixed,
                periods=self.periods,
                max_root=self.max_root,
                observed=self.observed,
            )
            return Evidence.of(errors.weights, len(u))
        return Evidence.of(self.errors.weights, len(self.y))

    def sharing(self, **changes: Any) -> "AveragedRegression":
        """A copy with another ``y`` or a known ``d``, keeping the fits that stay."""
        kept = ["regressors", *([] if "y" in changes else ["kind", "response"])]
        other = replace(self, **changes)
        vars(other).update(
            {name: vars(self)[name] for name in kept if name in vars(self)}
        )
        return other


def is_persistent(order: OrderDistribution) -> bool:
    """Whether a series has enough memory to enter a long-run relation."""
    return order.median > assumptions.PERSISTENT
