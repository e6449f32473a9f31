"""What can be said of the user's own solver, without running it."""

from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.external.description import External


def explain(model: External, sheet: Worksheet) -> None:
    source = "The function that the study names; its equations are not known here"
    sheet.uses(MethodNote("Your own solver", "", source, "The cases for which you verified it"))
    sheet.leaves_out("Whatever your solver leaves out")
    sheet.heading("The solver's inputs")
    sheet.say("To check this case, run your solver on these values.")
    sheet.listing(
        ["input", "value in SI"],
        ([name, x.text_in_si] for name, x in model.parameters.items()),
    )
