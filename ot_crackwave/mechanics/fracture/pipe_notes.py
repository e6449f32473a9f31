"""The formulas of the cracks in a pipe, as a worksheet shows them."""

from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.fracture.ellipse_notes import (
    half_ellipse,
    profile_integrals,
    write_weights,
)
from ot_crackwave.mechanics.fracture.note import TIPS, ShapeNote, StressSymbols, intensity_of
from ot_crackwave.mechanics.fracture.pipe import ring_collapse
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet

_THIN = "An inner radius of at least 5 thicknesses"
_UNTESTED = "Checked as an equation, and not against a burst pipe"
_K_OF_A_LINE = "K = Yg * (Sf * Y0 + Sr * Y1) * sqrt(pi * a)"
_KANNINEN = MethodNote(
    "Reference stress of the whole cracked ring",
    "Sref = pi * sqrt(Pm^2 + Pg^2) / sqrt(Fr^2 + Mr^2) + 2 / 3 * Pb / (1 - alpha)^2",
    "Kanninen's balance, with two thirds of the wall's bending added",
    _UNTESTED,
)
_OF_WALL_BENDING = "2 / 3 * abs(Pb) / (1 - alpha)^2"


def _radii(sheet: Worksheet) -> None:
    sheet.let("Ro", "D / 2", "m", "The outer radius")
    sheet.let("Ri", "Ro - t", "m", "The inner radius")
    sheet.let("Rm", "Ro - t / 2", "m", "The mean radius")


def _axial_stress(sheet: Worksheet) -> str:
    _radii(sheet)
    return sheet.let("kp", "Ri^2 / (Ro^2 - Ri^2)", "-", "The axial stress over the pressure")


def _without_pipe_bending(stress: StressSymbols) -> tuple[StressSymbols, str]:
    """The other terms, and the symbol of the pipe's bending stress."""
    terms = dict(stress.terms)
    bending = terms.pop(Term.PIPE_BENDING, "0")
    return replace(stress, terms=terms), bending


def _ring(sheet: Worksheet, bending: str, x: str) -> str:
    """The equation of the flow stress at which the ring yields. `theta` is on the sheet."""
    sheet.let("Pg", f"abs({bending}) * Rm / Ro", "Pa", "The pipe's bending stress at Rm")
    depth, angle, pull = sheet[x] if x in sheet else float(x), sheet["theta"], abs(sheet["Pm"])
    flow = ring_collapse(np.array(pull), np.array(sheet["Pg"]), depth, np.array(angle)).item()
    force = np.pi * pull / flow if flow else 0.0
    arc = (np.pi - depth * angle - force) / 2
    equations = f"pi - {x} * theta - 2 * beta", f"4 * sin(beta) - 2 * {x} * sin(theta)"
    if arc + angle > np.pi:
        arc = (np.pi * (1 - depth) - force) / (2 - depth)
        equations = f"pi * (1 - {x}) - (2 - {x}) * beta", f"2 * (2 - {x}) * sin(beta)"
    sheet.given("beta", arc, "-", "Half the arc in compression; by trial, so that Pg Fr = Pm Mr")
    sheet.let("Fr", equations[0], "-", "The yielded ring's force")
    sheet.let("Mr", equations[1], "-", "The yielded ring's moment")
    return "pi * sqrt(Pm^2 + Pg^2) / sqrt(Fr^2 + Mr^2)"


@dataclass(frozen=True)
class _InWallNote(ShapeNote):
    is_inner: bool
    is_global: bool

    front = "min(2 * c, 2 * t)"

    @property
    def radius(self) -> str:
        return "Ri" if self.is_inner else "Ro"

    @property
    def outwards(self) -> str:
        """The sign of the change of the radius with the depth."""
        return "" if self.is_inner else "-"

    def _sums(
        self, sheet: Worksheet, stress: StressSymbols, face: dict[Term, str], rise: dict[Term, str]
    ) -> dict[str, str]:
        """By tip, the sum of S Y. `face` and `rise` have the factors of the pipe's own terms."""
        half_ellipse(sheet, "", is_sloped=True)
        face = {Term.MEMBRANE: "", Term.BENDING: "", **face}
        face |= {Term.FACE_PRESSURE: ""} if self.is_inner else {}
        sheet.let("Sf", stress.times(face), "Pa", "The opening stress at the cracked face")
        rises = stress.times({Term.BENDING: "(-2 * x)", **rise})
        sheet.let("Sr", rises, "Pa", "The rise of its tangent over the crack's depth")
        tabulated = profile_integrals(sheet, stress)
        return {
            tip: " + ".join(filter(None, [f"Sf * Y0_{tip} + Sr * Y1_{tip}", tabulated[tip]]))
            for tip in TIPS
        }

    def _lost_share(self, sheet: Worksheet) -> None:
        sheet.let("x", "a / t", "-", "The depth ratio")
        sheet.let("alpha", "x * c / (c + t)", "-", "The wall's lost share")


