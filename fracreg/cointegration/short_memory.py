"""Our test of d = 0, which allows for short-run dynamics and outliers."""

from dataclasses import dataclass, replace

import numpy as np

from fracreg._typing import Floats
from fracreg.estimators.bands import Band, band_for
from fracreg.estimators.errors import order_step, recoloured_power
from fracreg.estimators.evidence import (
    LONG_SAMPLE,
    PLAIN_FAMILY,
    Family,
    over_filters,
    root_limit,
    weigh,
)
from fracreg.estimators.seasons import find_season, without_outliers
from fracreg.estimators.whitening import Whitening, fit_whitening
from fracreg.kernels.findings import REJECTION, Finding, from_distribution
from fracreg.kernels.linear import biweight, orthonormal, project_off
from fracreg.kernels.spectrum import frequencies

# Two AR lags are always there: with fewer, d would stand in for a mild short run.
_FAMILY = Family(ar_weights=(0, 0, 1, 4, 8), ma_weights=(0.1, 1, 1.5))
# Trimming a skewed tail moves the mean, and by more where the variance is high.
_OUTLIER = 4.5
_NULL = 4
# Log odds past which a level shift is reported. Its date is searched for, so true long
# memory passes this mark in about one sample in twenty.
_SHIFT_ODDS = 3.5
# Persistent AR roots are reported if they add this much to the log evidence for d = 0,
# and leave less than this signed root.
_PERSISTENT_ROOT, _LIMIT_ODDS, _LIMIT_ROOT = 0.975, 0.3, 2.9
# A rejection above this p-value is doubted, unless the sample is long and the log odds
# of short-run dynamics against fractional white noise are low.
_FIRM, _SHORT_RUN_ODDS = 0.004, -3.0


def _orders(band: Band) -> Floats:
    near = order_step(band) * np.arange(-_NULL, 8)
    far = np.concatenate([np.arange(1, 8) * 0.05, np.arange(4, 9) / 10, [1, 1.2, 1.5]])
    return np.concatenate([near, far[far > near[-1] + 1e-9]])


def _step_controls(stochastic: Floats, columns: int) -> tuple[slice, Floats]:
    """The rows to use, and the regressors' last, present and next step on them."""
    count, nobs = stochastic.shape
    steps = np.diff(stochastic)
    if not count or columns + count > nobs // 2:
        return slice(None), stochastic[:0]
    if columns + 3 * count > nobs // 3:
        return slice(1, None), steps
    return slice(2, -1), np.vstack([steps[:, :-2], steps[:, 1:-1], steps[:, 2:]])


