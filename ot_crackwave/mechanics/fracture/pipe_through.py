"""Cracks through the wall of a long pipe. The size is half the length.

K is that of the face that the wall's bending stretches, where that bending counts in full.
"""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from ot_crackwave.mechanics.fracture import pipe
from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.pipe_notes import AxialThroughNote, GirthThroughNote
from ot_crackwave.mechanics.fracture.profile import AnyTerm, StressProfile, Term
from ot_crackwave.mechanics.fracture.shape import NOTHING, UNBOUNDED, ByTip, Shape
from ot_crackwave.numerics.arrays import Numbers, Reals

_LONGEST_AXIAL = 5  # c / sqrt(Rm t)
_GIRTH_RANGE = (5, 20)  # Rm / t


class ThroughPipe(pipe.InPipe, Shape):
    @property
    @abstractmethod
    def _of_pressure(self) -> Reals:
        """The mean stress across the crack, under a unit pressure."""

    def unit_linearised(self, term: AnyTerm) -> tuple[Reals, Reals]:
        if term is Term.PRESSURE:
            return self._of_pressure, NOTHING
        if term is Term.FACE_PRESSURE:
            return NOTHING, NOTHING
        if term is Term.PIPE_BENDING:
            return self.mean_radius / self.outer_radius, NOTHING
        return super().unit_linearised(term)

    def intensities(self, sizes: ByTip, stress: StressProfile) -> ByTip:
        membrane, bending = self.linearised(stress.without(Term.PIPE_BENDING))
        opening = membrane + np.abs(bending) + stress.coefficient(Term.FACE_PRESSURE)
        return super().intensities(sizes, StressProfile.of(opening))

    def front_length(self, sizes: ByTip) -> Reals:
        return 2 * self.thickness


class AxialThroughCrack(ThroughPipe):
    name = "pipe_axial_through"
    terms = pipe.AXIAL_TERMS

    def note(self) -> ShapeNote:
        return AxialThroughNote()

    @property
    def _of_pressure(self) -> Reals:
        return self.hoop_stress

    def correction(self, size: Reals) -> Reals:
        return pipe.bulging(size, self.mean_radius, self.thickness)

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        membrane, bending = map(np.abs, self.linearised(stress))
        bulging = pipe.bulging(sizes[0], self.inner_radius, self.thickness)
        return np.asarray(pipe.AXIAL_MARGIN * bulging * membrane + 2 / 3 * bending)

    @property
    def largest(self) -> Reals:
        return np.asarray(_LONGEST_AXIAL * np.sqrt(self.mean_radius * self.thickness))

    @property
    def severed(self) -> Reals:
        return UNBOUNDED

    def range_in_words(self) -> str:
        return f"no longer in all than {2 * _LONGEST_AXIAL} sqrt(mean radius x thickness)"


class GirthThroughCrack(ThroughPipe):
    """A through crack round the pipe, by Zahoor (1985), measured at the mean radius."""

    name = "pipe_girth_through"
    terms = pipe.GIRTH_TERMS

    def note(self) -> ShapeNote:
        return GirthThroughNote()

    @property
    def _of_pressure(self) -> Reals:
        return self.axial_stress

    def _fit(self, size: Reals, first: float, second: float) -> Reals:
        slender = np.maximum(self.mean_radius / self.thickness, _GIRTH_RANGE[0])
        shell = np.where(slender <= 10, 0.125 * slender - 0.25, 0.4 * slender - 3) ** 0.25
        share = size / self.severed
        return np.asarray(1 + shell * (first * share**1.5 + second * share**4.24))

    def correction(self, size: Reals) -> Reals:
        return self._fit(size, 5.3303, 18.773)

    def _ring_bending(self, stress: StressProfile) -> Reals:
        return np.asarray(
            stress.coefficient(Term.PIPE_BENDING) * self.mean_radius / self.outer_radius
        )

    def intensities(self, sizes: ByTip, stress: StressProfile) -> ByTip:
        (size,), (found,) = sizes, super().intensities(sizes, stress)
        if Term.PIPE_BENDING in stress.terms:
            factor = self.geometry_factor * self._fit(size, 4.5967, 2.6422)
            found = found + factor * self._ring_bending(stress) * np.sqrt(np.pi * size)
        return (found,)

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        membrane, bending = self.linearised(stress.without(Term.PIPE_BENDING))
        angle = sizes[0] / self.mean_radius
        ring = pipe.ring_collapse(membrane, self._ring_bending(stress), 1.0, angle)
        return np.asarray(ring + 2 / 3 * np.abs(bending))

    @property
    def largest(self) -> Reals:
        return self.severed / 2

    @property
    def severed(self) -> Reals:
        return np.pi * self.mean_radius

    def range_in_words(self) -> str:
        return "no longer in all than half the circumference"

    def beyond_its_range(self) -> Iterator[tuple[str, Numbers]]:
        least, most = _GIRTH_RANGE
        slender = self.mean_radius / self.thickness
        yield (
            f"had a mean radius outside {least} to {most} thicknesses, which is the range of the "
            f"{self.name} crack's formula",
            (slender < least * (1 - 1e-9)) | (slender > most * (1 + 1e-9)),
        )
