"""Read the options of the published tests; one that nothing would use is refused."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fracreg.cointegration.dittmann import GPH_TESTS, GPH_VARIANCES, LAGGED_TESTS
from fracreg.estimators.beran import TUNING, Tuning
from fracreg.inputs import check_choice, check_count, check_number

Lags = int | Mapping[str, int] | None
Constants = Mapping[str, float | Sequence[float]] | None

_MOST_ADF_LAGS = 250  # the work grows with their cube


def _require_use(option: str, users: Sequence[str], names: Collection[str]) -> None:
    if not set(users) & set(names):
        raise ValueError(
            f"{option} serves only {', '.join(map(repr, users))}, which this call "
            f"does not ask for. Leave out {option}."
        )


def read_lags(lags: Lags, tests: Collection[str], nobs: int) -> dict[str, int]:
    """The lags by test, from one number for all or from a dict."""
    if lags is None:
        return {}
    _require_use("lags", LAGGED_TESTS, tests)
    users = [name for name in LAGGED_TESTS if name in tests]
    given = lags if isinstance(lags, Mapping) else dict.fromkeys(users, lags)
    most = {"adf": min(nobs // 4, _MOST_ADF_LAGS)}
    return {
        check_choice("each key of lags", name, users): check_count(
            f"lags of {name}", count, 0, most.get(name, nobs - 2)
        )
        for name, count in given.items()
    }


def read_gph_variance(variance: str, tests: Collection[str]) -> str:
    """One of Dittmann's three variances."""
    if check_choice("gph_variance", variance, GPH_VARIANCES) != "estimated":
        _require_use("gph_variance", GPH_TESTS, tests)
    return variance


def _pair(name: str, given: ArrayLike, most: float) -> tuple[float, float]:
    values = np.ravel(given).tolist()
    if len(values) not in (1, 2):
        raise ValueError(f"tuning[{name!r}] must be one number or two, not {given!r}.")
    numbers = [check_number(f"tuning[{name!r}]", v, 0.5, most) for v in values]
    return numbers[0], numbers[-1]


def read_tuning(tuning: Constants, names: Collection[str], user: str) -> Tuning:
    """The constants of the M estimate, which this call knows by the name ``user``."""
    if tuning is None:
        return TUNING
    _require_use("tuning", [user], names)
    if not isinstance(tuning, Mapping):
        raise TypeError(
            f"tuning must be a dict such as {{'alpha': 2, 'gamma': 4}}, not {tuning!r}."
        )
    for key in tuning:
        check_choice("each key of tuning", key, ("alpha", "beta", "gamma"))
    alpha = _pair("alpha", tuning.get("alpha", TUNING.alpha), 100)
    beta = _pair("beta", tuning.get("beta", [2 * peak for peak in alpha]), 200)
    if any(end <= peak for peak, end in zip(alpha, beta, strict=True)):
        raise ValueError(f"In tuning, beta must exceed alpha; got {beta} and {alpha}.")
    # Under about 1.75 the largest root of the scale equation is not the true scale.
    gamma = check_number("tuning['gamma']", tuning.get("gamma", TUNING.gamma), 2, 100)
    return Tuning(alpha, beta, gamma)
