"""Autoregressions, by their definitions."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import signal
from statsmodels.tsa.arima_process import arma_pacf

from fracreg.kernels.autoregression import burg, polynomial


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_polynomial_has_the_given_partial_autocorrelations():
    partials = np.array([0.6, -0.3, 0.2])
    assert_allclose(arma_pacf(polynomial(partials), [1], 4)[1:], partials)


def test_burg_agrees_with_statsmodels():
    from statsmodels.regression.linear_model import burg as peer

    x = signal.lfilter([1], [1, -0.5, 0.3], noise(300))
    assert_allclose(-polynomial(burg(x, 3))[1:], peer(x, 3, demean=False)[0])
