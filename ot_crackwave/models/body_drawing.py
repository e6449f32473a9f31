"""Draws a crack in its plate, pipe or bar, and the stresses through its wall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Annulus, Circle

from ot_crackwave.display import style
from ot_crackwave.display.blocks import WIDE, Picture
from ot_crackwave.display.style import BODY, CRACK, LOAD, OUTLINE
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.embedded import EmbeddedCrack
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.pipe import InPipe
from ot_crackwave.mechanics.fracture.pipe_surface import InPipeWall
from ot_crackwave.mechanics.fracture.profile import StressProfile, StressTable
from ot_crackwave.mechanics.fracture.round_bar import CrackInRoundBar
from ot_crackwave.mechanics.fracture.shape import ByTip, Geometry, Shape
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit
from ot_crackwave.user_units import axis_label, in_words, plain_number, shown, unit_for

_LINE = 0.09  # of a drawing's height, for each stage in its legend
_STEEL: dict[str, Any] = {"facecolor": BODY, "edgecolor": OUTLINE, "linewidth": 0.8}


@dataclass(frozen=True)
class Stage:
    """One crack at one time. Of several, the smallest comes first."""

    label: str
    shape: Geometry
    #: In metres.
    sizes: Sequence[float]

    @classmethod
    def of(cls, label: str, shape: Geometry, sizes: ByTip) -> "Stage":
        """The crack at the last of those sizes."""
        return cls(label, shape, [float(size[0, -1]) for size in sizes])


def crack_in_its_body(stages: Sequence[Stage], ax: Axes) -> None:
    shape, unit = stages[0].shape, unit_for("m", stages[0].sizes[0])
    if isinstance(shape, InPipe):
        ax.set_axis_off()
        _ring(shape, stages, unit, ax.inset_axes((0, 0, 0.22, 1)))
        section = style.axes(ax.inset_axes((0.33, 0.2, 0.66, 0.8 - _LINE * len(stages))))
        _section(shape, stages, unit, section)
    elif isinstance(shape, Ellipse):
        ax.set_axis_off()
        section = style.axes(ax.inset_axes((0.07, 0.2, 0.92, 0.8 - _LINE * len(stages))))
        _section(shape, stages, unit, section)
    elif isinstance(shape, CrackInRoundBar):
        _bar(shape, stages, unit, ax)
    elif isinstance(shape, Shape):
        _face(shape, stages, unit, ax)


def _paint(index: int) -> dict[str, Any]:
    """The first stage is solid, and the later ones are ever paler."""
    return {"color": CRACK, "alpha": 0.3 / index if index else 1, "linewidth": 0 if index else 1.5}


def _outline(stage: Stage, thickness: float, unit: Unit) -> tuple[Reals, Reals, str]:
    """Points along the face and below it, and the sizes in words."""
    shape, size, radius = stage.shape, stage.sizes[0] / unit.size, stage.sizes[-1] / unit.size

    def text(length: float, digits: int = 3) -> str:
        return f"{plain_number(length, digits)} {unit.name}"

    if not isinstance(shape, Ellipse):
        along, down = radius * np.array([-1, 1, 1, -1]), thickness * np.array([0, 0, 1, 1])
        return along, down, f"through the wall, {text(2 * radius, 4)} long"
    length = f"{text(shape.radii * radius, 3 if radius < 400 else 4)} long"
    if isinstance(shape, EmbeddedCrack):
        centre, angles = shape.centre_depth.item() / unit.size, np.linspace(0, 2 * np.pi, 161)
        words = f"{text(2 * size)} high, {length}, {text(centre - size)} under the face"
        return radius * np.cos(angles), centre + size * np.sin(angles), words
    angles = np.linspace(0, shape.radii * np.pi / 2, 81)
    along, down = radius * np.cos(angles), size * np.sin(angles)
    # The way back along the face has points too, since a pipe's is curved.
    return np.r_[along, along[::-1]], np.r_[down, 0 * down], f"{text(size)} deep, {length}"


def _section(shape: Ellipse | InPipe, stages: Sequence[Stage], unit: Unit, ax: Axes) -> None:
    """The plane of the crack, with the cracked face at the top. A pipe's wall is unrolled."""
    thickness = shape.thickness.item() / unit.size
    # A wide plate is cut off, so that the crack can be seen.
    reach = max(1.3 * stages[-1].sizes[-1] / unit.size, 2.5 * thickness)
    if isinstance(shape, InPipe):
        width, is_centred = 3 * reach, True
        face = f"the {shape.side} face of " if isinstance(shape, InPipeWall) else ""
        where = f"{'round' if shape.is_girth() else 'along'} {face}the pipe ({unit.name})"
    else:
        width, is_centred = vars(shape)["width"].item() / unit.size, shape.radii == 2
        face = "nearer" if isinstance(shape, EmbeddedCrack) else "cracked"
        wide = shown(width * unit.size, "m")
        where = f"along the {face} face ({unit.name}); the plate is {wide} wide"
    left = -width / 2 if is_centred else 0.0
    reach = min(reach, 1.02 * (left + width))
    style.body(ax, (left, 0), width, thickness)
    for index, stage in enumerate(stages):
        along, down, words = _outline(stage, thickness, unit)
        ax.fill(along, down, label=f"{stage.label}: {words}", **_paint(index))
    stretch = max(round(reach / (3 * thickness)), 1)  # so that a long flaw is more than a line
    ax.set(
        xlim=(-reach if is_centred else -0.03 * reach, reach),
        ylim=(1.06 * thickness, -0.06 * thickness),
        xlabel=where + (f"; depths stretched {stretch} times" if stretch > 1 else ""),
        ylabel=axis_label("depth", unit),
    )
    ax.set_aspect(stretch)
    ax.legend(fontsize="small", frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1))


