"""The formulas of the surface, corner and buried cracks in a plate, as a worksheet shows them."""

from dataclasses import dataclass

from ot_crackwave.mechanics.fracture.note import (
    TIPS,
    ShapeNote,
    StressSymbols,
    intensity_of,
    weighted_integral,
    write_pieces_of_the_crack,
)
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet

K_OF_AN_ELLIPSE = "K = Yg * (Sm * Y0 + Sb * (Y0 - 2 * Y1 * a / t)) * sqrt(pi * a)"
_WEIGHTS = MethodNote(
    "K under a profile of stress",
    "K = Yg * sqrt(pi * a) * ∫ S(d) * (w0 + w1 * v + w2 * v^2 + w3 * v^3) dv",
    "Shen and Glinka's weight functions (1991), fixed by Newman and Raju's tension and bending",
    "Checked against finite elements for a / c from 1/16 to 1",
)
_WELD_TOE = MethodNote(
    "Magnification at a weld's toe",
    "Mk = max(v * (a / t)^w, 1)",
    "Maddox and Andrews, as the JCSS model code gives it. It multiplies membrane, bending and "
    "uniform residual stresses, and never a profile",
)
_WHERE = {"A": "at the deepest point", "C": "at the face"}
_IN_A_PLATE = "1 / sqrt(cos(pi * min(c * sqrt(x) / W, 0.45)))"
#: By tip, the coefficients of the weight function in rising powers of v.
_COEFFICIENTS = {
    "A": (
        "sqrt(8) / pi",
        "12 * Y1_A - 4 * Y0_A - 4.8 * w0_A",
        "3 * w0_A",
        "12 * Y0_A - 24 * Y1_A + 1.6 * w0_A",
    ),
    "C": (
        "4 / pi",
        "24 * Y0_C - 60 * Y1_C - 8 * w0_C",
        "180 * Y1_C - 60 * Y0_C + 15 * w0_C",
        "36 * Y0_C - 120 * Y1_C - 8 * w0_C",
    ),
}


def _proportions(sheet: Worksheet, wall: str = "t") -> bool:
    """Write x, q and Q, and tell whether the crack is long, with c at least a."""
    is_long = sheet["a"] <= sheet["c"]
    sheet.let("x", f"a / {wall}", "-", "The depth ratio")
    sheet.let("q", "a / c" if is_long else "c / a", "-", "The lesser of a / c and c / a")
    sheet.let("Q", "1 + 1.464 * q^1.65", "-", "The ellipse's shape factor")
    return is_long


def _uniform_factors(sheet: Worksheet, series: str, width: str, tips: tuple[str, str]) -> None:
    sheet.let("M", series, "-", "The factor for the free faces")
    factor = f"M * {sheet.let('fw', width, '-', 'The factor for the width')}" if width else "M"
    for tip, own in zip(TIPS, tips, strict=True):
        meaning = f"Y {_WHERE[tip]}, under a uniform stress"
        sheet.let(f"Y0_{tip}", f"{factor}{own} / sqrt(Q)", "-", meaning)


def half_ellipse(sheet: Worksheet, width: str, is_sloped: bool) -> None:
    """Write Y0 at both tips; and Y1, if the stress `is_sloped`. `width` is the equation of fw."""
    if _proportions(sheet):
        series = (
            "1.13 - 0.09 * q + (0.89 / (0.2 + q) - 0.54) * x^2"
            " + (0.5 - 1 / (0.65 + q) + 14 * (1 - q)^24) * x^4"
        )
        tips = "", " * (1.1 + 0.35 * x^2) * sqrt(q)"
        shares = (
            "0.61 + 0.06 * q - x * (0.275 - 0.525 * q^0.75 + 0.235 * q^1.5)",
            "0.17 + 0.055 * q",
        )
    else:
        series = "sqrt(q) * (1 + 0.04 * q) + q^4 * (0.2 * x^2 - 0.11 * x^4)"
        tips = " * sqrt(q)", " * (1.1 + 0.35 * q * x^2)"
        shares = (
            "1.055 - 0.385 * q - x * (0.275 - 0.36 * q^0.75 + 0.07 * q^1.5)",
            "0.02 + 0.205 * q - x * (0.275 - 0.965 * q^0.75 + 0.69 * q^1.5)",
        )
    _uniform_factors(sheet, series, width, tips)
    for tip, share in zip(TIPS, shares, strict=True) if is_sloped else ():
        meaning = f"Y {_WHERE[tip]}, under the stress d / a at the depth d"
        sheet.let(f"Y1_{tip}", f"Y0_{tip} * ({share})", "-", meaning)


