"""The tables that give a steel's toughness by the Master Curve, or by a Charpy energy."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, join, refuse
from ot_crackwave.mechanics.fracture.toughness import (
    CLEAVAGE_THRESHOLD,
    MASTER_CURVE_SPAN,
    MASTER_CURVE_YIELDS,
    STANDARD_FRONT,
    Toughness,
    from_charpy_lower_bound,
    from_charpy_upper_shelf,
    from_master_curve,
)
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import shown
from ot_crackwave.validation import own_input, quantity, setting

#: How far (K) each temperature lies above T0 on average, and the scatter of a Charpy one's T0.
_ABOVE_T0 = {"t0": 0.0, "t27j": 18.0, "t40j": 24.0}
_CORRELATION_STD = 15.0
_COLDEST = 70.0  # K; a lower number is far likelier to be in degrees
_ROUNDING = 1e-9
_GREATEST_ENERGY = 500.0  # J, beyond what a pendulum holds
_INTENSITY = "Pa m^0.5"
_MASTER_CURVE = MethodNote(
    "Toughness by the Master Curve",
    "P = 1 - exp(-B / B0 * ((Kmat - Kmin) / Kscale)^4)",
    "Wallin's Master Curve, on which ASTM E1921 rests. The front's length, and T0 from a Charpy "
    "temperature, have one source",
    "A ferritic steel within 50 K of T0, with a yield strength from 275 to 825 MPa",
)
_LOWER_BOUND = MethodNote(
    "Toughness from a Charpy energy",
    "Kmat = min(20 + (12 * sqrt(Cv) - 20) * (25 / t)^0.25, 0.54 * Cv + 55)",
    "The lower-bound correlation, from open transcriptions; in MPa √m, J and mm",
    "A ferritic steel on the lower shelf or in the transition; the cap is for Sy below 480 MPa",
)
_UPPER_SHELF = MethodNote(
    "Toughness from a Charpy energy",
    "J = 0.53 * Cv^1.28 * 0.2^(0.133 * Cv^0.256)",
    "The upper-shelf correlation at 0.2 mm of tearing (one source); in kJ/m² and J",
    "Specimens that were fully ductile; it is unsafe for a steel that can cleave",
)
#: The equation of K from J, in plane strain and with Poisson's ratio of 0.3.
K_OF_J = "sqrt(E * J / (1 - 0.3^2))"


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
        "The standard score of the steel's toughness at this crack",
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

    def explain(self, sheet: Worksheet, values: Values) -> str:
        """Write its steps, and return the equation of the toughness of a front `B` long."""
        above, yields = self.above_t0(values).item(), values.get("yield_strength")
        is_within, case = abs(above) <= MASTER_CURVE_SPAN + _ROUNDING, f"T - T0 = {above:.3g} K"
        if yields is not None:
            is_within &= MASTER_CURVE_YIELDS[0] <= yields.item() <= MASTER_CURVE_YIELDS[1]
            case += f"; Sy = {shown(yields.item(), 'Pa')}"
        sheet.uses(_MASTER_CURVE.judged(is_within, case))
        key = next(key for key in _ABOVE_T0 if getattr(self, key) is not None)
        sheet.given("T", values["master_curve.temperature"], "K", "The steel's temperature")
        if key == "t0":
            sheet.given("T0", getattr(self, key), "K", "master_curve.t0")
        else:
            sheet.given("Tcv", getattr(self, key), "K", f"master_curve.{key}")
            sheet.given("z0", self.t0_score, "-", "master_curve.t0_score")
            shift = f"({_CORRELATION_STD:g} * z0 - {_ABOVE_T0[key]:g})"
            sheet.let("T0", f"Tcv + {shift}", "K", "The reference temperature, in kelvins")
        sheet.given("uC", 1e6, _INTENSITY, "The unit of K in the curve's constants")
        sheet.given("Kmin", CLEAVAGE_THRESHOLD, _INTENSITY, "The least toughness")
        sheet.given("B0", STANDARD_FRONT, "m", "The standard length of front")
        scale = "(11 + 77 * exp(0.019 * (T - T0))) * uC"
        sheet.let("Kscale", scale, _INTENSITY, "The scatter's scale, for T - T0 in kelvins")
        meaning = f"The share of steel that is tougher, 1 - P: Φ(-z) at z = {self.score:.6g}"
        sheet.given("P_above", math.erfc(self.score / 2**0.5) / 2, "-", f"{meaning}, its score")
        return "Kmin + Kscale * (-ln(P_above) * B0 / B)^0.25"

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
        "J",
        "The Charpy energy of a full-size V-notch specimen, at the temperature of service",
        gt=0,
    )
    correlation: Literal["lower_bound", "upper_shelf"] = setting(
        "The correlation with toughness: lower_bound where the steel may cleave; upper_shelf "
        "only if the specimens were all ductile"
    )

    def at(self, values: Values) -> Toughness:
        energy = values["charpy.energy"]
        if self.correlation == "upper_shelf":
            return Toughness(from_charpy_upper_shelf(energy, values["young_modulus"]))
        section = values["thickness" if "thickness" in values else "diameter"]
        return Toughness(from_charpy_lower_bound(energy, section))

    def explain(self, sheet: Worksheet, values: Values) -> str:
        """Write its steps, and return the equation of the toughness."""
        sheet.given("Cv", self.energy, "-", "charpy.energy, in joules")
        if self.correlation == "upper_shelf":
            sheet.uses(_UPPER_SHELF)
            sheet.given("E", values["young_modulus"], "Pa", "young_modulus")
            sheet.given("uJ", 1e3, "J/m^2", "The unit of J in the correlation")
            sheet.let(
                "J", "0.53 * Cv^1.28 * 0.2^(0.133 * Cv^0.256) * uJ", "J/m^2", "The critical J"
            )
            return K_OF_J
        sheet.uses(_LOWER_BOUND)
        sheet.given("B", values.get("thickness", values.get("diameter", 0)), "m", "The thickness")
        sheet.given("B0", 0.025, "m", "The thickness that the correlation is for")
        sheet.given("uC", 1e6, _INTENSITY, "The unit of K in the correlation")
        thin = "12 * sqrt(Cv) + max(12 * sqrt(Cv) - 20, 0) * ((B0 / B)^0.25 - 1)"
        return f"min({thin}, 0.54 * Cv + 55) * uC"

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        if self.energy > _GREATEST_ENERGY:
            yield AccuracyWarning(
                f"{join(path, 'energy')} is {self.energy:g} J, which is more than a Charpy test "
                "can give; check its unit"
            )
