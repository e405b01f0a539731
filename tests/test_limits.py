"""Absurd sizes and options are refused before anything large is allocated."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import fracreg
from fracreg import inputs

ROOT = Path(fracreg.__file__).parents[1]
CALLS = {
    "memory(long)": "limit is 20,000,000",
    "memory(range(10**12))": "limit is 20,000,000",
    "memory(wide)": "limit is 600,000,000",
    "memory(pd.DataFrame(wide, copy=False))": "limit is 600,000,000",
    "fracdiff(long, 0.4)": "limit is 20,000,000",
    "FracOLS(long, long)": "limit is 20,000,000",
    "FracGLS(wide[:, 0], wide)": "limit is 100",
    "gls('y ~ x', {'y': long, 'x': long})": "limit is 20,000,000",
    "ols('y ~ x', pd.DataFrame({'y': long, 'x': long}, copy=False))": "20,000,000",
    "ols('y ~ C(x)', simulate.cointegrated(100_000, 0))": "limit is 100",
    "ols('y ~ C(a):C(b):C(c)', levels)": "limit is 100",
    "ols('y ~ (' + ' + '.join(many) + ')**9', many)": "limit is 100",
    "ols('y ~ ' + ' * '.join(many), many)": "limit is 100",
    "res.fractional_tests(reps=10**12)": "reps must",
    "res.fractional_tests(alpha=5)": "alpha must",
    "res.fractional_tests(bandwidth=101)": "half the sample",
    "res.break_test(reps=10**12)": "reps must",
    "res.lm_test('x', bandwidth=10**12)": "half the sample",
    "res.lm_test('x', d=1e9)": "d must",
    "res.memory(bandwidth=101)": "half the sample",
    "res.conf_int(5)": "alpha must",
    "res.summary(alpha=5)": "alpha must",
    "res.predict({'x': long})": "limit is 20,000,000",
    "nbls('y ~ x', frame).fit(bandwidth=10**12)": "half the sample",
    "equal_memory(wide)": "limit is 600,000,000",
    "spurious_memory(long)": "limit is 20,000,000",
    "cointegration_rank(frame, reps=10**12)": "reps must",
    "screen(wide)": "limit is 600,000,000",
    "screen(frame, fdr=5)": "fdr must",
    "rolling('y ~ x', frame, window=10**12)": "window",
    "rolling('y ~ x', frame, window=100, reps=10**12)": "reps must",
    "study(print, print, [{}], reps=10**12)": "reps must",
    "critical_values('pp', 10**12)": "nobs must",
    "critical_values('pp', 100, reps=10**12)": "reps must",
    "critical_values('pp', 100, regressors=10**9)": "regressors must",
    "local_power(long, [1], 1, d=0)": "limit is 20,000,000",
    "simulate.arfima(10**12, 0.3)": "nobs must",
    "simulate.arfima(100, 0.3, ar=long)": "number of ar",
    "simulate.cointegrated(10**7, 0.3, slope=np.ones(100))": "nobs must",
    "simulate.cointegrated(100, 0.3, slope=long)": "number of slope",
}
# A square matrix of this many rows would take 3.2 GB.
ALLOWED = [
    *(
        f"{name}('y ~ x', large).fit().summary()"
        for name in ("ols", "gls", "rlm", "nbls")
    ),
    "ols('y ~ x', large).fit().fractional_tests(reps=19)",
    "ols('y ~ x', large).fit().break_test(reps=19)",
]
SCRIPT = """
import json, resource, sys
import numpy as np, pandas as pd
from fracreg import *

# Some libraries reserve address space that they never use, so the cap starts from here.
pd.DataFrame({"text": ["a"]}).astype(str)
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 2**30
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))

long, wide = np.broadcast_to(1.0, 10**9), np.broadcast_to(1.0, (10**6, 10**3))
frame, large = (simulate.cointegrated(nobs, 0.3) for nobs in (200, 20_000))
levels = frame.assign(**dict.fromkeys("abc", np.arange(200) % 90))
many = frame[["y"]].assign(**{f"x{i}": frame.x for i in range(40)})
res = ols("y ~ x", frame).fit()
messages = {}
for call in json.loads(sys.argv[1]):
    try:
        eval(call)
        messages[call] = ""
    except (ValueError, MemoryError) as error:
        messages[call] = str(error)
print(json.dumps(messages))
"""


@pytest.fixture(scope="module")
def messages():
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on the address space")
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, json.dumps([*CALLS, *ALLOWED])],
        cwd=ROOT,
        env=os.environ | threads,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("call", CALLS)
def test_refused_within_a_further_gibibyte(messages, call):
    assert CALLS[call] in messages[call]


@pytest.mark.parametrize("call", ALLOWED)
def test_no_square_matrix_is_formed(messages, call):
    assert messages[call] == ""


def test_the_limits_hold_what_users_bring_and_are_documented():
    inputs.limits.check_width(10_000_000, 50 + 4)
    page = (ROOT / "docs" / "data.md").read_text(encoding="utf-8")
    for limit in ("MAX_ROWS", "MAX_REGRESSORS", "MAX_CELLS", "MAX_REPS", "MIN_ROWS"):
        assert re.search(rf" {getattr(inputs, limit):,}\b(?!,\d)", page)
