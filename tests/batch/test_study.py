import io
import threading
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from fracreg import simulate, study
from fracreg.inputs import warn
from fracreg.kernels.progress import _watched

GRID = {"size": [5, 8], "mean": [0.0, 100.0]}


def normal(rng, size, mean):
    return mean + rng.standard_normal(size)


def test_a_row_for_each_design_and_replication():
    table = study(normal, lambda x: {"n": len(x), "first": x[0]}, GRID, reps=3)
    assert list(table) == ["size", "mean", "rep", "n", "first", "warnings"]
    assert table["rep"].tolist() == [0, 1, 2] * 4
    assert table["n"].tolist() == table["size"].tolist() == [5] * 6 + [8] * 6
    noise = (table["first"] - table["mean"]).round(9)
    assert noise.is_unique
    assert noise.abs().max() < 6


@pytest.mark.parametrize(
    "draw",
    [
        lambda size, mean, *, rng=None: normal(rng, size, mean),
        lambda rng, **design: normal(rng, design["size"], design["mean"]),
        lambda g, mean, size: normal(g, size, mean),
        lambda design, rng: normal(rng, **design),
        lambda design, *, rng: normal(rng, **design),
        lambda rng, design: normal(rng, **design),
        lambda cell, g: normal(g, **cell),
    ],
)
def test_every_form_of_draw_gets_the_same_generator(draw):
    assert_frame_equal(
        study(draw, np.mean, GRID, reps=2), study(normal, np.mean, GRID, reps=2)
    )


def test_every_form_of_designs():
    rows = [{"nobs": 40, "d": 0.1}, {"nobs": 40, "d": 0.9}]
    tables = [
        study(simulate.arfima, np.std, designs, reps=2)
        for designs in (rows, pd.DataFrame(rows), {"nobs": 40, "d": [0.1, 0.9]})
    ]
    assert list(tables[0]) == ["nobs", "d", "rep", "value", "warnings"]
    assert_frame_equal(tables[0], tables[1])
    assert_frame_equal(tables[0], tables[2])


def test_a_sample_depends_on_the_seed_and_not_on_the_chunks():
    few, many = (study(normal, np.mean, GRID, reps=reps) for reps in (2, 100))
    assert_frame_equal(few, many.query("rep < 2").reset_index(drop=True))
    other = study(normal, np.mean, GRID, reps=2, rng=1)
    assert (other["value"] != few["value"]).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("backend", ["sequential", "threading"])
def test_warnings_are_counted_and_not_shown(backend):
    def analyse(x):
        for _ in x[x > 0]:
            # In a thread, only fracreg's own warnings can be told apart.
            (warn if backend == "threading" else warnings.warn)("positive")
        return (x > 0).sum()

    filters = list(warnings.filters)
    with joblib.parallel_config(backend=backend):
        table = study(normal, analyse, GRID, reps=50, n_jobs=2)
    assert table["warnings"].tolist() == table["value"].tolist()
    assert warnings.filters == filters


def test_other_threads_keep_their_filters_and_may_change_them():
    inside, go, tables = threading.Event(), threading.Event(), []

    def analyse(_):
        inside.set()
        go.wait(20)
        warn("counted")
        return 0

    thread = threading.Thread(
        target=lambda: tables.append(study(lambda rng: 0, analyse, [{}], reps=2))
    )
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("ignore", RuntimeWarning)
        before = list(warnings.filters)
        thread.start()
        try:
            inside.wait(20)
            with pytest.raises(UserWarning):
                warnings.warn("raised", stacklevel=1)
            warnings.warn("ignored", RuntimeWarning, stacklevel=1)
            warnings.simplefilter("error", SyntaxWarning)
        finally:
            go.set()
            thread.join()
        assert warnings.filters == [("error", None, SyntaxWarning, None, 0), *before]
    assert not shown
    assert tables[0]["warnings"].tolist() == [1, 1]


def test_an_error_stops_the_study_and_names_the_sample():
    with pytest.raises(IndexError) as caught:
        study(normal, lambda x: x[6], GRID, reps=2)
    assert "replication 0 of the design {'size': 5" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"designs": []}, ValueError, "designs is empty"),
        ({"designs": [1, 2]}, TypeError, "list of dicts"),
        ({"designs": {"rep": [1]}}, ValueError, "sets 'rep' itself"),
        ({"designs": {"size": [5]}}, TypeError, "cannot take the design.*mean"),
        ({"analyse": lambda x: x}, TypeError, "ndarray"),
        ({"analyse": lambda x: {"mean": 1}}, ValueError, "mean_hat"),
        ({"draw": 3}, TypeError, "draw must be a function"),
        ({"reps": 0}, ValueError, "reps"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
    ],
)
def test_refusals(change, error, words):
    call = {"draw": normal, "analyse": np.mean, "designs": GRID, "reps": 2}
    with pytest.raises(error, match=words):
        study(**call | change)


@pytest.mark.parametrize(("progress", "shown"), [(True, 1), (False, 0), (None, 0)])
def test_progress_bar(capsys, progress, shown):
    study(normal, np.mean, GRID, reps=2, progress=progress)
    assert ("8/8" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("redirected", ["stdout", "stderr", None])
def test_no_bar_appears_unasked_if_a_stream_is_redirected(redirected, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    for name in ("stdout", "stderr"):
        stream = io.StringIO() if name == redirected else Terminal()
        monkeypatch.setattr(f"sys.{name}", stream)
    assert _watched() == (redirected is None)
