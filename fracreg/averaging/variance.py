"""Changing variance and outliers, each weighed and neither decided on."""

import numpy as np
from scipy import ndimage, signal, special

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.cosines import cosine_frequencies, dct, idct
from fracreg.kernels.batches import batches
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.holes import seen_rows
from fracreg.kernels.linear import mad, orthonormal, polynomial_terms, project_off


def is_stepwise(y: Floats) -> bool:
    """Whether y stands still in most rows, as a policy rate or a count of crises does.

    Its moves are then all that it has, and none of them is an outlier.
    """
    return bool(np.mean(y[1:] == y[:-1]) >= assumptions.STEPWISE_SHARE)


def local_scale(shocks: Floats, observed: Bools | None = None) -> Floats:
    """The size of the shocks around each row, with a mean of one.

    Each span gives a two-sided exponential mean of |shocks| that leaves the row
    out. The spans are weighed by how well they predict it, under Laplace's law.
    """
    nobs = len(shocks)
    seen = np.ones(nobs, dtype=bool) if observed is None else observed
    if not (size := np.abs(shocks) * seen).any():
        return np.ones(nobs)
    size = np.minimum(size, assumptions.OUTLIER_SIZE * size[seen].mean())
    both, usual = np.array([size, seen]), size[seen].mean()
    means = [(size.sum() - size) / (seen.sum() - seen)]
    for span in nobs / np.array(assumptions.VARIANCE_DRIFTS):
        if span >= assumptions.SHORTEST_SPAN:
            r = np.exp(-1 / span)
            sums = signal.lfilter([0, r], [1, -r], both)
            sums += signal.lfilter([0, r], [1, -r], both[:, ::-1])[:, ::-1]
            means.append(sums[0] / sums[1])
    fits = np.maximum(means, assumptions.SCALE_FLOOR * usual)
    logs = -(np.log(fits) + size / fits) @ seen
    logs[0] += np.log(max(len(fits) - 1, 1))
    fits[0] = usual
    scale: Floats = special.softmax(logs) @ fits
    return scale / scale.mean()


def even_terms(rows: Floats, order: float, scale: Floats) -> Floats:
    """Cosine terms of (1 - L)^-order [(1 - L)^order rows / scale], row by row.

    Errors of about that order then have shocks of one variance.
    """
    if np.ptp(scale) < 1e-6:
        return dct(rows)
    terms = np.empty(rows.shape)
    for some in batches(*rows.shape):
        terms[some] = dct(fracdiff(fracdiff(rows[some], order) / scale, -order))
    return terms


def find_outliers(
    u: Floats,
    log_spectrum: Floats,
    scale: Floats,
    start: Floats,
    observed: Bools | None = None,
) -> Floats:
    """Each row's gap from what the others predict, times its chance of being wild.

    ``start`` holds earlier such values. A sweep moves only the rows that move most
    among their neighbours, since an outlier spoils the gaps beside it.
    """
    nobs, size = len(u), assumptions.OUTLIER_SIZE
    precision = np.exp(-log_spectrum)
    precision /= precision.mean()
    own = np.ones(nobs)
    own[[0, -1]] += precision @ np.cos(cosine_frequencies(nobs)) / nobs
    own = np.maximum(own, 1e-3)
    # The cosines mirror the series, so a slope at either end would look like a spike.
    root = np.sqrt(precision)
    slopes = orthonormal(dct(polynomial_terms(nobs, 3)) * root)
    found, odds = start.copy(), np.log(assumptions.OUTLIER_CHANCE / size)
    for _ in range(assumptions.SWEEPS):
        gaps = idct(project_off(dct(u - found) * root, slopes) * root) / own
        unit = scale / np.sqrt(own)
        sizes = seen_rows(gaps / unit, observed)
        unit *= max(float(mad(sizes)), assumptions.LEAST_SPREAD * sizes.std())
        if not unit.all():  # nothing is left to explain
            break
        gaps += found
        chance = special.expit(odds + (gaps / unit) ** 2 / 2 * (1 - size**-2))
        move = (chance * gaps - found) * (observed is None or observed)
        around = ndimage.maximum_filter1d(
            np.abs(move), 2 * assumptions.OUTLIER_REACH + 1
        )
        found += move * (np.abs(move) >= around)
    return found
