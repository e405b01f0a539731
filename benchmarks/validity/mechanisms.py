"""Named designs that come from how data arise, each with its true slope and order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module

import numpy as np
from scipy import linalg, signal
from statsmodels.datasets import macrodata
from statsmodels.tsa.ar_model import ar_select_order

from benchmarks.validity.designs import BURN_IN, Process, difference_weights, fracdiff

GARCH = (0.1, 0.85)


@dataclass(frozen=True)
class Mechanism:
    """A way in which y and one regressor arise.

    ``pair(nobs, rng)`` gives the two series. The errors y - ``slope`` x have order
    ``d``, and ``slope`` is None where no long-run slope exists. The slope's power is
    measured against a value that is off by ``offset``.
    """

    name: str
    pair: Callable
    d: float
    slope: float | None = None
    offset: float | None = None
    nobs: int = 250

    @property
    def nulls(self) -> dict[str, bool]:
        """Whether the null of each test of d is true."""
        return {"combined": self.d == 1, "robust_lr": self.d == 0}

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """One sample: y, and the regressor in a row."""
        y, x = self.pair(self.nobs, rng)
        return y[-self.nobs :], x[None, -self.nobs :]


def _error_correction(by_y: float, by_x: float, nobs, rng, *, b: float = 1):
    """Each series closes a share of the gap, in the lag operator 1 - (1 - L)^b."""
    shocks = rng.standard_normal((2, nobs + BURN_IN * (b == 1)))
    lag = -difference_weights(b, shocks.shape[1])
    lag[0] = 0
    ar = np.r_[1, (by_y + by_x - 1) * lag[1:]]
    pull = signal.lfilter(lag, ar, shocks[0] - shocks[1])
    return (shocks + np.outer([-by_y, by_x], pull)).cumsum(axis=1)


def _lagged(weights, noise: float, nobs, rng):
    """The first series is a noisy distributed lag of the second, a random walk."""
    steps, errors = rng.standard_normal((2, nobs + BURN_IN))
    x = steps.cumsum()
    return signal.lfilter(weights / np.sum(weights), 1, x) + noise * errors, x


def _late_regressor(nobs, rng):
    return _lagged(np.array([0, 1]), 0.3, nobs, rng)[::-1]


def _partial_adjustment(speed: float, noise: float, nobs, rng):
    """The rule y = (1 - speed) y(-1) + speed x + noise."""
    steps, errors = rng.standard_normal((2, nobs + BURN_IN))
    x = steps.cumsum()
    return signal.lfilter([1], [1, speed - 1], speed * x + noise * errors), x


def _noisy_regressor(nobs, rng):
    """The regressor is seen with a noise of six steps."""
    y, x = _process(nobs, rng, ar=(0.7,))
    return x + 0.3 * (y - x), x + 6 * rng.standard_normal(nobs)


def _late_quote(nobs, rng):
    return _lagged(np.array([0, 0, 1]), 0.03, nobs, rng)[::-1]


def _delayed(responses, noise: float, nobs, rng):
    """The changes of y answer those of x, and the levels drift apart."""
    steps, errors = rng.standard_normal((2, nobs + BURN_IN))
    changes = signal.lfilter(responses, 1, steps) + noise * errors
    return changes.cumsum(), steps.cumsum()


def _prices(related: bool, nobs, rng, *, ticks: int = 1):
    """Two walks, or a walk and itself plus a gap that halves each period."""
    shocks = rng.standard_normal((2, (nobs + BURN_IN) * ticks)) / np.sqrt(ticks)
    prices = shocks.cumsum(axis=1)
    if related:
        prices[0] = prices[1] + signal.lfilter(
            [1], [1, -(0.5 ** (1 / ticks))], shocks[0]
        )
    return prices


def _noisy(related: bool, nobs, rng):
    """Both prices are measured with noise as large as a step."""
    prices = _prices(related, nobs, rng)
    return prices + rng.standard_normal(prices.shape)


def _stale(related: bool, nobs, rng):
    """Each quote is renewed in half of the periods, and else repeated."""
    prices = _prices(related, nobs, rng)
    renewed = (rng.random(prices.shape) < 0.5) * np.arange(prices.shape[1])
    return np.take_along_axis(prices, np.maximum.accumulate(renewed, axis=1), axis=1)


def _time_averaged(related: bool, nobs, rng):
    """Monthly means of daily prices."""
    return _prices(related, nobs, rng, ticks=21).reshape(2, -1, 21).mean(axis=2)


def _process(nobs, rng, **features):
    y, x = Process(nobs=nobs, **features).draw(rng)
    return y, x[0]


def _shifted(nobs, rng):
    y, x = _process(nobs, rng)
    return y + (np.arange(nobs) >= nobs // 2), x


def _stablecoin(nobs, rng):
    """A peg with heavy-tailed slips, and a walk that has nothing to do with it."""
    y, x = _process(nobs, rng, ar=(0.5,), t_degrees=4)
    return 1 + 0.001 * (y - x), 0.04 * x


def _predictive(weights, correlation: float, garch, nobs, rng):
    """Unpredictable returns, and last period's value of a persistent ratio."""
    y, shocks = _process(
        nobs + 1, rng, regressor_order=0, endogeneity=correlation, garch=garch
    )
    return (y - shocks)[1:], signal.lfilter(weights, 1, shocks[:-1])


