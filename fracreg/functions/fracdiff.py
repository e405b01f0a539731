"""Fractional differencing of bare series and tables."""

from numpy.typing import ArrayLike

from fracreg._typing import Frame, Labelled
from fracreg.inputs import check_order, read_series
from fracreg.kernels import filters


def fracdiff(x: Frame | ArrayLike, d: float) -> Labelled:
    """Apply (1 - L)^d, taking the values before the sample as zero.

    The result depends on the level of the series, so subtract its mean (if it is
    stationary) or its first value beforehand.

    Parameters
    ----------
    x : array_like, Series or DataFrame
        The series; those of a table stand in columns.
    d : float
        The order, from -3 to 3. A negative one integrates.

    Returns
    -------
    ndarray, Series or DataFrame
        Like ``x``, with its labels, in time order.

    Examples
    --------
    >>> import fracreg
    >>> fracreg.fracdiff([1.0, 0.0, 0.0, 0.0], 0.5).round(4).tolist()
    [1.0, -0.5, -0.125, -0.0625]
    """
    d = check_order(d, low=-3, high=3)
    data = read_series(x, minimum=1, allow_constant=True, separate=True)
    return data.relabel(filters.fracdiff(data.values, d))
