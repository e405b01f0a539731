"""The cointegration rank of a table of series."""

import numpy as np
from numpy.typing import ArrayLike

from fracreg._typing import Floats, Frame, Seed
from fracreg.cointegration.any_order import ROWS_A_SERIES, standardised
from fracreg.cointegration.catalogue import TESTS
from fracreg.cointegration.rank import estimate_rank
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.exceptions import DataError
from fracreg.functions._shared import read_system, series_settings
from fracreg.inputs import (
    FORMS,
    TRENDS,
    Columns,
    check_choice,
    check_order,
    check_simulation,
    make_rng,
    resolve_bandwidth,
    short_sample,
)
from fracreg.inputs.limits import check_length
from fracreg.kernels.linear import orthonormal, polynomial_terms, project_off
from fracreg.models.wording import labelled, raise_warnings
from fracreg.report import CointegrationRank

_MOST_IN_RANK = 12


def cointegration_rank(
    frame: Frame | ArrayLike,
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
    data = read_system(frame, "cointegration_rank", _MOST_IN_RANK)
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
        periods=data.seasons,
    )
    warnings = (*short_sample(nobs), *found.warnings)
    raise_warnings(warnings)
    notes = (*warnings, *found.notes, *data.notes)
    settings = series_settings(data) | {
        "Trend": trend,
        "Order d": f"{found.d:.3f} ({'estimated' if d is None else 'given'})",
        "Method": method,
        "Simulated samples": str(reps),
    }
    tests = tuple(
        labelled(
            finding,
            TESTS["variance_ratio"].title,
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


def _require_distinct(data: Columns, basis: Floats) -> None:
    for name, row in zip(data.names, data.values - data.values[:, :1], strict=True):
        left = project_off(row, basis)
        if np.linalg.norm(left) <= 1e-9 * np.linalg.norm(row):
            raise DataError(
                f"Column {name!r} is a linear function of the trend terms and the "
                "columns before it. Leave it out."
            )
        basis = np.vstack([basis, left / np.linalg.norm(left)])
