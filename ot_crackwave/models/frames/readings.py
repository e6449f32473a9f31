"""What gauges and cracks read, from the forces in their members."""

from collections.abc import Sequence

import numpy as np

from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.mechanics.frames.bars import Bar
from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals

SECTION_FORCES = {"axial": "N", "shear": "N", "moment": "N m"}
INTENSITIES = ("stress_intensity", "shear_intensity")


def bar_of(
    geometry: FrameGeometry,
    values: Values,
    member: str,
    loads: solvers.Loads,
    sizes: Reals,
    cracks: Sequence[EdgeCrack],
) -> Bar:
    axial, bending, shear = (x[:, 0] for x in geometry.rigidities(values, member))
    own = loads.along_members.on(geometry.members[member], sizes)
    return Bar(geometry.length_of(values, member)[:, 0], axial, bending, shear, own, cracks)


def displacements_along(
    bar: Bar, axes: Reals, natural: Reals, start: Reals, x: Reals
) -> tuple[Reals, Reals, Reals]:
    """ux, uy and rz, from those of the member's `start`."""
    (cosine, sine), (ux, uy, rz) = axes[:, 0].T, start.T
    along, across, turn = bar.displacements(
        natural, (cosine * ux + sine * uy, cosine * uy - sine * ux, rz), x
    )
    return cosine * along - sine * across, sine * along + cosine * across, turn


def at_a_crack(crack: EdgeCrack, key: str, axial: Reals, shear: Reals, moment: Reals) -> Reals:
    if key == "stress":
        return crack.nominal_stress(axial, moment)
    return crack.stress_intensities(axial, shear, moment)[INTENSITIES.index(key)]


def gauge_stress(
    geometry: FrameGeometry, values: Values, name: str, axial: Reals, moment: Reals
) -> Reals:
    gauge = geometry.parts.gauges[name]
    section = geometry.section_of(values, gauge.member)
    fibre = section.height / 2 * (1 if gauge.side == "bottom" else -1)
    return np.asarray(axial / section.area + moment * (fibre / section.second_moment))
