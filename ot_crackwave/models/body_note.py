"""The steps that every cracked body shares: its stresses, K at its tips, and its assessment."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.assessment import Assessment
from ot_crackwave.mechanics.fracture.assessment_note import write_point, write_reserve, write_steel
from ot_crackwave.mechanics.fracture.note import TIPS, StressSymbols
from ot_crackwave.mechanics.fracture.profile import StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shape import ByTip, Geometry
from ot_crackwave.mechanics.worksheet import Worksheet
from ot_crackwave.models.cracked_body import CrackedBody
from ot_crackwave.models.parts import Values
from ot_crackwave.user_units import shown

INTENSITY = "Pa m^0.5"
_TEMPERATURE = "master_curve.temperature"
_SYMBOLS = {
    "geometry_factor": "Yg",
    "thickness": "t",
    "width": "W",
    "diameter": "D",
    "hole_radius": "Rh",
    "attachment_length": "L",
}
_MEANINGS = {"centre_depth": "The depth of the flaw's centre: ligament, plus its first size"}
_TERMS = {
    Term.MEMBRANE: ("Sm", "membrane stress"),
    Term.BENDING: ("Sb", "bending stress at the cracked face"),
    Term.PRESSURE: ("p", "pressure that stresses the wall"),
    Term.FACE_PRESSURE: ("pf", "pressure on the crack's faces, if the fluid reaches them"),
    Term.PIPE_BENDING: ("Sg", "stress of the pipe's bending, at its outer radius"),
}
NOT_MODELLED = (
    "Ductile tearing, and any correction for constraint",
    "Shear and torsion at the crack",
    "The interaction of neighbouring flaws",
    "Creep; and corrosion, except through the constants that you give",
    "Partial safety factors",
)


class BodyNote:
    """Writes of one crack, of one shape and size."""

    def __init__(self, sheet: Worksheet, model: CrackedBody, shape: Geometry, sizes: ByTip) -> None:
        self.sheet, self.model, self.shape, self.sizes = sheet, model, shape, sizes
        self.note = shape.note()
        self.values: Values = model.nominal_values()
        #: Begins each heading, where the crack is assessed at some other time than the usual.
        self.prefix = ""
        #: The suffixes of the symbols that belong to a tip.
        self.tips = [f"_{tip}" for tip in TIPS] if len(sizes) > 1 else [""]

    def dimensions(self) -> None:
        self.sheet.given("a", self.sizes[0], "m", "The crack's size")
        if len(self.sizes) > 1:
            self.sheet.given("c", self.sizes[1], "m", "Half its length; at a corner, all of it")
        for key in (x.name for x in fields(self.shape)):
            value = getattr(self.shape, key)
            if isinstance(value, np.ndarray) and key not in ("aspect_ratio", "crack_length"):
                unit = self.model.unit_at(key) or "m"
                self.sheet.given(_SYMBOLS.get(key, key), value, unit, _MEANINGS.get(key, key))
        if len(self.sizes) > 1:
            self.sheet.say("The tip A advances across the wall, and the tip C along it.")

    def judge_the_range(self, sizes: ByTip) -> None:
        """Record the shape's formula, and whether a crack of those sizes lies within its range."""
        shape, method = self.shape, self.note.intensity_method
        if method is None:
            self.sheet.lacks(f"K of the {shape.name} crack")
            return
        is_within, words = True, []
        for symbol, size, bound in zip("ac", sizes, shape.bounds, strict=False):
            is_within &= size.item() <= bound.item() * (1 + 1e-6)
            most = f" of at most {shown(bound.item(), 'm')}" if np.isfinite(bound).all() else ""
            words.append(f"{symbol} = {shown(size.item(), 'm')}{most}")
        for remark, fits in shape.beyond_its_range():
            if fits.any():
                is_within, words = False, [*words, f"it {remark.replace('had', 'has', 1)}"]
        own = shape.range_in_words() and f"A crack {shape.range_in_words()}"
        method = replace(method, range=". ".join(filter(None, [own, method.range])))
        self.sheet.uses(method.judged(is_within, "; ".join(words)))

    def stresses(self, profile: StressProfile, kind: str, suffix: str = "") -> StressSymbols:
        """Write a stress's terms as they stand. `kind` is a word such as "residual"."""
        terms, table = {}, None
        for term, value in zip(profile.terms, profile.coefficients, strict=True):
            if isinstance(term, StressTable):
                stresses = tuple(value.item() * stress for stress in term.stresses)
                table = replace(term, stresses=stresses)
            elif value.any():
                symbol, words = _TERMS[term]
                terms[term] = self.sheet.given(symbol + suffix, value, "Pa", f"The {kind} {words}")
        return StressSymbols(terms, table)

    def at_the_joint(
        self, plain: StressProfile, raised: StressProfile, kind: str, tautness: float = 1.0
    ) -> StressSymbols:
        """From the plain wall's stresses to those with the misalignment and the scf.

        A peaked joint is straightened by the share `tautness` of the membrane stress.
        """
        sheet, joint = self.sheet, self.model.misalignment
        if not joint and "scf" not in self.values:
            return self.stresses(raised, kind)
        given = self.stresses(plain, f"plain wall's {kind}", "_0")
        equations = dict(given.terms)
        if joint:
            self.note.linearised(sheet, given)
            share = joint.explain(sheet, self.values, self.shape.is_girth(), tautness)
            equations[Term.BENDING] = f"({given.times({Term.BENDING: ''}, f'{share} * Pm')})"
        factor = ""
        if "scf" in self.values:
            meaning = "scf" + ", which multiplies the profile too" * bool(given.table)
            factor = sheet.given("scf", self.values["scf"], "-", meaning) + " * "
        terms = {}
        for term, equation in equations.items():
            symbol, words = _TERMS[term]
            equation = equation if term is Term.FACE_PRESSURE else factor + equation
            meaning = f"At the joint, the {kind} {words}"
            terms[term] = sheet.let(symbol, equation, "Pa", meaning, raised.coefficient(term))
        return StressSymbols(terms, self.stresses(raised.without(*Term), kind).table)

    def intensities(
        self, symbol: str, meaning: str, stress: StressSymbols, held_to: ByTip
    ) -> list[str]:
        """Write K at each tip, and return the symbols."""
        equations: Sequence[str | None] | None = self.note.intensities(self.sheet, stress)
        each = zip(self.tips, equations or [None] * len(self.tips), held_to, strict=True)
        return [
            self.sheet.let(symbol + tip, own, INTENSITY, meaning + tip.replace("_", ", at "), k)
            for tip, own, k in each
        ]

    def of_a_stress(self, symbol: str, profile: StressProfile, kind: str, suffix: str) -> list[str]:
        """Write a further stress, and its K at each tip."""
        stress = self.stresses(profile, kind, suffix)
        found = self.shape.intensities(self.sizes, profile)
        return self.intensities(symbol, f"K of the {kind} stress", stress, found)

    def toughness(self, ending: Ending) -> None:
        assert ending.toughness is not None
        if ending.toughness.has_size_effect:
            front = self.shape.front_length(self.sizes)
            assert front is not None
            meaning = "The length of the crack's front that counts"
            if self.note.front:
                self.sheet.let("B", self.note.front, "m", meaning, front)
            else:
                self.sheet.given("B", front, "m", f"{meaning}, by the program")
        equation = self.model.explain_toughness(self.sheet, self.values)
        value = ending.toughness.at(self.shape, self.sizes)
        self.sheet.let("Kmat", equation, INTENSITY, "The toughness at this crack", value)

    def assessment(self, ending: Ending, stress: StressSymbols) -> Assessment:
        """From the applied stresses to the flaw's point on the diagram."""
        sheet, point = self.sheet, ending.assessment(self.sizes)
        steel = point.steel
        sheet.heading(self.prefix + "K of the applied stresses")
        self.intensities("Kp", "K of the applied stresses", stress, point.applied)
        uniform = StressProfile.of(steel.residual_stress)
        if ending.residual or steel.residual_stress.any():
            sheet.heading(self.prefix + "K of the residual stresses")
        if steel.relaxes:
            self.of_a_stress("Kw", uniform, "weld's unrelaxed", "_w")
        if ending.residual:
            is_added = steel.residual_stress.any() and not steel.relaxes
            lasting = ending.residual.plus(uniform) if is_added else ending.residual
            self.of_a_stress("Ks", lasting, "residual", "_r")
        elif steel.residual_stress.any() and not steel.relaxes:
            self.of_a_stress("Ks", uniform, "residual", "_r")

        sheet.heading(self.prefix + "Reference stress and Lr")
        write_steel(sheet, steel)
        if method := self.note.collapse_method:
            sheet.uses(method)
        else:
            sheet.lacks(f"Reference stress of the {self.shape.name} crack")
        equation, reference = self.note.reference_stress(sheet, stress), point.lr * sheet["Sy"]
        sheet.let("Sref", equation, "Pa", "The reference stress", reference)
        sheet.let("Lr", "Sref / Sy", "-", "The nearness to yield", point.lr)
        sheet.heading(self.prefix + "Toughness")
        self.toughness(ending)
        sheet.heading(self.prefix + "Kr and the line")
        write_point(sheet, point, self.tips)
        return point

    def whole_intensities(self, ending: Ending, stress: StressSymbols, found: ByTip) -> list[str]:
        """Without the diagram: write K, and return the residual K's part of each tip's equation."""
        self.intensities("Kp", "K of the applied stresses", stress, found)
        if not ending.residual:
            return [""] * len(self.tips)
        return self.of_a_stress("Ks", ending.residual, "residual", "_r")

    def proof_test(self, unit_stress: StressProfile) -> None:
        """`unit_stress` is what a proof_stress of 1 gives through the plain wall."""
        sheet, self.prefix = self.sheet, "Proof test: "
        plain, ending = self.model.body.in_a_proof_test(self.shape, self.values, unit_stress)
        if self.model.proof_temperature:
            self.values = {**self.values, _TEMPERATURE: self.values["proof_temperature"]}
        sheet.heading(self.prefix + "the crack and its stresses")
        self.dimensions()
        stress = self.at_the_joint(plain, ending.profile, "test's")
        if ending.steel:
            point = self.assessment(ending, stress)
            sheet.heading(self.prefix + "the reserve factor, proof_reserve")
            write_reserve(sheet, point, self.tips)
            return
        found = self.shape.intensities(self.sizes, ending.profile)
        residuals = self.whole_intensities(ending, stress, found)
        self.toughness(ending)
        each = [
            f"max(Kmat - {held or 0}, 0) / max(Kp{tip}, 0)"
            for tip, held in zip(self.tips, residuals, strict=True)
        ]
        least = f"min({', '.join(each)})" if each[1:] else each[0]
        sheet.let("F", least, "-", "proof_reserve", ending.breaking_stress(self.sizes))
