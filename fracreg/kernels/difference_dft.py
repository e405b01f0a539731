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
from typing import NamedTuple

import numpy as np

from fracreg._typing import Complexes, Floats, Ints
from fracreg.kernels.filters import whole_difference
from fracreg.kernels.spectrum import dft, frequencies

_STEP = 0.45
_BLOCK = 1024
_STORED_FREQUENCIES = 16_384


@dataclass(frozen=True)
class _Rule:
    """The parts of the quadrature that depend on the length and bandwidth alone."""

    rates: Floats
    log_weights: Floats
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


@lru_cache(maxsize=8)
def _rule(nobs: int, m: int) -> _Rule:
    rates = np.exp(np.arange(np.log(1e-6 / nobs), np.log(70), _STEP))
    block = min(nobs, _BLOCK)
    roots = np.exp(-1j * frequencies(nobs, m))
    return _Rule(
        rates=rates,
        log_weights=np.log(_STEP * rates / np.pi) - rates,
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
    first = x.shape[-1] - (blocks - 1) * block
    later = x[..., first:].reshape(*x.shape[:-1], blocks - 1, block) @ rule.within_block
    sums: Floats = (later * rule.between_blocks[1:]).sum(axis=-2)
    sums += x[..., :first] @ rule.within_block[-first:] * rule.between_blocks[0]
    return sums


class Orders(NamedTuple):
    """What the transform needs to know of some orders; it holds for any series."""

    whole: Ints
    phases: Complexes
    weights: Floats

    def part(self, span: slice) -> "Orders":
        """The same for a run of these orders."""
        return Orders(self.whole[span], self.phases[span], self.weights[span])


def prepare_orders(d: Floats, nobs: int, m: int) -> Orders:
    """Split each order into a whole number and a fraction, and tabulate the latter."""
    rule, whole = _rule(nobs, m), np.rint(d)
    part = (d - whole)[:, None, None]
    weights = np.exp(part * rule.log_growth + rule.log_weights) * np.sin(np.pi * part)
    # The nodes below the first form a geometric series.
    weights[..., :1] /= -np.expm1(-_STEP * (1 + part))
    return Orders(whole.astype(np.intp), np.exp(part * rule.log_difference), weights)


class DifferencedTransform:
    """Fourier terms 1 to m of (1 - L)^d x, for any d from ``low`` to ``high``.

    ``x`` has one series a row.
    """

    def __init__(self, x: Floats, m: int, low: float, high: float) -> None:
        self._size = x.shape[-1], m
        self._rule, self._first = _rule(*self._size), round(low)
        pages = [whole_difference(x, self._first)]
        for _ in range(self._first, round(high)):
            pages.append(whole_difference(pages[-1], 1))
        stack = np.array(pages)
        self._terms, self._sums = dft(stack, m), _weighted_sums(stack, self._rule)

    def __call__(self, d: Floats | Orders) -> Complexes:
        """Terms at each order: -> (orders, rows, m)."""
        orders = d if isinstance(d, Orders) else prepare_orders(d, *self._size)
        rule, page = self._rule, orders.whole - self._first
        terms: Complexes = self._terms[page] * orders.phases
        sums = (self._sums[page] * orders.weights).reshape(-1, len(rule.rates))
        flat = terms.reshape(len(sums), -1)
        for start in range(0, flat.shape[-1], _STORED_FREQUENCIES):
            span = slice(start, start + _STORED_FREQUENCIES)
            kernel = _kernel(rule.rates, rule.roots[span]) if start else rule.kernel
            flat[:, span] += (sums @ kernel).view(np.complex128)
        return terms
