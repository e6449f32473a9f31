"""An edge crack in a member of a frame, in terms of that member's natural forces."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.tharp import CrackedSection
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class EdgeCrack(CrackedSection):
    """One crack in a sample of frames. Each array is a vector over samples, or has one entry."""

    member: int
    position_ratio: Reals
    #: That of the member.
    length: Reals

    def natural_compliance(self) -> Reals:
        """What the crack adds to its member's compliance, as (samples, 3, 3)."""
        nn, nm, mm, vv = self.compliances()
        arm = 1 - 2 * self.position_ratio
        last = mm * arm**2 + vv * (2 / self.length) ** 2
        entries = np.broadcast_arrays(nn, nm, nm * arm, nm, mm, mm * arm, nm * arm, mm * arm, last)
        return np.stack(entries, axis=-1).reshape(-1, 3, 3)

    def opening_by_load(self, load: Reals) -> Reals:
        """The natural deformation that the member's own uniform `load` causes through the crack."""
        nn, nm, mm, vv = self.compliances()
        axial, shear, moment = section_forces(
            np.zeros((1, 3)), load, self.length, self.position_ratio
        )
        turn = nm * axial + mm * moment
        skew = (1 - 2 * self.position_ratio) * turn - 2 / self.length * vv * shear
        return np.stack(np.broadcast_arrays(nn * axial + nm * moment, turn, skew), axis=-1)

    def intensities(self, natural: Reals, load: Reals) -> tuple[Reals, Reals]:
        """K_I and K_II under the member's natural forces and its own uniform `load`."""
        forces = section_forces(natural, load, self.length, self.position_ratio)
        return self.stress_intensities(*forces)


def section_forces(
    natural: Reals, load: Reals, length: Reals, ratio: Reals | float
) -> tuple[Reals, Reals, Reals]:
    """Tension, shear (the moment's slope) and sagging moment. `load` is along local x and y."""
    along, across = load[..., 0] * length, load[..., 1] * length
    return (
        natural[..., 0] + along * (0.5 - ratio),
        -2 * natural[..., 2] / length - across * (0.5 - ratio),
        natural[..., 1]
        + (1 - 2 * ratio) * natural[..., 2]
        - across * length * ratio * (1 - ratio) / 2,
    )
