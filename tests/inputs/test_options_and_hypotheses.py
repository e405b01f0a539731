from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fracreg import inputs
from fracreg.exceptions import DataError

NAMES = ("Intercept", "np.log(Brent)", "Q('R&D %')", "x", "x1")
bandwidth = partial(inputs.resolve_bandwidth, nobs=1000, default=0.95)


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        (inputs.check_alpha, 0.05, [0, 5, np.nan, "5%"]),
        (inputs.check_reps, 19, [18, 10**12, 99.5, True]),
        (inputs.check_order, 2.5, [-1.1, np.inf, np.nan, None]),
        (partial(inputs.check_choice, "kind", choices=["a"]), "a", ["b", ["a"]]),
        (bandwidth, 500, [501, 3, 1.0, 0.99, -0.5, "4", True]),
    ],
)
def test_options(check, good, bad):
    assert check(good) == good
    for value in bad:
        with pytest.raises((TypeError, ValueError), match="must"):
            check(value)


def test_bandwidth_exponents_and_the_default_seed():
    assert bandwidth(2 / 3) == 100
    assert bandwidth(None) == 500
    assert inputs.make_rng(None).random() == np.random.default_rng(0).random()


def test_text_and_matrix_agree():
    R, r = inputs.read_restriction(
        "np.log(Brent) = 1, 2*x1 = Q('R&D %') + 1e-3", None, NAMES
    )
    assert_array_equal(R, [[0, 1, 0, 0, 0], [0, 0, -1, 0, 2]])
    assert inputs.describe_restriction(
        *inputs.read_restriction(R, r, NAMES), NAMES
    ) == [
        ("np.log(Brent)", "1"),
        ("-Q('R&D %') + 2 * x1", "0.001"),
    ]
    assert inputs.read_restriction(R[0], None, NAMES)[1].tolist() == [0]


@pytest.mark.parametrize(
    ("R", "r", "message"),
    [
        ([[0, 1]], None, "needs 5 columns"),
        (np.eye(5), [1, 2], "r has 2"),
        (["x = 1", "2 * x = 2"], None, "redundant"),
        ("x = 1, x = 2", None, "contradictory"),
        ("x11 = 0", None, "'x11' is not a parameter"),
        ("x * x1 = 0", None, "multiply"),
        ("x = 1", [1], "leave out r"),
        ("x = 1e300", None, "beyond 1e100"),
        (np.zeros(5), None, "no parameter"),
        ([np.nan] * 5, None, "missing"),
    ],
)
def test_bad_hypotheses_list_the_parameters(R, r, message):
    with pytest.raises(DataError, match=f"{message}.*Intercept, np.log"):
        inputs.read_restriction(R, r, NAMES)
