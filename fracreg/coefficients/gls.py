"""Generalised least squares under each member of the family, and their mixture.

Members are taken from the model of a pilot residual, and weighed by the ratio of the
regression's likelihood to the pilot's. The mixture's residual is the next pilot.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from fracreg._typing import Floats
from fracreg.averaging.cosines import cosine_frequencies, dct
from fracreg.averaging.errors import Errors, affordable
from fracreg.averaging.family import Members
from fracreg.averaging.likelihood import pick
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.long_run import CHANCES, Controls, controls_for
from fracreg.coefficients.predictive import projection
from fracreg.coefficients.student import Student, match_moments
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import convolve, padded_length
from fracreg.kernels.linear import factor, least_squares

# Members in a round that only finds the next pilot, and in the last round.
_FEW, _MANY = 48, 160
_MOST_PILOTS = 5


@dataclass(frozen=True, eq=False)
class _Mixture:
    """Normal distributions of the coefficients, by member and size of feedback.

    ``controls`` holds the controls' coefficients, ``variances`` the shocks' variance.
    """

    members: Members
    weights: Floats
    params: Floats
    covariances: Floats
    controls: Floats
    variances: Floats

    @property
    def settled(self) -> bool:
        """Whether the weights are even enough for the pilot to have been near."""
        shares = self.weights.sum(axis=1)
        return bool(shares @ shares < 4 / len(shares))

    def order_chances(self, orders: Floats, least_spread: float) -> Floats:
        """A normal density with the mean and spread of the members' orders."""
        shares, d = self.weights.sum(axis=1), self.members.d
        mean = shares @ d
        variance = max(shares @ (d - mean) ** 2, least_spread**2)
        chances: Floats = special.softmax(-((orders - mean) ** 2) / variance / 2)
        return chances

    def loadings(self, controls: Controls) -> Floats:
        """How far each regressor's shock moves the errors', as a root mean square."""
        count, rows = controls.shocks.shape[:2]
        squares = self.controls[..., : count * rows : rows] ** 2
        mean = np.tensordot(self.weights, squares / self.variances[..., None], 2)
        sizes: Floats = np.sqrt(mean + 1 / controls.shocks.shape[-1])
        return sizes

    def explained(self, x: Floats, controls: Controls) -> Floats:
        """The mean of what the regressors and the controls fit."""
        nobs = x.shape[-1]
        shocks = controls.shocks.reshape(-1, nobs)
        summed = (self.weights[..., None] * self.controls).sum(axis=1)
        fitted: Floats = np.tensordot(self.weights, self.params, 2) @ x
        fitted += summed[:, len(shocks) :].sum(axis=0) @ controls.steps.reshape(
            -1, nobs
        )
        for some in batches(len(summed), nobs):
            filters = self.members[some].impulse_responses(nobs)
            fitted += convolve(summed[some, : len(shocks)] @ shocks, filters).sum(
                axis=0
            )
        return fitted


