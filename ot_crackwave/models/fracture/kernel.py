"""A flaw's place on the failure assessment diagram."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ot_crackwave.mechanics.fracture.assessment import Assessment, Steel
from ot_crackwave.mechanics.fracture.shape import Assessable, ByTip
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Numbers, Reals


def are_beyond(shape: Assessable, sizes: ByTip) -> Numbers:
    each = (size > bound * (1 + 1e-9) for size, bound in zip(sizes, shape.bounds, strict=True))
    return np.asarray(reduce(np.logical_or, each))


@dataclass(frozen=True)
class FractureKernel(Kernel):
    shape: type[Assessable]
    outputs: Sequence[str]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        shape = self.shape.of(values)
        sizes = shape.start(values["crack"])
        is_beyond = are_beyond(shape, sizes)
        warn_of_the_range(shape, is_beyond, values["crack"], samples)
        within = tuple(map(np.minimum, sizes, shape.bounds))
        stresses = values["membrane_stress"], values["bending_stress"]
        point = Assessment.of(Steel.of(values), shape, within, *stresses)
        found = {"kr": point.kr, "lr": lambda: point.lr, "reserve_factor": point.reserve_factor}
        return [
            np.where(is_beyond, 0 if name == "reserve_factor" else np.inf, found[name]())
            for name in self.outputs
        ]
