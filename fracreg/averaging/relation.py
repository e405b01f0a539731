"""A long-run relation, weighed with each of its series on the left in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.accounts import Mixture
from fracreg.averaging.controls import Controls
from fracreg.averaging.cosines import dct
from fracreg.averaging.errors import Errors
from fracreg.averaging.evidence import Evidence
from fracreg.averaging.family import seasonal_filters
from fracreg.averaging.likelihood import Likelihood
from fracreg.averaging.table import Table, fit_table
from fracreg.kernels.holes import on_grid, seen_rows


@dataclass(frozen=True, eq=False)
class Relation:
    """Persistent ``series``, y first, with their ``own`` models, and the ``others``.

    Those are the remaining regressors, a constant among them. ``fit`` gives the model
    of a residual, given the series on the left. The coefficients suppose that the
    errors' order is at least ``gap`` under the series'.
    """

    series: Floats
    own: Sequence[Errors]
    others: Floats
    fit: Callable[[Floats, Floats], Errors]
    max_root: float
    gap: float
    observed: Bools | None

    @cached_property
    def _adjusted(self) -> Floats:
        """The series less the seasonal waves of each period at which any has some.

        One linear rule serves them all, so it serves a relation among them too.
        """
        groups = [fit.waves.group[fit.seasonal > 0.5] for fit in self.own]
        waves, nobs = self.own[0].waves, self.series.shape[-1]
        if not (used := np.isin(waves.group, np.concatenate(groups))).any():
            return self.series
        rows = on_grid(
            seen_rows(waves.at(np.arange(nobs))[used], self.observed), self.observed
        )
        changes = np.vstack([np.diff(rows), np.ones(nobs - 1)])
        amplitudes = np.linalg.lstsq(changes.T, np.diff(self.series).T, rcond=1e-8)[0]
        return np.asarray(self.series - amplitudes[:-1].T @ rows)

    def _right(self, left: int) -> list[int]:
        return [i for i in (*range(1, len(self.series)), 0) if i != left]

    def table(
        self, left: int, *, exogenous: bool = False, d: float | None = None
    ) -> Table:
        """The table of one series on the ``others``, the rest of the series, and y."""
        series, right = self._adjusted, self._right(left)
        return fit_table(
            series[left],
            np.vstack([self.others, series[right]]),
            1 if left else len(right),
            Controls.of(
                series[right], [self.own[i] for i in right], exogenous=exogenous
            ),
            partial(self.fit, self.series[left]),
            max_root=self.max_root,
            d=d,
            observed=self.observed,
        )

    @cached_property
    def tables(self) -> list[Table]:
        """With y on the left, then each regressor unless they are many."""
        count = len(self.series)
        return [
            self.table(i)
            for i in range(count if count <= assumptions.MOST_DIRECTIONS else 1)
        ]

    @cached_property
    def _odds(self) -> Floats:
        """The log odds of a relation, against a unit root or fading alone."""
        return np.array([t.accounts.log_fading - t.log_unrelated for t in self.tables])

    def _mixture(self, left: int) -> Mixture:
        table, orders = (
            self.tables[left],
            [self.own[i].order for i in self._right(left)],
        )
        least = min(orders, key=lambda order: order.median)
        room = least.median - self.gap - np.maximum(table.accounts.cells.d, 0)
        chances, means, covariances = table.mixture(special.log_ndtr(room / least.std))
        if left:
            means, covariances = self._turned(left, chances @ means, means, covariances)
        return chances, means, covariances

    @cached_property
    def _equations(self) -> tuple[Floats, list[Mixture]]:
        """Each table's share in y's equation, and the posteriors of those that count.

        Another series on the left counts once it shows the relation better than y.
        The wrong one leaves more persistent errors, so shares fall with the variance.
        """
        clear = np.log(assumptions.CLEAR_ODDS) + np.logaddexp(0, self._odds[0])
        shares = np.append(1, -np.expm1(np.minimum(clear - self._odds[1:], 0)))
        used, slopes = np.flatnonzero(shares), slice(len(self.others), None)
        mixtures, logs = [self._mixture(left) for left in used.tolist()], []
        for chances, means, covariances in mixtures:
            spread = np.tensordot(chances, covariances, 1)
            spread += np.cov(means.T, aweights=chances, bias=True)
            logs.append(
                np.linalg.slogdet(spread[slopes, slopes])[1] / (len(self.series) - 1)
            )
        shares[used] *= special.softmax(-assumptions.PRECISION_POWER * np.array(logs))
        return shares / shares.sum(), [
            (each[0] * share / shares.sum(), *each[1:])
            for each, share in zip(mixtures, shares[used], strict=True)
        ]

    def _log_null(self, left: int) -> float:
        """The log likelihood of a pair without a relation, in units of its own size.

        It is that of the left series given the other, times that of the other. Both are
        plain Gaussian ones, since each turn finds outliers and variances of its own.
        """
        table, other = self.tables[left], self._adjusted[1 - left]
        counts = np.minimum(np.arange(len(other)), 1.0)
        own = Likelihood(
            counts * dct(other) ** 2, counts, seasonal_filters(()), self.max_root
        )
        seen = len(other) if self.observed is None else self.observed.sum()
        terms = np.array([seen - table.params.shape[1], own.size])
        sizes = np.log(np.diff(self.series[[left, 1 - left]]).std(axis=-1) + 1e-300)
        alone = np.logaddexp.reduce(own.first_look().accounts.log_masses)
        return float(table.plain.log_unrelated + alone + own.trust * terms @ sizes)

    @cached_property
    def evidence(self) -> Evidence:
        """Whether, and how, the series are cointegrated."""
        posteriors, (count, nobs) = [t.weights for t in self.tables], self.series.shape
        nulls = np.array([self._log_null(0), self._log_null(1)]) if count == 2 else None
        shares = self._equations[0]
        return Evidence(posteriors, self._odds, shares, nobs, count - 1, nulls)

    @property
    def coefficients(self) -> Mixture:
        """The posterior of y's coefficients on the others and then on the series."""
        chances, means, covariances = map(
            np.concatenate, zip(*self._equations[1], strict=True)
        )
        return chances, means, covariances

    def _turned(
        self, left: int, centre: Floats, means: Floats, covariances: Floats
    ) -> tuple[Floats, Floats]:
        """Another series' equation solved for y, to first order about ``centre``."""
        at, slope = len(self.others) + left - 1, centre[-1]
        solved = np.insert(-centre[:-1], at, 1) / slope
        jacobian = np.insert(-np.eye(len(centre))[:-1], at, 0, axis=0)
        jacobian[:, -1] = -solved
        jacobian /= slope
        return solved + (
            means - centre
        ) @ jacobian.T, jacobian @ covariances @ jacobian.T
