"""The asymptotic power of the LM test, which needs no data."""

import numpy as np
from numpy.typing import ArrayLike

from fracreg.coefficients.local_power import asymptotic_power
from fracreg.coefficients.restrictions import ALTERNATIVES
from fracreg.exceptions import DataError
from fracreg.inputs import (
    check_alpha,
    check_choice,
    check_number,
    check_order,
    read_restriction,
    read_series,
)
from fracreg.kernels.linear import orthonormal


def local_power(
    exog: ArrayLike,
    R: ArrayLike | str,
    effect: ArrayLike,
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
