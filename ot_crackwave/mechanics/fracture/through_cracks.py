"""Straight cracks through a plate's thickness."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.flexibility import BENDING, TENSION
from ot_crackwave.mechanics.fracture.shape import Shape
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class CentreCrack(Shape):
    """The size is half its length. The correction is Feddersen's secant, good to 2a / W = 0.7."""

    name = "centre"
    width: Reals

    def correction(self, size: Reals) -> Reals:
        return np.asarray(np.cos(np.pi * size / self.width) ** -0.5)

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
class EdgeCrackInTension(Shape):
    """The size is its depth. The correction is that of the rods, and has a pole at the far edge."""

    name = "edge"
    width: Reals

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

    def correction(self, size: Reals) -> Reals:
        return BENDING.geometry_factor(size / self.width)

    def stress_at(self, place: float) -> float:
        return 1 - 2 * place


class ConstantFactor(Shape):
    """A crack that stays small beside its part, so that `geometry_factor` says it all."""

    name = "constant"

    def correction(self, size: Reals) -> float:
        return 1.0

    @property
    def largest(self) -> Reals:
        return np.full((1, 1), np.inf)

    @property
    def severed(self) -> Reals:
        return self.largest

    def size_at(self, intensity: Reals, smallest: Reals, largest: Reals) -> Reals:
        size = (intensity / self.geometry_factor) ** 2 / np.pi
        return np.asarray(np.clip(size, smallest, largest))
