"""An ellipse buried in a plate, by Newman and Raju (1984).

It is 2a high and 2c long, and p is its ligament to the nearer face. Below, x = a / (a + p).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ot_crackwave.mechanics.fracture.ellipse_notes import EmbeddedNote
from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.part_through import (
    DEEPEST,
    Ellipse,
    SurfaceCrack,
    ellipse_factor,
    of_plate_width,
)
from ot_crackwave.mechanics.fracture.profile import AnyTerm, StressProfile, Term
from ot_crackwave.mechanics.fracture.shape import ONE, Assessable, ByTip, Geometry
from ot_crackwave.numerics.arrays import Numbers, Reals

#: The p / t and a / t at which the fit for bending changes its constants.
_SHALLOW, _SMALL = 0.1841, 0.125


@dataclass(frozen=True)
class EmbeddedCrack(Ellipse, Assessable):
    """A buried ellipse of size a. Its tips are the worse of its top and bottom, and its ends.

    Its centre stays where it is as it grows, so that the ligament shrinks.
    """

    name = "embedded"
    terms = (Term.MEMBRANE, Term.BENDING)

    thickness: Reals
    width: Reals
    #: From the face that the model's `ligament` is measured to.
    centre_depth: Reals
    aspect_ratio: Reals | None = None
    crack_length: Reals | None = None

    def note(self) -> ShapeNote:
        return EmbeddedNote()

    @classmethod
    def dimensions(cls) -> dict[str, bool]:
        own = super().dimensions()
        own["ligament"] = own.pop("centre_depth")
        return own

    @classmethod
    def of(cls, values: Mapping[str, Reals]) -> Self:
        size = values["initial_crack" if "initial_crack" in values else "crack"]
        return super().of({**values, "centre_depth": values["ligament"] + size})

    @cached_property
    def _cover(self) -> Reals:
        """a + p. In a sample, the other face may be the nearer one."""
        nearer = np.minimum(self.centre_depth, self.thickness - self.centre_depth)
        return np.asarray(np.maximum(nearer, 1e-9 * self.thickness))

    def _of_width(self, radius: Reals, x: Reals) -> Reals:
        return of_plate_width(radius, x, self.width)

    def _pulled(self, sizes: ByTip) -> ByTip:
        x, aspect, common = self._common(sizes, self._cover)
        root, square = np.sqrt(aspect), x * x
        short, power = np.minimum(1, 1 / root), aspect * root
        common = common * (
            short + square * (0.05 / (0.11 + power) + 0.29 * square / (0.23 + power))
        )
        ends = 1 - square**2 * np.sqrt(np.maximum(2.6 - 2 * x, 0)) / (1 + 4 * aspect)
        return common * short, common * np.minimum(1, root) * ends

    def _bent_near_the_face(self, sizes: ByTip) -> Reals:
        """K at the tip next to the nearer face, under a bending stress of 1 at that face."""
        size, radius = sizes
        a, p, aspect = size / self.thickness, (self._cover - size) / self.thickness, size / radius
        small = 0.94 - 1.875 * p - a * (0.1146 + 1.844 * p)
        large = 1.06 - 2.2 * p - 0.6666 * a * (1 + p)
        fit = np.where(
            p <= _SHALLOW, 1.044 - p * (2.44 + 3.166 * a), np.where(a <= _SMALL, small, large)
        )
        far_from_faces = np.sqrt(np.pi * size / ellipse_factor(aspect)) / np.maximum(aspect, 1)
        return np.asarray(self.geometry_factor * fit * far_from_faces)

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        return [self.intensities(sizes, StressProfile((term,), (ONE,))) for term in terms]

    def intensities(self, sizes: ByTip, stress: StressProfile) -> ByTip:
        """Where no fit for bending is known, a tip feels the stress half way to it as uniform.

        The ends feel the stress at the centre.
        """
        membrane, bending = self.linearised(stress)
        tip, ends = self._pulled(sizes)
        if Term.BENDING not in stress.terms:
            return membrane * tip, membrane * ends
        bending = np.where(2 * self.centre_depth > self.thickness * (1 + 1e-9), -bending, bending)
        at_centre = 1 - 2 * self._cover / self.thickness
        far_tip = tip * (at_centre - sizes[0] / self.thickness)
        bent = np.where(bending >= 0, self._bent_near_the_face(sizes), far_tip)
        return membrane * tip + bending * bent, (membrane + bending * at_centre) * ends

    def kinks(self, terms: Sequence[AnyTerm]) -> list[Reals]:
        if Term.BENDING not in terms:
            return []
        return [np.maximum(self._cover - _SHALLOW * self.thickness, 1e-12), _SMALL * self.thickness]

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        """Willoughby and Davey's reference stress (Pa)."""
        membrane, bending = map(np.abs, self.linearised(stress))
        size, radius = sizes
        affected = np.minimum(2 * (radius + self.thickness), self.width)
        lost = 4 * size * radius / (self.thickness * affected)
        bent = bending / 3 + lost * membrane
        held = (1 - lost) ** 2 + 4 * lost * (self._cover - size) / self.thickness
        return np.asarray((bent + np.sqrt(bent**2 + held * membrane**2)) / held)

    def front_length(self, sizes: ByTip) -> Reals:
        return np.asarray(np.minimum(4 * sizes[1], 2 * self.thickness))

    @property
    def largest(self) -> Reals:
        return DEEPEST * self._cover

    @property
    def severed(self) -> Reals:
        return self._cover

    @property
    def bounds(self) -> ByTip:
        return self.largest, self.width / 4

    def range_in_words(self) -> str:
        return "no higher in all than 8 times its ligament, and no longer than half the width"

    def misfits(self, size: Reals) -> Iterator[tuple[str, str, Numbers]]:
        yield (
            "ligament",
            "must be measured to the nearer face, and leave room for the flaw in the thickness",
            2 * self.centre_depth > self.thickness * (1 + 1e-9),
        )

    def broken_through(self, sizes: ByTip) -> tuple[Geometry, ByTip]:
        depth = sizes[0] + self._cover
        opened = SurfaceCrack(
            self.geometry_factor, self.thickness, self.width, crack_length=2 * sizes[1]
        )
        return opened, opened.start(depth)
