"""The columns of a screen: which can be tested, and in which pairs."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Ints
from fracreg.averaging.assumptions import REVERSION_LEVEL
from fracreg.cointegration.pairs import own_order
from fracreg.estimators.exact_whittle import detrended_orders
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.exceptions import DataError
from fracreg.inputs import MIN_ROWS, Panel, resolve_bandwidth
from fracreg.inputs.deterministic import is_deterministic
from fracreg.inputs.messages import suggest
from fracreg.inputs.values.degeneracy import check_spread
from fracreg.kernels.linear import polynomial_terms

MAX_PAIRS = 50_000_000
_STATIONARY = 0.5
# A column whose quick estimate of d lies here is not looked at further.
_NEAR_ONE = (0.8, 1.5)
# One column in this many that are I(1) is flagged on each side.
_FALSE_ALARMS = 1000


def read_pairs(pairs: object, names: Sequence[Hashable]) -> Ints:
    """Column numbers, a row a pair with y first; by default y is the earlier one."""
    if pairs is None:
        count = len(names) * (len(names) - 1) // 2
        if not 0 < count <= MAX_PAIRS:
            raise DataError(
                f"The data hold {len(names):,} series, which make {count:,} pairs; a "
                f"screen takes from 1 to {MAX_PAIRS:,}. Give a column for each "
                "series, or name the pairs with pairs=."
            )
        return np.column_stack(np.triu_indices(len(names), 1))
    if isinstance(pairs, pd.DataFrame):
        named = {"y", "x"} <= set(pairs.columns)
        pairs = (pairs[["y", "x"]] if named else pairs).itertuples(index=False)
    places = {name: at for at, name in enumerate(names)}
    found: dict[tuple[int, int], None] = {}
    for pair in pairs if isinstance(pairs, Iterable) else [pairs]:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise TypeError(f"pairs must be a list of (y, x) names; it holds {pair!r}.")
        for name in pair:
            if not isinstance(name, Hashable) or name not in places:
                raise DataError(
                    f"pairs names {name!r}, which is not a series in the data. "
                    f"{suggest(name, names)}"
                )
        if (key := (places[pair[0]], places[pair[1]])) in found:
            raise ValueError(f"pairs holds {tuple(pair)} twice. Give each pair once.")
        found[key] = None
    if not found:
        raise ValueError("pairs is empty: name at least one, or leave it out.")
    return np.array(list(found), dtype=np.intp)


def _problem(values: Floats, name: Hashable) -> str:
    if len(values) < MIN_ROWS:
        return f"{name!r} has {len(values)} values; at least {MIN_ROWS} are needed."
    try:
        check_spread(values.min(), values.max(), name)
    except DataError as error:
        return str(error)
    if is_deterministic(values):
        return f"{name!r} is a trend, a dummy or a fixed pattern, not a random series."
    return ""


def vet_columns(panel: Panel, used: Ints) -> tuple[dict[int, str], dict[int, str]]:
    """By column number: why it cannot be tested, and why its tests are in doubt."""
    problems: dict[int, str] = {}
    warnings: dict[int, str] = {}
    by_length: dict[int, dict[int, Floats]] = {}
    for at in used.tolist():
        name, values = panel.names[at], panel.values[at]
        values = values[~np.isnan(values)]
        if text := panel.problems.get(name) or _problem(values, name):
            problems[at] = text
        else:
            by_length.setdefault(len(values), {})[at] = values
    for nobs, group in by_length.items():
        m = resolve_bandwidth(None, nobs, default=MEMORY_EXPONENT)
        orders = detrended_orders(np.array(list(group.values())), m)
        periods = None if panel.dates is None else panel.periods
        for (at, values), quick in zip(group.items(), orders, strict=True):
            if _NEAR_ONE[0] <= quick <= _NEAR_ONE[1]:
                continue
            order = own_order(values, polynomial_terms(nobs, 2), periods)
            text = (
                f"{panel.names[at]!r} does not look I(1): its estimated order is "
                f"{order.median:.2f}."
            )
            if order.median < _STATIONARY and order.above(1) <= REVERSION_LEVEL:
                problems[at] = f"{text} It would pass for cointegrated with any series."
            elif min(order.above(1), order.below(1)) <= 1 / _FALSE_ALARMS:
                warnings[at] = (
                    f"{text} Check its pairs with "
                    "fractional_tests(tests=['hassler_breitung']), which works there."
                )
    return problems, warnings
