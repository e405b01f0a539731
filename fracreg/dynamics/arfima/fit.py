"""Regression with ARFIMA errors, by exact maximum likelihood."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.dynamics.arfima.covariance import Covariance
from fracreg.dynamics.arfima.diagnostics import (
    FLAT,
    LOST_LEVEL,
    bound_on_d,
    close_rivals,
    cycles,
    rivalry,
    rounding,
    unit_roots,
)
from fracreg.dynamics.arfima.likelihood import level_weights, prepare
from fracreg.dynamics.arfima.process import Order, Process
from fracreg.dynamics.arfima.search import EDGE, Maximum, Search
from fracreg.dynamics.arfima.selection import Selection, select, select_difference
from fracreg.exceptions import DataError
from fracreg.kernels.holes import on_grid

# The least d of an invertible process.
MIN_D = -0.5
# BIC chooses among all orders up to these.
MAX_ORDER = (2, 2)
# The search grows with the cube of the terms; past these it would take minutes.
_MOST_TERMS, _MOST_CHOSEN, _ROWS_A_TERM = 30, 12, 10


@dataclass(frozen=True, kw_only=True)
class Specification:
    """What is given of an ARFIMA model; what is ``None`` is estimated or chosen.

    Parameters
    ----------
    order : (int, int), optional
        The AR and MA orders p and q, with p + q at most 30 and a tenth of the rows.
        By default BIC chooses them.
    difference : {0, 1}, optional
        0 fits the levels, with d under 1/2; 1 the differences, with d from 1/2 to
        3/2. By default the data choose, and the summary says why.
    d : float, optional
        The order of the errors, if it is known. With 0 or 1 the model is an ARIMA.
    max_order : (int, int)
        The largest orders that BIC may choose, each at most 12.
    min_d : float
        The least d to try, down to -1. Under -1/2 a slow AR root often stands in
        for memory.
    """

    order: Order | None = None
    difference: int | None = None
    d: float | None = None
    max_order: Order = MAX_ORDER
    min_d: float = MIN_D

    def __post_init__(self) -> None:
        vars(self)["max_order"] = _check_order(
            "max_order", self.max_order, _MOST_CHOSEN
        )
        if self.order is not None:
            vars(self)["order"] = _check_order("order", self.order, _MOST_TERMS)
        if self.difference not in (None, 0, 1):
            raise ValueError(
                f"difference must be 0, 1 or None, not {self.difference!r}."
            )
        if not -1 <= self.min_d <= 0:
            raise ValueError(f"min_d must be from -1 to 0, not {self.min_d!r}.")
        least, most = {None: (-1, 1.5), 0: (-1, 0.5), 1: (0, 1.5)}[self.difference]
        if self.d is not None and not least <= self.d < most:
            raise ValueError(
                f"With difference={self.difference}, d must be at least {least} and "
                f"under {most}, not {self.d!r}."
            )

    @property
    def orders(self) -> list[Order]:
        """The orders to try, the largest last."""
        if self.order is not None:
            return [self.order]
        return list(product(range(self.max_order[0] + 1), range(self.max_order[1] + 1)))


@dataclass(frozen=True, kw_only=True, eq=False)
class OrderRow:
    """The best fit of one pair of orders."""

    process: Process
    llf: float
    aic: float
    bic: float


@dataclass(frozen=True, kw_only=True, eq=False)
class ArfimaFit:
    """A regression with ARFIMA errors at the maximum of its exact likelihood.

    Attributes
    ----------
    y, x : ndarray
        The data in levels, (n,) and (k, n); holes are NaN in y.
    specification : Specification
        What was asked for.
    difference : int
        Whether the likelihood is of the levels or the differences.
    reason : str
        Why, in a sentence.
    coefficients : ndarray
        Of the rows of x.
    process : Process
        The errors' dynamics. Its d is that of the levels, whatever the difference.
    sigma2 : float
        The innovations' variance, with no correction for degrees of freedom.
    cov : ndarray
        Of ``params``, from the observed information. What is fixed or on a bound is
        held there, so every entry is finite.
    regular : ndarray of bool
        Which ``params`` have a standard error: not those fixed, on a bound, or lost
        to differencing.
    level : ndarray
        The direction of the coefficients that differencing loses, as a rule the
        intercept; zeros if none. Along it they are set so that the first error is 0.
    llf, aic, bic : float
        Comparable only between fits with the same difference.
    resid, resid_variance : ndarray
        One-step prediction errors and their variances, from row ``difference`` on.
        Holes have none, and stand at their conditional means for the rows after them.
    table : tuple of OrderRow
        Each order tried, at this difference.
    others : tuple of Maximum
        The other maxima found, of any order or difference, with likelihoods on the
        scale of ``llf``.
    d_on_bound : bool
        Whether d was stopped by an end of its range.
    notes, warnings : tuple of str
        Remarks for a summary, and faults that call for a warning.
    """

    y: Floats
    x: Floats
    specification: Specification
    difference: int
    reason: str
    coefficients: Floats
    process: Process
    sigma2: float
    cov: Floats
    regular: Bools
    level: Floats
    llf: float
    aic: float
    bic: float
    resid: Floats
    resid_variance: Floats
    table: tuple[OrderRow, ...]
    others: tuple[Maximum, ...]
    d_on_bound: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def nobs(self) -> int:
        """The number of values in the likelihood."""
        return len(self.resid)

    @property
    def params(self) -> Floats:
        """The coefficients, d, the AR and MA coefficients, and ``sigma2``."""
        return np.concatenate([self.coefficients, self.process.params, [self.sigma2]])

    @property
    def bse(self) -> Floats:
        """Standard errors of ``params``; NaN where they are not ``regular``."""
        return np.where(self.regular, np.sqrt(np.diag(self.cov)), np.nan)

    @property
    def rivals(self) -> tuple[Maximum, ...]:
        """Other maxima of the same orders that fit about as well, the highest first."""
        return close_rivals(Maximum(self.process, self.llf), self.others)


def fit_arfima(
    y: Floats, x: Floats, specification: Specification | None = None
) -> ArfimaFit:
    """Fit y (n,) on strictly exogenous regressors x (k, n), with ARFIMA errors.

    Notes
    -----
    The model is y = b'x + u, phi(L) (1 - L)^d u = theta(L) e, with Gaussian white
    noise e. Either u or its first difference is stationary, with an infinite past.
    The coefficients keep their meaning under differencing: a drift is the
    coefficient of a trend, and the intercept drops out.

    References
    ----------
    Sowell, F. (1992). Maximum likelihood estimation of stationary univariate
    fractionally integrated time series models. Journal of Econometrics 53, 165-188.

    Examples
    --------
    >>> y = np.cumsum(np.random.default_rng(0).standard_normal(500))
    >>> fit = fit_arfima(y, np.ones((1, 500)), Specification(order=(0, 0)))
    >>> fit.difference, round(fit.process.d, 1)
    (1, 1.0)
    """
    specification = specification or Specification()
    selection = maximise(y, x, specification)
    search, process = selection.search, selection.best.process
    difference, nobs = search.likelihood.difference, search.likelihood.nobs
    profile = search.likelihood.profile(process)
    free = ~search.on_bound(process)
    try:
        cov, peaked = search.covariance(process, profile, free)
    except np.linalg.LinAlgError:  # a step away, rounding leaves no likelihood
        free = np.zeros_like(free)
        cov, peaked = search.covariance(process, profile, free)[0], False
    level = level_weights(x) if difference else np.zeros(len(x))
    regular = np.concatenate([level == 0, (process.jacobian() != 0) @ free, [True]])
    errors = np.diff(
        filled(np.array([y - profile.coefficients @ x]), process, difference)[0],
        difference,
    )
    found = Covariance(process.differenced(difference), len(errors)).innovations(errors)
    resid, variances = np.array(found)[:, ~np.isnan(y[difference:])]

    def row(maximum: Maximum) -> OrderRow:
        count = (
            len(x)
            - level.any()
            + sum(maximum.process.order)
            + (specification.d is None)
            + 1
        )
        aic, bic = (float(count * cost - 2 * maximum.llf) for cost in (2, np.log(nobs)))
        return OrderRow(process=maximum.process, llf=maximum.llf, aic=aic, bic=bic)

    own = row(selection.best)
    bound = bound_on_d(selection)
    remarks, rival = rivalry(selection, float(np.sqrt(cov[len(x), len(x)])))
    return ArfimaFit(
        y=y,
        x=x,
        specification=specification,
        difference=difference,
        reason=selection.reason,
        coefficients=profile.coefficients,
        process=process,
        sigma2=profile.sigma2,
        cov=cov,
        regular=regular,
        level=level,
        llf=own.llf,
        aic=own.aic,
        bic=own.bic,
        resid=resid,
        resid_variance=profile.sigma2 * variances,
        table=tuple(row(maximum) for maximum in selection.table),
        others=selection.others,
        d_on_bound=bool(bound),
        notes=(*([LOST_LEVEL] if level.any() else []), *remarks, *cycles(process)),
        warnings=(
            *bound,
            *rival,
            *unit_roots(process, nobs),
            *rounding(profile),
            *([] if peaked else [FLAT]),
        ),
    )


def filled(rows: Floats, process: Process, difference: int) -> Floats:
    """The rows, with conditional means wherever the first is NaN."""
    if not (holes := np.isnan(rows[0])).any():
        return rows
    covariance = Covariance(process.differenced(difference), len(holes) - difference)
    return covariance.fill(on_grid(rows[:, ~holes], ~holes), np.flatnonzero(holes))[0]


def maximise(y: Floats, x: Floats, specification: Specification) -> Selection:
    """The highest likelihood by BIC that the specification allows."""
    orders, d, difference = (
        specification.orders,
        specification.d,
        specification.difference,
    )
    needed = len(x) + 2 * (sum(orders[-1]) + 2)
    if (terms := sum(orders[-1])) > sum(MAX_ORDER):
        needed = max(needed, _ROWS_A_TERM * terms)
    if (rows := np.isfinite(y).sum()) < needed:
        raise DataError(
            f"Orders {orders[-1]} with {len(x)} regressor(s) need at least {needed} "
            f"rows, and there are {rows}. Use lower orders or a longer sample."
        )

    search = partial(search_for, y, x, specification)
    if difference is not None:
        cause = "as was asked"
    elif d is not None:
        difference, cause = int(d >= 0.5), f"since d is fixed at {d:g}"
    else:
        return select_difference(search(0), search(1), orders)
    reason = f"The {'differences' if difference else 'levels'} are fitted, {cause}."
    return select(search(int(difference)), orders, reason)


def search_for(
    y: Floats, x: Floats, specification: Specification, difference: int
) -> Search:
    """The likelihood at one difference, with the range of d that goes with it."""
    d, least = specification.d, 0.5 if difference else specification.min_d
    ends = (least, difference + 0.5 - EDGE) if d is None else (float(d), float(d))
    return Search(prepare(y, x, difference), *ends)


def _check_order(name: str, order: Order, most: int) -> Order:
    pair = np.asarray(order)
    if pair.shape != (2,) or pair.dtype.kind not in "iu" or pair.min() < 0:
        raise ValueError(
            f"{name} must be (p, q), the AR and MA orders as whole numbers from 0, "
            f"not {order!r}. d is estimated, and is no part of it."
        )
    if pair.max() > most or pair.sum() > _MOST_TERMS:
        raise ValueError(
            f"{name} must be at most ({most}, {most}) and have at most {_MOST_TERMS} "
            f"terms, not {order!r}. Put a long season among the regressors."
        )
    return int(pair[0]), int(pair[1])
