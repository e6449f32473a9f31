"""The theory of a rod or a beam, and the values that go into it."""

import numpy as np

from ot_crackwave.mechanics.fracture.through_notes import (
    EDGE_IN_BENDING,
    EDGE_IN_TENSION,
    EDGE_SOURCE,
)
from ot_crackwave.mechanics.worksheet import Amount, MethodNote, Worksheet
from ot_crackwave.models.waves.description import Beam, WaveModel
from ot_crackwave.models.waves.theory_range import TheoryRange
from ot_crackwave.user_units import shown

_LONG_WAVES = "Waves far longer than the section"
_THEORIES = {
    "elementary": ("k = omega * sqrt(rho / E)", "The elementary rod", _LONG_WAVES),
    "love": (
        "k = omega * sqrt(rho * A / (E * A - rho * nu^2 * J * omega^2))",
        "Love's rod, with lateral inertia",
        "Below half the frequency at which that stiffness vanishes",
    ),
    "euler_bernoulli": (
        "k = (omega^2 * rho * A / (E * I))^0.25",
        "Euler and Bernoulli's beam",
        _LONG_WAVES,
    ),
    "timoshenko": (
        "",
        "Timoshenko's beam, with rotary inertia, and shear by Cowper's factors",
        "Below the second wave's cut-off",
    ),
}
_ENERGY = MethodNote(
    "RMS outputs and damage index",
    "RMS = sqrt(∫ signal^2 dt / duration)",
    "A sum over the frequencies of the exact response, to 1e-4; damping is hysteretic",
)
_MODES = MethodNote("Natural frequencies", "", "Wittrick and Williams's count, without damping")
_MOST_CRACKS = 3


def explain(model: WaveModel, sheet: Worksheet) -> None:
    is_a_beam = isinstance(model, Beam)
    sheet.leaves_out(
        "The closing of a crack: it is open at all times",
        "Torsion, static preload, and waves across the section",
        *[] if is_a_beam else ["The bending that an edge crack causes in a rod"],
    )
    sheet.heading("The member" + ", outside its segments" * bool(model.segments))
    _write_section(sheet, model, is_a_beam)
    _write_theory(sheet, model, is_a_beam)
    if model.cracks:
        _write_cracks(sheet, model, is_a_beam)
    if model.fields:
        sheet.say("The member is uniform here; its random fields vary it in each sample.")
    sheet.say("The outputs come from the exact waves of the whole member, and not by hand.")


def _write_section(sheet: Worksheet, model: WaveModel, is_a_beam: bool) -> None:
    values = model.nominal_values()
    sheet.given("E", model.young_modulus, "Pa", "young_modulus")
    sheet.given("rho", model.density, "kg/m^3", "density")
    sheet.let("c0", "sqrt(E / rho)", "m/s", "The speed of long axial waves")
    if model.diameter:
        sheet.given("D", model.diameter, "m", "diameter")
        sheet.given("Di", model.diameter - 2 * model.wall if model.wall else 0, "m", "The bore")
        area, second_moment = "pi * (D^2 - Di^2) / 4", "pi * (D^4 - Di^4) / 64"
    else:
        sheet.given("b", values["width"], "m", "width")
        sheet.given("h", values["height"], "m", "height")
        area, second_moment = "b * h", "b * h^3 / 12"
    sheet.let("A", area, "m^2", "The area")
    if is_a_beam:
        sheet.let("I", second_moment, "m^4", "The second moment")


def _write_theory(sheet: Worksheet, model: WaveModel, is_a_beam: bool) -> None:
    method = MethodNote("Waves", *_THEORIES[model.theory])
    if model.modes:
        sheet.uses(_MODES)
    if not (model.burst or model.force):
        sheet.uses(method)
        return
    specimen = model.specimen()
    hertz, limits = sum(specimen.force().main_band) / (4 * np.pi), TheoryRange.of_waves(specimen)
    faults = "; ".join(map(str, [*limits.of_the_nominal, *limits.of_the_cracks]))
    sheet.uses(method.judged(not faults, faults or f"at {shown(hertz, 'Hz')}"))
    sheet.uses(_ENERGY)
    sheet.given("f", hertz, "Hz", "The centre of the force's band")
    length = "sqrt(2 * pi * c0 * sqrt(I / A) / f)" if is_a_beam else "c0 / f"
    sheet.let("lam", length, "m", "The wavelength there, by the theory of long waves")


def _write_cracks(sheet: Worksheet, model: WaveModel, is_a_beam: bool) -> None:
    factor, shape = (6, EDGE_IN_BENDING) if is_a_beam else (2, EDGE_IN_TENSION)
    strips = ", summed over strips after Papadopoulos and Dimarogonas (1987)"
    known = model.derived_values()
    deepest = max(known[f"cracks.{name}.depth_ratio"] for name in model.cracks)
    method = MethodNote(
        "A crack's flexibility",
        f"flexibility = {factor} * pi * h * ∫ s * Y(s)^2 ds",
        EDGE_SOURCE + strips * bool(model.diameter),
        "An open crack with a straight front; in a round bar, no deeper than the centre",
    )
    limit = 0.5 if model.diameter else 1
    sheet.uses(method.judged(deepest <= limit, f"a depth ratio of {deepest:.3g}"))
    sheet.heading("The cracks")
    keys = {"position": "m", "depth": "m", "depth_ratio": "-", "flexibility": "m"}
    sheet.listing(
        ["crack", *keys],
        (
            [name, *(Amount(known[f"cracks.{name}.{key}"], unit) for key, unit in keys.items())]
            for name in model.cracks
        ),
    )
    for name in [] if model.diameter else list(model.cracks)[:_MOST_CRACKS]:
        ratio, depth = (known[f"cracks.{name}.{key}"] for key in ("depth_ratio", "depth"))
        if not 0 < ratio < 1:
            continue
        sheet.say(f"The flexibility of {name}, by Simpson's rule:")
        sheet.given("h", depth / ratio, "m", "The section's height at the crack")
        sheet.given("s_end", ratio, "-", "The crack's depth ratio")
        sheet.given("s", ratio * np.arange(1, 7) / 6, "-", "Equal steps; at 0 the integrand is 0")
        sheet.given("w", [4, 2, 4, 2, 4, 1], "-", "Simpson's weight")
        sheet.let("theta", "pi * s / 2")
        sheet.let("Y", shape, "-", "The geometry factor")
        integral = f"{factor} * pi * h * sum(w * s * Y^2) * s_end / 18"
        if model.plane == "strain":
            poisson = sheet.given("nu", model.poisson_ratio, "-", "poisson_ratio")
            integral += f" * (1 - {poisson}^2)"
        sheet.let("flexibility", integral, "m", "Near the program's exact integral, above")
