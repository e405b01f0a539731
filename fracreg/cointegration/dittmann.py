"""Dittmann's (1998) seven statistics; small values speak against d = 1."""

from collections.abc import Mapping, Sequence

import numpy as np

from fracreg._typing import Floats, Ints
from fracreg.estimators.gph import GPH_FORMS, LogPeriodogramFit, gph_fits
from fracreg.kernels.spectrum import autocovariances, dot

GPH_TESTS = GPH_FORMS
LAGGED_TESTS = ("mrr", "pp", "adf")
RESIDUAL_TESTS = (*GPH_TESTS, *LAGGED_TESTS)
GPH_EXPONENT = 0.6
GPH_MINIMUM = 7
# His variants C, A and B in Appendix D.
GPH_VARIANCES = ("estimated", "asymptotic", "asymptotic_slope")


def _gph_ratio(fit: LogPeriodogramFit, variance: str) -> Floats:
    """The t-ratio of d = 1."""
    # The paper's t_gph tables need m - 2 here, though a third of the terms enter.
    variances: dict[str, Floats | float] = {
        "estimated": fit.ssr / (fit.m - 2) / fit.spread,
        "asymptotic": np.pi**2 / (6 * fit.spread),
        "asymptotic_slope": np.pi**2 / (24 * len(fit.regressor)),
    }
    statistic: Floats = (fit.d - 1) / np.sqrt(variances[variance])
    return statistic


def _bartlett(z: Floats, lags: int | None) -> tuple[Floats, Ints]:
    """The long-run variance, and the lags that enter it: one fewer than his q."""
    n = z.shape[-1]
    z = z - z.mean(axis=-1, keepdims=True)
    moments = autocovariances(z, 1)
    if lags is None:
        r = moments[..., 1] / (moments[..., 0] * (1 + 1e-14) + 1e-300)
        rule = (1.5 * n) ** (1 / 3) * np.abs(2 * r / (1 - r * r)) ** (2 / 3)
        q = np.clip(np.floor(rule), 1, n)
    else:
        q = np.full(z.shape[:-1], lags + 1.0)
    longest = int(q.max()) - 1
    if longest > 1:
        moments = autocovariances(z, longest)
    weights = np.maximum(1 - np.arange(moments.shape[-1]) / q[..., None], 0)
    return 2 * dot(weights, moments) - moments[..., 0], np.asarray(q - 1, np.intp)


def long_run_variance(z: Floats) -> Floats:
    """Bartlett's estimate, with Andrews's (1991) lag chosen for each series."""
    return _bartlett(z, None)[0]


def _rescaled_range(u: Floats, lags: int | None) -> tuple[Floats, Ints]:
    """Lo's modified rescaled range of the differences."""
    n = u.shape[-1] - 1
    bridge = u[..., 1:] - (u[..., -1:] - u[..., :1]) * (np.arange(1, n + 1) / n)
    spread = bridge.max(axis=-1) - bridge.min(axis=-1)
    long, used = _bartlett(np.diff(u), lags)
    return spread / np.sqrt(n * long), used


def _phillips_perron(u: Floats, lags: int | None) -> tuple[Floats, Ints]:
    """The Z-t statistic of an autoregression without a constant."""
    n = u.shape[-1] - 1
    lagged, steps = u[..., :-1], np.diff(u)
    level = dot(lagged, lagged)
    pull = dot(lagged, steps) / level
    e = steps - pull[..., None] * lagged
    short, (long, used) = dot(e, e) / n, _bartlett(e, lags)
    ratio = pull * np.sqrt(level * (n - 1) / (n * long))
    return ratio - n * (long - short) / (2 * np.sqrt(long * level)), used


