"""What a crack's shape must say of itself, so that a crack of that shape can grow and be drawn."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, Self

import numpy as np

from ot_crackwave.numerics.arrays import Reals

_BISECTIONS = 50  # of the size's logarithm, which leaves it to rounding


@dataclass(frozen=True)
class Shape(ABC):
    """K = geometry_factor correction(a) S sqrt(pi a), under the nominal stress S.

    A subclass's fields are the dimensions that it takes from the model, by their keys there. Each
    is a column over the samples.
    """

    #: The model's `geometry`.
    name: ClassVar[str]

    geometry_factor: Reals

    @abstractmethod
    def correction(self, size: Reals) -> Reals | float:
        """K over that of a through crack in an infinite plate."""

    @property
    @abstractmethod
    def largest(self) -> Reals:
        """The size up to which `correction` holds."""

    @property
    @abstractmethod
    def severed(self) -> Reals:
        """The size that leaves nothing of the section."""

    def spans(self, size: float) -> list[tuple[float, float]]:
        """For the drawing: where the crack runs, across the section from its left edge."""
        return [(0.0, size)]

    def stress_at(self, place: float) -> float:
        """For the drawing: the share of the nominal stress at this share of the width."""
        return 1.0

    @classmethod
    def dimensions(cls) -> list[str]:
        return [field.name for field in fields(cls) if field.name != "geometry_factor"]

    @classmethod
    def of(cls, values: Mapping[str, Reals]) -> Self:
        return cls(**{field.name: values[field.name] for field in fields(cls)})

    def intensity(self, size: Reals) -> Reals:
        """K per unit of nominal stress."""
        return np.asarray(self.geometry_factor * self.correction(size) * np.sqrt(np.pi * size))

    def size_at(self, intensity: Reals, smallest: Reals, largest: Reals) -> Reals:
        """Where `intensity` is reached, held between the two sizes."""
        low, high = np.log(smallest), np.log(largest)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_past = self.intensity(np.exp(middle)) > intensity
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        return np.where(self.intensity(smallest) >= intensity, smallest, np.exp(high))
