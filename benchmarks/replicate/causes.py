"""Why a cell may lie beyond the limit. A cause never changes a figure or a count."""

UNKNOWN = "No cause found; chance puts about 1 cell in 2,000 this far out."


def _dittmann(cell):
    if cell.note.startswith("misprint"):
        return f"A {cell.note}."
    if cell.test == "t_gph" and cell.quantity in ("skewness", "excess_kurtosis"):
        return (
            "t_gph has 2 to 9 residual degrees of freedom here, so a few draws decide "
            "this moment and its standard error is unreliable."
        )
    return UNKNOWN


def _peters_sibbertsen(cell):
    robust = cell.test == "beran_m"
    if robust and cell.table == "4":
        return (
            "The printed points lie near a downward crossing of the score, not near "
            "the root at zero; see the variant last_sign_change."
        )
    if robust and cell.table == "7":
        return (
            "The paper's test has Table 4's critical value of 12.84 and a root far "
            "from d; ours has power where it has none. See the variant first_root."
        )
    if robust and cell.quantity in ("mean", "sd") and cell.c == "10":
        return (
            "The paper's mean and sd suggest a few wild negative estimates, which "
            "its upper quantiles do not show. Its grid also omits d = 0."
        )
    if cell.quantity != "power":
        return "The paper omits d = 0 from its grid; see the variant paper_grid."
    if not robust and cell.c in ("10", "100"):
        return (
            "ML power depends on the outliers' share and their size against the "
            "series, and the paper states neither the share nor the series' scale."
        )
    return UNKNOWN


def _christensen_kruse_sibbertsen(cell):
    endogenous = cell.rho == "0.5" and float(cell.d1) <= 0.8
    if endogenous and cell.estimator == "known_d" and cell.quantity == "size":
        return (
            "With known orders the paper seems to fit the correction jointly with "
            "the slope, not in two steps; see the variant joint_correction."
        )
    if cell.quantity == "mean_d1_hat" and cell.d1 == "0.6":
        return (
            "FELW changes its periodogram at d = 0.5, within reach of these "
            "estimates. The authors' code may join the two branches differently."
        )
    if endogenous and cell.quantity in ("mean_d0_hat", "mean_rho_hat"):
        return (
            "The bias of least squares drives this mean, and the paper does not say "
            "how it forms the residuals and rho. The difference is at most 0.02."
        )
    place = cell.errors, cell.hypothesis, cell.d0, cell.estimator, cell.quantity
    if place == ("chi2_5", "linear_trend", "0.8", "felw", "size"):
        return "Perhaps a misprint: the same cell has 0.075 and 0.082 for other errors."
    return UNKNOWN


def likely_cause(paper, cell):
    return {
        "dittmann": _dittmann,
        "peters_sibbertsen": _peters_sibbertsen,
        "christensen_kruse_sibbertsen": _christensen_kruse_sibbertsen,
    }[paper](cell)