def _ring(shape: InPipe, stages: Sequence[Stage], unit: Unit, ax: Axes) -> None:
    """The pipe's cross section, with the crack at the top."""
    outer, thickness = shape.outer_radius.item() / unit.size, shape.thickness.item() / unit.size
    ax.add_patch(Annulus((0, 0), outer, thickness, **_STEEL))
    for index, stage in enumerate(stages):
        along, down, _ = _outline(stage, thickness, unit)
        if isinstance(own := stage.shape, InPipeWall):
            face = own.radius.item() / unit.size
            radii = face + own.outwards * down
        else:
            face, radii = outer - thickness / 2, np.repeat([outer, outer - thickness], 60)
            along = along[1] * np.r_[np.linspace(-1, 1, 60), np.linspace(1, -1, 60)]
        angles = along / face * shape.is_girth()
        ax.fill(radii * np.sin(angles), radii * np.cos(angles), **_paint(index))
    ax.add_patch(
        Circle(
            (0, outer - thickness / 2),
            max(0.14 * outer, 0.7 * thickness),
            fill=False,
            color=CRACK,
            ls=":",
        )
    )
    ax.text(
        0,
        -1.08 * outer,
        f"{plain_number(2 * outer)} x {thickness:.3g} {unit.name}",
        ha="center",
        va="top",
        fontsize="small",
    )
    ax.set(xlim=(-1.05 * outer, 1.05 * outer), ylim=(-1.35 * outer, 1.25 * outer), aspect="equal")
    ax.set_axis_off()


