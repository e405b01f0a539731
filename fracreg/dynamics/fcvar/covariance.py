"""Standard errors of the fractionally cointegrated VAR, at any rank."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.fit import Fit, normalised, short_run
from fracreg.dynamics.fcvar.likelihood import Profile, profile, regressors
from fracreg.dynamics.fcvar.model import Specification, filtered_lines
from fracreg.kernels.linear import orthonormal, project_off

# The step of the numerical derivatives, as a share of a standard error.
STEP = 1e-3

Key = tuple[str, tuple[int, ...]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Covariance:
    """The estimates that have standard errors, as one vector.

    Attributes
    ----------
    keys : tuple
        For each entry, the attribute of `Fit` and the index into it, such as
        ``("d", ())``, ``("alpha", (2, 0))`` or ``("gamma", (lag, row, column))``.
    params, matrix : ndarray
        The estimates and their covariance. An order on a bound has NaN.
    """

    keys: tuple[Key, ...]
    params: Floats
    matrix: Floats
    warnings: tuple[str, ...]

    @property
    def bse(self) -> Floats:
        """The standard errors."""
        return np.sqrt(np.diag(self.matrix))


def covariance(fit: Fit) -> Covariance:
    """Invert the Hessian in d, b, mu, alpha, Gamma and xi, with beta and rho held.

    Notes
    -----
    Let theta be (d, b, mu), and B the coefficients of a regression on W at given
    theta. By the partitioned inverse, V = cov(theta) is the inverse Hessian of the
    profile, and cov(B) = Omega x (W'W)^-1 + D V D', with D the slope of B in theta.
    So only theta is differenced.

    Beta converges faster than the rest when b > 1/2 and is judged by likelihood
    ratios. The estimate of mu has no known law; its standard error is a guide only.
    With lags the likelihood is far from quadratic in d, and d plus or minus two
    standard errors covers too seldom: judge an order by the calibrated `lr_test`.
    """
    beta = fit.beta
    if fit.spec.deterministic == "restricted":
        beta = np.vstack([beta, fit.rho])
    held = replace(fit.spec, beta_span=beta) if fit.spec.rank else fit.spec
    centre = profile(fit.x[None], held, fit.point[None])
    keys = _keys(fit)
    on_bound = next(m for m in fit.maxima if m.taken).on_bound
    size = len(fit.point)
    pinned = [i for i in range(size) if keys[i][0] in on_bound]
    moving = [i for i in range(size) if i not in pinned]

    matrix = linalg.block_diag(
        np.zeros((size, size)), _regression_covariance(fit, beta)
    )
    warnings: tuple[str, ...] = ()
    try:
        matrix += _search_covariance(fit, held, centre, moving)
    except np.linalg.LinAlgError:
        matrix[:] = np.nan
        warnings = (
            "The likelihood is flat in some direction at the estimate, so there are "
            "no standard errors. Try fewer lags, or another deterministic term.",
        )
    matrix[pinned] = matrix[:, pinned] = np.nan
    if fit.spec.alpha_span is not None:  # the formula is that of a free alpha
        matrix[:] = np.nan
    params = np.array([np.asarray(getattr(fit, name))[at] for name, at in keys])
    # From equation by equation to one kind of parameter after another.
    kinds = ["d", "b", "level", "drift", "alpha", "gamma", "constant", "loadings"]
    order = sorted(
        range(len(keys)), key=lambda i: (kinds.index(keys[i][0]), keys[i][1])
    )
    return Covariance(
        keys=tuple(keys[i] for i in order),
        params=params[order],
        matrix=matrix[np.ix_(order, order)],
        warnings=warnings,
    )


def beta_errors(fit: Fit) -> Floats:
    """The standard errors of beta, from its mixed normal limit; NaN if restricted.

    With R the long-run terms of the free rows, net of all other regressors, the
    covariance is inverse(alpha' inverse(Omega) alpha) x inverse(R R').
    """
    errors, spec = np.zeros(fit.beta.shape), fit.spec
    free = [row for row in range(len(fit.x)) if row not in fit.anchors]
    if spec.rank and free:
        short, long, _ = regressors(fit.terms, spec)
        lines = filtered_lines(fit.terms[0, -1, :, spec.initial :], spec.level_terms)
        others = orthonormal(np.vstack([short[0], long[0, len(fit.x) :], *lines]))
        root = np.linalg.inv(np.linalg.qr(project_off(long[0, free], others).T, "r"))
        speeds = np.linalg.pinv(fit.alpha.T @ np.linalg.solve(fit.sigma_u, fit.alpha))
        errors[free] = np.sqrt(np.outer((root**2).sum(axis=-1), np.diag(speeds)))
    return errors if spec.beta_span is None else errors * np.nan


def stationary_alone(fit: Fit) -> list[int]:
    """The series that make a relation with no other weight two errors from zero.

    The relations are solved anew, for the series that weigh most in them.
    """
    if not 0 < (rank := fit.spec.rank) < len(fit.x):
        return []
    basis = np.linalg.qr(fit.beta * np.diff(fit.x).std(axis=-1)[:, None])[0]
    rows = linalg.qr(basis.T, pivoting=True)[2][:rank].tolist()
    alpha, beta = fit.alpha @ fit.beta[rows].T, fit.beta @ np.linalg.inv(fit.beta[rows])
    errors = beta_errors(replace(fit, alpha=alpha, beta=beta, anchors=tuple(rows)))
    weak = np.delete(np.abs(beta) < 2 * errors, rows, axis=0).all(axis=0)
    return sorted(np.compress(weak, rows).tolist())


def _keys(fit: Fit) -> list[Key]:
    """The point's coordinates, then the coefficients of each equation in turn."""
    spec, width = fit.spec, len(fit.x)
    keys: list[Key] = [(name, ()) for name in spec.free_orders]
    for name in ("level", "drift")[: spec.level_terms]:
        keys += [(name, (row,)) for row in range(width)]
    for row in range(width):
        keys += [("alpha", (row, column)) for column in range(spec.rank)]
        keys += [("gamma", (lag, row, i)) for lag, i in np.ndindex(spec.lags, width)]
        keys += [("loadings", (row, column)) for column in range(spec.exog_count)]
        if spec.deterministic == "unrestricted":
            keys.append(("constant", (row,)))
    return keys


def _regression_covariance(fit: Fit, beta: Floats) -> Floats:
    """The covariance of alpha, Gamma and xi, were d, b and mu known."""
    spec, width = fit.spec, len(fit.x)
    short, long, _ = regressors(fit.terms, spec)
    design = np.vstack([beta.T @ long[0], short[0]])
    if not len(design):
        return np.zeros((0, 0))
    root = np.linalg.inv(np.linalg.qr(design.T, mode="r"))
    # With the long-run term at the last lag, the slopes are Gamma_i + alpha beta'.
    lagged = slice(spec.rank, spec.rank + spec.lags * width)
    root[lagged] -= np.tile(fit.beta, (spec.lags, 1)) @ root[: spec.rank]
    return np.asarray(np.kron(fit.sigma_u, root @ root.T), dtype=np.float64)


def _search_covariance(
    fit: Fit, held: Specification, centre: Profile, moving: list[int]
) -> Floats | float:
    """What estimating the ``moving`` coordinates of the point adds to a covariance."""
    if not moving:
        return 0.0
    # The levels of a tight pair are known together, so step along independent errors.
    information = centre.information[0][np.ix_(moving, moving)][::-1, ::-1]
    axes = np.linalg.inv(np.linalg.cholesky(information))[::-1, ::-1]
    steps = STEP * axes @ np.eye(len(fit.point))[moving]
    # Where an order is barely identified, its standard error is too long a yardstick.
    reach = np.abs(steps[:, : len(held.free_orders)]).max(
        axis=-1, keepdims=True, initial=0
    )
    steps /= np.maximum(10 * reach / STEP, 1)
    points = fit.point + np.vstack([steps, -steps])
    x = np.broadcast_to(fit.x, (len(points), *fit.x.shape))
    found = profile(x, held, points)
    blocks = [normalised(found, fit.anchors)[0]]
    blocks += list(np.swapaxes(short_run(found.polynomial), 0, 1))
    blocks.append(found.loadings)
    if held.deterministic == "unrestricted":
        blocks.append(found.constant[..., None])
    values = np.hstack(
        [points, np.concatenate(blocks, axis=-1).reshape(len(points), -1)]
    )

    count = len(moving)
    slopes = (values[:count] - values[count:]) / 2
    curvature = (found.score[count:] - found.score[:count]) @ steps.T / 2
    root = np.linalg.cholesky((curvature + curvature.T) / 2)
    spread = np.linalg.solve(root, slopes)
    return np.asarray(spread.T @ spread, dtype=np.float64)
