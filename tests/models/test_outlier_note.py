"""An estimate of d that outliers have pulled down says so."""

import numpy as np
import pytest

import fracreg
from fracreg.models.memory import memory_of


def outlier_notes(estimate):
    return [note for note in estimate.notes if note.startswith("Outliers pull")]


@pytest.fixture
def mistyped():
    oil = np.log(fracreg.datasets.crude())
    oil.iloc[[40, 170, 300], oil.columns.get_loc("WTI")] += np.log(10)
    return fracreg.ols("WTI ~ Brent", oil).fit()


@pytest.mark.parametrize("method", ["2elw", "gph", "ml"])
def test_the_note_gives_about_the_estimate_of_the_clean_data(mistyped, method):
    clean = fracreg.ols("WTI ~ Brent", np.log(fracreg.datasets.crude())).fit()
    truth = clean.memory(method=method)
    assert not outlier_notes(truth)
    (note,) = outlier_notes(mistyped.memory(method=method))
    assert abs(float(note.split("it is ")[1].split()[0]) - truth.d) < truth.bse


def test_the_robust_estimate_needs_no_note(mistyped):
    assert not outlier_notes(mistyped.memory(method="m"))


def test_the_averaged_estimate_needs_no_note_either(mistyped):
    assert not outlier_notes(mistyped.summary())


@pytest.mark.xfail(strict=True, reason="it moves by 0.52 of a standard error")
def test_wild_values_hardly_move_the_averaged_estimate(mistyped):
    clean = fracreg.ols("WTI ~ Brent", np.log(fracreg.datasets.crude())).fit()
    truth, found = (res.memory(method="averaged") for res in (clean, mistyped))
    assert abs(found.d - truth.d) < truth.bse / 2


def test_heavy_tailed_shocks_seldom_get_the_note():
    rng = np.random.default_rng(1)
    noted = 0
    for _ in range(200):
        y = fracreg.fracdiff(rng.standard_t(3, 300), -0.4)
        u, ones = y[None] - y.mean(), np.ones((1, 300))
        noted += len(
            outlier_notes(memory_of(u, "2elw", None, name="u", regressors=ones))
        )
    assert noted <= 10
