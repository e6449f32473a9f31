"""The tables that give a steel's toughness by the Master Curve, or by a Charpy energy."""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, join, refuse
from ot_crackwave.mechanics.fracture.toughness import (
    MASTER_CURVE_SPAN,
    Toughness,
    from_charpy_lower_bound,
    from_charpy_upper_shelf,
    from_master_curve,
)
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import own_input, quantity, setting

#: How far (K) each temperature lies above T0 on average, and the scatter of a Charpy one's T0.
_ABOVE_T0 = {"t0": 0.0, "t27j": 18.0, "t40j": 24.0}
_CORRELATION_STD = 15.0
_COLDEST = 70.0  # K; a lower number is far likelier to be in degrees
_ROUNDING = 1e-9
_GREATEST_ENERGY = 500.0  # J, beyond what a pendulum holds


class MasterCurve(Part):
    """The cleavage toughness of a ferritic steel, with its scatter and its size effect."""

    t0: float | None = quantity(
        "K", "T0: the temperature of a median toughness of 100 MPa sqrt(m)", None, gt=0
    )
    t27j: float | None = quantity(
        "K", "In place of t0, the temperature of a Charpy energy of 27 J", None, gt=0
    )
    t40j: float | None = quantity(
        "K", "In place of t0, the temperature of a Charpy energy of 40 J", None, gt=0
    )
    temperature: float = quantity("K", "The steel's temperature under the load", gt=0)
    score: float = own_input(
        "How tough the steel is at this crack",
        "the Master Curve's scatter is left out here, so the toughness is only its median",
        is_of_the_part=True,
    )
    t0_score: float = own_input(
        "How far T0 lies above its estimate from t27j or t40j",
        "the scatter of T0 about its estimate from a Charpy temperature is left out here",
        is_of_the_part=True,
    )

    alternatives: ClassVar = (tuple(_ABOVE_T0),)

    @model_validator(mode="after")
    def _has_one_reference(self) -> Self:
        self._one_of(*_ABOVE_T0)
        if self.t0 is not None and self.t0_score:
            raise refuse("t0_score", "goes with t27j or t40j; make t0 itself random instead")
        return self

    def unit_of(self, name: str) -> str | None:
        """A measured T0 has no correlation, and so no input for its scatter."""
        return None if name == "t0_score" and self.t0 is not None else super().unit_of(name)

    @staticmethod
    def above_t0(values: Values) -> Reals:
        """T - T0, from the values of a model that has this table."""
        key = next(key for key in _ABOVE_T0 if f"master_curve.{key}" in values)
        t0 = values[f"master_curve.{key}"] - _ABOVE_T0[key]
        if key != "t0":
            t0 = t0 + _CORRELATION_STD * values["master_curve.t0_score"]
        return values["master_curve.temperature"] - t0

    @classmethod
    def at(cls, values: Values) -> Toughness:
        standard = from_master_curve(cls.above_t0(values), values["master_curve.score"])
        return Toughness(standard, has_size_effect=True)

    @property
    def nominal_above_t0(self) -> float:
        return float(self.above_t0(self.nominal_values("master_curve")).item())

    @property
    def is_in_range(self) -> bool:
        return abs(self.nominal_above_t0) <= MASTER_CURVE_SPAN + _ROUNDING

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        for slot in self.slots(path):
            if slot.unit == "K" and slot.value and slot.value < _COLDEST:
                yield AccuracyWarning(
                    f"{slot.path} is only {slot.value:g} K; write a temperature with its unit, "
                    'such as "20 degC"'
                )
        if not self.is_in_range:
            above = self.nominal_above_t0
            risk = "; the steel may tear at a lower K than the curve gives" * (above > 0)
            yield AccuracyWarning(
                f"{join(path, 'temperature')} is {abs(above):.3g} K "
                f"{'above' if above > 0 else 'below'} T0, and the Master Curve holds only within "
                f"{MASTER_CURVE_SPAN:g} K of it{risk}"
            )


class Charpy(Part):
    """A cautious estimate of a ferritic steel's toughness, with no scatter of its own."""

    energy: float = quantity(
        "J", "That of a full-size V-notch specimen, at the temperature of service", gt=0
    )
    correlation: Literal["lower_bound", "upper_shelf"] = setting(
        "lower_bound where the steel may cleave; upper_shelf only if the specimens were all ductile"
    )

    def at(self, values: Values) -> Toughness:
        energy = values["charpy.energy"]
        if self.correlation == "upper_shelf":
            return Toughness(from_charpy_upper_shelf(energy, values["young_modulus"]))
        section = values["thickness" if "thickness" in values else "diameter"]
        return Toughness(from_charpy_lower_bound(energy, section))

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        if self.energy > _GREATEST_ENERGY:
            yield AccuracyWarning(
                f"{join(path, 'energy')} is {self.energy:g} J, which is more than a Charpy test "
                "can give; check its unit"
            )
