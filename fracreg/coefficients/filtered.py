"""Least squares on whitened data, for regressors that are exogenous.

The filter is only an estimate. So the variance of a coefficient is worked out
under each of many plausible error spectra, and the resulting mixture of normal
distributions is matched by a scaled F.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import (
    f_pvalue,
    is_fragile,
    judge,
    quadratic_form,
)
from fracreg.estimators.errors import plausible_models, variance_ratios
from fracreg.estimators.whitening import ORDER_RANGE, OrderRule, fit_whitening
from fracreg.kernels.findings import REJECTION, Finding
from fracreg.kernels.linear import factor, least_squares, orthonormal

# A rejection is doubted if the least favourable models give a p-value above this.
_FRAGILE = 0.15
# It is also doubted if it would not survive a variance that grows with the dip of the
# short-run log spectrum: from these depths, by these factors.
_DIPS, _INFLATIONS = (0.55, 2.4), (1.0, 4.0)
_MASKED_MEMORY = (
    "The rejection is fragile: a negative moving average or a short cycle may be "
    "hiding part of the errors' memory, and with that memory it would not stand."
)


@dataclass(frozen=True)
class Mixture:
    """Equally likely ratios of a true variance to the one that white noise gives."""

    ratios: Floats
    q: int = 1

    @property
    def dof(self) -> float:
        """Denominator degrees of freedom of an F with as much doubt about its scale."""
        return float(np.clip(1 + 2 / (np.log(self.ratios).var() + 1e-9), 3, 1e6))

    def scale(self, dof: float) -> float:
        """The factor that gives F(q, dof) the mixture's 5% point."""
        white = special.chdtri(self.q, 0.05)

        def excess(log_point: float) -> float:
            half = np.exp(log_point) / (2 * self.ratios)
            # For one restriction erfc gives the same tail, twenty times as fast.
            tails = (
                special.erfc(np.sqrt(half))
                if self.q == 1
                else special.gammaincc(self.q / 2, half)
            )
            return float(np.log(tails.mean() + 1e-300) - np.log(0.05))

        low, high = self.ratios.min() / 2, self.ratios.max() * 2
        point = np.exp(
            optimize.brentq(excess, *np.log([white * low, white * high]), xtol=1e-10)
        )
        return float(point / (self.q * special.fdtri(self.q, dof, 0.95)))


