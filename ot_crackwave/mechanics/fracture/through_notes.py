"""The formulas of the cracks of one size in plates and bars, as a worksheet shows them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.note import (
    ShapeNote,
    StressSymbols,
    intensity_of,
    weighted_integral,
    write_pieces_of_the_crack,
)
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.weight_functions import edge_terms
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.numerics.arrays import Reals

K_OF_Y = "K = Yg * Y * S * sqrt(pi * a)"
#: The factors of an edge crack, with s its depth over the section's and theta = pi s / 2.
_EDGE = "sqrt(tan(theta) / theta) / cos(theta)"
EDGE_IN_TENSION = f"{_EDGE} * (0.752 + 2.02 * s + 0.37 * (1 - sin(theta))^3)"
EDGE_IN_BENDING = f"{_EDGE} * (0.923 + 0.199 * (1 - sin(theta))^4)"
EDGE_SOURCE = "The factors that Fabro et al. (tension) and Machado and Dos Santos (bending) use"
_EDGE_WEIGHTS = MethodNote(
    "K under a profile of stress",
    "K = Yg * sqrt(pi * a) * ∫ S(d) * (w0 + w2 * v^2 + … + w8 * v^8) dv",
    "Wu and Carlsson's weight function (1991; one source), for a strip that is free to bend",
    "Within 2.7 % of the closed forms up to a = 0.9 W; 4 % low at 0.95 W",
)


class CentreNote(ShapeNote):
    intensity_method = MethodNote("K of a centre crack", K_OF_Y, "Feddersen's secant")
    collapse_method = MethodNote(
        "Reference stress of a centre crack",
        "Sref = (Pb + sqrt(Pb^2 + 9 * Pm^2)) / (3 * (1 - 2 * a / W))",
        "An open transcription of BS 7910 (one source)",
    )
    front = "2 * t"

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        sheet.let("Y", "1 / sqrt(cos(pi * a / W))", "-", "The factor for the width")
        self.linearised(sheet, stress)
        return ["Yg * Y * (Pm + abs(Pb)) * sqrt(pi * a)"]

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        self.linearised(sheet, stress)
        return "(abs(Pb) + sqrt(Pb^2 + 9 * Pm^2)) / (3 * (1 - 2 * a / W))"


@dataclass(frozen=True)
class EdgeNote(ShapeNote):
    #: Whether the nominal stress is that of the outer fibre in bending.
    is_bent: bool = False

    intensity_method = MethodNote("K of an edge crack", K_OF_Y, EDGE_SOURCE)
    front, wall = "t", "W"

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        sheet.let("s", "a / W", "-", "The depth ratio")
        sheet.let("theta", "pi * s / 2")
        factors = {Term.MEMBRANE: "Yb" if self.is_bent else "Ym", Term.BENDING: "Yb"}
        used = {factors[term] for term in stress.terms}
        if "Ym" in used:
            sheet.let("Ym", EDGE_IN_TENSION, "-", "The factor in tension")
        if "Yb" in used:
            sheet.let("Yb", EDGE_IN_BENDING, "-", "The factor in bending")
        if not stress.table:
            return [intensity_of(stress.times(factors))]
        sheet.uses(_EDGE_WEIGHTS.judged(sheet["s"] <= 0.9, f"a / W = {sheet['s']:.3g}"))
        weights = {0: sheet.let("w0", "sqrt(8) / pi", "-", "The weight function's first term")}
        for power, term in zip((2, 4, 6, 8), edge_terms(sheet.column("s")), strict=True):
            sheet.given(f"b{power}", term, "-", "Interpolated in Wu and Carlsson's table, at s")
            weights[power] = sheet.let(f"w{power}", f"w0 * b{power} / (2 * (1 - s)^1.5)")
        write_pieces_of_the_crack(sheet, stress.table)
        return [intensity_of(stress.times(factors, weighted_integral(sheet, "A", weights)))]


class OneFactorNote(ShapeNote):
    """The note of a shape that takes a membrane stress alone, and has one factor Y on it."""

    def __init__(self, method: MethodNote, factor: str, front: str | None = None) -> None:
        """`factor` is the equation of Y."""
        self.intensity_method, self.factor, self.front = method, factor, front

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        sheet.let("Y", self.factor, "-", "The shape's factor")
        return [intensity_of(stress.times({Term.MEMBRANE: "Y"}))]


CONSTANT_NOTE = OneFactorNote(
    MethodNote(
        "K of a crack with a constant factor",
        "K = Yg * S * sqrt(pi * a)",
        "Your own geometry_factor",
        "A crack that stays small beside its part",
    ),
    "1",
    "2 * t",
)


def hole_note(fit: Sequence[float], fronts: int) -> ShapeNote:
    method = MethodNote(
        "K of a crack at an open hole",
        K_OF_Y,
        "A fit to Bowie's solution",
        "A wide plate; good to 3 %, and up to 6 % low beyond ten radii",
    )
    return OneFactorNote(method, "{} + {} / ({} + a / Rh)".format(*fit), f"{fronts} * t")


@dataclass(frozen=True)
class TableNote(ShapeNote):
    sizes: Reals
    factors: Reals

    intensity_method = MethodNote(
        "K from a table of Y", K_OF_Y, "Your own geometry_table", "From its first row to its last"
    )
    front = "2 * t"

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        after = int(np.clip(np.searchsorted(self.sizes, sheet["a"]), 1, len(self.sizes) - 1))
        for number, row, where in ((1, after - 1, "before"), (2, after, "after")):
            sheet.given(f"a{number}", self.sizes[row], "m", f"The table's size {where} a")
            sheet.given(f"Y{number}", self.factors[row], "-", "The table's Y at that size")
        sheet.let("Y", "Y1 + (Y2 - Y1) * (a - a1) / (a2 - a1)", "-", "The shape's factor")
        return [intensity_of(stress.times({Term.MEMBRANE: "Y"}))]


class RoundBarNote(ShapeNote):
    intensity_method = MethodNote(
        "K of a curved crack in a round bar",
        K_OF_Y,
        "Forman and Shivakumar (1986); the limit of depth is from memory",
    )

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        sheet.let("s", "a / D", "-", "The depth ratio")
        sheet.let("theta", "pi * s / 2")
        if Term.MEMBRANE in stress.terms:
            sheet.let("Ym", f"1.84 / pi * {EDGE_IN_TENSION}", "-", "The factor in tension")
        if Term.BENDING in stress.terms:
            sheet.let("Yb", f"1.84 / pi * {EDGE_IN_BENDING}", "-", "The factor in bending")
        return [intensity_of(stress.times({Term.MEMBRANE: "Ym", Term.BENDING: "Yb"}))]
