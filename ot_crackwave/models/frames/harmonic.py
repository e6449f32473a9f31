"""One frame's mode shapes, and its response to a harmonic force or motion."""

import numpy as np

from ot_crackwave.errors import bad_value, unknown
from ot_crackwave.mechanics.frames import modes
from ot_crackwave.mechanics.frames.response import FrameResponse
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.parts import DISPLACEMENTS, NODAL_FORCES
from ot_crackwave.models.frames.readings import (
    INTENSITIES,
    SECTION_FORCES,
    at_a_crack,
    gauge_stress,
)
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Complexes, Reals

DIRECTIONS = {"x": (1.0, 0.0), "y": (0.0, 1.0)}
_NEARLY_STATIC = 3e-3  # of the first frequency; below it a moving base only loses digits


def mode_shapes(
    geometry: FrameGeometry, values: Values, count: int, points: int
) -> tuple[Reals, Reals]:
    """Places as (members, points, 2), and their displacements with the modes first."""
    frame = geometry.moving(values, geometry.cracks(values).values())
    structure, shares = frame.structure, np.linspace(0, 1, points)[:, None]
    probes = [(member, length * shares) for member, length in enumerate(structure.lengths[0])]
    local = modes.mode_shapes(frame, modes.natural_frequencies(frame, count), probes)
    shapes = local @ structure.axes[0]
    flat = shapes.reshape(count, -1)
    largest = flat[np.arange(count), np.abs(flat).argmax(axis=1)]
    start, end = structure.coordinates[0, geometry.layout.ends.T, None]
    return start + shares * (end - start), shapes / largest[:, None, None, None]


def frequency_response(
    geometry: FrameGeometry, values: Values, omega: Reals, output: str, load: str
) -> Complexes:
    geometry.check_can_vibrate()
    nodes, parts = geometry.nodes, geometry.parts
    known = [
        f"nodes.{x}.{key}"
        for x, i in nodes.items()
        for j, key in enumerate(DISPLACEMENTS)
        if geometry.exists[3 * i + j]
    ]
    known += [
        f"gauges.{x}.{key}"
        for x in parts.gauges
        for key in ("stress", *SECTION_FORCES, *DISPLACEMENTS)
    ]
    known += [f"cracks.{x}.{key}" for x in parts.cracks for key in ("stress", *INTENSITIES)]
    if output not in known:
        raise unknown("output", output, known, "response")
    dofs = {f"{x}.{key}": 3 * i + j for x, i in nodes.items() for j, key in enumerate(NODAL_FORCES)}
    if load not in (*DIRECTIONS, *dofs):
        raise unknown("load", load, [*DIRECTIONS, *dofs], "load")

    frame, forces = geometry.moving(values, geometry.cracks(values).values()), None
    if load in dofs:
        forces = np.eye(1, geometry.layout.size, dofs[load])[0]
        if not frame.structure.turned(forces[None, None])[0, 0, geometry.layout.is_free].any():
            raise bad_value("load", load, "acts where the frame cannot move")
    else:
        omega = np.maximum(omega, _NEARLY_STATIC * modes.natural_frequencies(frame, 1).item())
    (group, name, key), base = output.split("."), DIRECTIONS.get(load, (0.0, 0.0))
    member = geometry.members[parts.gauges[name].member] if group == "gauges" else 0
    probes = (
        [(member, geometry.distance(values, f"gauges.{name}", parts.gauges[name].member))]
        if group == "gauges"
        else []
    )
    own = range(3 * nodes[name], 3 * nodes[name] + 3) if group == "nodes" else ()
    response = FrameResponse.of(frame, omega, probes, base, forces, own)
    cracks = response.at_depths([crack.depth_ratio[None] for crack in frame.cracks])
    readings = response.readings(cracks)[:, 0, 0]

    if group == "cracks":
        index = list(parts.cracks).index(name)
        axial, across, moment = readings[3 * index : 3 * index + 3]
        return at_a_crack(frame.cracks[index], key, axial, -across, moment)
    along, across, turn, *section = readings[3 * len(cracks) :]
    if key == "stress":
        return np.asarray(gauge_stress(geometry, values, name, section[0], section[2])[0])
    if key in SECTION_FORCES:
        return np.asarray(section[list(SECTION_FORCES).index(key)] * (-1 if key == "shear" else 1))
    angle = values.get(f"supports.{name}.angle", np.zeros(1)).item()
    cosine, sine = frame.structure.axes[0, member, 0] if probes else (np.cos(angle), np.sin(angle))
    moved = cosine * along - sine * across, sine * along + cosine * across, turn
    index = DISPLACEMENTS.index(key)
    return np.asarray(moved[index] + ((*base, 0)[index] / omega**2 if forces is None else 0))
