"""Simulated critical values, which need no data."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from fracreg._typing import Floats, Seed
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
    check_number,
    check_reps,
    check_simulation,
    make_rng,
    resolve_bandwidth,
)
from fracreg.kernels.findings import LEVELS, simulated_critical_values
from fracreg.kernels.linear import orthonormal, polynomial_terms
from fracreg.models.published_options import (
    read_gph_variance,
    read_lags,
    read_tuning,
)

_LARGEST = 1e6


def _read_levels(levels: float | Sequence[float] | None, reps: int) -> dict[str, float]:
    if levels is None:
        return LEVELS
    given = np.ravel(levels).tolist()
    if not given:
        raise ValueError("levels is empty: give at least one, or leave it out.")
    if outside := [v for v in given if isinstance(v, int | float) and not 0 < v < 1]:
        raise ValueError(
            f"levels must lie between 0 and 1 (0.025 is 2.5%), not {outside[0]}."
        )
    check_simulation(reps, min(check_number("levels", v, 0, 1) for v in given))
    return {f"{100 * level:.10g}%": level for level in given}


def _read_drift(drift: float | Sequence[float], test: str, count: int) -> Floats:
    given = np.ravel(drift).tolist()
    if len(given) not in (1, count + 1):
        raise ValueError(
            f"drift has {len(given)} values. Give one for all series, or one for y "
            f"and one for each of the {count} regressor(s)."
        )
    gains = np.array([check_number("drift", v, -_LARGEST, _LARGEST) for v in given])
    if gains.any() and test in BERAN_TESTS:
        raise ValueError(f"drift serves Dittmann's tests. Leave it out for {test!r}.")
    return gains


def critical_values(
    test: str,
    nobs: int,
    *,
    regressors: int = 1,
    trend: str = "c",
    bandwidth: float | None = None,
    lags: int | None = None,
    gph_variance: str = "estimated",
    tuning: Mapping[str, float | Sequence[float]] | None = None,
    drift: float | Sequence[float] = 0.0,
    outliers: float = 0.0,
    outlier_scale: float = 10.0,
    levels: float | Sequence[float] | None = None,
    reps: int = 9999,
    rng: Seed = 0,
) -> dict[str, float]:
    """Simulate the critical values of a published test.

    The regressors are independent Gaussian random walks. So is y for Dittmann's
    tests, which reject below the critical value; for Beran's, which reject above
    it, the errors are white noise.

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
    lags, gph_variance, tuning
        The options of the statistic, as in ``fractional_tests``.
    drift : float or sequence of float
        For Dittmann's tests, what every series gains in a row, in standard deviations
        of its steps, as in his Appendix E; or a value for y and one for each
        regressor. With a trend in the regression it has no effect.
    outliers : float
        For Beran's tests, the chance that an error is replaced by ``outlier_scale``
        times a t(2) draw. Peters and Sibbertsen's tables fit 0.05.
    outlier_scale : float
        Their c: 0, 10 or 100.
    levels : float or sequence of float, optional
        By default 0.01, 0.05 and 0.1. Both papers also print 0.025, 0.075, 0.125 and
        0.15.
    reps : int
        The number of simulated samples.
    rng : int or Generator
        Their source; None is the fixed default.

    Returns
    -------
    dict
        The value at each level, under keys such as ``"2.5%"`` and ``"5%"``.

    Notes
    -----
    The value at level a is the draw of rank ``floor(a * (reps + 1))``, counted from
    the side that rejects.

    References
    ----------
    Dittmann, I. (1998). Residual-based tests for fractional cointegration: a Monte
    Carlo study. University of Dortmund. Appendices B to E.

    Peters, A. and Sibbertsen, P. (2001). Robust tests on fractional cointegration.
    University of Dortmund. Tables 2 to 4.

    Examples
    --------
    >>> import fracreg
    >>> round(fracreg.critical_values("pp", 250)["5%"], 1)
    -3.4
    >>> list(fracreg.critical_values("mrr", 100, drift=1, levels=[0.025, 0.15]))
    ['2.5%', '15%']
    """
    check_choice("test", test, (*RESIDUAL_TESTS, *BERAN_TESTS))
    terms = len(check_choice("trend", trend, ("n", *TRENDS)).strip("n"))
    count = check_count("regressors", regressors, 0, MAX_REGRESSORS)
    least = max(MIN_ROWS, 2 * (count + terms) + SPARE_ROWS)
    nobs = check_count("nobs", nobs, least, min(MAX_ROWS, MAX_CELLS // (count + 1)))
    m = resolve_bandwidth(bandwidth, nobs, default=GPH_EXPONENT, minimum=GPH_MINIMUM)
    statistic = partial(
        residual_statistics,
        names=[test],
        m=m,
        lags=read_lags(lags, [test], nobs),
        gph_variance=read_gph_variance(gph_variance, [test]),
    )
    constants = read_tuning(tuning, [test], "beran_m")
    gains = _read_drift(drift, test, count)
    outliers = check_number("outliers", outliers, 0, 0.5)
    if outliers and test not in BERAN_TESTS:
        raise ValueError(
            "outliers replace white noise, which is the null of 'beran_ml' and "
            f"'beran_m' alone. Leave it out for {test!r}."
        )
    outlier_scale = check_number("outlier_scale", outlier_scale, 0, _LARGEST)
    reps, generator = check_reps(reps), make_rng(rng)
    points = _read_levels(levels, reps)
    basis = orthonormal(polynomial_terms(nobs, terms))
    if test in BERAN_TESTS:
        draws = beran_draws(
            basis,
            count,
            robust=test == "beran_m",
            reps=reps,
            rng=generator,
            tuning=constants,
            outliers=outliers,
            outlier_scale=outlier_scale,
        )
        return simulated_critical_values(draws, "right", points)
    null = Null(white_noise_sampler(nobs, count, gains), basis, count + 1, statistic)
    return simulated_critical_values(null.draw(reps, generator)[:, 0], "left", points)
