"""Forecasts of a fractionally cointegrated VAR, and how its shocks fade."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fracreg._typing import Data, Floats
from fracreg.dynamics.fcvar.bootstrap import TOO_EXPLOSIVE, Bootstrap, can_resample
from fracreg.dynamics.fcvar.forecasts import forecast
from fracreg.dynamics.fcvar.responses import (
    Responses,
    gaps,
    impulse_responses,
    variance_shares,
)
from fracreg.dynamics.forecasts import Paths
from fracreg.inputs import check_alpha, check_choice, check_count
from fracreg.inputs.future import Future
from fracreg.inputs.system import System
from fracreg.models.fcvar.choices import Selection
from fracreg.models.fcvar.estimates import SystemEstimates
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import raise_warnings
from fracreg.report.plots.system import plot_responses
from fracreg.report.results.half_life import HalfLife

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STEPS = 10_000
# Each draw of the responses is kept: series squared times steps numbers.
MAX_DRAWN = 100_000_000


def _ends(found: Responses, alpha: float, at: int | slice = slice(None)) -> Floats:
    """The interval along a first axis; NaN where no draws could be made."""
    if found.draws is None:
        return np.full((2, *found.values.shape), np.nan)[:, at]
    return np.array(found.interval(alpha))[:, at]


class SystemForecasts(SystemEstimates):
    """The methods of the results that look ahead."""

    def _ahead(
        self, steps: int, exog: Data
    ) -> tuple[dict[Hashable, Paths], Future, Floats]:
        seen, steps = self._seen, check_count("steps", steps, 1, MAX_STEPS)
        future = seen.future(steps, exog)
        regressors = self._selection.regressors(future.exog.T, seen.length)
        paths = forecast(self._fit, seen.values, regressors)
        return dict(zip(seen.names, paths, strict=True)), future, seen.values

    def _carry_on(self, earlier: object) -> None:
        """The series seen are all that a forecast needs."""

    def _extended(self, new_rows: Data) -> System:
        return self._seen.extended(new_rows)

    def _refitted(self, sample: System) -> SystemForecasts:
        return self.model._from_selection(Selection(sample, self._options)).fit()

    def _line(
        self, exog: Data, transform: bool, **dates: object
    ) -> tuple[Floats, pd.Index | None]:
        raise TypeError(
            "A system has no one line to predict. Use forecast(steps) for rows after "
            "the sample, and fittedvalues or gaps for those in it."
        )

    @recomputing
    def fevd(self, steps: int = 10) -> pd.DataFrame:
        """Each shock's share in the variance of forecasts 1 to ``steps`` rows ahead.

        Parameters
        ----------
        steps : int
            The longest horizon.

        Returns
        -------
        DataFrame
            A column a shock, indexed by ``series`` and ``step``. The shocks are those
            of a Cholesky factor, so the order of the series matters.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1, lags=1).fit()
        >>> res.fevd(12).loc["WTI", 1].tolist()
        [1.0, 0.0]
        """
        shares = variance_shares(self._fit, check_count("steps", steps, 1, MAX_STEPS))
        rows = [self._series.to_flat_index(), range(1, steps + 1)]
        index = pd.MultiIndex.from_product(rows, names=["series", "step"])
        return pd.DataFrame(
            shares.swapaxes(1, 2).reshape(len(index), -1), index, self._series
        )

    @property
    def _bootstrap(self) -> Bootstrap | None:
        return self._options.bootstrap if can_resample(self._fit) else None

    @recomputing
    def impulse_responses(
        self, steps: int = 10, *, orthogonal: bool = False, alpha: float = 0.05
    ) -> pd.DataFrame:
        """How each series responds to a shock to each, 0 to ``steps`` rows later.

        Parameters
        ----------
        steps : int
            The last lag.
        orthogonal : bool
            A shock is one unit of one error. If True it is one standard deviation of
            a Cholesky factor: on impact a series moves only with those before it.
        alpha : float
            One minus the coverage of the band at each lag.

        Returns
        -------
        DataFrame
            The columns ``response``, ``lower`` and ``upper``, indexed by ``shock``,
            ``series`` and ``lag``.

        Notes
        -----
        The bands are percentiles of the model's ``reps`` bootstrap fits, corrected
        for bias. They take the rank and the lags as known.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = np.log(fracreg.datasets.crude())
        >>> res = fracreg.fcvar(oil, rank=1, lags=1, reps=39).fit()
        >>> res.impulse_responses(12).loc["Brent", "WTI"].shape
        (13, 3)
        """
        room = MAX_DRAWN // (self._options.reps * len(self._series) ** 2)
        steps = check_count("steps", steps, 0, min(MAX_STEPS, room))
        check_choice("orthogonal", orthogonal, (True, False))
        alpha = check_alpha(alpha)
        found = impulse_responses(
            self._fit, steps, orthogonal=orthogonal, bootstrap=self._bootstrap
        )
        raise_warnings([TOO_EXPLOSIVE] if found.draws is None else [])
        figures = np.stack([found.values, *_ends(found, alpha)], axis=-1)
        width, names = len(self._series), self._series.to_flat_index()
        index = pd.MultiIndex(
            levels=[names, names, range(steps + 1)],
            codes=np.indices((width, width, steps + 1)).reshape(3, -1),
            names=["shock", "series", "lag"],
        )
        rows = np.swapaxes(figures, 0, 1).reshape(-1, 3)
        return pd.DataFrame(rows, index, ["response", "lower", "upper"])

    def plot_responses(
        self, steps: int = 24, *, orthogonal: bool = False, alpha: float = 0.05
    ) -> Figure:
        """Draw `impulse_responses`, with a column a shock and a row a series.

        Parameters
        ----------
        steps, orthogonal, alpha
            As in `impulse_responses`.

        Returns
        -------
        Figure
        """
        frame = self.impulse_responses(steps, orthogonal=orthogonal, alpha=alpha)
        return plot_responses(frame, self._system.titles, orthogonal, alpha)

    @cached_property
    def _half_lives(self) -> Responses:
        return gaps(self._fit, bootstrap=self._bootstrap).half_life

    @recomputing
    def half_life(self, relation: str = "ec1") -> HalfLife:
        """The rows until an unexpected gap in a relation stays under half its size.

        Parameters
        ----------
        relation : str
            A column of `beta`.

        Returns
        -------
        HalfLife
            Its ``estimate``, and a bootstrap interval in ``conf_int``. Either is
            infinite where half of a gap outlasts the length of the sample.

        Notes
        -----
        The share of a gap that is left after h rows is beta' Psi_h Omega beta over
        beta' Omega beta. Under long memory its second half fades far more slowly
        than the first.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = np.log(fracreg.datasets.crude())
        >>> life = fracreg.fcvar(oil, rank=1, lags=1, reps=39).fit().half_life()
        >>> bool(life.conf_int()[0] <= life.estimate < 12)
        True
        """
        if not self.rank:
            raise ValueError(
                "A model of rank 0 has no relation, and so no gap to follow. Fit it "
                "with rank=1."
            )
        at = self._relations.index(check_choice("relation", relation, self._relations))
        found = self._half_lives
        warnings = [TOO_EXPLOSIVE] if found.draws is None else []
        raise_warnings(warnings)
        return HalfLife(
            estimate=float(found.values[at]),
            _interval=partial(_ends, found, at=at),
            name=f"the relation {relation}",
            notes=(*warnings, *self._warnings),
            unit=self._system.unit,
        )
