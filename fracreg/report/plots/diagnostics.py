"""A picture of a fit and of its residuals."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fracreg._typing import Floats, Ints
from fracreg.report.plots.canvas import (
    DATA,
    FITTED,
    GUIDE,
    literal,
    mark_integer_orders,
    new_figure,
    time_axis,
)
from fracreg.report.render.formats import fixed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Z95 = float(ndtri(0.975))


def plot_diagnostics(
    *,
    time: ArrayLike,
    observed: Floats,
    lines: Mapping[str, Floats],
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
    """Draw a fit, and the path, autocorrelations, spectrum and d of its residuals.

    ``lines`` are fitted values under their labels, to be drawn over ``observed``,
    and ``errors`` are the least-squares residuals.
    ``autocorrelations`` start at lag 0 if the first is 1, and else at lag 1.
    ``fitted`` is the fitted spectrum at the first ``bandwidth`` frequencies, and
    ``estimates`` and ``standard_errors`` are those of d at each of ``bandwidths``.
    """
    fig = new_figure(11, 8) if fig is None else fig
    grid = fig.add_gridspec(2, 3, height_ratios=(3, 2))
    path = fig.add_subplot(grid[0, :])
    lags, spectrum, stability = (fig.add_subplot(grid[1, i]) for i in range(3))

    _fit_and_residuals(path, time, observed, lines, errors)
    path.set_title(literal(f"{name}, its fitted line and the residuals", 90))
    draw_autocorrelations(lags, np.asarray(autocorrelations), len(errors))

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
    mark_integer_orders(stability)
    stability.set(
        title="Memory by bandwidth", xlabel="Number of frequencies", ylabel="d"
    )
    stability.legend(fontsize="small")
    return fig


def _fit_and_residuals(
    ax: Axes,
    time: ArrayLike,
    observed: Floats,
    lines: Mapping[str, Floats],
    errors: Floats,
) -> None:
    """The residuals in the lower half of the panel, and y in an inset above them."""
    dates = time_axis(ax, time)
    label = "least-squares residuals, which the panels below describe"
    ax.plot(dates, errors, color=DATA, lw=0.9, label=label)
    ax.axhline(0, color=GUIDE, lw=0.8)
    low, high = ax.get_ylim()
    ax.locator_params(axis="y", nbins=5)
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
    ax.set_ylim(low, low + 2.4 * (high - low))
    ax.set_ylabel("Residual", y=0.22)
    ax.legend(
        loc="upper left", bbox_to_anchor=(0, 0.5), fontsize="small", frameon=False
    )

    above = ax.inset_axes((0, 0.5, 1, 0.5), sharex=ax, ylabel="Level")
    above.xaxis.set_visible(False)
    above.plot(dates, observed, color=DATA, lw=0.9, label="observed")
    for (label, values), style in zip(lines.items(), cycle(("-", "--"))):
        above.plot(dates, values, style, color=FITTED, lw=1, label=label)
    above.legend(fontsize="small")


def draw_autocorrelations(ax: Axes, values: Floats, nobs: int) -> None:
    """Draw autocorrelations against the band of white noise."""
    lags = np.arange(len(values)) + (0 if np.isclose(values[0], 1, rtol=1e-12) else 1)
    bound = _Z95 / np.sqrt(nobs)
    ax.axhspan(-bound, bound, color="0.85", lw=0, label="95% band of white noise")
    ax.vlines(lags, 0, values, color=DATA)
    ax.axhline(0, color=GUIDE, lw=0.8)
    ax.locator_params(axis="x", integer=True)
    ax.set(title="Autocorrelations", xlabel="Lag", ylabel="Correlation")
    ax.legend(fontsize="small")