class AxialNote(_InWallNote):
    intensity_method = MethodNote(
        "K of an axial surface crack in a pipe",
        _K_OF_A_LINE,
        "Newman and Raju's plate (1981) under Lamé's stress; an outer crack's bulging is a fit to "
        "the tables of API 579",
        _THIN,
    )

    @property
    def collapse_method(self) -> MethodNote:  # type: ignore[override]
        if self.is_global:
            equation = "Sref = P + sqrt(P^2 + (Ms * Pm)^2)"
            return MethodNote(
                "Collapse of the whole pipe", equation, "API 579 (one source)", _UNTESTED
            )
        equation = "Sref = 1.2 * Ms * Pm + 2 / 3 * Pb / (1 - alpha)^2"
        source = "BS 7910, with its margin of 1.2, from open transcriptions"
        return MethodNote("Collapse of the ligament", equation, source, _UNTESTED)

    def linear_factors(self, sheet: Worksheet) -> tuple[dict[Term, str], dict[Term, str]]:
        """The pressure's bending of the wall would close an outer crack, and is left out there."""
        _radii(sheet)
        bending = {Term.BENDING: ""} | ({Term.PRESSURE: "0.5"} if self.is_inner else {})
        return {Term.MEMBRANE: "", Term.PRESSURE: "Ri / t"}, bending

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        _radii(sheet)
        if pressure := stress.terms.get(Term.PRESSURE):
            meaning = "Lamé's hoop stress is p (kp + kv / (1 + u d / a)²)"
            sheet.let("kv", f"{_axial_stress(sheet)} * (Ro / {self.radius})^2", "-", meaning)
            sheet.let("u", f"{self.outwards}a / {self.radius}")
        face, rise = {Term.PRESSURE: "(kp + kv)"}, {Term.PRESSURE: "(-2 * kv * u)"}
        sums = self._sums(sheet, stress, face, rise)
        if pressure:
            write_weights(sheet)
            squares = (
                "8 / 15 * w0_A + w1_A / 6 + 8 / 105 * w2_A + w3_A / 24",
                "w0_C / 5 + w1_C / 6 + w2_C / 7 + w3_C / 8",
            )
            for tip, square, at in zip(TIPS, squares, (0.85, 0.6), strict=True):
                sheet.let(f"Y2_{tip}", square, "-", "Y under the stress (d / a)²")
                excess = f"{pressure} * kv * u^2 * (3 + {2 * at} * u) / (1 + {at} * u)^2"
                sheet.let(f"Sc_{tip}", excess, "Pa", "The hoop stress's excess over its tangent")
                sums[tip] += f" + Sc_{tip} * Y2_{tip}"
        deepest, face_point = map(intensity_of, sums.values())
        if self.is_inner:
            return [deepest, face_point]
        sheet.let("lam", "c / sqrt(Ri * t)")
        sheet.let("Mo", "1 + 0.48 * x^3 * lam / (1 + 0.21 * lam^2)", "-", "The wall's bulging")
        return [f"Mo * {deepest}", face_point]

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        self.linearised(sheet, stress)
        self._lost_share(sheet)
        if not self.is_global:
            sheet.let("Mt", f"sqrt(1 + 1.6 * c^2 / ({self.radius} * t))", "-", "Folias's factor")
            sheet.let("Ms", "(1 - x / Mt) / (1 - x)", "-", "The bulging at a surface crack")
            return f"1.2 * Ms * abs(Pm) + {_OF_WALL_BENDING}"
        sheet.let("s", "(1.818 * c)^2 / (Ri * a)")
        through = "(1.02 + 0.4411 * s + 0.006124 * s^2) / (1 + 0.02642 * s + 1.533e-6 * s^2)"
        sheet.let("Mt", f"sqrt({through})", "-", "Folias's factor")
        sheet.let("Ms", "1 / (1 - pi / 4 * x * (1 - 1 / Mt))", "-", "The bulging at the crack")
        pressure = None if self.is_inner else stress.terms.get(Term.PRESSURE)
        bending = f"(abs(Pb) - {pressure} / 2)" if pressure else "abs(Pb)"
        share = "(1 - 20 * (a / (2 * c))^0.75 * alpha^3) / (3 * (1 - alpha)^2)"
        sheet.let("P", f"{bending} * {share}", "Pa", "The bending's part")
        return "P + sqrt(P^2 + (Ms * Pm)^2)"


