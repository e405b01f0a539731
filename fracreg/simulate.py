"""Series with known memory, for planning a study or checking a method."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import signal

from fracreg._typing import Floats, Seed
from fracreg.inputs import (
    MAX_CELLS,
    MAX_REGRESSORS,
    MAX_ROWS,
    check_choice,
    check_count,
    check_number,
    check_order,
    make_rng,
)
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.simulation import (
    random_walks,
    replace_with_outliers,
    stationary_noise,
    stationary_variance,
)

__all__ = ["arfima", "cheung_lai", "cointegrated"]

_BURN_IN = 500
_DITTMANNS_BURN_IN = 50
_LARGEST = 1e12
_MOST = {"ar": 400, "ma": 400, "slope": MAX_REGRESSORS, "drift": 2}
# Each has mean zero and variance one.
_SHOCKS: dict[str, Callable[[np.random.Generator, tuple[int, ...]], Floats]] = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "t6": lambda rng, shape: rng.standard_t(6, shape) / 1.5**0.5,
    "chi2_5": lambda rng, shape: (rng.chisquare(5, shape) - 5) / 10**0.5,
}


def _coefficients(name: str, given: float | Sequence[float], least: int) -> Floats:
    check_count(f"The number of {name} values", np.size(given), least, _MOST[name])
    cells = np.ravel(given).tolist()
    return np.array([check_number(name, each, -_LARGEST, _LARGEST) for each in cells])


def _lag_polynomial(
    name: str, coefficients: float | Sequence[float], sign: int
) -> Floats:
    polynomial = np.append(1.0, sign * _coefficients(name, coefficients, 0))
    # Rounding moves a root of exactly one to either side.
    if sign < 0 and np.abs(np.roots(polynomial)).max(initial=0) > 1 - 1e-10:
        raise ValueError(
            f"ar={coefficients} is not stationary. For a unit root, add 1 to d."
        )
    return polynomial


def _contaminate(
    x: Floats, share: float, scale: float, rng: np.random.Generator
) -> Floats:
    share = check_number("outliers", share, 0, 1)
    return replace_with_outliers(
        x, share, check_number("outlier_scale", scale, 0, _LARGEST), rng
    )


def arfima(
    nobs: int,
    d: float,
    *,
    ar: float | Sequence[float] = (),
    ma: float | Sequence[float] = (),
    sigma: float = 1.0,
    stationary: bool = False,
    shocks: str = "normal",
    outliers: float = 0.0,
    outlier_scale: float = 10.0,
    rng: Seed = 0,
) -> Floats:
    """Draw an ARFIMA series.

    Parameters
    ----------
    nobs : int
        Its length.
    d : float
        Its order, from -1 to 2.5.
    ar, ma : float or sequence of float
        The short run of the differenced series w, which follows
        ``w[t] = ar[0] w[t-1] + ... + e[t] + ma[0] e[t-1] + ...``.
    sigma : float
        The standard deviation of e.
    stationary : bool
        By default the series starts from zero. If True it began in the distant
        past, which needs d under 1/2 and normal shocks.
    shocks : {"normal", "t6", "chi2_5"}
        The law of e before it is scaled to ``sigma``: normal, or the heavy-tailed
        t(6) or the skewed, centred chi-squared(5) of Christensen, Kruse and
        Sibbertsen (2013).
    outliers : float
        The chance that a value is replaced by ``outlier_scale`` times a t(2) draw,
        as in Peters and Sibbertsen (2001).
    outlier_scale : float
        See ``outliers``.
    rng : int or Generator
        The source of randomness. The default gives the same series every time.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> import fracreg
    >>> fracreg.simulate.arfima(250, 0.3, ar=0.5, rng=1).shape
    (250,)
    """
    nobs = check_count("nobs", nobs, 1, MAX_ROWS)
    d, generator = check_order(d), make_rng(rng)
    filters = _lag_polynomial("ma", ma, 1), _lag_polynomial("ar", ar, -1)
    sigma = check_number("sigma", sigma, 0, _LARGEST)
    draw = _SHOCKS[check_choice("shocks", shocks, _SHOCKS)]
    if stationary:
        if shocks != "normal":
            raise ValueError(
                f"A stationary series is drawn with normal shocks, not {shocks!r}. "
                "Leave out stationary, and drop the first rows of a longer series."
            )
        if not -1 < d < 0.5:
            raise ValueError(
                f"A stationary series needs d between -1 and 1/2, not {d}."
            )
        x = signal.lfilter(
            *filters, stationary_noise((_BURN_IN + nobs,), d, generator)
        )[_BURN_IN:]
    else:
        x = fracdiff(signal.lfilter(*filters, draw(generator, (nobs,))), -d)
    return _contaminate(sigma * x, outliers, outlier_scale, generator)


def cointegrated(
    nobs: int,
    d: float,
    *,
    slope: float | Sequence[float] = 1.0,
    regressor_order: float = 1.0,
    endogeneity: float = 0.0,
    drift: float = 0.0,
    ar: float | Sequence[float] = (),
    ma: float | Sequence[float] = (),
    shocks: str = "normal",
    outliers: float = 0.0,
    outlier_scale: float = 10.0,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Draw y = slope * x + errors of order d, all starting from zero.

    Parameters
    ----------
    nobs : int
        The number of rows.
    d : float
        The order of the errors. At ``regressor_order`` there is no cointegration.
    slope : float or sequence of float
        One slope gives the column ``x``; several give ``x1``, ``x2`` and so on.
    regressor_order : float
        The order of the regressors, which are independent of each other.
    endogeneity : float
        The correlation of the errors' shocks with those of the first regressor.
    drift : float
        What each regressor gains in a row.
    ar, ma, outliers, outlier_scale
        As in `arfima`, for the errors.
    shocks : {"normal", "t6", "chi2_5"}
        As in `arfima`, for the errors and the regressors.
    rng : int or Generator
        The source of randomness. The default gives the same frame every time.

    Returns
    -------
    DataFrame
        ``y`` and the regressors.

    Examples
    --------
    >>> import fracreg
    >>> list(fracreg.simulate.cointegrated(250, 0.4, slope=[1, -2], rng=1))
    ['y', 'x1', 'x2']
    """
    slopes = _coefficients("slope", slope, 1)
    count = len(slopes)
    nobs = check_count("nobs", nobs, 1, min(MAX_ROWS, MAX_CELLS // count))
    d = check_order(d)
    rho, generator = check_number("endogeneity", endogeneity, -1, 1), make_rng(rng)
    filters = _lag_polynomial("ma", ma, 1), _lag_polynomial("ar", ar, -1)
    e = _SHOCKS[check_choice("shocks", shocks, _SHOCKS)](generator, (1 + count, nobs))
    x = fracdiff(e[1:], -check_number("regressor_order", regressor_order, -1, 2.5))
    x += check_number("drift", drift, -_LARGEST, _LARGEST) * np.arange(1, nobs + 1)
    errors = fracdiff(
        signal.lfilter(*filters, rho * e[1] + np.sqrt(1 - rho**2) * e[0]), -d
    )
    y = slopes @ x + _contaminate(errors, outliers, outlier_scale, generator)
    names = ["x"] if count == 1 else [f"x{i + 1}" for i in range(count)]
    return pd.DataFrame({"y": y, **dict(zip(names, x, strict=True))})


def cheung_lai(
    nobs: int,
    d: float,
    *,
    drift: float | Sequence[float] = 0.0,
    outliers: float = 0.0,
    outlier_scale: float = 10.0,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Draw Cheung and Lai's pair of series, as Dittmann's power tables do.

    Parameters
    ----------
    nobs : int
        The number of rows.
    d : float
        The order of the errors, from 0 to 1. At 1 there is no cointegration.
    drift : float or (float, float)
        One number is what the common walk gains in a row; it cancels in the errors.
        Two are what y and x gain; they need not cancel.
    outliers, outlier_scale
        As in `arfima`, for the errors. They reach both series, as in Peters and
        Sibbertsen (2001).
    rng : int or Generator
        The source of randomness. The default, like None, gives the same frame every
        time.

    Returns
    -------
    DataFrame
        ``y`` and ``x``, whose long-run slope is -2.

    Notes
    -----
    ``y + x`` is a random walk with standard normal steps, and ``y + 2 x`` is an
    independent Gaussian ARFIMA(0, d, 0) series: the errors. For d under 1/2 they are
    stationary with variance one; from 1/2 their differences are. The first 50 rows
    are dropped. The regressor is endogenous, since it holds the errors.

    References
    ----------
    Cheung, Y.-W. and Lai, K. S. (1993). A fractional cointegration analysis of
    purchasing power parity. Journal of Business and Economic Statistics, 11, 103-112.

    Dittmann, I. (1998). Residual-based tests for fractional cointegration: a Monte
    Carlo study. University of Dortmund. Appendix A.

    Examples
    --------
    >>> import fracreg
    >>> frame = fracreg.simulate.cheung_lai(5000, 0.3, rng=1)
    >>> round(fracreg.memory(frame["y"] + 2 * frame["x"]).d, 1)
    0.3
    """
    nobs = check_count("nobs", nobs, 1, MAX_ROWS)
    d, generator = check_order(d, low=0, high=1), make_rng(rng)
    gains = _coefficients("drift", drift, 1)
    if len(gains) == 1:
        gains = gains * [2, -1]
    shape, order = (_DITTMANNS_BURN_IN + nobs,), d if d < 0.5 else d - 1
    errors = (
        stationary_noise(shape, order, generator) / stationary_variance(order) ** 0.5
    )
    if d >= 0.5:
        errors = errors.cumsum()
    walk = random_walks(shape, generator)
    errors = _contaminate(errors, outliers, outlier_scale, generator)
    pair = np.column_stack([2 * walk - errors, errors - walk])
    pair += np.outer(np.arange(1, len(pair) + 1), gains)
    return pd.DataFrame(pair[_DITTMANNS_BURN_IN:], columns=["y", "x"])
