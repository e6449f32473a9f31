"""Drawings of models, with their cracks, supports and loads."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ot_crackwave.errors import refuse
from ot_crackwave.models.base import Model
from ot_crackwave.models.column import Column
from ot_crackwave.models.crack_growth import CrackGrowth
from ot_crackwave.models.frame import Frame
from ot_crackwave.models.vibration_fatigue import VibrationFatigue
from ot_crackwave.models.waves import Beam, WaveModel
from ot_crackwave.report import frames, style
from ot_crackwave.report.style import CRACK, LOAD

_BODY: dict[str, Any] = {"facecolor": "#E4E4E4", "edgecolor": "#555555", "linewidth": 0.8}
_GROUND: dict[str, Any] = {"fill": False, "hatch": "/////", "linewidth": 0}


def structure(model: Model, ax: Axes | None = None) -> Axes:
    """The nominal model. A formula has no drawing."""
    if isinstance(model, Frame):
        return frames.frame(model, ax)
    for kind, draw in _DRAWINGS:
        if isinstance(model, kind):
            draw(model, ax := style.axes(ax))
            return ax
    raise refuse("model", "has no structure to draw")


def _only_x(ax: Axes, label: str) -> None:
    ax.spines["left"].set_visible(False)
    ax.set(yticks=[], xlabel=label)


def _member(model: WaveModel, ax: Axes) -> None:
    values = {path: parameter.value or 0.0 for path, parameter in model.parameters.items()}
    length, key = model.length, "diameter" if model.diameter else "height"
    stretches = [
        [values[f"segments.{name}.{k}"] for k in ("start", "end", key)] for name in model.segments
    ]
    tallest = max([values[key], *(height for *_, height in stretches)])

    def half(x: float) -> float:
        return next((h for a, b, h in stretches if a <= x <= b), values[key]) / tallest / 2

    cuts = sorted({0.0, length, *(x for a, b, _ in stretches for x in (a, b))})
    for start, end in pairwise(cuts):
        top = half((start + end) / 2)
        ax.add_patch(Rectangle((start, -top), end - start, 2 * top, **_BODY))
    for x, out, held in ((0.0, -1, model.left_end), (length, 1, model.right_end)):
        if held == "clamped":
            ax.add_patch(Rectangle((x, -0.9), 0.025 * length * out, 1.8, **_GROUND))
        elif held == "pinned":
            ax.plot(x, -half(x) - 0.15, "k^", mfc="white", markersize=10)
        elif held == "infinite":
            ax.hlines(
                [-half(x), half(x)], x, x + 0.1 * length * out, "#555555", "dashed", linewidth=0.8
            )
        ax.text(x, -1.6, held, ha="center", fontsize="small")
    for name in model.cracks:
        x, ratio = (values[f"cracks.{name}.{k}"] for k in ("position", "depth_ratio"))
        ax.plot(
            [x, x],
            [half(x), half(x) * (1 - 2 * ratio)],
            color=CRACK,
            linewidth=2.5,
            solid_capstyle="butt",
        )
        if len(model.cracks) <= 6:
            ax.text(
                x,
                0.65,
                f"{style.text(name, 16)}\n{ratio:.0%} deep",
                ha="center",
                color=CRACK,
                fontsize="small",
            )
    if model.burst or model.force:
        x = values["force_position"]
        tail = (0, 30) if isinstance(model, Beam) else (30 if x > length / 2 else -30, 0)
        style.arrow(ax, (x, half(x) * (isinstance(model, Beam))), tail, "force")
        x = values["sensor_position"]
        ax.plot(x, -half(x) - 0.13, "s", color=style.COLOURS[2])
        ax.text(x, -1.15, "sensor", ha="center", fontsize="small")
    ax.set(xlim=(-0.12 * length, 1.18 * length), ylim=(-1.9, 1.9))
    _only_x(ax, "x (m); the height is not to scale")


def _column(model: Column, ax: Axes) -> None:
    x, length = np.linspace(0, 1, 101), model.length
    shape = np.sin(np.pi * x) ** (1 if model.ends == "pinned" else 2)
    ax.plot([0, length], [0, 0], color="#555555", linewidth=3)
    ax.plot(length * x, 0.6 * shape, "--", color=style.COLOURS[1], label="buckled")
    for end, out in ((0.0, -1), (length, 1)):
        if model.ends == "pinned":
            ax.plot(end, -0.08, "k^", mfc="white", markersize=10)
        else:
            ax.add_patch(Rectangle((end, -0.25), 0.025 * length * out, 0.5, **_GROUND))
    style.arrow(ax, (1.03 * length, 0), (30, 0), "load")
    ax.set(xlim=(-0.1 * length, 1.3 * length), ylim=(-0.5, 1))
    _only_x(ax, f"x (m); {model.ends} ends")
    style.legend(ax)


def _plate(model: CrackGrowth, ax: Axes) -> None:
    initial, final = model.initial_crack, model.evaluate(["final_crack"])["final_crack"]
    width = model.width or 4 * final
    middle = width / 2 * (model.geometry == "centre")
    ax.add_patch(Rectangle((0, -1), width, 2, **_BODY))
    for size, dashes, label in ((final, ":", "at failure"), (initial, "-", "initial crack")):
        ends = [middle - size * bool(middle), middle + size]
        ax.plot(
            ends,
            [0, 0],
            dashes,
            color=CRACK,
            linewidth=2.5,
            solid_capstyle="butt",
            label=f"{label}: {size:.3g} m",
        )
    for x in np.linspace(0.05, 0.95, 6):
        pull = 0.7 * (1 - 2 * x if model.geometry == "bending" else 1)
        for side in (-1, 1):
            start = side * (1 - min(pull, 0))
            ax.annotate(
                "",
                (x * width, start + side * pull),
                (x * width, start),
                arrowprops={"arrowstyle": "->", "color": LOAD},
            )
    ax.set(xlim=(-0.05 * width, 1.7 * width), ylim=(-1.9, 1.9))
    _only_x(
        ax,
        "across the section (m)" if model.width else "along the crack (m); the width is not given",
    )
    ax.legend(fontsize="small", frameon=False, loc="center right")


def _chain(model: VibrationFatigue, ax: Axes) -> None:
    ax.add_patch(Rectangle((-0.3, -1), 0.3, 2, **_GROUND))
    ax.annotate("", (-0.5, 1.2), (0.2, 1.2), arrowprops={"arrowstyle": "<->", "color": LOAD})
    ax.text(-0.15, 1.35, "base", ha="center", color=LOAD, fontsize="small")
    for index, (name, plate) in enumerate(model.plates.items()):
        x, crack = 2 * index, plate.initial_crack / plate.width
        ax.add_patch(Rectangle((x, -0.5), 1.4, 1, **_BODY))
        ax.add_patch(Rectangle((x + 1.4, -0.75), 0.6, 1.5, color="#777777"))
        ax.plot([x + 0.7] * 2, [-crack, crack], color=CRACK, linewidth=2.5)
        if len(model.plates) <= 6:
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


_DRAWINGS: tuple[tuple[Any, Any], ...] = (
    (WaveModel, _member),
    (Column, _column),
    (CrackGrowth, _plate),
    (VibrationFatigue, _chain),
)
