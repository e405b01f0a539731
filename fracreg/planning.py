"""Critical values and power, which need no data."""

from functools import partial
from typing import Any

import numpy as np

from fracreg._typing import Seed
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.cointegration.statistics import (
    GPH_EXPONENT,
    GPH_MINIMUM,
    RESIDUAL_TESTS,
    residual_statistics,
)
from fracreg.cointegration.white_noise import BERAN_TESTS, beran_draws
from fracreg.exceptions import DataError
from fracreg.fractional.findings import simulated_critical_values
from fracreg.fractional.linear import orthonormal, polynomial_terms
from fracreg.inputs import (
    MAX_CELLS,
    MAX_REGRESSORS,
    MAX_ROWS,
    MIN_ROWS,
    SPARE_ROWS,
    TRENDS,
    check_alpha,
    check_choice,
    check_count,
    check_number,
    check_order,
    check_reps,
    make_rng,
    read_restriction,
    read_series,
    resolve_bandwidth,
)
from fracreg.restrictions.hypothesis import ALTERNATIVES
from fracreg.restrictions.power import asymptotic_power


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


def local_power(
    exog: Any,
    R: Any,
    effect: Any,
    *,
    d: float,
    sigma: float = 1.0,
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> float:
    """The asymptotic power of the LM test, for planning a study.

    It takes d as known, the regressors as exogenous and the innovations as white
    noise, so the calibrated test has somewhat less.

    Parameters
    ----------
    exog : array_like or DataFrame
        The regressors in columns, with the constant if there is to be one.
    R : array_like or str
        The left side of R b = r: a matrix, or the names of columns.
    effect : float or array_like
        The true R b less r.
    d : float
        The order of the errors.
    sigma : float
        The standard deviation of their innovations.
    alpha : float
        The level of the test.
    alternative : {"two-sided", "larger", "smaller"}
        One-sided for one restriction only.

    Returns
    -------
    float
        The chance of a rejection.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> line = np.column_stack([np.ones(500), np.arange(1, 501)])
    >>> round(fracreg.local_power(line, [0, 1], 0.005, d=0.4, alternative="larger"), 3)
    0.878
    """
    check_choice("alternative", alternative, ALTERNATIVES)
    data = read_series(exog, minimum=2, allow_constant=True)
    if len(orthonormal(data.values)) < len(data.values):
        raise DataError("The columns of exog are collinear. Drop one of them.")
    names = [str(name) for name in data.names]
    R, r = read_restriction(R, None, names)
    if r.any():
        raise ValueError("R is the left side alone; give the true R b - r as effect.")
    R, gap = read_restriction(R, effect, names)
    if alternative != "two-sided" and len(gap) > 1:
        raise ValueError(f"A one-sided test takes one restriction, not {len(gap)}.")
    gap = gap / check_number("sigma", sigma, np.finfo(float).tiny, np.finfo(float).max)
    return asymptotic_power(
        data.values, R, gap, check_order(d), check_alpha(alpha), alternative
    )
