"""A growing crack's course, and the limits that its shape sets on its size."""

from typing import NamedTuple, Protocol

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import FOR_A_CURVE
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Numbers, Reals


class GrowthCurve(NamedTuple):
    """One crack in a sample: sizes up to failure, and the time to reach each."""

    #: (samples, points)
    sizes: Reals
    times: Reals
    #: If new peaks of stress may break it before the curve ends: a column of the times at which
    #: they do, and one of those at which a single period's peak alone would.
    broken: Reals | None = None

    @property
    def lives(self) -> Reals:
        return self.times[:, -1] if self.broken is None else self.broken[:, 0]

    @property
    def lone_lives(self) -> Reals:
        return self.times[:, -1] if self.broken is None else self.broken[:, 1]

    def of_samples(self, rows: Numbers) -> "GrowthCurve":
        """A curve that all samples share is repeated for each."""
        rows = rows if len(self.times) > 1 else np.zeros_like(rows)
        broken = None if self.broken is None else self.broken[rows]
        return GrowthCurve(self.sizes[rows], self.times[rows], broken)


class GrowthCurves(Protocol):
    def __call__(self, values: Values, samples: int, steps: int = FOR_A_CURVE) -> list[GrowthCurve]:
        """A curve for each crack. One step is enough where only the lives are wanted."""


def check_fits_in(path: str, initial: Reals, shape: Geometry) -> None:
    """A crack may start critical, but not larger than its plate."""
    remedy = "cuts through the plate; it must be below {:g} m"
    require(path, initial, initial < shape.severed, remedy, shape.severed)


def check_in_range(path: str, critical: Reals, shape: Geometry) -> None:
    remedy = f"is beyond the range of the {shape.name} crack's formula; it must be at most {{:g}} m"
    require(path, critical, critical <= shape.largest * (1 + 1e-12), remedy, shape.largest)
