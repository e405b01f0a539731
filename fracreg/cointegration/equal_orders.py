"""Robinson and Yajima's test of one common order, as Nielsen and Shimotsu extend it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.averaging.errors import fit_errors
from fracreg.estimators.exact_whittle import remove_level
from fracreg.estimators.local_whittle import whittle_error
from fracreg.estimators.memory import MEMORY_EXPONENT, Estimates, estimate_memory
from fracreg.kernels.filters import floor_power, fracdiff
from fracreg.kernels.findings import LEVELS, Finding, from_distribution
from fracreg.kernels.spectrum import dft

_COHERENCE_EXPONENT = 0.55
_HIGH_COHERENCE = 0.5


def coherence_bandwidth(nobs: int, m: int) -> int:
    """n^0.55 frequencies when m is n^0.65, and the same share of any other m."""
    share = floor_power(nobs, _COHERENCE_EXPONENT) / floor_power(nobs, MEMORY_EXPONENT)
    return max(int(m * share + 1e-9), 2)


def order_covariance(differenced: Floats, m: int) -> Floats:
    """The limit of m times the covariance of the estimated orders."""
    terms = dft(differenced, m)
    terms /= np.maximum(np.linalg.norm(terms, axis=-1, keepdims=True), 1e-300)
    covariance: Floats = (terms @ terms.conj().T).real ** 2 / 4
    return covariance


def wald_statistic(orders: Floats, covariance: Floats, m: int, nobs: int) -> float:
    """The Wald statistic of each order less the last.

    Cointegration makes the covariance singular, so 1 / log n joins its diagonal.
    """
    identity = np.eye(len(orders) - 1)
    contrasts = np.column_stack([identity, -np.ones(len(identity))])
    gaps = contrasts @ orders
    spread = contrasts @ covariance @ contrasts.T + identity / np.log(nobs)
    return float(m * gaps @ np.linalg.solve(spread, gaps))


def _wald_test(series: Floats, m: int) -> tuple[Finding, Estimates, Floats]:
    """The paper's statistic against a chi-square scaled for the short run.

    The scale is what the statistic loses when each estimate's variance is widened
    for short-run dynamics and a changing variance.
    """
    count, nobs = series.shape
    found = estimate_memory(series, "2elw", m)
    covariance = order_covariance(
        fracdiff(remove_level(series, found.d), found.d), coherence_bandwidth(nobs, m)
    )
    excess = m * np.maximum(found.bse**2 - whittle_error(m) ** 2, 0)
    statistic = wald_statistic(found.d, covariance, m, nobs)
    widened = wald_statistic(found.d, covariance + np.diag(excess), m, nobs)
    shape = (count - 1, 0, statistic / widened if widened else 1.0)
    finding = from_distribution(
        statistic, "chi2", shape, "right", df=count - 1, d=float(found.d.mean())
    )
    return finding, found, covariance


def _short_run_warning(
    series: Floats,
    covariance: Floats,
    m: int,
    statistic: float,
    periods: Sequence[float] | None,
) -> list[str]:
    constant = np.ones((1, nobs := series.shape[-1]))
    orders = np.array(
        [fit_errors(row, constant, periods=periods).order.median for row in series]
    )
    if wald_statistic(orders, covariance, m, nobs) >= statistic / 2:
        return []
    return [
        "Short-run dynamics may be behind the gap between the orders: "
        f"memory(method='averaged') gives {', '.join(f'{d:.2f}' for d in orders)}. A "
        "smaller bandwidth is less exposed to them."
    ]


def equal_orders(
    series: Floats, names: Sequence[str], m: int, periods: Sequence[float] | None = None
) -> Finding:
    """Test that the rows share one order."""
    finding, found, covariance = _wald_test(series, m)
    settings = {
        "Frequencies for d": str(m),
        "Frequencies for coherence": str(coherence_bandwidth(series.shape[-1], m)),
    }
    settings |= {f"d of {n}": f"{d:.3f}" for n, d in zip(names, found.d, strict=True)}
    warnings = [
        f"{', '.join(np.array(names)[rows])}: {text}"
        for text, rows in found.caveats.items()
    ]
    notes = [
        "The p-value is fracreg's own: it allows for short-run dynamics and changing "
        "variance. The paper's plain chi-square gives "
        f"{special.chdtrc(len(series) - 1, finding.statistic):.3g}."
    ]
    if finding.pvalue <= LEVELS["5%"]:
        warnings += _short_run_warning(
            series, covariance, m, finding.statistic, periods
        )
        closest = 4 * covariance[np.triu_indices(len(series), 1)].max()
        if closest > _HIGH_COHERENCE:
            notes.append(
                "Two of the series move closely together at low frequencies (squared "
                f"coherence {closest:.2f}), as cointegrated ones do. Noise in one of "
                "them then lowers its estimated order, and can fake a gap."
            )
    return replace(
        finding, settings=settings, warnings=tuple(warnings), notes=tuple(notes)
    )


def unequal_orders_warning(
    series: Floats, names: Sequence[str], m: int, level: float
) -> tuple[str, ...]:
    """A warning's text if the rows differ in order at this level."""
    pvalue = _wald_test(series, m)[0].pvalue
    if pvalue > level:
        return ()
    return (
        f"The orders of {', '.join(names)} seem to differ (equal_memory gives p = "
        f"{pvalue:.2g}). The test assumes one order, and without it a rejection need "
        "not mean cointegration.",
    )
