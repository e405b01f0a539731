"""Checks on options, made before any work starts."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

from fracreg._typing import Seed
from fracreg.inputs.limits import MAX_REPS, MIN_REPS

T = TypeVar("T")

FORMS = ("calibrated", "published")
MISSING = ("raise", "keep", "drop")
# Each letter of a trend stands for one power of time.
TRENDS = ("c", "ct", "ctt")


def _number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    return float(value)


def check_alpha(alpha: object) -> float:
    """Return a significance level that lies strictly between 0 and 1."""
    if not 0 < (level := _number("alpha", alpha)) < 1:
        raise ValueError(f"alpha must lie between 0 and 1 (0.05 is 5%), not {alpha}.")
    return level


def check_reps(reps: object) -> int:
    """Return a number of simulated samples that lies within the limits."""
    return check_count("reps", reps, MIN_REPS, MAX_REPS)


def check_simulation(reps: int, alpha: float) -> tuple[int, float]:
    """Return a number of samples, and a level that their p-values can reach."""
    reps, alpha = check_reps(reps), check_alpha(alpha)
    if alpha * (reps + 1) < 1 - 1e-9:
        raise ValueError(
            f"No p-value from {reps} samples can reach alpha={alpha}: raise reps."
        )
    return reps, alpha


def check_choice(name: str, value: T, choices: Iterable[object]) -> T:
    """Return an option's value if it is one of the choices."""
    allowed = list(choices)
    if not (value is None or np.isscalar(value)) or value not in allowed:
        options = ", ".join(map(repr, allowed))
        raise ValueError(f"{name} must be one of {options}; got {value!r}.")
    return value


def check_number(name: str, value: object, low: float, high: float) -> float:
    """Return a number that lies in a closed range."""
    if not low <= (number := _number(name, value)) <= high:
        raise ValueError(
            f"{name} must be a finite number from {low:g} to {high:g}, not {value}."
        )
    return number


def check_count(name: str, value: object, low: int, high: int) -> int:
    """Return an integer that lies in a closed range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low:,} to {high:,}, not {value}.")
    return int(value)


def check_workers(n_jobs: object, progress: object) -> None:
    """Refuse a bad number of processes, or a bad request for a progress bar."""
    if n_jobs is not None and not check_count("n_jobs", n_jobs, -4096, 4096):
        raise ValueError("n_jobs must not be 0: give 1 or more, or -1 for every core.")
    check_choice("progress", progress, (None, False, True))


def check_order(d: object, *, low: float = -1, high: float = 2.5) -> float:
    """Return an order of integration that lies in the usable range."""
    return check_number("d", d, low, high)


def check_max_root(max_root: object) -> float:
    """Return the slowest root that is to count as short-run dynamics."""
    return check_number("max_root", max_root, 0.1, 0.999)


def resolve_bandwidth(
    bandwidth: float | None, nobs: int, *, default: float, minimum: int = 4
) -> int:
    """Turn a count, or an exponent of the sample size, into a count.

    The default is moved into the valid range; a user's value outside it is refused.
    """
    value = default if bandwidth is None else bandwidth
    if isinstance(value, Integral) and not isinstance(value, bool):
        count = int(value)
    elif 0 < _number("bandwidth", value) < 1:
        count = math.floor(nobs ** float(value) + 1e-9)
    else:
        raise ValueError(
            "bandwidth must be a number of frequencies (an int) or an exponent of "
            f"the sample size (a float between 0 and 1), not {value!r}."
        )
    if bandwidth is None:
        count = min(max(count, minimum), nobs // 2)
    if not minimum <= count <= nobs // 2:
        raise ValueError(
            f"bandwidth={value} gives {count} frequencies; with {nobs} rows it must "
            f"give at least {minimum} and at most {nobs // 2}, half the sample."
        )
    return count


def make_rng(rng: Seed) -> np.random.Generator:
    """Return a generator; None stands for the fixed seed 0."""
    try:
        return np.random.default_rng(0 if rng is None else rng)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(
            f"rng must be a non-negative integer or a NumPy Generator, not {rng!r}."
        ) from None
