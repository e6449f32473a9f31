"""A flaw in a plate or a pipe, which may break or collapse."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Literal, Self, cast

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, either, refuse
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.shape import Assessable
from ot_crackwave.models.cracked_body import CrackedBody
from ot_crackwave.models.fracture.kernel import FractureKernel
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.parts import Values
from ot_crackwave.models.plausibility import check_input_is_in_pascals, check_is_in_pascals
from ot_crackwave.models.profile_table import RELATIVE
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.models.steel import STEEL, TOUGHNESSES, ResidualStress, residual_stress_key
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Tree, quantity, setting

_LOADS = ("membrane_stress", "pressure", "stress_profile", "pipe_bending_stress")
_MATTERS = 0.02  # of the reserve factor


class Fracture(CrackedBody):
    """A flaw in a plate or a pipe, on the failure assessment diagram of Option 1.

    `kr` is the fracture ratio, and `lr` the load ratio. `reserve_factor` times the applied
    stresses, which add up, reaches the diagram's line, so the flaw fails where that is below 1.
    """

    kind: Literal["fracture"] = setting("Names the model in a study file", "fracture")
    crack: float = quantity(
        "m",
        "The crack size: a depth, half a through crack's length, or half a buried flaw's height",
        gt=0,
    )
    membrane_stress: float | None = quantity(
        "Pa", "The applied stress, averaged over the thickness", None
    )
    bending_stress: float = quantity("Pa", "The bending stress at the cracked face", 0.0)
    pressure: float | None = quantity("Pa", "The gauge pressure in a pipe", None, ge=0)
    residual_stress: ResidualStress = residual_stress_key(0.0)

    shape_base: ClassVar = Assessable

    @model_validator(mode="after")
    def _can_be_assessed(self) -> Self:
        for slot in self.slots():
            if slot.unit.startswith("Pa"):
                check_is_in_pascals(slot.path, slot.value, slot.unit)
        self.check_steel()
        if all(getattr(self, key) is None for key in _LOADS):
            others = either(list(_LOADS[1:]))
            raise refuse("membrane_stress", f"is missing; give it, or {others}")
        if self.stress_profile and self.stress_profile.unit == RELATIVE:
            raise refuse("stress_profile.unit", "must be a unit of stress")
        self.check_body("crack")
        ending = self.ending_at(values := self.nominal_values())
        shape = ending.geometry
        if ending.of_range(shape.start(values["crack"])) > 0:
            remedy = f"is beyond the range of the {shape.name} crack's formula; it must be at most "
            if self.crack <= shape.largest.item():
                key = "crack_length" if self.crack_length else "aspect_ratio"
                remedy = f"makes the {shape.name} crack too long for its formula; it must be "
                raise bad_value(key, getattr(self, key), remedy + shape.range_in_words())
            remedy += amount(shape.largest.item(), "m")
            remedy += " deep" if len(shape.bounds) > 1 else ""
            words = shape.range_in_words()
            raise bad_value("crack", self.crack, f"{remedy} ({words})" if words else remedy)
        return self

    def ending_at(self, values: Values) -> Ending:
        """The flaw's shape, applied stresses and steel, for a sample of values."""
        return FractureKernel(self.body, ()).ending(values)

    @property
    def shape(self) -> type[Assessable]:
        return cast(type[Assessable], self.shapes()[self.geometry])

    @property
    def output_units(self) -> Mapping[str, str]:
        return dict.fromkeys(("kr", "lr", "reserve_factor"), "-") | self.proof_units

    def for_ranges(self, ranges: InputRanges) -> Self:
        for path, ends in ranges.items():
            check_input_is_in_pascals(path, ends, self.parameters[path].unit)
        return self

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        yield from super().slips(path)
        if self.geometry_factor <= 1:
            return
        values, one = self.nominal_values(), np.ones((1, 1))
        raised = {"scf": values.get("scf", one) * self.geometry_factor}
        kernel = FractureKernel(self.body, ["reserve_factor"])
        given, other = (
            kernel(x, 1)[0].item() for x in (values, values | raised | {"geometry_factor": one})
        )
        if other < (1 - _MATTERS) * given:
            yield AccuracyWarning(
                f"geometry_factor raises K and leaves lr alone. For a misalignment or a stress "
                f"concentration, give misalignment or scf instead: the reserve factor is then "
                f"{other:.3g}, and not {given:.3g}. If only K is meant, divide the toughness by it"
            )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        self.check_takes(inputs)
        return FractureKernel(self.body, outputs)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["required"] += STEEL
        schema["allOf"] = [
            {"anyOf": [{"required": [key]} for key in keys]} for keys in (TOUGHNESSES, _LOADS)
        ]
