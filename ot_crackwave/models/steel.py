"""The keys of a cracked body's steel: its strengths, its toughness and its residual stress."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, either, join, refuse
from ot_crackwave.mechanics.fracture.assessment import PLATEAU_LIMIT, Steel
from ot_crackwave.mechanics.fracture.toughness import (
    MASTER_CURVE_SPAN,
    MASTER_CURVE_YIELDS,
    Toughness,
    charpy_cap,
    from_ctod,
    from_j_integral,
)
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.models.toughness import K_OF_J, Charpy, MasterCurve
from ot_crackwave.numerics.arrays import row_count
from ot_crackwave.quantities import converted
from ot_crackwave.remarks import warn_out_of_range
from ot_crackwave.user_units import amount
from ot_crackwave.validation import quantity, setting

#: The keys that the failure assessment diagram needs, beside a toughness.
STEEL = ("yield_strength", "tensile_strength", "young_modulus")
#: The keys of which one gives the toughness.
TOUGHNESSES = ("toughness", "master_curve", "charpy", "ctod", "j_integral")

ResidualStress = float | Literal["as_welded"]

#: The toughnesses (Pa m^0.5) of metals that are tested for CTOD or J.
_USUAL_TOUGHNESS = (12e6, 7e8)
_STRONGEST_FOR_THE_CAP = 480e6
#: Steel above the Master Curve's range is the least likely to fail, so the share of it in a sample
#: bounds the error of a probability. This share is borne.
_WARM_SHARE = 0.1
#: The curve's range of yield strengths is one of grades, about which single heats scatter so far.
_YIELD_SCATTER = 0.3
_FROM_J = MethodNote(
    "Toughness from J", f"Kmat = {K_OF_J}", "Plane strain, with Poisson's ratio of 0.3"
)
_FROM_CTOD = MethodNote(
    "J from a CTOD",
    "J = 1.517 * (Sy / Su)^(-0.3188) * Sy * delta",
    "Open transcriptions; the factor on Sy δ is 1.5 unless Sy / Su is from 0.3 to 0.98",
    "Specimens of the full thickness, since there is no size effect",
)


def residual_stress_key(default: float | None) -> Any:
    meaning = 'The stress left by welding, taken as uniform; or "as_welded", which relaxes'
    return setting(meaning, default, json_schema_extra={"unit": "Pa"})


class SteelKeys(Part):
    """The steel's keys, for a model whose `thickness` or `diameter` is the section's size."""

    toughness: float | None = quantity(
        "Pa m^0.5",
        "The fracture toughness: the stress intensity factor at which the material breaks",
        None,
        gt=0,
    )
    master_curve: MasterCurve | None = setting("The toughness, by the Master Curve", None)
    charpy: Charpy | None = setting("The toughness, from a Charpy energy", None)
    ctod: float | None = quantity(
        "m", "The toughness, as a critical crack tip opening displacement", None, gt=0
    )
    j_integral: float | None = quantity("J/m^2", "The toughness, as a critical J", None, gt=0)
    yield_strength: float | None = quantity(
        "Pa", "The 0.2 % proof stress, for the assessment diagram", None, gt=0
    )
    tensile_strength: float | None = quantity(
        "Pa", "The ultimate strength, for the assessment diagram", None, gt=0
    )
    young_modulus: float | None = quantity(
        "Pa", "Young's modulus, for the assessment diagram", None, gt=0
    )
    yield_plateau: bool | None = setting(
        "Whether the steel yields with a plateau, for the assessment diagram", None, strict=True
    )
    residual_stress: ResidualStress | None = residual_stress_key(None)

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (TOUGHNESSES,)

    @field_validator("residual_stress", mode="before")
    @classmethod
    def _is_a_stress_or_as_welded(cls, given: object) -> object:
        value = converted(given.item() if isinstance(given, np.generic) else given, "Pa")
        is_a_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_a_number and not math.isfinite(value):  # type: ignore[arg-type]
            raise bad_value("", given, "must be a finite number")
        if not (is_a_number or value is None or (isinstance(value, str) and value == "as_welded")):
            remedy = 'must be a number, text with a unit such as "200 MPa", or "as_welded"'
            raise bad_value("", given, remedy)
        return value

    @model_validator(mode="after")
    def _has_what_its_toughness_needs(self) -> Self:
        self._one_of(*TOUGHNESSES, required=False)
        for key in self._needed_by_the_toughness:
            is_a_bars = key == "thickness" and getattr(self, "diameter", None)
            if getattr(self, key, None) is None and not is_a_bars:
                raise refuse(key, f"is missing; the toughness from {self.toughness_key} needs it")
        return self

    @property
    def _needed_by_the_toughness(self) -> tuple[str, ...]:
        source = self.charpy.correlation if self.charpy else self.toughness_key
        return {
            "master_curve": ("thickness",),
            "lower_bound": ("thickness",),
            "upper_shelf": ("young_modulus",),
            "j_integral": ("young_modulus",),
            "ctod": STEEL,
        }.get(source, ())

    def unit_of(self, name: str) -> str | None:
        """A residual stress that is given by a word is no quantity."""
        return None if name == "residual_stress" and self.is_as_welded else super().unit_of(name)

    @property
    def is_as_welded(self) -> bool:
        return self.residual_stress == "as_welded"

    @property
    def toughness_key(self) -> str:
        """The key that gives its toughness; empty if it has none."""
        return next((key for key in TOUGHNESSES if getattr(self, key) is not None), "")

    @property
    def has_toughness(self) -> bool:
        return bool(self.toughness_key)

    @property
    def diagram_key(self) -> str:
        """The first key that asks for the assessment diagram; empty if none does."""
        keys = ("yield_strength", "tensile_strength", "yield_plateau")
        otherwise = "residual_stress" if self.is_as_welded else ""
        return next((key for key in keys if getattr(self, key)), otherwise)

    def check_steel(self) -> None:
        """Refuse a steel that the assessment diagram cannot take."""
        for key in STEEL:
            if getattr(self, key) is None:
                raise refuse(key, "is missing; the assessment diagram needs it")
        if not self.has_toughness:
            others = either(list(TOUGHNESSES[1:]))
            raise refuse("toughness", f"is missing; the assessment diagram needs it, or {others}")
        yields, breaks, modulus = (getattr(self, key) for key in STEEL)
        if breaks <= yields:
            raise bad_value(
                "tensile_strength", breaks, f"must be above the yield, {amount(yields, 'Pa')}"
            )
        if not 10 < modulus / yields < 1e5:
            remedy = f"is {modulus / yields:.3g} times yield_strength; check the units of both"
            raise bad_value("young_modulus", modulus, remedy)
        if self.yield_plateau and yields >= PLATEAU_LIMIT:
            limit = amount(PLATEAU_LIMIT, "Pa")
            raise refuse("yield_plateau", f"is known only for a yield strength below {limit}")

    @property
    def toughness_at(self) -> Callable[[Values], Toughness | None]:
        """From a sample's values to its toughness, if it has one. It holds nothing of the model."""
        if self.master_curve:
            # Nominal values that are out of range have a warning of their own.
            is_watched = self.master_curve.is_in_range and self._suits_the_master_curve
            return _watched_master_curve if is_watched else MasterCurve.at
        return self.charpy.at if self.charpy else partial(_toughness_at, self.toughness_key)

    def explain_toughness(self, sheet: Worksheet, values: Values) -> str | None:
        """Write the steps to its toughness, and return the equation of that, if one is known."""
        if table := self.master_curve or self.charpy:
            return table.explain(sheet, values)
        if self.toughness:
            return sheet.given("K_given", self.toughness, "Pa m^0.5", "toughness")
        if not (self.ctod or self.j_integral):
            return None
        sheet.given("E", values["young_modulus"], "Pa", "young_modulus")
        if self.ctod:
            sheet.uses(_FROM_CTOD)
            sheet.given("Sy", values["yield_strength"], "Pa", "yield_strength")
            sheet.given("Su", values["tensile_strength"], "Pa", "tensile_strength")
            sheet.given("delta", self.ctod, "m", "ctod")
            is_fitted = 0.3 < sheet["Sy"] / sheet["Su"] < 0.98
            factor = "1.517 * (Sy / Su)^(-0.3188)" if is_fitted else "1.5"
            sheet.let("J", f"{factor} * Sy * delta", "J/m^2", "The critical J")
        else:
            sheet.given("J", values["j_integral"], "J/m^2", "j_integral")
        sheet.uses(_FROM_J)
        return K_OF_J

    @property
    def steel_at(self) -> Callable[[Values], Steel | None]:
        """From a sample's values to its steel, if it is assessed on the diagram."""
        if not self.diagram_key:
            return _no_steel
        plateau = bool(self.yield_plateau)
        return partial(Steel.of, has_a_plateau=plateau, is_as_welded=self.is_as_welded)

    @property
    def _suits_the_master_curve(self) -> bool:
        least, greatest = MASTER_CURVE_YIELDS
        return self.yield_strength is None or least <= self.yield_strength <= greatest

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        yield from super().slips(path)
        yields = join(path, "yield_strength")
        if self.master_curve and not self._suits_the_master_curve:
            least, greatest = (amount(x, "Pa") for x in MASTER_CURVE_YIELDS)
            yield AccuracyWarning(
                f"{yields} is outside the Master Curve's range, from {least} to {greatest}"
            )
        if not (self.charpy or self.ctod or self.j_integral):
            return
        values = self.nominal_values()
        toughness = self.toughness_at(values)
        assert toughness is not None
        value = toughness.value.item()
        if not self.charpy and not _USUAL_TOUGHNESS[0] < value < _USUAL_TOUGHNESS[1]:
            yield AccuracyWarning(
                f"{join(path, self.toughness_key)} gives a toughness of {value / 1e6:.3g} MPa "
                "sqrt(m), which is unusual for metals; check its unit, and that of young_modulus"
            )
        is_capped = self.charpy and value == charpy_cap(values["charpy.energy"]).item()
        if is_capped and (self.yield_strength or 0) >= _STRONGEST_FOR_THE_CAP:
            yield AccuracyWarning(
                f"the toughness from {join(path, 'charpy')} is at its cap, which is known only "
                f"where {yields} is below {amount(_STRONGEST_FOR_THE_CAP, 'Pa')}"
            )


