"""A flaw's place on the failure assessment diagram."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.assessment import Steel
from ot_crackwave.mechanics.fracture.profile import StressProfile, Term
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals


def ending_at(shape: Geometry, values: Values) -> Ending:
    """That which would end a growing crack's life, under the stresses that are given."""
    bending = values["bending_stress"] if Term.BENDING in shape.terms else None
    stress = StressProfile.of(values["membrane_stress"], bending)
    return Ending(shape, stress, steel=Steel.of(values))


@dataclass(frozen=True)
class FractureKernel(Kernel):
    shape_at: Callable[[Values], Geometry]
    outputs: Sequence[str]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        shape = self.shape_at(values)
        ending, sizes = ending_at(shape, values), shape.start(values["crack"])
        is_beyond = ending.of_range(sizes) > 0
        warn_of_the_range(shape, is_beyond, values["crack"], samples)
        point = ending.assessment(sizes)
        found = {"kr": point.kr, "lr": lambda: point.lr, "reserve_factor": point.reserve_factor}
        return [
            np.where(is_beyond, 0 if name == "reserve_factor" else np.inf, found[name]())
            for name in self.outputs
        ]
