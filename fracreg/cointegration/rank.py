"""Nielsen's (2010) variance-ratio tests of the cointegration rank."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging.errors import fit_errors
from fracreg.cointegration.any_order import CALIBRATED_NOTE, PUBLISHED_NOTE
from fracreg.cointegration.any_order_bootstrap import (
    fractional_noise,
    null_draws,
    order_bootstrap,
    order_upper_bound,
)
from fracreg.cointegration.any_order_statistics import ranked_components, variance_ratio
from fracreg.cointegration.bootstrap import Season
from fracreg.cointegration.checks import stationary_warning
from fracreg.cointegration.equal_orders import unequal_orders_warning
from fracreg.estimators.exact_whittle import two_step_whittle
from fracreg.kernels.findings import Finding, from_draws
from fracreg.kernels.linear import orthonormal, with_constant


@dataclass(frozen=True)
class Rank:
    """The first rank that stands, the test of each, and the order that they used."""

    rank: int
    findings: list[Finding]
    d: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def estimate_rank(
    series: Floats,
    basis: Floats,
    names: Sequence[str],
    *,
    d: float | None,
    m: int,
    alpha: float,
    bootstrap: bool,
    reps: int,
    rng: np.random.Generator,
    periods: Sequence[float] | None = None,
) -> Rank:
    """Test each rank of rows that are free of the deterministic terms in ``basis``."""
    count, nobs = series.shape
    source = series if d is None else None
    order = float(two_step_whittle(series, m).mean()) if d is None else d
    values, components = ranked_components(orthonormal(series))
    upper_bounds, seasons = [], []
    for row in components if bootstrap else ():
        errors = fit_errors(row, with_constant(basis), periods=periods)
        upper_bounds.append(order_upper_bound(errors))
        seasons.append(Season.of(errors))
    findings = []
    for trends in range(count, 0, -1):
        sampler = fractional_noise(trends, nobs, order)
        if bootstrap:
            sampler = order_bootstrap(
                components[:trends],
                order,
                basis,
                tested_row=-1,
                upper_bound=upper_bounds[trends - 1],
                season=seasons[0],
                source=source,
                m=m,
            )
        draws = null_draws(sampler, variance_ratio, basis, trends, reps, rng)
        findings.append(from_draws(values[:trends].sum(), draws, "right", d=order))
    rank = next((r for r, f in enumerate(findings) if f.pvalue > alpha), count)
    warnings = stationary_warning(order, "cointegration_rank")
    warnings += unequal_orders_warning(series, names, m, 0.05 if rank else 0.01)
    if rank == count:
        warnings += (
            f"Every rank is rejected, so no combination is of order {order:.2f}: the "
            "series themselves are less persistent, which is not cointegration.",
        )
    note = CALIBRATED_NOTE if bootstrap else PUBLISHED_NOTE
    if d is not None:
        note = f"The p-values take the order {d:g} as known."
    return Rank(rank, findings, order, (note,), warnings)
