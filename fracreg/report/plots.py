"""Pictures of a fit's errors and of rolling estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fracreg._typing import Floats, Ints
from fracreg.report.canvas import DATA, FITTED, GUIDE, literal, new_figure, time_axis
from fracreg.report.formats import fixed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Z95 = float(ndtri(0.975))
ROLLING_COLUMNS = ("d", "pvalue", "verdict", "note")
_NO_VERDICT = "no verdict"
_VERDICT_ORDER = (
    _NO_VERDICT,
    "inconclusive",
    "short memory",
    "classical",
    "fractional",
    "unit root",
    "not cointegrated",
)


def plot_diagnostics(
    *,
    time: Any,
    errors: Floats,
    name: str,
    autocorrelations: Floats,
    frequencies: Floats,
    periodogram: Floats,
    fitted: Floats,
    bandwidth: int,
    d: float,
    bandwidths: Ints,
    estimates: Floats,
    standard_errors: Floats,
    fig: Figure | None = None,
) -> Figure:
    """Draw the errors, their autocorrelations, their periodogram and d by bandwidth.

    ``autocorrelations`` start at lag 0 if the first is 1, and else at lag 1.
    ``fitted`` is the fitted spectrum at the first ``bandwidth`` frequencies, and
    ``estimates`` and ``standard_errors`` are those of d at each of ``bandwidths``.
    """
    fig = new_figure(10, 7) if fig is None else fig
    path, lags, spectrum, stability = (fig.add_subplot(2, 2, i) for i in range(1, 5))

    path.plot(time_axis(path, time), errors, color=DATA, lw=0.9)
    path.axhline(0, color=GUIDE, lw=0.8)
    path.set(title=literal(f"Errors of {name}", 45), ylabel="Error")

    _autocorrelations(lags, np.asarray(autocorrelations), len(errors))

    for part, colour, label in (
        (slice(bandwidth), DATA, f"the {bandwidth} frequencies used"),
        (slice(bandwidth, None), "0.7", None),
    ):
        spectrum.loglog(
            frequencies[part], periodogram[part], ".", color=colour, ms=4, label=label
        )
    label = f"fitted, d = {fixed(d)}"
    spectrum.loglog(frequencies[:bandwidth], fitted, color=FITTED, lw=2, label=label)
    spectrum.set(title="Periodogram", xlabel="Frequency (radians)", ylabel="Power")
    spectrum.legend(loc="lower left", fontsize="small")

    margin = _Z95 * np.asarray(standard_errors)
    band = (estimates - margin, estimates + margin)
    stability.fill_between(
        bandwidths, *band, color=DATA, alpha=0.2, lw=0, label="95% pointwise band"
    )
    stability.plot(bandwidths, estimates, color=DATA)
    stability.plot(bandwidth, d, "o", color=FITTED, label="bandwidth used")
    _mark_integer_orders(stability)
    stability.set(
        title="Memory by bandwidth", xlabel="Number of frequencies", ylabel="d"
    )
    stability.legend(fontsize="small")
    return fig


def _autocorrelations(ax: Axes, values: Floats, nobs: int) -> None:
    lags = np.arange(len(values)) + (0 if np.isclose(values[0], 1, rtol=1e-12) else 1)
    bound = _Z95 / np.sqrt(nobs)
    ax.axhspan(-bound, bound, color="0.85", lw=0, label="95% band of white noise")
    ax.vlines(lags, 0, values, color=DATA)
    ax.axhline(0, color=GUIDE, lw=0.8)
    ax.locator_params(axis="x", integer=True)
    ax.set(title="Autocorrelations", xlabel="Lag", ylabel="Correlation")
    ax.legend(fontsize="small")


def _mark_integer_orders(ax: Axes) -> None:
    for order in (0, 1):
        ax.axhline(order, color=GUIDE, lw=0.8, ls=":")


def plot_rolling(frame: pd.DataFrame) -> Figure:
    """Draw rolling estimates: a panel a coefficient, then d, p-value and verdict.

    Parameters
    ----------
    frame : DataFrame
        The result of `fracreg.rolling`, indexed by the end of each window.

    Returns
    -------
    Figure

    Examples
    --------
    >>> import pandas as pd
    >>> from fracreg.report import plot_rolling
    >>> frame = pd.DataFrame({"Brent": [0.9, 1.0], "d": 0.6, "pvalue": 0.01})
    >>> len(plot_rolling(frame.assign(verdict="fractional")).axes)
    4
    """
    lacking = [name for name in ROLLING_COLUMNS[:3] if name not in frame]
    if lacking or frame.empty:
        cause = f"has no column {lacking[0]!r}" if lacking else "has no rows"
        raise ValueError(f"The frame {cause}: pass the result of fracreg.rolling.")
    terms = [name for name in frame if name not in ROLLING_COLUMNS]
    titles = {name: f"Coefficient of {name}" for name in terms}
    titles["d"] = "Memory of the errors, d"
    titles["pvalue"] = "p-value of d = 1 (no cointegration)"
    titles["verdict"] = "Verdict"
    fig = new_figure(8, 0.5 + 1.6 * len(titles))
    axes = dict(zip(titles, fig.subplots(len(titles), sharex=True), strict=True))
    time = time_axis(axes["verdict"], frame.index)
    axes["verdict"].set_xlabel("End of the window")
    for name, ax in axes.items():
        ax.set_title(literal(titles[name], 70), loc="left", fontsize="medium")
        if name != "verdict":
            values = frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
            ax.plot(time, values, ".-", color=DATA, ms=3, lw=1, clip_on=False)

    _mark_integer_orders(axes["d"])
    axes["pvalue"].axhline(0.05, color=FITTED, ls="--", lw=1, label="5%")
    axes["pvalue"].set_yscale("log")
    axes["pvalue"].yaxis.set_major_formatter("{x:g}")
    axes["pvalue"].set_ylim(min(axes["pvalue"].get_ylim()[0], 0.008), 1.3)
    axes["pvalue"].legend(fontsize="small")
    _verdicts(axes["verdict"], time, frame["verdict"])
    return fig


def _verdicts(ax: Axes, time: Any, verdicts: pd.Series) -> None:
    words = [v if isinstance(v, str) and v else _NO_VERDICT for v in verdicts]
    levels = [w for w in dict.fromkeys([*_VERDICT_ORDER, *words]) if w in words]
    ax.plot(
        time,
        [levels.index(word) for word in words],
        "s",
        color=DATA,
        ms=4,
        clip_on=False,
    )
    ax.set_yticks(range(len(levels)), [literal(level) for level in levels])
    ax.set_ylim(-0.6, len(levels) - 0.4)
    ax.grid(axis="y", color="0.9")
