"""An edge crack in a member of a frame, in terms of that member's natural forces."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.tharp import CrackedRound, CrackedSection
from ot_crackwave.numerics.arrays import Reals

#: Tension, shear (the moment's slope) and sagging moment.
Forces = tuple[Reals, Reals, Reals]


@dataclass(frozen=True)
class EdgeCrack(CrackedSection):
    """One crack in a sample of frames. Each array is a vector over samples, or has one entry."""

    member: int
    position_ratio: Reals
    #: The member's length.
    length: Reals

    @property
    def position(self) -> Reals:
        return np.asarray(self.position_ratio * self.length)

    def natural_compliance(self) -> Reals:
        """What the crack adds to its member's compliance, as (samples, 3, 3)."""
        nn, nm, mm, vv = self.compliances()
        arm = 1 - 2 * self.position_ratio
        last = mm * arm**2 + vv * (2 / self.length) ** 2
        entries = np.broadcast_arrays(nn, nm, nm * arm, nm, mm, mm * arm, nm * arm, mm * arm, last)
        return np.stack(entries, axis=-1).reshape(-1, 3, 3)

    def jumps(self, forces: Forces) -> Forces:
        """The jumps in the displacements along and across the member, and in the rotation."""
        (nn, nm, mm, vv), (axial, shear, moment) = self.compliances(), forces
        return nn * axial + nm * moment, -vv * shear, nm * axial + mm * moment

    def opening(self, forces: Forces) -> Reals:
        """The natural deformation that these forces cause through the crack."""
        stretch, slip, turn = self.jumps(forces)
        skew = (1 - 2 * self.position_ratio) * turn + 2 / self.length * slip
        return np.stack(np.broadcast_arrays(stretch, turn, skew), axis=-1)


class RoundEdgeCrack(EdgeCrack, CrackedRound):
    pass
