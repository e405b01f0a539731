"""Filters and estimators of d against their definitions, written slowly."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import fracreg
from fracreg.estimators import beran
from fracreg.estimators.memory import estimate_memory
from fracreg.kernels.spectrum import periodogram

ORDERS = [-0.3, 0.2, 0.62, 1.0, 1.6]
M = 20


def series(d, nobs=101):
    return 3 + fracreg.simulate.arfima(nobs, d, ar=0.2, rng=int(100 * d) + 50)


def difference(x, d):
    k = np.arange(len(x))
    return np.convolve(x, special.poch(-d, k) / special.factorial(k))[: len(x)]


def ordinates(x, frequency):
    waves = np.exp(1j * np.outer(frequency, np.arange(1, len(x) + 1)))
    return np.abs(waves @ x) ** 2


def fourier(nobs):
    return 2 * np.pi * np.arange(1, M + 1) / nobs


def minimise(objective, low, high):
    grid = np.linspace(low, high, int(np.ceil((high - low) / 0.025)) + 1)
    at = int(np.argmin([objective(d) for d in grid]))
    ends = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
    return optimize.minimize_scalar(
        objective, bounds=ends, method="bounded", options={"xatol": 1e-9}
    )


def whittle(power, frequency, low, high):
    def objective(d):
        level = np.mean(frequency ** (2 * d) * power)
        return np.log(level) - 2 * d * np.log(frequency).mean()

    return minimise(objective, low, high)


def exact(centre, nobs, low, high):
    def objective(d):
        power = ordinates(difference(centre(d), d), fourier(nobs))
        return np.log(power.mean()) - 2 * d * np.log(fourier(nobs)).mean()

    return minimise(objective, low, high).x


def slow_gph(x):
    regressor = -2 * np.log(2 * np.sin(fourier(len(x)) / 2))
    return np.polyfit(regressor, np.log(ordinates(x, fourier(len(x)))), 1)[0]


def slow_lw(x):
    return whittle(ordinates(x, fourier(len(x))), fourier(len(x)), -1, 2.2).x


def slow_elw(x):
    return exact(lambda _: x - x.mean(), len(x), -1, 2.2)


def slow_2elw(x):
    n = len(x) - 1
    taper = 1 - np.exp(2j * np.pi * (np.arange(1, n + 1) - 0.5) / n)
    shifted = fourier(n) + np.pi / n
    first = 1 + whittle(ordinates(taper * np.diff(x), fourier(n)), shifted, -2, 1.2).x
    reach = 2.576 * np.sqrt(1.5 / (4 * M * np.log(2 * np.sin(shifted / 2)).var()))

    def centre(d):
        weight = 1 if d <= 0.5 else 0 if d >= 0.75 else (1 + np.cos(4 * np.pi * d)) / 2
        return x - weight * x.mean() - (1 - weight) * x[0]

    return exact(centre, len(x), max(first - reach, -1), min(first + reach, 2.2))


def slow_felw(x):
    frequency = fourier(len(x) - 1)
    summed = ordinates(np.diff(x), frequency) / (2 * np.sin(frequency / 2)) ** 2
    below = whittle(ordinates(x[1:], frequency), frequency, -0.5, 0.5)
    above = whittle(summed, frequency, 0.5, 1.5)
    return min(below, above, key=lambda found: found.fun).x


SLOW = {
    "gph": slow_gph,
    "lw": slow_lw,
    "elw": slow_elw,
    "2elw": slow_2elw,
    "felw": slow_felw,
}


@pytest.mark.parametrize("d", [-1.3, -0.4, 0, 0.4, 1, 1.5, 2.7])
def test_fracdiff_is_the_binomial_series(d):
    x = series(0.2)
    assert_allclose(fracreg.fracdiff(x, d), difference(x, d), atol=1e-9)
    assert_allclose(fracreg.fracdiff(fracreg.fracdiff(x, d), -d), x, atol=1e-7)


def test_the_periodogram():
    x = series(0.2)
    assert_allclose(periodogram(x, M) * 2 * np.pi * len(x), ordinates(x, fourier(101)))


@pytest.mark.parametrize("nobs", [100, 101])
@pytest.mark.parametrize("method", SLOW)
def test_estimators_alone_and_in_a_batch(method, nobs):
    batch = np.array([series(d, nobs) for d in ORDERS])
    slow = [SLOW[method](x) for x in batch]
    assert_allclose(estimate_memory(batch, method, M).d, slow, atol=1e-6)
    alone = [estimate_memory(x[None], method, M).d[0] for x in batch]
    assert_allclose(alone, slow, atol=1e-6)


def psi(x, peak=2):
    return np.sign(x) * np.maximum(0, np.minimum(np.abs(x), 2 * peak - np.abs(x)))


def normal_mean(function, kinks):
    return integrate.quad(
        lambda z: function(z) * stats.norm.pdf(z), -9, 9, points=kinks
    )[0]


def slow_scale(e):
    def excess(sigma):
        squares = (e / np.asarray(sigma)[..., None]) ** 2
        return np.mean(squares * np.maximum(0, 16 - squares), axis=-1) - 13.002388

    grid = e.std() * np.geomspace(0.2, 5, 200)
    last = np.flatnonzero(excess(grid) > 0)[-1]
    return optimize.brentq(excess, grid[last], grid[last + 1])


def slow_score(u, d, robust):
    e = difference(u, d)
    slope = -np.convolve(e, [0, *1 / np.arange(1, len(e))])[1 : len(e)]
    e = e[1:]
    if not robust:
        return e @ slope / np.mean(e**2)
    sigma = slow_scale(e)
    return psi(e / sigma) @ psi(slope / sigma)


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("d", [0, 0.3, 0.8])
def test_berans_estimates_are_the_first_root_on_clean_data(d, robust):
    u = fracreg.simulate.arfima(150, d, rng=7)
    left = None
    for point in np.arange(-9, 31) / 20:
        right = slow_score(u, point, robust)
        if left is not None and left < 0 <= right:
            break
        left = right
    root = point - 0.05 * right / (right - left)
    assert_allclose(beran.beran(u, robust=robust), root, atol=1e-6)


def test_the_variance_of_the_m_estimate():
    def factor(peak):
        kinks = peak * np.array([-2, -1, 1, 2])
        square = normal_mean(lambda z: psi(z, peak) ** 2, kinks)
        return square / normal_mean(lambda z: z * psi(z, peak), kinks) ** 2

    assert_allclose(beran.TUNING.variance_ratio, factor(2) * factor(2 * 6**0.5 / np.pi))
    assert_allclose(beran.TUNING.variance_ratio, 1.219729, atol=1e-6)
