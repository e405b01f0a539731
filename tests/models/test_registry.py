"""A new kind of model saves, loads and is compared; saved keys do not move."""

import copy
import io
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import fracreg
from fracreg.models.storage.files import Saveable
from fracreg.models.storage.registry import MODELS, register
from fracreg.report import Column


class Mean:
    estimator = "Mean"

    @classmethod
    def _results_from_state(cls, state):
        return MeanResults(cls(), state["params"])


@dataclass
class MeanResults(Saveable):
    model: Mean
    params: np.ndarray

    def _to_state(self):
        return {"params": self.params}

    def _comparison_column(self):
        return Column(
            estimator=self.model.estimator,
            dependent="y",
            nobs=9,
            terms=["mean"],
            params=self.params,
            bse=[0.5],
            pvalues=[0.02],
            d=0.3,
            d_bse=0.1,
            statistics={"AIC": 12.5},
        )


@pytest.fixture
def mean():
    yield MeanResults(register(Mean)(), np.array([1.25]))
    MODELS.pop("Mean", None)


def test_a_registered_model_is_saved_and_copied(mean, tmp_path):
    mean.save(path := tmp_path / "mean.pickle")
    for again in fracreg.load(path), pickle.loads(path.read_bytes()), copy.copy(mean):
        assert type(again) is MeanResults
        assert_array_equal(again.params, [1.25])


def test_a_model_that_this_release_lacks_asks_for_an_upgrade(mean):
    content = pickle.dumps(mean)
    del MODELS["Mean"]
    with pytest.raises(fracreg.DataError, match=r"'Mean'.*upgrade"):
        fracreg.load(io.BytesIO(content))


def test_it_is_compared_with_a_regression(mean, frame):
    table = fracreg.compare([fracreg.ols("y ~ x1 + x2", frame).fit(), mean])
    assert ["mean", "", "1.2500**"] in table.data
    assert ["AIC", "n/a", "12.500"] in table.data
    assert table.summary_frame().loc[("fit", "AIC"), "(2)"] == 12.5


def test_a_name_has_one_owner():
    with pytest.raises(ValueError, match="'OLS' belongs to FracOLS"):
        register(type("Other", (fracreg.FracOLS,), {}))
    assert MODELS["OLS"] is fracreg.FracOLS


def test_the_keys_of_the_first_format_are_still_written(frame):
    state = fracreg.ols("y ~ x1 + x2", frame).fit()._to_state()
    assert state["estimates"].keys() >= {
        *("method", "params", "covariance", "dof", "pvalues", "intervals"),
        *("order", "notes", "warnings", "facts"),
    }
    assert state["memory"].keys() >= {
        *("d", "bse", "bandwidth", "method", "nobs", "name", "notes")
    }