def _returns(nobs, rng):
    """A stock on the market: the errors are wide when the market moves far."""
    y, x = _process(nobs, rng, regressor_order=0, t_degrees=5, garch=GARCH)
    return x + (y - x) * np.sqrt((1 + x**2) / 2), x


# For each real series: its table in arch (or statsmodels' macrodata), its column, and
# whether its growth is a change in the logarithm.
REAL_SERIES = {
    "GDP": ("macrodata", "realgdp", True),
    "consumption": ("macrodata", "realcons", True),
    "investment": ("macrodata", "realinv", True),
    "government spending": ("macrodata", "realgovt", True),
    "M1": ("macrodata", "m1", True),
    "CPI": ("macrodata", "cpi", True),
    "unemployment": ("macrodata", "unemp", False),
    "bill rate": ("macrodata", "tbilrate", False),
    "core CPI": ("core_cpi", "CPILFESL", True),
    "BAA yield": ("default", "BAA", False),
    "WTI": ("crude", "WTI", True),
    "VIX": ("vix", "vix", True),
}


@cache
def fitted_growth(name: str) -> tuple[np.ndarray, np.ndarray]:
    """The AR polynomial of a series' growth, by AIC, and its standardised shocks."""
    table, column, in_logs = REAL_SERIES[name]
    if table == "macrodata":
        frame = macrodata.load_pandas().data
    else:
        frame = import_module(f"arch.data.{table}").load()
    levels = frame[column].dropna().to_numpy(dtype=float)
    growth = np.diff(np.log(levels) if in_logs else levels)
    fit = ar_select_order(growth, 12, ic="aic").model.fit()
    return np.r_[1, -fit.params[1:]], fit.resid / fit.resid.std()


def _real(name: str, d: int, nobs, rng):
    """Errors that grow as a real series does, beside an independent walk."""
    ar, shocks = fitted_growth(name)
    u = signal.lfilter([1], ar, rng.choice(shocks, nobs + BURN_IN))[BURN_IN:]
    x = rng.standard_normal(nobs).cumsum()
    return x + fracdiff(u, -d), x


def long_run() -> list[Mechanism]:
    """Two persistent series, cointegrated with a slope of one or unrelated."""
    correction = _error_correction
    related = [
        ("each closes 10% of the gap", partial(correction, 0.1, 0.1), 0, 0.3),
        ("x closes 20% of the gap", partial(correction, 0, 0.2), 0, 0.3),
        ("y closes 20% of the gap", partial(correction, 0.2, 0), 0, 0.3),
        ("fractional VECM, b = 0.5", partial(correction, 0.5, 0.5, b=0.5), 0.5, 0.4),
        ("y is quoted a row late", partial(_lagged, np.array([0, 1]), 0.3), 0, 0.03),
        ("y leads x by a row", _late_regressor, 0, 0.03),
        ("equal lags over 8 rows", partial(_lagged, np.ones(8), 1), 0, 0.15),
        ("lags that fade by 0.7", partial(_lagged, 0.7 ** np.arange(50), 1), 0, 0.15),
    ]
    for d, correlation, offset in ((0.4, 0.9, 0.15), (0.7, 0.5, 0.4), (0.7, 0.9, 0.4)):
        pair = partial(_process, d=d, endogeneity=correlation)
        related.append((f"d = {d}, shock correlation {correlation}", pair, d, offset))
    unrelated = [("unrelated walks", partial(_prices, False))]
    seen = {"noisy": _noisy, "stale": _stale, "time-averaged": _time_averaged}
    for how, pair in seen.items():
        related.append((f"{how} prices, cointegrated", partial(pair, True), 0, 0.1))
        unrelated.append((f"{how} prices, unrelated", partial(pair, False)))
    return [
        *(Mechanism(name, pair, d, 1, offset) for name, pair, d, offset in related),
        *(Mechanism(name, pair, 1) for name, pair in unrelated),
    ]


