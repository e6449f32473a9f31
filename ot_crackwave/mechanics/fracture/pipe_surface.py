"""Half ellipses in the inner or outer face of a long pipe.

K comes from the weight functions of a wide plate, under the pipe's own stresses. Below, d is the
depth from the cracked face, and x = a / thickness.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.mechanics.fracture import pipe
from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.part_through import HalfEllipse
from ot_crackwave.mechanics.fracture.pipe_notes import AxialNote, GirthNote
from ot_crackwave.mechanics.fracture.pipe_through import AxialThroughCrack, GirthThroughCrack
from ot_crackwave.mechanics.fracture.profile import AnyTerm, StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shape import NOTHING, ONE, UNBOUNDED, ByTip, Geometry
from ot_crackwave.mechanics.fracture.weight_functions import SurfaceWeights
from ot_crackwave.numerics.arrays import Reals

#: The d / a about which each tip feels a stress that grows as d^2.
_FELT_AT = (0.85, 0.6)


@dataclass(frozen=True)
class InPipeWall(pipe.InPipe, HalfEllipse):
    #: "inner" or "outer"
    side: str
    aspect_ratio: Reals | None = None
    crack_length: Reals | None = None
    #: "local" for that of the ligament, or "global" for that of the whole section.
    collapse: str = "local"

    @property
    def is_inner(self) -> bool:
        return self.side == "inner"

    @property
    def radius(self) -> Reals:
        """The radius of the cracked face."""
        return self.inner_radius if self.is_inner else self.outer_radius

    @property
    def outwards(self) -> int:
        """The change of the radius with the depth."""
        return 1 if self.is_inner else -1

    @abstractmethod
    def _tangent(self, term: Term) -> tuple[Reals, Reals]:
        """The stress of the pressure or of the pipe's bending at the face, and its slope in d."""

    def _line(self, term: Term) -> tuple[Reals, Reals]:
        if term is Term.MEMBRANE:
            return ONE, NOTHING
        if term is Term.BENDING:
            return ONE, -2 / self.thickness
        if term is Term.FACE_PRESSURE:
            return ONE if self.is_inner else NOTHING, NOTHING
        return self._tangent(term)

    def _for_curvature(
        self, found: ByTip, sizes: ByTip, weights: SurfaceWeights, stress: StressProfile
    ) -> ByTip:
        """K in the pipe, from that of a plate under the tables and straight lines."""
        return found

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        return [self.intensities(sizes, StressProfile((term,), (ONE,))) for term in terms]

    def intensities(self, sizes: ByTip, stress: StressProfile) -> ByTip:
        """The straight parts of all terms are added first, since that is quicker."""
        weights = self._weights(sizes[0], *self._pulled(sizes))
        at_face, slope, tabulated = NOTHING, NOTHING, []
        for term, coefficient in zip(stress.terms, stress.coefficients, strict=True):
            if isinstance(term, StressTable):
                tabulated.append([coefficient * tip for tip in weights.of_table(term)])
            else:
                value, gradient = self._line(term)
                at_face, slope = at_face + coefficient * value, slope + coefficient * gradient
        found = weights.of_line(at_face, slope * sizes[0])
        for deepest, surface in tabulated:
            found = found[0] + deepest, found[1] + surface
        return self._for_curvature(found, sizes, weights, stress)

    def unit_linearised(self, term: AnyTerm) -> tuple[Reals, Reals]:
        if term is Term.FACE_PRESSURE:
            return NOTHING, NOTHING
        if isinstance(term, StressTable):
            return term.linearised(self.thickness)
        at_face, slope = self._line(term)
        return at_face + slope * self.thickness / 2, -slope * self.thickness / 2

    def _lost(self, sizes: ByTip) -> Reals:
        """The share of the wall that the crack takes, over its length and a thickness each way."""
        depth, radius = sizes
        return np.asarray(depth * radius / (self.thickness * (radius + self.thickness)))

    def _of_wall_bending(self, sizes: ByTip, bending: Reals) -> Reals:
        """What it adds to the reference stress."""
        return np.asarray(2 / 3 * np.abs(bending) / (1 - self._lost(sizes)) ** 2)


