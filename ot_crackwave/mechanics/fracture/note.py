"""How a crack's shape explains its formulas on a worksheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressTable, Term
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet

#: The tips of a crack that has two: across the wall, and along it.
TIPS = ("A", "C")


@dataclass(frozen=True)
class StressSymbols:
    """A stress through the wall, as it stands on a worksheet."""

    terms: Mapping[Term, str]
    #: In pascals.
    table: StressTable | None = None

    def times(self, factors: Mapping[Term, str], *more: str) -> str:
        """The equation that adds its terms, each times its factor, and `more`."""
        parts = [
            f"{symbol} * {factors[term]}" if factors[term] else symbol
            for term, symbol in self.terms.items()
            if term in factors
        ]
        return " + ".join([*parts, *filter(None, more)]) or "0"


class ShapeNote:
    """It finds on the sheet the sizes `a` and `c`, the geometry_factor `Yg`, and the dimensions.

    Those are `t`, `W`, `D`, `Rh` and `L` for the thickness, the width, the diameter, the hole's
    radius and the attachment's length; any other goes by its key. The range of each `MethodNote` is
    completed, and judged, from the shape's own bounds.
    """

    #: The formulas of K and of the reference stress. None is shown as undocumented.
    intensity_method: MethodNote | None = None
    collapse_method: MethodNote | None = None
    #: The equation of the front's length, and the symbol of the distance that a profile spans.
    front: str | None = None
    wall = "t"

    def intensities(self, sheet: Worksheet, stress: StressSymbols) -> Sequence[str] | None:
        """Write the factors that K needs, and return its equation at each tip."""
        return None

    def reference_stress(self, sheet: Worksheet, stress: StressSymbols) -> str | None:
        """Write the factors that the reference stress needs, and return its equation."""
        return None

    def linear_factors(self, sheet: Worksheet) -> tuple[dict[Term, str], dict[Term, str]]:
        """The factor on each term in the membrane stress, and in the bending stress."""
        return {Term.MEMBRANE: ""}, {Term.BENDING: ""}

    def linearised(self, sheet: Worksheet, stress: StressSymbols) -> None:
        """Write `Pm` and `Pb`, which have the stress's force and moment."""
        force = moment = ""
        if stress.table:
            wall = self.wall
            write_pieces(sheet, stress.table, sheet[wall], "the wall")
            share = f"(d2 - d1) / {wall}"
            sheet.let(
                "Pm_i", f"(S1 + S2) / 2 * {share}", "Pa", "The piece's part of the membrane stress"
            )
            arms = f"(S1 * (2 * d1 + d2) + S2 * (d1 + 2 * d2)) / {wall}"
            sheet.let(
                "Pb_i",
                f"3 * Pm_i - {arms} * {share}",
                "Pa",
                "The piece's part of the bending stress",
            )
            force, moment = "sum(Pm_i)", "sum(Pb_i)"
        in_membrane, in_bending = self.linear_factors(sheet)
        sheet.let("Pm", stress.times(in_membrane, force), "Pa", "The mean stress through the wall")
        sheet.let("Pb", stress.times(in_bending, moment), "Pa", "The wall's bending stress")


def write_pieces(sheet: Worksheet, table: StressTable, depth: float, span: str) -> None:
    """The straight pieces of a profile down to a depth, as the rows of a table."""
    ends = np.array([0.0, *(x for x in table.depths if 0 < x < depth * (1 - 1e-9)), depth])
    sheet.say(f"The profile over {span}, in its straight pieces:")
    sheet.given("d1", ends[:-1], "m", "The depth at which a piece starts")
    sheet.given("d2", ends[1:], "m", "The depth at which it ends")
    sheet.given("S1", table.at(ends[:-1]), "Pa", "The stress at d1, with every factor on it")
    sheet.given("S2", table.at(ends[1:]), "Pa", "The stress at d2")


def write_pieces_of_the_crack(sheet: Worksheet, table: StressTable) -> None:
    write_pieces(sheet, table, sheet["a"], "the crack's depth")
    sheet.let("G", "(S2 - S1) * a / (d2 - d1)", "Pa", "The piece's stress is S0 + G d / a")
    sheet.let("S0", "S1 - G * d1 / a", "Pa", "The piece's line, continued to the face")


def weighted_integral(sheet: Worksheet, tip: str, weights: Mapping[int, str]) -> str:
    """The equation of the integral of a profile's pieces times a polynomial in v, from 0 to 1.

    `weights` has the symbol of the coefficient of each power of v.
    """

    is_deepest = tip == TIPS[0]
    where = "deepest point, d = a (1 - v²)" if is_deepest else "point at the face, d = a v²"
    sheet.say(f"For the {where}:")
    ends = ("1 - d2 / a", "1 - d1 / a") if is_deepest else ("d1 / a", "d2 / a")
    low = sheet.let(f"v1_{tip}", f"sqrt({ends[0]})", "-", "The piece's least v")
    high = sheet.let(f"v2_{tip}", f"sqrt({ends[1]})", "-", "The piece's greatest v")

    def integral(extra: int) -> str:
        terms = [(symbol, power + extra + 1) for power, symbol in weights.items()]
        return " + ".join(
            f"{w} * ({high} - {low})" if n == 1 else f"{w} * ({high}^{n} - {low}^{n}) / {n}"
            for w, n in terms
        )

    meaning = "The integral over the piece of the weight function"
    plain = sheet.let(f"I0_{tip}", integral(0), "-", meaning)
    square = sheet.let(f"I2_{tip}", integral(2), "-", f"{meaning} times v²")
    part = f"(S0 + G) * {plain} - G * {square}" if is_deepest else f"S0 * {plain} + G * {square}"
    return f"sum({sheet.let(f'J_{tip}', part, 'Pa', f'{meaning} times the stress')})"


def intensity_of(stresses: str) -> str:
    """The equation of K, from that of the sum of the stresses times their factors Y."""
    is_a_sum = " + " in stresses
    return f"Yg * {f'({stresses})' if is_a_sum else stresses} * sqrt(pi * a)"
