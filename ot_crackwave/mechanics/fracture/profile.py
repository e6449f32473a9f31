"""The stress through the wall of the uncracked part, as a sum of terms."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ot_crackwave.numerics.arrays import Reals


class Term(Enum):
    """A shape of stress against the depth d in a wall of thickness t. It is 1 at the face."""

    #: Uniform.
    MEMBRANE = "membrane"
    #: 1 - 2 d / t
    BENDING = "bending"


@dataclass(frozen=True)
class StressProfile:
    terms: tuple[Term, ...]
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

    def coefficient(self, term: Term) -> Reals:
        return self.coefficients[self.terms.index(term)] if term in self.terms else np.zeros((1, 1))
