import os
from functools import partial

import joblib
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from benchmarks.market import market
from fracreg import rolling, screen, simulate, study
from fracreg.batch.pair_tasks import Market

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
PRICES = market(np.random.default_rng(0), series=12, nobs=300, planted=1, d=0)
PRICES = PRICES.add_prefix("p")
RUNS = {
    "screen": partial(screen, PRICES),
    "bootstrap": partial(screen, PRICES.iloc[:, :3], test="pp"),
    "rolling": partial(rolling, "p0 ~ p1", PRICES, window=150, step=50, reps=19),
    "study": partial(
        study, simulate.arfima, lambda x: x[-1], {"nobs": 50, "d": [0, 1]}, reps=5
    ),
}


@pytest.fixture(scope="module")
def expected():
    return {name: run() for name, run in RUNS.items()}


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def tasks_done(client):
    return sum(
        client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    )


@pytest.mark.parametrize("name", RUNS)
def test_two_processes(name, expected):
    assert_frame_equal(RUNS[name](n_jobs=2), expected[name], check_exact=True)


def test_a_backend_that_returns_only_lists(expected):
    class Lists(joblib.parallel.ThreadingBackend):
        supports_retrieve_callback = False

    with joblib.parallel_config(backend=Lists()):
        assert_frame_equal(RUNS["study"](n_jobs=2), expected["study"])


@pytest.mark.parametrize("name", RUNS)
def test_dask(name, client, expected):
    before = tasks_done(client)
    with joblib.parallel_config(backend="dask"):
        table = RUNS[name]()
    assert_frame_equal(table, expected[name], check_exact=True)
    assert tasks_done(client) > before


def test_a_dask_worker_dies_in_mid_task(client, expected, tmp_path):
    mark = tmp_path / "died"

    def arm():
        tests = Market.tests

        def dying(self, *arguments):
            try:
                mark.touch(exist_ok=False)
            except FileExistsError:
                return tests(self, *arguments)
            os._exit(1)

        Market.tests = dying

    client.run(arm)
    with joblib.parallel_config(backend="dask"):
        table = RUNS["screen"]()
    assert mark.exists()
    assert_frame_equal(table, expected["screen"], check_exact=True)


def test_a_task_carries_only_its_own_series(monkeypatch):
    sizes = []

    def first_pass(self, pairs):
        sizes.append(len(self.series))
        return [[1.0, 1.0, 1.0, ""]] * len(pairs)

    monkeypatch.setattr(Market, "first_pass", first_pass)
    screen(np.random.default_rng(0).standard_normal((2000, 200)).cumsum(axis=0))
    assert max(sizes) < 200
    assert np.mean(sizes) < 60
