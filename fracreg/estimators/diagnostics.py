"""The figures behind the diagnostic plots of a series."""

from typing import Any

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.memory import estimate_memory
from fracreg.kernels.spectrum import autocovariances, frequencies, log_gain, periodogram

_MOST_FREQUENCIES = 20_000


def diagnostics(u: Floats, d: float, m: int) -> dict[str, Any]:
    """Autocorrelations, the periodogram with its fit at order d, and d by bandwidth."""
    nobs = len(u)
    moments = autocovariances(u - u.mean(), min(nobs // 4, 100))
    shown = min(nobs // 2, max(_MOST_FREQUENCIES, 2 * m))
    frequency, power = frequencies(nobs, shown), periodogram(u, shown)
    shape = np.exp(-2 * d * log_gain(frequency[:m]))
    ends = max(nobs**0.45, 5), min(nobs**0.85, nobs // 2)
    bandwidths = np.unique(np.append(np.geomspace(*ends, 20).astype(np.intp), m))
    found = [estimate_memory(u[None], "2elw", int(each)) for each in bandwidths]
    return {
        "autocorrelations": moments / moments[0],
        "frequencies": frequency,
        "periodogram": power,
        "fitted": shape * np.mean(power[:m] / shape),
        "bandwidths": bandwidths,
        "estimates": np.concatenate([each.d for each in found]),
        "standard_errors": np.concatenate([each.bse for each in found]),
    }
