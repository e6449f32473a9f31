"""A frame's mode shapes, and its response to a harmonic force or motion."""

from collections.abc import Sequence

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
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.numerics.arrays import Complexes, Reals, in_blocks

DIRECTIONS = {"x": (1.0, 0.0), "y": (0.0, 1.0)}
_NEARLY_STATIC = 3e-3  # of the first frequency; below it a moving base only loses digits
_ENTRIES = 2**21  # of the matrices of a block of mode shapes

#: Members by name, each with equally many shares of its length.
Places = Sequence[tuple[str, Reals]]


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


def shapes_of_a_mode(
    geometry: FrameGeometry,
    mode: int,
    wanted: Places,
    whole: Sequence[Places],
    values: Values,
    omega: Reals,
) -> tuple[Reals, Reals]:
    """ux and uy at the `wanted` places, as (samples, places, 2); and at all of `whole`, as rows.

    `omega` is a column of that mode's frequencies.
    """
    groups, found = [wanted, *whole], []
    size = geometry.layout.size + 3 * (len(geometry.parts.cracks) + mode)
    entries = max(size * (size + 6 * len(own)) * len(own[0][1]) for own in groups)
    indices = [[geometry.members[member] for member, _ in own] for own in groups]
    for rows in in_blocks(len(omega), max(_ENTRIES // entries, 1)):
        some = some_rows(values, rows)
        frame = geometry.moving(some, geometry.cracks(some).values())
        lengths, axes = frame.structure.lengths, frame.structure.axes
        probes = [
            [(i, lengths[:, [i]] * shares) for i, (_, shares) in zip(members, own, strict=True)]
            for members, own in zip(indices, groups, strict=True)
        ]
        local = modes.shapes_of_a_mode(frame, mode, omega[rows], probes)
        first, *rest = (
            (own @ axes[:, members]).reshape(len(own), -1)
            for own, members in zip(local, indices, strict=True)
        )
        found.append((first.reshape(len(first), -1, 2), np.hstack(rest)))
    curves, wholes = zip(*found, strict=True)
    return np.concatenate(curves), np.concatenate(wholes)


def frequency_response(
    geometry: FrameGeometry, values: Values, omega: Reals, output: str, load: str
) -> Complexes:
    return np.asarray(HarmonicResponse(geometry, values, omega, output, load)(values)[0])


def _responses(geometry: FrameGeometry) -> list[str]:
    known = [
        f"nodes.{x}.{key}"
        for x, i in geometry.nodes.items()
        for j, key in enumerate(DISPLACEMENTS)
        if geometry.exists[3 * i + j]
    ]
    known += [
        f"gauges.{x}.{key}"
        for x in geometry.parts.gauges
        for key in ("stress", *SECTION_FORCES, *DISPLACEMENTS)
    ]
    cracks = geometry.parts.cracks
    return known + [f"cracks.{x}.{key}" for x in cracks for key in ("stress", *INTENSITIES)]


class HarmonicResponse:
    """One `output` under one `load`, for frames at any values, as (samples, frequencies)."""

    def __init__(
        self,
        geometry: FrameGeometry,
        nominal: Values,
        omega: Reals,
        output: str,
        load: str,
        key: str = "output",
    ) -> None:
        """`key` is that under which the user gave the output."""
        geometry.check_can_vibrate()
        if output not in (known := _responses(geometry)):
            raise unknown(key, output, known, "response")
        nodes = geometry.nodes.items()
        dofs = {f"{x}.{key}": 3 * i + j for x, i in nodes for j, key in enumerate(NODAL_FORCES)}
        if load not in (*DIRECTIONS, *dofs):
            raise unknown("load", load, [*DIRECTIONS, *dofs], "load")

        frame, forces = geometry.moving(nominal, geometry.cracks(nominal).values()), None
        if load in dofs:
            forces = np.eye(1, geometry.layout.size, dofs[load])[0]
            if not frame.structure.turned(forces[None, None])[0, 0, geometry.layout.is_free].any():
                raise bad_value("load", load, "acts where the frame cannot move")
        else:
            omega = np.maximum(omega, _NEARLY_STATIC * modes.natural_frequencies(frame, 1).item())
        self.geometry, self.omega, self.output = geometry, omega, output
        self.forces, self.base = forces, DIRECTIONS.get(load, (0.0, 0.0))

    def __call__(self, values: Values) -> Complexes:
        geometry, (group, name, key) = self.geometry, self.output.split(".")
        frame, parts = geometry.moving(values, geometry.cracks(values).values()), geometry.parts
        probes, own = [], range(0)
        if group == "gauges":
            on = parts.gauges[name].member
            probes = [(geometry.members[on], geometry.distance(values, f"gauges.{name}", on))]
        elif group == "nodes":
            own = range(3 * geometry.nodes[name], 3 * geometry.nodes[name] + 3)
        response = FrameResponse.of(frame, self.omega, probes, self.base, self.forces, own)
        cracks = response.at_depths([crack.depth_ratio[None] for crack in frame.cracks])
        readings = response.readings(cracks)

        if group == "cracks":
            index = list(parts.cracks).index(name)
            axial, across, moment = readings[3 * index : 3 * index + 3]
            return np.asarray(at_a_crack(cracks[index], key, axial, -across, moment)[0])
        along, across, turn, *section = readings[3 * len(cracks) :, 0]
        if key == "stress":
            return gauge_stress(geometry, values, name, section[0], section[2])
        if key in SECTION_FORCES:
            sign = -1 if key == "shear" else 1
            return np.asarray(sign * section[list(SECTION_FORCES).index(key)])
        angle = values.get(f"supports.{name}.angle", np.zeros((1, 1)))
        cosine, sine = np.cos(angle), np.sin(angle)
        if probes:
            cosine, sine = frame.structure.axes[:, probes[0][0], 0].T[..., None]
        moved = cosine * along - sine * across, sine * along + cosine * across, turn
        index = DISPLACEMENTS.index(key)
        of_the_base = (*self.base, 0)[index] / self.omega**2 if self.forces is None else 0
        return np.asarray(moved[index] + of_the_base)
