"""A misaligned butt weld, as users give it."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.fracture import misalignment as bending
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import quantity, setting

_NONE = np.zeros((1, 1))
_FORM_OF = {"other_thickness": "offset", "weld_width": "offset", "span": "peak", "ends": "peak"}
_IN_PLATES = MethodNote(
    "Bending of an offset",
    "Sb = Pm * 6 * e / t / (1 + (t_2 / t)^1.5)",
    "From memory; 3 e / t for equal walls, as statics demands",
)
_IN_A_GIRTH_WELD = MethodNote(
    "Bending of an offset in a girth weld",
    "Sb = Pm * 6 * e / t * ne * exp(-1.82 * ne * Lw / sqrt(D * t))",
    "DNV-RP-C203 (one source)",
)
_OF_A_PEAK = MethodNote(
    "Bending of a peak",
    "Sb = Pm * 6 * ke * y / t * tanh(b) / b",
    "The exact solution for a kinked strip in tension",
)


class Misalignment(Part):
    """A misaligned weld: an offset, a peak or both.

    Whatever its sign, each adds tension at the cracked face.
    """

    offset: float | None = quantity("m", "The step between the walls' centre lines", None)
    other_thickness: float | None = quantity(
        "m", "The thickness of the wall beyond the offset, if it differs", None, gt=0
    )
    weld_width: float | None = quantity(
        "m", "The width of a girth weld or its taper, which eases an offset", None, ge=0
    )
    peak: float | None = quantity("m", "The height of an angular kink at the weld", None)
    span: float | None = quantity(
        "m", "The peak's whole span; with it, tension straightens the peak", None, gt=0
    )
    ends: Literal["pinned", "fixed"] | None = setting(
        "How the span's ends are held; pinned, which is safe, by default", None
    )

    @model_validator(mode="after")
    def _is_an_offset_or_a_peak(self) -> Self:
        if self.offset is None and self.peak is None:
            raise refuse("", "needs an offset, or a peak, or both")
        for key, form in _FORM_OF.items():
            if getattr(self, key) is not None and getattr(self, form) is None:
                raise refuse(key, f"describes the {form}, which is not given")
        return self

    def bending_share(self, values: Values, membrane: Reals, is_a_girth_weld: bool) -> Reals:
        """The bending stress over the membrane stress (Pa), which straightens a peak."""
        own = {key: values.get(f"misalignment.{key}", _NONE) for key in type(self).model_fields}
        thickness = values["thickness"]
        joint = abs(own["offset"]), thickness, values.get("misalignment.other_thickness", thickness)
        if is_a_girth_weld:
            step = bending.of_an_offset_in_a_girth_weld(
                *joint, values["diameter"], own["weld_width"]
            )
        else:
            step = bending.of_an_offset_in_plates(*joint)
        strain = membrane / values["young_modulus"] if self.span else _NONE
        kink = bending.of_a_peak(
            abs(own["peak"]), thickness, own["span"], strain, self.ends == "fixed"
        )
        return np.asarray(step + kink)

    def explain(
        self, sheet: Worksheet, values: Values, is_a_girth_weld: bool, tautness: float
    ) -> str:
        """Write the `bending_share`, and return its symbol. The membrane stress is `Pm`.

        The share `tautness` of that stress straightens a peak.
        """
        shares = []
        thickness = values["thickness"]
        sheet.given("t", thickness, "m", "thickness")
        if self.offset is not None:
            sheet.uses(_IN_A_GIRTH_WELD if is_a_girth_weld else _IN_PLATES)
            sheet.given("e", abs(self.offset), "m", "misalignment.offset")
            sheet.given("t_2", self.other_thickness or thickness, "m", "The other wall's thickness")
            equation = "6 * e / t / (1 + (t_2 / t)^1.5)"
            if is_a_girth_weld:
                sheet.given("Lw", self.weld_width or 0.0, "m", "misalignment.weld_width")
                sheet.let("beta", "1.5 - 1 / log10(D / t) + 3 / log10(D / t)^2")
                sheet.let("ne", "1 / (1 + (t_2 / t)^beta)")
                equation = "6 * e / t * ne * exp(-1.82 * ne * Lw / sqrt(D * t))"
            shares.append(equation)
        if self.peak is not None:
            sheet.uses(_OF_A_PEAK)
            sheet.given("y", abs(self.peak), "m", "misalignment.peak")
            sheet.given("ke", 0.5 if self.ends == "fixed" else 1, "-", "1 if pinned, 0.5 if fixed")
            shares.append("6 * ke * y / t")
            if self.span and tautness * sheet["Pm"] > 0:
                sheet.given("span", self.span, "m", "misalignment.span")
                sheet.given("E", values["young_modulus"], "Pa", "young_modulus")
                sheet.given("kb", tautness, "-", "The share of Pm that straightens the peak")
                sheet.let("b", "ke * span / t * sqrt(3 * kb * Pm / E)")
                shares[-1] += " * tanh(b) / b"
        return sheet.let("km", " + ".join(shares), "-", "The joint's bending stress over Pm")
