"""A picture of a fit's errors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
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
