"""Figures of fitted laws."""

from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.results.fits import FittedLaw, FittedLaws

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _label(law: FittedLaw) -> str:
    return f"{law.family}, {law.method.replace('_', ' ')}"


def densities(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    bars = fits.histogram
    ax.stairs(bars.density, bars.edges, fill=True, color=style.GREY, label="sample")
    ax.plot(fits.grid, fits.smoothed.pdf, color="black", label="kernel smoothing")
    for index, law in enumerate(fits.fits[:best]):
        ax.plot(fits.grid, law.pdf, label=_label(law), **style.line(index))
    top = 1.35 * max(bars.density)
    ax.set(xlabel=style.text(label), ylabel="probability density", ylim=(0, top))
    style.legend(ax)


def cdf_differences(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    ax.axhline(0, color=style.GREY)
    for index, law in enumerate(fits.fits[:best]):
        difference = np.subtract(law.cdf, fits.smoothed.cdf)
        ax.plot(fits.grid, difference, label=_label(law), **style.line(index))
    ax.set(xlabel=style.text(label), ylabel="fitted less smoothed CDF")
    style.legend(ax)
