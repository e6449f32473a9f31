"""A flaw in a plate, which may break or collapse."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Literal, Self, cast

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.shape import Assessable
from ot_crackwave.models.cracked_body import STEEL, CrackedBody
from ot_crackwave.models.fracture.kernel import FractureKernel, ending_at
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.plausibility import check_input_is_in_pascals, check_is_in_pascals
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Tree, quantity, setting

_MATTERS = 0.02  # of the reserve factor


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
            if slot.unit.startswith("Pa"):
                check_is_in_pascals(slot.path, slot.value, slot.unit)
        self._check_steel()
        if self.bending_stress:
            self._check_takes(Term.BENDING, "bending_stress")
        values = self.nominal_values()
        shape = self.shape_at(values)
        if ending_at(shape, values).of_range(shape.start(values["crack"])) > 0:
            remedy = f"is beyond the range of the {shape.name} crack's formula; it must be at most "
            remedy += amount(shape.largest.item(), "m")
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
            check_input_is_in_pascals(path, ends, self.parameters[path].unit)
        return self

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        if self.geometry_factor <= 1:
            return
        values, one = self.nominal_values(), np.ones((1, 1))
        raised = {
            key: values[key] * self.geometry_factor for key in ("membrane_stress", "bending_stress")
        }
        kernel = FractureKernel(self.shape_at, ["reserve_factor"])
        given, other = (
            kernel(x, 1)[0].item() for x in (values, values | raised | {"geometry_factor": one})
        )
        if other < (1 - _MATTERS) * given:
            yield AccuracyWarning(
                f"geometry_factor raises K and leaves lr alone. For a misalignment or a stress "
                f"concentration, multiply the stresses instead: the reserve factor is then "
                f"{other:.3g}, and not {given:.3g}. If only K is meant, divide the toughness by it"
            )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        if "bending_stress" in inputs:
            self._check_takes(Term.BENDING, "bending_stress")
        return FractureKernel(self.shape_at, outputs)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["required"] += ["toughness", *STEEL]
