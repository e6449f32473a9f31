"""A steel's toughness as a K, from the tests that a plant has. Arguments and results are in SI."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.fracture.shape import ByTip, Geometry
from ot_crackwave.numerics.arrays import TINY, Reals

#: Below this K (Pa m^0.5) no ferritic steel cleaves.
CLEAVAGE_THRESHOLD = 20e6
#: The length of crack front (m) for which the Master Curve is written.
STANDARD_FRONT = 0.0254
#: The Master Curve holds within this many kelvins of T0, and between these yield strengths (Pa).
MASTER_CURVE_SPAN, MASTER_CURVE_YIELDS = 50.0, (275e6, 825e6)
#: The logarithm of the part of its scale that depends on temperature rises by this for a kelvin.
MASTER_CURVE_SLOPE = 0.019

_MEGA = 1e6
_POISSON_RATIO = 0.3


@dataclass(frozen=True)
class Toughness:
    """The K at which each sample's steel breaks."""

    #: With a size effect, that of a front of the standard length.
    value: Reals
    has_size_effect: bool = False

    def at(self, geometry: Geometry, sizes: ByTip) -> Reals:
        if not self.has_size_effect:
            return self.value
        if (front := geometry.front_length(sizes)) is None:
            raise refuse("thickness", "is missing; master_curve needs the length of the front")
        return for_another_front(self.value, STANDARD_FRONT, front)


def for_another_front(toughness: Reals, front: Reals | float, other: Reals | float) -> Reals:
    """A longer front is likelier to hold a weak spot, from which cleavage starts."""
    above = np.maximum(toughness - CLEAVAGE_THRESHOLD, 0)
    return np.asarray(toughness + above * (np.sqrt(np.sqrt(front / (other + TINY))) - 1))


def master_curve_scale(above_t0: Reals) -> Reals:
    """The scale of Weibull's distribution of the toughness beyond the threshold, at T - T0."""
    return np.asarray(_MEGA * (11 + 77 * np.exp(MASTER_CURVE_SLOPE * np.minimum(above_t0, 1e3))))


def from_master_curve(above_t0: Reals, score: Reals) -> Reals:
    """The toughness of the standard front, at the quantile of a normal `score` (Wallin)."""
    from scipy.special import log_ndtr

    return np.asarray(
        CLEAVAGE_THRESHOLD + master_curve_scale(above_t0) * (-log_ndtr(-score)) ** 0.25
    )


def charpy_cap(energy: Reals) -> Reals:
    """Keeps the lower bound below the toughness at which the steel would tear instead."""
    return (0.54 * energy + 55) * _MEGA


def from_charpy_lower_bound(energy: Reals, thickness: Reals) -> Reals:
    """A lower bound on the toughness, for the lower shelf and the transition."""
    uncapped = for_another_front(12 * _MEGA * np.sqrt(energy), 0.025, thickness)
    return np.minimum(uncapped, charpy_cap(energy))


def from_charpy_upper_shelf(energy: Reals, young_modulus: Reals) -> Reals:
    """The toughness on the upper shelf, at 0.2 mm of ductile tearing."""
    j_integral = 530 * energy**1.28 * 0.2 ** (0.133 * energy**0.256)
    return from_j_integral(j_integral, young_modulus)


def from_j_integral(j_integral: Reals, young_modulus: Reals | float) -> Reals:
    """The toughness from a critical J, in plane strain."""
    return np.asarray(np.sqrt(young_modulus * j_integral / (1 - _POISSON_RATIO**2)))


def from_ctod(
    ctod: Reals, yield_strength: Reals, tensile_strength: Reals, young_modulus: Reals
) -> Reals:
    ratio = yield_strength / tensile_strength
    constraint = np.where((ratio > 0.3) & (ratio < 0.98), 1.517 * ratio**-0.3188, 1.5)
    return from_j_integral(constraint * yield_strength * ctod, young_modulus)


def specimen_capacity(
    ligament: Reals, yield_strength: Reals, young_modulus: Reals | float
) -> Reals:
    """The greatest toughness that a specimen can measure before it loses its constraint."""
    return from_j_integral(ligament * yield_strength / 30, young_modulus)
