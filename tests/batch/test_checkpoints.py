import dataclasses
import os
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import fracreg
from fracreg import rolling, screen, study
from fracreg.batch import checkpoint, screening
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


def test_a_finished_run_is_read_and_only_checked(run, calls):
    assert_frame_equal(run(), run(), check_exact=True)
    assert calls[6:] == [calls[0], calls[5]]
    assert run()["m"][0] == pd.Period("2020-02")


def test_a_file_cut_anywhere_is_resumed(run, path, calls):
    whole, content = run(), path.read_bytes()
    for length in [*range(0, len(content), 61), len(content) - 1]:
        path.write_bytes(content[:length])
        calls.clear()
        assert_frame_equal(run(), whole, check_exact=True)
        stored = max(content[:length].count(b"\n") - 1, 0)
        assert len(calls) == 6 - stored + min(stored, 2)
        assert path.read_bytes() == content


def test_a_damaged_line_is_computed_again(run, path, calls):
    whole = run()
    path.write_bytes(path.read_bytes().replace(b'"x":0.', b'"x":9.', 1))
    assert_frame_equal(run(), whole)
    assert calls[6:] == [calls[1], calls[5], calls[0]]


def test_a_newer_format_or_another_file_is_refused_and_kept(run, path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(checkpoint, "VERSION", 3)
        run()
    with pytest.raises(ValueError, match=r"has format 3.*Upgrade"):
        run()
    path.write_text("date,price\n")
    with pytest.raises(ValueError, match="not a fracreg checkpoint"):
        run()
    assert path.read_text() == "date,price\n"


@pytest.mark.skipif(
    sys.platform == "win32" or not os.geteuid(), reason="needs file permissions"
)
def test_a_finished_run_needs_no_leave_to_write(run, path):
    whole = run()
    path.chmod(0o444)
    assert_frame_equal(run(), whole)


@dataclasses.dataclass
class Settings:
    level: float


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (fracreg.ols, fracreg.rlm),
        (fracreg.FracOLS, fracreg.FracRLM),
        (np.log, np.exp),
        (stats.t(df=3), stats.t(df=30)),
        (stats.t(3), stats.chi2(3)),
        (stats.t(3).rvs, stats.t(4).rvs),
        (Settings(0.05), Settings(0.1)),
    ],
)
@pytest.mark.parametrize("where", ["analyse", "designs"])
def test_a_change_is_refused_even_if_the_rows_hide_it(first, second, where, path):
    def run(thing):
        analyse = eval("lambda x: thing is None", {"thing": thing})
        if where == "analyse":
            return study(lambda rng: 0, analyse, [{}], reps=2, checkpoint=path)
        designs = [{"thing": thing}]
        return study(lambda rng, thing: 0, abs, designs, reps=2, checkpoint=path)

    assert_frame_equal(run(first), run(first))
    with pytest.raises(ValueError, match=f"differs in {where}"):
        run(second)


@pytest.fixture
def scaled(path):
    """A study that reads a dict, into which no digest looks."""
    scales = dict.fromkeys("abc", 1.0)

    def draw(rng, kind):
        return scales[kind] * rng.random()

    def analyse(x):
        return {"x": x, "clock": time.perf_counter_ns()}

    designs = {"kind": list(scales)}
    return scales, partial(study, draw, analyse, designs, reps=20, checkpoint=path)


@pytest.mark.parametrize("kind", "abc")
def test_a_change_that_only_the_rows_show_is_refused(scaled, kind):
    scales, run = scaled
    assert_frame_equal(run(), run())
    scales[kind] = 2.0
    with pytest.raises(ValueError, match="now gives another 'x'"):
        run()


@pytest.mark.filterwarnings("error")
def test_a_later_release_keeps_the_rows_and_says_if_it_differs(scaled, monkeypatch):
    scales, run = scaled
    whole, release = run(), fracreg.__version__
    monkeypatch.setattr(fracreg, "__version__", "99.0")
    assert_frame_equal(run(), whole)
    scales["a"] = 2.0
    with pytest.warns(fracreg.ValidityWarning, match=f"{release} stored are kept"):
        assert_frame_equal(run(), whole)


def test_another_python_leaves_the_code_to_the_rows(path, monkeypatch):
    run = partial(study, lambda rng: rng.random(), designs=[{}], reps=2)
    whole = run(lambda x: 2 * x, checkpoint=path)
    monkeypatch.setattr(checkpoint, "_PYTHON", "cpython 3.99")
    assert_frame_equal(run(lambda x: x + x, checkpoint=path), whole)
    with pytest.raises(ValueError, match="another study"):
        run(lambda x: 3 * x, checkpoint=path)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_the_same_dates_in_another_unit_are_the_same_data(prices, path, zone):
    dates = pd.date_range("2000-01-01", periods=300, tz=zone)

    def run(dates):
        data = prices.set_axis(dates)
        return rolling("a ~ b", data, window=300, reps=19, checkpoint=path)

    assert (
        len({run(dates.as_unit(unit))["d"].item() for unit in ("ns", "us", "s")}) == 1
    )
    with pytest.raises(ValueError, match="differs in data"):
        run(dates.as_unit("ns") + pd.Timedelta(1))


def test_a_pair_keeps_its_own_figures_when_the_first_pass_changes(
    prices, path, monkeypatch
):
    run = partial(screen, prices, test="adf")
    whole, lines = run(checkpoint=path), path.read_bytes().splitlines(keepends=True)
    monkeypatch.setattr(screening, "vet_columns", lambda *_: ({0: "Left out."}, {}))
    assert_frame_equal(run(checkpoint=path), whole)
    path.write_bytes(b"".join(lines[:-4]))
    with pytest.warns(fracreg.DataWarning, match="5 of 15"):
        table = run(checkpoint=path)
    figures = ["slope", "d", "pvalue"]
    assert_frame_equal(table[figures][5:], whole[figures][5:])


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
    changes = {"fdr": 0.1, "test": "pp", "rng": 1, "trend": "ct", "max_root": 0.5}
    for key, value in changes.items():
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
    if b'"tests"' in line and b"[[2,3]]" in line:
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
    assert path.read_bytes().count(b'"tests"') == 15
