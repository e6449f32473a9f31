"""A column, with its ends and its buckled shape."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import STRIP, Picture, Portrait
from ot_crackwave.models.column.description import Column
from ot_crackwave.user_units import unit_for


def portrait(model: Column) -> Portrait:
    return Portrait(Picture("The nominal model", partial(_column, model), STRIP))


def _column(model: Column, ax: Axes) -> None:
    unit = unit_for("m", model.length)
    x, length = np.linspace(0, 1, 101), model.length / unit.size
    shape = np.sin(np.pi * x) ** (1 if model.ends == "pinned" else 2)
    ax.plot([0, length], [0, 0], color=style.OUTLINE, linewidth=3)
    ax.plot(length * x, 0.6 * shape, "--", color=style.COLOURS[1], label="buckled")
    for end, out in ((0.0, -1), (length, 1)):
        if model.ends == "pinned":
            ax.plot(end, -0.08, "k^", mfc="white", markersize=10)
        else:
            style.ground(ax, (end, -0.25), 0.025 * length * out, 0.5)
    style.arrow(ax, (1.03 * length, 0), (30, 0), "load")
    ax.set(xlim=(-0.1 * length, 1.3 * length), ylim=(-0.5, 1))
    style.only_x(ax, f"x ({unit.name}); {model.ends} ends")
    style.legend(ax)
