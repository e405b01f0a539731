"""Functions of bare series and tables."""

from typing import Any

from fracreg.fractional import filters
from fracreg.inputs import check_order, read_series, short_sample
from fracreg.regression.wording import memory_of, raise_doubts
from fracreg.report import MemoryEstimate


def memory(
    x: Any, *, method: str = "2elw", bandwidth: float | None = None
) -> MemoryEstimate:
    """Estimate the order of memory d of a series, or of each column of a table.

    Nothing is detrended: for the memory about a trend, fit ``"y ~ 1"`` with
    ``trend="ct"`` and call the result's ``memory()``.

    Parameters
    ----------
    x : array_like, Series or DataFrame
        The series; those of a table stand in columns.
    method : str
        ``"2elw"``, two-step exact local Whittle, is valid for d from -1 to 2.2 and
        any level. The others are ``"gph"`` (log-periodogram regression), ``"lw"``
        (local Whittle), ``"elw"`` (exact local Whittle about the mean), ``"felw"``
        (fully extended local Whittle), and Beran's ``"ml"`` and outlier-resistant
        ``"m"``, which assume white-noise innovations.
    bandwidth : int or float, optional
        A number of frequencies, or an exponent of the sample size; 0.65 by default.

    Returns
    -------
    MemoryEstimate
        The standard error of a Whittle method is widened where the data show
        short-run dynamics or a changing variance.

    Examples
    --------
    >>> import fracreg
    >>> estimate = fracreg.memory(fracreg.simulate.arfima(5000, 0.4, rng=1))
    >>> round(estimate.d, 1), estimate.bandwidth
    (0.4, 253)
    """
    data = read_series(x, separate=True)
    columns = data.names if data.is_table else None
    name = "columns" if data.is_table else str(data.names[0])
    doubts = short_sample(data.values.shape[-1])
    notes = (*doubts, *data.notes)
    estimate = memory_of(
        data.values, method, bandwidth, name=name, columns=columns, notes=notes
    )
    raise_doubts(doubts)
    return estimate


def fracdiff(x: Any, d: float) -> Any:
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
