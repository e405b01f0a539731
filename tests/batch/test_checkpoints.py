import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from fracreg import rolling, screen, simulate, study
from fracreg.batch import checkpoint
from fracreg.batch.fingerprint import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.fixture
def calls():
    return []


@pytest.fixture
def run(path, calls):
    def analyse(x):
        calls.append(x)
        day = pd.Timestamp("2020-02-29") if x > 0.5 else None
        month = pd.Period("2020-02")
        return {"x": x, "no": np.nan, "up": x > 0.5, "s": "é\n", "t": day, "m": month}

    return partial(
        study, lambda rng: rng.random(), analyse, [{}], reps=6, checkpoint=path
    )


def test_a_finished_run_is_read_and_not_repeated(run, calls):
    assert_frame_equal(run(), run(), check_exact=True)
    assert len(calls) == 6
    assert run()["m"][0] == pd.Period("2020-02")


def test_a_checkpoint_of_format_1_opens_whole(path, monkeypatch):
    stored = Path(__file__).with_name("study_format_1.jsonl")
    shutil.copy(stored, path)
    monkeypatch.setattr("fracreg.__version__", "99.0")
    designs = {"nobs": [50], "d": [0.0, 0.4]}
    table = study(simulate.arfima, max, designs, reps=3, checkpoint=path)
    assert len(table) == 6
    assert all(repr(value) in stored.read_text() for value in table["value"].tolist())
    assert path.read_bytes() == stored.read_bytes()


def test_a_file_cut_anywhere_is_resumed(run, path, calls):
    whole, content = run(), path.read_bytes()
    for length in [*range(0, len(content), 61), len(content) - 1]:
        path.write_bytes(content[:length])
        calls.clear()
        assert_frame_equal(run(), whole, check_exact=True)
        assert len(calls) == 6 - max(content[:length].count(b"\n") - 1, 0)
        assert path.read_bytes() == content


def test_a_damaged_line_is_computed_again(run, path, calls):
    whole = run()
    path.write_bytes(path.read_bytes().replace(b'"x":0.', b'"x":9.', 1))
    assert_frame_equal(run(), whole)
    assert len(calls) == 7


def test_another_format_or_file_is_refused_and_kept(run, path, monkeypatch):
    run()
    monkeypatch.setattr(checkpoint, "VERSION", 2)
    with pytest.raises(ValueError, match="has format 1"):
        run()
    path.write_text("date,price\n")
    with pytest.raises(ValueError, match="not a fracreg checkpoint"):
        run()
    assert path.read_text() == "date,price\n"


def test_bad_paths(run, tmp_path):
    with pytest.raises(ValueError, match="not a file"):
        run(checkpoint=tmp_path)
    with pytest.raises(FileNotFoundError, match="folder"):
        run(checkpoint=tmp_path / "absent" / "run")
    with pytest.raises(TypeError, match="path"):
        run(checkpoint=True)


def test_other_data_or_settings_are_refused(prices, path):
    frame = prices[["c", "d"]]
    screen(frame, checkpoint=path)
    for key, value in {"fdr": 0.1, "test": "pp", "rng": 1, "trend": "ct"}.items():
        with pytest.raises(ValueError, match=f"differs in {key}"):
            screen(frame, checkpoint=path, **{key: value})
    with pytest.raises(ValueError, match="differs in data"):
        screen(frame + 1e-9, checkpoint=path)
    with pytest.raises(ValueError, match="differs in the function"):
        rolling("c ~ d", frame, window=300, checkpoint=path)


def test_a_function_is_known_by_its_code_and_its_values():
    def scaled(factor):
        return lambda x: factor * x

    assert fingerprint(scaled(2)) == fingerprint(scaled(2))
    functions = [scaled(2), scaled(3), scaled(np.ones(2)), scaled(np.zeros(2))]
    functions += [lambda x: x + 1, lambda x: x + 2, lambda x, a=1: x, lambda x, a=2: x]
    functions += [np.mean, np.std, partial(np.std, ddof=1)]
    assert len(set(map(fingerprint, functions))) == len(functions)


def test_rolling_resumes(prices, path):
    run = partial(rolling, "a ~ b", prices, window=150, step=50, reps=19)
    whole = run(checkpoint=path)
    path.write_bytes(path.read_bytes()[:-200])
    assert_frame_equal(run(checkpoint=path), whole, check_exact=True)


KILLED = """
import os, signal, sys
import pandas as pd
import fracreg
from fracreg.batch.checkpoint import Checkpoint

append = Checkpoint._append

def die_in_mid_write(self, line):
    if b"bootstrap/9" in line:
        append(self, line[:20])
        os.kill(os.getpid(), signal.SIGKILL)
    append(self, line)

Checkpoint._append = die_in_mid_write
fracreg.screen(pd.read_pickle(sys.argv[1]), checkpoint=sys.argv[2])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_screen_resumes_in_another_process(prices, path, tmp_path):
    prices.to_pickle(tmp_path / "prices")
    command = [sys.executable, "-c", KILLED, tmp_path / "prices", path]
    assert subprocess.run(command, check=False).returncode == -9
    saved = path.read_bytes()[:-20]
    resumed = screen(prices, checkpoint=path)
    assert_frame_equal(resumed, screen(prices), check_exact=True)
    assert path.read_bytes().startswith(saved)
    assert path.read_bytes().count(b"bootstrap/0") == 1
