"""Tests on bare series and tables, with no regression behind them."""

from dataclasses import replace
from typing import Any

import numpy as np

from fracreg._typing import Floats, Seed
from fracreg.cointegration.any_order import ROWS_A_SERIES, standardised
from fracreg.cointegration.equal_orders import equal_orders
from fracreg.cointegration.rank import estimate_rank
from fracreg.exceptions import DataError
from fracreg.fractional.estimates import MEMORY_EXPONENT
from fracreg.fractional.findings import Finding
from fracreg.fractional.linear import orthonormal, polynomial_terms, project_off
from fracreg.fractional.spurious import QU_EXPONENT, QU_MINIMUM, qu_test
from fracreg.inputs import (
    FORMS,
    MAX_REGRESSORS,
    TRENDS,
    Columns,
    check_choice,
    check_order,
    check_simulation,
    make_rng,
    read_series,
    resolve_bandwidth,
    short_sample,
)
from fracreg.inputs.limits import check_length
from fracreg.regression.hypotheses import TITLES
from fracreg.regression.wording import labelled, raise_doubts
from fracreg.report import CointegrationRank, HypothesisTest

_MOST_IN_RANK = 12


def spurious_memory(x: Any, *, bandwidth: float | None = None) -> HypothesisTest:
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
    return _reported(
        qu_test(data.values[0], m),
        data,
        "Qu's test of spurious long memory",
        "stationary long memory (or short memory)",
        "level shifts or a smooth trend imitate long memory",
    )


def equal_memory(frame: Any, *, bandwidth: float | None = None) -> HypothesisTest:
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
    data = _read_system(frame, "equal_memory", MAX_REGRESSORS)
    m = resolve_bandwidth(bandwidth, data.values.shape[-1], default=MEMORY_EXPONENT)
    return _reported(
        equal_orders(data.values, [str(name) for name in data.names], m),
        data,
        "Test of equal orders of memory",
        "the series share one order d",
        "at least two orders differ",
    )


def cointegration_rank(
    frame: Any,
    *,
    trend: str = "c",
    d: float | None = None,
    method: str = "calibrated",
    alpha: float = 0.05,
    reps: int = 999,
    bandwidth: float | None = None,
    rng: Seed = 0,
) -> CointegrationRank:
    """Count the cointegrating relations among series of one order above 1/2.

    Nielsen's (2010) variance ratio tests the ranks 0, 1, ... in turn, and the
    first that stands is the estimate. No series is singled out as dependent.

    Parameters
    ----------
    frame : DataFrame or array_like
        From 2 to 12 series, in columns.
    trend : {"c", "ct", "ctt"}
        Take out a constant, a linear trend too, or a quadratic one too.
    d : float, optional
        The order of the series, if it is known; that gains power. By default it
        is the mean of their estimated orders.
    method : {"calibrated", "published"}
        The null distribution: our bootstrap of the common trends, which allows for
        the short run and for the error in d, or the paper's independent series of
        order d with white-noise shocks.
    alpha : float
        The level of each test.
    reps : int
        The number of simulated samples behind each p-value.
    bandwidth : int or float, optional
        The frequencies for d, as a number or an exponent of the sample size; 0.65
        by default.
    rng : int or Generator
        The source of the simulated samples.

    Returns
    -------
    CointegrationRank
        ``rank``, and in ``table`` the test of each rank.

    Examples
    --------
    >>> import fracreg
    >>> fracreg.cointegration_rank(fracreg.simulate.cointegrated(500, 0.2, rng=1)).rank
    1
    """
    terms = len(check_choice("trend", trend, TRENDS))
    bootstrap = check_choice("method", method, FORMS) == "calibrated"
    reps, alpha = check_simulation(reps, alpha)
    d = None if d is None else check_order(d, low=0)
    data = _read_system(frame, "cointegration_rank", _MOST_IN_RANK)
    names, (count, nobs) = [str(name) for name in data.names], data.values.shape
    check_length(nobs, ROWS_A_SERIES * count)
    m = resolve_bandwidth(bandwidth, nobs, default=MEMORY_EXPONENT)
    basis = orthonormal(polynomial_terms(nobs, terms))
    _require_distinct(data, basis)
    found = estimate_rank(
        standardised(data.values, basis),
        basis,
        names,
        d=d,
        m=m,
        alpha=alpha,
        bootstrap=bootstrap,
        reps=reps,
        rng=make_rng(rng),
    )
    doubts = (*short_sample(nobs), *found.doubts)
    raise_doubts(doubts)
    notes = (*doubts, *found.notes, *data.notes)
    settings = _settings(data) | {
        "Trend": trend,
        "Order d": f"{found.d:.3f} ({'estimated' if d is None else 'given'})",
        "Method": method,
        "Simulated samples": str(reps),
    }
    tests = tuple(
        labelled(
            finding,
            TITLES["variance_ratio"],
            f"rank {rank}",
            f"a rank above {rank}",
            settings=settings,
            notes=notes,
        )
        for rank, finding in enumerate(found.findings)
    )
    return CointegrationRank(
        rank=found.rank, tests=tests, alpha=alpha, settings=settings, notes=notes
    )


def _read_system(frame: Any, caller: str, most: int) -> Columns:
    data = read_series(frame)
    if not 2 <= len(data.names) <= most:
        raise DataError(
            f"{caller} takes from 2 to {most} series, and was given "
            f"{len(data.names)}. Pass a table with one series in each column."
        )
    for name, steps in zip(data.names, np.diff(data.values), strict=True):
        if np.ptp(steps) <= 1e-9 * np.abs(steps).max():
            raise DataError(
                f"Column {name!r} is a straight line, so it has no order of memory. "
                "Leave it out, or make it the index if it counts time."
            )
    return data


def _require_distinct(data: Columns, basis: Floats) -> None:
    for name, row in zip(data.names, data.values - data.values[:, :1], strict=True):
        left = project_off(row, basis)
        if np.linalg.norm(left) <= 1e-9 * np.linalg.norm(row):
            raise DataError(
                f"Column {name!r} is a linear function of the trend terms and the "
                "columns before it. Leave it out."
            )
        basis = np.vstack([basis, left / np.linalg.norm(left)])


def _settings(data: Columns) -> dict[str, str]:
    return {
        "Series": ", ".join(map(str, data.names)),
        "No. Observations": str(data.values.shape[-1]),
    }


def _reported(finding: Finding, data: Columns, *words: str) -> HypothesisTest:
    """Warn of a finding's doubts, and give it a title, a null and an alternative."""
    title, null, alternative = words
    doubts = (*short_sample(data.values.shape[-1]), *finding.doubts)
    raise_doubts(doubts)
    return labelled(
        replace(finding, doubts=doubts),
        title,
        null,
        alternative,
        settings=_settings(data),
        notes=data.notes,
    )
