"""A flaw in a plate, which may break or collapse."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Literal, Self, cast

from pydantic import model_validator

from ot_crackwave.errors import CrackwaveWarning, bad_value, refuse
from ot_crackwave.mechanics.fracture.shape import Assessable
from ot_crackwave.models.fracture.kernel import FractureKernel, are_beyond
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.plates import CrackedPlate
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.validation import quantity, setting

_LEAST_PASCALS = 1e4  # no stress in MPa or ksi is higher, and none that matters in Pa is lower
_LEAST_OF_THE_YIELD = 2e-3  # below which a stress looks like psi for ksi, or kPa for MPa


def _not_pascals(unit: str) -> str:
    example = "150 MPa" if unit == "Pa" else "80 MPa sqrt(m)"
    return f'is too small to be in pascals; write it with its unit, such as "{example}"'


class Fracture(CrackedPlate):
    """A surface or centre crack on the failure assessment diagram of Option 1.

    `kr` is its nearness to fracture, and `lr` to yield. `reserve_factor` times the applied
    stresses reaches the diagram's line, so the flaw fails where that is below 1.
    """

    kind: Literal["fracture"] = setting("Names the model in a study file", "fracture")
    crack: float = quantity("m", "The size: a depth, or half the length of a centre crack", gt=0)
    membrane_stress: float = quantity("Pa", "The applied stress, averaged over the thickness")
    bending_stress: float = quantity("Pa", "What bending adds at the cracked face", 0.0)
    residual_stress: float = quantity("Pa", "That left by welding, taken as uniform", 0.0)
    toughness: float = quantity("Pa m^0.5", "The K at which the material breaks", gt=0)
    yield_strength: float = quantity("Pa", "The 0.2 % proof stress", gt=0)
    tensile_strength: float = quantity("Pa", "The ultimate strength", gt=0)
    young_modulus: float = quantity("Pa", "Young's modulus", gt=0)

    shape_base: ClassVar = Assessable

    @model_validator(mode="after")
    def _can_be_assessed(self) -> Self:
        for slot in self.slots():
            if slot.unit.startswith("Pa") and 0 < abs(slot.value or 0) < _LEAST_PASCALS:
                raise bad_value(slot.path, slot.value, _not_pascals(slot.unit))
        self._check_steel()
        values = self.nominal_values()
        shape = self.shape.of(values)
        if are_beyond(shape, shape.start(values["crack"])).any():
            remedy = f"is beyond the range of the {shape.name} crack's formula; it must be at most "
            remedy += f"{shape.largest.item():g} m"
            if len(shape.bounds) > 1:
                remedy += " deep, and no longer than half the width"
            raise bad_value("crack", self.crack, remedy)
        return self

    @property
    def shape(self) -> type[Assessable]:
        return cast(type[Assessable], self.shapes()[self.geometry])

    @property
    def output_units(self) -> Mapping[str, str]:
        return dict.fromkeys(("kr", "lr", "reserve_factor"), "-")

    def for_ranges(self, ranges: InputRanges) -> Self:
        for path, ends in ranges.items():
            highest = max(map(abs, ends))
            if (unit := self.parameters[path].unit).startswith("Pa") and highest < _LEAST_PASCALS:
                remedy = f"{_not_pascals(unit)}, or give a file its unit"
                raise refuse(f"inputs.{path}", f"stays below {highest:.3g}, which {remedy}")
        return self

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        for key in ("membrane_stress", "bending_stress", "residual_stress"):
            if 0 < (share := abs(getattr(self, key)) / self.yield_strength) < _LEAST_OF_THE_YIELD:
                yield CrackwaveWarning(f"{key} is only {share:.2%} of the yield; check its unit")

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return FractureKernel(self.shape, outputs)
