"""An edge crack in a rectangle under tension, bending and shear together.

The geometry factors are Tharp's polynomials in the depth ratio s, as Bocchini et al. give them. A
compliance is the integral of 2 K^2 / E over the crack's area. `side` is +1 for a crack on the side
that the moment stretches, and -1 on the other.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from ot_crackwave.numerics.arrays import Reals

DEEPEST = 0.6  # the depth ratio up to which the polynomials hold

_S = Polynomial([0, 1])
_TENSION = Polynomial([1.12, -0.23, 10.6, -21.7, 30.4])
_BENDING = Polynomial([1.12, -1.39, 7.32, -13.1, 14.0])
_SHEAR = Polynomial([0, 1.993, 4.513, -9.516, 4.482])
_NN = (np.pi * _S * _TENSION * _TENSION).integ()
_NM = (np.pi * _S * _TENSION * _BENDING).integ()
_MM = (np.pi * _S * _BENDING * _BENDING).integ()
_VV = (_SHEAR**2 // (1 - _S)).integ()  # the remainder integrates to a logarithm


@dataclass(frozen=True)
class CrackedSection:
    side: int
    depth_ratio: Reals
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

    def stress_intensities(self, axial: Reals, shear: Reals, moment: Reals) -> tuple[Reals, Reals]:
        """K_I, which is negative where the crack is pressed shut, and K_II."""
        s, b, h = self.depth_ratio, self.width, self.height
        stress = axial / (b * h) * _TENSION(s) + self.side * 6 * moment / (b * h**2) * _BENDING(s)
        return stress * np.sqrt(np.pi * s * h), shear / (b * np.sqrt(h * (1 - s))) * _SHEAR(s)
