"""When a rejection of d = 1 may be owed to a negative moving average instead.

No test can tell the two apart in a few hundred rows, and a short bootstrap VAR
imitates such a moving average only in part.
"""

import numpy as np

from fracreg.cointegration.combined import FAMILY, ORDERS, Prepared, log_odds
from fracreg.estimators.bands import band_for
from fracreg.estimators.evidence import LONG_SAMPLE, over_filters, weigh
from fracreg.kernels.findings import REJECTION
from fracreg.kernels.spectrum import frequencies

# A firm rejection has a statistic under this bar, which falls with each regressor.
_BAR, _BY_REGRESSOR = -2.45, -0.5
# Where the data show no risk, it falls by this much less from the second regressor on.
_RELIEF = 0.15
# Depths of the dip in the steps' log spectrum at frequency zero.
_DIP, _DEEP_DIP = 1.0, 2.5
# An AR root beside a negative MA root makes a shallow dip that passes for d near 0.7,
# and more rows make it pass more firmly. So over these rows the depth that counts as
# shallow grows, and so does the margin for it.
_ROWS, _SHALLOW_DIPS, _SHALLOW_MARGINS = (250, 500), (1.4, 2.4), (0.9, 1.8)
# Deeper than the steps of white noise can dip: the sign of a second negative MA root.
_DOUBLE_DIP = 5.6
_RIVAL = (
    "a unit root with a negative moving average, as from measurement error or "
    "bid-ask bounce,"
)


def single_test_doubts(prepared: Prepared) -> tuple[str, ...]:
    """A doubt about a published statistic, if simple models favour d = 1 and a dip."""
    if prepared.dip < _DIP or log_odds(prepared.simple_evidence.by_order()) < 0:
        return ()
    return (
        f"{_RIVAL.capitalize()} fits these data too, and makes the tests of d = 1 "
        "reject too often.",
    )


def _risk(prepared: Prepared) -> tuple[float, str]:
    """How much lower the bar lies for data like these, and why."""
    dip, dynamics, nobs = prepared.dip, prepared.dynamics > 0, len(prepared.residuals)
    shallow, margin = (
        float(np.interp(nobs, _ROWS, ends))
        for ends in (_SHALLOW_DIPS, _SHALLOW_MARGINS)
    )
    risks = [
        (dip > _DOUBLE_DIP, 9.0, "the errors are negatively autocorrelated"),
        (dynamics and dip > _DEEP_DIP, 4.0, "the errors show short-run dynamics"),
        (nobs < LONG_SAMPLE, 2.3, f"there are under {LONG_SAMPLE} rows"),
        (prepared.seasonal, 1.5, "the errors are seasonal"),
        (dip < shallow, margin, "the errors are close to a unit root"),
        (dynamics, 0.6, "the errors show short-run dynamics"),
    ]
    return next((risk[1:] for risk in risks if risk[0]), (0.0, "it is narrow"))


def combined_doubts(
    prepared: Prepared, regressors: int, pvalue: float
) -> tuple[str, ...]:
    """A doubt about the combined test, if its statistic does not clear the bar."""
    if pvalue > REJECTION:
        return ()
    margin, cause = _risk(prepared)
    if not margin:
        if pvalue > 0.05:
            return ()
        margin = -_RELIEF * max(regressors - 1, 0)
    # A negative seasonal term that was missed would pass for d < 1.
    statistic, u = prepared.statistic, prepared.residuals
    steps = statistic.steps(u)
    band = band_for(len(steps))
    frequency = frequencies(band.nobs, band.size)
    gains = statistic.season.rival_gains(frequency, band.nobs, sign=-1)
    logs = weigh(band.sums(steps, gains), band, ORDERS, FAMILY).by_order()
    value = statistic.given(over_filters(logs, gains, band), u)
    margin += max(prepared.allowance(regressors), 0)
    if value < _BAR + _BY_REGRESSOR * regressors - margin:
        return ()
    return (
        f"The evidence against d = 1 is fragile: {cause}, and {_RIVAL} gives such a "
        "result too often.",
    )
