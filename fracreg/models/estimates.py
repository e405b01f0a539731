"""The figures of one fit: all that its table shows, and all that is saved of it."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.coefficients.calibrated import (
    CALIBRATED_EXPONENT,
    CalibratedFit,
    level_caveat,
)
from fracreg.coefficients.filtered import FilteredFit
from fracreg.estimators.whitening import estimated_order
from fracreg.inputs import Design, resolve_bandwidth
from fracreg.kernels.linear import with_constant
from fracreg.models.regressors import may_be_endogenous


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """``intervals`` are those at 95%, and ``order`` is the d that the fit used."""

    method: str
    params: Floats
    covariance: Floats
    dof: float
    pvalues: Floats
    intervals: Floats
    order: float
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    facts: dict[str, str] = field(default_factory=dict)


def calibrated_fit(
    design: Design,
    bandwidth: float | None = None,
    d: float | None = None,
    d_method: str = "2elw",
) -> CalibratedFit:
    """The fit behind `gls` and the default `lm_test`."""
    m = resolve_bandwidth(bandwidth, len(design.endog), default=CALIBRATED_EXPONENT)
    return CalibratedFit(
        design.endog,
        design.exog.T,
        may_be_endogenous(design),
        design.exog_names,
        None if bandwidth is None else m,
        d=d,
        d_method=d_method,
    )


def wald_intervals(
    params: Floats, covariance: Floats, dof: float, alpha: float
) -> Floats:
    """Symmetric intervals from the t distribution."""
    reach = special.stdtrit(dof, 1 - alpha / 2) * np.sqrt(np.diag(covariance))
    return np.column_stack([params - reach, params + reach])


def _caveats(
    design: Design, order: float, doubts: list[tuple[str, ...]]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The note on the constant, and each doubt with the other rows that it concerns."""
    constant = np.ptp(design.exog, axis=0) == 0
    rows: dict[str, list[str]] = {}
    for name, skip, found in zip(design.exog_names, constant, doubts, strict=True):
        for doubt in () if skip else found:
            rows.setdefault(doubt, []).append(name)
    named = tuple(
        f"P-value of {', '.join(names)}: {doubt}" for doubt, names in rows.items()
    )
    return level_caveat(order) if constant.any() else (), named


def inverted_estimates(design: Design, fit: CalibratedFit) -> Estimates:
    """A table whose p-values and intervals are those of the calibrated test."""
    size = len(design.exog_names)
    tests = [
        fit.test(row[None], np.zeros(1), "two-sided", in_table=True)
        for row in np.eye(size)
    ]
    level, doubts = _caveats(design, fit.d, [test.doubts for test in tests])
    covariance, dof = fit.covariance()
    return Estimates(
        method="joint local Whittle" if fit.joint else "filtered least squares",
        params=fit.coefficients,
        covariance=covariance,
        dof=dof,
        pvalues=np.array([test.pvalue for test in tests]),
        intervals=np.array([fit.interval(i, 0.05) for i in range(size)]),
        order=fit.d,
        notes=(
            "P-values and intervals are those of lm_test, so an interval may be "
            "lopsided.",
            *fit.notes,
            *level,
        ),
        doubts=doubts,
    )


def linear_estimates(
    design: Design, method: str, params: Floats, weights: Floats, errors: Floats
) -> Estimates:
    """A conventional table for an estimator whose error is ``weights @ errors``."""
    m = resolve_bandwidth(None, len(errors), default=CALIBRATED_EXPONENT)
    fit = FilteredFit(errors, with_constant(design.exog.T), estimated_order(m))
    influence = fit.influence_of(weights)
    covariance, dof = fit.covariance(influence)
    squares = params**2 / np.diag(covariance)
    found = [
        fit.doubts(row[None], square, dof, "two-sided")
        for row, square in zip(influence, squares, strict=True)
    ]
    level, doubts = _caveats(design, fit.d, found)
    notes = [
        "Standard errors allow for long memory, short-run dynamics and changing "
        "variance."
    ]
    if may_be_endogenous(design).any():
        notes.append(
            "This table takes the regressors as exogenous; gls and lm_test do not."
        )
    return Estimates(
        method=method,
        params=params,
        covariance=covariance,
        dof=dof,
        pvalues=special.fdtrc(1, dof, squares),
        intervals=wald_intervals(params, covariance, dof, 0.05),
        order=fit.d,
        notes=(*notes, *level),
        doubts=doubts,
    )