def _bar(shape: CrackInRoundBar, stages: Sequence[Stage], unit: Unit, ax: Axes) -> None:
    radius = shape.diameter.item() / unit.size / 2
    section = Circle((0, radius), radius, **_STEEL)
    ax.add_patch(section)
    for index, stage in enumerate(stages):
        size = np.array(stage.sizes)
        bend, reach = (
            shape.front_curvature(size)[0] * unit.size,
            shape.front_length((size,))[0] / unit.size / 2,
        )
        arc = reach * np.linspace(-1, 1, 81)
        across = arc * np.sinc(bend * arc / np.pi)
        down = size / unit.size - bend * arc**2 / 2 * np.sinc(bend * arc / (2 * np.pi)) ** 2
        rim = np.arctan2(across[-1], radius - down[-1]) * np.linspace(1, -1, 81)
        label = f"{stage.label}: {in_words(size[0], unit, 3)} deep"
        x, y = np.r_[across, radius * np.sin(rim)], np.r_[down, radius * (1 - np.cos(rim))]
        ax.fill(x, y, label=label, **_paint(index))
    ax.set(
        xlim=(-1.1 * radius, 1.1 * radius),
        ylim=(2.05 * radius, -0.05 * radius),
        xlabel=axis_label("across the bar", unit),
        ylabel=axis_label("depth", unit),
        aspect="equal",
    )
    ax.legend(fontsize="small", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _face(shape: Shape, stages: Sequence[Stage], unit: Unit, ax: Axes) -> None:
    dimensions = vars(shape)
    left, right = 0.0, 4 * stages[-1].sizes[0]
    if "width" in dimensions:
        right = dimensions["width"].item()
    elif "hole_radius" in dimensions:
        right = 1.5 * (dimensions["hole_radius"].item() + stages[-1].sizes[0])
        left = -right
    left, width = left / unit.size, (right - left) / unit.size
    half = width / 9  # of the height shown
    if "hole_radius" in dimensions:
        radius = dimensions["hole_radius"].item() / unit.size
        half = max(half, 1.3 * radius)
        ax.add_patch(Circle((0, 0), radius, facecolor="white", edgecolor=OUTLINE, zorder=2))
        ax.set_aspect("equal")
    style.body(ax, (left, -half), width, 2 * half)
    for index, stage in enumerate(stages):
        (size,) = stage.sizes
        label, dashes = f"{stage.label}: {in_words(size, unit, 3)}", ":" if index else "-"
        for ends in np.array(shape.spans(size)) / unit.size:
            if label and np.isclose(abs(ends[1] - ends[0]), 2 * size / unit.size):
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
    where = axis_label("across the section" if given else "along the crack", unit)
    style.only_x(ax, where if given else f"{where}; the width is not given")
    ax.legend(fontsize="small", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def residual_of(ending: Ending) -> dict[str, StressProfile | None]:
    """The residual stresses of an `Ending`, by their label."""
    steel, stress = ending.steel, ending.residual
    if steel and steel.residual_stress.any():
        stress = StressProfile.of(steel.residual_stress).plus(stress or StressProfile((), ()))
    return {"residual, before it relaxes" if steel and steel.relaxes else "residual": stress}


def stress_pictures(
    stage: Stage, stresses: Mapping[str, StressProfile | None]
) -> dict[str, Picture]:
    """A picture under its heading, if any of the labelled stresses (Pa) holds a table."""
    given = {label: stress for label, stress in stresses.items() if stress}
    if not any(isinstance(term, StressTable) for own in given.values() for term in own.terms):
        return {}
    caption = "The nominal stresses in the uncracked wall"
    return {"Stress through the wall": Picture(caption, partial(_stresses, stage, given), WIDE)}


def _stresses(stage: Stage, stresses: Mapping[str, StressProfile], ax: Axes) -> None:
    shape, wall = stage.shape, stage.shape.wall
    assert wall is not None
    unit, of_stress = unit_for("m", stage.sizes[0]), unit_for("Pa")
    ax.axhline(0, color=OUTLINE, linewidth=0.8)
    ax.axvspan(0, stage.sizes[0] / unit.size, label=stage.label, **_paint(1))
    for index, (label, stress) in enumerate(stresses.items()):
        corners = [x for term in stress.terms if isinstance(term, StressTable) for x in term.depths]
        depths = np.unique(np.minimum([0, *corners, np.inf], wall.item()))
        total = np.zeros_like(depths)
        for term, coefficient in zip(stress.terms, stress.coefficients, strict=True):
            membrane, bending = (x.item() for x in shape.unit_linearised(term))
            line = membrane + bending * (1 - 2 * depths / wall.item())
            total += coefficient.item() * (
                term.at(depths) if isinstance(term, StressTable) else line
            )
        ax.plot(
            depths / unit.size, total / of_stress.size, label=label, **style.line((0, 2, 3)[index])
        )
    ax.set(
        xlim=(0, wall.item() / unit.size),
        xlabel=axis_label("depth from the cracked face", unit),
        ylabel=axis_label("stress", of_stress),
    )
    style.legend_beside(ax)