def longest_lag(nobs: int, series: int = 1) -> int:
    """Schwert's rule, cut so that each coefficient has five rows."""
    return min(int(12 * (nobs / 100) ** 0.25 + 1e-9), (nobs - 1) // (5 * series))


def _extend_moments(moments: Floats, u: Floats, steps: Floats, p: int) -> Floats:
    """From the cross-products of model p - 1 to those of model p.

    The variables are the lagged level, the step, and p - 1 lags of the step.
    Model p has one lag more than the last, and one row fewer.
    """
    n = steps.shape[-1]
    extended = np.empty((len(u), p + 1, p + 1))
    lost = np.concatenate([u[:, p - 2, None], steps[:, p - 2 :: -1]], axis=-1)
    extended[:, :p, :p] = moments - lost[:, :, None] * lost[:, None, :]
    new = steps[:, : n - p + 1]
    extended[:, p, 0] = dot(new, u[:, p - 1 : -1])
    extended[:, p, 1] = dot(new, steps[:, p - 1 :])
    # Products of two lags are those of the lags one nearer, less the last row.
    ends = steps[:, : n - p : -1]
    extended[:, p, 2:] = moments[:, p - 1, 1:] - ends[:, -1:] * ends
    extended[:, :p, p] = extended[:, p, :p]
    return extended


def _dickey_fuller(u: Floats, lags: int | None) -> tuple[Floats, Ints]:
    """The ADF t-ratio, by default with lags added while the prediction error falls."""
    shape, nobs = u.shape[:-1], u.shape[-1]
    u = u.reshape(-1, nobs)
    steps = np.diff(u)
    pair = (u[:, :-1], steps)
    moments = np.array([[dot(a, b) for a in pair] for b in pair]).T
    statistic, best = np.empty(len(u)), np.full(len(u), np.inf)
    active, used = np.arange(len(u)), np.zeros(len(u), dtype=np.intp)
    # Set by the whole sample, since the rows that a long model keeps may all be zero.
    ridge = 1e-14 * np.diagonal(moments, axis1=1, axis2=2)
    for p in range(1, (longest_lag(nobs) if lags is None else lags) + 2):
        if p > 1:
            moments = _extend_moments(moments, u, steps, p)
        if lags is not None and p <= lags:
            continue
        diagonal = np.repeat(ridge[active], [1, p], axis=1)
        inverse = np.linalg.inv(moments + diagonal[..., None] * np.eye(p + 1))
        level, cross, step = inverse[:, 0, 0], inverse[:, 0, 1], inverse[:, 1, 1]
        error = nobs / ((nobs - p) * (nobs - 2 * p) * step)
        better = error <= best[active]
        ratio = -cross * np.sqrt((nobs - 2 * p) / np.abs(level * step - cross**2))
        active = active[better]
        statistic[active], best[active] = ratio[better], error[better]
        used[active] = p - 1
        if not better.all():
            u, steps, moments = u[better], steps[better], moments[better]
        if not len(active):
            break
    return statistic.reshape(shape), used.reshape(shape)


_LAGGED = {"mrr": _rescaled_range, "pp": _phillips_perron, "adf": _dickey_fuller}


def dickey_fuller(u: Floats) -> Floats:
    """The ADF t-ratio at the lags that the prediction error picks."""
    return _dickey_fuller(u, None)[0]


def phillips_perron(u: Floats) -> Floats:
    """The Z-t statistic at Andrews's lag."""
    return _phillips_perron(u, None)[0]


def lags_used(
    u: Floats, names: Sequence[str], lags: Mapping[str, int] | None = None
) -> dict[str, int]:
    """For one series, the lags of each named test that has any."""
    given = lags or {}
    return {n: int(_LAGGED[n](u, given.get(n))[1]) for n in names if n in _LAGGED}


def residual_statistics(
    u: Floats,
    names: Sequence[str],
    m: int,
    *,
    lags: Mapping[str, int] | None = None,
    gph_variance: str = "estimated",
) -> Floats:
    """The named statistics of residuals: (..., n) -> (..., len(names)).

    A test that ``lags`` does not name chooses its lags for each series.
    """
    fits = gph_fits(u, [name for name in names if name in GPH_TESTS], m)
    values = np.empty((*u.shape[:-1], len(names)))
    for i, name in enumerate(names):
        if name in fits:
            values[..., i] = _gph_ratio(fits[name], gph_variance)
        else:
            values[..., i] = _LAGGED[name](u, (lags or {}).get(name))[0]
    return values
