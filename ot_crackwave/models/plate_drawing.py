"""Draws a crack in the section or on the face of its plate, in millimetres."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from ot_crackwave.display import style
from ot_crackwave.display.style import CRACK, LOAD, OUTLINE
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.shape import Geometry, Shape

#: A label, and the crack's sizes (m) then. The smallest comes first.
Stage = tuple[str, Sequence[float]]

_MM = 1e3


def cracked_plate(shape: Geometry, stages: Sequence[Stage], ax: Axes) -> None:
    if isinstance(shape, Ellipse):
        _section(shape, stages, ax)
    elif isinstance(shape, Shape):
        _face(shape, stages, ax)


def _section(shape: Ellipse, stages: Sequence[Stage], ax: Axes) -> None:
    thickness, width = _MM * shape.thickness.item(), _MM * shape.width.item()
    is_centred = shape.radii == 2
    left = -width / 2 if is_centred else 0.0
    style.body(ax, (left, 0), width, thickness)
    angles = np.linspace(0, shape.radii * np.pi / 2, 81)
    for index, (label, sizes) in enumerate(stages):
        depth, radius = (_MM * size for size in sizes)
        x, y = np.r_[radius * np.cos(angles), 0], np.r_[depth * np.sin(angles), 0]
        text = f"{label}: {depth:.3g} mm deep, {shape.radii * radius:.3g} mm long"
        ax.fill(
            x, y, color=CRACK, alpha=0.25 if index else 1, linewidth=0 if index else 1.5, label=text
        )
    # A wide plate is cut off, so that the crack can be seen.
    reach = min(max(1.3 * _MM * stages[-1][1][1], 2.5 * thickness), 1.02 * (left + width))
    ax.set(
        xlim=(-reach if is_centred else -0.03 * reach, reach),
        ylim=(1.06 * thickness, -0.06 * thickness),
        xlabel=f"along the cracked face (mm); the plate is {width:.4g} mm wide",
        ylabel="depth (mm)",
    )
    ax.set_aspect("equal")
    ax.legend(fontsize="small", frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def _face(shape: Shape, stages: Sequence[Stage], ax: Axes) -> None:
    dimensions = vars(shape)
    left, right = 0.0, 4 * stages[-1][1][0]
    if "width" in dimensions:
        right = dimensions["width"].item()
    elif "hole_radius" in dimensions:
        right = 1.5 * (dimensions["hole_radius"].item() + stages[-1][1][0])
        left = -right
    left, width = _MM * left, _MM * (right - left)
    half = width / 9  # of the height shown
    if "hole_radius" in dimensions:
        radius = _MM * dimensions["hole_radius"].item()
        half = max(half, 1.3 * radius)
        ax.add_patch(Circle((0, 0), radius, facecolor="white", edgecolor=OUTLINE, zorder=2))
        ax.set_aspect("equal")
    style.body(ax, (left, -half), width, 2 * half)
    for index, (name, (size,)) in enumerate(stages):
        label, dashes = f"{name}: {_MM * size:.3g} mm", ":" if index else "-"
        for ends in _MM * np.array(shape.spans(size)):
            if label and np.isclose(abs(ends[1] - ends[0]), 2 * _MM * size):
                label += " each way"
            ax.plot(ends, [0, 0], dashes, color=CRACK, lw=2.5, solid_capstyle="butt", label=label)
            label = ""
    for place in np.linspace(0.05, 0.95, 6).tolist():
        pull, x = 0.7 * shape.stress_at(place), left + place * width
        for side in (-half, half):
            start = side * (1 - min(pull, 0))  # an arrow that pushes ends on the plate
            arrow = {"arrowstyle": "->", "color": LOAD}
            ax.annotate("", (x, start + side * pull), (x, start), arrowprops=arrow)
    ax.set(xlim=(left - 0.05 * width, left + 1.05 * width), ylim=(-1.9 * half, 1.9 * half))
    given = "width" in dimensions
    style.only_x(
        ax, "across the section (mm)" if given else "along the crack (mm); the width is not given"
    )
    ax.legend(fontsize="small", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
