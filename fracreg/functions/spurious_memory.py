"""Qu's test of spurious long memory, on a bare series."""

from numpy.typing import ArrayLike

from fracreg.cointegration.spurious import QU_EXPONENT, QU_MINIMUM, qu_test
from fracreg.exceptions import DataError
from fracreg.functions._shared import reported
from fracreg.inputs import (
    read_series,
    resolve_bandwidth,
)
from fracreg.report import HypothesisTest


def spurious_memory(x: ArrayLike, *, bandwidth: float | None = None) -> HypothesisTest:
    """Test whether long memory is real, or made by level shifts or a smooth trend.

    This is Qu's (2011) statistic on the series as it is given. The p-value is
    simulated for the bandwidth in use, with a fixed seed. The test warns if the
    series looks nonstationary, or if the short run may explain a rejection.

    Parameters
    ----------
    x : array_like or Series
        One series.
    bandwidth : int or float, optional
        A number of frequencies, or an exponent of the sample size; 0.7 by default.

    Returns
    -------
    HypothesisTest
        Its ``d`` is the local Whittle estimate. A rejection speaks against long
        memory; ``break_test`` can then date a shift.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> shifted = fracreg.simulate.arfima(2000, 0, rng=1) + (np.arange(2000) > 900)
    >>> fracreg.spurious_memory(shifted).pvalue <= 0.05
    True
    """
    data = read_series(x)
    if len(data.names) > 1:
        raise DataError(
            f"spurious_memory tests one series, and the table has {len(data.names)}. "
            f"Pick a column, such as {data.names[0]!r}."
        )
    nobs = data.values.shape[-1]
    m = resolve_bandwidth(bandwidth, nobs, default=QU_EXPONENT, minimum=QU_MINIMUM)
    return reported(
        qu_test(data.values[0], m, data.seasons),
        data,
        "Qu's test of spurious long memory",
        "stationary long memory (or short memory)",
        "level shifts or a smooth trend imitate long memory",
    )