def write_weights(sheet: Worksheet) -> None:
    for tip, equations in _COEFFICIENTS.items():
        for power, equation in enumerate(equations):
            meaning = "" if power else f"The weight function's coefficients {_WHERE[tip]}"
            sheet.let(f"w{power}_{tip}", equation, "-", meaning)


def profile_integrals(sheet: Worksheet, stress: StressSymbols) -> dict[str, str]:
    """By tip, the equation of what a table of stresses adds to the sum of S Y, if there is one."""
    if not stress.table:
        return dict.fromkeys(TIPS, "")
    aspect = sheet["a"] / sheet["c"]
    sheet.uses(_WEIGHTS.judged(1 / 16 <= aspect <= 1, f"a / c = {aspect:.3g}"))
    write_weights(sheet)
    write_pieces_of_the_crack(sheet, stress.table)
    return {x: weighted_integral(sheet, x, {k: f"w{k}_{x}" for k in range(4)}) for x in TIPS}


def _magnification(sheet: Worksheet, term: Term, tip: str) -> str:
    sheet.uses(_WELD_TOE)
    if term is Term.BENDING:
        symbol, n = "Mkb", sheet.let("Lb", "min(L / t, 1)", "-", "The attachment's length ratio")
        fit = f"0.03 * {n}^0.55", f"0.45 * {n}^0.21", "0.68", f"(-0.19 * {n}^0.21)"
    else:
        symbol, n = "Mkm", sheet.let("Lm", "L / t", "-", "The attachment's length ratio")
        fit = f"0.05 * {n}^0.55", f"0.51 * {n}^0.27", "0.83", f"(-0.15 * {n}^0.46)"
        fit = fit if sheet[n] <= 2 else ("0.073", "0.615", "0.83", "(-0.2)")
    x = "x"
    if tip == "C":
        sheet.given("d0", 0.15e-3, "m", "The depth at which Mk at the face is taken")
        x = sheet.let("x0", "d0 / t")
    knee, near, far, exponent = fit
    equation = f"max({near} * {x}^(-0.31) if {x} <= {knee} else {far} * {x}^{exponent}, 1)"
    meaning = f"The weld's magnification of the {term.value} stress {_WHERE[tip]}"
    return sheet.let(f"{symbol}_{tip}", equation, "-", meaning)


@dataclass(frozen=True)
class SurfaceNote(ShapeNote):
    is_at_a_toe: bool

    intensity_method = MethodNote(
        "K of a surface crack in a plate", K_OF_AN_ELLIPSE, "Newman and Raju (1981)"
    )
    collapse_method = MethodNote(
        "Reference stress of a surface crack",
        "Sref = (Pb + sqrt(Pb^2 + 9 * Pm^2 * (1 - alpha)^2)) / (3 * (1 - alpha)^2)",
        "Open transcriptions of BS 7910",
    )
    front = "min(2 * c, 2 * t)"

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        half_ellipse(sheet, _IN_A_PLATE, bool(stress.table) or Term.BENDING in stress.terms)
        of_the_profile, found = profile_integrals(sheet, stress), []
        for tip in TIPS:
            factors = {Term.MEMBRANE: f"Y0_{tip}", Term.BENDING: f"(Y0_{tip} - 2 * x * Y1_{tip})"}
            for term in stress.terms if self.is_at_a_toe else ():
                factors[term] += f" * {_magnification(sheet, term, tip)}"
            found.append(intensity_of(stress.times(factors, of_the_profile[tip])))
        return found

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        self.linearised(sheet, stress)
        sheet.let("alpha", "2 * a * c / (t * min(2 * (c + t), W))", "-", "The section's lost share")
        return "(abs(Pb) + sqrt(Pb^2 + 9 * Pm^2 * (1 - alpha)^2)) / (3 * (1 - alpha)^2)"


