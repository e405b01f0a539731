"""How long a shock lasts."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracreg._typing import Floats
from fracreg.report.render.formats import interval_header, span
from fracreg.report.render.table import Summarised, Table, plain_block
from fracreg.report.results.forecast import require_share


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HalfLife(Summarised):
    """The rows until a shock to the errors stays under half its size.

    Attributes
    ----------
    estimate : float
        In rows; infinite if the shock never fades that far. ``float()`` gives it too.
    unit : str
        What a row is called, such as ``"month"``.
    notes : tuple of str
        Caveats.

    Examples
    --------
    >>> import fracreg
    >>> y = fracreg.simulate.arfima(2000, 0.0, ar=0.8, rng=1)
    >>> life = fracreg.FracARFIMA(y, order=(1, 0), d=0).fit().half_life()
    >>> lower, upper = life.conf_int()
    >>> bool(lower <= life.estimate <= upper < 6)
    True
    """

    estimate: float
    _interval: Callable[[float], Floats]
    name: str
    notes: tuple[str, ...] = ()
    unit: str = "row"
    longest: float = math.inf

    def __float__(self) -> float:
        return self.estimate

    def conf_int(self, alpha: float = 0.05) -> Floats:
        """The interval with equal tails.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        ndarray
            The lower and upper end; the upper is infinite where a shock may last.
        """
        require_share("alpha", alpha)
        return np.array(self._interval(alpha))

    def summary(self, alpha: float = 0.05) -> Table:
        """The half-life, its interval and what an infinite end means."""
        lower, upper = self.conf_int(alpha)
        spans = (self.estimate, lower, upper)
        row = [f"{self.unit}s", *(span(each, "", self.longest) for each in spans)]
        findings = []
        if math.isinf(lower):
            findings.append("A shock never fades to half its size.")
        elif math.isinf(upper):
            findings.append("The data do not show that a shock ever fades to half.")
        return Table(
            title=f"Half-life of a shock to the errors of {self.name}",
            blocks=[plain_block(["", "half-life", *interval_header(alpha)], [row])],
            findings=findings,
            notes=self.notes,
        )
