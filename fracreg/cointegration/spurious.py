"""Qu's (2011) test of long memory against level shifts or a smooth trend."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging.errors import fit_errors
from fracreg.estimators.exact_whittle import remove_level, two_step_whittle
from fracreg.estimators.local_whittle import BOUNDS, whittle_minimum
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.kernels.batches import simulate_in_batches
from fracreg.kernels.filters import floor_power, fracdiff
from fracreg.kernels.findings import LEVELS, Finding, from_draws
from fracreg.kernels.spectrum import periodogram

QU_EXPONENT = 0.7
QU_MINIMUM = 8
# The share of the band at which the search for the largest score starts.
_TRIMMING = 0.05
_DRAWS = 9999
# From here on the null distribution is that of the limit, to simulation error.
_WIDEST_SIMULATED = 2000


def qu_statistic(power: Floats) -> tuple[Floats, Floats]:
    """The statistic of periodogram ordinates (..., m), and local Whittle's d."""
    m = power.shape[-1]
    logs = np.log(np.arange(1.0, m + 1))
    logs -= logs.mean()
    d = whittle_minimum(power, logs, *BOUNDS)
    flat = power * np.exp(2 * d[..., None] * logs)
    scores = np.cumsum(logs * (flat / flat.mean(axis=-1, keepdims=True) - 1), axis=-1)
    first = max(int(_TRIMMING * m + 1e-9), 1)
    return np.abs(scores[..., first - 1 :]).max(axis=-1) / np.linalg.norm(logs), d


@lru_cache(maxsize=64)
def _null_draws(m: int) -> Floats:
    """The statistic of independent exponential ordinates; it is free of d."""
    rng = np.random.default_rng(0)
    return simulate_in_batches(
        lambda size: qu_statistic(rng.standard_exponential((size, m)))[0],
        _DRAWS,
        m,
        "Qu's test",
    )


def _test(x: Floats, m: int) -> Finding:
    power = periodogram((x - x.mean()) / np.ptp(x), m)
    statistic, d = qu_statistic(np.maximum(power, 1e-200))
    return from_draws(
        float(statistic),
        _null_draws(min(m, _WIDEST_SIMULATED)).copy(),
        "right",
        d=float(d),
        settings={"Frequencies": str(m), "Trimming": f"{_TRIMMING:g}"},
    )


def qu_test(x: Floats, m: int, periods: Sequence[float] | None = None) -> Finding:
    """The test on a series as it is given."""
    finding, warnings = _test(x, m), []
    if (finding.d or 0) >= 0.5:
        warnings.append(
            f"The estimated order is {finding.d:.2f}, and Qu's test assumes a "
            "stationary series (d under 1/2). Test fracdiff(x - x0, d) as well, where "
            "x0 is the first value."
        )
    if finding.pvalue <= LEVELS["5%"]:
        errors = fit_errors(x, np.ones((1, len(x))), periods=periods)
        prewhitened = _test(errors.shocks / errors.scale, m).pvalue
        if prewhitened > LEVELS["5%"]:
            warnings.append(
                "Short-run dynamics, a season or a changing variance may be behind "
                f"this result: allowing for them gives a p-value of {prewhitened:.2f}. "
                "A smaller bandwidth is less exposed to them."
            )
    return replace(finding, warnings=tuple(warnings))


def level_shift_note(u: Floats) -> tuple[str, ...]:
    """A caveat if Qu's test rejects long memory in residuals of any order."""
    nobs = len(u)
    d = two_step_whittle(u, floor_power(nobs, MEMORY_EXPONENT))
    if d >= 0.5:
        u = fracdiff(remove_level(u, d), float(d))
    pvalue = _test(u, floor_power(nobs, QU_EXPONENT)).pvalue
    if pvalue > 0.05:
        return ()
    return (
        f"Qu's test rejects true long memory in the errors (p = {pvalue:.2g}): level "
        "shifts, a smooth trend or strong short-run dynamics may be imitating it. Run "
        "breaks() or break_test() before you rely on the verdict.",
    )
