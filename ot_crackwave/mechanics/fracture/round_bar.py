"""A crack with a curved front in a solid round bar, by Forman and Shivakumar (1986)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.profile import AnyTerm, Term
from ot_crackwave.mechanics.fracture.shape import ByTip, Shape
from ot_crackwave.mechanics.fracture.through_notes import RoundBarNote
from ot_crackwave.numerics.arrays import TINY, Reals


@dataclass(frozen=True)
class CrackInRoundBar(Shape):
    """The size is its depth. Its front is an arc that meets the surface at right angles."""

    name = "round_bar"
    terms = (Term.MEMBRANE, Term.BENDING)

    diameter: Reals

    def note(self) -> ShapeNote:
        return RoundBarNote()

    def correction(self, size: Reals, term: AnyTerm = Term.MEMBRANE) -> Reals:
        share = size / self.diameter
        angle = np.pi / 2 * share + TINY
        tangent = np.tan(angle)
        secant = np.sqrt(1 + tangent**2)
        common, rest = 1.84 / np.pi * np.sqrt(tangent / angle) * secant, 1 - tangent / secant
        if term is Term.BENDING:
            return np.asarray(common * (0.923 + 0.199 * (rest * rest) ** 2))
        return np.asarray(common * (0.752 + 2.02 * share + 0.37 * rest * rest * rest))

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        (size,) = sizes
        scale = self.geometry_factor * np.sqrt(np.pi * size)
        return [(scale * self.correction(size, term),) for term in terms]

    def front_curvature(self, size: Reals) -> Reals:
        """The front's curvature, which is negative once the front has passed the axis."""
        return np.asarray((self.diameter - 2 * size) / (size * (self.diameter - size) + TINY))

    def front_length(self, sizes: ByTip) -> Reals:
        tangent = np.abs(self.front_curvature(sizes[0])) * self.diameter / 2 + TINY
        return np.asarray(self.diameter * np.arctan(tangent) / tangent)

    @property
    def wall(self) -> Reals:
        return self.diameter

    @property
    def largest(self) -> Reals:
        return 0.6 * self.diameter

    @property
    def severed(self) -> Reals:
        return self.diameter

    def range_in_words(self) -> str:
        return "no deeper than 60 % of the diameter"
