"""One member in a sample of frames: its compliance, and its forces and shape between its ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.frames.cracks import EdgeCrack, Forces
from ot_crackwave.mechanics.frames.span_loads import SpanLoads
from ot_crackwave.numerics.arrays import Reals


def intact_compliance(length: Reals, axial: Reals, bending: Reals, shear: Reals) -> Reals:
    """From the rigidities, with the matrix's axes last."""
    turning = length / bending
    parts = np.broadcast_arrays(length / axial, turning, turning / 3 + 4 / (shear * length))
    return np.asarray(np.stack(parts, axis=-1)[..., None] * np.eye(3))


@dataclass(frozen=True)
class Bar:
    """One member of a frame. Each array is a vector over samples, or has one entry."""

    length: Reals
    #: EA, EI, and G times the shear area.
    axial: Reals
    bending: Reals
    shear: Reals
    loads: SpanLoads
    cracks: Sequence[EdgeCrack]

    def compliance(self) -> Reals:
        intact = intact_compliance(self.length, self.axial, self.bending, self.shear)
        return sum((crack.natural_compliance() for crack in self.cracks), intact)

    def by_its_loads(self, x: Reals) -> Forces:
        return self.loads.forces_at(x[:, None], self.length[:, None])

    def deformation(self) -> Reals:
        """The member's natural deformation, under its own loads alone."""
        if not len(self.loads.member):
            return np.zeros((1, 3))
        bows = self.loads.bows(self.length[:, None], self.bending[:, None], self.shear[:, None])
        return sum((x.opening(self.by_its_loads(x.position)) for x in self.cracks), bows.sum(1))

    def forces(self, natural: Reals, x: Reals) -> Forces:
        axial, symmetric, skew = natural.T
        own = axial, -2 * skew / self.length, symmetric + (1 - 2 * x / self.length) * skew
        if not len(self.loads.member):
            return own
        loaded = self.by_its_loads(x)
        return own[0] + loaded[0], own[1] + loaded[1], own[2] + loaded[2]

    def displacements(self, natural: Reals, start: Forces, x: Reals) -> Forces:
        """The displacements along and across the member and the rotation, from those at `start`."""
        (axial, symmetric, skew), loads, length = natural.T, self.loads, self.length
        first = loads.integral(2, length[:, None]) / length[:, None]

        def summed(coefficients: Reals, times: int) -> Reals:
            return np.asarray(np.vecdot(coefficients, loads.integral(times, x[:, None])))

        # Without the loads' own terms, the moment is level + slope x.
        level, slope = symmetric + skew, -2 * skew / length - np.vecdot(loads.across, first)
        stretch = (axial + np.vecdot(loads.along, first)) * x - summed(loads.along, 2)
        turn = level * x + slope * x**2 / 2 + summed(loads.across, 3)
        bend = level * x**2 / 2 + slope * x**3 / 6 + summed(loads.across, 4)
        slide = slope * x + summed(loads.across * (loads.order > -2), 2)
        along = start[0] + stretch / self.axial
        across = start[1] + start[2] * x + bend / self.bending - slide / self.shear
        rotation = start[2] + turn / self.bending
        for crack in self.cracks:
            gap = x - crack.position
            opening, slip, kink = crack.jumps(self.forces(natural, crack.position))
            along, rotation = along + (gap > 0) * opening, rotation + (gap > 0) * kink
            across = across + (gap > 0) * (slip + kink * gap)
        return along, across, rotation
