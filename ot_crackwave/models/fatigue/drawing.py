"""Cracked plates, alone or in a chain, and their cracks against time."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ot_crackwave.display import style
from ot_crackwave.display.blocks import STRIP, Picture, Portrait
from ot_crackwave.display.style import CRACK, LOAD
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.models.fatigue.vibration import VibrationFatigue

_MOST_LABELS, _MOST_IN_A_LEGEND = 6, 8


def plate(model: CrackGrowth) -> Portrait:
    return _portrait(model, partial(_plate, model))


def chain(model: VibrationFatigue) -> Portrait:
    return _portrait(model, partial(_chain, model))


def _portrait(model: GrowingModel, structure: Callable[[Axes], None]) -> Portrait:
    growth = Picture("The nominal model's growth", partial(crack_growth, model))
    return Portrait(Picture("The nominal model", structure, STRIP), {"Crack growth": growth})


def crack_growth(model: GrowingModel, ax: Axes) -> None:
    history = model.history()
    for index, (name, sizes) in enumerate(zip(model.crack_names, history.sizes.T, strict=True)):
        ax.plot(history.times, 1e3 * sizes, label=style.text(name, 24), **style.line(index))
    ax.set(xlabel="time (s)" if model.time_unit == "s" else "cycles", ylabel="crack size (mm)")
    finite = history.times[np.isfinite(history.times)]
    if not finite.any():
        never = len(finite) < len(history.times)
        why = "does not grow" if never else "is critical from the start"
        ax.text(0.5, 0.5, f"the nominal crack {why}", ha="center", transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
    elif 1 < len(model.crack_names) <= _MOST_IN_A_LEGEND:
        style.legend(ax)


def _plate(model: CrackGrowth, ax: Axes) -> None:
    shape = model.crack().shape_at(model.nominal_values())
    final = model.evaluate(["final_crack"])["final_crack"]
    width = model.width or 4 * final
    style.body(ax, (0, -1), width, 2)
    for size, dashes, name in (
        (final, ":", "at failure"),
        (model.initial_crack, "-", "initial crack"),
    ):
        label = f"{name}: {size:.3g} m"
        for ends in shape.spans(size):
            ax.plot(
                ends, [0, 0], dashes, color=CRACK, linewidth=2.5, solid_capstyle="butt", label=label
            )
            label = ""
    for place in np.linspace(0.05, 0.95, 6).tolist():
        pull = 0.7 * shape.stress_at(place)
        for side in (-1, 1):
            start = side * (1 - min(pull, 0))  # an arrow that pushes ends on the plate
            tail, tip = (place * width, start), (place * width, start + side * pull)
            ax.annotate("", tip, tail, arrowprops={"arrowstyle": "->", "color": LOAD})
    ax.set(xlim=(-0.05 * width, 1.7 * width), ylim=(-1.9, 1.9))
    style.only_x(
        ax,
        "across the section (m)" if model.width else "along the crack (m); the width is not given",
    )
    ax.legend(fontsize="small", frameon=False, loc="center right")


def _chain(model: VibrationFatigue, ax: Axes) -> None:
    style.ground(ax, (-0.3, -1), 0.3, 2)
    ax.annotate("", (-0.5, 1.2), (0.2, 1.2), arrowprops={"arrowstyle": "<->", "color": LOAD})
    ax.text(-0.15, 1.35, "base", ha="center", color=LOAD, fontsize="small")
    for index, (name, plate) in enumerate(model.plates.items()):
        x, crack = 2 * index, plate.initial_crack / plate.width
        style.body(ax, (x, -0.5), 1.4, 1)
        ax.add_patch(Rectangle((x + 1.4, -0.75), 0.6, 1.5, color="#777777"))
        ax.plot([x + 0.7] * 2, [-crack, crack], color=CRACK, linewidth=2.5)
        if len(model.plates) <= _MOST_LABELS:
            ax.text(x + 0.7, -0.8, style.text(name, 14), ha="center", fontsize="small")
            ax.text(
                x + 1.7,
                0.85,
                f"{plate.mass:.4g} kg" if plate.mass else "",
                ha="center",
                fontsize="small",
            )
    ax.set(xlim=(-0.7, max(2 * len(model.plates) + 0.3, 5)), ylim=(-1.2, 1.7))
    ax.set_axis_off()
