"""A flaw in a plate, which may break or collapse."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Literal, Self, cast

from pydantic import model_validator

from ot_crackwave.errors import CrackwaveWarning, bad_value, refuse
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.shape import Assessable
from ot_crackwave.models.cracked_body import STEEL, CrackedBody
from ot_crackwave.models.fracture.kernel import FractureKernel, ending_at
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.validation import Tree, quantity, setting

_LEAST_PASCALS = 1e4  # no stress in MPa or ksi is higher, and none that matters in Pa is lower
_LEAST_OF_THE_YIELD = 2e-3  # below which a stress looks like psi for ksi, or kPa for MPa


def _not_pascals(unit: str) -> str:
    example = "150 MPa" if unit == "Pa" else "80 MPa sqrt(m)"
    return f'is too small to be in pascals; write it with its unit, such as "{example}"'


class Fracture(CrackedBody):
    """A surface or centre crack on the failure assessment diagram of Option 1.

    `kr` is its nearness to fracture, and `lr` to yield. `reserve_factor` times the applied
    stresses reaches the diagram's line, so the flaw fails where that is below 1.
    """

    kind: Literal["fracture"] = setting("Names the model in a study file", "fracture")
    crack: float = quantity("m", "The size: a depth, or half the length of a centre crack", gt=0)
    membrane_stress: float = quantity("Pa", "The applied stress, averaged over the thickness")
    bending_stress: float = quantity("Pa", "What bending adds at the cracked face", 0.0)
    residual_stress: float = quantity(
        "Pa", CrackedBody.model_fields["residual_stress"].description or "", 0.0
    )

    shape_base: ClassVar = Assessable

    @model_validator(mode="after")
    def _can_be_assessed(self) -> Self:
        for slot in self.slots():
            if slot.unit.startswith("Pa") and 0 < abs(slot.value or 0) < _LEAST_PASCALS:
                raise bad_value(slot.path, slot.value, _not_pascals(slot.unit))
        self._check_steel()
        if self.bending_stress:
            self._check_takes(Term.BENDING, "bending_stress")
        values = self.nominal_values()
        shape = self.shape_at(values)
        if ending_at(shape, values).of_range(shape.start(values["crack"])) > 0:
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
        assert self.yield_strength is not None
        for key in ("membrane_stress", "bending_stress", "residual_stress"):
            if 0 < (share := abs(getattr(self, key)) / self.yield_strength) < _LEAST_OF_THE_YIELD:
                yield CrackwaveWarning(f"{key} is only {share:.2%} of the yield; check its unit")

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        if "bending_stress" in inputs:
            self._check_takes(Term.BENDING, "bending_stress")
        return FractureKernel(self.shape_at, outputs)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["required"] += ["toughness", *STEEL]
