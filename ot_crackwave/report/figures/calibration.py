"""The figure of measured rates of growth."""

from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.quantities import size_of
from ot_crackwave.results.calibration import CalibrateDocument

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 7


def rates(found: CalibrateDocument, ax: "Axes") -> None:
    length, intensity = size_of(found.length_unit, "m"), size_of(found.intensity_unit, "Pa m^0.5")
    are_few = len(found.specimens) <= _MOST_NAMED
    for index, one in enumerate(found.specimens):
        colour, used = style.COLOURS[index * are_few], np.array(one.are_fitted, bool)
        ranges, measured = np.divide(one.ranges, intensity), np.divide(one.rates, length)
        label = style.text(one.name, 25) if are_few else "specimens" * (not index)
        marks = {"color": colour, "markersize": 4 if are_few else 2}
        ax.plot(ranges[used], measured[used], "o", label=label, **marks)  # type: ignore[arg-type]
        ax.plot(ranges[~used], measured[~used], "o", fillstyle="none", **marks)  # type: ignore[arg-type]
        line = np.divide(one.fitted_rates, length)
        ax.plot(ranges, line, color=colour if are_few else "black", linewidth=1 if are_few else 0.2)
    ax.set(
        xscale="log",
        yscale="log",
        xlabel=style.with_unit("range of K", found.intensity_unit),
        ylabel=style.with_unit("growth in one cycle", found.length_unit),
    )
    limits = ax.get_xlim()
    for number, end in enumerate(found.window or ()):
        ax.axvline(end / intensity, color="black", linestyle=":", label="window" * (not number))
    ax.set_xlim(limits)
    ax.xaxis.set_major_formatter("{x:g}")
    if limits[1] < 12 * limits[0]:
        ax.xaxis.set_minor_formatter("{x:g}")
    style.legend(ax)
