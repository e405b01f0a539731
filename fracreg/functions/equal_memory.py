"""The test of equal orders of memory, on a table of series."""

from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.cointegration.equal_orders import equal_orders
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.functions._shared import read_system, reported
from fracreg.inputs import (
    MAX_REGRESSORS,
    resolve_bandwidth,
)
from fracreg.report import HypothesisTest


def equal_memory(
    frame: Frame | ArrayLike, *, bandwidth: float | None = None
) -> HypothesisTest:
    """Test whether several series share one order, as cointegration needs.

    This is Robinson and Yajima's (2002) test in Nielsen and Shimotsu's (2007)
    form, on two-step exact local Whittle estimates. Our p-value allows for mild
    short-run dynamics, and the test warns if strong ones may explain a rejection.

    Parameters
    ----------
    frame : DataFrame or array_like
        Two or more series, in columns.
    bandwidth : int or float, optional
        A number of frequencies, or an exponent of the sample size; 0.65 by default.

    Returns
    -------
    HypothesisTest
        Its ``d`` is the mean of the orders, and its summary lists each.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> fracreg.equal_memory(np.log(fracreg.datasets.crude())).pvalue > 0.05
    True
    """
    data = read_system(frame, "equal_memory", MAX_REGRESSORS)
    m = resolve_bandwidth(bandwidth, data.values.shape[-1], default=MEMORY_EXPONENT)
    return reported(
        equal_orders(data.values, [str(name) for name in data.names], m, data.seasons),
        data,
        "Test of equal orders of memory",
        "the series share one order d",
        "at least two orders differ",
    )
