"""A frame as it is described: members, supports, masses, loads, gauges, cracks and sections."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Circle, Rectangle
from matplotlib.transforms import Affine2D

from ot_crackwave.display import style
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.parts import UNIFORM_LOADS, Load
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import axis_label, shown, unit_for

_MOST_LABELS, _MOST_LOADS, _MOST_SECTIONS = 25, 200, 6
_BETWEEN = np.linspace([1, 0], [0, 1], 7)[1:-1]  # the weights of two ends, at five places
_GAUGE = style.COLOURS[2]


def _ends(model: Frame) -> dict[str, Reals]:
    nodes = model.nodes
    return {
        name: np.array([[nodes[end].x, nodes[end].y] for end in (member.start, member.end)])
        for name, member in model.members.items()
    }


def _axes_of(ends: Reals) -> tuple[float, Reals, Reals]:
    length = float(np.hypot(*(ends[1] - ends[0])))
    along = (ends[1] - ends[0]) / length
    return length, along, np.array([-along[1], along[0]])


def outline(model: Frame, ax: Axes, colour: str) -> None:
    """Supports are squares if fixed, triangles if pinned, circles on rollers, else diamonds."""
    ends, ties = _ends(model), model.geometry().ties
    solid = [own for name, own in ends.items() if name not in ties]
    ax.add_collection(LineCollection(solid, colors=colour, linewidths=2))
    if ties:
        ax.add_collection(LineCollection([ends[x] for x in ties], colors=colour, linestyles="--"))
    for name, support in model.supports.items():
        held, node = set(support.hold), model.nodes[name]
        marker = "s" if "rz" in held else "^" if held >= {"ux", "uy"} else "o" if held else "d"
        ax.plot(node.x, node.y, marker, color="black", mfc="white", markersize=10)
        if support.angle is not None:
            track = MarkerStyle(
                "_" if "uy" in held else "|", transform=Affine2D().rotate(support.angle)
            )
            ax.plot(node.x, node.y, marker=track, color="black", markersize=30)
    unit = unit_for("m", float(np.ptp(np.vstack(list(ends.values())), axis=0).max()))
    style.ticks_in(ax.xaxis, unit)
    style.ticks_in(ax.yaxis, unit)
    ax.set(xlabel=axis_label("x", unit), ylabel=axis_label("y", unit))
    ax.set_aspect("equal", "datalim")
    ax.margins(0.25)


def _label(ax: Axes, text: str, at: Reals, away: Reals | tuple[float, float], colour: str) -> None:
    """`away` is in points, and the text leans that way too."""
    x, y = away
    sides = {
        "ha": "left" if x > 3 else "right" if x < -3 else "center",
        "va": "bottom" if y > 3 else "top" if y < -3 else "center",
    }
    ax.annotate(
        text,
        (at[0], at[1]),
        (x, y),
        textcoords="offset points",
        color=colour,
        fontsize="small",
        horizontalalignment=sides["ha"],
        verticalalignment=sides["va"],
    )


def sketch(model: Frame, ax: Axes) -> None:
    outline(model, ax, style.OUTLINE)
    ends, known, geometry = _ends(model), model.parameters, model.geometry()
    nodes = {name: np.array([node.x, node.y]) for name, node in model.nodes.items()}
    for name, at in nodes.items() if len(nodes) <= _MOST_LABELS else ():
        _label(ax, style.text(name, 14), at, (7, -6), "black")
    for name, own in ends.items() if model.sections and len(ends) <= _MOST_LABELS else ():
        text = style.text(geometry.section_name(name) or "", 14)
        _label(ax, text, 0.3 * own[0] + 0.7 * own[1], 5 * _axes_of(own)[2], style.OUTLINE)
    hinges = [
        ends[name][index] * 0.96 + ends[name][1 - index] * 0.04
        for name in model.members
        for index, end in enumerate(("start", "end"))
        if geometry.hinges_of(name) in (end, "both")
    ]
    ax.plot(*np.reshape(hinges, (-1, 2)).T, "ko", mfc="white", markersize=4)
    for mass in (model.masses or {}).values():
        ax.plot(*nodes[mass.node], "o", color=style.OUTLINE, markersize=13)
        if len(model.masses or ()) <= _MOST_LABELS:
            _label(ax, shown(mass.mass, "kg"), nodes[mass.node], (0, 9), "black")

    def place(path: str, member: str) -> Reals:
        start, end = ends[member]
        return np.asarray(start + (end - start) * known[f"{path}.position_ratio"].value)

    for group, colour in (("cracks", style.CRACK), ("gauges", _GAUGE)):
        parts = getattr(model, group) or {}
        for name, part in parts.items():
            outwards = _axes_of(ends[part.member])[2] * (1 if part.side == "top" else -1)
            at, turn = place(f"{group}.{name}", part.member), np.arctan2(outwards[1], outwards[0])
            # A wedge that stands on the face concerned.
            wedge = MarkerStyle(
                [(0, 0), (1, -0.35), (1, 0.35), (0, 0)], transform=Affine2D().rotate(turn)
            )
            ax.plot(*at, marker=wedge, color=colour, markersize=20)
            if len(parts) <= _MOST_LABELS:
                _label(ax, style.text(name, 14), at, 13 * outwards, colour)

    has_labels = len(model.loads) <= _MOST_LABELS
    for name, load in list(model.loads.items())[:_MOST_LOADS]:
        if load.is_at_a_point:
            at = nodes[load.node] if load.node else place(f"loads.{name}", str(load.member))
            _at_a_point(ax, load, at, has_labels)
        else:
            _along_a_member(ax, load, ends[str(load.member)], has_labels)
    notes = [f"its own weight, at {model.gravity:g} m/s²"] if model.gravity else []
    notes += [
        f"{style.text(name, 14)} moved by {key} = {shown(size, 'rad' if key == 'rz' else 'm')}"
        for name, support in list(model.supports.items())[:_MOST_LABELS]
        for key in support.restrained
        if (size := getattr(support, key))
    ]
    notes += ["dashed members carry tension only"] if geometry.ties else []
    notes += [f"supports shaken along {model.vibration.direction}"] if model.vibration else []
    ax.text(
        0.01,
        0.98,
        "\n".join(notes),
        transform=ax.transAxes,
        va="top",
        color=style.LOAD,
        fontsize="small",
    )


def _at_a_point(ax: Axes, load: Load, at: Reals, has_label: bool) -> None:
    force = np.array([load.fx or 0, load.fy or 0])
    if size := float(np.hypot(*force)):
        style.arrow(ax, at, -force / size * 30)
        _label(ax, shown(size, "N") * has_label, at, -force / size * 32, style.LOAD)
    if load.mz:
        turn = r"$\circlearrowleft$" if load.mz > 0 else r"$\circlearrowright$"
        ax.plot(*at, marker=turn, color=style.LOAD, markersize=20)
        _label(ax, shown(abs(load.mz), "N m") * has_label, at, (-10, -10), style.LOAD)


def _along_a_member(ax: Axes, load: Load, ends: Reals, has_label: bool) -> None:
    length, along, across = _axes_of(ends)
    first = [getattr(load, key) or 0 for key in UNIFORM_LOADS]
    last = [
        x if (own := getattr(load, f"{key}_end")) is None else own
        for key, x in zip(UNIFORM_LOADS, first, strict=True)
    ]
    forces = np.array([first, last]) @ np.vstack([np.eye(2), along, across])
    sizes = np.hypot(*forces.T)
    if not sizes.any():
        return
    places = ends[0] + np.outer([load.start or 0, load.end or length], along)
    for at, force in zip(_BETWEEN @ places, _BETWEEN @ forces, strict=True):
        style.arrow(ax, at, -force / sizes.max() * 18)
    text = " to ".join(dict.fromkeys(shown(size, "N/m") for size in sizes))
    _label(
        ax,
        text * has_label,
        places.mean(axis=0),
        -forces[sizes.argmax()] / sizes.max() * 20,
        style.LOAD,
    )


def section_outlines(model: Frame, ax: Axes) -> None:
    """Side by side. A general section is only its height."""
    sections = list((model.sections or {}).items())[:_MOST_SECTIONS]
    sizes = [max(x.width or 0, x.height or 0, x.diameter or 0) for _, x in sections]
    unit = unit_for("m", min(sizes) / 10)  # that of their walls
    pitch = 1.5 * max(sizes) / unit.size
    for index, (name, section) in enumerate(sections):
        x = index * pitch
        size = {slot.name: slot.value / unit.size for slot in section.slots() if slot.value}
        if section.diameter:
            for radius, colour in (
                (size["diameter"] / 2, style.OUTLINE),
                (size["diameter"] / 2 - size.get("wall", size["diameter"] / 2), "white"),
            ):
                ax.add_patch(Circle((x, 0), radius, facecolor=colour))
        else:
            width, height = size.get("width", pitch / 50), size["height"]
            boxes = [(0.0, width, height, style.OUTLINE)]
            if "wall" in size:
                boxes.append((0.0, width - 2 * size["wall"], height - 2 * size["wall"], "white"))
            for side in (-1, 1) if "web" in size else ():
                boxes.append(
                    (side * (width + size["web"]) / 2, width, height - 2 * size["flange"], "white")
                )
            for shift, wide, high, colour in boxes:
                ax.add_patch(
                    Rectangle(
                        (x + shift - wide / 2, -high / 2), wide, high, facecolor=colour, linewidth=0
                    )
                )
        ax.text(x, -0.38 * pitch, style.text(name, 14), ha="center", va="top", fontsize="small")
    ax.set(
        xlim=(-pitch / 2, pitch * (len(sections) - 0.5)),
        ylim=(-pitch / 2, 0.4 * pitch),
        xticks=[],
        ylabel=unit.name,
        aspect="equal",
    )
    ax.spines["bottom"].set_visible(False)
