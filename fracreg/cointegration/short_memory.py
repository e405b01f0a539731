"""Our test of d = 0, which allows for short-run dynamics and outliers."""

from dataclasses import dataclass, replace

import numpy as np

from fracreg._typing import Floats
from fracreg.fractional.bands import Band
from fracreg.fractional.errors import order_step, recoloured_power
from fracreg.fractional.evidence import Family, root_limit, weigh
from fracreg.fractional.findings import REJECTION, Finding, from_distribution
from fracreg.fractional.linear import biweight, orthonormal, project_off
from fracreg.fractional.seasons import find_season, without_outliers
from fracreg.fractional.whitening import Whitening, fit_whitening

# Two AR lags are always there: with fewer, d would stand in for a mild short run.
_FAMILY = Family(ar_weights=(0, 0, 1, 2, 2), ma_weights=(1, 1, 1))
# Trimming a skewed tail moves the mean, and by more where the variance is high.
_OUTLIER = 4.5
_NULL = 4
# Log odds past which a rival explanation is reported. The shift's date is searched
# for, so true long memory passes this mark in about one sample in twenty.
_SHIFT_ODDS = 5.5
_LIMIT_ODDS = 0.3
_PERSISTENT_ROOT = 0.975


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
    power: Floats
    lost: Floats
    band: Band

    def evidence(self, orders: Floats, *, limit: float | None = None) -> Floats:
        return weigh(
            self.power, self.band, orders, _FAMILY, lost=self.lost, limit=limit
        ).by_order()


def _bias(whitening: Whitening) -> float:
    """What is added to the signed root, because ARMA terms pull d down.

    On white noise the root is about 0.4 too low. Positive autocorrelation leaves
    less, and a spectrum that dips at frequency zero more.
    """
    dip = np.log1p(-whitening.partials).sum()
    return float(0.23 + 0.25 * np.clip(dip, 0, 1.2))


def _signed_root(logs: Floats, orders: Floats) -> float:
    root = np.sqrt(2 * (logs.max() - logs[_NULL]))
    return float(np.sign(orders[logs.argmax()]) * root)


def robust_lr(y: Floats, fixed: Floats, stochastic: Floats) -> Finding:
    """The signed root of the likelihood ratio for d = 0, averaged over ARMA terms."""
    rows, controls = _step_controls(stochastic, len(fixed) + len(stochastic))
    # The level is free even where the model has no constant: it is no sign of memory.
    basis = orthonormal(np.vstack([np.ones(len(y)), fixed, stochastic])[:, rows])
    u = biweight(project_off(y[rows], basis), basis, tolerance=1e-4)[1]
    cleaned, outliers = without_outliers(u, find_season(u), threshold=_OUTLIER)
    if np.ptp(cleaned) > 1e-6 * np.ptp(u):
        u = cleaned
    whitening = fit_whitening(u - u.mean(), lambda _: 0.0)
    u = u - whitening.season.pattern(u)
    x = orthonormal(np.vstack([whitening.apply(basis), controls]))
    e = project_off(whitening.apply(u), x)
    spectrum = _Spectrum(*recoloured_power(e, x, whitening))
    orders = _orders(spectrum.band)
    logs = spectrum.evidence(orders)
    statistic = _signed_root(logs, orders) + _bias(whitening)
    settings = {"Outliers replaced": str(outliers)}
    if whitening.season.period > 1:
        settings["Seasonal period"] = str(whitening.season.period)
    finding = from_distribution(statistic, "norm", (), "right", settings=settings)
    if finding.pvalue > REJECTION:
        return finding

    doubts = []
    start = _likeliest_shift(u, basis)
    step = whitening.apply((np.arange(len(u)) >= start).astype(float))
    shifted = replace(
        spectrum, power=recoloured_power(e, np.vstack([x, step]), whitening)[0]
    )
    point = finding.critical_values["5%"] - _bias(whitening)
    with_shift = shifted.evidence(orders)
    if (
        with_shift[_NULL] - logs.max() > _SHIFT_ODDS
        and _signed_root(with_shift, orders) < point
    ):
        doubts.append(
            "One level shift with short-memory errors fits better than long memory, so "
            "the rejection of d = 0 may be spurious. break_test() dates the shift, and "
            "level_shift= adds it to the model."
        )
    if root_limit(spectrum.band) < _PERSISTENT_ROOT:
        wide = spectrum.evidence(orders, limit=_PERSISTENT_ROOT)
        if (
            wide[_NULL] - logs[_NULL] > _LIMIT_ODDS
            and _signed_root(wide, orders) < point
        ):
            doubts.append(
                f"Short-memory errors with an AR root of up to {_PERSISTENT_ROOT} fit "
                "these data too, so the rejection of d = 0 may only mean that shocks "
                "fade slowly."
            )
    return replace(finding, doubts=tuple(doubts))