class GirthNote(_InWallNote):
    intensity_method = MethodNote(
        "K of a girth surface crack in a pipe",
        _K_OF_A_LINE,
        "Newman and Raju's plate (1981), under the pipe's stresses",
        _THIN,
    )

    @property
    def collapse_method(self) -> MethodNote:  # type: ignore[override]
        equation = "Sref = Mg * (Pm + Sg) + 2 / 3 * Pb / (1 - alpha)^2"
        local = MethodNote("Collapse of the ligament", equation, "Kastner", _UNTESTED)
        return _KANNINEN if self.is_global else local

    def linear_factors(self, sheet: Worksheet) -> tuple[dict[Term, str], dict[Term, str]]:
        membrane = {Term.PRESSURE: _axial_stress(sheet), Term.PIPE_BENDING: "Rm / Ro"}
        tilt = f"({'-' * self.is_inner}t / (2 * Ro))"
        return {Term.MEMBRANE: "", **membrane}, {Term.BENDING: "", Term.PIPE_BENDING: tilt}

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        face = {Term.PRESSURE: _axial_stress(sheet), Term.PIPE_BENDING: f"{self.radius} / Ro"}
        rise = {Term.PIPE_BENDING: f"({self.outwards}a / Ro)"}
        return [intensity_of(own) for own in self._sums(sheet, stress, face, rise).values()]

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        others, bending = _without_pipe_bending(stress)
        self.linearised(sheet, others)
        self._lost_share(sheet)
        sheet.let("theta", f"c / {self.radius}", "-", "Half the angle that the crack spans")
        if self.is_global:
            return f"{_ring(sheet, bending, 'x')} + {_OF_WALL_BENDING}"
        kastner = "(pi * (1 - x) + 2 * x * sin(theta)) / ((1 - x) * (pi - theta * x))"
        sheet.let("Mg", kastner, "-", "Kastner's factor")
        return f"Mg * (abs(Pm) + abs({bending})) + {_OF_WALL_BENDING}"


def _opening(stress: StressSymbols) -> str:
    """At the face that the wall's bending stretches."""
    return f"({stress.times({Term.FACE_PRESSURE: ''}, 'Pm + abs(Pb)')})"


class AxialThroughNote(ShapeNote):
    intensity_method = MethodNote(
        "K of an axial through crack in a pipe",
        "K = Yg * Y * (pf + Pm + Pb) * sqrt(pi * a)",
        "Folias's bulging factor, in BS 7910's form",
        _THIN,
    )
    collapse_method = MethodNote(
        "Reference stress of an axial through crack",
        "Sref = 1.2 * Mt * Pm + 2 / 3 * Pb",
        "BS 7910, with its margin of 1.2 (one source)",
        _UNTESTED,
    )
    front = "2 * t"

    def linear_factors(self, sheet: Worksheet) -> tuple[dict[Term, str], dict[Term, str]]:
        _radii(sheet)
        return {Term.MEMBRANE: "", Term.PRESSURE: "Ri / t"}, {Term.BENDING: ""}

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        self.linearised(sheet, stress)
        sheet.let("Y", "sqrt(1 + 1.6 * a^2 / (Rm * t))", "-", "The wall's bulging")
        return [intensity_of(f"Y * {_opening(stress)}")]

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        self.linearised(sheet, stress)
        sheet.let("Mt", "sqrt(1 + 1.6 * a^2 / (Ri * t))", "-", "Folias's factor")
        return "1.2 * Mt * abs(Pm) + 2 / 3 * abs(Pb)"


class GirthThroughNote(ShapeNote):
    intensity_method = MethodNote(
        "K of a girth through crack in a pipe",
        "K = Yg * (Y * (pf + Pm + Pb) + Yp * Sg * Rm / Ro) * sqrt(pi * a)",
        "Zahoor (1985)",
        "A mean radius from 5 to 20 thicknesses",
    )
    collapse_method = replace(
        _KANNINEN,
        name="Reference stress of a girth through crack",
        equation="Sref = pi * sqrt(Pm^2 + Pg^2) / sqrt(Fr^2 + Mr^2) + 2 / 3 * Pb",
    )
    front = "2 * t"

    def linear_factors(self, sheet: Worksheet) -> tuple[dict[Term, str], dict[Term, str]]:
        membrane = {Term.PRESSURE: _axial_stress(sheet), Term.PIPE_BENDING: "Rm / Ro"}
        return {Term.MEMBRANE: "", **membrane}, {Term.BENDING: ""}

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        self.linearised(sheet, _without_pipe_bending(stress)[0])
        sheet.let("s", "a / (pi * Rm)", "-", "The cracked share of the circumference")
        shell = "(0.125 * max(Rm / t, 5) - 0.25 if Rm / t <= 10 else 0.4 * Rm / t - 3)^0.25"
        sheet.let("Ms", shell, "-", "The factor for the wall's slenderness")
        sheet.let("Y", "1 + Ms * (5.3303 * s^1.5 + 18.773 * s^4.24)", "-", "The factor in tension")
        if Term.PIPE_BENDING in stress.terms:
            bent = "1 + Ms * (4.5967 * s^1.5 + 2.6422 * s^4.24)"
            sheet.let("Yp", bent, "-", "The factor in the pipe's bending")
        factors = {Term.PIPE_BENDING: "Yp * Rm / Ro"}
        return [intensity_of(stress.times(factors, f"Y * {_opening(stress)}"))]

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        others, bending = _without_pipe_bending(stress)
        self.linearised(sheet, others)
        sheet.let("theta", "a / Rm", "-", "Half the angle that the crack spans")
        return f"{_ring(sheet, bending, '1')} + 2 / 3 * abs(Pb)"
