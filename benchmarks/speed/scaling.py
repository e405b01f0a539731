"""CPU time at two lengths and peak memory, each case in a process of its own."""

import subprocess
import sys
import time
import warnings

import pandas as pd

import fracreg
from benchmarks.market import peak_memory

# The label, and the larger number of rows.
CASES = {
    "ols": ("`ols` fit and `lm_test`", 1_000_000),
    "arfima": ("`arfima` (1, d, 1) fit and a forecast", 1_000_000),
    "fcvar": ("`fcvar` fit of 2 series with 2 lags, and a forecast", 100_000),
    "gls": ("`gls` fit, the verdict's two tests, `lm_test`", 1_000_000),
    "memory": ('`memory(method="averaged")`', 1_000_000),
    "tests": ("`fractional_tests`", 100_000),
}


def _work(case: str, frame: pd.DataFrame, reps: int) -> None:
    if case == "fcvar":
        fracreg.fcvar(frame, rank=1, lags=2).fit().forecast(1)
        return
    if case == "arfima":
        fracreg.arfima("y ~ x", frame, order=(1, 1)).fit().forecast(1, frame[-1:])
        return
    if case == "memory":
        fracreg.memory(frame["y"], method="averaged")
        return
    fit = (fracreg.gls if case == "gls" else fracreg.ols)("y ~ x", frame).fit()
    if case == "tests":
        fit.fractional_tests(reps=reps)
    else:
        float(fit.lm_test("x = 1").pvalue)
    if case == "gls":
        fit.fractional_tests(tests=["combined", "robust_lr"])


def _measure(case: str, largest: int, reps: int) -> None:
    """Print the time at a tenth of the rows, the time at all, and the peak memory."""
    warnings.simplefilter("ignore")
    _work(case, fracreg.simulate.cointegrated(300, 0.4), 19)
    for nobs in (largest // 10, largest):
        frame = fracreg.simulate.cointegrated(nobs, 0.4, ar=0.3, rng=nobs)
        start = time.process_time()
        _work(case, frame, reps)
        print(time.process_time() - start)
    print(peak_memory())


def row(case: str, reps: int) -> dict[str, str]:
    label, largest = CASES[case]
    command = [sys.executable, "-m", __name__, case, str(largest), str(reps)]
    answer = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True)
    small, large, memory = map(float, answer.stdout.split())
    return {
        "Work": f"{label}, {reps} draws" if case == "tests" else label,
        "Rows": f"{largest:,}",
        "Time": f"{large:.3g} s",
        "Time on a tenth of the rows": f"{small:.3g} s",
        "Growth": f"{large / small:.1f}×",
        "Peak memory": f"{memory:,.0f} MiB",
    }


if __name__ == "__main__":
    _measure(sys.argv[1], *map(int, sys.argv[2:]))
