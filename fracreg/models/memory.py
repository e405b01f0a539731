"""Estimates of d with their labels, for a series or a regression's errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.estimators.memory import (
    MEMORY_EXPONENT,
    METHODS,
    estimate_memory,
    outlier_note,
)
from fracreg.inputs import (
    check_choice,
    resolve_bandwidth,
)
from fracreg.kernels.linear import biweight, least_squares
from fracreg.models.inherited import InheritedResults
from fracreg.report import (
    MemoryEstimate,
)


def memory_of(
    x: Floats,
    method: str,
    bandwidth: float | None,
    *,
    name: str,
    columns: Sequence[Any] | None = None,
    notes: Sequence[str] = (),
    regressors: Floats | None = None,
) -> MemoryEstimate:
    """Estimate d in the rows of x, which is a table if it has ``columns``."""
    nobs = x.shape[-1]
    parametric = check_choice("method", method, METHODS) in ("ml", "m")
    if parametric and bandwidth is not None:
        raise ValueError(
            f"Method {method!r} uses every frequency, so leave out bandwidth."
        )
    m = resolve_bandwidth(bandwidth, nobs, default=MEMORY_EXPONENT)
    found = estimate_memory(x, method, m, regressors=regressors)
    caveats = list(found.caveats)
    d: Any = float(found.d[0])
    bse: Any = float(found.bse[0])
    if regressors is not None and method != "m":
        caveats += outlier_note(x[0], method, m, d, bse)
    if columns is not None:
        index = pd.Index(list(columns))
        d, bse = (
            pd.Series(found.d, index, name="d"),
            pd.Series(found.bse, index, name="bse"),
        )
        caveats = [
            _about(index[rows], text) if not rows.all() else text
            for text, rows in found.caveats.items()
        ]
    return MemoryEstimate(
        d=d,
        bse=bse,
        bandwidth=None if parametric else m,
        method=method,
        nobs=nobs,
        name=name,
        notes=(*notes, *caveats),
    )


def _about(names: pd.Index, text: str) -> str:
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return f"{', '.join(map(str, np.asarray(names)[:8]))}{more}: {text}"


class MemoryResults(InheritedResults):
    """The part of a result that estimates the memory of the errors."""

    def _errors(self, *, robust: bool = False) -> Floats:
        design = self.model.design
        return (biweight if robust else least_squares)(design.endog, design.exog.T)[1]

    def memory(
        self, *, method: str = "2elw", bandwidth: float | None = None
    ) -> MemoryEstimate:
        """Estimate the order of memory of the errors.

        The errors are the least-squares residuals (for ``"m"``, those of the
        biweight fit), so every estimator of one regression gives the same answer.

        Parameters
        ----------
        method : str
            As in :func:`fracreg.memory`.
        bandwidth : int or float, optional
            A number of frequencies, or an exponent of the sample size; 0.65 by
            default.

        Returns
        -------
        MemoryEstimate

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("np.log(WTI) ~ np.log(Brent)", oil).fit()
        >>> round(res.memory().d, 1)
        0.5
        """
        errors = self._errors(robust=method == "m")[None]
        name = f"errors of {self.model.design.endog_name}"
        return memory_of(
            errors, method, bandwidth, name=name, regressors=self.model.design.exog.T
        )
