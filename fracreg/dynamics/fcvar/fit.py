"""Fit the fractionally cointegrated VAR by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.checks import check_series, check_specification, read_start
from fracreg.dynamics.fcvar.likelihood import Profile, profile, transposed
from fracreg.dynamics.fcvar.maxima import (
    Maximum,
    choice_note,
    list_maxima,
    search_warnings,
)
from fracreg.dynamics.fcvar.model import Specification, filtered, moving_average
from fracreg.dynamics.fcvar.roots import Roots, characteristic_roots
from fracreg.dynamics.fcvar.search import optimise, preferred, usual_starts

# A first residual is out of line if Gaussian errors give one so large this rarely.
FIRST_ROW_LEVEL = 1e-6
# A root is worth a warning if it multiplies a shock by this much within the sample.
EXPLOSIVE = 10.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """The estimate of one specification, for p series of T rows.

    Attributes
    ----------
    x : ndarray
        The series, (p, T).
    start : tuple or None
        The (d, b) of the only start, if one was given.
    alpha, beta : ndarray
        Each (p, r). The rows ``anchors`` of beta are the identity: the first r,
        unless a restriction makes those collinear.
    gamma : ndarray
        The short-run matrices, (k, p, p), with an equation a row.
    level, rho, constant : ndarray
        mu (p), rho (r) and xi (p). Those that the model lacks are zero.
    drift, loadings : ndarray
        tau (p) and Phi (p, m). Those that the model lacks are empty.
    sigma_u, resid : ndarray
        Omega, (p, p), and the residuals after the initial rows, (p, n).
    polynomial : ndarray
        The matrices A_i of `fracreg.dynamics.fcvar.model`.
    maxima : tuple of Maximum
        Every point at which the search ended, highest first.
    notes, warnings : tuple of str
        What a summary should print, and what deserves a warning.
    """

    x: Floats
    spec: Specification
    start: tuple[float, float] | None
    d: float
    b: float
    alpha: Floats
    beta: Floats
    anchors: tuple[int, ...]
    gamma: Floats
    level: Floats
    rho: Floats
    constant: Floats
    sigma_u: Floats
    resid: Floats
    llf: float
    polynomial: Floats
    roots: Roots
    maxima: tuple[Maximum, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    drift: Floats = field(default_factory=lambda: np.empty(0))
    loadings: Floats = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def line(self) -> Floats:
        """The level mu, then any drift tau."""
        return np.append(self.level, self.drift)

    @property
    def terms(self) -> Floats:
        """The `filtered` series at the estimate, as a batch of one."""
        at = self.spec.unpack(self.point[None], len(self.x))
        return filtered(self.x[None], *at, self.spec.lags)

    @property
    def nobs(self) -> int:
        """The rows in the likelihood."""
        return int(self.resid.shape[-1])

    @property
    def free_parameters(self) -> int:
        """How many parameters were estimated, apart from Omega."""
        return self.spec.free_parameters(len(self.x))

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * (self.free_parameters - self.llf)

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return float(np.log(self.nobs) * self.free_parameters - 2 * self.llf)

    @property
    def point(self) -> Floats:
        """The estimate in the coordinates of the search."""
        return self.spec.point(np.array(self.d), np.array(self.b), self.line)

    def psi(self, count: int) -> Floats:
        """The moving-average matrices at lags 0 to count - 1: (p, p, count)."""
        return moving_average(
            self.polynomial, np.array(self.d), np.array(self.b), count
        )


def fit_fcvar(
    x: Floats,
    spec: Specification,
    *,
    start: float | tuple[float, float] | None = None,
    names: Sequence[str] | None = None,
) -> Fit:
    """Check the series (p, T), search the likelihood, and return the estimate.

    ``start`` is an order, or a pair (d, b), from which alone to search. ``names``
    label the series in errors.
    """
    check_specification(spec, len(x))
    check_series(x, spec, names)
    start = read_start(start)
    return fit_from(x, spec, usual_starts(x[None], spec, start), start)


def fit_from(
    x: Floats, spec: Specification, starts: Floats, start: tuple[float, float] | None
) -> Fit:
    """The estimate from checked series and the points (1, starts, m)."""
    width = len(x)
    optima = optimise(x[None], spec, starts)
    taken = int(preferred(optima, spec, width)[0])
    maxima = list_maxima(optima, taken, spec, width)
    found = profile(x[None], spec, optima.points[:, taken])
    d, b, level = spec.unpack(optima.points[0, taken], width)
    anchors = _anchors(found.beta[0, :width] * np.diff(x).std(axis=-1)[:, None])
    alpha, beta = normalised(found, anchors)
    roots = characteristic_roots(found.polynomial[0], float(b), spec.rank)
    notes = [choice_note(maxima, spec, width)]
    if not (spec.equal_orders or spec.has_b):
        notes.append("Without relations or lags the model has no b; it is shown as d.")
    return Fit(
        x=x,
        spec=spec,
        start=start,
        d=float(d),
        b=float(b),
        alpha=alpha[0],
        beta=beta[0, :width],
        anchors=anchors,
        gamma=short_run(found.polynomial)[0],
        level=level[:width],
        drift=level[width:],
        loadings=found.loadings[0],
        rho=beta[0, width:].sum(axis=0),
        constant=found.constant[0],
        sigma_u=found.sigma_u[0],
        resid=found.resid[0],
        llf=float(found.llf[0]),
        polynomial=found.polynomial[0],
        roots=roots,
        maxima=maxima,
        notes=tuple(filter(None, notes)),
        warnings=search_warnings(maxima, spec) + _model_warnings(found, roots, spec),
    )


def normalised(found: Profile, anchors: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Each sample's alpha and beta, with the identity in those rows of beta."""
    block = found.beta[:, list(anchors)]
    beta = found.beta @ np.linalg.inv(block)
    beta[:, list(anchors)] = np.eye(len(anchors))
    return found.alpha @ transposed(block), beta


