"""What the averaged model finds in one regression that its reader must be told."""

from collections.abc import Sequence

import numpy as np

from fracreg.averaging.errors import Errors
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.regression import AveragedRegression, is_persistent
from fracreg.coefficients.predictive import slopes_in_changes
from fracreg.cointegration.checks import tests_at_order
from fracreg.estimators.memory import MEMORY_EXPONENT, cycle_peaks
from fracreg.inputs import Design
from fracreg.kernels.filters import floor_power
from fracreg.kernels.spectrum import periodogram
from fracreg.report.render.formats import number, probability

Orders = dict[str, OrderDistribution]
_MOST_NAMED = 5
EXOGENOUS = "This table takes the persistent regressors as exogenous; gls does not."


def _joined(parts: Sequence[str]) -> str:
    if len(parts) > _MOST_NAMED:
        parts = [*parts[: _MOST_NAMED - 1], f"{len(parts) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _named(orders: Orders) -> str:
    return _joined([f"{name} (order {d.median:.2f})" for name, d in orders.items()])


def range_notes(errors: Errors) -> tuple[str, ...]:
    """A note if the likeliest d is an end of the range."""
    orders, logs = errors.order.orders, errors.order.logs
    if 0 < logs.argmax() < len(logs) - 1:
        return ()
    return (
        f"The likeliest d is {orders[logs.argmax()]:g}, the end of the range that is "
        "weighed, so d may lie beyond it.",
    )


def cycle_warnings(errors: Errors) -> tuple[str, ...]:
    """A warning if the model's shocks still hold a slow, regular cycle."""
    shocks = errors.shocks / errors.scale
    nobs = len(shocks)
    power = periodogram(shocks[None], floor_power(nobs, MEMORY_EXPONENT))
    if not (cycles := cycle_peaks(power)[0]):
        return ()
    return (
        f"A regular cycle of about {nobs / cycles:.0f} rows may distort d. If it is "
        "a season, give the dates with time=; else add its sine and cosine as "
        "regressors.",
    )


def level_notes(design: Design, regression: AveragedRegression) -> tuple[str, ...]:
    """A note on a constant that is shown beside persistent errors."""
    if np.ptp(design.exog, axis=0).all() or not is_persistent(regression.errors):
        return ()
    return (
        "With errors this persistent, the constant is hard to tell from their level "
        "in this sample.",
    )


def free_constant_notes(regression: AveragedRegression, what: str) -> tuple[str, ...]:
    """A note if the model has no constant, which ``what`` still allows for."""
    if len(regression.columns) == len(regression.x):
        return ()
    return (f"The model has no constant, but one was left free in estimating {what}.",)


def _series_orders(design: Design, regression: AveragedRegression) -> Orders:
    return {design.endog_name: regression.order_of_y} | {
        design.exog_names[i]: regression.regressors[i].order
        for i in regression.long_run_rows
    }


def _no_clear_gap(
    design: Design, regression: AveragedRegression, alpha: float
) -> Orders:
    """The series that are not shown to be more persistent than the errors."""
    return {
        name: order
        for name, order in _series_orders(design, regression).items()
        if regression.errors.order.above_another(order) > alpha
    }


def _not_integrated(
    design: Design, regression: AveragedRegression, alpha: float
) -> Orders:
    """Those of them for which an order of one is rejected as well."""
    close = _no_clear_gap(design, regression, alpha)
    return {name: order for name, order in close.items() if order.above(1) <= alpha}


def order_warnings(
    design: Design, regression: AveragedRegression, alpha: float
) -> tuple[str, ...]:
    """Why a rejection of d = 1 in a long-run regression shows no cointegration."""
    if not (orders := _not_integrated(design, regression, alpha)):
        return ()
    least = min(order.median for order in orders.values())
    return (
        f"An order of 1 is rejected for {_named(orders)} too, so its rejection for the "
        f"errors does not show cointegration. {tests_at_order(least)}",
    )


def meaning_of_verdict(
    design: Design, regression: AveragedRegression, alpha: float
) -> str:
    """What the errors' order says of cointegration, beside the series' own orders."""
    close = _no_clear_gap(design, regression, alpha)
    series = _series_orders(design, regression)
    if regression.errors.order.above(1) > alpha:
        if close or any(order.below(1) > alpha for order in series.values()):
            return ""
        least = min(order.median for order in series.values())
        return (
            f"Yet the errors are less persistent than {_named(series)}, which may be "
            f"cointegrated at a higher order. {tests_at_order(least)}"
        )
    if not close:
        return (
            f"The errors are less persistent than {_joined(list(series))}, so these "
            "are cointegrated."
        )
    reason = f"the errors are not clearly less persistent than {_named(close)}"
    if _not_integrated(design, regression, alpha):
        return f"That does not show cointegration: {reason}."
    return f"That is cointegration only if the series are I(1), since {reason}."


def cointegration_notes(
    design: Design, regression: AveragedRegression
) -> tuple[str, ...]:
    """A line for a long-run slope, if cointegration is not shown at the 5% level."""
    if regression.kind != "long-run":
        return ()
    pvalue = regression.errors.order.above(1)
    if pvalue > 0.05:
        reason = f"d = 1 stands, with a p-value of {probability(pvalue)}"
    elif orders := _not_integrated(design, regression, 0.05):
        reason = f"the errors are not clearly less persistent than {_named(orders)}"
    else:
        return ()
    found, rows = slopes_in_changes(regression), regression.long_run_rows
    slopes = [
        f"{number(b, 3)} [{number(low, 3)}, {number(high, 3)}]"
        + f" for {design.exog_names[i]}" * (len(found.params) > 1)
        for i, b, (low, high) in zip(
            regression.regressors, found.params, found.intervals(0.05), strict=True
        )
        if i in rows
    ]
    basis = "rests on exogenous=True" if design.exogenous else "supposes it"
    return (
        f"Cointegration is not shown ({reason}), and a long-run slope {basis}. In "
        f"changes, the slope and its 95% interval are {_joined(slopes)}.",
    )
