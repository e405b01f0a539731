"""Likelihood-ratio tests on the fractionally cointegrated VAR's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.bootstrap import TOO_EXPLOSIVE, Bootstrap, can_resample
from fracreg.dynamics.fcvar.checks import check_specification
from fracreg.dynamics.fcvar.fit import Fit, fit_from
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.rank import nested_statistic
from fracreg.dynamics.fcvar.search import (
    NEGLIGIBLE,
    above,
    first_line,
    search,
    usual_starts,
)
from fracreg.kernels.findings import Finding, from_distribution, from_draws


@dataclass(frozen=True, kw_only=True, eq=False)
class RestrictionTest:
    """A restricted fit, and its likelihood ratio against the fit that it came from.

    Attributes
    ----------
    published : Finding
        Judged by chi-squared, with the fall in free parameters as its ``df``.
    calibrated : Finding or None
        Judged by a wild bootstrap of the restricted fit, if one was run.
    """

    restricted: Fit
    published: Finding
    calibrated: Finding | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def zero_rows(width: int, rows: Sequence[int]) -> Floats:
    """The matrix A or H under which these rows of alpha or beta are zero."""
    return np.delete(np.eye(width), list(rows), axis=1)


def lr_test(
    fit: Fit,
    *,
    alpha: Floats | None = None,
    beta: Floats | None = None,
    d: float | None = None,
    b: float | None = None,
    equal_orders: bool = False,
    bootstrap: Bootstrap | None = None,
) -> RestrictionTest:
    """Test alpha = A psi, beta = H phi, values of the orders, or d = b, all jointly.

    ``alpha`` is A and ``beta`` is H, with a row for each series. H may have one more
    for a restricted constant, which is otherwise left free.

    Notes
    -----
    The restricted model estimates d, b and mu anew, searching from the fit's own, so
    that the two likelihoods belong to the same one of several maxima.
    """
    width = len(fit.x)
    has_rho = fit.spec.deterministic == "restricted"
    if has_rho and beta is not None and beta.ndim == 2 and len(beta) == width:
        beta = linalg.block_diag(beta, 1.0)
    if (b is not None or equal_orders) and not (
        fit.spec.has_b or fit.spec.equal_orders
    ):
        raise ValueError("A model without relations or lags has no b to test.")
    given = {"alpha_span": alpha, "beta_span": beta, "d": d, "b": b}
    if any(
        v is not None and getattr(fit.spec, k) is not None for k, v in given.items()
    ):
        raise ValueError("The fit already restricts that. Test the unrestricted fit.")
    null = replace(
        fit.spec,
        equal_orders=fit.spec.equal_orders or equal_orders,
        alpha_span=fit.spec.alpha_span if alpha is None else alpha,
        beta_span=fit.spec.beta_span if beta is None else beta,
        d=fit.spec.d if d is None else d,
        b=fit.spec.b if b is None else b,
    )
    check_specification(null, width)
    df = fit.free_parameters - null.free_parameters(width)
    if df < 1:
        raise ValueError("The hypothesis restricts nothing. Give alpha, beta, d or b.")

    starts = _starts(fit.x[None], null, fit.spec, fit.point[None])
    restricted = fit_from(fit.x, null, starts, fit.start)
    statistic = nested_statistic(restricted, fit)
    calibrated, warnings = None, restricted.warnings
    if bootstrap is not None and can_resample(restricted):
        redo = partial(lr_statistics, null=null, wider=fit.spec, start=fit.start)
        if len(fit.maxima) == len(restricted.maxima) == 1:
            near = fit.spec.point(*null.unpack(restricted.point, width))
            redo = partial(redo, near=near)
        draws = bootstrap.draws(restricted, redo, "wild", "restriction")
        calibrated = from_draws(statistic, draws, "right", df=df)
    elif bootstrap is not None:
        warnings += (TOO_EXPLOSIVE,)
    better = (
        "The restricted model fits better than the estimate, which is at another "
        "maximum. The test uses the unrestricted maximum next to the restricted one."
    )
    return RestrictionTest(
        restricted=restricted,
        published=from_distribution(statistic, "chi2", (df,), "right", df=df),
        calibrated=calibrated,
        notes=(better,) if restricted.llf > fit.llf + NEGLIGIBLE else (),
        warnings=tuple(f"Under the hypothesis: {warning}" for warning in warnings),
    )


def lr_statistics(
    x: Floats,
    null: Specification,
    wider: Specification,
    start: tuple[float, float] | None = None,
    near: Floats | None = None,
) -> Floats:
    """The ratio of each sample (samples, p, T); on one hill if ``near`` a point."""
    points, llf = search(x, wider, usual_starts(x, wider, start, near))
    starts = _starts(x, null, wider, points)
    points, floor = search(x, null, starts if near is None else starts[:, :1])
    return 2 * (above(x, wider, llf, null, points, floor) - floor)


def _starts(
    x: Floats, null: Specification, wider: Specification, points: Floats
) -> Floats:
    """The wider model's orders, with its level and with the first row as the level."""
    d, b, level = wider.unpack(points, x.shape[-2])
    levels = [level, first_line(x, null)] if null.level_terms else [level]
    return np.stack([null.point(d, b, level) for level in levels], axis=1)
