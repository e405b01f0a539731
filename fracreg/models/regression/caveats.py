"""What the averaged model finds in one regression that its reader must be told."""

from collections.abc import Sequence

from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.gls import calibrated_coefficients, dynamic
from fracreg.coefficients.predictive import slopes_in_changes
from fracreg.cointegration.checks import tests_at_order
from fracreg.inputs import Design
from fracreg.models.memory import cycle_warnings
from fracreg.report.render.formats import number, probability

Orders = dict[str, OrderDistribution]
_MOST_NAMED = 5
EXOGENOUS = "This table takes the persistent regressors as exogenous; gls does not."
BIASED = "Any long memory in the errors biases this fit on y's own past. Use gls."


def _joined(parts: Sequence[str]) -> str:
    if len(parts) > _MOST_NAMED:
        parts = [*parts[: _MOST_NAMED - 1], f"{len(parts) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _named(orders: Orders) -> str:
    return _joined([f"{name} (order {d.median:.2f})" for name, d in orders.items()])


def model_warnings(design: Design, regression: AveragedRegression) -> tuple[str, ...]:
    """A cycle in the errors; a regressor that may be y's past, where that matters."""
    long_run = regression.kind == "long-run"
    errors = regression.relation.tables[0].errors if long_run else regression.errors
    warnings = cycle_warnings(errors, design.unit)
    if long_run and design.near_lags and "kind" not in design.stated:
        at = design.exog_names.index(design.near_lags[0])
        fits = calibrated_coefficients(regression), dynamic(regression.lagged)
        low, high = zip(*(fit.intervals(0.05)[at] for fit in fits), strict=True)
        if max(low) > min(high):
            warnings += (
                f"{design.near_lags[0]!r} is nearly a sum of lags of "
                f"{design.endog_name!r}. As y's own past its slope would be "
                f"{number(fits[1].params[at], 3)}: if it is that, compute it in the "
                "formula. Else pass kind='long-run'.",
            )
    return warnings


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
        if regression.evidence.order.above_another(order) > alpha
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
    series, evidence = _series_orders(design, regression), regression.evidence
    if evidence.unit_root <= alpha:
        if close := _not_integrated(design, regression, alpha):
            return (
                f"Yet the errors are not clearly less persistent than {_named(close)}."
            )
        return ""
    fading = [list(series)[at] for at in evidence.fades_alone]
    if alone := [name for name in fading if series[name].above(1) <= alpha]:
        return (
            f"Shocks to {_joined(alone)} fade, but no faster beside the other series."
        )
    if regression.errors.order.above(1) <= alpha:
        return (
            "Yet the residuals of least squares do fade. That is cointegration if the "
            "series adjust to each other, and none if their changes only answer each "
            "other with a delay; fcvar assumes the first."
        )
    if _no_clear_gap(design, regression, alpha) or any(
        each.below(1) > alpha for each in series.values()
    ):
        return ""
    least = min(order.median for order in series.values())
    return (
        f"Yet the errors are less persistent than {_named(series)}, which may be "
        f"cointegrated at a higher order. {tests_at_order(least)}"
    )


def cointegration_notes(
    design: Design, regression: AveragedRegression
) -> tuple[str, ...]:
    """A line for a long-run slope, if cointegration is not shown at the 5% level."""
    if regression.kind != "long-run":
        return ()
    if (pvalue := regression.evidence.unit_root) > 0.05:
        reason = f"p = {probability(pvalue)}"
    elif close := _not_integrated(design, regression, 0.05):
        reason = f"the errors are not clearly less persistent than {_named(close)}"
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
