"""Christensen, Kruse and Sibbertsen's LM test, with an ARFIMA filter."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from fracreg._typing import Floats
from fracreg.averaging.family import default_max_root
from fracreg.dynamics.arfima.diagnostics import bound_on_d
from fracreg.dynamics.arfima.fit import ArfimaFit, maximise
from fracreg.dynamics.arfima.likelihood import level_weights, prepare
from fracreg.dynamics.arfima.process import Process
from fracreg.exceptions import DataError


@dataclass(frozen=True, kw_only=True, eq=False)
class ArfimaLM:
    """The LM statistic, and the filter that was estimated under the null.

    ``gap`` is R b - r, with b the least-squares fit to the filtered data; its sign
    is that of a one-sided test. ``borrowed`` says that the filter is the fit's own.
    """

    statistic: float
    gap: Floats
    process: Process
    difference: int
    borrowed: bool
    warnings: tuple[str, ...]

    @property
    def df(self) -> int:
        """The number of restrictions."""
        return len(self.gap)

    @property
    def pvalue(self) -> float:
        """From chi-squared: the two-sided test."""
        return float(special.chdtrc(self.df, self.statistic))


def lm_test(fit: ArfimaFit, R: Floats, r: Floats) -> ArfimaLM:
    """Test R b = r, for R (q, k) of full row rank and strictly exogenous regressors.

    Notes
    -----
    The filter phi(L) (1 - L)^d / theta(L) is estimated by maximum likelihood under
    the null, as in the paper's equations (8) and (9). Whatever the fit chose is
    chosen anew there. With S0 and S1 the sums of squares of the filtered regression,
    with and without the restrictions,

        LM = n (S0 - S1) / S0.

    The paper starts its filter from zeros. Here it is the exact whitening filter of
    the model, so that LM is the score test of the likelihood that was maximised.

    As d nears 3/2 the errors come to have a drift of their own, and an MA root near
    one hides the extra memory. A strong trend would thus pass for errors, and the
    test would lose its power. So where only the null's filter is of that kind, the
    fit's filter is used.

    References
    ----------
    Christensen, B. J., Kruse, R. and Sibbertsen, P. (2013). A unified framework for
    testing in the linear regression model under unknown order of fractional
    integration.
    """
    y, x, specification = fit.y, fit.x, fit.specification
    level = level_weights(x)
    on_level = (np.abs(R @ level) > 1e-8 * (np.abs(R) @ np.abs(level))).any()
    if on_level and fit.difference:
        raise ValueError(
            "The hypothesis involves the intercept, of which differences say nothing. "
            "Test the other coefficients, or fit with difference=0."
        )
    if on_level:
        specification = replace(specification, difference=0)
    # Solve the restrictions in units in which every regressor has the same size.
    units = np.abs(x).max(axis=-1)
    sizes = np.abs(R / units).max(axis=-1)
    rows = R / units / sizes[:, None]
    particular = np.linalg.lstsq(rows, r / sizes, rcond=None)[0] / units
    free = linalg.null_space(rows).T / units
    null = maximise(y - particular @ x, free @ x, specification)
    process, restricted = null.best.process, null.search.likelihood
    borrowed = _takes_up_a_drift(
        process, len(y), null.past_edge
    ) and not _takes_up_a_drift(fit.process, len(y), fit.d_on_bound)
    if borrowed:
        process = fit.process
        restricted = prepare(y - particular @ x, free @ x, fit.difference)
    try:
        unrestricted = prepare(y, x, restricted.difference).profile(process)
    except np.linalg.LinAlgError as error:
        raise DataError(
            "Under the null the series follows its own past almost exactly, so there "
            "is no noise to test against. Model its logarithm or its differences."
        ) from error
    explained = 1 - unrestricted.sigma2 / restricted.profile(process).sigma2
    # A d that is held down makes the filter too weak, and the test too keen.
    held_down = (
        bound_on_d(null) if null.past_edge and not (on_level or borrowed) else ()
    )
    return ArfimaLM(
        statistic=restricted.nobs * max(explained, 0.0),
        gap=R @ unrestricted.coefficients - r,
        process=process,
        difference=restricted.difference,
        borrowed=borrowed,
        warnings=tuple(f"Under the null, {warning}" for warning in held_down),
    )


def _takes_up_a_drift(process: Process, nobs: int, on_bound: bool) -> bool:
    """Whether d is over 1, and held by its bound or undone by a slow MA root."""
    nearest = np.abs(np.roots(process.theta) - 1).min(initial=1.0)
    return process.d > 1 and bool(on_bound or nearest < 1 - default_max_root(nobs))