def _likeliest_shift(u: Floats, basis: Floats) -> int:
    """The first row of the level shift that most lowers the sum of squares."""
    nobs = len(u)
    sums = np.cumsum(np.vstack([project_off(u, basis), basis])[:, ::-1], axis=-1)[
        :, ::-1
    ]
    left = np.arange(nobs, 0, -1) - (sums[1:] ** 2).sum(axis=0)
    edge = max(nobs // 20, 2)
    return edge + int((sums[0] ** 2 / np.maximum(left, 1e-6))[edge:-edge].argmax())


@dataclass(frozen=True)
class _Spectrum:
    """The errors' periodogram, in a row for each rival seasonal filter."""

    power: Floats
    lost: Floats
    band: Band
    gains: Floats

    def evidence(self) -> tuple[Floats, float]:
        """Log evidence by order, and the most that fractional white noise has."""
        band = self.band
        found = weigh(self.power, band, _orders(band), _FAMILY, lost=self.lost)
        logs = over_filters(found.by_order(), self.gains, band, self.lost)
        return logs, float(found.without_short_run()[0].max())

    def simply(self, *, limit: float | None = None) -> Floats:
        """Log evidence by order, under the first filter and simple models."""
        band, power = self.band, self.power[0]
        return weigh(
            power, band, _orders(band), PLAIN_FAMILY, lost=self.lost, limit=limit
        ).by_order()


def _bias(whitening: Whitening, nobs: int) -> float:
    """What is added to the signed root, because ARMA terms pull d down.

    The pull is least where the AR coefficients sum to about 0.63, since there the
    limit on their roots pushes the other way.
    """
    dip = np.log1p(-whitening.partials).sum()
    lasting = np.interp(dip, [-0.5, 0, 0.6, 1.2], [0.25, 0.35, 0.35, 0.25])
    fading = np.interp(dip, [-2, -1, 0, 1.2], [0.2, 0, 0.2, 0.3])
    return float(lasting + fading * np.sqrt(300 / max(nobs, 100)))


def _signed_root(logs: Floats, orders: Floats) -> float:
    root = np.sqrt(2 * (logs.max() - logs[_NULL]))
    return float(np.sign(orders[logs.argmax()]) * root)


def robust_lr(y: Floats, fixed: Floats, stochastic: Floats) -> Finding:
    """The signed root of the likelihood ratio for d = 0, averaged over ARMA terms."""
    rows, controls = _step_controls(stochastic, len(fixed) + len(stochastic))
    # The level is free even where the model has no constant: it is no sign of memory.
    basis = orthonormal(np.vstack([np.ones(len(y)), fixed, stochastic])[:, rows])
    u = biweight(project_off(y[rows], basis), basis, tolerance=1e-4)[1]
    u, outliers = without_outliers(u, find_season(u), threshold=_OUTLIER)
    whitening = fit_whitening(u - u.mean(), lambda _: 0.0)
    u = u - whitening.season.pattern(u)
    x = orthonormal(np.vstack([whitening.apply(basis), controls]))
    e = project_off(whitening.apply(u), x)
    band = band_for(len(e))
    gains = whitening.season.rival_gains(frequencies(len(e), band.size), len(e))
    spectrum = _Spectrum(*recoloured_power(e, x, whitening, gains=gains), gains)
    orders, (logs, plain) = _orders(band), spectrum.evidence()
    bias = _bias(whitening, len(e))
    statistic = _signed_root(logs, orders) + bias
    settings = {"Outliers replaced": str(outliers)}
    if whitening.season.period > 1:
        settings["Seasonal period"] = str(whitening.season.period)
    finding = from_distribution(statistic, "norm", (), "right", settings=settings)
    if finding.pvalue > REJECTION:
        return finding

    doubts = []
    start = _likeliest_shift(u, basis)
    step = whitening.apply((np.arange(len(u)) >= start).astype(float))
    power = recoloured_power(e, np.vstack([x, step]), whitening, gains=gains)[0]
    simple, with_shift = spectrum.simply(), replace(spectrum, power=power)
    point = finding.critical_values["5%"] - bias
    if (
        with_shift.simply()[_NULL] - simple.max() > _SHIFT_ODDS
        and _signed_root(with_shift.evidence()[0], orders) < point
    ):
        doubts.append(
            "One level shift with short-memory errors fits better than long memory, so "
            "the rejection of d = 0 may be spurious. break_test() dates the shift, and "
            "level_shift= adds it to the model."
        )
    if root_limit(band) < _PERSISTENT_ROOT:
        wide = spectrum.simply(limit=_PERSISTENT_ROOT)
        if (
            wide[_NULL] - simple[_NULL] > _LIMIT_ODDS
            and _signed_root(wide, orders) < _LIMIT_ROOT
        ):
            doubts.append(
                f"Short-memory errors with an AR root of up to {_PERSISTENT_ROOT} fit "
                "these data too, so the rejection of d = 0 may only mean that shocks "
                "fade slowly."
            )
    causes = {
        "the errors show short-run dynamics": logs.max() - plain > _SHORT_RUN_ODDS,
        "the errors are seasonal": whitening.season.period > 1,
        "the errors hold outliers": outliers > 1,
        f"there are under {LONG_SAMPLE} rows": len(y) < LONG_SAMPLE,
    }
    cause = next((text for text, holds in causes.items() if holds), None)
    if cause and finding.pvalue > _FIRM and not doubts:
        doubts.append(
            f"The evidence against d = 0 is fragile: {cause}, and in such data short "
            f"memory can give a p-value as low as {_FIRM} too often."
        )
    return replace(finding, doubts=tuple(doubts))
