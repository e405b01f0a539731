import numpy as np
import pytest
from scipy import stats

from benchmarks.replicate.gaps import Figure, compare, compare_rate, moment, quantile

FIGURES = {
    "quantile": (lambda x: quantile(x, 0.05), lambda x: np.quantile(x, 0.05)),
    "mean": (lambda x: moment(x, "mean"), np.mean),
    "sd": (lambda x: moment(x, "sd"), np.std),
    "variance": (lambda x: moment(x, "variance"), np.var),
    "skewness": (lambda x: moment(x, "skewness"), stats.skew),
    "kurtosis": (lambda x: moment(x, "excess_kurtosis"), stats.kurtosis),
}


@pytest.mark.parametrize("name", FIGURES)
def test_stated_error_is_the_scatter_between_simulations(name):
    figure, plain = FIGURES[name]
    runs, draws = 300, 4000
    samples = 3 * np.random.default_rng(0).beta(2, 5, (runs, draws))
    found = [figure(x) for x in samples]
    assert found[0].value == pytest.approx(plain(samples[0]))
    stated = np.mean([each.spread for each in found]) / np.sqrt(draws)
    scatter = np.std([each.value for each in found])
    assert scatter / stated == pytest.approx(1, abs=3.5 / np.sqrt(2 * runs))


def test_gap_counts_both_simulations_and_the_printed_digits():
    figure = Figure(1.3, spread=1.0, draws=200)
    assert compare("1.0", figure, 200)["gap"] == pytest.approx(2.5)
    assert compare("1.000", figure, 200)["gap"] == pytest.approx(2.995)
    assert compare("1", figure, 200)["gap"] == 0


def test_rates_of_zero_and_one_have_an_error():
    always = np.ones(1000, dtype=bool)
    assert compare_rate("1.000", always, 1000)["se"] > 0
    assert compare_rate("0.000", ~always, 1000)["se"] > 0
    assert 0 < compare_rate("99.80", always, 1000, unit=100)["gap"] < 3.5
    assert compare_rate("97.00", always, 1000, unit=100)["gap"] > 3.5
