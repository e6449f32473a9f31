"""The methods by which cracked plates are shaken to failure, and their stresses at the start."""

from dataclasses import replace

from ot_crackwave.mechanics.fracture.through_notes import CentreNote
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.fatigue.load_notes import DIRLIK, NOT_IN_VIBRATION, RESPONSE
from ot_crackwave.models.fatigue.vibration import VibrationFatigue

_UNDERSTATED = "To compare with the paper; a mean range understates the damage"
_RANGES = {
    "dirlik_cycles": DIRLIK,
    "narrow_band": MethodNote(
        "Load",
        "range = sqrt(2 * pi) * RMS",
        "The mean range, at each upward crossing",
        _UNDERSTATED,
    ),
    "mean_range": MethodNote(
        "Load", "range = sqrt(2 * pi) * RMS * alpha", "The mean range, at each peak", _UNDERSTATED
    ),
    "dirlik_constant": MethodNote(
        "Load",
        "",
        "One quantile of Dirlik's distribution, held for life",
        "To compare with the paper; it spreads lives far more than a real load does",
    ),
}
_DEGRADATION = MethodNote(
    "A cracked plate's stiffness",
    "share = b1 + b2 * exp(-b3 * (a / W)^b4)",
    "Your degradation_law",
)


def explain(model: VibrationFatigue, sheet: Worksheet) -> None:
    sheet.leaves_out(*NOT_IN_VIBRATION, "Mean stresses: every cycle has R = -1")
    sheet.uses(RESPONSE)
    sheet.uses(_RANGES[model.stress_range])
    if model.degradation != "none":
        sheet.uses(_DEGRADATION)
    plates = model.plates
    longest = max(2 * (x.critical_crack or x.initial_crack) / x.width for x in plates.values())
    method = replace(CentreNote.intensity_method, range="Up to 2 a / W = 0.7")
    sheet.uses(method.judged(longest <= 0.7, f"2 a / W up to {longest:.3g}"))
    for owner in (x if x.law_key else model for x in plates.values()):
        if owner.law.method:
            sheet.uses(replace(owner.law.method, name=f"Growth law {owner.law_key}"))
        else:
            sheet.lacks(f"The growth law {owner.law_key}")

    sheet.heading("The plates at the start")
    stresses = model.evaluate([f"plates.{name}.stress_rms" for name in plates])
    sheet.listing(["number", "plate"], ([str(i), name] for i, name in enumerate(plates, 1)))
    sheet.given("number", range(1, len(plates) + 1), "-", "The plate")
    sheet.given("a", [x.initial_crack for x in plates.values()], "m", "initial_crack")
    sheet.given("W", [x.width for x in plates.values()], "m", "width")
    sheet.given("RMS", list(stresses.values()), "Pa", "The stress's RMS, by the program")
    sheet.let("K_rms", "RMS * sqrt(pi * a / cos(pi * a / W))", "Pa m^0.5", "The RMS of K")
    sheet.say("The lives are integrals of the law over the sizes, and are not worked out here.")
