"""Low Fourier terms of (1 - L)^d x for many d, from one pass over the series.

With z = exp(-i frequency), the transform of the truncated difference is
(1 - z)^d X(z) less the part of the filter's output that falls after the sample.
For |d| < 1 the filter's weights are mixtures of exponentials,

    pi_k = -sin(pi d) / pi * integral over s > 0 of exp(-k s) (exp(s) - 1)^d,

so that part depends on the series only through its exponentially weighted sums,
which do not involve d. A trapezoid rule in log s with about 60 nodes is good to
nine digits. Whole differences bring any order into [-1/2, 1/2].
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fracreg._typing import Complexes, Floats
from fracreg.fractional.filters import fracdiff
from fracreg.fractional.spectrum import dft, frequencies

_STEP = 0.45
_BLOCK = 1024
_STORED_FREQUENCIES = 16_384


@dataclass(frozen=True)
class _Rule:
    """The parts of the quadrature that depend on the length and bandwidth alone."""

    rates: Floats
    weights: Floats
    log_growth: Floats
    within_block: Floats
    between_blocks: Floats
    roots: Complexes
    log_difference: Complexes
    kernel: Floats


def _decay(ages: Floats, rates: Floats) -> Floats:
    exponent = np.outer(ages, rates)
    # Subnormal numbers would slow every product that they enter.
    return np.where(exponent < 80, np.exp(-np.minimum(exponent, 80)), 0.0)


def _kernel(rates: Floats, roots: Complexes) -> Floats:
    return (1 / (1 - np.outer(np.exp(-rates), roots))).view(np.float64)


@lru_cache(maxsize=4)
def _rule(nobs: int, m: int) -> _Rule:
    rates = np.exp(np.arange(np.log(1e-6 / nobs), np.log(70), _STEP))
    block = min(nobs, _BLOCK)
    roots = np.exp(-1j * frequencies(nobs, m))
    return _Rule(
        rates=rates,
        weights=_STEP * rates * np.exp(-rates) / np.pi,
        log_growth=np.log(np.expm1(rates)),
        within_block=_decay(np.arange(block - 1.0, -1, -1), rates),
        between_blocks=_decay(np.arange(0.0, nobs, block)[::-1], rates),
        roots=roots,
        log_difference=np.log(1 - roots),
        kernel=_kernel(rates, roots[:_STORED_FREQUENCIES]),
    )


def _weighted_sums(x: Floats, rule: _Rule) -> Floats:
    """Sums of exp(-rate * age) x, with age zero at the last date."""
    blocks, block = len(rule.between_blocks), len(rule.within_block)
    if blocks == 1:
        return x @ rule.within_block
    padded = np.zeros((len(x), blocks * block))
    padded[:, -x.shape[-1] :] = x
    partial = padded.reshape(len(x), blocks, block) @ rule.within_block
    sums: Floats = np.einsum("rbq,bq->rq", partial, rule.between_blocks)
    return sums


class DifferencedTransform:
    """Fourier terms 1 to m of (1 - L)^d x, for any d from ``low`` to ``high``.

    ``x`` has one series a row. With ``constant``, a call may also subtract a
    level from the series before it is differenced.
    """

    def __init__(
        self, x: Floats, m: int, low: float, high: float, *, constant: bool = False
    ) -> None:
        self._rule = _rule(x.shape[-1], m)
        self._rows = np.arange(len(x))[:, None]
        self._first, self._last = round(low), round(high)
        if constant:
            x = np.concatenate([x, np.ones((1, x.shape[-1]))])
        terms, sums = [], []
        for whole in range(self._first, self._last + 1):
            differenced = fracdiff(x, whole)
            terms.append(dft(differenced, m))
            sums.append(_weighted_sums(differenced, self._rule))
        self._terms, self._sums = np.array(terms), np.array(sums)

    def __call__(self, d: Floats, level: Floats | None = None) -> Complexes:
        """Terms at orders of shape (rows, g) or (g,): -> (rows, g, m)."""
        rule = self._rule
        whole = np.minimum(np.maximum(np.rint(d), self._first), self._last)
        part = (d - whole)[..., None]
        table = (whole - self._first).astype(np.intp)
        terms, sums = self._terms[table, self._rows], self._sums[table, self._rows]
        if level is not None:
            terms -= level[..., None] * self._terms[table, -1]
            sums -= level[..., None] * self._sums[table, -1]
        sums *= np.exp(part * rule.log_growth) * (np.sin(np.pi * part) * rule.weights)
        # The nodes below the first form a geometric series.
        sums[..., :1] /= -np.expm1(-_STEP * (1 + part))
        terms *= np.exp(part * rule.log_difference)
        flat = sums.reshape(-1, sums.shape[-1])
        for start in range(0, terms.shape[-1], _STORED_FREQUENCIES):
            span = slice(start, start + _STORED_FREQUENCIES)
            kernel = _kernel(rule.rates, rule.roots[span]) if start else rule.kernel
            tail = (flat @ kernel).view(np.complex128)
            terms[..., span] += tail.reshape(*terms.shape[:-1], -1)
        result: Complexes = terms
        return result
