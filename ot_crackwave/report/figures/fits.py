"""Figures of fitted laws."""

from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.quantities import Unit
from ot_crackwave.results.fits import FittedLaw, FittedLaws
from ot_crackwave.results.subject import MeasuredFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_TAIL = 50  # values


def _label(law: FittedLaw) -> str:
    return f"{law.family}, {law.method.replace('_', ' ')}"


def _leave_room_above(ax: "Axes", entries: int) -> None:
    """For a legend, since the curves fill every corner."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.12 * min(entries, 6) * (high - low))


def densities(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    bars = fits.histogram
    ax.stairs(bars.density, bars.edges, fill=True, color=style.GREY, label="sample")
    ax.plot(fits.grid, fits.smoothed.pdf, color="black", label="kernel smoothing")
    for index, law in enumerate(fits.fits[:best]):
        ax.plot(fits.grid, law.pdf, label=_label(law), **style.line(index))
    top = 1.2 * max(bars.density)
    ax.set(xlabel=style.text(label), ylabel="probability density", ylim=(0, top))
    _leave_room_above(ax, best + 2)
    style.legend(ax)


def cdf_differences(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    ax.axhline(0, color=style.GREY)
    for index, law in enumerate(fits.fits[:best]):
        difference = np.subtract(law.cdf, fits.smoothed.cdf)
        ax.plot(fits.grid, difference, label=_label(law), **style.line(index))
    ax.set(xlabel=style.text(label), ylabel="fitted less smoothed CDF")
    _leave_room_above(ax, best)
    style.legend(ax)


def measured(fit: MeasuredFit, name: str, unit: Unit, ax: "Axes") -> None:
    """On normal probability paper, which opens up the tails."""
    size = len(fit.values)
    # All of both tails, and enough of the middle.
    kept = np.unique(np.r_[:_TAIL, -_TAIL:0, np.linspace(0, size - 1, 200).astype(int)] % size)
    values = fit.values[kept] / unit.size
    ax.plot(values, ndtri((kept + 0.5) / size), ".", color="black", markersize=3, label="values")
    ax.plot(values, ndtri(np.clip(fit.cdf[kept], 1e-6, 1 - 1e-6)), label="law", **style.line(0))
    levels = [x for x in (0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999) if min(x, 1 - x) > 0.2 / size]
    ax.set_yticks(ndtri(levels), [f"{level:g}" for level in levels])
    ax.set(xlabel=style.with_unit(name, unit.name), ylabel="probability of a smaller value")
    style.legend(ax)
