"""Write figures.csv: what other programs compute on data that the peers ship.

Run ``python -m tests.peers.write`` with pyelw installed and, on the path, an
Rscript that has the package fracdiff. No figure passes through fracreg.
"""

import io
import subprocess
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import optimize

FIGURES = Path(__file__).with_name("figures.csv")
FRACDIFF = """
library(fracdiff)
x <- scan(file("stdin"), quiet = TRUE)
n <- length(x)
say <- function(...) cat(..., format(packageVersion("fracdiff")), "\\n")
options(digits = 14)
for (power in c(0.5, 0.65)) {
    fit <- fdGPH(x, power)
    say("gph", trunc(n^power), "d", fit$d)
    say("gph", trunc(n^power), "bse", fit$sd.as)
}
for (d in c(-0.3, 0.4, 1.2)) for (row in c(2, n)) {
    say("fracdiff", d, row, diffseries(x, d)[row])
}
"""
COLUMNS = ["method", "setting", "quantity", "value", "peer"]


def series():
    """Six series with orders from about 0.3 to 1, from statsmodels and arch."""
    from arch.data import crude, default

    macro = sm.datasets.macrodata.load_pandas().data
    oil, bonds = np.log(crude.load()), default.load()
    found = {
        "nile": sm.datasets.nile.load_pandas().data["volume"],
        "inflation": macro["infl"],
        "treasury bill": macro["tbilrate"],
        "oil": oil["WTI"],
        "oil spread": oil["WTI"] - oil["Brent"],
        "default spread": bonds["BAA"] - bonds["AAA"],
    }
    return {name: each.to_numpy(float) for name, each in found.items()}


def of_r(x):
    printed = subprocess.check_output(
        ["Rscript", "-e", FRACDIFF], input=" ".join(map(repr, x.tolist())), text=True
    )
    rows = pd.read_csv(io.StringIO(printed), sep=r"\s+", names=COLUMNS)
    return rows.assign(peer="R fracdiff " + rows["peer"])


def lowest(fit, x):
    """The peer's estimate, unless its own second-step objective is lower elsewhere.

    Its search takes the first minimum that it meets, and on the Nile there are two.
    """
    if not hasattr(fit, "d_step1_"):
        return fit.d_hat_

    def objective(d):
        return fit.objective(d, x - x.mean(), fit.m_)

    grid = fit.d_step1_ + 2.576 * fit.se_step1_ * np.linspace(-1, 1, 201)
    best = np.argmin([objective(d) for d in grid])
    if objective(grid[best]) >= fit.objective_:
        return fit.d_hat_
    near = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return optimize.minimize_scalar(objective, bounds=near, options={"xatol": 1e-9}).x


def of_pyelw(x):
    import pyelw

    peers = {
        "lw": pyelw.LW(bounds=(-1, 2.2)),
        "elw": pyelw.ELW(bounds=(-1, 2.2), mean_est="mean"),
        "2elw": pyelw.TwoStepELW(),
    }
    rows = []
    for method, peer in peers.items():
        for m in int(len(x) ** 0.5), int(len(x) ** 0.65):
            d = lowest(fit := peer.fit(x, m=m), x)
            remark = (
                "" if d == fit.d_hat_ else f" (its search stops at {fit.d_hat_:.4f})"
            )
            rows.append([method, m, "d", d, f"pyelw {version('pyelw')}{remark}"])
    return pd.DataFrame(rows, columns=COLUMNS)


if __name__ == "__main__":
    tables = {name: pd.concat([of_r(x), of_pyelw(x)]) for name, x in series().items()}
    table = pd.concat(tables, names=["series", None]).droplevel(1)
    table.to_csv(FIGURES, float_format="%.12g")
