import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.report import plot_diagnostics, plot_rolling

plt = pytest.importorskip("matplotlib.pyplot")

BAD_MATH = r"$\nonsense_$"


@pytest.fixture(autouse=True)
def offscreen():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.parametrize("null", [{}, {"draws": None, "reference": ("t", (28.0,))}])
def test_null_plot_marks_the_5_percent_point_and_the_statistic(make, null):
    _, ax = plt.subplots()
    fig = make.test(null=BAD_MATH, **null).plot(ax=ax)
    fig.canvas.draw()
    assert fig is ax.figure
    assert [line.get_xdata()[0] for line in ax.lines] == [-1.645, -2.5]
    assert len(ax.patches) + len(ax.collections) == 1


def test_a_remote_statistic_leaves_the_null_in_sight(make):
    (ax,) = make.test(statistic=-900.0).plot().axes
    assert ax.get_xlim()[0] > -5
    assert "-900.000" in ax.get_legend().get_texts()[-1].get_text()


def test_each_test_gets_a_panel(make):
    titles = [ax.get_title().split("\n")[0] for ax in make.tests().plot().axes]
    assert titles == list(make.tests())


@pytest.mark.parametrize(
    "time",
    [
        pd.RangeIndex(40, name=BAD_MATH),
        pd.date_range("2020-01-01", periods=40, tz="Europe/Berlin"),
        pd.period_range("1500-01", periods=40, freq="M"),
        pd.Index([f"{BAD_MATH}{i}" for i in range(40)]),
        pd.MultiIndex.from_product([range(10), range(4)]),
    ],
    ids=lambda time: type(time).__name__,
)
def test_diagnostics_take_any_index_and_any_name(time):
    errors, frequencies = np.sin(np.arange(40)), np.linspace(0.1, 3, 20)
    fig = plot_diagnostics(
        time=time,
        observed=1 + errors,
        lines={"fitted": np.ones(40)},
        errors=errors,
        name=BAD_MATH,
        autocorrelations=0.5 ** np.arange(9),
        frequencies=frequencies,
        periodogram=1 / frequencies,
        fitted=2 / frequencies[:8],
        bandwidth=8,
        d=0.5,
        bandwidths=np.arange(5, 15),
        estimates=np.full(10, 0.5),
        standard_errors=np.full(10, 0.1),
    )
    fig.canvas.draw()
    assert len(fig.axes) == 4
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in fig.axes)
    assert (fig.axes[0].lines[0].get_ydata() == errors).all()


@pytest.mark.parametrize(
    ("name", "labels"), [("ols", ["OLS"]), ("rlm", ["RLM", "OLS"])]
)
def test_diagnostics_show_y_and_say_whose_residuals_they_draw(name, labels):
    frame = fracreg.simulate.cointegrated(200, 0.2, outliers=0.05, rng=1)
    res = getattr(fracreg, name)("y ~ x", frame, exogenous=True).fit()
    fig = res.plot_diagnostics()
    fig.canvas.draw()
    path, (fit,) = fig.axes[0], fig.axes[0].child_axes
    observed, *lines = fit.lines
    assert [line.get_label() for line in lines] == [f"fitted by {n}" for n in labels]
    assert_allclose(observed.get_ydata(), frame.y)
    assert_allclose(lines[0].get_ydata(), res.fittedvalues)
    residuals = frame.y - np.polyval(np.polyfit(frame.x, frame.y, 1), frame.x)
    assert path.lines[0].get_label().startswith("least-squares residuals")
    assert_allclose(path.lines[0].get_ydata(), residuals, atol=1e-9)
    assert fig.bbox.contains(*fit.get_tightbbox().max)
    assert fig.bbox.contains(*fit.get_tightbbox().min)


def test_rolling_plot_shows_failed_windows():
    columns = {BAD_MATH: [1.0, np.nan], "d": [0.5, np.nan], "pvalue": [0.01, np.nan]}
    frame = pd.DataFrame(columns).assign(verdict=["fractional", None], note="")
    fig = plot_rolling(frame)
    fig.canvas.draw()
    levels = [label.get_text() for label in fig.axes[3].get_yticklabels()]
    assert levels == ["no verdict", "fractional"]
    with pytest.raises(ValueError, match="no column 'd'"):
        plot_rolling(frame.drop(columns="d"))


def test_without_matplotlib_the_error_names_the_extra(make, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib.pyplot", None)
        with pytest.raises(ImportError, match=r"fracreg\[plot\]"):
            make.test().plot()
