"""The benchmark of size and power measures what it says."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import fracreg
from benchmarks.validity import tables
from benchmarks.validity.designs import Process, fracdiff
from benchmarks.validity.mechanisms import long_run, stationary
from benchmarks.validity.runner import Runner, shares


def version_and_draw(rng):
    return {"is a stand-in": fracreg.__version__ == "stand-in", "draw": rng.random()}


def test_a_baseline_is_another_checkout_on_the_same_samples(tmp_path, monkeypatch):
    for library in ("OMP", "OPENBLAS", "MKL"):
        monkeypatch.setenv(f"{library}_NUM_THREADS", "1")
    (tmp_path / "fracreg").mkdir()
    (tmp_path / "fracreg/__init__.py").write_text("__version__ = 'stand-in'")
    with Runner(0, 1, tmp_path) as runner:
        rates = runner.run("label", dict.fromkeys("ab", version_and_draw), 3)
    ours, theirs = (rates[rates["method"] == name] for name in ("fracreg", "baseline"))
    assert list(ours["is a stand-in"]) == [0, 0]
    assert list(theirs["is a stand-in"]) == [1, 1]
    assert list(ours["draw"]) == list(theirs["draw"])
    assert ours["draw"].nunique() == 2


def test_a_refused_sample_is_counted_under_the_table():
    outcomes = iter([True, False, None, False, False])

    def trial(rng):
        if (outcome := next(outcomes)) is None:
            raise fracreg.DataError("refused")
        return {"size": outcome, "power": True}

    row = shares(trial, 5, [0]) | {"design": "a", "method": "fracreg", "test": "slopes"}
    table = tables.size_and_power(pd.DataFrame([row]))
    assert "| slopes | 1 | 25.0 | 0.0 | 25.0 | 100.0 |" in table
    assert "fracreg raised an error: 1." in table


def test_the_ideal_covariance_is_that_of_generalised_least_squares():
    process = Process(nobs=60, d=0.3, ar=(0.5,), variance_shift=(0.5, 2))
    columns = np.vstack([np.ones(60), process.draw(np.random.default_rng(0))[1]])
    responses = fracdiff(0.5 ** np.arange(60), -0.3)
    root = linalg.toeplitz(responses, np.zeros(60)) * np.repeat([1, 2], 30)
    slow = np.linalg.inv(columns @ np.linalg.inv(root @ root.T) @ columns.T)
    assert_allclose(process.ideal_covariance(columns), slow, rtol=1e-8)


@pytest.mark.parametrize("mechanism", long_run() + stationary(), ids=lambda m: m.name)
def test_a_mechanism_has_its_stated_slope_and_order(mechanism):
    mechanism = replace(mechanism, nobs=10_000)
    y, x = mechanism.draw(np.random.default_rng(0))
    errors = y - (mechanism.slope or 0) * x[0]
    # Local Whittle on 100 frequencies has a standard error of 0.05.
    found = fracreg.memory(errors, bandwidth=100).d
    assert abs(found - mechanism.d) < 4 * 0.05
