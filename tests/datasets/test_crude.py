import pandas as pd
import pytest

from fracreg.datasets import crude


def test_crude_equals_the_figures_of_arch():
    peer = pytest.importorskip("arch.data.crude").load()
    oil = crude()
    assert isinstance(oil.index, pd.DatetimeIndex)
    assert list(oil.columns) == ["WTI", "Brent"]
    assert list(oil.index) == list(peer.index)
    assert (oil.to_numpy() == peer[["WTI", "Brent"]].to_numpy()).all()


def test_each_call_gives_a_fresh_copy():
    first = crude()
    first.iloc[:, :] = 0.0
    assert crude().shape == (393, 2)
    assert (crude() > 0).all(axis=None)
