"""What a crack's shape must say of itself, so that a crack of that shape can grow and be drawn."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from typing import ClassVar, Self

import numpy as np

from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.profile import AnyTerm, StressProfile, StressTable, Term
from ot_crackwave.numerics.arrays import Numbers, Reals

#: A value for each of a crack's tips. One with two has its depth first, then its length.
ByTip = tuple[Reals, ...]

UNBOUNDED = np.full((1, 1), np.inf)
NOTHING, ONE = np.zeros((1, 1)), np.ones((1, 1))


@dataclass(frozen=True)
class Geometry(ABC):
    """A crack's shape in its body: its tips, their stress intensity factors, and its range.

    A subclass is a frozen dataclass. Its fields are the dimensions that it takes from the model, by
    their keys there; one with a default may be left out. Each is a column in SI units, of shape
    (samples, 1), or (1, 1) if all samples share it.

    `sizes` is a tuple with an array (m) for each tip, the depth first. Each array has the shape
    (samples, points), and broadcasts against the dimensions.
    """

    #: The model's `geometry`.
    name: ClassVar[str]
    #: The terms of a stress through the wall for which it knows K.
    terms: ClassVar[tuple[Term, ...]] = (Term.MEMBRANE,)

    geometry_factor: Reals

    @abstractmethod
    def start(self, size: Reals) -> ByTip:
        """The size (m) at each tip, for a crack that the user gives by the one `size` (m)."""

    @abstractmethod
    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        """The stress intensity factors that one pascal of each term of the stress gives.

        Args:
            sizes: The crack's size at each tip (m).
            terms: Shapes of stress through the wall, among the class's `terms`, or tables.

        Returns:
            For each term, a tuple with K over the stress (m^0.5) at each tip. It includes the
            `geometry_factor`.
        """

    def intensities(self, sizes: ByTip, stress: StressProfile) -> ByTip:
        """The stress intensity factor K (Pa m^0.5) at each tip; negative if it is pressed shut."""
        at_each_tip = zip(*self.unit_intensities(sizes, stress.terms), strict=True)
        return tuple(_weighted_sum(stress.coefficients, by_term) for by_term in at_each_tip)

    @property
    def wall(self) -> Reals | None:
        """The distance (m) from the cracked face to the far one, over which a profile runs."""
        return None

    def unit_linearised(self, term: AnyTerm) -> tuple[Reals, Reals]:
        """The membrane and bending stresses that have the force and moment of one term."""
        if isinstance(term, StressTable):
            assert self.wall is not None
            return term.linearised(self.wall)
        return {Term.MEMBRANE: (ONE, NOTHING), Term.BENDING: (NOTHING, ONE)}[term]

    def linearised(self, stress: StressProfile) -> tuple[Reals, Reals]:
        """The membrane and bending stresses with the same force and moment through the wall."""
        membrane = bending = NOTHING
        for term, coefficient in zip(stress.terms, stress.coefficients, strict=True):
            mean, tilt = self.unit_linearised(term)
            membrane, bending = membrane + coefficient * mean, bending + coefficient * tilt
        return membrane, bending

    def note(self) -> ShapeNote:
        """The shape's formulas and their sources, for a report; by default, undocumented."""
        return ShapeNote()

    def front_length(self, sizes: ByTip) -> Reals | None:
        """The length (m) of crack front along which cleavage can start, if the dimensions tell."""
        return None

    def broken_through(self, sizes: ByTip) -> "tuple[Geometry, ByTip] | None":
        """The shape and sizes (m) with which the crack goes on once its ligament has gone."""
        return None

    def kinks(self, terms: Sequence[AnyTerm]) -> list[Reals]:
        """Columns of the first tip's sizes (m) at which K under the given terms jumps or bends."""
        return []

    @property
    @abstractmethod
    def largest(self) -> Reals:
        """A column of the size (m) up to which the formula for K holds."""

    @property
    @abstractmethod
    def severed(self) -> Reals:
        """A column of the size (m) that leaves nothing of the section."""

    @property
    def bounds(self) -> ByTip:
        """The size (m) at each tip up to which the formula for K holds."""
        return (self.largest,)

    def is_enlarged(self, size: Reals) -> Reals:
        """Whether `start` must make the crack larger, to bring it within the formula's range."""
        return np.zeros((1, 1), bool)

    @classmethod
    def is_girth(cls) -> bool:
        """Whether the crack runs round a pipe, and so feels the pipe's bending."""
        return Term.PIPE_BENDING in cls.terms

    def range_in_words(self) -> str:
        """The `bounds` in words, to follow "it must be". Empty where no proportion sets them."""
        return ""

    def beyond_its_range(self) -> Iterator[tuple[str, Numbers]]:
        """Remarks on a body that its formula was not made for, with the samples that they fit."""
        return iter(())

    def misfits(self, size: Reals) -> Iterator[tuple[str, str, Numbers]]:
        """Dimensions that cannot be: the key, what it must be, and the samples where it is not."""
        return iter(())

    @classmethod
    def dimensions(cls) -> dict[str, bool]:
        """The keys of the shape's dimensions, each with whether it is required."""
        return {x.name: x.default is MISSING for x in fields(cls) if x.name != "geometry_factor"}

    @classmethod
    def of(cls, values: Mapping[str, Reals]) -> Self:
        """The geometry of a sample, from its columns (SI) by the model's keys."""
        return cls(**{x.name: values[x.name] for x in fields(cls) if x.name in values})


def _weighted_sum(weights: Sequence[Reals], values: Sequence[Reals]) -> Reals:
    first, *others = (weight * value for weight, value in zip(weights, values, strict=True))
    return sum(others, first)


class Assessable(Geometry):
    """A geometry whose plastic collapse is known too, as the failure assessment diagram needs."""

    @abstractmethod
    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        """The reference stress, which equals the yield strength when the ligament yields.

        Args:
            sizes: The crack's size at each tip (m).
            stress: The applied stresses through the wall (Pa), without residual ones.

        Returns:
            The reference stress (Pa), which is not negative, in the shape of the sizes.
        """


class Shape(Geometry):
    """A crack of one size a: K = geometry_factor correction(a) S sqrt(pi a), under the stress S.

    A subclass gives `correction`, `largest` and `severed`, and its dimensions as fields.
    """

    @abstractmethod
    def correction(self, size: Reals) -> Reals | float:
        """The geometry factor Y: K over that of a through crack in an infinite plate.

        Args:
            size: The crack's size a (m), as (samples, points).

        Returns:
            Y, without unit, in a shape that broadcasts against `size`.
        """

    @property
    def turns(self) -> Reals:
        """Ascending sizes (m), between which K only rises or only falls."""
        return np.empty(0)

    def turns_under(self, terms: Sequence[AnyTerm]) -> Reals:
        """The shape's `turns`, and any that the given terms of the stress add."""
        return self.turns

    def spans(self, size: float) -> list[tuple[float, float]]:
        """For the drawing: the stretches (m) that the crack takes, from the section's left edge."""
        return [(0.0, size)]

    def stress_at(self, place: float) -> float:
        """For the drawing: the share of the nominal stress at this share of the width."""
        return 1.0

    def start(self, size: Reals) -> ByTip:
        return (size,)

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        (size,) = sizes
        intensity = self.geometry_factor * np.pi**0.5 * self.correction(size) * np.sqrt(size)
        return [(intensity,)] * len(terms)


def root_of_secant(angle: Reals) -> Reals:
    """sqrt(sec(angle)), by the tangent, which NumPy computes five times as fast as the cosine."""
    return np.asarray(np.sqrt(np.sqrt(1 + np.tan(angle) ** 2)))
