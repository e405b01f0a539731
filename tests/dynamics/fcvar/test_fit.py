"""The fractionally cointegrated VAR against its definition, written slowly."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, special
from statsmodels.tools.numdiff import approx_hess3

from benchmarks.fcvar_designs import Design
from fracreg.dynamics.fcvar.bootstrap import resample
from fracreg.dynamics.fcvar.covariance import covariance
from fracreg.dynamics.fcvar.fit import fit_fcvar
from fracreg.dynamics.fcvar.forecasts import forecast
from fracreg.dynamics.fcvar.likelihood import profile
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.responses import gaps, half_life, impulse_responses
from fracreg.dynamics.fcvar.restrictions import lr_test
from fracreg.dynamics.fcvar.roots import characteristic_roots, stability_boundary
from fracreg.dynamics.fcvar.whiteness import whiteness

X = Design(width=3, rank=1, lags=1, b=0.8, nobs=120).draw(1, np.random.default_rng(0))[
    0
]
SPECS = [
    Specification(rank=1, lags=2),
    Specification(rank=2, lags=1, deterministic="restricted", initial=3),
    Specification(rank=3, lags=1, deterministic="unrestricted", initial=2),
    Specification(rank=1, lags=0, deterministic="none", equal_orders=False),
    Specification(rank=0, lags=1, equal_orders=False),
    Specification(rank=0, lags=0),
]
NAMES = ("d", "b", "level", "alpha", "beta", "rho", "gamma", "constant")


def difference(d, nobs):
    lag = np.arange(nobs)
    return np.tril(linalg.toeplitz((-1.0) ** lag * special.binom(d, lag)))


def slow_errors(x, *, d, b, level, alpha, beta, rho, gamma, constant):
    y, nobs = x.T - level, x.shape[1]
    lag = np.eye(nobs) - difference(b, nobs)
    term = difference(d, nobs) @ y
    relations = difference(d - b + 1e-14, nobs) @ (lag @ (y @ beta + rho))
    errors = term - relations @ alpha.T - constant
    for matrix in gamma:
        term = lag @ term
        errors = errors - term @ matrix.T
    return errors.T


def slow_llf(errors):
    width, nobs = errors.shape
    volume = np.log(np.linalg.det(errors @ errors.T / nobs))
    return -nobs / 2 * (width * np.log(2 * np.pi) + width + volume)


def parameters(fit):
    return {name: np.array(getattr(fit, name)) for name in NAMES}


@pytest.fixture(
    scope="module", params=SPECS, ids=lambda s: f"{s.deterministic}{s.rank}"
)
def fit(request):
    return fit_fcvar(X, request.param)


def test_residuals_and_likelihood_equal_the_definition(fit):
    errors = slow_errors(X, **parameters(fit))[:, fit.spec.initial :]
    assert_allclose(fit.resid, errors, atol=1e-8)
    assert_allclose(fit.sigma_u, errors @ errors.T / fit.nobs, atol=1e-8)
    assert_allclose(fit.llf, slow_llf(errors), rtol=1e-10)
    assert_allclose(fit.beta[: fit.spec.rank], np.eye(fit.spec.rank))


@pytest.mark.parametrize("equal_orders", [True, False])
@pytest.mark.parametrize("spec", SPECS)
def test_score_is_the_slope_of_the_profile(spec, equal_orders):
    spec = replace(spec, equal_orders=equal_orders)
    point = spec.point(np.array(0.9), np.array(0.6), X[:, 0] + 0.3)
    steps = 1e-5 * np.eye(len(point))
    points = np.vstack([point, point + steps, point - steps])
    found = profile(np.tile(X, (len(points), 1, 1)), spec, points)
    up, down = np.split(found.llf[1:], 2)
    assert_allclose(found.score[0], (up - down) / 2e-5, rtol=1e-5, atol=1e-6)


def test_covariance_inverts_the_whole_hessian(fit):
    found = covariance(fit)

    def llf(scaled):
        values = parameters(fit)
        for (name, at), value in zip(found.keys, scaled * found.bse, strict=True):
            values[name][at] += value
        if fit.spec.equal_orders:
            values["b"] = values["d"]
        return slow_llf(slow_errors(X, **values)[:, fit.spec.initial :])

    # The Hessian along a few random directions, since the whole of it is slow.
    directions = np.random.default_rng(0).standard_normal((len(found.keys), 4))
    hessian = approx_hess3(np.zeros(4), lambda w: llf(directions @ w), epsilon=2e-4)
    correlation = found.matrix / np.outer(found.bse, found.bse)
    expected = directions.T @ np.linalg.solve(correlation, directions)
    assert_allclose(-hessian, expected, atol=1e-3 * expected.max())


def test_forecasts_are_the_path_without_errors(fit):
    path = np.hstack([X, [each.mean for each in forecast(fit, X, np.empty((0, 9)))]])
    assert_allclose(slow_errors(path, **parameters(fit))[:, -9:], 0, atol=1e-8)


def test_responses_are_the_path_after_one_error(fit):
    psi = impulse_responses(fit, 20).values
    bare = parameters(fit) | {"level": 0, "rho": 0, "constant": 0}
    for shocked in range(3):
        impulse = np.outer(np.eye(3)[shocked], np.eye(21)[0])
        assert_allclose(slow_errors(psi[:, shocked], **bare), impulse, atol=1e-9)
    variance = sum(psi[..., h] @ fit.sigma_u @ psi[..., h].T for h in range(5))
    paths = forecast(fit, X, np.empty((0, 5)))
    widths = [(each.quantile(0.975) - each.quantile(0.025))[-1] for each in paths]
    assert_allclose(widths, 2 * 1.959964 * np.sqrt(np.diag(variance)))


def test_a_wild_sample_has_the_residuals_with_rows_flipped(fit):
    sample, first = (
        resample(fit, "wild", 1, np.random.default_rng(0))[0],
        fit.spec.initial,
    )
    errors = slow_errors(sample, **parameters(fit))[:, first:]
    signs = np.sign((errors * fit.resid).sum(axis=0))
    assert_allclose(errors, fit.resid * signs, atol=1e-7)
    assert set(signs) == {-1, 1}
    assert (sample[:, :first] == X[:, :first]).all()


def test_roots_make_the_polynomial_singular(fit):
    assert np.sum(np.abs(fit.roots.values - 1) < 1e-7) == 3 - fit.spec.rank
    for u in fit.roots.values[np.abs(fit.roots.values) < 1e6]:
        matrix = (1 - u) * np.eye(3) - fit.alpha @ fit.beta.T * u
        matrix -= sum(g * (1 - u) * u ** (i + 1) for i, g in enumerate(fit.gamma))
        assert linalg.svdvals(matrix)[-1] < 1e-8 * (1 + abs(u)) ** 3


@pytest.mark.parametrize("b", [0.3, 1.0, 1.6])
def test_stability_ends_at_the_boundary(b):
    def roots(u):
        turn = np.array(
            [[(1 / u).real, (1 / u).imag, 0], [-(1 / u).imag, (1 / u).real, 0]]
        )
        return characteristic_roots(np.array([np.eye(2, 3), -turn]), b, rank=2)

    z = np.exp(2j)
    assert roots(1 - (1 - 1.01 * z) ** b).stable
    assert_allclose(roots(1 - (1 - z / 1.01) ** b).growth, 0.01)
    assert np.abs(stability_boundary(b) - (1 - (1 - z) ** b)).min() < 0.02


def test_restricted_maximum_equals_a_search_over_every_parameter():
    fit = fit_fcvar(X[:, :60], Specification(rank=1, lags=0, deterministic="none"))
    a, h = (
        np.array([[2.0, 0], [-1, 0], [0.5, 1]]),
        np.array([[1.0, 0], [-1, 0], [0, 1]]),
    )

    def loss(v):
        free = {"alpha": a @ v[1:3, None], "beta": h @ [[1], [v[3]]]}
        values = parameters(fit) | free | {"d": v[0], "b": v[0]}
        return -slow_llf(slow_errors(fit.x, **values))

    best = optimize.minimize(loss, [fit.d, -0.1, 0, 0])
    test = lr_test(fit, alpha=a, beta=h)
    assert_allclose(test.published.statistic, 2 * (fit.llf + best.fun), atol=1e-5)
    assert test.published.df == 2


def test_each_order_can_be_tested_alone_or_against_the_other():
    free = fit_fcvar(X, Specification(rank=1, lags=0, equal_orders=False))
    equal = fit_fcvar(X, Specification(rank=1, lags=0))
    assert lr_test(free, d=free.d).published.statistic < 1e-6
    assert lr_test(free, b=free.b).published.statistic < 1e-6
    both = lr_test(free, d=1.0, b=0.5)
    assert (both.restricted.d, both.restricted.b, both.published.df) == (1, 0.5, 2)
    statistic = lr_test(free, equal_orders=True).published.statistic
    assert_allclose(statistic, 2 * (free.llf - equal.llf), atol=1e-6)


def test_a_gap_at_whole_orders_fades_geometrically():
    fit = fit_fcvar(X, Specification(rank=1, lags=0, d=1.0))
    root = 1 + (fit.beta.T @ fit.alpha).item()
    found = gaps(fit, horizon=30)
    assert_allclose(found.remaining.values[0], root ** np.arange(31), atol=1e-10)
    assert found.half_life.values[0] == np.ceil(np.log(0.5) / np.log(root))


def test_half_life_waits_until_the_gap_stays_under_half():
    paths = np.array([[1, 0.4, -0.6, 0.3, 0.1], [1, 0.9, 0.4, 0.5, 0.6]])
    assert half_life(paths).tolist() == [3, np.inf]


def test_whiteness_of_one_series_equals_its_definition():
    fit = fit_fcvar(X, SPECS[0])
    e = fit.resid[1] - fit.resid[1].mean()
    products = [[e[t] * e[t - j] for t in range(j, 120)] for j in range(1, 13)]
    slow = sum(sum(row) ** 2 / sum(v**2 for v in row) for row in products)
    assert_allclose(whiteness(fit).statistics[1], slow)


def test_units_origin_and_order_of_the_series_do_not_matter():
    units, order = np.array([1e-6, 1e7, 1.0]), [1, 0, 2]
    fit = fit_fcvar(X, SPECS[0])
    other = fit_fcvar(((X + 1e4) * units[:, None])[order], SPECS[0])
    assert_allclose(other.d, fit.d, atol=1e-5)
    assert_allclose(other.llf + 120 * np.log(units).sum(), fit.llf, atol=1e-6)
    assert_allclose(covariance(other).bse[0], covariance(fit).bse[0], rtol=1e-4)
    assert_allclose(gaps(other).remaining.values, gaps(fit).remaining.values, atol=1e-4)
