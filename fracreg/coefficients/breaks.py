"""The sup-LM test for a level shift or a trend break at an unknown date."""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from fracreg._typing import Floats, Ints
from fracreg.coefficients.calibrated import CALIBRATED_EXPONENT
from fracreg.estimators.exact_whittle import two_step_whittle
from fracreg.estimators.local_whittle import fitting_bias
from fracreg.estimators.seasons import Season
from fracreg.estimators.whitening import ORDER_RANGE, estimated_order, fit_whitening
from fracreg.exceptions import DataError
from fracreg.kernels.autoregression import fit_autoregression, innovations
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import floor_power, fracdiff, padded_length
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import (
    factor,
    least_squares,
    orthonormal,
    project_off,
    with_constant,
)
from fracreg.kernels.simulation import random_signs
from fracreg.kernels.spectrum import dot

KINDS = ("level", "trend")
TRIMMING = 0.15
# Low frequencies used up by the constant and a break whose date is searched for.
_BREAK_COST = 3.0
# Samples from a fitted filter are a little too tame. This factor on their statistics,
# chosen by simulation, makes up for that.
_ALLOWANCE = 1.15


def break_columns(kind: str, starts: Ints, nobs: int) -> Floats:
    """Columns whose new regime begins at these rows, counted from zero."""
    age = np.arange(1.0, nobs + 1) - starts[..., None]
    return np.maximum(age, 0) if kind == "trend" else (age > 0).astype(np.float64)


def lm_by_date(y: Floats, basis: Floats, shape: Floats) -> tuple[Floats, Ints]:
    """The largest T (S0 - S1) / S0 over the dates at which ``shape`` may begin.

    ``basis`` holds the orthonormal regressors. One FFT correlation serves all dates.
    """
    nobs = y.shape[-1]
    size = padded_length(nobs)
    first, last = math.ceil(TRIMMING * nobs), math.floor((1 - TRIMMING) * nobs)
    u = y - ((basis @ y[..., None]) * basis).sum(axis=-2)
    kernel = fft.rfft(shape, size).conj()
    score = fft.irfft(fft.rfft(u, size) * kernel, size)[..., first : last + 1]
    overlap = fft.irfft(fft.rfft(basis, size) * kernel[..., None, :], size)[
        ..., first : last + 1
    ]
    energy = np.cumsum(shape**2, axis=-1)[..., ::-1][..., first : last + 1]
    left = energy - (overlap**2).sum(axis=-2)
    # A date at which the model already has this break adds nothing.
    gain = np.where(
        left > 1e-9 * energy, score**2 / np.maximum(left, 1e-9 * energy), 0.0
    )
    return nobs * gain.max(axis=-1) / dot(u, u), first + gain.argmax(axis=-1)


def _without_break(u: Floats, basis: Floats, kind: str) -> tuple[Floats, Floats]:
    """Residuals after the break that fits best by least squares, and its column."""
    nobs = u.shape[-1]
    start = lm_by_date(
        u, basis, break_columns(kind, np.zeros((), dtype=np.intp), nobs)
    )[1]
    column = project_off(break_columns(kind, start, nobs), basis)
    return u - column * (dot(u, column) / dot(column, column))[..., None], column


def _fitting_bias(basis: Floats, m: int) -> float:
    """About how far d is pulled down by fitting the regressors and a break."""
    return fitting_bias(basis, m) + _BREAK_COST / m


def _sup_lm(
    u: Floats, basis: Floats, kind: str, seasonal: Season
) -> tuple[Floats, Ints]:
    """The statistic and its date for each row of residuals, with its own filter."""
    nobs = u.shape[-1]
    e, column = _without_break(u, basis, kind)
    m = floor_power(nobs, CALIBRATED_EXPONENT)
    d = np.clip(
        two_step_whittle(seasonal.filter(e), m) + _fitting_bias(basis, m), *ORDER_RANGE
    )
    shape = break_columns(kind, np.zeros((), dtype=np.intp), nobs)
    stack = np.empty((len(u), len(basis) + 3, nobs))
    stack[:, 0], stack[:, 1], stack[:, 2], stack[:, 3:] = shape, u, column, basis
    stack = fracdiff(stack, d[:, None])
    data = seasonal.filter(stack[:, 1:])
    partials = fit_autoregression(least_squares(data[:, 0], data[:, 1:])[1])
    data = innovations(data, partials[:, None])
    # The break begins inside the sample, where the filters are past their first rows.
    lead = partials.shape[-1] + len(seasonal.partials) * seasonal.period
    shape = innovations(
        seasonal.filter(np.pad(stack[:, 0], [(0, 0), (lead, 0)])), partials
    )
    return lm_by_date(data[:, 0], factor(data[:, 2:])[0], shape[:, lead:])


def break_test(
    y: Floats, x: Floats, kind: str, reps: int, rng: np.random.Generator
) -> tuple[Finding, int]:
    """Test for one break, with a wild bootstrap; also the new regime's first row."""
    nobs, basis = len(y), orthonormal(with_constant(x))
    m = floor_power(nobs, CALIBRATED_EXPONENT)
    u = project_off(y, basis)
    e = _without_break(u, basis, kind)[0]
    if not dot(e, e) > 1e-20 * dot(u, u):
        raise DataError(
            "One break explains the residuals exactly, so there is no noise to test "
            "it against."
        )
    whitening = fit_whitening(e, estimated_order(m))
    pattern = whitening.season.pattern(e)
    shocks = project_off(
        whitening.apply(e - pattern), orthonormal(whitening.apply(basis))
    )
    process = replace(whitening, d=whitening.d + _fitting_bias(basis, m))
    statistic, start = _sup_lm(
        project_off(u - pattern, basis)[None], basis, kind, whitening.season
    )

    def draw(size: int) -> Floats:
        errors = process.undo(random_signs((size, nobs), rng) * shocks)
        residuals = project_off(errors, basis)
        return _ALLOWANCE * _sup_lm(residuals, basis, kind, whitening.season)[0]

    draws = simulate_in_batches(draw, reps, nobs * (len(basis) + 3) // 2, "break test")
    return from_draws(statistic[0], draws, "right", d=whitening.d), int(start[0])