def slow() -> list[Mechanism]:
    """Series that adjust slowly to each other, and unrelated ones that seem to."""
    related = {
        "y closes 5% of the gap": partial(_partial_adjustment, 0.05, 0.2),
        "y closes 2% of the gap": partial(_partial_adjustment, 0.02, 0.1),
        "y closes 3% of the gap, x 4%": partial(_error_correction, 0.03, 0.04),
        "a gap with root 0.94": partial(_process, ar=(0.9375,)),
        "a noisy regressor": _noisy_regressor,
    }
    delays = {
        "after 1 and 3 rows": ([0, 0.6, 0, 0.4], 1),
        "after 9 rows": ([0] * 9 + [0.7], 0.7),
        "by lags that fade": (0.15 * 0.85 ** np.arange(60), 0.5),
    }
    spread = partial(_process, ar=(0.5 ** (1 / 20),))
    shared = partial(_process, d=0.7, endogeneity=0.85)
    return [
        *(Mechanism(name, pair, 0, 1, 0.4, 400) for name, pair in related.items()),
        Mechanism("x is quoted two rows late, 200 rows", _late_quote, 0, 1, 0.03, 200),
        Mechanism("d = 0.7, shock correlation 0.85", shared, 0.7, 1, 0.4, 400),
        Mechanism("a half-life of 20, 1,000 rows", spread, 0, 1, 0.4, 1000),
        *(
            Mechanism(f"d = {d}, 1,000 rows", partial(_process, d=d), d, 1, 0.2, 1000)
            for d in (0.4, 0.7)
        ),
        *(
            Mechanism(f"changes answer {name}", partial(_delayed, *delay), 1, nobs=400)
            for name, delay in delays.items()
        ),
    ]


def stationary() -> list[Mechanism]:
    """Regressions in which y has short memory."""
    garch = partial(_process, regressor_order=0, garch=GARCH)
    return [
        Mechanism("a stablecoin on a walk", _stablecoin, 0, 0, 0.002),
        Mechanism("returns on returns, common GARCH", garch, 0, 1, 0.25),
        Mechanism("returns on returns, errors widen with x", _returns, 0, 1, 0.4),
    ]


def predictive(nobs: int = 250) -> list[Mechanism]:
    """Returns on a lagged ratio; the offset is 3 typical errors of least squares."""
    ratios = {f"AR root {root}": root ** np.arange(nobs) for root in (0.9, 0.97, 1)}
    ratios |= {f"order {d}": difference_weights(-d, nobs) for d in (0.4, 0.6, 0.8)}
    shocks = {
        "correlation 0": (0, (0, 0)),
        "correlation -0.9": (-0.9, (0, 0)),
        "correlation -0.9, GARCH": (-0.9, GARCH),
    }
    found = []
    for ratio, weights in ratios.items():
        responses = linalg.toeplitz(weights, np.zeros(nobs))
        offset = round(3 / float(np.linalg.norm(responses - responses.mean(axis=0))), 3)
        for label, features in shocks.items():
            pair = partial(_predictive, weights, *features)
            found.append(Mechanism(f"{ratio}, {label}", pair, 0, 0, offset, nobs))
    return found


def real_growth() -> list[Mechanism]:
    """Errors from an AR model of a real series' growth, and the same errors summed."""
    return [
        mechanism
        for name in REAL_SERIES
        for mechanism in (
            Mechanism(f"{name}, growth", partial(_real, name, 0), 0, 1, 0.15),
            Mechanism(f"{name}, summed", partial(_real, name, 1), 1),
        )
    ]


def hard() -> list[Mechanism]:
    """Errors that look like another order, some of them beyond the random designs."""
    related = {
        "monthly AR(0.8)": {"period": 12, "seasonal_ar": 0.8},
        "AR(0.95)": {"ar": (0.95,)},
        "d = 0.4, MA(-0.5)": {"d": 0.4, "ma": (0.5,), "endogeneity": 0.5},
        "d = 0.8, AR(0.9)": {"d": 0.8, "ar": (0.9,), "endogeneity": 0.5},
    }
    return [
        Mechanism("a level shift of 1, left out", _shifted, 0, 1, 0.3),
        *(
            Mechanism(name, partial(_process, **each), each.get("d", 0), 1, 0.3)
            for name, each in related.items()
        ),
        *(
            Mechanism(f"d = 1, MA(-{root})", partial(_process, d=1, ma=(root,)), 1)
            for root in (0.5, 0.8)
        ),
    ]


MECHANISMS = {
    mechanism.name: mechanism
    for group in (long_run, slow, stationary, predictive, real_growth, hard)
    for mechanism in group()
}
