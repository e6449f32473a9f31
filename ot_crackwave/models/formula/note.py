"""The user's own formulas, with the values that enter them."""

from ot_crackwave.mechanics.worksheet import Amount, MethodNote, Worksheet
from ot_crackwave.models.formula.description import Formula


def explain(model: Formula, sheet: Worksheet) -> None:
    sheet.uses(MethodNote("Your own formulas", "", "The study file", "As your source gives it"))
    sheet.leaves_out("Whatever your formulas leave out")
    sheet.heading("The formulas")
    sheet.say("The formulas take every value in SI, as it stands here.")
    sheet.listing(
        ["variable", "value in SI"],
        ([name, x.text_in_si] for name, x in model.parameters.items()),
    )
    values, units = model.evaluate(), model.output_units
    sheet.listing(
        ["output", "formula", "value"],
        ([name, text, Amount(values[name], units[name])] for name, text in model.outputs.items()),
    )
