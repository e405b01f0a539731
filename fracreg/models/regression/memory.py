"""The memory of a regression's errors, as a method of results."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from fracreg._typing import Floats
from fracreg.kernels.linear import biweight, least_squares
from fracreg.models.memory import averaged_memory, check_method, memory_of, range_notes
from fracreg.models.published_options import read_tuning
from fracreg.models.regression.base import RegressionBase
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import raise_warnings
from fracreg.report import MemoryEstimate

_SLOW = (
    "A slow root explains the errors better than any order does, and counts as d = 0."
)


class MemoryResults(RegressionBase):
    """The part of a result that estimates the memory of the errors."""

    def _errors(self, *, robust: bool = False) -> Floats:
        design = self.model.design
        return (biweight if robust else least_squares)(design.endog, design.exog.T)[1]

    @cached_property
    def _averaged_memory(self) -> MemoryEstimate:
        design, regression = self.model.design, self.model._averaged
        order, name = regression.evidence.order, f"errors of {design.endog_name}"
        notes = [
            *self.model._warnings,
            *range_notes(order),
            *[_SLOW] * bool(order.at_zero),
        ]
        return averaged_memory(
            [order], len(design.endog), regression.max_root, name=name, notes=notes
        )

    @recomputing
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
            raise_warnings(self.model._warnings)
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
            notes=self.model.design.closed_up,
        )
