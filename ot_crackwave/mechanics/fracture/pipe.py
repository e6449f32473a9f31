"""What the cracks in a pipe share: its radii, its stresses, and the collapse of a cracked ring."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.shape import Assessable
from ot_crackwave.numerics.arrays import Numbers, Reals

AXIAL_TERMS = (Term.MEMBRANE, Term.BENDING, Term.PRESSURE, Term.FACE_PRESSURE)
GIRTH_TERMS = (*AXIAL_TERMS, Term.PIPE_BENDING)
#: Ri / t of the thickest wall for which the formulas were checked.
THICKEST = 5
#: BS 7910's margin on the membrane stress at an axial crack.
AXIAL_MARGIN = 1.2
_NEWTON_STEPS = 6


@dataclass(frozen=True)
class InPipe(Assessable):
    """A crack in a pipe, whose `diameter` is the outer one."""

    diameter: Reals
    thickness: Reals

    @property
    def wall(self) -> Reals:
        return self.thickness

    @cached_property
    def outer_radius(self) -> Reals:
        return self.diameter / 2

    @cached_property
    def inner_radius(self) -> Reals:
        """A sample with no bore is given a tiny one, and a remark."""
        return np.asarray(np.maximum(self.outer_radius - self.thickness, 1e-3 * self.outer_radius))

    @cached_property
    def mean_radius(self) -> Reals:
        return np.asarray((self.outer_radius + self.inner_radius) / 2)

    @cached_property
    def hoop_stress(self) -> Reals:
        """The mean hoop stress through the wall, under a unit pressure."""
        return self.inner_radius / self.thickness

    @cached_property
    def axial_stress(self) -> Reals:
        """The axial stress under a unit pressure, with closed ends."""
        return np.asarray(self.inner_radius**2 / (2 * self.mean_radius * self.thickness))

    def misfits(self, size: Reals) -> Iterator[tuple[str, str, Numbers]]:
        yield (
            "thickness",
            "must be less than half the diameter",
            self.thickness >= self.outer_radius,
        )

    def beyond_its_range(self) -> Iterator[tuple[str, Numbers]]:
        yield (
            f"had an inner radius of less than {THICKEST} thicknesses, which is outside the range "
            f"of the {self.name} crack's formula",
            self.inner_radius < THICKEST * self.thickness * (1 - 1e-9),
        )


def bulging(half_length: Reals, radius: Reals, thickness: Reals) -> Reals:
    """Folias's factor for an axial crack through the wall, in BS 7910's form."""
    return np.asarray(np.sqrt(1 + 1.6 / (radius * thickness) * half_length**2))


def ring_collapse(membrane: Reals, bending: Reals, x: Reals | float, angle: Reals) -> Reals:
    """The flow stress at which the whole of a cracked ring yields, by Kanninen's balance.

    `bending` is the pipe's, at the mean radius. The crack takes the share x of the wall, over
    `angle` to each side. The unknown is half the angle of the arc in compression.
    """
    membrane, bending = np.abs(membrane), np.abs(bending)
    pull, arc = membrane + 1e-100, np.zeros((1, 1))
    for _ in range(_NEWTON_STEPS):  # on a concave function, so that they never overshoot
        is_clear = arc + angle <= np.pi  # of the crack
        share = np.where(is_clear, 2, 2 - x)
        force = np.pi - x * np.where(is_clear, angle, np.pi) - share * arc
        moment = 2 * (share * np.sin(arc) - is_clear * x * np.sin(angle))
        arc = arc + (bending * force - pull * moment) / (share * (2 * pull * np.cos(arc) + bending))
    return np.asarray(np.pi * np.hypot(membrane, bending) / np.hypot(force, moment))
