"""The stress through the wall of the uncracked part, as a sum of terms."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ot_crackwave.numerics.arrays import Reals


class Term(Enum):
    """A shape of stress against the depth d from the cracked face, in a wall of thickness t."""

    #: Uniform.
    MEMBRANE = "membrane"
    #: 1 - 2 d / t
    BENDING = "bending"
    #: What a unit pressure in a pipe with closed ends causes in its wall, across the crack.
    PRESSURE = "pressure"
    #: A unit pressure in a pipe, on the faces of a crack that the fluid reaches.
    FACE_PRESSURE = "face pressure"
    #: In proportion to the distance from a pipe's axis, and 1 at its outer radius.
    PIPE_BENDING = "pipe bending"
    #: In `Geometry.terms`, it stands for every `StressTable`.
    TABLE = "table"


@dataclass(frozen=True)
class StressTable:
    """Stresses at ascending depths (m), joined by straight lines and level beyond both ends."""

    depths: tuple[float, ...]
    stresses: tuple[float, ...]

    def at(self, depth: Reals) -> Reals:
        return np.asarray(np.interp(depth, self.depths, self.stresses))

    def ramps(self) -> tuple[Reals, Reals]:
        """The depths at which its slope changes, and by how much."""
        slopes = np.diff(self.stresses) / np.diff(self.depths)
        return np.array(self.depths), np.diff(np.r_[0, slopes, 0])

    def linearised(self, thickness: Reals) -> tuple[Reals, Reals]:
        """The membrane and bending stresses with the same force and moment."""
        membrane, bending = np.full_like(thickness, self.stresses[0]), np.zeros_like(thickness)
        for depth, slope in zip(*self.ramps(), strict=True):
            rest = np.maximum(1 - depth / thickness, 0)
            mean = slope * thickness * rest**2 / 2
            membrane, bending = membrane + mean, bending + mean * (2 * rest - 3)
        return membrane, bending


AnyTerm = Term | StressTable


@dataclass(frozen=True)
class StressProfile:
    terms: tuple[AnyTerm, ...]
    #: A column for each term: in pascals, or per unit of a nominal stress.
    coefficients: tuple[Reals, ...]

    @classmethod
    def of(cls, membrane: Reals, bending: Reals | None = None) -> "StressProfile":
        if bending is None:
            return cls((Term.MEMBRANE,), (membrane,))
        return cls((Term.MEMBRANE, Term.BENDING), (membrane, bending))

    @classmethod
    def nominal(cls, bending_share: Reals | None = None) -> "StressProfile":
        """A stress of 1 at the cracked face, of which bending makes up that share."""
        if bending_share is None:
            return cls.of(np.ones((1, 1)))
        return cls.of(1 - bending_share, bending_share)

    def times(self, factor: Reals) -> "StressProfile":
        return replace(self, coefficients=tuple(factor * own for own in self.coefficients))

    def plus(self, other: "StressProfile") -> "StressProfile":
        sums = dict(zip(self.terms, self.coefficients, strict=True))
        for term, added in zip(other.terms, other.coefficients, strict=True):
            sums[term] = sums[term] + added if term in sums else added
        return StressProfile(tuple(sums), tuple(sums.values()))

    def without(self, *terms: Term) -> "StressProfile":
        kept = [i for i, term in enumerate(self.terms) if term not in terms]
        return StressProfile(
            tuple(self.terms[i] for i in kept), tuple(self.coefficients[i] for i in kept)
        )

    def coefficient(self, term: AnyTerm) -> Reals:
        return self.coefficients[self.terms.index(term)] if term in self.terms else np.zeros((1, 1))
