"""What ends a crack's growth, and the course that it takes until then."""

from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.fracture.assessment import Assessment, Steel
from ot_crackwave.mechanics.fracture.shape import Assessable, ByTip, Geometry
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, side_by_side

#: The steps into which a course is cut: a life needs none, and a curve many.
FOR_A_LIFE, FOR_A_CURVE = 1, 96

_ROUNDING = 1e-9  # so that a critical crack at the very end of the range counts as reached


class End(IntEnum):
    """The values of the output `ended_by`."""

    NOTHING = 0
    CRITICAL_CRACK = 1
    TOUGHNESS = 2
    ASSESSMENT_DIAGRAM = 3
    FORMULA_RANGE = 4


class Course(NamedTuple):
    """Arrays are (samples, points), from the initial crack to the final one."""

    sizes: ByTip
    cycles: Reals
    #: A column of `End`.
    ends: Numbers

    def followed_by(self, rest: "Course") -> "Course":
        """`rest` starts at its last sizes."""
        pairs = zip(self.sizes, rest.sizes, strict=True)
        return Course(
            tuple(side_by_side(first, then[:, 1:]) for first, then in pairs),
            side_by_side(self.cycles, self.cycles[:, -1:] + rest.cycles[:, 1:]),
            np.where(self.ends == End.NOTHING, self.ends, rest.ends),
        )


@dataclass(frozen=True)
class Limits:
    critical: Reals
    #: The K per unit of stress at which a tip breaks.
    breaking: Reals | None = None
    #: For the assessment diagram, with the stress at which it is assessed.
    steel: Steel | None = None
    peak: Reals | None = None

    @property
    def breaks(self) -> bool:
        return self.breaking is not None or self.steel is not None

    def assessed(self, shape: Geometry, sizes: ByTip, stress: Reals) -> Assessment:
        assert self.steel is not None and isinstance(shape, Assessable)
        bending = stress * shape.share_of_bending
        return Assessment.of(self.steel, shape, sizes, stress - bending, bending)

    def of_fracture(self, shape: Geometry, sizes: ByTip) -> dict[End, Reals]:
        """How far each kind of fracture is exceeded; negative while the crack holds."""
        found = {}
        if self.breaking is not None:
            greatest = reduce(np.maximum, shape.intensities(sizes))
            found[End.TOUGHNESS] = np.log(greatest / self.breaking + TINY)
        if self.steel is not None and self.peak is not None:
            found[End.ASSESSMENT_DIAGRAM] = self.assessed(shape, sizes, self.peak).excess()
        return found

    def of_size(self, shape: Geometry, sizes: ByTip) -> dict[End, Reals]:
        shares = (size / bound for size, bound in zip(sizes, shape.bounds, strict=True))
        return {
            End.CRITICAL_CRACK: np.log(sizes[0] / self.critical + TINY),
            End.FORMULA_RANGE: np.log(reduce(np.maximum, shares) + TINY) - _ROUNDING,
        }

    def excesses(self, shape: Geometry, sizes: ByTip) -> dict[End, Reals]:
        found = self.of_size(shape, sizes)
        if self.breaks:
            within = tuple(map(np.minimum, sizes, shape.bounds))
            found |= self.of_fracture(shape, within)
        return found

    def excess(self, shape: Geometry, sizes: ByTip) -> Reals:
        return np.asarray(reduce(np.maximum, self.excesses(shape, sizes).values()))

    def end_at(self, shape: Geometry, sizes: ByTip, cycles: Reals) -> Numbers:
        """A crack that starts beyond several limits is said to end by the most physical."""
        end, worst = np.zeros((1, 1), int), np.full((1, 1), -np.inf)
        for reason, excess in sorted(self.excesses(shape, sizes).items()):
            end = np.where((excess > worst) & (worst < 0), int(reason), end)
            worst = np.maximum(worst, excess)
        return np.where(np.isinf(cycles), int(End.NOTHING), end)
