"""The equations of the growth laws, as a worksheet shows them.

Each function finds `DeltaK`, `R` and the tip's `size` on the sheet, and returns the equation of
the growth in one cycle.
"""

import numpy as np

from ot_crackwave.mechanics.fatigue.rate_tables import RateTable
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.parts import Values
from ot_crackwave.models.unit_keys import INTENSITY

_CONSTANTS = "The ranges of K, the stress ratio and the surroundings of the constants' tests"
WALKER = MethodNote(
    "Growth law", "da/dN = C * (DeltaK / (1 - R)^(1 - gamma))^m", "Walker's law", _CONSTANTS
)
NASGRO = MethodNote(
    "Growth law",
    "da/dN = C * (U * DeltaK)^m * (1 - DeltaKth / DeltaK)^p / (1 - Kmax / Kc)^q",
    "Forman and Mettu's equation of NASGRO 3, with Newman's closure",
    f"{_CONSTANTS}; the constants of version 4 do not carry over",
)
TABLE = MethodNote(
    "Growth law",
    "da/dN = g1 * (DeltaK / K1)^(ln(g2 / g1) / ln(K2 / K1))",
    "Your own growth_table, in straight lines on log-log axes",
    "From its first row to its last, and its stress ratios",
)


def paris(name: str | None) -> MethodNote:
    """`name` is that of the constants, if they have one."""
    constants = f"constants based on BS 7910's mean curve {name}" if name else "your own constants"
    return MethodNote(
        "Growth law", "da/dN = C * DeltaK^m", f"Paris's law, with {constants}", _CONSTANTS
    )


def power_line(sheet: Worksheet, values: Values, path: str, of: str, suffix: str = "") -> str:
    """The equation of the line at `path`, on the range `of`. `ua` and `uK` are on the sheet."""
    coefficient, logarithm = f"C{suffix}", values.get(f"{path}.log_coefficient")
    given = values[f"{path}.coefficient"] if logarithm is None else np.exp(logarithm)
    meaning = f"{path}.coefficient, for the growth in ua and K in uK"
    if (std := values.get(f"{path}.scatter.std")) is None:
        sheet.given(coefficient, given, "-", meaning)
    else:
        median = sheet.given(f"{coefficient}_0", given, "-", meaning)
        spread = sheet.given(f"s{coefficient}", std, "-", f"{path}.scatter.std")
        key = f"{path}.scatter.score"
        score = sheet.given(f"z{coefficient}", values[key], "-", key)
        sheet.let(coefficient, f"{median} * exp({spread} * {score})", "-", "With its scatter")
    exponent = sheet.given(f"m{suffix}", values[f"{path}.exponent"], "-", f"{path}.exponent")
    return f"{coefficient} * ua * ({of} / uK)^{exponent}"


def lines(sheet: Worksheet, values: Values, path: str, of: str) -> str:
    """The power lines of one or two stages, above any threshold."""
    equation = power_line(sheet, values, path, of)
    if f"{path}.lower_stage.exponent" in values:
        lower = power_line(sheet, values, f"{path}.lower_stage", of, "2")
        equation = f"min({equation}, {lower})"
    return _above_the_threshold(sheet, values, path, equation, of)


def _above_the_threshold(sheet: Worksheet, values: Values, path: str, growth: str, of: str) -> str:
    if (threshold := values.get(f"{path}.threshold")) is None:
        return growth
    sheet.given("DeltaKth", threshold, INTENSITY, f"{path}.threshold")
    return f"{growth} if {of} > DeltaKth else 0"


def walker(sheet: Worksheet, values: Values, path: str) -> str:
    sheet.given("gamma", values[f"{path}.gamma"], "-", f"{path}.gamma")
    equation = "DeltaK * min(1 - R, 1)^gamma / (1 - R)"
    return lines(sheet, values, path, sheet.let("DeltaKw", equation, INTENSITY, "Walker's range"))


def nasgro(sheet: Worksheet, values: Values, path: str) -> str:
    keys = {"pN": "p", "qN": "q", "Cth": "threshold_coefficient", "alphaN": "constraint"}
    for symbol, key in (keys | {"sN": "flow_stress_ratio"}).items():
        sheet.given(symbol, values[f"{path}.{key}"], "-", f"{path}.{key}")
    sheet.given("DeltaK0", values[f"{path}.threshold"], INTENSITY, f"{path}.threshold")
    sheet.given("a0", 0.0381e-3, "m", "The size below which the threshold falls away")
    first = "(0.825 - 0.34 * alphaN + 0.05 * alphaN^2) * cos(pi * sN / 2)^(1 / alphaN)"
    sheet.let("A0", first, "-", "Newman's coefficients")
    sheet.let("A1", "(0.415 - 0.071 * alphaN) * sN")
    sheet.let("A3", "2 * A0 + A1 - 1")
    sheet.let("A2", "1 - A0 - A1 - A3")
    line = power_line(sheet, values, path, "U * DeltaK")
    fracture = ""
    if (toughness := values.get(f"{path}.toughness")) is not None:
        sheet.given("Kc", toughness, INTENSITY, f"{path}.toughness")
        fracture = " / max(1 - DeltaK / ((1 - R) * Kc), 2e-5)^qN"
    closure = "A0 + A1 * max(R, -2) if R < 0 else max(R, A0 + A1 * R + A2 * R^2 + A3 * R^3)"
    sheet.let("fo", closure, "-", "The K at which the crack opens, over the greatest")
    sheet.let("U", "(1 - fo) / (1 - R)", "-", "The effective share of the range")
    threshold = "DeltaK0 * sqrt(size / (size + a0)) / (U / (1 - A0))^(1 + Cth * R)"
    sheet.let("DeltaKth", threshold, INTENSITY, "The threshold")
    return f"{line} * (1 - DeltaKth / DeltaK)^pN{fracture} if DeltaK > DeltaKth else 0"


def table(sheet: Worksheet, values: Values, path: str, rates: RateTable) -> str:
    ranges, ratios = np.broadcast_arrays(sheet.column("DeltaK"), sheet.column("R"))
    knots = np.exp(rates.knots(ratios))
    after = np.clip((knots < ranges).sum(axis=0), 1, len(knots) - 1)
    for number, row, where in ((1, after - 1, "before"), (2, after, "after")):
        meaning = f"The table's range of K {where} this one; between columns, linear in R and ln K"
        sheet.given(f"K{number}", np.take_along_axis(knots, row[None], 0)[0], INTENSITY, meaning)
        sheet.given(f"g{number}", np.exp(rates.log_rates[row]), "m", "The growth in one such cycle")
    sheet.given("kg", values[f"{path}.factor"], "-", f"{path}.factor")
    felt = "DeltaK" if rates.extends else "min(DeltaK, K2)"
    growth = f"kg * g1 * ({felt} / K1)^(ln(g2 / g1) / ln(K2 / K1))"
    return _above_the_threshold(sheet, values, path, growth, "DeltaK")
