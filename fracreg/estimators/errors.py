"""What residuals say about the spectrum of the errors."""

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.bands import Band, band_for
from fracreg.estimators.evidence import Family, Models, weigh
from fracreg.estimators.whitening import Whitening
from fracreg.kernels.linear import orthonormal, project_off
from fracreg.kernels.outliers import local_scale

_FAMILY = Family(ar_weights=(1, 1, 1, 0.5, 0.25), ma_weights=(1, 2, 2))
_NEGATIVE_ORDER_SCALE = 0.12


def recoloured_power(
    e: Floats,
    x: Floats,
    whitening: Whitening,
    *,
    spent: Floats | None = None,
    gains: Floats | None = None,
) -> tuple[Floats, Floats, Band]:
    """Binned periodogram of the errors, and the frequencies lost to the regression.

    ``e`` and the regressors ``x`` are whitened, which avoids leakage between
    frequencies. Evening out the variance keeps the ordinates close to
    independent. ``spent`` are further whitened regressors that were fitted by
    other means: they cost frequencies, but are not projected off. Each row of
    ``gains`` is a further filter, and gives a row of the periodogram.
    """
    band, scale = band_for(len(e)), local_scale(e)
    e = e / scale
    basis = orthonormal(x / scale)
    power = band.sums(project_off(e, basis), gains) * (len(e) - len(basis)) / (e @ e)
    if spent is not None:
        basis = np.vstack([basis, orthonormal(project_off(spent / scale, basis))])
    lost = np.minimum(band.sums(basis).sum(axis=0), 0.95 * band.counts)
    return power * np.exp(whitening.log_spectrum(band.frequency)), lost, band


def order_step(band: Band) -> float:
    """A grid step for d that resolves the likelihood."""
    return float(min(0.05, 1 / np.sqrt(band.size)))


def plausible_models(
    e: Floats,
    x: Floats,
    whitening: Whitening,
    *,
    known_order: bool = False,
    spent: Floats | None = None,
) -> Models:
    """Equally likely spectra, given the whitened residuals e of a fit on whitened x.

    The prior on d is flat above zero and fades below it: a spectrum that dips
    at frequency zero is far more often a moving average than a negative order.
    """
    power, lost, band = recoloured_power(e, x, whitening, spent=spent)
    orders = np.array([whitening.d])
    if not known_order:
        centre = whitening.d if band.size > 1000 else max(whitening.d, 0)
        orders = centre + order_step(band) * np.arange(-18, 21)
        orders = orders[orders > min(centre, 0) - 0.3]
    prior = -0.5 * (np.minimum(orders, 0) / _NEGATIVE_ORDER_SCALE) ** 2
    return weigh(power, band, orders, _FAMILY, lost=lost).sample(prior)


def variance_ratios(influence: Floats, models: Models, whitening: Whitening) -> Floats:
    """Variance of ``influence @ e`` under each model, over that under white noise.

    (rows, n) -> (models, rows).
    """
    band = models.band
    energy = (influence**2).sum(axis=-1, keepdims=True)
    at_zero = influence.sum(axis=-1, keepdims=True) ** 2 / band.nobs
    shares = np.concatenate([at_zero, 2 * band.sums(influence)], axis=-1) / energy
    # The mean of a truncated fractional process sees the spectrum at 1.5 / n.
    frequency = np.concatenate([[1.5 / band.nobs], band.frequency])
    excess = np.exp(models.log_spectrum(frequency) - whitening.log_spectrum(frequency))
    ratios: Floats = excess @ shares.T + np.maximum(1 - shares.sum(axis=-1), 0)
    return ratios
