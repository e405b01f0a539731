"""The titles and hypotheses of the tests on the errors, in words."""

from fracreg.cointegration.any_order import ANY_ORDER_TESTS

TITLES = {
    "s_gph": "Standard GPH test",
    "d_gph": "Differenced GPH test",
    "t_gph": "Tapered GPH test",
    "tstar_gph": "Full tapered GPH test",
    "mrr": "Modified rescaled range test",
    "pp": "Phillips-Perron test",
    "adf": "Augmented Dickey-Fuller test",
    "combined": "Averaged-likelihood test of d = 1 (fracreg's own)",
    "robust_lr": "Averaged-likelihood test of d = 0 (fracreg's own)",
    "beran_ml": "Beran's ML test",
    "beran_m": "Beran's M test",
    "souza": "Souza, Reisen, Franco and Bondon's test",
    "hassler_breitung": "Hassler and Breitung's LM test",
    "variance_ratio": "Nielsen's variance ratio test",
}


def hypotheses(name: str, *, cointegration: bool) -> tuple[str, str]:
    """The null and the alternative; ``cointegration`` in a long-run regression."""
    if name in ANY_ORDER_TESTS:
        return (
            "the errors are as persistent as the regressors: no cointegration",
            "the errors are less persistent than the regressors: cointegration",
        )
    if name.startswith("beran"):
        return "d = 0, and the errors are white noise (assumed)", "d > 0: long memory"
    if name == "robust_lr":
        meaning = "classical cointegration" if cointegration else "short memory"
        return f"d = 0, any short-run dynamics: {meaning}", "d > 0: long memory"
    if cointegration:
        return (
            "d = 1: no cointegration",
            "d < 1: between I(1) series, cointegration",
        )
    return "d = 1: a unit root", "d < 1: shocks die out"
