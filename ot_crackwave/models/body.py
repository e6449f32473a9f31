"""A cracked body as plain data: what kernels know of its shape, its stresses and its steel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.assessment import Steel
from ot_crackwave.mechanics.fracture.pipe import InPipe
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import ByTip, Geometry
from ot_crackwave.mechanics.fracture.toughness import Toughness
from ot_crackwave.models.parts import Values
from ot_crackwave.models.wall_stress import WallStress, profile_of, sum_of
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_out_of_range

PROOF_RESERVE = "proof_reserve"


@dataclass(frozen=True)
class Body:
    """A cracked body. Each function takes a sample's values by path."""

    shape_at: Callable[[Values], Geometry]
    toughness_at: Callable[[Values], Toughness | None]
    steel_at: Callable[[Values], Steel | None]
    wall: WallStress

    def ending(self, shape: Geometry, stress: StressProfile, values: Values) -> Ending:
        """Fracture or collapse under that applied stress, beside the residual stresses."""
        steel, residual = self.steel_at(values), self.wall.tabulated("residual_profile", values)
        if steel is None and "residual_stress" in values:
            residual = sum_of([residual, StressProfile.of(values["residual_stress"])])
        toughness = self.toughness_at(values)
        return Ending(shape, stress, toughness=toughness, steel=steel, residual=residual)

    def warn_of_bursts(
        self, shape: Geometry, pressure: Reals | None, values: Values, samples: int
    ) -> None:
        """A girth crack does not feel the hoop stress, which may burst the pipe all the same."""
        steel = self.steel_at(values) if shape.is_girth() else None
        if steel and pressure is not None and isinstance(shape, InPipe):
            bursts = pressure * shape.hoop_stress > steel.collapse * steel.yield_strength
            remark = "had a hoop stress above the flow stress, which bursts even an uncracked pipe"
            warn_out_of_range(remark, bursts, samples, is_a_failure=True)

    def proof_reserve(
        self,
        shape: Geometry,
        sizes: ByTip,
        values: Values,
        unit_stress: StressProfile,
        samples: int,
    ) -> Reals:
        """The factor on a proof test's loads that fails the crack; 0 beyond the formula's range.

        `unit_stress` is what a `proof_stress` of 1 gives through the plain wall.
        """
        self.warn_of_bursts(shape, values.get("proof_pressure"), values, samples)
        _, ending = self.in_a_proof_test(shape, values, unit_stress)
        return np.where(ending.of_range(sizes) > 0, 0, ending.breaking_stress(sizes))

    def in_a_proof_test(
        self, shape: Geometry, values: Values, unit_stress: StressProfile
    ) -> tuple[StressProfile, Ending]:
        """The test's stress in the plain wall, and the crack's ending under it."""
        pressure, stress = values.get("proof_pressure"), values.get("proof_stress")
        plain = sum_of(
            [
                None if pressure is None else profile_of({"pressure": pressure}),
                None if stress is None else unit_stress.times(stress),
            ]
        )
        assert plain is not None
        if "proof_temperature" in values:
            values = {**values, "master_curve.temperature": values["proof_temperature"]}
        return plain, self.ending(shape, self.wall.at_the_joint(plain, shape, values), values)
