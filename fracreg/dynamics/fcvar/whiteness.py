"""Tests that the residuals of a fractionally cointegrated VAR are white noise."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.kernels.findings import Finding, from_distribution


@dataclass(frozen=True, kw_only=True, eq=False)
class Whiteness:
    """Portmanteau tests of the autocorrelations at lags 1 to ``lags``.

    Attributes
    ----------
    system : Finding
        Hosking's statistic, with a degree of freedom less for each coefficient of
        alpha and Gamma, as in statsmodels' VECM. It assumes a constant variance.
    published : Finding
        The statistic of the published FCVAR programs, on p^2 lags degrees of freedom.
    statistics, pvalues : ndarray
        For each series, a Box-Pierce test that allows for changing variance. It
        ignores that the residuals were fitted, and so rejects too seldom.
    """

    lags: int
    system: Finding
    published: Finding
    statistics: Floats
    pvalues: Floats


def whiteness(fit: Fit, lags: int | None = None) -> Whiteness:
    """Test the residuals; by default at 12 lags, or as the sample and model require.

    Notes
    -----
    With residuals whitened, and S_j the sum of their products j rows apart, Hosking's
    statistic is sum_j |S_j|^2 / (n - j), for centred residuals. The published one
    does not centre, and weights by n (n + 2) / (n - j)^3.
    """
    width, nobs = fit.resid.shape
    least = fit.spec.lags + 2
    if lags is None:
        lags = max(min(12, nobs // 4), least)
    if not least <= lags < nobs:
        raise ValueError(
            f"The test needs from {least} to {nobs - 1} lags on this fit, not {lags}."
        )
    pairs = nobs - np.arange(1.0, lags + 1)
    centred = fit.resid - fit.resid.mean(axis=-1, keepdims=True)
    hosking = _squared_products(centred, lags) @ (1 / pairs)
    published = _squared_products(fit.resid, lags) @ (nobs * (nobs + 2) / pairs**3)
    df = width**2 * lags
    left = df - width * (width * fit.spec.lags + fit.spec.rank)
    products = (centred[:, j:] * centred[:, :-j] for j in range(1, lags + 1))
    statistics = np.sum([p.sum(-1) ** 2 / (p**2).sum(-1) for p in products], axis=0)
    return Whiteness(
        lags=lags,
        system=from_distribution(float(hosking), "chi2", (left,), "right", df=left),
        published=from_distribution(float(published), "chi2", (df,), "right", df=df),
        statistics=statistics,
        pvalues=special.chdtrc(lags, statistics),
    )


def _squared_products(resid: Floats, lags: int) -> Floats:
    white = np.linalg.qr(resid.T)[0].T * np.sqrt(resid.shape[-1])
    sums = [white[:, j:] @ white[:, :-j].T for j in range(1, lags + 1)]
    return np.asarray(np.square(sums).sum(axis=(1, 2)), dtype=np.float64)
