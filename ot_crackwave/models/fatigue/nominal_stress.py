"""What a load's nominal value does in the wall, and which stresses stay while it cycles."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.models.parts import Values
from ot_crackwave.models.wall_stress import WallStress, profile_of, sum_of
from ot_crackwave.numerics.arrays import Reals

_ONE = np.ones((1, 1))


@dataclass(frozen=True)
class NominalStress:
    wall: WallStress
    #: Whether the nominal value is a pipe's pressure.
    is_a_pressure: bool
    #: Whether it is the bending stress in a bar that turns.
    is_rotating: bool

    @property
    def _has_its_mean_apart(self) -> bool:
        """Whether `mean_stress` is a membrane stress, and so of another shape than the cycles."""
        return self.is_a_pressure or self.is_rotating

    def for_the_load(self, values: Values) -> Values:
        """The values from which the load takes its cycles."""
        if not self._has_its_mean_apart:
            return values
        own = {path: column for path, column in values.items() if path != "mean_stress"}
        return own | {"mean_stress": 0 * _ONE} if self.is_rotating else own

    def highest(self, values: Values, key: str, factor: Reals) -> Reals | None:
        """The highest nominal value that the key states. A stage's factor can only raise it."""
        if (stated := values.get(key)) is None:
            return None
        mean = 0 if self.is_a_pressure else values.get("mean_stress", 0)
        above = (stated - mean) * np.maximum(factor, 1)
        return above if self.is_rotating else mean + above

    def of_a_unit_stress(self, values: Values) -> StressProfile:
        """The stress profile of a unit nominal stress in the plain wall, away from any joint."""
        if tabulated := self.wall.tabulated("stress_profile", values):
            return tabulated
        if (share := values.get("pipe_bending_share")) is not None:
            return profile_of({"membrane_stress": 1 - share, "pipe_bending_stress": share})
        return StressProfile.nominal(_ONE if self.is_rotating else values.get("bending_share"))

    def cyclic(self, shape: Geometry, values: Values, level: Reals) -> StressProfile:
        """The cyclic stress profile for a nominal value of 1.

        `level` is the one that straightens a peaked joint.
        """
        plain = (
            profile_of({"pressure": _ONE}) if self.is_a_pressure else self.of_a_unit_stress(values)
        )
        return self.wall.at_the_joint(plain, shape, values, level)

    def steady(self, shape: Geometry, values: Values) -> StressProfile | None:
        """The applied stresses that do not follow the load."""
        given = {
            "pipe_bending_stress": values.get("pipe_bending_stress"),
            "pressure": None if self.is_a_pressure else values.get("pressure"),
            "membrane_stress": values.get("mean_stress") if self._has_its_mean_apart else None,
        }
        total = sum_of([profile_of({key: x for key, x in given.items() if x is not None})])
        return total and self.wall.at_the_joint(total, shape, values)
