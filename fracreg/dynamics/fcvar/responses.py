"""Impulse responses of the fractionally cointegrated VAR, and how long a gap lasts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.bootstrap import TOO_EXPLOSIVE, Bootstrap, can_resample
from fracreg.dynamics.fcvar.fit import Fit, normalised
from fracreg.dynamics.fcvar.likelihood import profile
from fracreg.dynamics.fcvar.model import moving_average
from fracreg.dynamics.fcvar.search import search
from fracreg.exceptions import DataError

# A function of the matrices Psi, Omega and beta, each with a first axis of samples.
Measure = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True, kw_only=True, eq=False)
class Responses:
    """An estimate, and its bootstrap draws along a new first axis if any were made.

    Notes
    -----
    Fitted systems adjust too quickly, and the draws carry that bias twice: from the
    estimate they are drawn from, and from their own fit. Their paths are moved back
    by twice the median bias, a one-stage form of Kilian's correction.

    References
    ----------
    Kilian, L. (1998). Small-sample confidence intervals for impulse response
    functions. Review of Economics and Statistics 80, 218-230.
    """

    values: Floats
    draws: Floats | None

    def interval(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The lower and upper ends of the percentile interval of each value."""
        if self.draws is None:
            raise ValueError("An interval needs bootstrap draws, and none were made.")
        beyond = int(alpha / 2 * (len(self.draws) + 1) + 1e-9)
        if not 0 < alpha < 1 or beyond < 1:
            raise ValueError(
                f"{len(self.draws)} draws give no interval at alpha={alpha:g}. It must "
                "lie between 2 / (reps + 1) and 1: raise reps."
            )
        ordered = np.sort(self.draws, axis=0)
        return ordered[beyond - 1], ordered[-beyond]


@dataclass(frozen=True, kw_only=True, eq=False)
class Gaps:
    """How a surprise in each of the r relations fades.

    Attributes
    ----------
    remaining : Responses
        The share that is expected to be left after 0, 1, ... rows: (r, horizon + 1).
    half_life : Responses
        The rows after which it stays under half, (r); infinite if it is still above
        at the horizon.
    """

    remaining: Responses
    half_life: Responses


def impulse_responses(
    fit: Fit,
    steps: int,
    *,
    orthogonal: bool = False,
    bootstrap: Bootstrap | None = None,
) -> Responses:
    """The responses 0 to ``steps`` rows on: (responding, shocked, steps + 1).

    A shock is one unit of one error. With ``orthogonal`` it is one standard deviation
    of a Cholesky factor, so that a series moves on impact only with those before it.
    """
    return _measured(fit, _orthogonal if orthogonal else _plain, steps, bootstrap)


def variance_shares(fit: Fit, steps: int) -> Floats:
    """Each orthogonal shock's share of the variance, 1 to ``steps`` rows on.

    The axes are (forecast series, shocked, steps).
    """
    parts = np.cumsum(
        impulse_responses(fit, steps - 1, orthogonal=True).values ** 2, -1
    )
    return np.asarray(parts / parts.sum(axis=1, keepdims=True))


def gaps(
    fit: Fit, *, horizon: int | None = None, bootstrap: Bootstrap | None = None
) -> Gaps:
    """Follow a surprise in each relation beta'X, by default for the sample's length.

    Notes
    -----
    Given an unexpected gap beta'e, the errors are expected to be in proportion to
    Omega beta. The share left after h rows is beta' Psi_h Omega beta / beta' Omega
    beta, which depends neither on the order of the series nor on their units.
    """
    if not fit.spec.rank:
        raise ValueError("A model of rank 0 has no relation, and so no gap to follow.")
    left = _measured(
        fit, _remaining, fit.nobs if horizon is None else horizon, bootstrap
    )
    draws = None if left.draws is None else half_life(left.draws)
    return Gaps(
        remaining=left, half_life=Responses(values=half_life(left.values), draws=draws)
    )


def half_life(remaining: Floats) -> Floats:
    """The first row from which a path that begins at 1 stays under half in size."""
    since = np.argmax(np.abs(remaining[..., ::-1]) >= 0.5, axis=-1)
    return np.where(since == 0, np.inf, remaining.shape[-1] - since)


def _plain(psi: Floats, sigma_u: Floats, beta: Floats) -> Floats:
    return psi


def _orthogonal(psi: Floats, sigma_u: Floats, beta: Floats) -> Floats:
    return np.asarray(np.einsum("sijh,sjk->sikh", psi, np.linalg.cholesky(sigma_u)))


def _remaining(psi: Floats, sigma_u: Floats, beta: Floats) -> Floats:
    path = np.einsum("sir,sijh,sjr->srh", beta, psi, sigma_u @ beta)
    return np.asarray(path / path[..., :1])


def _measured(
    fit: Fit, measure: Measure, steps: int, bootstrap: Bootstrap | None
) -> Responses:
    if steps < 0:
        raise ValueError(f"The number of rows ahead must be 0 or more, not {steps}.")
    values = measure(fit.psi(steps + 1)[None], fit.sigma_u[None], fit.beta[None])[0]
    if bootstrap is None:
        return Responses(values=values, draws=None)
    if not can_resample(fit):
        raise DataError(TOO_EXPLOSIVE)
    redo = partial(_refitted, fit=fit, measure=measure, steps=steps)
    draws = bootstrap.draws(fit, redo, "rows", "responses")
    bias = np.median(draws, axis=0) - values
    return Responses(values=values, draws=draws - 2 * bias)


def _refitted(x: Floats, fit: Fit, measure: Measure, steps: int) -> Floats:
    """The measure on each sample, with every parameter optimised from the estimate."""
    width = len(fit.x)
    points, _ = search(x, fit.spec, np.tile(fit.point, (len(x), 1, 1)))
    found = profile(x, fit.spec, points)
    d, b, _ = fit.spec.unpack(points, width)
    psi = moving_average(found.polynomial, d, b, steps + 1)
    return measure(psi, found.sigma_u, normalised(found, fit.anchors)[1][:, :width])
