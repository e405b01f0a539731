import copy
import io
import os
import pickle
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg import DataError
from fracreg.models.storage import files as storage

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")


@pytest.fixture
def res(sample):
    return fracreg.ols("y ~ x1 + x2", sample(40)).fit()


def content_of(res):
    res.save(file := io.BytesIO())
    return file.getvalue()


def test_every_way_of_copying(estimator, frame, tmp_path):
    res = estimator("y ~ x1 + np.exp(x2 / 9)", frame[::-1], trend="ct").fit()
    res.save(path := tmp_path / "fit.pickle")
    copies = [fracreg.load(path), type(res).load(str(path)), pd.read_pickle(path)]
    copies += [copy.deepcopy(res), copy.copy(res), copy.deepcopy(res.model).fit()]
    copies += [fracreg.load(io.BytesIO(pickle.dumps(res, p))) for p in (0, 2, 5)]
    text = res.summary().as_text()
    for each in copies:
        assert each.summary().as_text() == text
        pd.testing.assert_series_equal(each.resid, res.resid)
    assert_allclose(copies[0].conf_int(0.2), res.conf_int(0.2))
    assert_allclose(copies[0].predict(frame), res.predict(frame))
    assert type(copy.deepcopy(res._results)) is fracreg.FracRegressionResults


def test_a_loaded_summary_needs_no_method(res, monkeypatch):
    content, text = content_of(res), res.summary().as_text()
    monkeypatch.setattr(fracreg.FracRegressionResults, "memory", None)
    monkeypatch.setattr(fracreg.FracOLS, "_estimate", None)
    again = fracreg.load(io.BytesIO(content))
    assert fracreg.load(io.BytesIO(content_of(again))).summary().as_text() == text


def test_a_local_function_is_not_needed_in_a_new_process(frame, tmp_path):
    def squash(v):
        return np.arcsinh(v)

    res = fracreg.gls("y ~ squash(x1) + x2", frame).fit()
    res.save(path := tmp_path / "fit.pickle")
    script = (
        "import pickle, sys; res = pickle.load(open(sys.argv[1], 'rb'));"
        "print(res.summary(), res.fractional_tests(reps=19), res.lm_test('x2 = -2'))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script, path],
        cwd=Path(fracreg.__file__).parents[1],
        text=True,
    )
    parts = res.summary(), res.fractional_tests(reps=19), res.lm_test("x2 = -2")
    assert printed == " ".join(map(str, parts)) + "\n"
    with pytest.raises(DataError, match=r"'squash'.*could not be saved"):
        fracreg.load(path).predict(frame)


def test_results_of_tests_can_be_pickled(res):
    for result in (res.memory(), res.lm_test("x1"), res.fractional_tests(reps=19)):
        assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_damage_anywhere_is_reported(res):
    content = content_of(res)
    for at in [*range(11, 120), *range(120, len(content) - 20, 37)]:
        with pytest.raises(DataError, match="damaged"):
            fracreg.load(io.BytesIO(content[:at]))
        spoilt = content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]
        try:
            again = fracreg.load(io.BytesIO(spoilt))
        except DataError as error:
            outcome = str(error)
        else:  # the byte was pickle's own bookkeeping
            outcome = "damaged" if again.params.equals(res.params) else "misread"
        assert "damaged" in outcome


@pytest.mark.parametrize(
    "content",
    [b"", b"date,y\n2000,1\n", pickle.dumps([1]), pickle.dumps(pd.Series([1.0]))],
)
def test_other_files_are_refused(content):
    with pytest.raises(DataError, match="not a result saved by fracreg"):
        fracreg.load(io.BytesIO(content))


@pytest.mark.parametrize("load", [fracreg.load, pickle.load])
def test_a_newer_format_asks_for_an_upgrade(res, load, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(storage, "FORMAT", storage.FORMAT + 1)
        content = content_of(res)
    with pytest.raises(DataError, match=f"format {storage.FORMAT + 1}.*upgrade"):
        load(io.BytesIO(content))


def test_a_failed_save_leaves_the_earlier_file(res, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "fit.pickle").write_bytes(b"earlier")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"No space.*fit\.pickle"):
            res.save(path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")
    with pytest.raises(FileNotFoundError, match="absent"):
        res.save(tmp_path / "absent" / "fit.pickle")
    res.save(path)
    assert fracreg.load(path).params.equals(res.params)


@pytest.mark.skipif(sys.platform == "win32", reason="needs named pipes")
def test_only_a_regular_file_is_replaced(res, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(OSError, match="Not a regular file"):
        res.save(pipe)
    assert stat.S_ISFIFO(pipe.stat().st_mode)
    with pytest.raises(IsADirectoryError, match="Name a file"):
        res.save(tmp_path)
    (target := tmp_path / "fit").write_bytes(b"earlier")
    target.chmod(0o600)
    (link := tmp_path / "link").symlink_to(target)
    res.save(link)
    assert (link.is_symlink(), stat.S_IMODE(target.stat().st_mode)) == (True, 0o600)
    assert fracreg.load(target).params.equals(res.params)


def test_a_read_only_file_is_not_replaced(res, tmp_path, monkeypatch):
    (path := tmp_path / "fit").write_bytes(b"earlier")
    path.chmod(0o444)
    if os.access(path, os.W_OK):  # the superuser may write anything
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError, match="read-only"):
        res.save(path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")
