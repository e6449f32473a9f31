"""Compliances and stress intensity factors of an edge crack, with Tharp's polynomials."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from ot_crackwave.mechanics.arrays import Reals

DEEPEST = 0.6  # the depth ratio up to which the polynomials hold

_S = Polynomial([0, 1])
_TENSION = Polynomial([1.12, -0.23, 10.6, -21.7, 30.4])
_BENDING = Polynomial([1.12, -1.39, 7.32, -13.1, 14.0])
_SHEAR = Polynomial([0, 1.993, 4.513, -9.516, 4.482])
_NN, _NM, _MM = (
    (np.pi * _S * a * b).integ()
    for a, b in ((_TENSION, _TENSION), (_TENSION, _BENDING), (_BENDING, _BENDING))
)
_VV = (_SHEAR**2 // (1 - _S)).integ()  # the remainder integrates to a logarithm


@dataclass(frozen=True)
class EdgeCrack:
    """One crack in a sample of frames. Each array is a vector over samples, or has one entry."""

    member: int
    #: +1 on the side that a sagging moment stretches, -1 on the other.
    side: int
    depth_ratio: Reals
    position_ratio: Reals
    length: Reals
    width: Reals
    height: Reals
    #: E in plane stress, E / (1 - nu^2) in plane strain.
    modulus: Reals

    def compliances(self) -> tuple[Reals, Reals, Reals, Reals]:
        """Jumps per unit force at the section: N, the coupling of N and M, M, and V."""
        s, h, factor = self.depth_ratio, self.height, 2 / (self.modulus * self.width)
        return (
            factor * _NN(s),
            factor * self.side * 6 / h * _NM(s),
            factor * 36 / h**2 * _MM(s),
            factor * (_VV(s) - _SHEAR(1) ** 2 * np.log1p(-s)),
        )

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
        """K_I, which is negative where the crack is pressed shut, and K_II."""
        axial, shear, moment = section_forces(natural, load, self.length, self.position_ratio)
        s, b, h = self.depth_ratio, self.width, self.height
        stress = axial / (b * h) * _TENSION(s) + self.side * 6 * moment / (b * h**2) * _BENDING(s)
        return stress * np.sqrt(np.pi * s * h), shear / (b * np.sqrt(h * (1 - s))) * _SHEAR(s)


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
