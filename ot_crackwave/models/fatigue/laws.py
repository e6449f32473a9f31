"""Growth laws as users give them, with constants in a handbook's units."""

from abc import abstractmethod
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.units import INTENSITY_UNITS, LENGTH_UNITS
from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.fatigue.laws import Law, ParisLaw
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import LARGEST_LOG
from ot_crackwave.validation import quantity, setting

NOT_PASCALS = "is too small to be in pascals; only Paris's coefficient is not in SI"
_LEAST_PASCALS = 1e4  # no fatigue stress is lower, and none in MPa or ksi is higher


class GrowthLaw(Part):
    """What a law's table offers. `path` is the table's own place in the model."""

    @abstractmethod
    def at(self, values: Values, path: str) -> Law:
        """The law in SI units, for a sample of values."""

    @abstractmethod
    def check_is_per_cycle(self, path: str) -> None:
        """Refuse a law that does not give growth per cycle in declared units."""

    @abstractmethod
    def suggests_megapascals(self, value: float | None) -> bool:
        """Beside a handbook's constants, a stress or intensity this small was meant in MPa."""

    def check_is_si(self, path: str, value: float | None) -> None:
        if self.suggests_megapascals(value):
            raise bad_value(path, value, NOT_PASCALS)

    def derived_values(self, path: str) -> dict[str, float]:
        """Nominal values of the forms that were not given."""
        return {}


class Paris(GrowthLaw):
    """Growth = coefficient (range of K)^exponent, each cycle or each second.

    The coefficient, or its natural logarithm, is in the handbook's units: growth in `length_unit`
    for K in `intensity_unit`. Everything else, `threshold` too, is in SI.
    """

    coefficient: float | None = quantity(
        "handbook", "C: growth in length_unit, for K in intensity_unit", None, gt=0
    )
    log_coefficient: float | None = quantity(
        "handbook", "Its natural logarithm, in its place", None
    )
    exponent: float = quantity("-", "m, the power of the range of K", gt=0, le=30)
    threshold: float | None = quantity(
        "Pa m^0.5", "The range of K below which a crack does not grow", None, ge=0
    )
    per: Literal["cycle", "second"] = setting(
        "Whether the growth is that of a cycle or of a second", "cycle"
    )
    length_unit: Literal["m", "mm", "in"] | None = setting(
        "That of the growth in the coefficient", None
    )
    intensity_unit: Literal["Pa sqrt(m)", "MPa sqrt(m)", "MPa sqrt(mm)", "ksi sqrt(in)"] | None = (
        setting("That of K in the coefficient", None)
    )

    alternatives: ClassVar = (("coefficient", "log_coefficient"),)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("coefficient", "log_coefficient")
        if (self.length_unit is None) != (self.intensity_unit is None):
            raise refuse("", "give both length_unit and intensity_unit")
        self.check_is_si("threshold", self.threshold)
        return self

    def check_is_per_cycle(self, path: str) -> None:
        if self.length_unit is None:
            raise refuse(
                path,
                'declare the coefficient\'s units, such as length_unit = "m" and intensity_unit '
                '= "MPa sqrt(m)"',
            )
        if self.per != "cycle":
            raise refuse(f"{path}.per", 'must be "cycle" here')

    def suggests_megapascals(self, value: float | None) -> bool:
        is_small = 0 < (value or 0) < _LEAST_PASCALS
        return is_small and self.intensity_unit not in (None, "Pa sqrt(m)")

    def at(self, values: Values, path: str) -> ParisLaw:
        exponent = values[f"{path}.exponent"]
        logarithm = values.get(f"{path}.log_coefficient")
        if logarithm is None:
            logarithm = np.log(values[f"{path}.coefficient"])
        length = LENGTH_UNITS[self.length_unit or "m"]
        intensity = INTENSITY_UNITS[self.intensity_unit or "Pa sqrt(m)"]
        return ParisLaw(
            logarithm + np.log(length) - exponent * np.log(intensity),
            exponent,
            values.get(f"{path}.threshold"),
        )

    def derived_values(self, path: str) -> dict[str, float]:
        if self.coefficient is not None:
            return {f"{path}.log_coefficient": float(np.log(self.coefficient))}
        return {
            f"{path}.coefficient": float(
                np.exp(np.clip(self.log_coefficient or 0, -LARGEST_LOG, LARGEST_LOG))
            )
        }


#: By the model's key that holds each.
LAWS: dict[str, type[GrowthLaw]] = {"paris": Paris}
