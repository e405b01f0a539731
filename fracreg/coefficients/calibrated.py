"""Our estimates and tests of coefficients: the choice of fit, and its caveats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.coefficients.filtered import FilteredFit
from fracreg.coefficients.joint import JointFit, joint_bandwidth
from fracreg.estimators.exact_whittle import detrended_orders
from fracreg.estimators.local_whittle import whittle_error
from fracreg.estimators.whitening import OrderRule, estimated_order
from fracreg.exceptions import DataError
from fracreg.kernels.filters import floor_power
from fracreg.kernels.findings import Finding
from fracreg.kernels.linear import least_squares, with_constant

CALIBRATED_EXPONENT = 0.65
_JOINT_EXPONENT = 0.72
_SHORT_MEMORY = 0.25
_LEVEL_MEMORY = 0.2
_USELESS_WIDTH = 3.0


def level_caveat(d: float) -> tuple[str, ...]:
    """The caveat about the constant that errors of this order call for."""
    if d <= _LEVEL_MEMORY:
        return ()
    return (
        "With persistent errors the constant is hard to tell from their starting "
        "level. Its standard error assumes that they began with the sample, and from "
        "d = 0.5 on no sample is long enough to estimate it.",
    )


class CalibratedFit:
    """The fit of y on the rows of x that `gls` and the default `lm_test` share.

    Rows marked ``stochastic`` may be endogenous. If x spans no constant one is
    added and left free, since the level of persistent errors is unknown.
    """

    def __init__(
        self,
        y: Floats,
        x: Floats,
        stochastic: Bools,
        names: Sequence[str],
        m: int | None = None,
        *,
        d: float | None = None,
        d_method: str = "2elw",
    ) -> None:
        band = m or floor_power(len(y), _JOINT_EXPONENT)
        m = m or floor_power(len(y), CALIBRATED_EXPONENT)
        self._size, self._names = len(x), list(names)
        self._y, self._x, self._known = y, with_constant(x), d is not None
        self._order: OrderRule = (
            estimated_order(m, d_method) if d is None else lambda _: d
        )
        self._endogenous = np.zeros(len(self._x), dtype=bool)
        self._assumed = np.zeros(len(x), dtype=bool)
        self.bandwidth = m
        self._fit: FilteredFit | JointFit
        if stochastic.any():
            orders = detrended_orders(x[stochastic], m)
            short = orders < min(max(2.5 * whittle_error(m), 0.1), _SHORT_MEMORY)
            self._assumed[stochastic] = short
            self._endogenous[: len(x)] = stochastic & ~self._assumed
        if self._endogenous.any():
            self.bandwidth = joint_bandwidth(
                band, len(y), len(self._x), int(self._endogenous.sum())
            )
            if not self.bandwidth:
                raise DataError(
                    f"{len(y)} rows are too few to allow for {self._endogenous.sum()} "
                    "endogenous regressors. Drop some, or pass exogenous=True if "
                    "that holds."
                )
            self._fit = JointFit(
                y,
                self._x,
                self._endogenous,
                orders[~short],
                self.bandwidth,
                self._order,
                known_order=self._known,
            )
        else:
            self._fit = self._exogenous_fit()
        self.d = self._fit.d
        self.joint = isinstance(self._fit, JointFit)
        self.notes: tuple[str, ...] = ()
        self.coefficients = self._fit.coefficients[: self._size]
        if isinstance(self._fit, JointFit):
            self._check_slopes(self._fit)
        if len(self._x) > self._size:
            self.notes += (
                "The model has no constant, but the level of persistent errors is "
                "unknown: the filtered fit and its tests leave that level free.",
            )

    def _exogenous_fit(self) -> FilteredFit:
        return FilteredFit(self._y, self._x, self._order, known_order=self._known)

    def _check_slopes(self, fit: JointFit) -> None:
        """Say so if the slopes are not identified, and keep the estimates sane."""
        places = np.flatnonzero(self._endogenous).tolist()
        # A slope of this size would move y by as much as it ever moves.
        natural = self._y.std() / self._x[places].std(axis=-1)
        widths = np.array([np.ptp(fit.interval(i, 0.05)) for i in places]) / natural
        loose = np.compress(fit.near_bound | (widths > _USELESS_WIDTH), places).tolist()
        if not loose:
            return
        note = (
            "The data cannot pin down the slope on "
            f"{', '.join(self._names[i] for i in loose)}: the errors (order "
            f"{fit.d:.2f}) may be as persistent as the regressors "
            f"({fit.regressor_order:.2f}), so there is little sign of cointegration."
        )
        plain = self._exogenous_fit().coefficients
        if (
            fit.test(np.eye(len(plain))[places], plain[places], "two-sided").pvalue
            > 0.05
        ):
            self.coefficients = plain[: self._size]
            note += (
                " Of the many values that fit, those shown take the regressors "
                "as exogenous."
            )
        self.notes += (note,)

    def covariance(self) -> tuple[Floats, float]:
        """The covariance of the coefficients, and the degrees of freedom of t."""
        covariance, dof = self._fit.covariance()
        return covariance[: self._size, : self._size], dof

    def interval(self, index: int, alpha: float) -> tuple[float, float]:
        """The values of one coefficient that are not rejected at this level."""
        return self._fit.interval(index, alpha)

    def test(
        self, R: Floats, r: Floats, alternative: str, *, in_table: bool = False
    ) -> Finding:
        """Test R b = r. In a table the caveat about the constant is left to a note."""
        padded = np.pad(R, [(0, 0), (0, len(self._x) - self._size)])
        finding = self._fit.test(padded, r, alternative)
        doubts = finding.doubts
        tested = [
            n
            for n, on in zip(self._names, self._assumed & R.any(axis=0), strict=True)
            if on
        ]
        if tested:
            doubts += (
                f"{', '.join(tested)} has short memory, so a correlation with the "
                "errors cannot be removed: the test takes it as exogenous. If that "
                "holds, pass exogenous=True.",
            )
        if not in_table and self._involves_level(padded):
            doubts += level_caveat(self.d)
        return replace(finding, doubts=doubts, notes=self.notes)

    def _involves_level(self, R: Floats) -> bool:
        """Whether adding a constant to y would move R b."""
        moves = least_squares(np.ones(len(self._y)), self._x)[0]
        moves *= np.abs(moves) * np.abs(self._x).max(axis=-1) > 1e-6
        return bool((np.abs(R @ moves) > 1e-6 * (np.abs(R) @ np.abs(moves))).any())