class CornerNote(ShapeNote):
    intensity_method = MethodNote(
        "K of a corner crack", "K = Yg * Y0 * Sm * sqrt(pi * a)", "Newman and Raju (1984)"
    )
    front = "min(max(a, c) * sqrt(Q), 2 * t)"

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        if _proportions(sheet):
            series = (
                "1.08 - 0.03 * q + (1.06 / (0.3 + q) - 0.44) * x^2"
                " + (0.25 * q - 0.5 + 14.8 * (1 - q)^15) * x^4"
            )
            tips = " * (1.08 + 0.15 * x^2)", " * (1.08 + 0.4 * x^2) * sqrt(q)"
        else:
            series = "sqrt(q) * (1.08 - 0.03 * q) + (q * x)^2 * (0.375 - 0.25 * x^2)"
            tips = " * (1.08 + 0.15 * (q * x)^2) * sqrt(q)", " * (1.08 + 0.4 * (q * x)^2)"
        sheet.let("lam", "c * sqrt(x) / W")
        width = "1 - 0.2 * lam + 9.4 * lam^2 - 19.4 * lam^3 + 27.1 * lam^4"
        _uniform_factors(sheet, series, width, tips)
        return [intensity_of(stress.times({Term.MEMBRANE: f"Y0_{tip}"})) for tip in TIPS]


class EmbeddedNote(ShapeNote):
    intensity_method = MethodNote(
        "K of a buried flaw",
        "K = Yg * (Sm * Y0 + Sb * Yb) * sqrt(pi * a)",
        "Newman and Raju (1984); the fit for bending has one source",
    )
    collapse_method = MethodNote(
        "Reference stress of a buried flaw",
        "Sref = (P + sqrt(P^2 + H * Pm^2)) / H",
        "Willoughby and Davey",
    )
    front = "min(4 * c, 2 * t)"

    def _cover(self, sheet: Worksheet) -> None:
        meaning = "From the flaw's centre to the nearer face"
        sheet.let("h", "min(centre_depth, t - centre_depth)", "m", meaning)

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> list[str]:
        self._cover(sheet)
        _proportions(sheet, "h")
        sheet.let("M1", "min(1, sqrt(c / a))")
        series = "M1 + 0.05 * x^2 / (0.11 + (a / c)^1.5) + 0.29 * x^4 / (0.23 + (a / c)^1.5)"
        sheet.let("M", series, "-", "The factor for the free faces")
        sheet.let("fw", _IN_A_PLATE, "-", "The factor for the width")
        sheet.let("Y0_A", "M * M1 * fw / sqrt(Q)", "-", "Y at the top, under a uniform stress")
        ends = "min(1, sqrt(a / c)) * (1 - x^4 * sqrt(2.6 - 2 * x) / (1 + 4 * a / c))"
        sheet.let("Y0_C", f"M * {ends} * fw / sqrt(Q)", "-", "Y at the ends")
        if Term.BENDING in stress.terms:
            sheet.let("Yb_A", self._bent(sheet, stress), "-", "Y at the worse tip, in bending")
            sheet.let("Yb_C", "Y0_C * (1 - 2 * h / t)", "-", "Y at the ends, in bending")
        factors = ({Term.MEMBRANE: f"Y0_{tip}", Term.BENDING: f"Yb_{tip}"} for tip in TIPS)
        return [intensity_of(stress.times(own)) for own in factors]

    def _bent(self, sheet: Worksheet, stress: StressSymbols) -> str:
        if sheet[stress.terms[Term.BENDING]] < 0:
            return "Y0_A * (1 - (2 * h + a) / t)"
        sheet.let("s", "(h - a) / t", "-", "The ligament over the thickness")
        fit = (
            "1.044 - s * (2.44 + 3.166 * a / t) if s <= 0.1841"
            " else 0.94 - 1.875 * s - (0.1146 + 1.844 * s) * a / t if a / t <= 0.125"
            " else 1.06 - 2.2 * s - 0.6666 * (1 + s) * a / t"
        )
        return f"{sheet.let('Mb', fit, '-', 'The fit for bending')} / (sqrt(Q) * max(a / c, 1))"

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str:
        self._cover(sheet)
        self.linearised(sheet, stress)
        sheet.let("alpha", "4 * a * c / (t * min(2 * (c + t), W))", "-", "The section's lost share")
        sheet.let("P", "abs(Pb) / 3 + alpha * abs(Pm)", "Pa")
        sheet.let("H", "(1 - alpha)^2 + 4 * alpha * (h - a) / t")
        return "(P + sqrt(P^2 + H * Pm^2)) / H"
