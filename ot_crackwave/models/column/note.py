"""A column's critical load, step by step."""

from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.column.description import Column

_EULER = MethodNote(
    "Critical load",
    "Pcr = pi^2 * E * I / (k * L)^2",
    "Euler",
    "A straight column that stays elastic up to that load",
)
_DIFFERENCES = MethodNote(
    "The factor of central differences", "s = (sin(x) / x)^2", "Elishakoff and Santoro"
)


def explain(model: Column, sheet: Worksheet) -> None:
    sheet.uses(_EULER)
    sheet.leaves_out("Cracks", "Yielding and imperfections, which govern stocky columns")
    outputs, is_pinned = model.evaluate(), model.ends == "pinned"
    sheet.heading("Euler's load")
    sheet.given("L", model.length, "m", "length")
    sheet.given("E", model.young_modulus, "Pa", "young_modulus")
    if model.width and model.height:
        sheet.given("b", model.width, "m", "width")
        sheet.given("h", model.height, "m", "height")
        sheet.let("I", "b * h * min(b, h)^2 / 12", "m^4", "The second moment about the weaker axis")
    else:
        sheet.given("I", model.nominal_values()["second_moment"], "m^4", "second_moment")
    sheet.given("k", 1 if is_pinned else 0.5, "-", f"The length factor of {model.ends} ends")
    load = "pi^2 * E * I / (k * L)^2"
    if model.segments:
        sheet.uses(_DIFFERENCES)
        sheet.given("N", model.segments, "-", "segments")
        sheet.let("x", "pi / (2 * k * N)")
        load = (
            sheet.let("s", "(sin(x) / x)^2", "-", "The central differences' factor") + f" * {load}"
        )
    sheet.let("Pcr", load, "N", "critical_load", outputs["critical_load"])
    if model.load is not None:
        sheet.given("P", model.load, "N", "load")
        sheet.let("margin", "Pcr - P", "N", "The column buckles below 0", outputs["margin"])
