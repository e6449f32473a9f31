"""Drawings of a frame, at rest and deformed."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ot_crackwave.display import style
from ot_crackwave.display.blocks import TALL, Picture, Portrait
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.parts import Load
from ot_crackwave.numerics.arrays import Reals

_MOST_LABELS, _MOST_LOADS = 25, 200
_SHIFT = 0.08  # the largest displacement as drawn, over the frame's size


def portrait(model: Frame) -> Portrait:
    caption = "The nominal frame under its loads; the kink at a crack is not drawn"
    return Portrait(
        Picture("The nominal model", partial(_frame, model), TALL),
        {"Deformed shape": Picture(caption, partial(deformed_shape, model), TALL)},
    )


def _ends(model: Frame) -> dict[str, Reals]:
    nodes = model.nodes
    return {
        name: np.array([[nodes[end].x, nodes[end].y] for end in (member.start, member.end)])
        for name, member in model.members.items()
    }


def _outline(model: Frame, ax: Axes, colour: str) -> None:
    ax.add_collection(LineCollection(list(_ends(model).values()), colors=colour, linewidths=2))
    for name, support in model.supports.items():
        held, node = set(support.hold), model.nodes[name]
        marker = "s" if "rz" in held else "^" if held >= {"ux", "uy"} else "o" if held else "d"
        ax.plot(node.x, node.y, marker, color="black", mfc="white", markersize=10)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    ax.set_aspect("equal", "datalim")
    ax.margins(0.25)


def _axes_of(ends: Reals) -> tuple[float, Reals, Reals]:
    length = float(np.hypot(*(ends[1] - ends[0])))
    along = (ends[1] - ends[0]) / length
    return length, along, np.array([-along[1], along[0]])


def _frame(model: Frame, ax: Axes) -> None:
    """Supports are squares if fixed, triangles if pinned, circles on rollers, else diamonds."""
    _outline(model, ax, style.OUTLINE)
    ends, known = _ends(model), model.parameters
    if len(model.nodes) <= _MOST_LABELS:
        for name, node in model.nodes.items():
            _label(ax, name, (node.x, node.y), -12, "black")
    hinges = [
        ends[name][index] * 0.96 + ends[name][1 - index] * 0.04
        for name, member in model.members.items()
        for index, end in enumerate(("start", "end"))
        if (member.hinges or model.hinges) in (end, "both")
    ]
    ax.plot(*np.reshape(hinges, (-1, 2)).T, "ko", mfc="white", markersize=4)
    for name, crack in model.cracks.items():
        start, end = ends[str(crack.member)]
        x, y = start + (end - start) * known[f"cracks.{name}.position_ratio"].value
        ax.plot(x, y, "X", color=style.CRACK, markersize=9)
        if len(model.cracks) <= _MOST_LABELS:
            _label(ax, name, (x, y), -14, style.CRACK)
    for load in list(model.loads.values())[:_MOST_LOADS]:
        if load.node is None:
            _along_a_member(ax, load, ends[str(load.member)])
        else:
            _on_a_node(ax, load, (model.nodes[load.node].x, model.nodes[load.node].y))


def _label(ax: Axes, name: str, at: tuple[float, float], rise: int, colour: str) -> None:
    text = style.text(name, 14)
    ax.annotate(text, at, (7, rise), textcoords="offset points", color=colour, fontsize="small")


def _on_a_node(ax: Axes, load: Load, at: tuple[float, float]) -> None:
    force = np.array([load.fx or 0, load.fy or 0])
    if force.any():
        style.arrow(ax, at, -force / np.hypot(*force) * 30)
    if load.mz:
        turn = r"$\circlearrowleft$" if load.mz > 0 else r"$\circlearrowright$"
        ax.plot(*at, marker=turn, color=style.LOAD, markersize=20)


def _along_a_member(ax: Axes, load: Load, ends: Reals) -> None:
    _, along, across = _axes_of(ends)
    force = np.array([load.wx or 0, load.wy or 0])
    force = force + along * (load.axial or 0) + across * (load.transverse or 0)
    if force.any():
        for at in np.linspace(ends[0], ends[1], 7)[1:-1]:
            style.arrow(ax, at, -force / np.hypot(*force) * 16)


def deformed_shape(model: Frame, ax: Axes) -> None:
    """The kink at a crack is not drawn, though the nodes' displacements include it."""
    wanted = (".ux", ".uy", ".moment", ".shear")
    found = model.evaluate([name for name in model.output_units if name.endswith(wanted)])
    found |= {path: one.value or 0.0 for path, one in model.parameters.items()}
    shares = np.linspace(0, 1, 17)[:, None]
    places, shifts = [], []
    for name, ends in _ends(model).items():
        member = model.members[name]
        first, last = _displacement(found, member.start), _displacement(found, member.end)
        length, _, across = _axes_of(ends)
        bow = _bow(found, f"members.{name}", length, shares)
        places.append(ends[0] + shares * (ends[1] - ends[0]))
        shifts.append(first + shares * (last - first) + across * bow)
    size, largest = np.ptp(np.vstack(places), axis=0).max(), np.abs(shifts).max()
    scale = float(f"{_SHIFT * size / largest:.1g}") if largest else 1.0
    _outline(model, ax, style.GREY)
    lines = list(np.array(places) + scale * np.array(shifts))
    ax.add_collection(
        LineCollection(lines, colors=style.COLOURS[0], label=f"displacements times {scale:g}")
    )
    ax.autoscale()
    style.legend(ax)


def _displacement(found: Mapping[str, float], node: str) -> Reals:
    return np.array([found.get(f"nodes.{node}.{key}", 0.0) for key in ("ux", "uy")])


def _bow(found: Mapping[str, float], member: str, length: float, s: Reals) -> Reals:
    """The deflection from the chord: the moment is a parabola, integrated twice."""
    first, last = found[f"{member}.start.moment"], found[f"{member}.end.moment"]
    load = found[f"{member}.end.shear"] - found[f"{member}.start.shear"]
    bend = first * (s**2 - s) / 2 + (last - first) * (s**3 - s) / 6
    bend = bend + load * length * (s**4 - 2 * s**3 + s) / 24
    second_moment = found[f"{member}.width"] * found[f"{member}.height"] ** 3 / 12
    return np.asarray(bend * length**2 / (found[f"{member}.young_modulus"] * second_moment))
