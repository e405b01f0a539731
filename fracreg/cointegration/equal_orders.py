"""Robinson and Yajima's test of one common order, as Nielsen and Shimotsu extend it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.fractional.estimates import MEMORY_EXPONENT, estimate_memory
from fracreg.fractional.exact_whittle import remove_level
from fracreg.fractional.filters import floor_power, fracdiff
from fracreg.fractional.findings import REJECTION, Finding, from_distribution
from fracreg.fractional.local_whittle import whittle_error
from fracreg.fractional.spectrum import dft

_COHERENCE_EXPONENT = 0.55
_CLOSE = 0.5


def coherence_bandwidth(nobs: int, m: int) -> int:
    """n^0.55 frequencies when m is n^0.65, and the same share of any other m."""
    share = floor_power(nobs, _COHERENCE_EXPONENT) / floor_power(nobs, MEMORY_EXPONENT)
    return max(int(m * share + 1e-9), 2)


def order_covariance(differenced: Floats, m: int) -> Floats:
    """The limit of m times the covariance of the estimated orders."""
    terms = dft(differenced, m)
    terms /= np.linalg.norm(terms, axis=-1, keepdims=True)
    covariance: Floats = (terms @ terms.conj().T).real ** 2 / 4
    return covariance


def order_gaps(orders: Floats, covariance: Floats, m: int, nobs: int) -> float:
    """The Wald statistic of each order less the last.

    Cointegration makes the covariance singular, so 1 / log n joins its diagonal.
    """
    identity = np.eye(len(orders) - 1)
    contrasts = np.column_stack([identity, -np.ones(len(identity))])
    gaps = contrasts @ orders
    spread = contrasts @ covariance @ contrasts.T + identity / np.log(nobs)
    return float(m * gaps @ np.linalg.solve(spread, gaps))


def equal_orders(series: Floats, names: Sequence[str], m: int) -> Finding:
    """Test that the rows share one order."""
    count, nobs = series.shape
    found = estimate_memory(series, "2elw", m)
    narrow = coherence_bandwidth(nobs, m)
    covariance = order_covariance(
        fracdiff(remove_level(series, found.d), found.d), narrow
    )
    settings = {"Frequencies for d": str(m), "Frequencies for coherence": str(narrow)}
    settings |= {f"d of {n}": f"{d:.3f}" for n, d in zip(names, found.d, strict=True)}
    finding = from_distribution(
        order_gaps(found.d, covariance, m, nobs),
        "chi2",
        (count - 1,),
        "right",
        df=count - 1,
        d=float(found.d.mean()),
        settings=settings,
    )
    doubts = [
        f"{', '.join(np.array(names)[rows])}: {text}"
        for text, rows in found.caveats.items()
    ]
    # What the short run and a changing variance add to each estimate's variance.
    excess = m * np.maximum(found.bse**2 - whittle_error(m) ** 2, 0)
    widened = order_gaps(found.d, covariance + np.diag(excess), m, nobs)
    cautious = special.chdtrc(count - 1, widened)
    if finding.pvalue <= REJECTION and cautious > max(2 * finding.pvalue, 0.05):
        doubts.append(
            "Short-run dynamics or a changing variance may be behind the gap between "
            f"the orders: allowing for them gives a p-value of {cautious:.2f}. A "
            "smaller bandwidth is less exposed to them."
        )
    closest = 4 * covariance[np.triu_indices(count, 1)].max()
    if finding.pvalue <= REJECTION and closest > _CLOSE:
        doubts.append(
            f"Two of the series move closely together at low frequencies (squared "
            f"coherence {closest:.2f}), as cointegrated ones do. Noise in one of them "
            "then lowers its estimated order, and can fake a gap: try a smaller "
            "bandwidth."
        )
    return replace(finding, doubts=tuple(doubts))


def unequal_orders_doubt(
    series: Floats, names: Sequence[str], m: int, level: float
) -> tuple[str, ...]:
    """A doubt if the rows differ in order at this level."""
    pvalue = equal_orders(series, names, m).pvalue
    if pvalue > level:
        return ()
    return (
        f"The orders of {', '.join(names)} seem to differ (equal_memory gives p = "
        f"{pvalue:.2g}). The test assumes one order, and without it a rejection need "
        "not mean cointegration.",
    )