class AxialCrack(InPipeWall):
    name = "pipe_axial"
    terms = (*pipe.AXIAL_TERMS, Term.TABLE)

    def note(self) -> ShapeNote:
        return AxialNote(self.is_inner, self.collapse == "global")

    @cached_property
    def _lame(self) -> tuple[Reals, Reals]:
        """A unit pressure gives the hoop stress axial_stress + first / (1 + second d)^2."""
        first = self.axial_stress * (self.outer_radius / self.radius) ** 2
        return first, self.outwards / self.radius

    def _tangent(self, term: Term) -> tuple[Reals, Reals]:
        assert term is Term.PRESSURE
        varying, curvature = self._lame
        return self.axial_stress + varying, -2 * varying * curvature

    def _for_curvature(
        self, found: ByTip, sizes: ByTip, weights: SurfaceWeights, stress: StressProfile
    ) -> ByTip:
        depth, radius = sizes
        if Term.PRESSURE in stress.terms:
            # Lame's stress exceeds its tangent by u^2 (3 + 2u) / (1 + u)^2, with u = +-d / R.
            # The fraction varies so little that one value of it serves each tip.
            varying, curvature = self._lame
            reach = curvature * depth
            excess = stress.coefficient(Term.PRESSURE) * varying * reach**2
            inverses = (1 / (1 + share * reach) for share in _FELT_AT)
            tips = zip(found, weights.of_square(), inverses, strict=True)
            found = tuple(k + excess * square * q * (2 + q) for k, square, q in tips)
        if self.is_inner:
            return found
        # The wall bulges. This is a fit to the tables of API 579.
        x, length = depth / self.thickness, radius / np.sqrt(self.inner_radius * self.thickness)
        return found[0] * (1 + 0.48 * x * x * x * length / (1 + 0.21 * length**2)), found[1]

    def unit_linearised(self, term: AnyTerm) -> tuple[Reals, Reals]:
        if term is Term.PRESSURE:
            return self.hoop_stress, self.outwards / 2 * ONE
        return super().unit_linearised(term)

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        membrane, bending = self.linearised(stress)
        # Pressure bends the wall so as to close an outer crack. Only API 579 takes credit for it.
        relief = NOTHING if self.is_inner else stress.coefficient(Term.PRESSURE) / 2
        membrane, bending = np.abs(membrane), np.abs(bending + relief)
        if self.collapse == "global":
            return self._of_the_section(sizes, membrane, bending - relief)
        x = sizes[0] / self.thickness
        bulging = (1 - x / pipe.bulging(sizes[1], self.radius, self.thickness)) / (1 - x)
        return pipe.AXIAL_MARGIN * bulging * membrane + self._of_wall_bending(sizes, bending)

    def _of_the_section(self, sizes: ByTip, membrane: Reals, bending: Reals) -> Reals:
        """API 579's reference stress."""
        depth, radius = sizes
        s = (1.818 * radius) ** 2 / (self.inner_radius * depth)
        through = np.sqrt((1.02 + s * (0.4411 + 0.006124 * s)) / (1 + s * (0.02642 + 1.533e-6 * s)))
        area, lost = np.pi / 4 * depth / self.thickness, self._lost(sizes)
        bent = (1 - 20 * (depth / (2 * radius)) ** 0.75 * lost**3) * bending
        bent = bent / (3 * (1 - lost) ** 2)
        return np.asarray(bent + np.hypot(bent, membrane / (1 - area + area / through)))

    @property
    def bounds(self) -> ByTip:
        return self.largest, UNBOUNDED

    def range_in_words(self) -> str:
        return "no deeper than 80 % of the thickness"

    def broken_through(self, sizes: ByTip) -> tuple[Geometry, ByTip]:
        return AxialThroughCrack(self.geometry_factor, self.diameter, self.thickness), (sizes[1],)


class GirthCrack(InPipeWall):
    """A surface crack round the pipe, where the pipe's bending stress is greatest."""

    name = "pipe_girth"
    terms = (*pipe.GIRTH_TERMS, Term.TABLE)

    def note(self) -> ShapeNote:
        return GirthNote(self.is_inner, self.collapse == "global")

    def _tangent(self, term: Term) -> tuple[Reals, Reals]:
        if term is Term.PRESSURE:
            return self.axial_stress, NOTHING
        return self.radius / self.outer_radius, self.outwards / self.outer_radius

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        membrane, bending = self.linearised(stress.without(Term.PIPE_BENDING))
        of_pipe = np.abs(stress.coefficient(Term.PIPE_BENDING))
        x, angle = sizes[0] / self.thickness, sizes[1] / self.radius
        if self.collapse == "global":
            at_middle = of_pipe * self.mean_radius / self.outer_radius
            pulled = pipe.ring_collapse(membrane, at_middle, x, angle)
        else:
            kastner = (np.pi * (1 - x) + 2 * x * np.sin(angle)) / ((1 - x) * (np.pi - angle * x))
            pulled = kastner * (np.abs(membrane) + of_pipe)
        return pulled + self._of_wall_bending(sizes, bending)

    @property
    def bounds(self) -> ByTip:
        return self.largest, 0.8 * np.pi * self.radius

    def range_in_words(self) -> str:
        return "no deeper than 80 % of the thickness, and no longer than 80 % of the circumference"

    def broken_through(self, sizes: ByTip) -> tuple[Geometry, ByTip]:
        return GirthThroughCrack(self.geometry_factor, self.diameter, self.thickness), (sizes[1],)
