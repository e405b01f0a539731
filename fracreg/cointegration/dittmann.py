"""Dittmann's (1998) seven statistics; small values speak against d = 1."""

from collections.abc import Sequence

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.gph import log_periodogram_fit
from fracreg.kernels.spectrum import autocovariances, dot, frequencies, periodogram

GPH_TESTS = ("s_gph", "d_gph", "t_gph", "tstar_gph")
RESIDUAL_TESTS = (*GPH_TESTS, "mrr", "pp", "adf")
GPH_EXPONENT = 0.6
GPH_MINIMUM = 7


def gph_statistic(
    u: Floats, name: str, m: int, *, variance: str = "estimated"
) -> Floats:
    """A t-ratio of the log-periodogram slope on the first m frequencies."""
    nobs = u.shape[-1]
    if name == "d_gph":
        u = np.diff(u)
    elif name != "s_gph":
        u = u * (1 - np.cos(frequencies(nobs, nobs))) / 2
    m = min(m, u.shape[-1] // 2)
    used = slice(None, None, 3 if name == "t_gph" else 1)
    power, frequency = periodogram(u, m)[..., used], frequencies(u.shape[-1], m)[used]
    slope, ssr, spread = log_periodogram_fit(power, frequency)
    # The paper's t_gph tables need m - 2 here, though a third of the terms enter.
    variances: dict[str, Floats | float] = {
        "estimated": ssr / (m - 2) / spread,
        "asymptotic_residual": np.pi**2 / (6 * spread),
        "asymptotic_slope": np.pi**2 / (24 * m),
    }
    statistic: Floats = (slope - (name != "d_gph")) / np.sqrt(variances[variance])
    return statistic


def long_run_variance(z: Floats) -> Floats:
    """Bartlett's estimate, with Andrews's (1991) lag chosen for each series."""
    n = z.shape[-1]
    z = z - z.mean(axis=-1, keepdims=True)
    moments = autocovariances(z, 1)
    r = moments[..., 1] / (moments[..., 0] * (1 + 1e-14) + 1e-300)
    lag = np.floor((1.5 * n) ** (1 / 3) * np.abs(2 * r / (1 - r * r)) ** (2 / 3))
    lag = np.clip(lag, 1, n)
    longest = int(lag.max()) - 1
    if longest > 1:
        moments = autocovariances(z, longest)
    weights = np.maximum(1 - np.arange(moments.shape[-1]) / lag[..., None], 0)
    return 2 * dot(weights, moments) - moments[..., 0]


def rescaled_range(u: Floats) -> Floats:
    """Lo's modified rescaled range of the differences."""
    n = u.shape[-1] - 1
    bridge = u[..., 1:] - (u[..., -1:] - u[..., :1]) * (np.arange(1, n + 1) / n)
    spread = bridge.max(axis=-1) - bridge.min(axis=-1)
    statistic: Floats = spread / np.sqrt(n * long_run_variance(np.diff(u)))
    return statistic


def phillips_perron(u: Floats) -> Floats:
    """The Z-t statistic of an autoregression without a constant."""
    n = u.shape[-1] - 1
    lagged, steps = u[..., :-1], np.diff(u)
    level = dot(lagged, lagged)
    pull = dot(lagged, steps) / level
    e = steps - pull[..., None] * lagged
    short, long = dot(e, e) / n, long_run_variance(e)
    ratio = pull * np.sqrt(level * (n - 1) / (n * long))
    statistic: Floats = ratio - n * (long - short) / (2 * np.sqrt(long * level))
    return statistic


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


def dickey_fuller(u: Floats) -> Floats:
    """The ADF t-ratio, with lags added while the prediction error falls."""
    shape, nobs = u.shape[:-1], u.shape[-1]
    u = u.reshape(-1, nobs)
    steps = np.diff(u)
    pair = (u[:, :-1], steps)
    moments = np.array([[dot(a, b) for a in pair] for b in pair]).T
    statistic, best = np.empty(len(u)), np.full(len(u), np.inf)
    active = np.arange(len(u))
    # Set by the whole sample, since the rows that a long model keeps may all be zero.
    ridge = 1e-14 * np.diagonal(moments, axis1=1, axis2=2)
    for p in range(1, longest_lag(nobs) + 2):
        if p > 1:
            moments = _extend_moments(moments, u, steps, p)
        diagonal = np.repeat(ridge[active], [1, p], axis=1)
        inverse = np.linalg.inv(moments + diagonal[..., None] * np.eye(p + 1))
        level, cross, step = inverse[:, 0, 0], inverse[:, 0, 1], inverse[:, 1, 1]
        error = nobs / ((nobs - p) * (nobs - 2 * p) * step)
        better = error <= best[active]
        ratio = -cross * np.sqrt((nobs - 2 * p) / np.abs(level * step - cross**2))
        active = active[better]
        statistic[active], best[active] = ratio[better], error[better]
        if not better.all():
            u, steps, moments = u[better], steps[better], moments[better]
        if not len(active):
            break
    return statistic.reshape(shape)


def residual_statistics(u: Floats, names: Sequence[str], m: int) -> Floats:
    """The named statistics of residuals: (..., n) -> (..., len(names))."""
    others = {"mrr": rescaled_range, "pp": phillips_perron, "adf": dickey_fuller}
    values = np.empty((*u.shape[:-1], len(names)))
    for i, name in enumerate(names):
        values[..., i] = (
            others[name](u) if name in others else gph_statistic(u, name, m)
        )
    return values
