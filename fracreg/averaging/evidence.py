"""What the posterior says of the errors: probabilities, d, and calibrated p-values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.averaging import assumptions, calibration
from fracreg.averaging.family import Members
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.weights import Weights
from fracreg.kernels.batches import batches


def calibrated_pvalue(test: str, log_odds: float, nobs: int, regressors: int) -> float:
    """The share of simulated samples of the null whose log odds are larger.

    Past the table's last point it falls as one over the odds, as it does where the
    model holds.
    """
    cells = calibration.TABLES[test]
    rows = np.array(list(cells.values()))
    if regressors >= assumptions.MOST_DIRECTIONS:  # y alone stands on the left
        regressors = max(cells)
    drift, *points = (np.interp(regressors, list(cells), c) for c in rows.T)
    z = log_odds - drift * np.log(
        min(nobs, assumptions.TRUSTED_ROWS) / calibration.ROWS
    )
    logits = special.logit(calibration.SHARES)
    beyond = max(z - points[-1], 0) + min(z - points[0], 0)
    return float(special.expit(np.interp(z, points, logits) - beyond))


@dataclass(frozen=True, eq=False)
class Evidence:
    """The posterior of one series' errors, or of a relation's with each on the left.

    The first has y on the left. Each has the log ``odds`` that shocks fade, and its
    ``shares`` in y's equation. ``regressors`` counts the persistent ones. Of a
    pair, ``nulls`` has each turn's log likelihood of both series without a relation.
    """

    posteriors: Sequence[Weights]
    odds: Floats
    shares: Floats
    nobs: int
    regressors: int
    nulls: Floats | None = None

    @classmethod
    def of(cls, posterior: Weights, nobs: int) -> "Evidence":
        """The evidence on errors that belong to no long-run relation."""
        odds = posterior.accounts.log_fading - posterior.accounts.log_masses[:1]
        return cls([posterior], odds, np.ones(1), nobs, 0)

    @cached_property
    def _masses(self) -> Floats:
        """The log weights of the accounts, over those of the two that fade."""
        each = [weights.accounts for weights in self.posteriors]
        return np.array(
            [accounts.log_masses - accounts.log_fading for accounts in each]
        )

    @cached_property
    def log_odds(self) -> float:
        """The log odds that shocks fade.

        A pair's turns count by their likelihood. Of more, 1 + odds is a geometric mean.
        """
        if self.nulls is not None:
            least = assumptions.LEAST_TURN
            turns = least + (1 - 2 * least) * special.softmax(self.nulls)
            return float(np.logaddexp.reduce(np.log(turns) + self.odds))
        mean = max(np.logaddexp(0, self.odds).mean(), np.finfo(float).tiny)
        return float(mean + np.log(-np.expm1(-mean)))

    @property
    def probabilities(self) -> Floats:
        """Of a unit root (or no relation), a fractional order, a geometric decay."""
        fading = special.softmax(self.odds) @ np.exp(self._masses[:, 1:])
        return np.append(
            special.expit(-self.log_odds), special.expit(self.log_odds) * fading
        )

    @cached_property
    def _log_slow(self) -> Floats:
        each = [weights.accounts for weights in self.posteriors]
        return np.array([a.log_weight(a.cells.slow) - a.log_fading for a in each])

    @property
    def log_odds_fractional(self) -> float:
        """The log odds of a fractional order against a slow root; the least counts."""
        return float(np.min(self._masses[:, 1] - self._log_slow - self._log_shown))

    @property
    def _log_shown(self) -> Floats:
        """How far each equation shows a relation, beside the one that does so best."""
        shown = special.log_expit(self.odds)
        return np.asarray(shown - shown.max())

    @cached_property
    def unit_root(self) -> float:
        """The p-value of a unit root; in a relation, of no cointegration."""
        return calibrated_pvalue("unit root", self.log_odds, self.nobs, self.regressors)

    @property
    def slow_root(self) -> float:
        """The p-value of d = 0 with one slow root, against a fractional order."""
        odds = self.log_odds_fractional
        return calibrated_pvalue("slow root", odds, self.nobs, self.regressors)

    @property
    def short_memory(self) -> float:
        """The p-value of d = 0 without a slow root: the posterior weight under zero.

        The wrong series on the left overstates d, so the largest weight counts, as far
        as that equation shows a relation.
        """
        below = [weights.accounts.order.below(0) for weights in self.posteriors]
        return float(np.max(np.exp(self._log_shown) * below))

    @property
    def fades_alone(self) -> list[int]:
        """The equations whose errors clearly fade, though they show no relation."""
        clear = -self._masses[:, 0] > np.log(assumptions.CLEAR_ODDS)
        return np.flatnonzero(clear & (self.odds < 0)).tolist()

    @cached_property
    def order(self) -> OrderDistribution:
        """The posterior of d, with the slow roots if they hold most of the weight."""
        orders = [weights.accounts.order for weights in self.posteriors]
        order = OrderDistribution.mixed(orders, self.shares)
        slow = self.shares @ np.exp(
            self._log_slow - np.logaddexp(0, self._masses[:, 0])
        )
        return replace(order, at_zero=float(slow)) if slow > 0.5 else order

    def given(self, account: int, size: int) -> tuple[Floats, Floats]:
        """Draws of d and of the half-life under one account; a long one is infinite."""
        drawn = self.members(size, account)
        steps = min(self.nobs, assumptions.LONGEST_HALF_LIFE)
        large = np.vstack(
            [
                np.abs(each[some].impulse_responses(steps)) >= 0.5
                for each in drawn
                for some in batches(len(each), 8 * steps)
            ]
        )
        lives = np.where(large[:, -1], np.inf, steps - large[:, ::-1].argmax(axis=-1))
        return np.concatenate([each.d for each in drawn]), lives

    def members(self, size: int, account: int | None = None) -> list[Members]:
        """Equally likely members from each posterior, of all accounts or of one."""
        counts = np.diff(np.round(size * np.append(0, self.shares.cumsum()))).astype(
            int
        )
        found = []
        for weights, count in zip(self.posteriors, counts.tolist(), strict=True):
            accounts = weights.accounts
            left_out = False if account is None else accounts.account != account
            logs = np.where(left_out, -np.inf, accounts.log_weights)
            found += [weights.members(count, logs)] if count else []
        return found
