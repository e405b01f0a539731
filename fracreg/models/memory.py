"""Estimates of d with their labels, for a series or a regression's errors."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Bools, Floats
from fracreg.averaging.errors import Errors
from fracreg.cointegration.dittmann import GPH_MINIMUM
from fracreg.estimators.beran import TUNING, Tuning
from fracreg.estimators.memory import (
    CYCLE,
    MEMORY_EXPONENT,
    METHODS,
    estimate_memory,
    outlier_note,
)
from fracreg.inputs import check_choice, resolve_bandwidth
from fracreg.kernels.linear import biweight, least_squares
from fracreg.models.regression.caveats import cycle_warnings, range_notes
from fracreg.models.regression.inherited import InheritedResults
from fracreg.models.regression.published_options import read_tuning
from fracreg.models.wording import raise_warnings
from fracreg.report import MemoryEstimate

_WITHOUT_BAND = ("ml", "m", "averaged")


def check_method(method: str, bandwidth: float | None) -> str:
    """Return the name of an estimator of d that takes this bandwidth."""
    check_choice("method", method, (*METHODS, "averaged"))
    if method in _WITHOUT_BAND and bandwidth is not None:
        raise ValueError(
            f"Method {method!r} uses every frequency, so leave out bandwidth."
        )
    return method


def _by_column(values: Floats, columns: Sequence[Any] | None, name: str) -> Any:
    if columns is None:
        return float(values[0])
    return pd.Series(values, pd.Index(list(columns)), name=name)


def _worded(caveats: Mapping[str, Bools], columns: Sequence[Any] | None) -> list[str]:
    """Each caveat, behind the names of the columns unless it concerns them all."""
    texts = []
    for text, rows in caveats.items():
        names = list(map(str, compress(columns or (), rows)))
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        texts.append(text if rows.all() else f"{', '.join(names[:8])}{more}: {text}")
    return texts


def memory_of(
    x: Floats,
    method: str,
    bandwidth: float | None,
    *,
    name: str,
    columns: Sequence[Any] | None = None,
    notes: Sequence[str] = (),
    regressors: Floats | None = None,
    demean: bool = True,
    tuning: Tuning = TUNING,
) -> MemoryEstimate:
    """Estimate d in the rows of x, which is a table if it has ``columns``."""
    nobs = x.shape[-1]
    least = GPH_MINIMUM if method == "t_gph" else 4
    m = resolve_bandwidth(bandwidth, nobs, default=MEMORY_EXPONENT, minimum=least)
    found = estimate_memory(
        x, method, m, regressors=regressors, demean=demean, tuning=tuning
    )
    caveats = _worded(found.caveats, columns)
    if regressors is not None and method != "m":
        caveats += outlier_note(x[0], method, m, found.d[0], found.bse[0])
    raise_warnings(text for text in caveats if text.endswith(CYCLE))
    return MemoryEstimate(
        d=_by_column(found.d, columns, "d"),
        bse=_by_column(found.bse, columns, "bse"),
        bandwidth=None if method in _WITHOUT_BAND else m,
        method=method,
        nobs=nobs,
        name=name,
        notes=(*notes, *caveats),
    )


def averaged_memory(
    fits: Iterable[Errors],
    *,
    name: str,
    columns: Sequence[Any] | None = None,
    notes: Sequence[str] = (),
) -> tuple[MemoryEstimate, list[str]]:
    """The estimate that these fits of the averaged model give, and its warnings."""
    orders, size = [], len(columns or [name])
    warnings: dict[str, Bools] = {}
    ends: dict[str, Bools] = {}
    for i, errors in enumerate(fits):
        orders.append(errors.order)
        for found, texts in (
            (warnings, cycle_warnings(errors)),
            (ends, range_notes(errors)),
        ):
            for text in texts:
                found.setdefault(text, np.zeros(size, dtype=bool))[i] = True
    estimate = MemoryEstimate(
        d=_by_column(np.array([order.median for order in orders]), columns, "d"),
        bse=_by_column(np.array([order.std for order in orders]), columns, "bse"),
        bandwidth=None,
        method="averaged",
        nobs=errors.likelihood.nobs,
        name=name,
        notes=(*notes, *_worded(warnings | ends, columns)),
        max_root=errors.likelihood.max_root,
        distributions=tuple(orders),
    )
    return estimate, _worded(warnings, columns)


class MemoryResults(InheritedResults):
    """The part of a result that estimates the memory of the errors."""

    def _errors(self, *, robust: bool = False) -> Floats:
        design = self.model.design
        return (biweight if robust else least_squares)(design.endog, design.exog.T)[1]

    @cached_property
    def _averaged_memory(self) -> MemoryEstimate:
        name = f"errors of {self.model.design.endog_name}"
        return averaged_memory([self.model._averaged.errors], name=name)[0]

    def memory(
        self,
        *,
        method: str = "2elw",
        bandwidth: float | None = None,
        tuning: Mapping[str, float | Sequence[float]] | None = None,
    ) -> MemoryEstimate:
        """Estimate the order of memory of the errors.

        The errors are the least-squares residuals (for ``"m"``, those of the
        biweight fit), so every estimator of one regression gives the same answer.

        Parameters
        ----------
        method : str
            As in `fracreg.memory`. The default is two-step exact local Whittle;
            ``"averaged"`` gives the d of the summary and of the verdict.
        bandwidth : int or float, optional
            A number of frequencies, or an exponent of the sample size; 0.65 by
            default.
        tuning : dict, optional
            The constants of ``"m"``, as in `fracreg.memory`.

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
        check_method(method, bandwidth)
        constants = read_tuning(tuning, [method], "m")
        if method == "averaged":
            raise_warnings(self.model._cycle_warnings)
            return self._averaged_memory
        errors = self._errors(robust=method == "m")[None]
        name = f"errors of {self.model.design.endog_name}"
        return memory_of(
            errors,
            method,
            bandwidth,
            name=name,
            regressors=self.model.design.exog.T,
            tuning=constants,
        )
