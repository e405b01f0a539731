"""The order of memory of bare series and tables."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg._typing import Data, Floats
from fracreg.averaging.errors import fit_errors
from fracreg.inputs import TRENDS, Columns, check_choice, check_max_root, short_sample
from fracreg.inputs.options import MISSING
from fracreg.inputs.series import read_apart
from fracreg.kernels.holes import on_grid
from fracreg.kernels.linear import orthonormal, project_off
from fracreg.models.memory import (
    averaged_memory,
    check_method,
    cycle_warnings,
    memory_of,
    range_notes,
)
from fracreg.models.published_options import read_tuning
from fracreg.models.wording import raise_warnings
from fracreg.report import MemoryEstimate
from fracreg.report.render.formats import attributed
from fracreg.report.results.memory_estimate import MemoryTable

# A walk without drift seldom lies this close to a straight line.
_TRENDING = 0.95
_DRIFT = (
    "The series drifts, which passes for memory. Pass trend='ct' for d about a line."
)


def memory(
    x: Data,
    *,
    method: str = "2elw",
    bandwidth: ArrayLike | None = None,
    max_root: float | None = None,
    tuning: Mapping[str, float | Sequence[float]] | None = None,
    demean: bool = True,
    trend: str = "c",
    time: Hashable | list[Hashable] = None,
    missing: str = "raise",
) -> MemoryEstimate:
    """Estimate the order of memory d of a series, or of each column of a table.

    Parameters
    ----------
    x : array_like, Series or DataFrame
        The series; those of a table stand in columns, each on its own span.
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
        ``"hou_perron"`` is Hou and Perron's (2014) estimate that resists level shifts.
    bandwidth : int or float, or a list of them, optional
        A number of frequencies, or an exponent of the sample size; 0.65 by default.
        With a list, ``d`` and ``bse`` have a row a series and a column a bandwidth.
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
    trend : {"c", "ct", "ctt"}
        The memory is that about a constant, a line or a parabola.
    time : str or list of str, optional
        The column of a table that holds the dates. Dates order the rows, and give
        ``"averaged"`` its seasonal periods; without them it tries 4 and 12.
    missing : {"raise", "keep", "drop"}
        What a missing value inside the sample gets. ``"averaged"`` takes holes as
        unknowns; the other methods close them up, and warn.

    Returns
    -------
    MemoryEstimate
        The standard error of a Whittle method is widened where the data show
        short-run dynamics or a changing variance.

    References
    ----------
    Geweke, J. and Porter-Hudak, S. (1983). The estimation and application of long
    memory time series models. Journal of Time Series Analysis 4, 221-238.

    Robinson, P. M. (1995). Gaussian semiparametric estimation of long range
    dependence. Annals of Statistics 23, 1630-1661.

    Shimotsu, K. (2010). Exact local Whittle estimation of fractional integration with
    unknown mean and time trend. Econometric Theory 26, 501-540.

    Examples
    --------
    >>> import fracreg
    >>> estimate = fracreg.memory(fracreg.simulate.arfima(5000, 0.4, rng=1))
    >>> round(estimate.d, 1), estimate.bandwidth
    (0.4, 253)
    """
    if not (bands := [*np.array(bandwidth, object).ravel()]):
        raise ValueError("bandwidth is empty: give at least one, or leave it out.")
    if check_method(method, bands[0]) != "averaged" and max_root is not None:
        raise ValueError("max_root serves only method='averaged', so leave it out.")
    if not check_choice("demean", demean, (True, False)) and method not in ("ml", "m"):
        raise ValueError(
            "demean serves only the methods 'ml' and 'm', so leave it out."
        )
    constants = read_tuning(tuning, [method], "m")
    max_root = None if max_root is None else check_max_root(max_root)
    powers = len(check_choice("trend", trend, TRENDS))
    check_choice("missing", missing, MISSING)
    names, groups = read_apart(
        x, time=time, missing=missing, holes=method == "averaged"
    )
    several = np.array(bandwidth, object).ndim > 0

    def estimate(data: Columns, band: float | None) -> MemoryEstimate:
        fixed = (data.places / data.length) ** np.arange(powers)[:, None]
        columns = data.names if data.is_table or several else None
        name = "columns" if data.is_table else str(data.names[0])
        notes = (*short_sample(len(data.index)), *data.notes)
        if method == "averaged":
            return _averaged(data, fixed, max_root, name, notes)
        y = project_off(data.values, orthonormal(fixed)) if powers > 1 else data.values
        how: Any = {"notes": notes, "demean": demean, "tuning": constants}
        return memory_of(y, method, band, name=name, columns=columns, **how)

    raise_warnings(text for data in groups for text in short_sample(len(data.index)))
    parts = {band: [estimate(data, band) for data in groups] for band in bands}
    if several or groups[1:]:
        return MemoryTable.of(parts, names, several)
    return parts[bands[0]][0]


def _averaged(
    data: Columns,
    fixed: Floats,
    max_root: float | None,
    name: str,
    notes: Sequence[str],
) -> MemoryEstimate:
    orders, warned, noted, seen = [], [], [], data.observed
    for row in data.values:
        y, x = on_grid(row, seen), on_grid(fixed, seen)
        fit = fit_errors(y, x, periods=data.seasons, max_root=max_root, observed=seen)
        drifts = (
            len(fixed) == 1 and np.corrcoef(row, data.places)[0, 1] ** 2 > _TRENDING
        )
        orders.append(fit.order)
        warned.append((*cycle_warnings(fit, data.unit), *[_DRIFT] * bool(drifts)))
        noted.append((*warned[-1], *range_notes(fit.order)))
    labels = list(map(str, data.names))
    warnings, remarks = (
        attributed(zip(labels, each, strict=True)) if data.is_table else each[0]
        for each in (warned, noted)
    )
    raise_warnings(warnings)
    nobs, top = len(data.index), fit.likelihood.max_root
    found = averaged_memory(orders, nobs, top, name=name, notes=(*notes, *remarks))
    figures = [(each.median, each.std) for each in orders]
    table = pd.DataFrame(figures, pd.Index(list(data.names)), ["d", "bse"])
    return replace(found, **table) if data.is_table else found
