"""What can be said of the user's own solver, without running it."""

from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.external.description import External


def explain(model: External, sheet: Worksheet) -> None:
    source = "The function that the study names; its equations are not known here"
    sheet.uses(MethodNote("Your own solver", "", source, "The cases for which you verified it"))
    sheet.leaves_out("Whatever your solver leaves out")
    sheet.heading("The solver's inputs")
    sheet.say("To check this case, run your solver on these values.")
    known = model.parameters.items()
    sheet.listing(
        ["input", "value in SI"],
        ([name, "none" if x.value is None else f"{x.value:.7g} {x.unit}"] for name, x in known),
    )
