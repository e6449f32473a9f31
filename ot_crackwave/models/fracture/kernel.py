"""A flaw's place on the failure assessment diagram."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.profile import StressProfile, StressTable
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.models.body import PROOF_RESERVE, Body
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.models.wall_stress import TERMS_OF, profile_of, sum_of
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class FractureKernel(Kernel):
    body: Body
    outputs: Sequence[str]

    def plain_stress(self, shape: Geometry, values: Values) -> StressProfile:
        """The sum of the applied stresses, away from any joint."""
        given = {key: values[key] for key in TERMS_OF if key in values}
        taken = {key: x for key, x in given.items() if TERMS_OF[key][0] in shape.terms}
        total = sum_of([profile_of(taken), self.body.wall.tabulated("stress_profile", values)])
        return total or StressProfile.of(np.zeros((1, 1)))

    def ending(self, values: Values) -> Ending:
        shape = self.body.shape_at(values)
        stress = self.body.wall.at_the_joint(self.plain_stress(shape, values), shape, values)
        return self.body.ending(shape, stress, values)

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        ending = self.ending(values)
        shape, sizes = ending.geometry, ending.geometry.start(values["crack"])
        is_beyond = ending.of_range(sizes) > 0
        warn_of_the_range(shape, is_beyond, values["crack"], samples)
        self.body.wall.warn_of_short_tables(sizes[0] * ~is_beyond, samples)
        self.body.warn_of_bursts(shape, values.get("pressure"), values, samples)
        point = ending.assessment(sizes)
        found: dict[str, Callable[[], Reals]] = {
            "kr": point.kr,
            "lr": lambda: point.lr,
            "reserve_factor": point.reserve_factor,
            PROOF_RESERVE: lambda: self.body.proof_reserve(
                shape, sizes, values, self.of_a_unit_stress(values), samples
            ),
        }
        return [
            np.where(is_beyond, 0 if "reserve" in name else np.inf, found[name]())
            for name in self.outputs
        ]

    def of_a_unit_stress(self, values: Values) -> StressProfile:
        """The applied stresses without the pressure, scaled to 1 at the face; or a uniform 1."""
        others = {path: column for path, column in values.items() if path != "pressure"}
        stress = self.plain_stress(self.body.shape_at(values), others)
        at_the_face = np.zeros((1, 1))
        for term, coefficient in zip(stress.terms, stress.coefficients, strict=True):
            at_the_face = at_the_face + coefficient * (
                term.stresses[0] if isinstance(term, StressTable) else 1
            )
        is_pulled = at_the_face > 0
        scaled = stress.times(is_pulled / np.where(is_pulled, at_the_face, 1))
        return scaled.plus(StressProfile.of(1.0 * ~is_pulled))
