"""Data-generating processes: fixed ones, and ones drawn at random.

Nothing here calls fracreg, so that every version of it is given the same samples.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import signal

BURN_IN = 200
LARGEST_ROOT = 0.8


def difference_weights(d: float, nobs: int) -> np.ndarray:
    """The first coefficients of (1 - L)^d."""
    lags = np.arange(1, nobs)
    return np.cumprod([1, *((lags - 1 - d) / lags)])


def fracdiff(x: np.ndarray, d: float) -> np.ndarray:
    """(1 - L)^d along the last axis, with zeros before the sample."""
    if d == 0 or not x.size:
        return x.copy()
    nobs = x.shape[-1]
    weights = np.array(difference_weights(d, nobs), ndmin=x.ndim)
    return signal.fftconvolve(x, weights, axes=-1)[..., :nobs]


@dataclass(frozen=True, kw_only=True)
class Process:
    """y = level + the sum of the regressors + errors of order d.

    ``ar`` and ``ma`` are inverse roots: (0.5,) is the factor 1 - 0.5 L, so a
    positive ``ma`` root is a negative moving average.
    """

    nobs: int = 500
    d: float = 0.0
    ar: tuple[complex, ...] = ()
    ma: tuple[complex, ...] = ()
    period: int = 1
    seasonal_ar: float = 0.0
    seasonal_ma: float = 0.0
    seasonal_means: float = 0.0
    garch: tuple[float, float] = (0.0, 0.0)
    variance_shift: tuple[float, float] = (1.0, 1.0)
    t_degrees: int = 0
    chi2_degrees: int = 0
    outliers: tuple[float, float] = (0.0, 0.0)
    regressors: int = 1
    regressor_order: float = 1.0
    regressor_ar: float = 0.0
    regressor_ma: float = 0.0
    regressor_correlation: float = 0.0
    endogeneity: float = 0.0
    drift: float = 0.0
    level: float = 0.0

    def __str__(self) -> str:
        changed = {
            f.name: getattr(self, f.name)
            for f in fields(self)
            if getattr(self, f.name) != f.default or f.name in ("nobs", "d")
        }
        return " ".join(f"{k}={np.round(v, 2).tolist()}" for k, v in changed.items())

    def _shocks(self, rng: np.random.Generator) -> np.ndarray:
        shape = (1 + self.regressors, BURN_IN + self.nobs)
        if df := self.t_degrees:
            shocks = rng.standard_t(df, shape) * np.sqrt(1 - 2 / df)
        elif df := self.chi2_degrees:
            shocks = (rng.chisquare(df, shape) - df) / np.sqrt(2 * df)
        else:
            shocks = rng.standard_normal(shape)
        if self.regressors:
            shared, rho = self.regressor_correlation, self.endogeneity
            shocks[2:] = shared * shocks[1] + np.sqrt(1 - shared**2) * shocks[2:]
            shocks[0] = rho * shocks[1] + np.sqrt(1 - rho**2) * shocks[0]
        news, persistence = self.garch
        if news:
            variances = [1.0]
            for growth in (news * shocks[0, :-1] ** 2 + persistence).tolist():
                variances.append(1 - news - persistence + growth * variances[-1])
            shocks *= np.sqrt(variances)
        when, factor = self.variance_shift
        shocks[:, BURN_IN + int(when * self.nobs) :] *= factor
        return shocks

    def _polynomials(self) -> tuple[np.ndarray, np.ndarray]:
        """The MA and AR lag polynomials of the errors, seasons included."""
        ma, ar = (np.atleast_1d(np.poly(roots)).real for roots in (self.ma, self.ar))
        between = [0.0] * (self.period - 1)
        return (
            np.convolve(ma, [1, *between, self.seasonal_ma]),
            np.convolve(ar, [1, *between, -self.seasonal_ar]),
        )

    def ideal_covariance(self, columns: np.ndarray) -> np.ndarray:
        """Of GLS on these rows, given the errors' true filter and shift of variance."""
        ma, ar = self._polynomials()
        white = signal.lfilter(ar, ma, fracdiff(columns, self.d))
        when, factor = self.variance_shift
        white[:, int(when * self.nobs) :] /= factor
        inverse = np.linalg.pinv(white)
        return inverse.T @ inverse

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """One sample: y, and the regressors in rows."""
        shocks, n = self._shocks(rng), self.nobs
        u = signal.lfilter(*self._polynomials(), shocks[0])
        u = fracdiff(u[BURN_IN:], -self.d)
        u += self.seasonal_means * np.resize(rng.standard_normal(self.period), n)
        share, size = self.outliers
        u += size * (rng.random(n) < share) * rng.choice([-1, 1], n)
        steps = shocks[1:]
        if self.regressors:
            steps = signal.lfilter(
                [1, self.regressor_ma], [1, -self.regressor_ar], steps
            )
        x = fracdiff(steps[:, BURN_IN:], -self.regressor_order)
        x += self.level + self.drift * np.arange(1, n + 1)
        return self.level + x.sum(axis=0) + u, x


def _roots(rng: np.random.Generator) -> tuple[complex, ...]:
    count = rng.integers(3)
    if count == 2 and rng.random() < 1 / 3:
        root = rng.uniform(0, LARGEST_ROOT) * np.exp(1j * rng.uniform(0, np.pi))
        return (root, root.conjugate())
    return tuple(rng.uniform(-LARGEST_ROOT, LARGEST_ROOT, count))


def random_process(rng: np.random.Generator, *, d: float) -> Process:
    """Draw every feature of the errors and of I(1) regressors independently."""
    process = Process(
        nobs=round(10 ** rng.uniform(2, 3)),
        d=d,
        ar=_roots(rng),
        ma=_roots(rng),
        regressors=int(rng.integers(1, 5)),
        regressor_correlation=rng.uniform(0, 0.7),
    )
    period = int(rng.choice([4, 12]))
    # Each line: the chance of a feature, and its equally likely forms.
    features = [
        (
            0.25,
            [
                {"period": period, "seasonal_ar": rng.uniform(0.2, LARGEST_ROOT)},
                {"period": period, "seasonal_ar": rng.uniform(0.2, LARGEST_ROOT)},
                {"period": period, "seasonal_ma": rng.uniform(-0.6, 0.6)},
                {"period": period, "seasonal_means": rng.uniform(0.3, 2)},
            ],
        ),
        (
            0.25,
            [
                {
                    "garch": (
                        news := rng.uniform(0.05, 0.2),
                        rng.uniform(0.85, 0.98) - news,
                    )
                }
            ],
        ),
        (0.25, [{"variance_shift": (rng.uniform(0.2, 0.8), 3 ** rng.uniform(-1, 1))}]),
        (
            0.5,
            [
                {"t_degrees": int(rng.integers(3, 9))},
                {"chi2_degrees": int(rng.integers(2, 9))},
            ],
        ),
        (0.2, [{"outliers": (rng.uniform(0.005, 0.03), rng.uniform(4, 10))}]),
        (
            0.5,
            [
                {"regressor_ar": rng.uniform(-0.5, 0.5)},
                {"regressor_ma": rng.uniform(-0.5, 0.5)},
            ],
        ),
        (0.7, [{"endogeneity": rng.uniform(-0.9, 0.9)}]),
        (0.3, [{"drift": rng.uniform(-0.4, 0.4)}]),
        (0.5, [{"level": rng.uniform(-100, 100)}]),
    ]
    for chance, forms in features:
        if rng.random() < chance:
            process = replace(process, **forms[rng.integers(len(forms))])
    return process
