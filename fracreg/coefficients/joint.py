"""Estimates and tests when stochastic regressors may be endogenous.

The slopes are those that leave the errors with the least memory (after
Shimotsu 2012). A restriction is tested by how much it raises the objective, with
the orders estimated anew under it.
"""

from functools import partial

import numpy as np
from scipy import special

from fracreg._typing import Bools, Floats
from fracreg.coefficients.filtered import FilteredFit
from fracreg.coefficients.links import clean_share, fitted_links, is_plain, plain_links
from fracreg.coefficients.restrictions import (
    f_pvalue,
    is_fragile,
    judge,
    quadratic_form,
)
from fracreg.coefficients.surface import Surface, order_grid, regressor_innovations
from fracreg.estimators.local_whittle import whittle_error
from fracreg.estimators.whitening import OrderRule
from fracreg.kernels.findings import REJECTION, Finding
from fracreg.kernels.linear import least_squares, orthonormal, project_off
from fracreg.kernels.outliers import local_scale
from fracreg.kernels.spectrum import dft

_LEAST_GAP = 0.05
_NEAR_BOUND = 0.1
# The fit takes its estimated filter as known. Every variance is raised to make up for
# that: from these dips of the errors' log spectrum, by these factors.
_DIPS, _ALLOWANCES = (0.4, 2.5), (1.0, 1.18)
# Unless the data are plain, a rejection is doubted if it would not survive a variance
# of up to this many times its own: in full where the regressors' innovations and
# outliers leave little of the errors unexplained and the orders are close, and not at
# all past the other end of either range.
_INFLATION, _UNEXPLAINED, _GAPS = 4.0, (0.55, 0.75), (0.65, 1.1)


def joint_bandwidth(m: int, nobs: int, columns: int, endogenous: int) -> int:
    """Widen the band, if need be, until it has terms to spare; 0 if it cannot."""
    needed, most = (columns + 2 * endogenous + 2) // 2, (nobs - 1) // 2
    return min(max(m, needed + 5), most) if needed + 2 <= most else 0


def _split_fixed(fixed: Floats, m: int) -> tuple[Floats, Floats]:
    """Bases of the fixed columns that reach into the band, and of those that do not."""
    basis = orthonormal(fixed)
    terms = np.column_stack(
        [basis.sum(axis=-1), np.sqrt(2) * dft(basis, m).view(np.float64)]
    )
    shares, axes = np.linalg.eigh(terms @ terms.T / basis.shape[-1])
    turned = axes.T @ basis
    return turned[shares > 0.01], turned[shares <= 0.01]


