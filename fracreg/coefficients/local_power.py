"""Asymptotic power of the LM test."""

import numpy as np
from scipy import stats

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import quadratic_form
from fracreg.kernels.filters import fracdiff
from fracreg.kernels.linear import factor


def asymptotic_power(
    x: Floats, R: Floats, gap: Floats, d: float, alpha: float, alternative: str
) -> float:
    """Power when R b - r is ``gap`` standard deviations of the innovations."""
    rows = R @ factor(fracdiff(x, d))[1]
    noncentrality = float(quadratic_form(gap, rows @ rows.T))
    if alternative == "two-sided":
        point = stats.chi2.isf(alpha, len(gap))
        return float(stats.ncx2.sf(point, len(gap), min(noncentrality, 1e6)))
    shift = np.copysign(
        np.sqrt(noncentrality), gap[0] if alternative == "larger" else -gap[0]
    )
    return float(stats.norm.sf(stats.norm.isf(alpha) - shift))
