"""A saved design depends neither on the names of its fields nor on pandas' spelling."""

import numpy as np
import pandas as pd
import pytest

from fracreg.inputs import Design, design_from_arrays
from fracreg.inputs.index_state import pack_index, unpack_index, unpack_label
from fracreg.models.storage.migrations import from_format_1

pytestmark = pytest.mark.filterwarnings("error")

OFFSETS = pd.offsets
Y = np.random.default_rng(0).standard_normal(40)


@pytest.mark.parametrize(
    ("spellings", "step", "saved"),
    [
        ("A-DEC Y-DEC", OFFSETS.YearEnd(), ["YearEnd", 1, {"month": 12}]),
        ("2A-JUN 2Y-JUN", OFFSETS.YearEnd(2, month=6), ["YearEnd", 2, {"month": 6}]),
        ("W-SAT", OFFSETS.Week(weekday=5), ["Week", 1, {"weekday": 5}]),
        ("M", OFFSETS.MonthEnd(), ["MonthEnd", 1, {}]),
        ("H h", OFFSETS.Hour(), ["Hour", 1, {}]),
        ("5T 5min", OFFSETS.Minute(5), ["Minute", 5, {}]),
        ("S s", OFFSETS.Second(), ["Second", 1, {}]),
    ],
)
def test_periods_open_under_any_pandas(spellings, step, saved):
    index = pd.period_range("1980-07-01", periods=3, freq=step)
    state = pack_index(index)
    assert state["freq"] == saved
    for freq in (saved, *spellings.split()):
        pd.testing.assert_index_equal(unpack_index(state | {"freq": freq}), index)
        assert unpack_label(["period", (str(index[0]), freq)]) == index[0]


def test_the_saved_keys():
    state = design_from_arrays(Y, None, trend="c").to_state()
    assert " ".join(sorted(state)) == (
        "added dates deterministic endog endog_name exog exog_names exogenous "
        "formula index labelled layouts near_lags notes own_lags positions recipe "
        "span stated terms ticks time time_columns warnings"
    )


@pytest.mark.parametrize("column", [None, "date"])
def test_numbers_that_format_1_kept_as_numbers_stay_so(column):
    stamps = pd.Index(1_600_000_000 + 86_400 * np.arange(40), name="date")
    state = design_from_arrays(Y, None, trend="ct").to_state()
    del state["layouts"], state["time_columns"]
    state |= {"dates": pack_index(stamps), "time_column": column, "day_first": None}
    state |= {} if column else {"index": pack_index(stamps)}
    design = Design.from_state(from_format_1({"design": state})["design"])
    new = pd.DataFrame({"date": [stamps[-1] + 5 * 86_400]})
    assert design.new_exog(new)[0][0, 1] == 45
    assert design.future_index(1)[0] == stamps[-1] + 86_400
