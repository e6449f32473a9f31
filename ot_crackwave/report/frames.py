"""Drawings of a frame, at rest and deformed."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.frame import Frame
from ot_crackwave.report import style

_MOST_LABELS = 25


def _ends(model: Frame) -> dict[str, Reals]:
    nodes = model.nodes
    return {
        name: np.array([[nodes[end].x, nodes[end].y] for end in (member.start, member.end)])
        for name, member in model.members.items()
    }


def _outline(model: Frame, ax: Axes | None, colour: str) -> Axes:
    ax = style.axes(ax)
    ax.add_collection(LineCollection(list(_ends(model).values()), colors=colour, linewidths=2))
    for name, support in model.supports.items():
        held, node = set(support.hold), model.nodes[name]
        marker = "s" if "rz" in held else "^" if held >= {"ux", "uy"} else "o" if held else "d"
        ax.plot(node.x, node.y, marker, color="black", mfc="white", markersize=10)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    ax.set_aspect("equal", "datalim")
    ax.margins(0.25)
    return ax


def _axes_of(ends: Reals) -> tuple[float, Reals, Reals]:
    length = float(np.hypot(*(ends[1] - ends[0])))
    along = (ends[1] - ends[0]) / length
    return length, along, np.array([-along[1], along[0]])


def frame(model: Frame, ax: Axes | None = None) -> Axes:
    """Supports are squares if fixed, triangles if pinned, circles on rollers, else diamonds."""
    ax, ends, known = _outline(model, ax, "#555555"), _ends(model), model.parameters
    for name, node in model.nodes.items() if len(model.nodes) <= _MOST_LABELS else ():
        ax.annotate(
            style.text(name, 14),
            (node.x, node.y),
            (7, -12),
            textcoords="offset points",
            fontsize="small",
        )
    hinges = [
        ends[name][index] * 0.96 + ends[name][1 - index] * 0.04
        for name, member in model.members.items()
        for index, end in enumerate(("start", "end"))
        if (member.hinges or model.hinges) in (end, "both")
    ]
    ax.plot(*np.reshape(hinges, (-1, 2)).T, "ko", mfc="white", markersize=4)
    for name, crack in model.cracks.items():
        (start, end), ratio = ends[str(crack.member)], known[f"cracks.{name}.position_ratio"].value
        at = start + (end - start) * ratio
        ax.plot(*at, "X", color=style.CRACK, markersize=9)
        if len(model.cracks) <= _MOST_LABELS:
            ax.annotate(
                style.text(name, 14),
                at,
                (7, -14),
                textcoords="offset points",
                color=style.CRACK,
                fontsize="small",
            )
    for load in list(model.loads.values())[:200]:
        if load.node is not None:
            places = np.array([[model.nodes[load.node].x, model.nodes[load.node].y]])
            force = np.array([load.fx or 0, load.fy or 0])
        else:
            _, along, across = _axes_of(ends[str(load.member)])
            places = np.linspace(ends[str(load.member)][0], ends[str(load.member)][1], 7)[1:-1]
            force = (
                np.array([load.wx or 0, load.wy or 0])
                + along * (load.axial or 0)
                + across * (load.transverse or 0)
            )
        for at in places if force.any() else ():
            style.arrow(ax, at, -force / np.hypot(*force) * (30 if load.node else 16))
        if load.mz:
            turn = r"$\circlearrowleft$" if load.mz > 0 else r"$\circlearrowright$"
            ax.plot(*places[0], marker=turn, color=style.LOAD, markersize=20)
    return ax


def deformed_shape(model: Frame, ax: Axes | None = None) -> Axes:
    """The nominal frame's nodes as they move, enlarged, with each member bent by its moments.

    The kink at a crack is not drawn, though the nodes' displacements include it.
    """
    if not isinstance(model, Frame):
        raise refuse("model", "must be a frame")
    names = [
        name for name in model.output_units if name.endswith((".ux", ".uy", ".moment", ".shear"))
    ]
    found, known, s = model.evaluate(names), model.parameters, np.linspace(0, 1, 17)[:, None]
    places, shifts = [], []
    for name, ends in _ends(model).items():
        member, (length, _, across) = model.members[name], _axes_of(ends)
        first, last = (
            np.array([found.get(f"nodes.{node}.{key}", 0.0) for key in ("ux", "uy")])
            for node in (member.start, member.end)
        )
        width, height, modulus = (
            known[f"members.{name}.{key}"].value or 0.0
            for key in ("width", "height", "young_modulus")
        )
        m0, m1, v0, v1 = (
            found[f"members.{name}.{end}.{key}"]
            for key in ("moment", "shear")
            for end in ("start", "end")
        )
        # The moment is a parabola, integrated twice between the member's ends.
        bend = (
            m0 * (s**2 - s) / 2
            + (m1 - m0) * (s**3 - s) / 6
            + (v1 - v0) * length * (s**4 - 2 * s**3 + s) / 24
        )
        places.append(ends[0] + s * (ends[1] - ends[0]))
        shifts.append(
            first
            + s * (last - first)
            + across * bend * length**2 * 12 / (modulus * width * height**3)
        )
    size, largest = np.ptp(np.vstack(places), axis=0).max(), np.abs(shifts).max()
    scale = float(f"{0.08 * size / largest:.1g}") if largest else 1.0
    ax = _outline(model, ax, style.GREY)
    lines = list(np.array(places) + scale * np.array(shifts))
    ax.add_collection(
        LineCollection(lines, colors=style.COLOURS[0], label=f"displacements times {scale:g}")
    )
    ax.autoscale()
    style.legend(ax)
    return ax
