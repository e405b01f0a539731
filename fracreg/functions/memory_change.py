"""The test for a change in memory, on a bare series."""

import numpy as np
from numpy.typing import ArrayLike

from fracreg._typing import Seed
from fracreg.averaging.regression import AveragedRegression
from fracreg.exceptions import DataError
from fracreg.inputs import read_series, short_sample
from fracreg.models.regression.breaks import memory_change_of
from fracreg.report.results.breaks import MemoryChange


def memory_change(
    x: ArrayLike, *, trim: float = 0.15, reps: int = 999, rng: Seed = 0
) -> MemoryChange:
    """Test for a change in the order of memory at an unknown date, and date it.

    The averaged model whitens the series. The statistic is the largest LM statistic
    for a change in d over the dates, and a wild bootstrap gives its p-value.

    Parameters
    ----------
    x : array_like or Series
        One series about a constant. For a trend, use the method of a fitted regression.
    trim : float
        The share of the rows at each end where no change is sought; 0.05 to 0.45.
    reps : int
        The number of bootstrap samples.
    rng : int or Generator
        Their source; None is the fixed default.

    Returns
    -------
    HypothesisTest
        With ``date``, the first row of the new regime, ``d_before`` and ``d_after``.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> parts = [fracreg.simulate.arfima(250, d, rng=1) for d in (0, 0.8)]
    >>> test = fracreg.memory_change(np.concatenate(parts))
    >>> test.pvalue <= 0.05, test.d_before < test.d_after
    (True, True)
    """
    data = read_series(x)
    if len(data.names) > 1:
        raise DataError(
            f"memory_change tests one series, and the table has {len(data.names)}. "
            f"Pick a column, such as {data.names[0]!r}."
        )
    y, ones = data.values[0], np.ones(data.values.shape)
    regression = AveragedRegression(y, ones, np.zeros(1, bool), periods=data.seasons)
    name, warnings = str(data.names[0]), short_sample(len(y))
    return memory_change_of(regression, data, name, warnings, trim, reps, rng)
