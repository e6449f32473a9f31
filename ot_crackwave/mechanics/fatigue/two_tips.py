"""A crack whose depth and length grow together, each by K at its own tip."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import Course, Limits
from ot_crackwave.mechanics.fatigue.rates import Rate
from ot_crackwave.mechanics.fatigue.together import KINKED, grow_together
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class _Crack:
    rate: Rate
    shape: Ellipse
    limits: Limits

    def rates(self, sizes: ByTip) -> ByTip:
        return tuple(map(self.rate, self.shape.intensities(sizes), sizes))

    def excess(self, sizes: ByTip) -> Reals:
        return self.limits.excess(self.shape, sizes)

    @property
    def bounds(self) -> ByTip:
        deepest, longest = self.shape.bounds
        return np.minimum(deepest, self.limits.critical), longest

    @property
    def kinks(self) -> list[Reals]:
        return self.shape.kinks


def grow(
    rate: Rate, shape: Ellipse, limits: Limits, initial: Reals, steps: int, tolerance: float
) -> Course:
    tolerance = min(tolerance, KINKED) if shape.kinks else tolerance
    sizes, cycles = grow_together(
        _Crack(rate, shape, limits), shape.start(initial), steps, tolerance
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = limits.end_at(shape, tuple(size[:, -1:] for size in sizes), cycles[:, -1:])
    return Course(sizes, cycles, ends)