class _Round:
    """The regression's cosine terms, at a pilot's scale and without its outliers."""

    def __init__(self, y: Floats, x: Floats, controls: Controls, pilot: Errors) -> None:
        self.controls, self.pilot, self.nobs = controls, pilot, len(y)
        # The outliers' mean, and its noise, belong to the constant.
        y = y - pilot.pattern() - pilot.outliers + pilot.outliers.mean()
        level = least_squares(np.ones(len(y)), x)[0]
        self.level_noise = np.outer(level, level) * np.mean(pilot.outliers**2) / len(y)
        # Work on rows that the pilot makes orthonormal, so that products keep digits.
        root = np.exp(-pilot.log_spectrum / 2)
        terms = pilot.even_terms(np.vstack([x, y])) * root
        basis, self.inverse = factor(terms[:-1])
        self.start = basis @ terms[-1]
        steps = pilot.even_terms(controls.steps.reshape(-1, len(y)))
        left = terms[-1] - self.start @ basis
        self.terms = np.vstack([steps, basis / root, left / root])

    def mix(self, size: int, last: _Mixture | None) -> _Mixture:
        """The mixture over ``size`` members, at orders near the ``last`` one's too."""
        controls, likelihood = self.controls, self.pilot.likelihood
        weights = self.pilot.weights_under(controls.log_prior)
        logs = weights.by_order + np.log(weights.widths)
        logs += controls.log_prior(weights.orders)
        chances, loadings = special.softmax(logs), np.ones(len(controls.shocks))
        if last is not None:
            spread = np.gradient(weights.orders).min() if len(logs) > 1 else 1.0
            chances += last.order_chances(weights.orders, spread)
            loadings = last.loadings(controls)
        # With many regressors the work of a member lies in its solve, not in its rows.
        width = len(self.terms) + controls.shocks[..., 0].size
        order = pick(chances, affordable(size, max(self.nobs, width**2 // 2)))
        members = weights.members_at(order)
        products, ratios = self._products(members)
        sizes = controls.prior_sizes(members.log_spectrum(controls.frequency), loadings)
        fit, b, inverse, variances = _ridge(products, sizes, self.nobs)
        prior = (logs[order] - np.log(chances[order]))[:, None] + np.log(CHANCES)
        count = sizes.shape[-1]
        return _Mixture(
            members,
            special.softmax(likelihood.trust * (fit + ratios[:, None]) + prior),
            (b[..., count:] + self.start) @ self.inverse.T,
            self.inverse @ inverse @ self.inverse.T * variances[..., None, None]
            + self.level_noise,
            b[..., :count],
            variances,
        )

    def _products(self, members: Members) -> tuple[Floats, Floats]:
        """Whitened cross products of (shocks, steps, x, y) under each member.

        Also the log Jacobian of that whitening, less the pilot's log likelihood.
        """
        nobs, size = self.nobs, padded_length(self.nobs)
        shocks, frequency = (
            self.controls.shocks.reshape(-1, nobs),
            cosine_frequencies(nobs),
        )
        count = len(shocks) + len(self.terms)
        products, ratios = (
            np.empty((len(members), count, count)),
            np.empty(len(members)),
        )
        for some in batches(len(members), nobs * count // 4):
            spectra = members[some].log_spectrum(frequency)
            rows = np.empty((len(spectra), count, nobs))
            rows[:, len(shocks) :] = self.terms
            if len(shocks):
                filters = fft.rfft(members[some].impulse_responses(nobs), size)[:, None]
                for part in batches(len(shocks), nobs):
                    even = fft.rfft(shocks[part] / self.pilot.scale, size)
                    rows[:, part] = dct(fft.irfft(filters * even, size)[..., :nobs])
            rows *= np.exp(-spectra / 2)[:, None]
            products[some] = rows @ np.swapaxes(rows, 1, 2)
            ratios[some] = (
                -spectra.sum(axis=-1) / 2 - self.pilot.likelihood.of(spectra)[0]
            )
            del rows
        return products, ratios


def _ridge(
    products: Floats, sizes: Floats, nobs: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Regress the last row on the others; the first have normal priors of ``sizes``.

    The rest have flat priors. With A the penalised products, S the penalised sum of
    squares and p flat rows, the log likelihood is -(n - p)/2 log S - 1/2 log|A| -
    sum log sizes. Returns it, the coefficients, the flat rows' part of the inverse
    of A, and the shocks' variance.
    """
    count, width = sizes.shape[-1], products.shape[-1]
    dof, diagonal = nobs - (width - 1 - count), np.arange(width)
    gram = np.repeat(products[:, None], sizes.shape[1], axis=1)
    gram[..., diagonal[:count], diagonal[:count]] += sizes**-2
    gram[..., diagonal, diagonal] *= 1 + 1e-12
    lower = np.linalg.cholesky(gram)
    pivots = lower[..., diagonal, diagonal]
    logs = -np.log(pivots[..., :-1]).sum(axis=-1) - dof * np.log(pivots[..., -1])
    b = lower[..., -1, :-1].astype(np.float64)
    for i in range(width - 2, -1, -1):
        b[..., i] /= pivots[..., i]
        b[..., :i] -= b[..., i, None] * lower[..., i, :i]
    root = np.linalg.inv(lower[..., count:-1, count:-1])
    inverse = np.swapaxes(root, -1, -2) @ root
    variances = pivots[..., -1] ** 2 / max(dof - 2, 1)
    return logs - np.log(sizes).sum(axis=-1), b, inverse, variances


def averaged_gls(regression: AveragedRegression) -> Student:
    """The coefficients of a trend or long-run regression, or on exogenous rows."""
    y, x, controls = regression.y, regression.columns, controls_for(regression)
    pilot, last = regression.errors, None
    for _ in range(_MOST_PILOTS if regression.stochastic.any() else 0):
        last = _Round(y, x, controls, pilot).mix(_FEW, last)
        pilot = regression.fit(y - last.explained(x, controls))
        if last.settled:
            break
    found, p = _Round(y, x, controls, pilot).mix(_MANY, last), len(x)
    return match_moments(
        found.weights.ravel(),
        found.params.reshape(-1, p),
        found.covariances.reshape(-1, p, p),
        x,
    )


def calibrated_coefficients(regression: AveragedRegression) -> Student:
    """The coefficients behind `gls` and the calibrated `lm_test`, by the kind's rule.

    A constant that had to be added is left out.
    """
    filtered = regression.exogenous or regression.kind != "stationary"
    found = averaged_gls(regression) if filtered else projection(regression)
    return found.first(len(regression.x))
