"""Tests on the parameters and the residuals of a fractionally cointegrated VAR."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from fracreg._typing import Data, Floats, Seed, State
from fracreg.dynamics.fcvar.covariance import covariance
from fracreg.dynamics.fcvar.restrictions import RestrictionTest, lr_test, zero_rows
from fracreg.dynamics.fcvar.whiteness import whiteness
from fracreg.inputs import MAX_ROWS, check_choice, check_count
from fracreg.kernels.findings import LEVELS, Finding
from fracreg.models.fcvar.estimates import SystemEstimates
from fracreg.models.fcvar.options import Options, checked_order
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import labelled, raise_warnings
from fracreg.report import HypothesisTest
from fracreg.report.render.formats import fixed, probability
from fracreg.report.results.system_words import combination, joined


class SystemTests(SystemEstimates):
    """The methods of the results that test a hypothesis."""

    @recomputing
    def lr_test(
        self,
        *,
        alpha: Data = None,
        beta: Data = None,
        d: float | None = None,
        b: float | None = None,
        equal_orders: bool = False,
        method: str | None = None,
        reps: int | None = None,
        rng: Seed = None,
    ) -> HypothesisTest:
        """Test restrictions on the adjustment, the relations and the orders, jointly.

        Parameters
        ----------
        alpha : str, list of str or array_like, optional
            The series that do not adjust, or the matrix A in alpha = A psi.
        beta : str, list of str, dict or array_like, optional
            The series that enter no relation, or the matrix H in beta = H phi. One
            known relation may be given as ``{"y": 1, "x": -1}``. A restricted
            constant stays free, unless H has a last row for it.
        d, b : float, optional
            The value of an order. In a model with equal orders, either tests both.
        equal_orders : bool
            Test d = b, in a model that lets them differ.
        method, reps, rng : optional
            As in the model, whose own are the default.

        Returns
        -------
        HypothesisTest
            Its settings show the restricted estimates, and the published p-value
            beside a calibrated one. Its ``restricted`` is the fit under the null.

        Notes
        -----
        The statistic is twice the fall in log-likelihood, with everything else
        estimated anew. The published test reads it as chi-squared. The calibrated one
        refits both models on wild bootstrap samples of the restricted fit. Both take
        the rank as known.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
        >>> test = res.lr_test(beta={"WTI": 1, "Brent": -1}, method="published")
        >>> test.null
        'the relation is WTI - Brent'
        """
        changes: State = {"method": method, "reps": reps, "rng": rng}
        changes = {name: each for name, each in changes.items() if each is not None}
        options = self._options.changed(**changes)
        d, b = checked_order("d", d), checked_order("b", b)
        check_choice("equal_orders", equal_orders, (True, False))
        spans = {}
        for name, given in (("alpha", alpha), ("beta", beta)):
            if given is not None:
                spans[name] = self._system.read_span(given, name)
        found = lr_test(
            self._fit,
            alpha=spans["alpha"][0] if "alpha" in spans else None,
            beta=spans["beta"][0] if "beta" in spans else None,
            d=d,
            b=b,
            equal_orders=equal_orders,
            bootstrap=options.calibration,
        )
        claims = [_claim(n, s, z, self._system.titles) for n, (s, z) in spans.items()]
        if found.restricted.spec.equal_orders and (d, b) != (None, None):
            claims.append(f"d = b = {d or b:g}")
        else:
            claims += [f"{k} = {v:g}" for k, v in (("d", d), ("b", b)) if v is not None]
            claims += ["d = b"] * equal_orders
        finding = _finding(found, options)
        raise_warnings(finding.warnings)
        note = f"Restricted: {'; '.join(claims)}."
        note += (
            " Standard errors that assume a free alpha or beta are left out."
            * bool(spans)
        )
        fit = replace(found.restricted, notes=(note, *found.restricted.notes))
        restricted = type(self)(self.model, fit, covariance(fit), fit.warnings)
        restricted._adjustment_tests = []
        test = labelled(
            finding,
            "Likelihood-ratio test in the fractionally cointegrated VAR",
            "; ".join(claims),
            "the fitted model, without that restriction",
            settings=self._settings() | self._restricted(found, options),
            notes=self._warnings,
        )
        return replace(test, restricted=restricted)

    def _settings(self) -> dict[str, str]:
        return {
            "Series": ", ".join(self._system.titles),
            "No. Observations": str(self.nobs),
            "Rank": str(self.rank),
            "Lags": str(self.lags),
        }

    def _restricted(self, found: RestrictionTest, options: Options) -> dict[str, str]:
        fit, settings = found.restricted, {"Method": options.pvalues}
        if options.calibration:
            settings["Published p-value"] = probability(found.published.pvalue)
        settings["Restricted d, b"] = f"{fixed(fit.d)}, {fixed(fit.b)}"
        settings["Restricted log-likelihood"] = fixed(fit.llf)
        for name, weights in zip(self._relations, fit.beta.T, strict=True):
            settings[f"Restricted {name}"] = combination(weights, self._system.titles)
        return settings

    def _adjustment(self) -> list[Finding]:
        """The test that each series does not adjust, as `lr_test` gives it."""
        width, options = len(self._system.names), self._options
        if self._adjustment_tests is None:
            test = partial(lr_test, self._fit, bootstrap=options.calibration)
            rows = range(width if 0 < self.rank < width else 0)
            tests = (test(alpha=zero_rows(width, [row])) for row in rows)
            self._adjustment_tests = [_finding(each, options) for each in tests]
        return self._adjustment_tests

    @recomputing
    def test_whiteness(self, lags: int | None = None) -> HypothesisTest:
        """Test that the residuals are not autocorrelated.

        Parameters
        ----------
        lags : int, optional
            The autocorrelations to test; by default 12, or fewer in a short sample.

        Returns
        -------
        HypothesisTest
            Hosking's portmanteau test, as in statsmodels' ``VECM``; it assumes a
            constant variance. The settings add the p-value of R's FCVAR, and for each
            series that of a Box-Pierce test which allows the variance to change.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
        >>> res.test_whiteness(6).df
        18
        """
        if lags is not None:
            lags = check_count("lags", lags, 1, MAX_ROWS)
        found = whiteness(self._fit, lags)
        alone = zip(self._system.titles, found.pvalues, strict=True)
        return labelled(
            found.system,
            "Portmanteau test of the residuals",
            f"no autocorrelation at lags 1 to {found.lags}",
            "the model leaves some autocorrelation, or the variance changes",
            settings=self._settings()
            | {"Published p-value": probability(found.published.pvalue)}
            | {f"Robust p-value, {name}": probability(p) for name, p in alone},
            notes=self._warnings,
        )


def _finding(test: RestrictionTest, options: Options) -> Finding:
    """The test in the form asked for; without a p-value if no draws could be made."""
    found = test.calibrated if options.calibration else test.published
    if found is None:
        unknown = dict.fromkeys(LEVELS, math.nan)
        found = replace(
            test.published, pvalue=math.nan, critical_values=unknown, reference=None
        )
    return replace(found, notes=test.notes, warnings=test.warnings)


def _claim(name: str, span: Floats, zero: list[int], series: Sequence[str]) -> str:
    """A restriction on alpha or beta, in words."""
    if zero:
        does = "does" if len(zero) == 1 else "do"
        what = "adjust" if name == "alpha" else "enter the relations"
        return f"{joined(series[row] for row in zero)} {does} not {what}"
    terms = [*series, "constant"][: len(span)]
    columns = [combination(column, terms) for column in span.T]
    if name == "alpha":
        return f"the series adjust only along {joined(columns)}"
    if len(columns) == 1:
        return f"the relation is {columns[0]}"
    return f"each relation is a combination of {joined(columns)}"