def _no_steel(values: Values) -> None:
    return None


def _toughness_at(key: str, values: Values) -> Toughness | None:
    if key == "ctod":
        return Toughness(from_ctod(values[key], *(values[name] for name in STEEL)))
    if key == "j_integral":
        return Toughness(from_j_integral(values[key], values["young_modulus"]))
    return Toughness(values[key]) if key else None


def _watched_master_curve(values: Values) -> Toughness:
    """Also counts the samples that lie outside the curve's range."""
    above, samples = MasterCurve.above_t0(values), row_count(tuple(values.values()))
    span = MASTER_CURVE_SPAN + 1e-9
    remark = f"had a temperature over {span:.0f} K {{}} T0, where the Master Curve does not hold"
    warn_out_of_range(remark.format("below"), above < -span, samples)
    if np.mean(above > span) >= _WARM_SHARE:
        warn_out_of_range(remark.format("above"), above > span, samples)
    if (yields := values.get("yield_strength")) is not None:
        least, greatest = np.multiply(MASTER_CURVE_YIELDS, [1 - _YIELD_SCATTER, 1 + _YIELD_SCATTER])
        remark = "had a yield strength far outside the Master Curve's range"
        warn_out_of_range(remark, (yields < least) | (yields > greatest), samples)
    return MasterCurve.at(values)
