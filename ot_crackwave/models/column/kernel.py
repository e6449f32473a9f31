"""A column's critical load, and its margin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.buckling import Ends, critical_load
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class ColumnKernel(Kernel):
    ends: Ends
    segments: int | None
    outputs: Sequence[str]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        second_moment = values.get("second_moment")
        if second_moment is None:
            width, height = values["width"], values["height"]
            second_moment = width * height * np.minimum(width, height) ** 2 / 12
        rigidity = values["young_modulus"] * second_moment
        critical = critical_load(rigidity, values["length"], self.ends, self.segments)
        return [
            critical - values["load"] if name == "margin" else critical for name in self.outputs
        ]
