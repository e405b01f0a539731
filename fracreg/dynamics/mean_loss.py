"""Tests that a difference of two forecasts' losses has a mean of zero."""

from functools import lru_cache

import numpy as np
from scipy import special

from fracreg._typing import Floats, Ints
from fracreg.averaging.cosines import dct
from fracreg.dynamics.forecasts import mixture_quantile
from fracreg.kernels.findings import LEVELS, Finding, from_distribution

# The difference is as likely to have no long memory as to have a stationary d.
_ORDERS = np.append(0, np.arange(0.0125, 0.5, 0.025))
_ORDER_WEIGHTS = np.append(len(_ORDERS) - 1, np.ones(len(_ORDERS) - 1))
# Its AR root, and its MA root, is as likely to be absent as to be any of these.
_ROOTS = np.arange(-4, 5) / 5
_ROOT_WEIGHTS = 1 + len(_ROOTS) * (_ROOTS == 0)
# Losses are noisy: white noise may be added, of so many times the shocks' variance.
_NOISE, _NOISE_WEIGHTS = np.array([0, 1, 4]), np.array([2, 1, 1])
# Cosine terms are pooled in bins, and the standard error is read at these quantiles.
_BINS, _SHARES = 80, (np.arange(1000) + 0.5) / 1000


def diebold_mariano(z: Floats, steps: int) -> Finding:
    """The mean over its Newey-West standard error, against the normal distribution."""
    n, u = len(z), z - z.mean()
    lags = max(steps - 1, int(np.ceil(n ** (1 / 3))))
    sums = np.convolve(u, np.ones(lags + 1))
    statistic = abs(z.sum()) / np.sqrt(sums @ sums / (lags + 1))
    return from_distribution(statistic, "halfnorm", (), "right", settings={"Lags": str(lags)})


@lru_cache(4)
def _family(n: int, steps: int) -> tuple[Ints, Floats, Floats, Floats]:
    """The bins' edges; each member's precision in them, log weight and mean's variance."""
    edges = np.unique(np.geomspace(1, (n - 1) // steps + 1, _BINS).round().astype(int))
    w = np.pi * (edges[:-1] + edges[1:] - 1) / (2 * n)
    d, ar, ma, noise = (g[..., None] for g in np.ix_(_ORDERS, _ROOTS, _ROOTS, _NOISE))
    cosine = np.cos(w * steps)
    short = (1 + ma**2 + 2 * ma * cosine) / (1 + ar**2 - 2 * ar * cosine)
    spectra = (short * (2 * np.sin(w / 2) * steps) ** (-2 * d) + noise).reshape(-1, len(w))
    # The variance of the mean of fractional noise, times n.
    growth = special.gamma(1 - 2 * d) * np.sinc(d) / (1 + 2 * d) * (n / steps) ** (2 * d)
    of_mean = (((1 + ma) / (1 - ar)) ** 2 * growth + noise).ravel() / n
    prior = np.einsum("i,j,k,l", _ORDER_WEIGHTS, _ROOT_WEIGHTS, _ROOT_WEIGHTS, _NOISE_WEIGHTS)
    log_weights = np.log(prior.ravel()) - np.log(spectra) @ np.diff(edges) / 2
    return edges, 1 / spectra, log_weights, of_mean


def averaged_test(z: Floats, steps: int) -> Finding:
    """The t test of the mean under each d and short run, averaged by their posterior.

    Forecasts of several ``steps`` overlap, so only cycles longer than that are read.
    """
    edges, precisions, log_weights, of_mean = _family(len(z), steps)
    count = edges[-1] - 1
    squares = np.add.reduceat(dct(z / z.std())[: count + 1] ** 2, edges[:-1])
    variances = precisions @ squares / count
    weights = special.softmax(log_weights - count / 2 * np.log(variances))
    order = weights.reshape(len(_ORDERS), -1).sum(axis=-1) @ _ORDERS
    errors = np.sqrt(variances * of_mean)
    ranks = errors.argsort()
    errors = np.interp(_SHARES, weights[ranks].cumsum(), errors[ranks])[:, None]
    unit, mean = np.median(errors), abs(z.mean()) / z.std()
    return Finding(
        statistic=float(mean / unit),
        pvalue=float(2 * special.stdtr(count, -mean / errors).mean()),
        critical_values={
            name: mixture_quantile(0 * errors, errors / unit, count, 1 - p / 2).item()
            for name, p in LEVELS.items()
        },
        tail="right",
        d=float(order),
    )
