"""Figures of fitted laws. `fits` is what `cw.fit` returns, or one output of a study's [fit]."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.report import style


def _label(fit: Mapping[str, Any]) -> str:
    return f"{fit['family']}, {fit['method'].replace('_', ' ')}"


def densities(fits: Any, ax: Axes | None = None, *, label: str = "value", best: int = 4) -> Axes:
    """The histogram, the kernel smoothing, and the densities of the `best` fits."""
    fits, ax = style.plain(fits, "smoothed", "fitted laws", "fit"), style.axes(ax)
    ax.stairs(
        fits["histogram"]["density"],
        fits["histogram"]["edges"],
        fill=True,
        color=style.GREY,
        label="sample",
    )
    ax.plot(fits["grid"], fits["smoothed"]["pdf"], color="black", label="kernel smoothing")
    for index, fit in enumerate(fits["fits"][:best]):
        ax.plot(fits["grid"], np.array(fit["pdf"], float), label=_label(fit), **style.line(index))
    top = 1.35 * max(fits["histogram"]["density"])
    ax.set(xlabel=style.text(label), ylabel="probability density", ylim=(0, top))
    style.legend(ax)
    return ax


def cdf_differences(
    fits: Any, ax: Axes | None = None, *, label: str = "value", best: int = 4
) -> Axes:
    """The CDF of each of the `best` fits, less that of the kernel smoothing."""
    fits, ax = style.plain(fits, "smoothed", "fitted laws", "fit"), style.axes(ax)
    ax.axhline(0, color=style.GREY)
    for index, fit in enumerate(fits["fits"][:best]):
        difference = np.subtract(fit["cdf"], fits["smoothed"]["cdf"])
        ax.plot(fits["grid"], difference, label=_label(fit), **style.line(index))
    ax.set(xlabel=style.text(label), ylabel="fitted less smoothed CDF")
    style.legend(ax)
    return ax