class FilteredFit:
    """Generalised least squares of y on the rows of x, and tests of R b = r.

    ``spent`` are regressors already taken out of y by other means.
    """

    def __init__(
        self,
        y: Floats,
        x: Floats,
        order: OrderRule,
        *,
        known_order: bool = False,
        spent: Floats | None = None,
    ) -> None:
        start, u = least_squares(y, x)
        self._varying = np.ptp(x, axis=-1) > 0
        self.whitening = whitening = fit_whitening(u, order)
        self.d, self._known_order = whitening.d, known_order
        self.pattern = whitening.season.pattern(u)
        self._basis, self._inverse = factor(whitening.apply(x))
        target = whitening.apply(u - self.pattern)
        scores = self._basis @ target
        self.coefficients: Floats = start + self._inverse @ scores
        self.residuals: Floats = target - scores @ self._basis
        self.models = plausible_models(
            self.residuals,
            self._basis,
            whitening,
            known_order=known_order,
            spent=None if spent is None else whitening.apply(spent),
        )
        # A row that the fit has mostly used up says little about its own variance.
        self._own_share = (1 - np.einsum("pn,pn->n", self._basis, self._basis)) ** 2

    def regress(self, z: Floats) -> Floats:
        """Coefficients of each row of z under the same filter: -> (p, rows)."""
        return self._inverse @ (self._basis @ self.whitening.apply(z).T)

    def influence(self, R: Floats) -> Floats:
        """The weights on the whitened errors that make up the error of R b."""
        return R @ self._inverse @ self._basis

    def influence_of(self, weights: Floats) -> Floats:
        """The same for another estimator, whose error is ``weights @ errors``."""
        return np.ascontiguousarray(self.whitening.undo(weights[:, ::-1])[:, ::-1])

    def mixture(self, influence: Floats) -> Mixture:
        """The doubt about the variance of these weighted sums."""
        basis = orthonormal(influence)
        ratios = variance_ratios(basis, self.models, self.whitening).mean(axis=-1)
        return Mixture(ratios, len(basis))

    def _row_variances(self, products: Floats, restrictions: int) -> Floats:
        nobs, share = len(products), self._own_share
        dof = nobs - len(self._basis) + restrictions
        variances: Floats = (
            share * nobs * products + (1 - share) * products.sum()
        ) / dof
        return variances

    def sandwich(self, influence: Floats) -> Floats:
        """Covariance of weighted sums, were the whitened errors uncorrelated."""
        return (influence * self._row_variances(self.residuals**2, 0)) @ influence.T

    def covariance(
        self, influence: Floats | None = None, *, dof: float | None = None
    ) -> tuple[Floats, float]:
        """Covariance of weighted sums, and the degrees of freedom of its t-ratios."""
        if influence is None:
            influence = self._inverse @ self._basis
        mixtures = [
            Mixture(r)
            for r in variance_ratios(influence, self.models, self.whitening).T
        ]
        if dof is None:
            # The constant's doubt depends on the regressors' levels, so it is left out.
            others = self._varying[: len(influence)]
            dofs = np.array([mixture.dof for mixture in mixtures])
            dof = float(np.median(dofs[others] if others.any() else dofs))
        scales = np.sqrt([mixture.scale(dof) for mixture in mixtures])
        return self.sandwich(influence) * np.outer(scales, scales), dof

    def test(self, R: Floats, r: Floats, alternative: str) -> Finding:
        """The score test, with row variances taken from the fit under the null."""
        gap, influence = R @ self.coefficients - r, self.influence(R)
        basis, inverse = factor(influence)
        shift = inverse.T @ gap
        variances = self._row_variances((self.residuals + shift @ basis) ** 2, len(r))
        score = float(quadratic_form(shift, (basis * variances) @ basis.T))
        mixture = self.mixture(basis)
        statistic = score / (len(r) * mixture.scale(mixture.dof))
        doubts = self.doubts(basis, statistic, mixture.dof, alternative)
        return judge(
            statistic, gap, alternative, dof=mixture.dof, d=self.d, doubts=doubts
        )

    def interval(self, index: int, alpha: float) -> tuple[float, float]:
        """The values of one coefficient that `test` does not reject."""
        influence = self.influence(np.eye(len(self.coefficients))[[index]])
        mixture = self.mixture(influence)
        limit = mixture.scale(mixture.dof) * special.fdtri(1, mixture.dof, 1 - alpha)
        norm = np.linalg.norm(influence)
        a, e = influence[0] / norm, self.residuals
        # The variance under the null is a quadratic in the distance from b.
        flat, linear, square = (
            limit * a**2 @ self._row_variances(products, 1)
            for products in (e * e, a * e, a * a)
        )
        if square >= 1:
            return -np.inf, np.inf
        reach = np.sqrt(linear**2 + (1 - square) * flat)
        lower, upper = self.coefficients[index] - norm * np.array(
            [linear + reach, linear - reach]
        ) / (1 - square)
        return float(lower), float(upper)

    def doubts(
        self, influence: Floats, statistic: float, dof: float, alternative: str
    ) -> tuple[str, ...]:
        """Reasons to distrust a test whose F statistic this is."""
        found = []
        if not self._known_order and self.d >= ORDER_RANGE[1]:
            found.append(
                "The errors have an order of 2 or more, past the range of this test. "
                "Difference the data, or add the trend terms that are missing."
            )
        basis = orthonormal(influence)
        q = len(basis)
        pvalue = f_pvalue(statistic, q, dof, alternative)
        if pvalue > REJECTION:
            return tuple(found)
        if np.einsum("qn,qn->n", basis, basis).max() > 0.5:
            found.append(
                "A single row carries most of this test, as happens with a level shift "
                "in very persistent errors. The result hangs on that row's shock."
            )
        mixture = self.mixture(basis)
        worst = statistic * mixture.scale(dof) / np.quantile(mixture.ratios, 0.95)
        if pvalue <= 0.05 and f_pvalue(worst, q, 1e6, alternative) > _FRAGILE:
            return (*found, _MASKED_MEMORY)
        return (*found, *self.dip_doubt(statistic, q, dof, alternative))

    def dip_doubt(
        self, statistic: float, q: int, dof: float, alternative: str
    ) -> tuple[str, ...]:
        """A doubt about a narrow rejection, if the short run may be hiding memory."""
        inflation = float(np.interp(self.models.dip(), _DIPS, _INFLATIONS))
        fragile = is_fragile(statistic, inflation, q, dof, alternative)
        return (_MASKED_MEMORY,) if fragile and not self._known_order else ()
