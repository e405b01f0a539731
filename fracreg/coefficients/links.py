"""How the joint fit filters the errors, and how innovations may reach them.

Everything here is a response at the frequencies 0 to m. The regressors'
innovations pass through the errors' own filter, so that at d = d_z they absorb
the regressors. Further responses, each held near zero by a ridge, take up a link
that has other dynamics.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Complexes, Floats
from fracreg.coefficients.filtered import FilteredFit
from fracreg.kernels.autoregression import response
from fracreg.kernels.filters import convolve, fracdiff, harmonic_weights
from fracreg.kernels.linear import orthonormal, project_off
from fracreg.kernels.outliers import flag_outliers, interpolate
from fracreg.kernels.spectrum import frequencies, squared

# Prior variances, in units of the shocks: of a lead or lag, and of innovations that
# pass through none of the errors' dynamics.
_FIXED_VARIANCES = (1 / 16, 1.0)
_LEAST_MISFIT, _VARIANCE_RANGE = 0.015, (1e-9, 10.0)
_MOST_LOWERED = 0.1
# About m times the roughness of a filter that was fitted to white noise.
_NOISE = 5.0
_OUTLIER, _LEVEL = 4.0, 0.03


@dataclass(frozen=True)
class Links:
    """The errors' filter, the innovations' responses, and their prior variances.

    The first response is free; ``variances`` are those of the others.
    """

    prefilter: Complexes
    responses: Complexes
    variances: tuple[float, ...]


def _band(nobs: int, m: int) -> Floats:
    return np.concatenate([[0], frequencies(nobs, m)])


def _roughness(logs: Complexes) -> float:
    """The mean square of a log response about its mean gain."""
    return float(squared(logs - logs.real.mean()).mean())


def plain_links(nobs: int, m: int) -> Links:
    """For a first pass: no filter, and a lead or lag."""
    weights = np.append(0.5, np.ones(m)).astype(np.complex128)
    change = 1 - np.exp(-1j * _band(nobs, m))
    return Links(weights, np.array([weights, weights * change]), _FIXED_VARIANCES[:1])


def fitted_links(fit: FilteredFit, m: int, unexplained: float) -> Links:
    """From the errors of a first pass, of which innovations left ``unexplained``."""
    nobs, season = len(fit.residuals), fit.whitening.season
    frequency = _band(nobs, m)
    lag = np.exp(-1j * frequency)
    logs = fit.models.typical_log_filter(frequency)
    roughness = _roughness(logs)
    # A strong AR term would make the errors look less persistent than they do in the
    # band. That is too uncertain to build on, so such a filter is weakened; and so is
    # one that is no rougher than chance would make it.
    lowered = max(fit.d - fit.models.d.mean(), _MOST_LOWERED)
    strength = _MOST_LOWERED / lowered * roughness / (roughness + _NOISE / m)
    prefilter = np.exp(strength * logs)
    seasonal = response(season.partials, frequency * season.period)
    whole = prefilter * seasonal
    gain = np.exp(np.log(np.abs(whole)).mean())
    responses = [whole, whole * (1 - lag), gain - whole]

    # A rough filter is a doubtful one, and its error leaks into the slopes as far as
    # the innovations explain the errors. Two shapes stand for that error: a change of
    # order, and a change of an AR root.
    for root in (1 - 3 / nobs, 0.7):
        shape = np.log(1 - root * lag)
        responses.append(gain * (shape - shape.real.mean()) / _roughness(shape) ** 0.5)
    misfit = _LEAST_MISFIT + roughness + squared(np.log(seasonal)).mean() / 4
    leak = float(np.clip(misfit * (1 / unexplained - 1), *_VARIANCE_RANGE))

    # The innovations' mean looks like a drift, so frequency zero is noisy.
    weights = np.append(np.sqrt(unexplained), np.ones(m)).astype(np.complex128)
    return Links(
        prefilter * weights,
        np.array(responses) * weights,
        (*_FIXED_VARIANCES, leak, leak),
    )


def clean_share(u: Floats, d: float) -> float:
    """The share of the innovations' variance that is left without the outliers."""
    cleaned = interpolate(u, flag_outliers(u, changing_scale=True, threshold=_OUTLIER))
    before, after = fracdiff(np.array([u, cleaned]) - u[:5].mean(), d).var(axis=-1)
    return float(min(after / before, 1.0)) if before > 0 else 1.0


def is_plain(u: Floats, z: Floats, fixed: Floats, d: float, orders: Floats) -> bool:
    """Whether errors and regressors pass for fractional white noise without outliers.

    Two lags of each are tested in a regression of the errors' innovations on the
    regressors'. The harmonic sums there take up any error in the orders.
    """
    nobs = len(u)
    e, v = fracdiff(u, d), fracdiff(z - z[:, :1], orders)
    both = np.vstack([e, v])
    terms = fracdiff(np.vstack([z, fixed]), d)
    sums = convolve(both, harmonic_weights(nobs))
    known = orthonormal(np.vstack([np.ones(nobs), terms, v, sums])[:, 2:])
    lags = project_off(np.vstack([both[:, 1:-1], both[:, :-2]]), known)
    dof = nobs - 2 - len(known) - len(lags)
    if dof < 10 or flag_outliers(u, threshold=_OUTLIER).sum() > 1:
        return False
    before = project_off(e[2:], known)
    after = project_off(before, orthonormal(lags))
    point = special.fdtri(len(lags), dof, 1 - _LEVEL) * len(lags) / dof
    return bool(before @ before <= (1 + point) * (after @ after))
