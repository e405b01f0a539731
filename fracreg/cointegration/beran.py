"""Peters and Sibbertsen's (2001) tests of "d = 0 and white noise"."""

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.beran import GRID, INTERPOLATED, beran, beran_error, m_estimate
from fracreg.kernels.autoregression import fit_autoregression
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import biweight, least_squares
from fracreg.kernels.outliers import flag_outliers, interpolate

BERAN_TESTS = ("beran_ml", "beran_m")


def beran_statistic(
    y: Floats, x: Floats, *, robust: bool, tolerance: float = 1e-8
) -> tuple[Floats, Floats]:
    """The statistic and the residuals: of the biweight fit if robust, else of OLS."""
    u = (biweight(y, x, tolerance=tolerance) if robust else least_squares(y, x))[1]
    return beran(u, robust=robust) / beran_error(y.shape[-1], robust=robust), u


def beran_draws(
    basis: Floats, count: int, *, robust: bool, reps: int, rng: np.random.Generator
) -> Floats:
    """The statistic of white noise regressed on ``count`` independent random walks."""
    nobs = basis.shape[-1]

    def draw(size: int) -> Floats:
        noise = rng.standard_normal((size, 1 + count, nobs))
        fixed = np.broadcast_to(basis, (size, *basis.shape))
        x = np.concatenate([fixed, np.cumsum(noise[:, 1:], axis=-1)], axis=1)
        # A draw needs no more digits than its rank does.
        return beran_statistic(noise[:, 0], x, robust=robust, tolerance=1e-3)[0]

    return simulate_in_batches(
        draw, reps, nobs * max(len(basis) + count, 1), "tests of white noise"
    )


def beran_test(
    y: Floats,
    basis: Floats,
    stochastic: Floats,
    *,
    robust: bool,
    reps: int,
    rng: np.random.Generator,
) -> Finding:
    """The ML or M test, with a p-value simulated for this regression."""
    count, nobs = stochastic.shape
    statistic, u = beran_statistic(y, np.vstack([basis, stochastic]), robust=robust)
    draws = beran_draws(basis, count, robust=robust, reps=reps, rng=rng)
    d = float(statistic) * beran_error(nobs, robust=robust)
    notes = []
    if not GRID[0] + 1e-9 < d < GRID[-1] - 1e-9:
        notes.append(
            f"The score has no root from {GRID[0]} to {GRID[-1]}; the estimate of d "
            "is that bound."
        )
    if robust and m_estimate(u[None] / np.abs(u).max())[1][0]:
        notes.append(INTERPOLATED)
    e = fracdiff(interpolate(u, flag_outliers(u)) if robust else u, d)[1:]
    if len(fit_autoregression(e - e.mean())):
        notes.append(
            "The data contradict the white noise that the Beran tests assume: their "
            "rejection may reflect short-run dynamics alone."
        )
    return from_draws(float(statistic), draws, "right", d=d, notes=tuple(notes))
