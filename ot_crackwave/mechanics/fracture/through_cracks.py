"""Straight cracks through a plate's thickness."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ot_crackwave.mechanics.fracture import through_notes as notes
from ot_crackwave.mechanics.fracture.flexibility import BENDING, TENSION
from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.profile import AnyTerm, StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shape import (
    UNBOUNDED,
    Assessable,
    ByTip,
    Shape,
    root_of_secant,
)
from ot_crackwave.mechanics.fracture.weight_functions import edge_factor
from ot_crackwave.numerics.arrays import TINY, Reals

_TURN_STEP = 0.125  # in the logarithm of the size


class ThroughCrack(Shape):
    """A crack through a plate, each of whose fronts is as long as the plate is thick."""

    fronts: ClassVar[int] = 2
    thickness: Reals | None

    def front_length(self, sizes: ByTip) -> Reals | None:
        return None if self.thickness is None else self.fronts * self.thickness


@dataclass(frozen=True)
class CentreCrack(ThroughCrack, Assessable):
    """The size is half its length. The correction is Feddersen's secant, good to 2a / W = 0.7."""

    name = "centre"
    terms = (Term.MEMBRANE, Term.BENDING)

    width: Reals
    thickness: Reals | None = None

    @property
    def wall(self) -> Reals | None:
        return self.thickness

    def range_in_words(self) -> str:
        return "no longer than 70 % of the width"

    def note(self) -> ShapeNote:
        return notes.CentreNote()

    def correction(self, size: Reals) -> Reals:
        return root_of_secant(np.pi / self.width * size)

    def intensities(self, sizes: ByTip, stress: StressProfile) -> ByTip:
        """K at whichever face bending stretches, where that bending counts in full."""
        if stress.terms != (Term.MEMBRANE,):
            membrane, bending = self.linearised(stress)
            stress = StressProfile.of(membrane, np.abs(bending))
        return super().intensities(sizes, stress)

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        membrane, bending = self.linearised(stress)
        ligament = 1 - 2 * sizes[0] / self.width
        return np.asarray((abs(bending) + np.hypot(bending, 3 * membrane)) / (3 * ligament))

    @property
    def largest(self) -> Reals:
        return 0.35 * self.width

    @property
    def severed(self) -> Reals:
        return self.width / 2

    def spans(self, size: float) -> list[tuple[float, float]]:
        middle = self.width.item() / 2
        return [(middle - size, middle + size)]


@dataclass(frozen=True)
class EdgeCrackInTension(ThroughCrack):
    """The size is its depth. The correction is that of the rods, and has a pole at the far edge."""

    name = "edge"
    terms: ClassVar[tuple[Term, ...]] = (Term.MEMBRANE, Term.BENDING, Term.TABLE)
    fronts = 1

    width: Reals
    thickness: Reals | None = None

    @property
    def wall(self) -> Reals:
        return self.width

    def range_in_words(self) -> str:
        return "no deeper than 95 % of the width"

    def note(self) -> ShapeNote:
        return notes.EdgeNote()

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        (size,) = sizes
        scale = self.geometry_factor * np.pi**0.5
        return [(scale * self._factor(size, term) * np.sqrt(size),) for term in terms]

    def turns_under(self, terms: Sequence[AnyTerm]) -> Reals:
        """Under a table K may rise and fall anywhere, so these are sizes close together."""
        depths = [x for term in terms if isinstance(term, StressTable) for x in term.depths if x]
        if not depths:
            return self.turns
        span = np.log([min(depths) / 4, 2 * max(depths)])
        return np.asarray(np.exp(_TURN_STEP * np.arange(*np.round(span / _TURN_STEP))))

    def _factor(self, size: Reals, term: AnyTerm) -> Reals:
        if isinstance(term, StressTable):
            return edge_factor(term, size, size / self.width)
        if term is Term.BENDING:
            return BENDING.geometry_factor(size / self.width)
        return self.correction(size)

    def correction(self, size: Reals) -> Reals:
        return TENSION.geometry_factor(size / self.width)

    @property
    def largest(self) -> Reals:
        return 0.95 * self.width

    @property
    def severed(self) -> Reals:
        return self.width


class EdgeCrackInBending(EdgeCrackInTension):
    """The nominal stress is that of the outer fibre. The correction is that of the beams."""

    name = "bending"
    terms = (Term.MEMBRANE,)

    def note(self) -> ShapeNote:
        return notes.EdgeNote(is_bent=True)

    def correction(self, size: Reals) -> Reals:
        return BENDING.geometry_factor(size / self.width)

    def stress_at(self, place: float) -> float:
        return 1 - 2 * place


class _InWidePlate(ThroughCrack):
    @property
    def largest(self) -> Reals:
        return UNBOUNDED

    @property
    def severed(self) -> Reals:
        return self.largest


@dataclass(frozen=True)
class ConstantFactor(_InWidePlate):
    """A crack that stays small beside its part, so that `geometry_factor` says it all."""

    name = "constant"

    thickness: Reals | None = None

    def note(self) -> ShapeNote:
        return notes.CONSTANT_NOTE

    def correction(self, size: Reals) -> Reals | float:
        return 1.0


@dataclass(frozen=True)
class CrackAtHole(_InWidePlate):
    """A crack at a hole in a wide plate, by a fit to Bowie's solution.

    Its size is from the edge.
    """

    name = "hole"
    #: Y = first + second / (third + a / R)
    fit: ClassVar = (0.6762, 0.8734, 0.3246)
    fronts = 1

    hole_radius: Reals
    thickness: Reals | None = None

    def note(self) -> ShapeNote:
        return notes.hole_note(self.fit, self.fronts)

    def correction(self, size: Reals) -> Reals:
        far, near, offset = self.fit
        return np.asarray(far + near / (offset + size / self.hole_radius))

    def spans(self, size: float) -> list[tuple[float, float]]:
        edge = self.hole_radius.item()
        return [(edge, edge + size)]


class TwoCracksAtHole(CrackAtHole):
    """Two equal cracks, on opposite sides of a hole."""

    name = "hole_both_sides"
    fit = (0.9439, 0.6865, 0.2772)
    fronts = 2

    def spans(self, size: float) -> list[tuple[float, float]]:
        ((start, end),) = super().spans(size)
        return [(start, end), (-end, -start)]


@dataclass(frozen=True)
class TabulatedCrack(ThroughCrack):
    """The correction runs in straight lines between the rows of a table."""

    name = "table"

    #: Sizes and corrections. They are no columns, since all samples share them.
    geometry_table: tuple[Reals, Reals]
    thickness: Reals | None = None

    def note(self) -> ShapeNote:
        return notes.TableNote(*self.geometry_table)

    def correction(self, size: Reals) -> Reals:
        return np.asarray(np.interp(size, *self.geometry_table))

    @property
    def turns(self) -> Reals:
        """The table's sizes, and any crest of K between two of them."""
        sizes, factors = self.geometry_table
        slopes = np.minimum(np.diff(factors) / np.diff(sizes), -TINY)
        crests = (sizes[:-1] - factors[:-1] / slopes) / 3
        return np.union1d(sizes, crests[(sizes[:-1] < crests) & (crests < sizes[1:])])

    def start(self, size: Reals) -> ByTip:
        return (np.maximum(size, self.geometry_table[0][0]),)

    def is_enlarged(self, size: Reals) -> Reals:
        return np.asarray(size < self.geometry_table[0][0] * (1 - 1e-12))

    @property
    def largest(self) -> Reals:
        return self.geometry_table[0][-1:, None]

    @property
    def severed(self) -> Reals:
        return UNBOUNDED