class JointFit:
    """The fit of y on the rows of x, of which ``endogenous`` have the ``orders``."""

    def __init__(
        self,
        y: Floats,
        x: Floats,
        endogenous: Bools,
        orders: Floats,
        m: int,
        order: OrderRule,
        *,
        known_order: bool = False,
    ) -> None:
        self._endogenous = endogenous
        start, u = least_squares(y, x)
        z = x[endogenous]
        # Without their levels and trends the regressors are far better conditioned.
        centred = project_off(z, orthonormal(x[~endogenous]))
        if np.ptp(orders) < 5 * whittle_error(m):
            orders = np.full(len(z), orders.mean())
        innovations = regressor_innovations(z, np.clip(orders, 0.1, 2), m)
        inside, outside = _split_fixed(x[~endogenous], m)
        columns = project_off(centred, outside)

        def rest(slopes: Floats) -> FilteredFit:
            return FilteredFit(
                u - slopes @ z,
                x[~endogenous],
                order,
                known_order=known_order,
                spent=centred,
            )

        # A first pass gives residuals free of the bias of least squares. Their
        # short-run dynamics are filtered out of the second.
        d = order(u)
        grid = np.array([d]) if known_order else order_grid(innovations, d)
        rough = grid[::2]
        first = Surface(u, inside, columns, innovations, rough, plain_links(len(y), m))
        point = first.best(_LEAST_GAP)
        slopes = first.slopes[point] * (first.gap[point] > _NEAR_BOUND)
        self._rest = fit = rest(slopes)
        if not known_order:
            grid = order_grid(innovations, float(rough[point[0]]))
        seasonal = fit.whitening.season.filter
        self._surface = surface = Surface(
            seasonal(u - fit.pattern),
            seasonal(inside),
            seasonal(columns),
            innovations,
            grid,
            fitted_links(fit, m, float(first.unexplained[point])),
        )
        self._point = point = surface.best(_LEAST_GAP)
        self._least = surface.objective[point]
        self.d = float(grid[point[0]])
        self.regressor_order = float(innovations.orders[point[1]])
        # Where d equals d_z the slopes drop out, and any value fits as well as another.
        level = (np.abs(surface.gap) < 1e-9) & (not known_order)
        self._flat = surface.without_slopes[level].min(initial=np.inf)
        self._objectives = np.where(level, np.inf, surface.objective).ravel()

        # Every coefficient is ``origin + loadings @ slopes``.
        self._loadings = np.zeros((len(x), len(z)))
        self._loadings[endogenous], self._loadings[~endogenous] = (
            np.eye(len(z)),
            -fit.regress(z),
        )
        self._origin = start.copy()
        self._origin[~endogenous] += (
            fit.coefficients - self._loadings[~endogenous] @ slopes
        )
        self._allowance = float(np.interp(fit.models.dip(), _DIPS, _ALLOWANCES))
        errors = u - surface.slopes[point] @ z
        self._is_plain = partial(is_plain, errors, z, x[~endogenous], self.d, orders)
        # Outliers would hide how much of the errors the innovations explain.
        self._unexplained = surface.unexplained[point] * clean_share(errors, self.d)
        self._influence = surface.influence(point)
        self._row_variances = local_scale(fit.residuals) ** 2
        self.coefficients: Floats = (
            self._origin + self._loadings @ surface.slopes[point]
        )

    @property
    def near_bound(self) -> bool:
        """Whether the errors have almost as much memory as the regressors."""
        return bool(self._surface.gap[self._point] < _NEAR_BOUND)

    def _unevenness(self, loadings: Floats) -> float:
        """Variance on the dates that carry these sums of slopes, over its mean."""
        weights = (orthonormal(loadings @ self._influence) ** 2).sum(axis=0)
        if not weights.any():
            return 1.0
        return float(
            weights @ self._row_variances / (weights.sum() * self._row_variances.mean())
        )

    def _by_orders(self, R: Floats) -> tuple[Floats, Floats, float]:
        """R b and its spread at every point of the grid, and the objective's unit."""
        surface, loadings = self._surface, R @ self._loadings
        unit = self._allowance * self._unevenness(loadings) / surface.dof
        k = loadings.shape[-1]
        spread = loadings @ surface.spread.reshape(-1, k, k) @ loadings.T
        if R[:, ~self._endogenous].any():
            influence = self._rest.influence(R[:, ~self._endogenous])
            scale = self._allowance * self._rest.mixture(influence).scale(surface.dof)
            spread = spread + self._rest.sandwich(influence) * scale / unit
        return (
            R @ self._origin + surface.slopes.reshape(-1, k) @ loadings.T,
            spread,
            unit,
        )

    def _ceiling(self, R: Floats) -> float:
        """The objective that a restriction cannot exceed if it involves a slope."""
        return float(self._flat) if R[:, self._endogenous].any() else np.inf

    def test(self, R: Floats, r: Floats, alternative: str) -> Finding:
        """Test R b = r by the rise in the objective, as an F statistic."""
        values, spread, unit = self._by_orders(R)
        gap, gaps = R @ self.coefficients - r, values - r
        if len(r) == 1:
            # The objective may have a second dip. A value stands if one farther from
            # the estimate does, so that the values that stand form an interval.
            gaps = gaps * (gaps * np.sign(gap) > 0)
        least = (
            self._objectives + np.log1p(np.abs(quadratic_form(gaps, spread)))
        ).min()
        rise = max(min(least, self._ceiling(R)) - self._least, 0.0)
        statistic, dof = float(np.expm1(rise) / (unit * len(r))), self._surface.dof
        doubts = self._doubts(statistic, len(r), alternative)
        if R[:, ~self._endogenous].any():
            influence = self._rest.influence(R[:, ~self._endogenous])
            doubts += self._rest.doubts(influence, statistic, dof, alternative)
        else:
            doubts += self._rest.dip_doubt(statistic, len(r), dof, alternative)
        return judge(statistic, gap, alternative, dof=dof, d=self.d, doubts=doubts)

    def _doubts(self, statistic: float, q: int, alternative: str) -> tuple[str, ...]:
        surface, point = self._surface, self._point
        beyond = surface.dof * (self._least - self._objectives.min()) > 2.71
        pvalue = f_pvalue(statistic, q, surface.dof, alternative)
        if self.near_bound and (beyond or pvalue <= REJECTION):
            return (
                "The errors look about as persistent as the regressors, or more so. "
                "Without cointegration a slope cannot be told from endogeneity. "
                "Declaring exogenous=True gives a sharp test, which is valid only if "
                "that is true.",
            )
        risk = np.interp(self._unexplained, _UNEXPLAINED, (1, 0))
        risk *= np.interp(surface.gap[point], _GAPS, (1, 0))
        inflation = float(1 + (_INFLATION - 1) * risk)
        fragile = is_fragile(statistic, inflation, q, surface.dof, alternative)
        if not fragile or self._is_plain():
            return ()
        return (
            "The rejection is fragile: if the regressors are endogenous, the data's "
            "outliers or short-run dynamics can bias the slopes this much.",
        )

    def interval(self, index: int, alpha: float) -> tuple[float, float]:
        """The values of one coefficient that `test` does not reject."""
        R = np.eye(len(self.coefficients))[[index]]
        values, spread, unit = self._by_orders(R)
        limit = self._least + np.log1p(
            unit * special.fdtri(1, self._surface.dof, 1 - alpha)
        )
        if self._ceiling(R) < limit:
            return -np.inf, np.inf
        kept = self._objectives < limit
        reach = np.sqrt(
            np.abs(spread[kept, 0, 0]) * np.expm1(limit - self._objectives[kept])
        )
        return float((values[kept, 0] - reach).min()), float(
            (values[kept, 0] + reach).max()
        )

    def covariance(self) -> tuple[Floats, float]:
        """Covariance from the curvature at the estimate, and its degrees of freedom."""
        slopes = self._surface.covariance(self._point)
        scales = np.sqrt([self._unevenness(row[None]) for row in np.eye(len(slopes))])
        covariance = (
            self._loadings @ (slopes * np.outer(scales, scales)) @ self._loadings.T
        )
        dof = float(self._surface.dof)
        covariance[np.ix_(~self._endogenous, ~self._endogenous)] += (
            self._rest.covariance(dof=dof)[0]
        )
        return self._allowance * covariance, dof
