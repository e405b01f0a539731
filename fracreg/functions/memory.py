"""The order of memory of bare series and tables."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from fracreg.averaging.errors import fit_errors
from fracreg.functions._shared import periods_of
from fracreg.inputs import check_choice, check_max_root, read_series, short_sample
from fracreg.models.memory import averaged_memory, check_method, memory_of
from fracreg.models.regression.published_options import read_tuning
from fracreg.models.wording import raise_warnings
from fracreg.report import MemoryEstimate


def memory(
    x: Any,
    *,
    method: str = "2elw",
    bandwidth: float | None = None,
    max_root: float | None = None,
    tuning: Mapping[str, float | Sequence[float]] | None = None,
    demean: bool = True,
    time: Hashable | list[Hashable] = None,
) -> MemoryEstimate:
    """Estimate the order of memory d of a series, or of each column of a table.

    Nothing is detrended: for the memory about a trend, fit ``"y ~ 1"`` with
    ``trend="ct"`` and call the result's ``memory()``.

    Parameters
    ----------
    x : array_like, Series or DataFrame
        The series; those of a table stand in columns.
    method : str
        The default, ``"2elw"``, is two-step exact local Whittle, valid for d from -1
        to 2.2 and any level. ``"averaged"`` is fracreg's own: the likelihood from
        -0.5 to 2, averaged over short-run dynamics, seasons, outliers and changing
        variance. The others are ``"gph"`` (log-periodogram regression), ``"lw"``
        (local Whittle), ``"elw"`` (exact local Whittle about the mean), ``"felw"``
        (fully extended local Whittle), and Beran's ``"ml"`` and outlier-resistant
        ``"m"``, which assume white-noise innovations. Dittmann's other forms of GPH
        are ``"d_gph"`` (one plus the estimate from the differences), ``"t_gph"``
        (tapered, every third frequency) and ``"tstar_gph"`` (tapered, every one).
    bandwidth : int or float, optional
        A number of frequencies, or an exponent of the sample size; 0.65 by default.
    max_root : float, optional
        For ``"averaged"``, the slowest root that counts as short-run dynamics. By
        default it is 1 - 2 / sqrt(rows).
    tuning : dict, optional
        For ``"m"``, any of ``"alpha"`` (2), ``"beta"`` (twice alpha) and ``"gamma"``
        (4), in standard deviations. A value counts in full up to alpha and not at all
        past beta; two numbers for either set the innovations and their derivatives
        apart. Past gamma an innovation does not count for the scale.
    demean : bool
        If False, ``"ml"`` and ``"m"`` take the mean as known to be zero, as Peters
        and Sibbertsen's tables do.
    time : str or list of str, optional
        The column of a table that holds the dates. Dates order the rows, and give
        ``"averaged"`` its seasonal periods; without them it tries 4 and 12.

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
    if check_method(method, bandwidth) != "averaged" and max_root is not None:
        raise ValueError("max_root serves only method='averaged', so leave it out.")
    if not check_choice("demean", demean, (True, False)) and method not in ("ml", "m"):
        raise ValueError(
            "demean serves only the methods 'ml' and 'm', so leave it out."
        )
    constants = read_tuning(tuning, [method], "m")
    max_root = None if max_root is None else check_max_root(max_root)
    data = read_series(x, separate=True, time=time)
    columns = data.names if data.is_table else None
    name = "columns" if data.is_table else str(data.names[0])
    raise_warnings(short := short_sample(data.values.shape[-1]))
    notes = (*short, *data.notes)
    if method != "averaged":
        return memory_of(
            data.values,
            method,
            bandwidth,
            name=name,
            columns=columns,
            notes=notes,
            demean=demean,
            tuning=constants,
        )
    periods = periods_of(data)
    fits = (
        fit_errors(row, np.ones((1, len(row))), periods=periods, max_root=max_root)
        for row in data.values
    )
    estimate, warnings = averaged_memory(fits, name=name, columns=columns, notes=notes)
    raise_warnings(warnings)
    return estimate