def short_run(polynomial: Floats) -> Floats:
    """The matrices Gamma_i: (..., k + 2, p, p + 1) -> (..., k, p, p)."""
    later = np.flip(polynomial[..., 2:, :, :-1], axis=-3)
    return np.flip(np.cumsum(later, axis=-3), axis=-3)


def _anchors(beta: Floats) -> tuple[int, ...]:
    """The first rows of beta that are not collinear, one for each column."""
    basis = np.linalg.qr(beta)[0]
    rows: list[int] = []
    for row in range(len(beta) if beta.size else 0):
        if np.linalg.matrix_rank(basis[[*rows, row]], tol=1e-10) > len(rows):
            rows.append(row)
    return tuple(rows)


def _model_warnings(
    found: Profile, roots: Roots, spec: Specification
) -> tuple[str, ...]:
    """A first row that the model takes for a huge shock, and an explosive root."""
    resid = found.resid[0]
    width, nobs = resid.shape
    warnings = []
    distance = resid[:, 0] @ np.linalg.solve(found.sigma_u[0], resid[:, 0])
    from_zero = not (spec.level_terms or spec.initial)
    if from_zero and distance > special.chdtri(width, FIRST_ROW_LEVEL):
        warnings.append(
            "The series start far from zero, and the model takes the first row for a "
            "huge shock, which distorts every estimate. Use deterministic='level', or "
            f"set rows aside with initial={spec.lags + 1} or more."
        )
    if nobs * np.log1p(roots.growth) > np.log(EXPLOSIVE):
        warnings.append(
            f"The fitted system is explosive: a shock grows by {roots.growth:.1%} a "
            "row, so that tests and long forecasts do not hold. Try another rank or "
            "fewer lags, or logs of series that grow."
        )
    return tuple(warnings)
