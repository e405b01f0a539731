"""Simulated critical values, which need no data."""

from functools import partial

from fracreg._typing import Seed
from fracreg.cointegration.beran import BERAN_TESTS, beran_draws
from fracreg.cointegration.dittmann import (
    GPH_EXPONENT,
    GPH_MINIMUM,
    RESIDUAL_TESTS,
    residual_statistics,
)
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.inputs import (
    MAX_CELLS,
    MAX_REGRESSORS,
    MAX_ROWS,
    MIN_ROWS,
    SPARE_ROWS,
    TRENDS,
    check_choice,
    check_count,
    check_reps,
    make_rng,
    resolve_bandwidth,
)
from fracreg.kernels.findings import simulated_critical_values
from fracreg.kernels.linear import orthonormal, polynomial_terms


def critical_values(
    test: str,
    nobs: int,
    *,
    regressors: int = 1,
    trend: str = "c",
    bandwidth: float | None = None,
    reps: int = 9999,
    rng: Seed = 0,
) -> dict[str, float]:
    """Simulate the critical values of a published test.

    The regressors are independent Gaussian random walks without drift. So are the
    errors for Dittmann's tests, which reject below the critical value; for
    Beran's, which reject above it, they are white noise.

    Parameters
    ----------
    test : str
        ``"s_gph"``, ``"d_gph"``, ``"t_gph"``, ``"tstar_gph"``, ``"mrr"``, ``"pp"``,
        ``"adf"``, ``"beran_ml"`` or ``"beran_m"``.
    nobs : int
        The number of rows.
    regressors : int
        The number of stochastic regressors.
    trend : {"n", "c", "ct", "ctt"}
        No deterministic term, a constant, or also a linear or quadratic trend.
    bandwidth : int or float, optional
        The frequencies of a GPH test, as a number or an exponent of ``nobs``; 0.6
        by default.
    reps : int
        The number of simulated samples.
    rng : int or Generator
        Their source.

    Returns
    -------
    dict
        The values at ``"1%"``, ``"5%"`` and ``"10%"``.

    Examples
    --------
    >>> import fracreg
    >>> round(fracreg.critical_values("pp", 250)["5%"], 1)
    -3.4
    """
    check_choice("test", test, (*RESIDUAL_TESTS, *BERAN_TESTS))
    terms = len(check_choice("trend", trend, ("n", *TRENDS)).strip("n"))
    count = check_count("regressors", regressors, 0, MAX_REGRESSORS)
    least = max(MIN_ROWS, 2 * (count + terms) + SPARE_ROWS)
    nobs = check_count("nobs", nobs, least, min(MAX_ROWS, MAX_CELLS // (count + 1)))
    m = resolve_bandwidth(bandwidth, nobs, default=GPH_EXPONENT, minimum=GPH_MINIMUM)
    reps, generator = check_reps(reps), make_rng(rng)
    basis = orthonormal(polynomial_terms(nobs, terms))
    if test in BERAN_TESTS:
        draws = beran_draws(
            basis, count, robust=test == "beran_m", reps=reps, rng=generator
        )
        return simulated_critical_values(draws, "right")
    statistic = partial(residual_statistics, names=[test], m=m)
    null = Null(white_noise_sampler(nobs, count), basis, count + 1, statistic)
    return simulated_critical_values(null.draw(reps, generator)[:, 0], "left")
