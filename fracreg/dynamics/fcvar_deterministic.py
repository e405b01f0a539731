"""Look for a deterministic part of the series that the model has no term for.

A relation can take up a drift, or a distance from zero, so that the rank tests find
it among unrelated series. Both are therefore sought in the model without relations.

References
----------
Johansen, S. and Nielsen, M. Ø. (2016). The role of initial values in conditional
sum-of-squares estimation of nonstationary fractional time series models.
Econometric Theory 32, 1095-1139.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.dynamics.fcvar_likelihood import profile
from fracreg.dynamics.fcvar_model import Specification
from fracreg.dynamics.fcvar_search import NEGLIGIBLE, search, usual_starts

# The share of samples from a right model that may get each warning.
LEVEL = 0.01


def deterministic_doubts(x: Floats, spec: Specification) -> tuple[str, ...]:
    """Whether the series (p, T) start too far from zero, or drift, for this model.

    Notes
    -----
    The first is judged by the likelihood ratio of taking the first row for the
    level, and the second by n m' S^-1 m, for the mean m and the covariance S of the
    residuals. Both are compared with chi-squared on p degrees of freedom.
    """
    spec = replace(spec, rank=0)
    limit = special.chdtri(len(x), LEVEL)
    shifted = spec.deterministic != "level" and spec.initial > 0
    samples = np.stack([x, x - x[:, :1]] if shifted else [x])
    points, llf = search(samples, spec, usual_starts(samples, spec), NEGLIGIBLE)
    if 2 * (llf[-1] - llf[0]) > limit:
        return (
            "The series start far from zero. Unless d = 1, initial rows do not remove "
            "that, and the rank tests may take it for a relation. Pass "
            "frame - frame.iloc[0], or use deterministic='level'.",
        )
    if spec.deterministic == "unrestricted":
        return ()
    resid = profile(samples[:1], spec, points[:1]).resid[0]
    mean = resid.mean(axis=-1)
    if resid.shape[-1] * mean @ np.linalg.solve(np.cov(resid), mean) > limit:
        return (
            "The series drift, and the model has no term for that: the rank tests may "
            "take the drift for a relation, and forecasts do not carry it on. Use "
            "fcvar(frame - frame.iloc[0], deterministic='unrestricted', initial=1).",
        )
    return ()
