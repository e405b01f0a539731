"""Geweke and Porter-Hudak's (1983) log-periodogram estimate of d, in four forms.

The names are Dittmann's (1998). ``s_gph`` is the standard estimate, ``d_gph`` one
plus that of the differences, ``t_gph`` Velasco's from every third frequency of the
tapered series, and ``tstar_gph`` that from all of its frequencies.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, special

from fracreg._typing import Floats
from fracreg.kernels.spectrum import dot, frequencies, log_gain, periodogram

GPH_FORMS = ("s_gph", "d_gph", "t_gph", "tstar_gph")
_MOST_STORED = 200_000  # rows times frequencies


@dataclass(frozen=True)
class LogPeriodogramFit:
    """The regression of the log periodogram on -2 log(2 sin(frequency / 2)).

    ``m`` is the last frequency, and ``regressor`` is centred.
    """

    form: str
    d: Floats
    ssr: Floats
    regressor: Floats
    m: int

    @property
    def spread(self) -> float:
        """The regressor's sum of squares."""
        return float(self.regressor @ self.regressor)

    @property
    def error(self) -> float:
        """The standard error of d, from the asymptotic law of the ordinates."""
        a, variance = self.regressor, self.spread * np.pi**2 / 6
        if self.form == "tstar_gph":
            # The taper correlates Fourier terms one and two apart. The covariance of
            # their log ordinates is the dilogarithm of the squared correlation.
            for gap, correlation in ((1, 2 / 3), (2, 1 / 6)):
                covariance = special.spence(1 - correlation**2)
                variance += 2 * covariance * (a[gap:] @ a[:-gap])
        return float(np.sqrt(variance) / self.spread)


@lru_cache(maxsize=4)
def _waves(nobs: int, m: int) -> Floats:
    angles = np.outer(np.arange(nobs), frequencies(nobs, m))
    return np.hstack([np.cos(angles), np.sin(angles)])


def _power(x: Floats, m: int) -> Floats:
    """The periodogram; many rows of an awkward length are summed without the FFT."""
    nobs = x.shape[-1]
    few = x.size < 10 * nobs or nobs * m > _MOST_STORED
    if few or nobs == fft.next_fast_len(nobs, real=True):
        return periodogram(x, m)
    squares = (x @ _waves(nobs, m)) ** 2
    return (squares[..., :m] + squares[..., m:]) / (2 * np.pi * nobs)


def gph_fits(x: Floats, forms: Iterable[str], m: int) -> dict[str, LogPeriodogramFit]:
    """Each form's regression on the first m frequencies; the tapered share a DFT."""
    nobs, fits = x.shape[-1], {}
    tapered = None
    for form in forms:
        length = nobs - (form == "d_gph")
        last = min(m, length // 2)
        if form in ("s_gph", "d_gph"):
            power = _power(np.diff(x) if form == "d_gph" else x, last)
        else:
            if tapered is None:
                tapered = _power(x * ((1 - np.cos(frequencies(nobs, nobs))) / 2), last)
            power = tapered
        used = slice(None, None, 3 if form == "t_gph" else 1)
        regressor = -2 * log_gain(frequencies(length, last)[used])
        regressor -= regressor.mean()
        logs = np.log(np.maximum(power[..., used], np.finfo(float).tiny))
        logs -= logs.mean(axis=-1, keepdims=True)
        spread = regressor @ regressor
        slope = logs @ regressor / spread
        ssr = np.maximum(dot(logs, logs) - spread * slope**2, 1e-12)
        d = slope + (form == "d_gph")
        fits[form] = LogPeriodogramFit(form, d, ssr, regressor, last)
    return fits


def gph(x: Floats, m: int, form: str = "s_gph") -> tuple[Floats, float]:
    """The estimate of d and its asymptotic standard error."""
    if form in ("t_gph", "tstar_gph"):
        # The taper would carry the level into the first frequency.
        x = x - x.mean(axis=-1, keepdims=True)
    fit = gph_fits(x, [form], m)[form]
    return fit.d, fit.error
