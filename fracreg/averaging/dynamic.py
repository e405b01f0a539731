"""A regression on y's own past, phi(L) y = beta(L) x + (1 - L)^-d e, averaged over d.

The lags are the short-run dynamics, so e is white noise. At each d the coefficients
are those of least squares after differencing, and a flat prior gives d its weight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Accounts, Filters, Mixture
from fracreg.kernels.filters import difference_weights, fracdiff
from fracreg.kernels.holes import project_holes, seen_rows
from fracreg.kernels.linear import factor


@dataclass(frozen=True, eq=False)
class DynamicFit:
    """The regression of y on the rows of x; ``d`` is the errors' order, if known."""

    y: Floats
    x: Floats
    d: float | None = None
    observed: Bools | None = None

    @property
    def dof(self) -> int:
        """The rows seen, less the coefficients."""
        return len(seen_rows(self.y, self.observed)) - len(self.x)

    def at(self, d: float) -> tuple[float, Floats, Floats, Floats]:
        """The log marginal likelihood, coefficients, their covariance and the shocks.

        Under a known d the covariance is the textbook's; else it is White's.
        """
        rows, log = fracdiff(np.vstack([self.x, self.y]), d), 0.0
        if self.observed is not None:
            weights, ones = difference_weights(d, len(self.y)), np.ones(len(self.y))
            rows, holes = project_holes(rows, weights, self.observed, ones)
            log = -holes.log_determinant / 2
        basis, inverse = factor(rows[:-1])
        scores = basis @ rows[-1]
        shocks = rows[-1] - scores @ basis
        squares = np.full(len(shocks), shocks @ shocks / self.dof)
        if self.d is None and self.observed is None:
            squares = shocks**2 + (basis**2).sum(axis=0) * squares
        log += np.linalg.slogdet(inverse)[1] - self.dof / 2 * np.log(shocks @ shocks)
        weighted = inverse @ basis
        return log, inverse @ scores, (weighted * squares) @ weighted.T, shocks

    @cached_property
    def _table(self) -> tuple[Accounts, Floats, Floats]:
        orders = (
            np.linspace(*assumptions.DYNAMIC_ORDERS, 5)
            if self.d is None
            else np.array([self.d])
        )
        fits: list[tuple[float, Floats, Floats]] = []
        filters, new = Filters(orders[:0], orders[:0]), Filters(orders, 0 * orders)
        while len(new):
            filters += new
            fits += [self.at(d)[:3] for d in new.d.tolist()]
            logs, params, covariances = map(np.array, zip(*fits, strict=True))
            new = (accounts := Accounts(filters, logs)).finer()
        return accounts, params, covariances

    @property
    def accounts(self) -> Accounts:
        """The posterior of d."""
        return self._table[0]

    @cached_property
    def mixture(self) -> Mixture:
        """The posterior of the coefficients."""
        accounts, *moments = self._table
        return accounts.mixture(accounts.log_weights_given(), *moments)

    @property
    def params(self) -> Floats:
        """Their posterior mean."""
        return np.asarray(self.mixture[0] @ self.mixture[1])
