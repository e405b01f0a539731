"""Estimates of d with their labels, for a series or a regression's errors."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import compress

import pandas as pd

from fracreg._typing import Bools, Floats, Labelled
from fracreg.averaging import assumptions
from fracreg.averaging.errors import Errors
from fracreg.averaging.order import OrderDistribution
from fracreg.cointegration.dittmann import GPH_MINIMUM
from fracreg.estimators.beran import TUNING, Tuning
from fracreg.estimators.memory import (
    CYCLE,
    MEMORY_EXPONENT,
    METHODS,
    OWN_EXPONENTS,
    cycle_peaks,
    estimate_memory,
    outlier_note,
)
from fracreg.inputs import check_choice, resolve_bandwidth
from fracreg.kernels.filters import floor_power
from fracreg.kernels.spectrum import periodogram
from fracreg.models.wording import raise_warnings
from fracreg.report import MemoryEstimate

_WITHOUT_BAND = ("ml", "m", "averaged")


def check_method(method: str, bandwidth: float | None) -> str:
    """Return the name of an estimator of d that takes this bandwidth."""
    check_choice("method", method, (*METHODS, "averaged"))
    if method in _WITHOUT_BAND and bandwidth is not None:
        raise ValueError(
            f"Method {method!r} uses every frequency, so leave out bandwidth."
        )
    return method


def _by_column(
    values: Floats, columns: Sequence[Hashable] | None, name: str
) -> Labelled:
    if columns is None:
        return float(values[0])
    return pd.Series(values, pd.Index(list(columns)), name=name)


def _worded(
    caveats: Mapping[str, Bools], columns: Sequence[Hashable] | None
) -> list[str]:
    """Each caveat, behind the names of the columns unless it concerns them all."""
    texts = []
    for text, rows in caveats.items():
        names = list(map(str, compress(columns or (), rows)))
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        texts.append(text if rows.all() else f"{', '.join(names[:8])}{more}: {text}")
    return texts


def memory_of(
    x: Floats,
    method: str,
    bandwidth: float | None,
    *,
    name: str,
    columns: Sequence[Hashable] | None = None,
    notes: Sequence[str] = (),
    regressors: Floats | None = None,
    demean: bool = True,
    tuning: Tuning = TUNING,
) -> MemoryEstimate:
    """Estimate d in the rows of x, which is a table if it has ``columns``."""
    nobs = x.shape[-1]
    least = GPH_MINIMUM if method == "t_gph" else 4
    exponent = OWN_EXPONENTS.get(method, MEMORY_EXPONENT)
    m = resolve_bandwidth(bandwidth, nobs, default=exponent, minimum=least)
    found = estimate_memory(
        x, method, m, regressors=regressors, demean=demean, tuning=tuning
    )
    caveats = _worded(found.caveats, columns)
    if regressors is not None and method != "m":
        caveats += outlier_note(x[0], method, m, found.d[0], found.bse[0])
    raise_warnings(text for text in caveats if text.endswith(CYCLE))
    return MemoryEstimate(
        d=_by_column(found.d, columns, "d"),
        bse=_by_column(found.bse, columns, "bse"),
        bandwidth=None if method in _WITHOUT_BAND else m,
        method=method,
        nobs=nobs,
        name=name,
        notes=(*notes, *caveats),
    )


def averaged_memory(
    orders: Sequence[OrderDistribution],
    nobs: int,
    max_root: float,
    *,
    name: str,
    notes: Sequence[str] = (),
) -> MemoryEstimate:
    """The estimate that the averaged model's posterior of d gives."""
    return MemoryEstimate(
        d=orders[0].median,
        bse=orders[0].std,
        bandwidth=None,
        method="averaged",
        nobs=nobs,
        name=name,
        notes=tuple(notes),
        max_root=max_root,
        distributions=tuple(orders),
    )


def range_notes(order: OrderDistribution) -> tuple[str, ...]:
    """A note if the likeliest d is an end of the range."""
    if order.at_zero or 0 < order.logs.argmax() < len(order.logs) - 1:
        return ()
    return (
        f"The likeliest d is {order.orders[order.logs.argmax()]:g}, the end of the "
        "range that is weighed, so d may lie beyond it.",
    )


def cycle_warnings(errors: Errors, unit: str) -> tuple[str, ...]:
    """A warning if the model's shocks still hold a slow, regular cycle.

    A pair of AR roots can whiten a cycle away, at the price of a negative order.
    """
    negative = errors.order.above(0) < assumptions.NEGATIVE_ORDER_LEVEL
    shocks = errors.residuals if negative else errors.shocks / errors.scale
    power = periodogram(shocks[None], floor_power(len(shocks), MEMORY_EXPONENT))
    if not (cycles := cycle_peaks(power)[0]):
        return ()
    return (
        f"A regular cycle of about {len(shocks) / cycles:.0f} {unit}s may distort d. "
        "If it is a season, give the dates with time=; else add its sine and cosine as "
        "regressors.",
    )
