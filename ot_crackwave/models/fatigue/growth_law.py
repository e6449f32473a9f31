"""What every growth law's table offers, with constants in a handbook's units."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.units import INTENSITY_UNITS, LENGTH_UNITS
from ot_crackwave.errors import bad_value, join, refuse
from ot_crackwave.mechanics.fatigue.laws import Law, PowerLaw
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import LARGEST_LOG, Numbers, Reals
from ot_crackwave.validation import quantity, setting

NOT_PASCALS = "is too small to be in pascals; only the growth law's coefficient is not in SI"
_LEAST_PASCALS = 1e4  # no fatigue stress is lower, and none in MPa or ksi is higher


class PowerLine(Part):
    """Growth = coefficient (range of K)^exponent, in the units of the law that it belongs to."""

    coefficient: float | None = quantity(
        "handbook", "C: growth in length_unit, for K in intensity_unit", None, gt=0
    )
    log_coefficient: float | None = quantity(
        "handbook", "Its natural logarithm, in its place", None
    )
    exponent: float = quantity("-", "m, the power of the range of K", gt=0, le=30)

    alternatives: ClassVar = (("coefficient", "log_coefficient"),)

    @model_validator(mode="after")
    def _has_one_coefficient(self) -> Self:
        self._one_of("coefficient", "log_coefficient")
        return self

    def other_form(self, path: str) -> dict[str, float]:
        if self.coefficient is not None:
            return {f"{path}.log_coefficient": float(np.log(self.coefficient))}
        logarithm = np.clip(self.log_coefficient or 0, -LARGEST_LOG, LARGEST_LOG)
        return {f"{path}.coefficient": float(np.exp(logarithm))}


class GrowthLaw(Part):
    """`path` is the table's own place in the model."""

    length_unit: Literal["m", "mm", "in"] | None = setting(
        "That of the growth in the constants", None
    )
    intensity_unit: Literal["Pa sqrt(m)", "MPa sqrt(m)", "MPa sqrt(mm)", "ksi sqrt(in)"] | None = (
        setting("That of K in the constants", None)
    )

    @model_validator(mode="after")
    def _has_its_units(self) -> Self:
        if (self.length_unit is None) != (self.intensity_unit is None):
            raise refuse("", "give both length_unit and intensity_unit")
        for slot in self.slots():
            if slot.unit.startswith("Pa"):
                self.check_is_si(slot.path, slot.value)
        return self

    @abstractmethod
    def at(self, values: Values, path: str) -> Law:
        """The law in SI units, for a sample of values."""

    @property
    def feels_the_mean(self) -> bool:
        """Whether the stress ratio matters to it."""
        return True

    @property
    def has_a_toughness(self) -> bool:
        """Whether it has a key `toughness`, at which its growth becomes infinite."""
        return getattr(self, "toughness", None) is not None

    @property
    def has_a_threshold(self) -> bool:
        return getattr(self, "threshold", None) is not None

    @property
    def is_per_cycle(self) -> bool:
        """Or else its growth is that of a second."""
        return True

    def beyond_its_range(
        self, path: str, law: Law, cycles: Cycles, intensity: Reals
    ) -> Iterator[tuple[str, Numbers]]:
        """Remarks on a crack of this final K per unit of stress, each with the samples it fits."""
        return law.beyond_its_range(cycles, lambda: intensity)

    def check_is_per_cycle(self, path: str) -> None:
        """Refuse a law that does not give growth per cycle in declared units."""
        if self.length_unit is None:
            raise refuse(
                path,
                'declare the coefficient\'s units, such as length_unit = "m" and intensity_unit '
                '= "MPa sqrt(m)"',
            )
        if not self.is_per_cycle:
            raise refuse(f"{path}.per", 'must be "cycle" here')

    def suggests_megapascals(self, value: float | None) -> bool:
        """Beside a handbook's constants, a stress or intensity this small was meant in MPa."""
        is_small = 0 < abs(value or 0) < _LEAST_PASCALS
        return is_small and self.intensity_unit not in (None, "Pa sqrt(m)")

    def check_is_si(self, path: str, value: float | None) -> None:
        if self.suggests_megapascals(value):
            raise bad_value(path, value, NOT_PASCALS)

    def derived_values(self, path: str) -> dict[str, float]:
        """Nominal values of the forms that were not given."""
        found: dict[str, float] = {}
        for own, part in self.parts(path):
            found |= part.other_form(own) if isinstance(part, PowerLine) else {}
        return found

    @property
    def log_units(self) -> tuple[float, float]:
        """The logarithms of its units of growth and of K, in SI."""
        length = LENGTH_UNITS[self.length_unit or "m"]
        return np.log(length), np.log(INTENSITY_UNITS[self.intensity_unit or "Pa sqrt(m)"])

    def line_at(self, values: Values, path: str) -> PowerLaw:
        """That of the `PowerLine` at the path."""
        exponent = values[join(path, "exponent")]
        logarithm = values.get(join(path, "log_coefficient"))
        if logarithm is None:
            logarithm = np.log(values[join(path, "coefficient")])
        length, intensity = self.log_units
        return PowerLaw(logarithm + length - exponent * intensity, exponent)
