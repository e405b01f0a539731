"""Weigh long-run filters and the short-run family on the cosine terms of one series.

With squared terms I_j, a spectrum s^2 f_j and N terms, the likelihood with s
integrated out is Whittle's: -N/2 log(sum I_j / f_j) - 1/2 sum log f_j. Orders, MA
polynomials and seasonal filters lie on grids. Given those, the AR coefficients are
a linear regression, and are integrated out by Laplace's rule.
"""

import numpy as np
from scipy import ndimage

from fracreg._typing import Floats, Ints
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Filters
from fracreg.averaging.cosines import bins, cosine_frequencies
from fracreg.averaging.family import Seasons, ar_weights, moving_averages, squared_gain
from fracreg.averaging.weights import Weights
from fracreg.kernels.batches import batches


class Likelihood:
    """The likelihood of squared cosine terms ``power``.

    ``counts`` is the share of each term that the regressors have left, and
    ``trust`` the power to which the likelihood of a long sample is raised.
    """

    def __init__(
        self, power: Floats, counts: Floats, seasons: Seasons, max_root: float
    ) -> None:
        self.power, self.counts = power, counts
        self.seasons, self.max_root = seasons, max_root
        self.nobs, self.size = len(power), float(counts.sum())
        self.trust = min(1.0, (assumptions.TRUSTED_ROWS / self.nobs) ** 0.5)
        starts, each = bins(self.nobs)[0], cosine_frequencies(self.nobs)
        self._binned = np.empty((len(seasons), len(starts)))
        self._jacobian = np.empty(len(seasons))
        for rows in batches(len(seasons), self.nobs):
            gains = seasons[rows].squared_gain(each)
            self._binned[rows] = np.add.reduceat(power / gains, starts, axis=-1)
            self._jacobian[rows] = -np.log(gains) @ counts / 2
        self._counts = np.add.reduceat(counts, starts)
        self._fill(np.diff(starts, append=self.nobs) - self._counts)

    def _fill(self, lost: Floats) -> None:
        """Account for the terms that the regressors have used up.

        Those near frequency zero, where an AR spectrum is 1 / ar(1)^2, stay out.
        The others, at the seasons, take the mean power of the bins around them.
        """
        low = 2 * int(np.argmax(lost < 0.5)) + 4
        self._lost, lost[:low] = float(lost[:low].sum()) - 0.5, 0
        around = ndimage.correlate1d(
            np.vstack([self._binned, self._counts]), np.ones(7)
        )
        self._binned += lost * around[:-1] / np.maximum(around[-1], 1)
        self._counts += lost

    def of(self, log_spectra: Floats) -> tuple[Floats, Floats]:
        """The log likelihood of each spectrum, and the variance of its shocks."""
        variance = np.exp(-log_spectra) @ self.power / self.size
        return -(self.size * np.log(variance) + log_spectra @ self.counts) / 2, variance

    def first_look(self, d: float | None = None) -> Weights:
        """Weights on coarse grids without slow roots, or at one known order."""
        filters = Filters.first(self.nobs, self.max_root, d, slow=False)
        return self.weigh(filters, np.arange(len(self.seasons)), coarse=True)

    def posterior(self, seasons: Ints, d: float | None = None) -> Weights:
        """Weights on the full grids, with these of the seasonal filters."""
        found = self.weigh(Filters.first(self.nobs, self.max_root, d), seasons)
        while len(new := found.accounts.finer()):
            found += self.weigh(new, seasons)
        return found

    def weigh(
        self, filters: Filters, seasons: Ints, *, coarse: bool = False
    ) -> Weights:
        """The weight of each member that has one of these filters."""
        gains = filters.log_gains(*bins(self.nobs)[1:])
        power = np.exp(2 * gains)[:, None] * self._binned[seasons]
        jacobian = (gains @ self._counts)[:, None] + self._jacobian[seasons]
        return self._weigh(filters, self.seasons[seasons], power, jacobian, coarse)

    def weigh_whitened(
        self,
        filters: Filters,
        power: Floats,
        pilots: tuple[Floats, Floats],
        logs: Floats,
        *,
        coarse: bool = False,
    ) -> Weights:
        """The same, where each filter brings the binned power of its own shocks.

        Those were whitened by the AR and MA polynomials ``pilots``, under which their
        log likelihood is ``logs``.
        """
        ar, ma = (squared_gain(each, bins(self.nobs)[1]) for each in pilots)
        ends = np.log(squared_gain(pilots[0], np.array([0, np.pi]))) @ [1 / 4, -1 / 4]
        own = ends - (self.size * np.log(power.sum(-1)) + np.log(ma) @ self._counts) / 2
        coloured = (power * ma / ar)[:, None]
        return self._weigh(
            filters, self.seasons, coloured, (logs - own)[:, None], coarse
        )

    def _weigh(
        self,
        filters: Filters,
        seasons: Seasons,
        power: Floats,
        offset: Floats,
        coarse: bool,
    ) -> Weights:
        """``power`` and ``offset`` have the axes (long-run filter, seasonal filter)."""
        ma, ma_prior = moving_averages(self.max_root, coarse=coarse)
        ar_prior, frequency = ar_weights(self.nobs), bins(self.nobs)[1]
        lags, shapes = np.arange(len(ar_prior)), squared_gain(ma, frequency)
        cosines = np.cos(np.outer(lags, frequency))[:, :, None] / shapes.T
        moments = power.reshape(-1, len(frequency)) @ cosines
        moments = moments.reshape(len(lags), *offset.shape, len(ma))
        moments[0] *= 1 + 1e-12
        logs, size = self._autoregressions(moments), self.trust * self.size
        logs += offset[..., None] - np.log(shapes) @ self._counts / 2
        logs *= size / self._counts.sum()
        laplace = assumptions.AR_DENSITY * np.sqrt(2 * np.pi / size)
        logs += np.log(ar_prior * laplace**lags)[:, None, None, None]
        logs += np.log(np.outer(seasons.weight, ma_prior))
        return Weights(filters, seasons, ma, moments, logs, size, self.max_root)

    def _autoregressions(self, moments: Floats) -> Floats:
        """The log likelihood of the best AR polynomial of each length.

        Schur's recursion gives the partial autocorrelations k and the variance
        v_p = v_(p-1) (1 - k^2). A root stays under max_root = 1 / x if ar(x) >= 0
        and ar(1) >= (1 - max_root)^2. Both bounds are linear in the coefficients,
        so one that is passed by c adds c^2 / spread to the variance. Over all
        frequencies log |ar| sums to zero, so only the terms missing at each end count.
        """
        logs, variance = np.empty_like(moments), moments[0]
        size = self._counts.sum()
        logs[0] = -size / 2 * np.log(variance)
        upper, lower = moments[1:], moments[:-1]
        x, least = 1 / self.max_root, (1 - self.max_root) ** 2
        at_x = reversed_at_x = at_one = at_minus_one = np.ones(())
        spread_x = spread_one = cross = np.zeros(())
        for p in range(1, len(moments)):
            a, b, inverse = x * reversed_at_x, at_one, 1 / variance
            spread_x, cross = spread_x + a * a * inverse, cross + a * b * inverse
            spread_one = spread_one + b * b * inverse
            k = upper[0] * inverse
            upper, lower = upper[1:] - k * lower[1:], lower[:-1] - k * upper[:-1]
            at_x, reversed_at_x, at_one = at_x - k * a, a - k * at_x, b - k * b
            at_minus_one = at_minus_one * (1 - (-1) ** p * k)
            variance = np.maximum(variance * (1 - k * k), 1e-13 * moments[0])
            pull = np.minimum(at_x, 0) / spread_x
            shortfall = np.minimum(at_one - least, 0)
            loss = np.maximum(pull * at_x, shortfall * shortfall / spread_one)
            logs[p] = -size / 2 * np.log(variance + loss)
            logs[p] -= self._lost * np.log(np.maximum(at_one - pull * cross, least))
            logs[p] -= np.log(np.maximum(at_minus_one, least)) / 2
        return logs
