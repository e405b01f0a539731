"""The order of memory of bare series and tables."""

from typing import Any

from fracreg.inputs import read_series, short_sample
from fracreg.models.memory import memory_of
from fracreg.models.wording import raise_doubts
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
