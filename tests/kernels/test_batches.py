"""Batches keep quiet in a log, and cost nothing at import."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from tqdm import tqdm

from fracreg.kernels import batches, progress


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_run_shows_a_bar_on_a_terminal_alone(terminal, monkeypatch):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", stream := Stream())
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(progress, "tqdm", lambda **o: tqdm(**o | {"delay": 0}))
    draws = batches.simulate_in_batches(np.ones, 1001, 20_000, "bootstrap")
    assert len(draws) == 1001
    assert ("bootstrap" in stream.getvalue()) if terminal else not stream.getvalue()


def test_importing_fracreg_allocates_nothing_large():
    script = (
        "import joblib, scipy.signal, statsmodels.api, tqdm, tracemalloc;"
        "tracemalloc.start(); import fracreg;"
        "print(tracemalloc.get_traced_memory()[1])"
    )
    root = Path(batches.__file__).parents[2]
    peak = int(subprocess.check_output([sys.executable, "-c", script], cwd=root))
    assert peak < 12e6  # the modules' own code takes about a third of this
