"""An edge crack in a rectangle under tension, bending and shear together.

The geometry factors are Tharp's polynomials in the depth ratio s, as Bocchini et al. give them. A
compliance is the integral of 2 K^2 / E over the crack's area. `side` is +1 for a crack on the side
that the moment stretches, and -1 on the other.
"""

from dataclasses import dataclass
from typing import ClassVar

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
    deepest: ClassVar = DEEPEST

    side: int
    depth_ratio: Reals
    width: Reals
    height: Reals
    #: E in plane stress, E / (1 - nu^2) in plane strain.
    modulus: Reals

    @property
    def area(self) -> Reals:
        return np.asarray(self.width * self.height)

    @property
    def section_modulus(self) -> Reals:
        return np.asarray(self.width * self.height**2 / 6)

    def nominal_stress(self, axial: Reals, moment: Reals) -> Reals:
        """The stress at the cracked face, were it not cracked."""
        return np.asarray(axial / self.area + self.side * moment / self.section_modulus)

    def compliances(self) -> tuple[Reals, Reals, Reals, Reals]:
        """Jumps per unit force at the section: N, the coupling of N and M, M, and V."""
        s, h, factor = self.depth_ratio, self.height, 2 / (self.modulus * self.width)
        return (
            factor * _NN(s),
            factor * self.side * 6 / h * _NM(s),
            factor * 36 / h**2 * _MM(s),
            factor * _in_shear(s),
        )

    def stress_intensities(self, axial: Reals, shear: Reals, moment: Reals) -> tuple[Reals, Reals]:
        """K_I, which is negative where the crack is pressed shut, and K_II."""
        s, h = self.depth_ratio, self.height
        root = np.sqrt(np.pi * s * h)
        opening = axial * (root * _TENSION(s) / self.area)
        opening = opening + moment * (root * self.side * _BENDING(s) / self.section_modulus)
        return opening, shear * (np.sqrt(h / (1 - s)) * _SHEAR(s) / self.area)


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class CrackedRound(CrackedSection):
    """A straight front in a round bar, whose `height` is its diameter, up to the centre.

    The section is cut into strips, each a cracked rectangle (Papadopoulos and Dimarogonas). K is
    that of the middle strip, which is on the safe side.
    """

    deepest = 0.5

    @property
    def area(self) -> Reals:
        return np.asarray(np.pi / 4 * self.height**2)

    @property
    def section_modulus(self) -> Reals:
        return np.asarray(np.pi / 32 * self.height**3)

    def compliances(self) -> tuple[Reals, Reals, Reals, Reals]:
        ratio = self.depth_ratio[..., None]
        widest = np.arccos(1 - 2 * ratio)
        heights = np.cos(widest * (_NODES + 1) / 2)  # of the strips, over the diameter
        s = np.maximum(0.5 - (0.5 - ratio) / heights, 0)
        weights = widest * _WEIGHTS / 2 * heights**3
        factor, per_force = 2 * self.height**3 / self.modulus, 1 / self.area
        per_moment = self.side / self.section_modulus
        return (
            factor * per_force**2 * np.vecdot(weights, _NN(s)),
            factor * per_force * per_moment * np.vecdot(weights, heights * _NM(s)),
            factor * per_moment**2 * np.vecdot(weights, heights**2 * _MM(s)),
            factor * per_force**2 * np.vecdot(weights, _in_shear(s)),
        )


def _in_shear(s: Reals) -> Reals:
    return np.asarray(_VV(s) - _SHEAR(1) ** 2 * np.log1p(-s))
