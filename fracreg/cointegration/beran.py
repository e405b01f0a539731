"""Peters and Sibbertsen's (2001) tests of "d = 0 and white noise"."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.beran import (
    GRID,
    INTERPOLATED,
    LONG_NOISE,
    TUNING,
    Tuning,
    beran,
    beran_error,
    beran_of_noise,
    m_estimate,
)
from fracreg.kernels.autoregression import fit_autoregression
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import (
    biweight,
    biweight_residuals,
    factor,
    least_squares,
    project_off,
    system_residuals,
)
from fracreg.kernels.outliers import flag_outliers, interpolate
from fracreg.kernels.simulation import replace_with_outliers
from fracreg.kernels.spectrum import dot

BERAN_TESTS = ("beran_ml", "beran_m")
_MOST_STORED = 200_000  # values of the basis and draws, for one null distribution


def beran_statistic(
    y: Floats, x: Floats, *, robust: bool, tuning: Tuning = TUNING
) -> tuple[Floats, Floats]:
    """The statistic and the residuals: of the biweight fit if robust, else of OLS."""
    u = (biweight if robust else least_squares)(y, x)[1]
    error = beran_error(y.shape[-1], robust=robust, tuning=tuning)
    return beran(u, robust=robust, tuning=tuning) / error, u


def _robust_residuals(series: Floats, basis: Floats) -> Floats:
    """The biweight residuals of the first series on the others and on the basis."""
    x = project_off(series, basis)[:, 1:]
    own = x / np.sqrt(dot(x, x))[..., None] if x.shape[1] < 2 else factor(x)[0]
    q = np.concatenate([np.broadcast_to(basis, (len(x), *basis.shape)), own], axis=1)
    # A draw needs no more digits than its rank does.
    return biweight_residuals(series[:, 0], q, tolerance=1e-3)


def beran_draws(
    basis: Floats,
    count: int,
    *,
    robust: bool,
    reps: int,
    rng: np.random.Generator,
    tuning: Tuning = TUNING,
    outliers: float = 0.0,
    outlier_scale: float = 10.0,
    single: bool = False,
) -> Floats:
    """The statistic of white noise regressed on ``count`` independent random walks.

    A share ``outliers`` of the noise is replaced by ``outlier_scale`` times a t(2).
    With ``single``, long samples are worked in single precision: six digits are more
    than a p-value needs.
    """
    nobs = basis.shape[-1]
    rows: Floats = basis.astype("f4" if single and nobs >= LONG_NOISE else "f8")

    def draw(size: int) -> Floats:
        series = rng.standard_normal((size, 1 + count, nobs))
        series[:, 1:] = np.cumsum(series[:, 1:], axis=-1)
        if outliers:
            noise = series[:, 0]
            series[:, 0] = replace_with_outliers(noise, outliers, outlier_scale, rng)
        series = series.astype(rows.dtype, copy=False)
        u = (_robust_residuals if robust else system_residuals)(series, rows)
        return (beran if outliers else beran_of_noise)(u, robust=robust, tuning=tuning)

    # A draw takes many short steps, so batches of four times the usual size pay.
    width = nobs * max(len(basis) + count, 1) // 4
    estimates = simulate_in_batches(draw, reps, width, "tests of white noise")
    return estimates / beran_error(nobs, robust=robust, tuning=tuning)


@dataclass(frozen=True)
class _Simulation:
    """A simulation, known by all that its draws depend on."""

    key: Hashable
    run: Callable[[], Floats] = field(compare=False)


@lru_cache(maxsize=8)
def _stored(simulation: _Simulation) -> Floats:
    return simulation.run()


def beran_test(
    y: Floats,
    basis: Floats,
    stochastic: Floats,
    *,
    robust: bool,
    reps: int,
    rng: np.random.Generator,
    tuning: Tuning = TUNING,
) -> Finding:
    """The ML or M test, with a p-value simulated for this regression.

    The draws depend on the data's shape and deterministic terms alone, and are kept
    for the next such regression. So ``rng`` must serve nothing else.
    """
    count, nobs = stochastic.shape
    x = np.vstack([basis, stochastic])
    statistic, u = beran_statistic(y, x, robust=robust, tuning=tuning)
    run = partial(
        beran_draws,
        basis,
        count,
        robust=robust,
        reps=reps,
        rng=rng,
        tuning=tuning,
        single=True,
    )
    if basis.size + reps > _MOST_STORED:
        draws = run()
    else:
        state = repr(rng.bit_generator.state)
        key = basis.tobytes(), nobs, count, robust, reps, state, tuning
        draws = _stored(_Simulation(key, run)).copy()
    d = float(statistic) * beran_error(nobs, robust=robust, tuning=tuning)
    notes = []
    if not GRID[0] + 1e-9 < d < GRID[-1] - 1e-9:
        notes.append(
            f"The score has no root from {GRID[0]} to {GRID[-1]}; the estimate of d "
            "is that bound."
        )
    if robust and m_estimate(u[None] / np.abs(u).max(), tuning)[1][0]:
        notes.append(INTERPOLATED)
    e = fracdiff(interpolate(u, flag_outliers(u)) if robust else u, d)[1:]
    if len(fit_autoregression(e - e.mean())):
        notes.append(
            "The data contradict the white noise that the Beran tests assume: their "
            "rejection may reflect short-run dynamics alone."
        )
    settings = {"Tuning": str(tuning)} if robust and tuning != TUNING else {}
    return from_draws(
        float(statistic), draws, "right", d=d, notes=tuple(notes), settings=settings
    )
