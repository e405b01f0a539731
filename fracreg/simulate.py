"""Series with known memory, for planning a study or checking a method."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import signal

from fracreg._typing import Floats, Seed
from fracreg.inputs import (
    MAX_CELLS,
    MAX_REGRESSORS,
    MAX_ROWS,
    check_count,
    check_number,
    check_order,
    make_rng,
)
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.simulation import replace_with_outliers, stationary_noise

__all__ = ["arfima", "cointegrated"]

_BURN_IN = 500
_LARGEST = 1e12
_MOST = {"ar": 400, "ma": 400, "slope": MAX_REGRESSORS}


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
    outliers: float = 0.0,
    outlier_scale: float = 10.0,
    rng: Seed = 0,
) -> Floats:
    """Draw a Gaussian ARFIMA series.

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
        past, which needs d under 1/2.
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
    if stationary:
        if not -1 < d < 0.5:
            raise ValueError(
                f"A stationary series needs d between -1 and 1/2, not {d}."
            )
        x = signal.lfilter(
            *filters, stationary_noise((_BURN_IN + nobs,), d, generator)
        )[_BURN_IN:]
    else:
        x = fracdiff(signal.lfilter(*filters, generator.standard_normal(nobs)), -d)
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
    shocks = generator.standard_normal((1 + count, nobs))
    x = fracdiff(shocks[1:], -check_number("regressor_order", regressor_order, -1, 2.5))
    x += check_number("drift", drift, -_LARGEST, _LARGEST) * np.arange(1, nobs + 1)
    errors = fracdiff(
        signal.lfilter(*filters, rho * shocks[1] + np.sqrt(1 - rho**2) * shocks[0]), -d
    )
    y = slopes @ x + _contaminate(errors, outliers, outlier_scale, generator)
    names = ["x"] if count == 1 else [f"x{i + 1}" for i in range(count)]
    return pd.DataFrame({"y": y, **dict(zip(names, x, strict=True))})
