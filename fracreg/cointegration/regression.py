"""One regression, as the published tests on its residuals read it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.bootstrap import Season, fit_sieve
from fracreg.cointegration.dittmann import residual_statistics
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.kernels.linear import orthonormal, system_residuals


@dataclass(frozen=True)
class Regression:
    """y and its regressors, in rows; ``names`` are those of the stochastic ones."""

    y: Floats
    fixed: Floats
    stochastic: Floats
    names: Sequence[str]
    fitted: AveragedRegression | None = None

    @cached_property
    def averaged(self) -> AveragedRegression:
        """The averaged model: the one already ``fitted``, else that of undated rows."""
        x = np.vstack([self.fixed, self.stochastic])
        random = np.arange(len(x)) >= len(self.fixed)
        return self.fitted or AveragedRegression(self.y, x, random)

    @cached_property
    def basis(self) -> Floats:
        """Orthonormal rows that span the deterministic regressors."""
        return orthonormal(self.fixed)

    @cached_property
    def _scaled(self) -> tuple[Floats, float]:
        u = system_residuals(np.vstack([self.y, self.stochastic]), self.basis)
        unit = float(np.abs(u).max())
        return u / unit, unit

    @property
    def residuals(self) -> Floats:
        """The least-squares residuals, scaled to a largest size of one."""
        return self._scaled[0]

    def null(self, names: Sequence[str], m: int, *, bootstrap: bool) -> Null:
        """The null distribution of some of the seven published statistics."""
        count, nobs = self.stochastic.shape
        sampler = white_noise_sampler(nobs, count)
        if bootstrap:
            season = Season.of(self.averaged.errors, self._scaled[1])
            series = np.vstack([self.residuals, self.stochastic])
            sampler = fit_sieve(series, season).draw
        return Null(
            sampler,
            self.basis,
            count + 1,
            partial(residual_statistics, names=names, m=m),
        )
