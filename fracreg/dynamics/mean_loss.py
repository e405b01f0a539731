"""Tests that a difference of two forecasts' losses has a mean of zero."""

from functools import lru_cache

import numpy as np
from scipy import fft, special

from fracreg._typing import Floats, Ints
from fracreg.dynamics.forecasts import mixture_quantile
from fracreg.kernels.findings import LEVELS, Finding, from_distribution

# The difference is twice as likely to have no long memory as to have a stationary d.
_ORDERS, _ORDER_WEIGHTS = np.r_[0, 0.0125:0.5:0.025], [40] + [1] * 20
# Its AR root, and its MA root, is as likely to be absent as to be any of these.
_ROOTS, _ROOT_WEIGHTS = np.arange(-4, 5) / 5, [1] * 4 + [10] + [1] * 4
# Losses are noisy: white noise may be added, of so many times the shocks' variance.
_NOISE, _NOISE_WEIGHTS = np.array([0, 1, 4]), [4, 2, 1]
# Cosine terms are pooled in bins, and the standard error is read at these quantiles.
_BINS, _SHARES = 80, (np.arange(500)[:, None] + 0.5) / 500


def diebold_mariano(z: Floats, steps: int) -> Finding:
    """The mean over its Newey-West standard error, against the normal distribution."""
    lags = max(steps - 1, int(np.ceil(len(z) ** (1 / 3))))
    sums = np.convolve(z - z.mean(), np.ones(lags + 1))
    t = abs(z.sum()) / np.sqrt(sums @ sums / (lags + 1))
    return from_distribution(t, "halfnorm", (), "right", settings={"Lags": str(lags)})


@lru_cache(4)
def _family(n: int, steps: int) -> tuple[Ints, Floats, Floats, Floats]:
    """Bins, and each member's precisions in them, log weight and mean's variance."""
    edges = np.unique(np.geomspace(1, (n - 1) // steps + 1, _BINS).round().astype(int))
    w = np.pi * (edges[:-1] + edges[1:] - 1) / (2 * n)
    d, ar, ma, noise = (g[..., None] for g in np.ix_(_ORDERS, _ROOTS, _ROOTS, _NOISE))
    short = abs((np.exp(1j * w * steps) + ma) / (np.exp(1j * w * steps) - ar)) ** 2
    f = (short * (2 * np.sin(w / 2) * steps) ** (-2 * d) + noise).reshape(-1, len(w))
    grown = special.gamma(1 - 2 * d) * np.sinc(d) / (1 + 2 * d) * (n / steps) ** (2 * d)
    of_mean = (((1 + ma) / (1 - ar)) ** 2 * grown + noise).ravel() / n
    priors = _ORDER_WEIGHTS, _ROOT_WEIGHTS, _ROOT_WEIGHTS, _NOISE_WEIGHTS
    log_prior = np.log(np.einsum("i,j,k,l", *priors).ravel())
    return edges, 1 / f, log_prior - np.log(f) @ np.diff(edges) / 2, of_mean


def averaged_test(z: Floats, steps: int) -> Finding:
    """The t test averaged over the posterior, from cycles longer than the horizon."""
    edges, precisions, log_weights, of_mean = _family(len(z), steps)
    dof, z = edges[-1] - 1, z / z.std()
    squares = np.add.reduceat(fft.dct(z, norm="ortho")[: dof + 1] ** 2, edges[:-1])
    variances = precisions @ squares / dof
    weights = special.softmax(log_weights - dof / 2 * np.log(variances))
    ranks = (errors := np.sqrt(variances * of_mean)).argsort()
    errors = np.interp(_SHARES, weights[ranks].cumsum(), errors[ranks])
    t, s = abs(z.mean()) / np.median(errors), errors / np.median(errors)
    ends = {k: -mixture_quantile(0 * s, s, dof, p / 2)[0] for k, p in LEVELS.items()}
    pvalue = float(2 * special.stdtr(dof, -t / s).mean())
    d = float(weights.reshape(len(_ORDERS), -1).sum(axis=-1) @ _ORDERS)
    return Finding(statistic=t, pvalue=pvalue, critical_values=ends, tail="right", d=d)
