"""Forecasts of a fractionally cointegrated VAR, and how its shocks fade."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.bootstrap import TOO_EXPLOSIVE, Bootstrap, can_resample
from fracreg.dynamics.fcvar.forecasts import forecast
from fracreg.dynamics.fcvar.responses import Responses, gaps, impulse_responses
from fracreg.inputs import check_alpha, check_choice, check_count
from fracreg.models.fcvar.estimates import SystemEstimates
from fracreg.models.wording import raise_warnings
from fracreg.report.plots.system import plot_responses
from fracreg.report.results.forecast import Forecast
from fracreg.report.results.half_life import HalfLife
from fracreg.report.results.system_forecast import SystemForecast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STEPS = 10_000
# Each draw of the responses is kept: series squared times steps numbers.
MAX_DRAWN = 100_000_000


@dataclass(frozen=True)
class _Normal:
    """The forecast of one series."""

    mean: Floats
    deviation: Floats

    def quantile(self, chance: float) -> Floats:
        return np.asarray(self.mean + special.ndtri(chance) * self.deviation)


def _ends(found: Responses, alpha: float) -> Floats:
    """The interval along a first axis; NaN where no draws could be made."""
    if found.draws is None:
        return np.full((2, *found.values.shape), np.nan)
    return np.array(found.interval(alpha))


class SystemForecasts(SystemEstimates):
    """The methods of the results that look ahead."""

    def get_forecast(self, steps: int = 1) -> SystemForecast:
        """Forecast every series, with intervals.

        Parameters
        ----------
        steps : int
            The number of rows after the sample.

        Returns
        -------
        SystemForecast
            It has ``predicted_mean``, ``se_mean``, ``conf_int``, ``summary_frame``
            and ``plot``. Indexed by a name, it gives the forecast of one series.

        Notes
        -----
        The h-step covariance is the sum of Psi_i Omega Psi_i' over i < h. As in
        statsmodels' ``VECM``, the intervals are normal and take the estimates as
        known.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
        >>> list(res.get_forecast(6).conf_int())
        ['lower WTI', 'lower Brent', 'upper WTI', 'upper Brent']
        """
        system, steps = self._system, check_count("steps", steps, 1, MAX_STEPS)
        found, index = forecast(self._fit, steps), system.future_index(steps)
        parts = zip(system.names, system.values, found.mean, found.se, strict=True)
        return SystemForecast(
            {
                name: Forecast(
                    distribution=_Normal(mean, se),
                    name=str(name),
                    past=pd.Series(past, system.time, name=name, copy=True),
                    row_labels=index,
                    labelled=True,
                    notes=self._warnings,
                )
                for name, past, mean, se in parts
            },
            notes=self._warnings,
        )

    def forecast(self, steps: int = 1) -> pd.DataFrame:
        """The expected path of every series, on the dates that follow the sample.

        Parameters
        ----------
        steps : int
            The number of rows after the sample.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
        >>> str(res.forecast(2).index[-1].date())
        '2020-03-15'
        """
        return self.get_forecast(steps).predicted_mean

    @property
    def _bootstrap(self) -> Bootstrap | None:
        return self._options.bootstrap if can_resample(self._fit) else None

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
        horizon = f"A gap is followed for {self.nobs} rows; any longer is infinite."
        return HalfLife(
            estimate=float(found.values[at]),
            _interval=lambda alpha: _ends(found, alpha)[:, at],
            name=f"the relation {relation}",
            notes=(*warnings, *self._warnings, horizon),
        )
