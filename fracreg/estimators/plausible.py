"""The orders that one series may have, once its short run is allowed for."""

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.errors import plausible_models
from fracreg.estimators.whitening import estimated_order, fit_whitening
from fracreg.kernels.linear import orthonormal, project_off


def plausible_order(u: Floats, fixed: Floats, m: int, quantile: float) -> float:
    """A quantile of d over the ARFIMA models of u about its ``fixed`` regressors."""
    u = project_off(u, orthonormal(fixed))
    u = u / np.abs(u).max()
    whitening = fit_whitening(u, estimated_order(m))
    terms = whitening.apply(fixed)
    e = whitening.apply(u - whitening.season.pattern(u))
    models = plausible_models(project_off(e, orthonormal(terms)), terms, whitening)
    return float(np.quantile(models.d, quantile))
